"""Follow a move list on the floor."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import pairwise

from upick.engine.slotting import Move
from upick.engine.slotting.judging.plan import is_staging, slot_of
from upick.engine.zone.floor_plan import NO_SLOT, FloorPlan
from upick.plans.schemas import MoveAnswer, RoundAnswer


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


def lifted_after(moves: Sequence[MoveAnswer], done: int) -> dict[str, str]:
    """For each item in staging after so many moves, the slot where it will be set down."""
    staged = set(staged_after(moves[:done]).values())
    targets = {move.sku: move.target for move in reversed(moves[done:]) if move.sku in staged}
    return {sku: target for sku, target in targets.items() if sku is not None and slot_of(target)}


def stacked_slots(floor: FloorPlan) -> set[str]:
    in_stack = (floor.slot_below != NO_SLOT) | (floor.slot_above != NO_SLOT)
    return {slot.code for slot, is_stacked in zip(floor.slots, in_stack, strict=True) if is_stacked}


def safe_stops(lifts: Iterable[tuple[Move, bool, bool]]) -> Iterator[bool]:
    """With each move come whether its source and its target are in a stack, which has no gap when whole."""
    gaps = staged = 0
    for move, from_stack, to_stack in lifts:
        gaps += from_stack - to_stack
        staged += is_staging(move.target) - is_staging(move.source)
        yield gaps == staged == 0


def numbered(moves: Sequence[Move], stacked: Container[str]) -> list[MoveAnswer]:
    stops = safe_stops((move, move.source in stacked, move.target in stacked) for move in moves)
    return [
        MoveAnswer(step=step, **asdict(move), safe_stop=next(stops)) for step, move in enumerate(moves, 1)
    ]


def saving_after(rounds: Sequence[RoundAnswer], done: int) -> float | None:
    return next((each.saving for each in rounds[::-1] if each.last_step <= done), None)


def rounds_between_safe_stops(moves: Sequence[MoveAnswer]) -> list[RoundAnswer]:
    """For a plan that was stored without rounds."""
    stops = [0, *(move.step for move in moves if move.safe_stop)]
    return [
        RoundAnswer(round=number, first_step=before + 1, last_step=last, saving=None)
        for number, (before, last) in enumerate(pairwise(stops), 1)
    ]
