"""Turn a change of layout into lifts that a forklift can carry out one after the other."""

from collections import defaultdict

from upick.engine.arrays import Ints
from upick.engine.slotting.judging.plan import RESERVE, Move
from upick.engine.slotting.stock import EITHER, EMPTY, TOP, Stock

# Floor space is scarce. Beyond these places, a stillage waits in a gap if the rules let it.
_STAGING_PLACES = 3


def list_moves(stock: Stock, layout: Ints) -> tuple[tuple[Move, ...], int]:
    """The lifts from the current layout to this one, and how many staging places they need."""
    floor = _Floor(stock, layout)
    floor.rearrange()
    return tuple(floor.moves), len(floor.staging)


class _Floor:
    """The stacks while they are rearranged. Empty stillages are all alike.

    A slot is `pending` while it holds a stillage that has to be lifted: a wrong one, or any above a wrong
    one. It is a gap from then until it gets its own. Whatever is set aside opens a gap, clears
    a stack or frees what a gap is waiting for, and a filled gap is final: so the work always ends.
    """

    def __init__(self, stock: Stock, layout: Ints) -> None:
        self.stock = stock
        self.held: list[int] = stock.occupants(stock.current).tolist()
        self.wanted: list[int] = stock.occupants(layout).tolist()
        wrong = [held != wanted for held, wanted in zip(self.held, self.wanted, strict=True)]
        self.pending = {slot: None for slot in range(len(wrong)) if wrong[slot] or wrong[slot | 1]}
        self.sources, self.targets = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)
        for slot in self.pending:
            self.sources[self.held[slot]].append(slot)
            self.targets[self.wanted[slot]].append(slot)
        self.gaps: dict[int, None] = {}
        self.staging: list[int | None] = []
        self.moves: list[Move] = []
        self.leaving = [item for item in list(self.sources) if self._surplus(item) > 0]
        # One enters only after another has left, or the zone would overflow into staging.
        self.vacancies = 0

    def rearrange(self) -> None:
        while self.pending or self.gaps:
            if not any(self._fill(gap) for gap in list(self.gaps) if self._is_ready(gap)):
                self._set_aside(self._most_in_the_way())

    def _is_ready(self, gap: int) -> bool:
        """Whether a stillage can be set down: on the floor, or on the final lower one."""
        return bool(gap & 1) or (gap + 1 not in self.gaps and gap + 1 not in self.pending)

    def _is_uncovered(self, slot: int) -> bool:
        return not slot & 1 or slot - 1 not in self.pending

    def _surplus(self, item: int) -> int:
        """How many more stillages of this kind are at hand than are still wanted."""
        return len(self.sources[item]) + self.staging.count(item) - len(self.targets[item])

    def _fill(self, gap: int) -> bool:
        item, label = self.wanted[gap], self.stock.zone.labels[gap]
        source = next(filter(self._is_uncovered, self.sources[item]), None)
        if item in self.staging:
            place = self.staging.index(item)
            self.staging[place] = None
            self._note(item, f"staging-{place + 1}", label)
        elif source is not None:
            self._lift(source, label)
        elif self.vacancies and self._surplus(item) < 0:
            self.vacancies -= 1
            self._note(item, RESERVE, label)
        else:
            return False
        del self.gaps[gap]
        self.targets[item].remove(gap)
        return True

    def _most_in_the_way(self) -> int:
        """Dig for what a gap is waiting for, or else finish clearing a stack, or else start on another."""
        ready = [gap for gap in self.gaps if self._is_ready(gap)]
        awaited = [self._source_of(self.wanted[gap]) for gap in ready]
        covers = [slot if self._is_uncovered(slot) else slot - 1 for slot in awaited]
        bared = [gap + 1 for gap in self.gaps if not gap & 1 and gap + 1 in self.pending]
        candidates = covers + bared or filter(self._is_uncovered, self.pending)
        return min(candidates, key=self._staging_needed)

    def _source_of(self, item: int) -> int:
        """Where it stands. If it is in the reserve, where one stands that has to leave for it."""
        if self.sources[item]:
            return self.sources[item][0]
        while self._surplus(self.leaving[-1]) <= 0:
            self.leaving.pop()
        return self.sources[self.leaving[-1]][0]

    def _staging_needed(self, slot: int) -> int:
        """Lower for a stillage that leaves the zone, or is soon out of staging again."""
        item = self.held[slot]
        if self._surplus(item) > 0:
            return 0
        if self._is_staging_full() and all(gap & 1 for gap in self._spare_gaps(slot)):
            # Waiting on the floor spoils a cleared stack, and only a new staging place is worse.
            return 5 if self._spare_gaps(slot) else 6
        target = self.targets[item][0]
        return 1 + (target in self.pending) + (target | 1 in self.pending) + (not self._is_uncovered(target))

    def _set_aside(self, slot: int) -> None:
        item = self.held[slot]
        if self._surplus(item) > 0:
            self.vacancies += 1
            self._lift(slot, RESERVE)
            return
        if self._is_staging_full() and (gaps := self._spare_gaps(slot)):
            self._wait_in(min(gaps, key=lambda gap: (gap & 1, gap + 1 in self.pending)), slot)
            return
        if None not in self.staging:
            self.staging.append(None)
        place = self.staging.index(None)
        self.staging[place] = item
        self._lift(slot, f"staging-{place + 1}")

    def _is_staging_full(self) -> bool:
        return None not in self.staging and len(self.staging) >= _STAGING_PLACES

    def _spare_gaps(self, slot: int) -> list[int]:
        """Where the stillage in `slot` may wait, other than in the gap that it is lifted for.

        One from the floor waits only on top, since trading one cleared stack for another gains nothing.
        """
        stock, item = self.stock, self.held[slot]
        if item != EMPTY and stock.pinned[item]:
            return []
        levels = (EITHER if item == EMPTY else stock.levels[item]) & (TOP if slot & 1 else EITHER)
        gaps = [gap for gap in self.gaps if gap & 1 or (gap + 1 not in self.gaps and gap + 1 != slot)]
        if not slot & 1:
            below = self.held[slot + 1]
            served = next((gap for gap in gaps if self._is_ready(gap) and self.wanted[gap] == below), None)
            gaps = [gap for gap in gaps if gap != served]
        return [gap for gap in gaps if stock.open_slots[gap] and levels >> (gap & 1) & 1]

    def _wait_in(self, gap: int, slot: int) -> None:
        self._lift(slot, self.stock.zone.labels[gap])
        del self.gaps[gap]
        self.pending[gap], self.held[gap] = None, self.held[slot]
        self.sources[self.held[gap]].append(gap)

    def _lift(self, slot: int, target: str) -> None:
        del self.pending[slot]
        self.gaps[slot] = None
        self.sources[self.held[slot]].remove(slot)
        self._note(self.held[slot], self.stock.zone.labels[slot], target)

    def _note(self, item: int, source: str, target: str) -> None:
        self.moves.append(Move(None if item == EMPTY else self.stock.items[item].sku, source, target))
