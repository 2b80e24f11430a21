"""Where a zone's slots go on its drawing.

Length and width have a scale each, and crowded columns are spread, so that every slot has room of its own.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from upick.drawing.cells import LABEL_WIDTH
from upick.drawing.columns import Column, columns_by_shelf
from upick.engine.zone import Shelf, Slot, Zone

LEFT, TOP = 24, 22
_RIGHT = 40
_USUAL_PITCH = 1.8
# A bare stretch of wall is drawn at most this many columns long.
_LONGEST_GAP = 6
_MOST_LABELLED_ROWS = 32
_LEAST_AISLE = 96

Point = tuple[float, float]


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float


class _Wall:
    """Turns metres along a wall into steps. Columns of one shelf stand at least a step apart."""

    def __init__(self, length: float, shelves: Sequence[Sequence[Column]]) -> None:
        rows = [[column.offset for column in shelf] for shelf in shelves]
        pitches = [float(np.median(np.diff(row))) if len(row) > 1 else None for row in rows]
        pitch = min(filter(None, pitches), default=_USUAL_PITCH)
        before: dict[float, list[float]] = {}
        for earlier, offset in itertools.chain.from_iterable(map(itertools.pairwise, rows)):
            before.setdefault(offset, []).append(earlier)
        steps = {0.0: 0.0}
        for last, offset in itertools.pairwise(sorted({0.0, round(length, 6), *itertools.chain(*rows)})):
            to_scale = steps[last] + min((offset - last) / pitch, _LONGEST_GAP)
            steps[offset] = max([to_scale, *(steps[earlier] + 1 for earlier in before.get(offset, ()))])
        self._metres, self._steps = np.array(list(steps)), np.array(list(steps.values()))
        self.sizes: dict[tuple[Shelf, float], float] = {}
        self._start, end = 0.0, float(self._steps[-1])
        for shelf, own_pitch in zip(shelves, pitches, strict=True):
            usual = min((own_pitch or pitch) / pitch, 3.0)
            gaps = [usual, *np.diff([steps[column.offset] for column in shelf]), usual]
            for place, column in enumerate(shelf):
                size = self.sizes[column.slots[0].column] = float(min(usual, *gaps[place : place + 2]))
                self._start = min(self._start, steps[column.offset] - size / 2)
                end = max(end, steps[column.offset] + size / 2)
        self.steps = max(end - self._start, 1.0)

    def at(self, metres: float) -> float:
        return float(np.interp(metres, self._metres, self._steps)) - self._start


class Sheet:
    """`step` and `rise` are the pixels between side and between end columns."""

    def __init__(self, zone: Zone, width: float) -> None:
        self.zone, self.shelves = zone, columns_by_shelf(zone)
        self._along = _Wall(zone.floor.length, [self.shelves["L"], self.shelves["R"]])
        self._across = _Wall(zone.floor.width, [self.shelves["E"]])
        self._rows = {shelf: level_rows(columns) for shelf, columns in self.shelves.items()}
        self._choose_scales(width - LEFT - _RIGHT, width)
        self.aisle_top = TOP + self._height("L") + 3
        self.aisle_height = self._across.steps * self.rise
        self.aisle_end = LEFT + self._along.steps * self.step
        self.height = self.aisle_top + self.aisle_height + 3 + self._height("R") + TOP

    def _choose_scales(self, room: float, width: float) -> None:
        along, across, end_rows = self._along.steps, self._across.steps, len(self._rows["E"])
        side_rows = max(len(self._rows["L"]), len(self._rows["R"]), 1)
        self.step = self.end_width = min(116, room / (along + bool(end_rows)))
        self.shows_labels = (
            self.step > LABEL_WIDTH + 4 and across * end_rows + 2 * side_rows <= _MOST_LABELLED_ROWS
        )
        self.level_height: float
        if self.shows_labels:
            self.level_height = 32 if self.step >= 88 else 26
            self.rise: float = end_rows * self.level_height + 6
        else:
            self.end_width = min(max(self.step, 34), 60)
            self.step = min(60, (room - self.end_width * bool(end_rows)) / along)
            self.level_height = min(18, max(90 / side_rows, 3))
            usual = min(max(self.step, 16), 40) * max(end_rows / 2, 1)
            self.rise = min(usual, max(0.4 * width / across, end_rows))
        if not end_rows:
            self.rise, self.end_width = min(self.step, 40), 0
        self.rise = max(self.rise, (_LEAST_AISLE + 50 * bool(self.zone.max_base_y)) / across)

    def _height(self, shelf: Shelf) -> float:
        return len(self._rows[shelf]) * self.level_height

    def point(self, x: float, y: float) -> Point:
        across = self._across.at(self.zone.floor.width / 2 - y)
        return LEFT + self._along.at(x) * self.step, self.aisle_top + across * self.rise

    def column(self, slot: Slot) -> Box:
        """Round all levels that the slot's shelf has."""
        shelf, offset = slot.column
        if shelf == "E":
            most = len(self._rows["E"]) * self.level_height + 6
            size = min(self._across.sizes[slot.column] * self.rise, most)
            size -= min(6, size / 7)
            middle = self.aisle_top + self._across.at(offset) * self.rise
            return Box(self.aisle_end + 3, middle - size / 2, self.end_width - 4, size)
        size = self._along.sizes[slot.column] * self.step
        size -= min(4, size / 8)
        top = TOP if shelf == "L" else self.aisle_top + self.aisle_height + 3
        return Box(LEFT + self._along.at(offset) * self.step - size / 2, top, size, self._height(shelf))

    def cell(self, slot: Slot) -> Box:
        x, y, width, height = self.column(slot)
        rows = self._rows[slot.shelf]
        height /= len(rows)
        return Box(x, y + rows[slot.level] * height, width, height - min(1, height / 8))

    def slot(self, code: str) -> Slot:
        return self.zone.floor.slots[self.zone.slot_numbers[code]]

    def front(self, code: str) -> Point:
        """Where the picker stands."""
        slot = self.slot(code)
        x, y, width, height = self.column(slot)
        if slot.shelf == "E":
            return x - 16, y + height / 2
        return x + width / 2, y + height + 16 if slot.shelf == "L" else y - 16


def level_rows(columns: Sequence[Column]) -> dict[int, int]:
    """The row of each level that these columns have, counted from the top."""
    levels = {slot.level for column in columns for slot in column.slots}
    return {level: row for row, level in enumerate(sorted(levels, reverse=True))}
