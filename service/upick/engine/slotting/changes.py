"""The changes that a search tries: to single stillages, to whole columns, and to stretches of them."""

from upick.engine.jit import bare_inlined, bare_part
from upick.engine.slotting.board import RELOCATED, Board, Terms, draw, swap
from upick.engine.slotting.replay import Orders
from upick.engine.slotting.sample import Stages

# No change takes more swaps than this for each slot of the zone, with the stacks that it turns over.
MAX_SWAPS_PER_SLOT = 8


@bare_part
def _swap(terms: Terms, board: Board, slot: int, other: int) -> None:
    count = len(board.slots)
    swap(terms, board, slot % count, other % count)


@bare_inlined
def _below(board: Board, bound: int) -> int:
    return draw(board) * bound >> 31


@bare_part
def _span(board: Board, longest: int) -> int:
    """From 1 to `longest`, and mostly short: a shorter change spoils less."""
    return 1 + _below(board, 1 + _below(board, 1 + _below(board, min(longest, 4 << 2 * (draw(board) % 6)))))


@bare_part
def _swap_columns(terms: Terms, board: Board, column: int, other: int, both_sides: int) -> None:
    """With `both_sides`, the columns across the aisle do the same, so that neighbours stay neighbours."""
    for level in range(2):
        _swap(terms, board, 2 * column + level, 2 * other + level)
        if both_sides:
            _swap(terms, board, level - 2 - 2 * column, level - 2 - 2 * other)


@bare_part
def _reverse(terms: Terms, board: Board, first: int, length: int, both_sides: int) -> None:
    for step in range(length // 2):
        _swap_columns(terms, board, first + step, first + length - 1 - step, both_sides)


@bare_part
def send_home(terms: Terms, board: Board, slot: int, whole_column: int) -> None:
    """Take back the first relocation from `slot` on."""
    for step in range(len(board.slots)):
        source = (slot + step) % len(board.slots)
        home = terms.homes[board.stillages[source]]
        if home >= 0 and home != source:
            _swap(terms, board, source, home)
            if whole_column:
                _swap(terms, board, source ^ 1, home ^ 1)
            return


@bare_inlined
def _partner(orders: Orders, stages: Stages, board: Board, slot: int) -> int:
    """The slot of a stillage that is ordered with this one: the likelier, the more often."""
    stillage = board.stillages[slot]
    first, end = stages.starts[stillage, 0], stages.starts[stillage, -1]
    if first == end:
        return slot
    order = stages.orders[first + _below(board, min(end - first, 256))]
    line = orders.starts[order] + _below(board, orders.starts[order + 1] - orders.starts[order])
    return int(board.slots[orders.stillages[line]])


@bare_part
def propose(terms: Terms, orders: Orders, stages: Stages, board: Board) -> None:
    """Make a random change."""
    slots = len(board.slots)
    columns = slots // 2
    # At the limit of the budget, a relocation has to take the place of another.
    if board.counts[RELOCATED] + 2 > terms.max_relocated:
        for _ in range(draw(board) % 3):
            send_home(terms, board, _below(board, slots), int(draw(board) % 4 == 0))
    slot, direction, aim = _below(board, slots), 2 * (draw(board) % 2) - 1, draw(board) % 10
    if aim < 3:
        other = _below(board, slots)
    elif aim < 6:
        other = _partner(orders, stages, board, slot) + direction * _span(board, min(columns, 8))
    elif aim < 9:
        other = slot + direction * (draw(board) % 2 + _span(board, columns))
    else:
        other = direction * (_span(board, columns) - 1) - 1 - slot
    kind = draw(board) % 100
    both_sides = int(kind >= 87 and draw(board) % 4 == 0)
    column, target = slot >> 1, other % slots >> 1
    if kind < 66:
        _swap(terms, board, slot, other)
    elif kind < 70:
        _swap(terms, board, slot, other)
        _swap(terms, board, slot, slot + direction * (1 + _span(board, columns)))
    elif kind < 82:
        _swap_columns(terms, board, column, target, both_sides)
    elif kind < 87:
        turn = 2 * (draw(board) % 2) - 1
        for step in range(1 + _span(board, columns // 3)):
            _swap_columns(terms, board, column + direction * step, target + turn * step, both_sides)
    elif kind < 91:
        _reverse(terms, board, column, 1 + _span(board, columns - 1), both_sides)
    elif kind < 97:
        # Two neighbouring stretches trade places, which also slides a cluster, or turns the whole ring.
        short, long = (
            _span(board, columns // 2),
            1 + _below(board, min(columns - 1, 4 << 2 * (draw(board) % 4))),
        )
        if kind == 96:
            short, long = 1 + _below(board, columns // 2), columns
        length = min(short + long, columns)
        ahead = short if direction > 0 else length - short
        _reverse(terms, board, column, ahead, both_sides)
        _reverse(terms, board, column + ahead, length - ahead, both_sides)
        _reverse(terms, board, column, length, both_sides)
    else:
        for step in range(2 + _span(board, slots - 2)):
            _swap(terms, board, slot + direction * step, slot + direction * (step + 1))
