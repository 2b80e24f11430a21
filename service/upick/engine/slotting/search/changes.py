"""The changes that a search tries: to single stillages, to whole columns, and to stretches of them."""

from upick.engine.jit import bare_inlined, bare_part
from upick.engine.slotting.replay.costs import Orders
from upick.engine.slotting.search.draft import RELOCATED, Draft, SearchRules, draw, rotate, swap
from upick.engine.slotting.search.stages import Stages

# A change stops at this many swaps for each slot of the zone, with those that sort its columns.
MAX_SWAPS_PER_SLOT = 8


@bare_inlined
def _below(draft: Draft, bound: int) -> int:
    return draw(draft) * bound >> 31


@bare_part
def _span(draft: Draft, longest: int) -> int:
    """From 1 to `longest`, and mostly short: a shorter change spoils less."""
    return 1 + _below(draft, 1 + _below(draft, 1 + _below(draft, min(longest, 4 << 2 * (draw(draft) % 6)))))


@bare_inlined
def _height(rules: SearchRules, column: int) -> int:
    return int(rules.column_starts[column + 1] - rules.column_starts[column])


@bare_inlined
def _round_the_column(rules: SearchRules, slot: int, steps: int) -> int:
    top = rules.column_starts[rules.columns[slot]]
    return int(top + (slot - top + steps) % _height(rules, rules.columns[slot]))


@bare_part
def _nearby(rules: SearchRules, draft: Draft, longest: int) -> int:
    """A number of slots that spans up to `longest` half columns, and mostly few."""
    slots = len(draft.slots)
    return 1 + ((_span(draft, longest) - 1) * slots + _below(draft, slots)) // (2 * len(rules.across))


@bare_part
def _swap_columns(rules: SearchRules, draft: Draft, column: int, other: int, both_sides: int) -> None:
    """Swap two columns from the floor up, as far as the lower one goes.

    With `both_sides`, the columns across the aisle do the same, so that neighbours stay neighbours.
    """
    starts, column, other = rules.column_starts, column % len(rules.across), other % len(rules.across)
    for _ in range(1 + both_sides):
        end, other_end = starts[column + 1], starts[other + 1]
        for height in range(1, 1 + min(_height(rules, column), _height(rules, other))):
            swap(rules, draft, end - height, other_end - height)
        column, other = rules.across[column], rules.across[other]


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
            swap(rules, draft, source, home)
            height = min(_height(rules, rules.columns[source]), _height(rules, rules.columns[home]))
            for above in range(1, height if whole_column else 0):
                swap(
                    rules,
                    draft,
                    _round_the_column(rules, source, above),
                    _round_the_column(rules, home, above),
                )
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
    slots, columns = len(draft.slots), len(rules.across)
    # At the limit of the budget, a relocation has to take the place of another.
    if draft.counts[RELOCATED] + 2 > rules.max_relocated:
        for _ in range(draw(draft) % 3):
            send_home(rules, draft, _below(draft, slots), int(draw(draft) % 4 == 0))
    slot, direction, aim = _below(draft, slots), 2 * (draw(draft) % 2) - 1, draw(draft) % 10
    if aim < 3:
        other = _below(draft, slots)
    elif aim < 6:
        other = _partner(orders, stages, draft, slot) + direction * _nearby(rules, draft, min(columns, 8))
    elif aim < 9:
        other = slot + direction * (draw(draft) % 2 + _nearby(rules, draft, columns))
    else:
        facing = rules.across[rules.columns[slot]]
        other = rules.column_starts[facing] + _below(draft, _height(rules, facing))
        other += direction * (_nearby(rules, draft, columns) - 1)
    kind = draw(draft) % 100
    both_sides = int(kind >= 87 and draw(draft) % 4 == 0)
    other %= slots
    column, target = rules.columns[slot], rules.columns[other]
    if kind < 66:
        swap(rules, draft, slot, other)
    elif kind < 70:
        rotate(rules, draft, slot, other, (slot + direction * (1 + _nearby(rules, draft, columns))) % slots)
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
            swap(rules, draft, (slot + direction * step) % slots, (slot + direction * (step + 1)) % slots)
