from itertools import permutations

import numpy as np
import pytest

from upick.engine.slotting.matching import choose, fill, place_nearest, shortages


def random_rules(seed):
    random = np.random.default_rng(seed)
    slots, kinds = random.integers(1, 7), random.integers(1, 6)
    allowed = random.random((kinds, slots)) < random.choice([0.3, 0.5, 0.7])
    return random, random.integers(kinds, size=random.integers(1, 9)), allowed


def placings(kinds, allowed, slot_order=None):
    """Every way to slot these items, those that give the first items the first slots first."""
    slots = range(allowed.shape[1]) if slot_order is None else slot_order
    return [list(each) for each in permutations(slots, len(kinds)) if allowed[kinds, list(each)].all()]


@pytest.mark.parametrize("first_seed", range(0, 600, 200))
def test_matching_agrees_with_brute_force(first_seed):
    for seed in range(first_seed, first_seed + 200):
        random, kinds, allowed = random_rules(seed)
        taken = []
        for item in range(len(kinds)):
            taken += [item] if placings(kinds[[*taken, item]], allowed) else []
        assert np.flatnonzero(choose(kinds, allowed)).tolist() == taken

        short = shortages(kinds, allowed)
        assert sum(items.sum() - slots.sum() for items, slots in short) == len(kinds) - len(taken)
        for items, slots in short:
            assert items.sum() > slots.sum()
            assert (allowed[kinds[items]].any(axis=0) == slots).all()

        kinds, slot_order = kinds[taken], random.permutation(allowed.shape[1])
        every = placings(kinds, allowed, slot_order)
        assert fill(kinds, allowed, slot_order).tolist() == every[0]

        current = random.permutation([*slot_order, -1])[: len(kinds)]
        nearest = place_nearest(kinds, allowed, current, slot_order)
        assert nearest.tolist() in every
        assert (nearest != current).sum() == min((each != current).sum() for each in every)
