"""Follow a move list on the floor."""

from collections.abc import Iterable, Mapping, Sequence

from upick.engine.slotting.judging.plan import RESERVE, Move
from upick.plans.schemas import MoveAnswer


def is_staging(place: str) -> bool:
    return place.startswith("staging")


def slot_of(place: str) -> str | None:
    return None if place == RESERVE or is_staging(place) else place


def slots_after(before: Mapping[str, str], moves: Iterable[MoveAnswer]) -> dict[str, str]:
    places = {**before, **{move.sku: move.target for move in moves if move.sku is not None}}
    return {sku: place for sku, place in places.items() if slot_of(place)}


def staged_after(moves: Iterable[MoveAnswer]) -> dict[str, str | None]:
    staged: dict[str, str | None] = {}
    for move in moves:
        staged.pop(move.source, None)
        if is_staging(move.target):
            staged[move.target] = move.sku
    return staged


def numbered(moves: Sequence[Move]) -> list[MoveAnswer]:
    answers, gaps, staged = [], 0, 0
    for step, move in enumerate(moves, 1):
        gaps += bool(slot_of(move.source)) - bool(slot_of(move.target))
        staged += is_staging(move.target) - is_staging(move.source)
        whole = gaps == staged == 0
        answers.append(
            MoveAnswer(step=step, sku=move.sku, source=move.source, target=move.target, safe_stop=whole)
        )
    return answers
