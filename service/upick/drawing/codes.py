"""Codes for a scanner."""

import segno
from markupsafe import Markup


def qr_code(text: str, *, title: str) -> Markup:
    """Never a Micro QR code, which many scanners cannot read."""
    return Markup(segno.make_qr(text, error="m").svg_inline(omitsize=True, svgclass="code", title=title))
