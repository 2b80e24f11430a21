"""Codes for a scanner."""

import re

import segno
from barcode.codex import Code128
from markupsafe import Markup

from upick.drawing.svg import tag

# Both in the width of the thinnest bar. Past the second, that would be under 0.25 mm on a label.
_QUIET_ZONE = 10
_MOST_MODULES = 340
# Short codes get no wider bars than 0.5 mm, or a scanner held close could not see both ends.
_LEAST_MODULES = 180


class _Code128(Code128):  # type: ignore[misc]
    def _try_to_optimize(self, encoded: list[int]) -> list[int]:
        """The library takes a leading 99 for a change of character set, and would leave it out."""
        return encoded if self.code.startswith("99") else list(super()._try_to_optimize(encoded))


def qr_code(text: str, *, title: str) -> Markup:
    """Never a Micro QR code, which many scanners cannot read. Beyond ASCII, it names its encoding."""
    is_plain = text.isascii()
    code = segno.make_qr(text, error="m", encoding=None if is_plain else "utf-8", eci=not is_plain)
    return Markup(code.svg_inline(omitsize=True, svgclass="code", title=title))


def code_128(text: str, *, title: str) -> Markup | None:
    """None for text that it cannot hold, or that is too long for a label."""
    if not (text.isascii() and text.isprintable()):
        return None
    (modules,) = _Code128(text).build()
    width = max(len(modules) + 2 * _QUIET_ZONE, _LEAST_MODULES)
    if width > _MOST_MODULES:
        return None
    left = (width - len(modules)) // 2
    bars = "".join(
        f"M{left + bar.start()} 0h{len(bar[0])}v1h-{len(bar[0])}z" for bar in re.finditer("1+", modules)
    )
    box = {"viewBox": f"0 0 {width} 1", "preserveAspectRatio": "none"}
    return tag("svg", tag("title", title), tag("path", d=bars), class_="code", **box)
