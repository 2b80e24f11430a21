"""Give items slots that they may have: a matching, kept as a flow from kinds of item to groups of slot.

An item is a place in `kinds`, and may stand in a slot if `allowed[kinds[item], slot]`.
"""

import numpy as np

from upick.engine.arrays import Flags, Ints

NOWHERE = -1
_FAR = 1 << 30


def group_rows(flags: Flags) -> tuple[Ints, Flags]:
    """Which of the different rows each row is, and those rows."""
    numbers: dict[bytes, int] = {}
    groups = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in flags], np.int64)
    return groups, flags[np.unique(groups, return_index=True)[1]]


def choose(kinds: Ints, allowed: Flags) -> Flags:
    """Take the items in turn, and pass over any that cannot have a slot together with those taken.

    No other choice slots more items, or better ranked ones: the sets that fit are a matroid.
    """
    flow, full, chosen = _Flow(allowed), set[int](), np.zeros(len(kinds), np.bool_)
    for item, kind in enumerate(kinds.tolist()):
        if kind not in full and flow.add(kind):
            chosen[item] = True
        else:
            full.add(kind)
    return chosen


def shortages(kinds: Ints, allowed: Flags) -> list[tuple[Flags, Flags]]:
    """Sets of items that outnumber the slots open to them, each with those slots."""
    flow, found, short = _Flow(allowed), list[tuple[Flags, Flags]](), np.zeros(len(allowed), np.bool_)
    for kind in kinds.tolist():
        short[kind] = short[kind] or not flow.add(kind)
    while short.any():
        rivals, before = np.arange(len(allowed)) == short.argmax(), 0
        while before < (before := int(rivals.sum())):
            wanted = flow.allowed[rivals].any(axis=0)
            rivals |= (flow.counts[:, wanted] > 0).any(axis=1) | (short & flow.allowed[:, wanted].any(axis=1))
        found.append((rivals[kinds], allowed[rivals].any(axis=0)))
        short &= ~rivals
    return found


def fill(kinds: Ints, allowed: Flags, slot_order: Ints) -> Ints:
    """Give each item in turn the first slot of `slot_order` that leaves room for all the later items."""
    flow, slots = _Flow(allowed[:, slot_order]), np.empty(len(kinds), np.int64)
    flow.add_all(kinds)
    turns = [[_FAR, *np.flatnonzero(flow.groups == group)[::-1]] for group in range(len(flow.spare))]
    next_turns = np.array([turn[-1] for turn in turns], np.int64)
    for item, kind in enumerate(kinds.tolist()):
        group = flow.settle(kind, next_turns)
        slots[item], next_turns[group] = slot_order[turns[group].pop()], turns[group][-1]
    return slots


def place_nearest(kinds: Ints, allowed: Flags, current: Ints, slot_order: Ints) -> Ints:
    """A slot for each item, with as few as can be away from their `current` one.

    Where some must make way, the last ones do. Those that move fill the free slots in `slot_order`.
    """
    flow, stays = _Flow(allowed), (current >= 0) & allowed[kinds, current]
    flow.start_with(kinds[stays], current[stays])
    flow.add_all(kinds[~stays])
    for item in np.flatnonzero(stays):
        place = kinds[item], flow.groups[current[item]]
        flow.counts[place] -= 1
        stays[item] = flow.counts[place] >= 0
    slots = current.copy()
    slots[~stays] = fill(kinds[~stays], allowed, slot_order[~np.isin(slot_order, current[stays])])
    return slots


class _Flow:
    """`counts[kind, group]` items stand in a group of slots that take the same kinds, with `spare` ones left.

    Items are added along cheapest paths, so as few as possible of the `residents` are put out of their group.
    """

    def __init__(self, allowed: Flags) -> None:
        self.groups, takes = group_rows(allowed.T)
        self.allowed = np.ascontiguousarray(takes.T)
        self.spare = np.bincount(self.groups)
        self.counts, self.residents = np.zeros((2, *self.allowed.shape), np.int16)
        # Using the choosiest slots first seldom leaves anything to put right.
        self._takers = self.allowed.sum(axis=0)

    def start_with(self, kinds: Ints, slots: Ints) -> None:
        np.add.at(self.residents, (kinds, self.groups[slots]), 1)
        self.counts += self.residents
        self.spare -= self.residents.sum(axis=0)

    def add_all(self, kinds: Ints) -> None:
        if not all(map(self.add, kinds.tolist())):
            raise ValueError("These items do not fit into the slots together.")

    def add(self, kind: int) -> bool:
        """Find room for one more item, if there is any."""
        if (direct := np.flatnonzero(self.allowed[kind] & (self.spare > 0))).size:
            group = int(direct[self._takers[direct].argmin()])
        else:
            _, leavers, targets = self._ways_to_make_room()
            if targets[kind] == NOWHERE:
                return False
            group = int(targets[kind])
            self._make_room(group, leavers, targets)
        self._put(kind, group, 1)
        return True

    def settle(self, kind: int, turns: Ints) -> int:
        """Take an item and a slot out for good: one of the group with the first turn that can spare it."""
        turns = np.where(self.allowed[kind], turns, _FAR)
        group = int(turns.argmin())
        self._put(kind, group if self.counts[kind, group] else int(self.counts[kind].argmax()), -1)
        if not self.spare[group]:
            costs, leavers, targets = self._ways_to_make_room(group)
            group = int(np.where(costs < _FAR, turns, _FAR).argmin())
            self._make_room(group, leavers, targets)
        self.spare[group] -= 1
        return group

    def _put(self, kind: int, group: int, count: int) -> None:
        self.counts[kind, group] += count
        self.spare[group] -= count

    def _make_room(self, group: int, leavers: Ints, targets: Ints) -> None:
        while (kind := int(leavers[group])) != NOWHERE:
            self._put(kind, group, -1)
            group = int(targets[kind])
            self._put(kind, group, 1)

    def _ways_to_make_room(self, until: int | None = None) -> tuple[Ints, Ints, Ints]:
        """By group, the residents that a free slot costs and the kind that leaves; by kind, where it goes.

        This is Bellman and Ford's method, backwards from the spare slots. Any way into `until` ends it.
        """
        costs, kind_costs = np.where(self.spare > 0, 0, _FAR), np.full(len(self.allowed), _FAR)
        leavers, targets = np.full(len(costs), NOWHERE), np.full(len(kind_costs), NOWHERE)
        groups = np.flatnonzero(self.spare)
        while groups.size and (until is None or costs[until] == _FAR):
            returns = self.counts[:, groups] < self.residents[:, groups]
            entering = np.where(self.allowed[:, groups], costs[groups] - returns, _FAR)
            if not (kinds := _improve(kind_costs, targets, entering, groups)).size:
                break
            evicts = self.counts[kinds] <= self.residents[kinds]
            leaving = np.where(self.counts[kinds] > 0, kind_costs[kinds, None] + evicts, _FAR)
            groups = _improve(costs, leavers, leaving.T, kinds)
        return costs, leavers, targets


def _improve(costs: Ints, ways: Ints, offers: Ints, via: Ints) -> Ints:
    """Take each row's least offer where it lowers the cost, and return those rows."""
    better = np.flatnonzero(offers.min(axis=1) < costs)
    costs[better], ways[better] = offers[better].min(axis=1), via[offers[better].argmin(axis=1)]
    return better
