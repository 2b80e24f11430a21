"""All that the figures take for granted, with the options that change it."""

from collections.abc import Iterator

from upick.analysis.inputs import Inputs
from upick.analysis.schemas import Findings
from upick.drawing.formats import counted, exact, metres, number, percent
from upick.engine import Zone
from upick.engine.slotting.model import Batching
from upick.files import Report
from upick.files.report import REASONS

_REASONS = REASONS | {"unknown_sku": "the SKU is not in the item list"}


def assumptions(inputs: Inputs, findings: Findings) -> Iterator[str]:
    yield from _zone(inputs)
    yield from _items(inputs, findings)
    yield from _method(inputs, findings)
    yield from _time(inputs, findings)
    for filename, history in zip(inputs.filenames, inputs.histories, strict=True):
        yield _reading(filename, history.report)
    if inputs.item_list:
        yield _reading("The item list", inputs.item_list.report)


def _zone(inputs: Inputs) -> Iterator[str]:
    zone, rules = inputs.zone, inputs.rules
    if zone.floor_plan:
        yield (
            f"The zone is {exact(zone.floor.length)} m long and {exact(zone.floor.width)} m wide, with "
            f"{counted(zone.slot_count, 'slot')} of one item each (--floor-plan). Other shapes are ranked "
            "only for a U of stacked stillages that is given by its columns."
        )
    else:
        yield (
            f"The zone has {counted(zone.side_columns, 'column')} a side and {zone.end_columns} at the end "
            f"(--side-columns, --end-columns), stacked two high: {zone.slot_count:,} slots of one item each. "
            f"Stillages are {exact(zone.stillage_width)} m wide and {exact(zone.gap)} m apart "
            "(--stillage-width, --gap)."
        )
    orders = "one order at a time"
    if rules.orders_per_base > 1:
        orders = (
            f"{rules.orders_per_base} orders at a time, chosen from {Batching().queue_depth} waiting ones"
        )
    yield (
        f"One picker picks {orders} (--orders-per-base), and carries up to {exact(zone.carry_capacity)} kg "
        f"(--carry-capacity). {_base(zone)}"
    )
    if rules.base_weight_limit:
        yield f"The orders on a base weigh at most {exact(rules.base_weight_limit)} kg (--base-weight-limit)."
    yield (
        f"Exchanging an empty stillage counts as {exact(zone.lower_row_penalty)} m of extra walking for each "
        "one on top of it (--lower-row-penalty). A stillage holds "
        f"{counted(zone.units_per_stillage, 'unit')}, unless the item list says otherwise "
        "(--units-per-stillage)."
    )
    if rules.blocked_slots:
        yield f"These slots stay empty: {', '.join(rules.blocked_slots)} (--blocked-slot)."
    if (limit := rules.upper_weight_limit) is not None:
        yield f"Above level 1, a stillage holds up to {exact(limit)} kg (--upper-weight-limit)."


def _base(zone: Zone) -> str:
    if zone.fixed_base_x == 0:
        return "The base stays at the open end (--fixed-base-x)."
    if zone.fixed_base_x is not None:
        return (
            f"The base stays {metres(zone.fixed_base_x)} from the open end (--fixed-base-x). Every layout "
            "but the proposed one has its own best base instead, moving or fixed no deeper."
        )
    where = "anywhere between the shelves" if zone.base_placement == "anywhere" else "on the centre line"
    return (
        f"The base is parked {where} for each order (--base-placement, --fixed-base-x). Bringing it in and "
        f"out costs its distance divided by {exact(zone.base_speed_factor)}, as if it moved "
        f"{exact(2 * zone.base_speed_factor)} times as fast as the picker walks (--base-speed-factor)."
    )


def _items(inputs: Inputs, findings: Findings) -> Iterator[str]:
    items = findings.proposal.items
    if guessed := sum(not inputs.is_weighed(item.sku) for item in items):
        yield (
            f"No weight is given for {guessed:,} of the {counted(len(items), 'slotted item')}, so a unit is "
            f"taken as {exact(inputs.unit_weight)} kg (--items, --unit-weight)."
        )
    yield (
        "The zone holds the items that are in the most orders of the whole history. Costs are per order "
        f"that needs the zone, as {percent(findings.zone_order_share, 0)} of the orders do, and count only "
        "its lines there."
    )


def _method(inputs: Inputs, findings: Findings) -> Iterator[str]:
    if findings.saving.baseline == "random":
        yield (
            "The baseline is the same items in shuffled slots. It is one shuffle (--seed); another would "
            "cost somewhat more or less, and so may your real layout."
        )
    judged = counted(findings.policies.orders, "order")
    if findings.policies.unseen:
        times = inputs.orders.times
        is_dated = times is not None and times[0] != times[-1]
        which = f"the newest {judged}" if is_dated else f"{judged}, drawn at random for want of dates,"
        yield (
            f"All layouts are judged on {which} that need the zone. The search for the layout saw only the "
            f"others (--effort {exact(inputs.effort)}). A range allows for chance in those orders, but not "
            "for changes in demand or errors in these assumptions."
        )
    else:
        yield f"With too few orders to keep any back, layouts are made for and judged on the same {judged}."
    yield (
        "Every layout gets equally good routes, so the saving is that of slotting alone. The further gains "
        "from the base, from batches and from another shape are each measured alone, and do not add up."
    )


def _time(inputs: Inputs, findings: Findings) -> Iterator[str]:
    yield (
        f"Pickers walk at {exact(inputs.walking_speed)} m/s (--walking-speed). Hours are walking time only: "
        "reaching, counting and packing do not change."
    )
    if day := next((period for period in findings.periods if period.name == "day"), None):
        source = "" if inputs.orders_per_day else ", the mean of the days with orders"
        yield (
            f"A working day has {number(day.orders, int(day.orders < 10))} orders{source} "
            f"(--orders-per-day), and a year {inputs.working_days} working days (--working-days)."
        )
    else:
        yield "The orders have no dates, so there are no figures per day or year (--orders-per-day)."
    if findings.rearranging:
        yield f"A forklift lift counts as {exact(inputs.request.lift_cost)} m of walking (--lift-cost)."


def _reading(file: str, report: Report) -> str:
    columns = ", ".join(f"“{name}” as the {role.replace('_', ' ')}" for role, name in report.columns.items())
    skipped = (
        f"Left out {counted(count, 'row')}: {_REASONS[reason]}." for reason, count in report.skipped.items()
    )
    return " ".join((f"{file} was read with {columns}.", *skipped, *report.notes))
