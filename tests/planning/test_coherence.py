"""What a split leaves in mid-air, against SciPy's connected components."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from kumitate.geometry.scene import Scene
from kumitate.planning.blocking.coherence import is_coherent, orphans


@pytest.mark.parametrize("seed", range(10))
def test_each_part_of_a_random_graph(seed):
    random, count = np.random.default_rng(seed), 30
    touching = np.triu(random.random((count, count)) < 0.05, 1)
    touching[[random.integers(part) for part in range(1, count)], range(1, count)] = True
    touching |= touching.T
    scene = SimpleNamespace(neighbours=[set(np.flatnonzero(row).tolist()) for row in touching])
    scene.clumps = lambda parts: Scene.clumps(scene, parts)
    present = frozenset(range(count))
    for part in range(1, count):
        rest = np.array(sorted(present - {part}))
        pieces, labels = connected_components(touching[rest][:, rest])
        assert is_coherent(scene, {part}, present) == (pieces == 1)
        if pieces == 1 or (labels == labels[0]).sum() > count / 2:
            assert orphans(scene, {part}, present, 0) == set(rest[labels != labels[0]].tolist())
