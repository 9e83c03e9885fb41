"""The spanning forest of some nodes, against SciPy's."""

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from kumitate.geometry.kernels.spanning import COLUMNS, spanned


@pytest.mark.parametrize("seed", range(8))
def test_forest_of_a_random_part_of_a_random_graph(seed):
    random, count = np.random.default_rng(seed), 70
    ends = random.permutation(np.argwhere(np.triu(random.random((count, count)) < 0.06, 1)))
    weights, figures = np.sort(random.random(len(ends))), random.normal(size=(count, COLUMNS))
    chosen, inside = random.random(count) < 0.6, bytearray(len(ends) // 8 + 1)
    members = np.packbits(chosen, bitorder="little").tobytes()
    trees, weight, whole = spanned(members, ends, weights, figures, inside)

    graph = np.zeros((count, count))
    graph[*ends.T] = weights
    graph = graph[chosen][:, chosen]
    assert trees == connected_components(graph)[0]
    assert weight == pytest.approx(minimum_spanning_tree(graph).sum())
    assert whole == pytest.approx([*figures[chosen, :2].sum(0), *figures[chosen, 2:].max(0)])
    bits = np.unpackbits(np.frombuffer(inside, np.uint8), count=len(ends), bitorder="little")
    assert bits.tolist() == chosen[ends].all(axis=1).tolist()


@pytest.mark.parametrize(("members", "trees", "weight"), [(0b0111, 1, 4.0), (0b1011, 2, 3.0)])
def test_an_edge_of_three_ends_needs_them_all_and_counts_twice(members, trees, weight):
    ends, weights = np.array([[0, 1, 2], [0, 1, -1]]), np.array([2.0, 3.0])
    found = spanned(bytes([members]), ends, weights, np.zeros((4, COLUMNS)), bytearray(1))
    assert found[:2] == (trees, weight)
