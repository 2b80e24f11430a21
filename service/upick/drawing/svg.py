"""Write elements. Whatever is not Markup already is escaped."""

from collections.abc import Iterable
from unicodedata import east_asian_width

from markupsafe import Markup, escape


def tag(name: str, /, *children: str, **attributes: str | float | None) -> Markup:
    """`text_anchor` becomes `text-anchor`, and `class_` becomes `class`. None leaves an attribute out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(value) if isinstance(value, str) else short(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{written}>{''.join(map(escape, children))}</{name}>")


def short(number: float) -> str:
    return f"{number:.1f}".removesuffix(".0")


def picture(parts: Iterable[str], width: float, height: float, title: str, kind: str) -> Markup:
    """It shrinks with its container, and never grows past `width` pixels."""
    box = f"0 0 {short(width)} {short(height)}"
    return tag(
        "svg", *parts, class_=f"drawing {kind}", viewBox=box, width=width, role="group", aria_label=title
    )


def _ems(letter: str) -> float:
    if east_asian_width(letter) in "WF" or letter in "mwMW@%":
        return 1.0
    return 0.34 if letter in " ijlrtf.,:;/-()'I" else 0.7 if letter.isupper() else 0.57


def text_width(text: str, size: float) -> float:
    """A generous guess, since the font is the reader's."""
    return size * sum(map(_ems, text))


def clipped(text: str, width: float, size: float) -> str:
    if text_width(text, size) <= width:
        return text
    room = width / size - 0.8
    for end, letter in enumerate(text):
        room -= _ems(letter)
        if room < 0:
            return text[:end].rstrip() + "…"
    return text


def two_lines(text: str, width: float, size: float) -> list[str]:
    """One line where that will do. Otherwise it breaks after a space or slash just past the middle."""
    fitting = len(clipped(text, width, size))
    breaks = [place for place, letter in enumerate(text[: fitting + 2], 1) if letter in " /"]
    if not breaks or text_width(text, size) <= width:
        return [clipped(text, width, size)]
    fit = (place for place in breaks if place <= fitting)
    end = min(fit, key=lambda place: abs(place - 0.6 * len(text)), default=breaks[0])
    return [clipped(line, width, size) for line in (text[:end].rstrip(), text[end:]) if line]
