"""Drawings and charts as inline SVG, from plain data. They take their look from `stylesheet()`.

Start at `zone` or `charts`. `batch_savings.html` is a table that the pages and the analysis both show.
"""

from importlib.resources import files

from jinja2 import BaseLoader, ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from upick.drawing.cells import Cell, heat_cells, heat_legend
from upick.drawing.charts import Bar, bar_chart, time_chart
from upick.drawing.columns import parking_words
from upick.drawing.formats import FORMATS
from upick.drawing.shelves import shelves_svg
from upick.drawing.zone import shows_labels, zone_svg

__all__ = [
    "Bar",
    "Cell",
    "bar_chart",
    "heat_cells",
    "heat_legend",
    "parking_words",
    "shelves_svg",
    "shows_labels",
    "stylesheet",
    "templates",
    "time_chart",
    "zone_svg",
]


def stylesheet() -> Markup:
    """Type, cards, tables and drawings, for a page to link or a report to inline."""
    return Markup((files(__name__) / "base.css").read_text("utf-8"))


def templates(own: BaseLoader) -> Environment:
    """For HTML that shows figures. It has the formats as filters, and finds this folder's templates too."""
    environment = Environment(
        loader=ChoiceLoader([own, PackageLoader(__name__, ".")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(FORMATS)
    return environment
