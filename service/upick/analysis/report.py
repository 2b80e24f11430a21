"""An analysis as one page, which needs no network and runs no script."""

import base64
import re
from collections.abc import Iterable

import jinja2
from markupsafe import Markup, escape

from upick import drawing
from upick.analysis.inputs import Inputs
from upick.analysis.schemas import Analysis, Remark, SiteAnalysis
from upick.analysis.words.advice import baseline_words
from upick.analysis.words.site_advice import STEP_NAMES, step_words
from upick.api.spreadsheet import csv_download
from upick.comparisons.schemas import ComparedLayout
from upick.drawing.formats import more_or_less, policy_name


def render(inputs: Inputs, analysis: Analysis) -> str:
    environment = drawing.templates(jinja2.PackageLoader("upick.analysis", "."))
    environment.filters["with_flags"] = _with_flags
    template = environment.get_template("report.html")
    layouts = {layout.name: layout for layout in analysis.policies.layouts}
    return template.render(
        **dict(analysis),
        style=drawing.stylesheet(),
        against=baseline_words(analysis),
        layouts=layouts,
        name_of=inputs.name_of,
        slot_count=inputs.zone.slot_count,
        zone_drawing=_zone_drawing(inputs, analysis, layouts["optimized"]),
        policy_chart=_policy_chart(analysis),
        shape_chart=_shape_chart(analysis),
        layout_csv=_layout_csv(analysis),
        site_leads=site_leads(inputs, analysis),
        shared_warnings=shared_warnings(analysis),
        step_chart=analysis.site and _step_chart(analysis.site),
        site_csv=analysis.site and _site_csv(inputs, analysis.site),
    )


def site_leads(inputs: Inputs, analysis: Analysis) -> bool:
    """Whoever gives the layout of one zone asks about that first, unless they also give a number of zones."""
    return analysis.site is not None and (inputs.zones is not None or analysis.saving.baseline != "current")


def shared_warnings(analysis: Analysis) -> list[Remark]:
    """Those that hold for the whole export as they do for one zone."""
    codes = ("deep_base", "guessed_loads", "short_period", "skipped_rows")
    return [warning for warning in analysis.warnings if warning.code in codes]


def _step_chart(site: SiteAnalysis) -> Markup:
    bars = [drawing.Bar(STEP_NAMES["baseline"], site.saving.baseline_cost, look="current", note="baseline")]
    bars += [
        drawing.Bar(
            STEP_NAMES[step.name], step.proposed_cost, None, "best" if k < 2 else "plain", step_words(step)
        )
        for k, step in enumerate(site.steps)
    ]
    return drawing.bar_chart(bars, title="Metres per order, after each step")


def _with_flags(text: str) -> Markup:
    """Set options as code, which also keeps a line from breaking at their hyphens."""
    return Markup(
        re.sub(r"(?<![\w-])--[a-z][a-z-]*(?: \d+(?:\.\d+)?)?", r"<code>\g<0></code>", str(escape(text)))
    )


def _zone_drawing(inputs: Inputs, analysis: Analysis, layout: ComparedLayout) -> dict[str, Markup | None]:
    zone, items = inputs.zone, analysis.proposal.items
    cells = drawing.heat_cells(
        layout.assignment,
        {item.sku: item.mu for item in items},
        names={item.sku: item.name for item in items},
        blocked=inputs.rules.blocked_slots,
    )
    return {
        "plan": drawing.zone_svg(zone, cells, title="The proposed zone from above", base_x=layout.base_x),
        "shelves": None if drawing.shows_labels(zone) else drawing.shelves_svg(zone, cells),
        "legend": drawing.heat_legend(items[0].mu),
    }


def _policy_chart(analysis: Analysis) -> Markup:
    layouts = sorted(analysis.policies.layouts, key=lambda layout: layout.cost)
    baseline = next(layout for layout in layouts if layout.name == analysis.saving.baseline)
    bars = [
        drawing.Bar(
            policy_name(layout.name),
            layout.cost,
            layout.interval,
            "current" if layout is baseline else "best" if layout.name == "optimized" else "plain",
            "baseline" if layout is baseline else more_or_less(layout.cost, baseline.cost),
        )
        for layout in layouts
    ]
    return drawing.bar_chart(bars, title="Metres per order, by layout")


def _shape_chart(analysis: Analysis) -> Markup | None:
    if not (shapes := analysis.shapes):
        return None
    own = next((shape for shape in shapes if shape.is_current), shapes[0])
    own_note = "as given" if own.is_current else "best"
    bars = [
        drawing.Bar(
            f"{shape.side_columns} + {shape.end_columns} columns, "
            f"{shape.aisle_length:g} × {shape.aisle_width:g} m",
            shape.cost,
            shape.interval,
            "current" if shape.is_current else "best" if shape is shapes[0] else "plain",
            own_note if shape is own else more_or_less(shape.cost, own.cost),
        )
        for shape in shapes
    ]
    return drawing.bar_chart(bars, title="Metres per order, by shape")


def _layout_csv(analysis: Analysis) -> str:
    items = sorted(analysis.proposal.items, key=lambda item: item.slot)
    rows = ((item.sku, item.name, item.slot, item.current_slot) for item in items)
    return _as_address([("sku", "name", "slot", "moves_from"), *rows])


def _site_csv(inputs: Inputs, site: SiteAnalysis) -> str:
    rows = ((sku, inputs.name_of(sku), place.zone, place.slot) for sku, place in site.assignment.items())
    return _as_address([("sku", "name", "zone", "slot"), *sorted(rows, key=lambda row: row[2:])])


def _as_address(rows: Iterable[tuple[str | None, ...]]) -> str:
    """One that holds the file."""
    return f"data:text/csv;base64,{base64.b64encode(csv_download('layout.csv', rows).body).decode()}"
