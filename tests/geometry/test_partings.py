"""The groups that can slide off, against a trial of every subset."""

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from kumitate.geometry.kernels.partings import BLOCKERS, STATE, TOUCHING, partings

COUNT = 7


def found_for(touching, blocks, target, first):
    """With the parts numbered from `first`."""
    words = np.zeros((BLOCKERS + 2, first + COUNT), np.uint64)
    words[STATE, 0] = (1 << COUNT) - 1 << first
    for row, table in ((TOUCHING, touching), (BLOCKERS, blocks), (BLOCKERS + 1, blocks.T)):
        words[row, first:] = [int(bits) << first for bits in table @ (1 << np.arange(COUNT))]
    out = np.zeros((40, 2), np.uint64)
    count, _ = partings(words.view(np.intp), first + target, out.view(np.intp))
    return {half >> first: way for half, way in out[:count].tolist()}


@pytest.mark.parametrize("seed", range(30))
def test_each_group_is_free_and_coherent_and_the_targets_least_is_among_them(seed):
    random = np.random.default_rng(seed)
    touching = np.triu(random.random((COUNT, COUNT)) < 0.4, 1) | np.eye(COUNT, k=1, dtype=bool)
    touching, blocks = touching | touching.T, random.random((COUNT, COUNT)) < 0.12
    sets = {half: half >> np.arange(COUNT) & 1 > 0 for half in range(1, (1 << COUNT) - 1)}

    def coherent(half):
        sides = sets[half], ~sets[half]
        return all(connected_components(touching[own][:, own])[0] == 1 for own in sides)

    found = found_for(touching, blocks, 0, 0)
    for way, table in enumerate((blocks, blocks.T)):
        free = [half for half, own in sets.items() if not table[own][:, ~own].any()]
        assert all(half in free and coherent(half) for half in found if found[half] == way)
        least = min((half for half in free if half & 1), key=int.bit_count, default=None)
        assert least is None or (least in found) == coherent(least)
    assert found_for(touching, blocks, 0, 64 - COUNT) == found
