"""The shelves while one round of lifts is driven. Empty stillages are all alike."""

import copy
from collections.abc import Iterator, Sequence
from random import Random
from typing import Self

from upick.engine.slotting.lifts.model import EMPTY, FIRST_STAGING, IN_RESERVE, NOTHING, Change, Lift
from upick.engine.zone.floor_plan import NO_SLOT

# Floor space is scarce. Beyond these places, a stillage waits in a gap if the rules let it.
STAGING_PLACES = 3


class Forklift:
    """A slot is `pending` while it is wrong, or above a wrong one. It is a gap from when it is cleared until
    it gets its own stillage, which then stays. A stillage waits in a gap at most once, so the work ends.

    `settled` counts the stillages that have reached their last place.
    """

    def __init__(self, change: Change, held: Sequence[int]) -> None:
        self.change, self.held = change, list(held)
        self.pending: dict[int, None] = {}
        for slot, stack in enumerate(change.stacks):
            if held[slot] != change.wanted[slot]:
                self.pending.update(dict.fromkeys(stack[stack.index(slot) :]))
        self.sources = _slots_by_stillage(self.held, self.pending)
        self.targets = _slots_by_stillage(change.wanted, self.pending)
        self.leaving = [stillage for stillage in self.sources if self._surplus(stillage, ()) > 0]
        self.gaps: dict[int, None] = {}
        self.staging: list[int] = []
        self.waited: list[int] = []
        self.lifts: list[Lift] = []
        self.settled = 0

    def copy(self) -> Self:
        twin = copy.copy(self)
        vars(twin).update({k: v.copy() for k, v in vars(self).items() if isinstance(v, list | dict)})
        return twin

    def drive(self, starts: Iterator[int], chance: Random) -> Iterator[None]:
        """Pause after each lift. With nothing under way, begin at the next of `starts` that is pending."""
        while self.pending or self.gaps:
            done = len(self.lifts)
            if not any(self._fill(gap) for gap in reversed(list(self.gaps)) if self._is_ready(gap)):
                in_the_way = self._in_the_way() or [self._start(starts)]
                self._clear(min(in_the_way, key=lambda slot: self._staging_needed(slot) + chance.random()))
            if len(self.lifts) > done:
                yield

    def lifts_to_a_safe_stop(self) -> list[Lift] | None:
        """Clear staging into the gaps, and fill the stacks from the reserve. None if the rules forbid it."""
        change = self.change
        gaps = sorted(self.gaps, key=lambda gap: (change.in_rack[gap], change.stacks[gap].index(gap)))
        taken: dict[int, int] = {}

        def find_gap(place: int, tried: set[int]) -> bool:
            allowed = [gap for gap in gaps if self._may_wait(self.staging[place], gap)]
            for gap in sorted(allowed, key=taken.__contains__):
                if gap not in tried:
                    tried.add(gap)
                    if gap not in taken or find_gap(taken[gap], tried):
                        taken[gap] = place
                        return True
            return False

        if not all(find_gap(place, set()) for place, held in enumerate(self.staging) if held != NOTHING):
            return None
        lifts = []
        for gap in gaps:
            if gap in taken:
                lifts.append(Lift(self.staging[taken[gap]], FIRST_STAGING - taken[gap], gap))
            elif not change.in_rack[gap]:
                if self._surplus(change.wanted[gap], self.staging) >= 0:
                    return None
                lifts.append(Lift(change.wanted[gap], IN_RESERVE, gap))
        return lifts

    def _is_ready(self, gap: int) -> bool:
        """Whether its own stillage can be set down for good."""
        below = self.change.below[gap]
        return below not in self.gaps and below not in self.pending

    def _top(self, slot: int) -> int:
        """The slot to clear first, on the way to a pending one."""
        return next(each for each in reversed(self.change.stacks[slot]) if each in self.pending)

    def _surplus(self, stillage: int, staging: Sequence[int]) -> int:
        """How many more stillages of this kind are at hand than are still wanted."""
        at_hand = len(self.sources.get(stillage, ())) + staging.count(stillage)
        return at_hand - len(self.targets.get(stillage, ()))

    def _fill(self, gap: int) -> bool:
        stillage = self.change.wanted[gap]
        source = next((slot for slot in self.sources.get(stillage, ()) if self._top(slot) == slot), None)
        # One enters only while there is room, or the zone would overflow into staging.
        has_room = len(self.gaps) > len(self.staging) - self.staging.count(NOTHING)
        if stillage in self.staging:
            place = self.staging.index(stillage)
            self.staging[place] = NOTHING
            self.lifts.append(Lift(stillage, FIRST_STAGING - place, gap))
        elif source is not None:
            self._lift(source, gap)
        elif has_room and self._surplus(stillage, self.staging) < 0:
            self.lifts.append(Lift(stillage, IN_RESERVE, gap))
        else:
            return False
        del self.gaps[gap]
        self.held[gap], self.targets[stillage] = stillage, _without(self.targets[stillage], gap)
        self.settled += 1
        return True

    def _in_the_way(self) -> list[int]:
        """Dig for what a gap is waiting for, finish clearing a stack, or make room for what is staged."""
        ready = [self.change.wanted[gap] for gap in self.gaps if self._is_ready(gap)]
        slots = [slot for stillage in ready for slot in self._source_of(stillage)]
        slots += [below for gap in self.gaps if (below := self.change.below[gap]) in self.pending]
        if not slots:
            slots = [slot for staged in self.staging for slot in self.targets.get(staged, ())[:1]]
        return [self._top(slot) for slot in slots if slot in self.pending]

    def _source_of(self, stillage: int) -> tuple[int, ...]:
        """Where it stands. If it is in the reserve, where one stands that has to leave for it."""
        while self.leaving and self._surplus(self.leaving[-1], self.staging) <= 0:
            self.leaving.pop()
        for each in (stillage, *self.leaving[-1:]):
            if slots := self.sources.get(each):
                return slots[:1]
        return ()

    def _start(self, starts: Iterator[int]) -> int:
        """In a rack, a chain of moves that ends in a free slot needs no staging if driven from there."""
        first = slot = next(filter(self.pending.__contains__, starts), next(iter(self.pending)))
        while self.change.in_rack[slot] and self.held[slot] >= 0 and self.targets.get(self.held[slot]):
            (slot,) = self.targets[self.held[slot]]
            if slot == first or slot not in self.pending:
                return first
        return self._top(slot)

    def _staging_needed(self, slot: int) -> int:
        """Lower for a stillage that leaves the zone, or is soon out of staging again."""
        stillage = self.held[slot]
        if stillage == NOTHING or self._surplus(stillage, self.staging) > 0:
            return 0
        if self._is_staging_full() and all(map(self._is_on_the_floor, gaps := self._spare_gaps(slot))):
            # Waiting on the floor spoils a cleared stack, and only a new staging place is worse.
            return 1000 if gaps else 2000
        stack = self.change.stacks[self.targets[stillage][0]]
        return 1 + sum(each in self.pending for each in stack)

    def _clear(self, slot: int) -> None:
        stillage = self.held[slot]
        free = [each for each in self.targets.get(stillage, ())[:1] if self.held[each] == NOTHING]
        if stillage == NOTHING:
            self._open(slot)
        elif free and free[0] in self.pending:
            self._open(free[0])
        elif self._surplus(stillage, self.staging) > 0:
            self._lift(slot, IN_RESERVE)
            self.settled += 1
        elif self._is_staging_full() and (gaps := self._spare_gaps(slot)):
            self._wait_in(
                min(gaps, key=lambda gap: (self._is_on_the_floor(gap), not self._is_ready(gap))), slot
            )
        else:
            if NOTHING not in self.staging:
                self.staging.append(NOTHING)
            place = self.staging.index(NOTHING)
            self.staging[place] = stillage
            self._lift(slot, FIRST_STAGING - place)

    def _is_staging_full(self) -> bool:
        return NOTHING not in self.staging and len(self.staging) >= STAGING_PLACES

    def _is_on_the_floor(self, slot: int) -> bool:
        return self.change.below[slot] == NO_SLOT and not self.change.in_rack[slot]

    def _may_wait(self, stillage: int, gap: int) -> bool:
        return not self.change.in_rack[gap] if stillage == EMPTY else self.change.may_stand(stillage, gap)

    def _spare_gaps(self, slot: int) -> list[int]:
        """Where the stillage in `slot` may wait, other than in a gap that it is lifted for.

        One from the floor does not wait on the floor: trading one cleared stack for another gains nothing.
        """
        change, stack = self.change, self.change.stacks[slot]
        if self.waited.count(self.held[slot]) >= len(self.sources[self.held[slot]]):
            return []
        beneath = [self.held[each] for each in stack[: stack.index(slot)]]
        served = next(
            (gap for gap in self.gaps if self._is_ready(gap) and change.wanted[gap] in beneath), None
        )
        return [
            gap
            for gap in self.gaps
            if gap != served
            and gap not in stack
            and change.below[gap] not in self.gaps
            and not (self._is_on_the_floor(slot) and self._is_on_the_floor(gap))
            and self._may_wait(self.held[slot], gap)
        ]

    def _wait_in(self, gap: int, slot: int) -> None:
        stillage = self.held[slot]
        self._lift(slot, gap)
        del self.gaps[gap]
        self.pending[gap], self.held[gap] = None, stillage
        self.sources[stillage] += (gap,)
        self.waited.append(stillage)

    def _lift(self, slot: int, target: int) -> None:
        stillage = self.held[slot]
        self.sources[stillage] = _without(self.sources[stillage], slot)
        self.lifts.append(Lift(stillage, slot, target))
        self._open(slot)

    def _open(self, slot: int) -> None:
        del self.pending[slot]
        self.held[slot] = NOTHING
        if self.change.wanted[slot] != NOTHING:
            self.gaps[slot] = None


def _slots_by_stillage(stillages: Sequence[int], slots: dict[int, None]) -> dict[int, tuple[int, ...]]:
    found: dict[int, list[int]] = {}
    for slot in slots:
        found.setdefault(stillages[slot], []).append(slot)
    return {stillage: tuple(each) for stillage, each in found.items() if stillage != NOTHING}


def _without(slots: tuple[int, ...], slot: int) -> tuple[int, ...]:
    place = slots.index(slot)
    return slots[:place] + slots[place + 1 :]
