"""The changes that a search tries: to single stillages, to whole columns, and to stretches of them."""

from upick.engine.jit import bare_inlined, bare_part
from upick.engine.slotting.replay.costs import Orders
from upick.engine.slotting.search.draft import RELOCATED, Draft, SearchRules, draw, swap
from upick.engine.slotting.search.stages import Stages

# No change takes more swaps than this for each slot of the zone, with the stacks that it turns over.
MAX_SWAPS_PER_SLOT = 8


@bare_part
def _swap(rules: SearchRules, draft: Draft, slot: int, other: int) -> None:
    count = len(draft.slots)
    swap(rules, draft, slot % count, other % count)


@bare_inlined
def _below(draft: Draft, bound: int) -> int:
    return draw(draft) * bound >> 31


@bare_part
def _span(draft: Draft, longest: int) -> int:
    """From 1 to `longest`, and mostly short: a shorter change spoils less."""
    return 1 + _below(draft, 1 + _below(draft, 1 + _below(draft, min(longest, 4 << 2 * (draw(draft) % 6)))))


@bare_part
def _swap_columns(rules: SearchRules, draft: Draft, column: int, other: int, both_sides: int) -> None:
    """With `both_sides`, the columns across the aisle do the same, so that neighbours stay neighbours."""
    for level in range(2):
        _swap(rules, draft, 2 * column + level, 2 * other + level)
        if both_sides:
            _swap(rules, draft, level - 2 - 2 * column, level - 2 - 2 * other)


@bare_part
def _reverse(rules: SearchRules, draft: Draft, first: int, length: int, both_sides: int) -> None:
    for step in range(length // 2):
        _swap_columns(rules, draft, first + step, first + length - 1 - step, both_sides)


@bare_part
def send_home(rules: SearchRules, draft: Draft, slot: int, whole_column: int) -> None:
    """Take back the first relocation from `slot` on."""
    for step in range(len(draft.slots)):
        source = (slot + step) % len(draft.slots)
        home = rules.homes[draft.stillages[source]]
        if home >= 0 and home != source:
            _swap(rules, draft, source, home)
            if whole_column:
                _swap(rules, draft, source ^ 1, home ^ 1)
            return


@bare_inlined
def _partner(orders: Orders, stages: Stages, draft: Draft, slot: int) -> int:
    """The slot of a stillage that is ordered with this one: the likelier, the more often."""
    stillage = draft.stillages[slot]
    first, end = stages.starts[stillage, 0], stages.starts[stillage, -1]
    if first == end:
        return slot
    order = stages.orders[first + _below(draft, min(end - first, 256))]
    line = orders.starts[order] + _below(draft, orders.starts[order + 1] - orders.starts[order])
    return int(draft.slots[orders.stillages[line]])


@bare_part
def propose(rules: SearchRules, orders: Orders, stages: Stages, draft: Draft) -> None:
    """Make a random change."""
    slots = len(draft.slots)
    columns = slots // 2
    # At the limit of the budget, a relocation has to take the place of another.
    if draft.counts[RELOCATED] + 2 > rules.max_relocated:
        for _ in range(draw(draft) % 3):
            send_home(rules, draft, _below(draft, slots), int(draw(draft) % 4 == 0))
    slot, direction, aim = _below(draft, slots), 2 * (draw(draft) % 2) - 1, draw(draft) % 10
    if aim < 3:
        other = _below(draft, slots)
    elif aim < 6:
        other = _partner(orders, stages, draft, slot) + direction * _span(draft, min(columns, 8))
    elif aim < 9:
        other = slot + direction * (draw(draft) % 2 + _span(draft, columns))
    else:
        other = direction * (_span(draft, columns) - 1) - 1 - slot
    kind = draw(draft) % 100
    both_sides = int(kind >= 87 and draw(draft) % 4 == 0)
    column, target = slot >> 1, other % slots >> 1
    if kind < 66:
        _swap(rules, draft, slot, other)
    elif kind < 70:
        _swap(rules, draft, slot, other)
        _swap(rules, draft, slot, slot + direction * (1 + _span(draft, columns)))
    elif kind < 82:
        _swap_columns(rules, draft, column, target, both_sides)
    elif kind < 87:
        turn = 2 * (draw(draft) % 2) - 1
        for step in range(1 + _span(draft, columns // 3)):
            _swap_columns(rules, draft, column + direction * step, target + turn * step, both_sides)
    elif kind < 91:
        _reverse(rules, draft, column, 1 + _span(draft, columns - 1), both_sides)
    elif kind < 97:
        # Two neighbouring stretches trade places, which also slides a cluster, or turns the whole ring.
        short, long = (
            _span(draft, columns // 2),
            1 + _below(draft, min(columns - 1, 4 << 2 * (draw(draft) % 4))),
        )
        if kind == 96:
            short, long = 1 + _below(draft, columns // 2), columns
        length = min(short + long, columns)
        ahead = short if direction > 0 else length - short
        _reverse(rules, draft, column, ahead, both_sides)
        _reverse(rules, draft, column + ahead, length - ahead, both_sides)
        _reverse(rules, draft, column, length, both_sides)
    else:
        for step in range(2 + _span(draft, slots - 2)):
            _swap(rules, draft, slot + direction * step, slot + direction * (step + 1))
