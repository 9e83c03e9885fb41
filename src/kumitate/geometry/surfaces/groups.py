"""Array operations on labelled rows, so that thousands of patches are handled at once."""

import numpy as np

from kumitate.model.arrays import Bools, Floats, Indices, cross

# No usual axis is square to this direction.
ASKEW = (0.2677, 0.5381, 0.7993)


class Groups:
    """`rows` sorted by label. `of` gives each row's group, and `labels` each group's label."""

    def __init__(self, rows: Indices, labels: Indices) -> None:
        order = np.argsort(labels, kind="stable")
        labels, first = labels[order], np.ones(len(rows) + 1, bool)
        first[1:-1] = labels[1:] != labels[:-1]
        edges = np.flatnonzero(first)
        self.rows: Indices = rows[order]
        self.starts: Indices = edges[:-1]
        self.sizes: Indices = edges[1:] - self.starts
        self.of: Indices = np.arange(len(self.starts)).repeat(self.sizes)
        self.labels: Indices = labels[self.starts]

    def __len__(self) -> int:
        return len(self.starts)

    def only(self, chosen: Bools) -> "Groups":
        keep = chosen[self.of]
        return Groups(self.rows[keep], self.labels[self.of[keep]])

    def sum(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts)

    def max(self, values: Floats) -> Floats:
        return np.maximum.reduceat(values, self.starts)

    def min(self, values: Floats) -> Floats:
        return np.minimum.reduceat(values, self.starts)

    def products(self, columns: list[Floats]) -> Floats:
        """Each group's Gram matrix of the columns, which have shape (any, rows)."""
        gram = np.empty((len(self), len(columns), len(columns)))
        for i, first in enumerate(columns):
            for j, second in enumerate(columns[: i + 1]):
                gram[:, i, j] = gram[:, j, i] = self.sum(np.einsum("ij,ij->j", first, second))
        return gram


def connected(count: int, first: Indices, second: Indices) -> Indices:
    """Labels each node by the least node that the edges (first, second) join it to."""
    labels = np.arange(count)
    while len(first):
        labels[np.maximum(first, second)] = np.minimum(first, second)
        while not np.array_equal(jumped := labels[labels], labels):
            labels = jumped
        first, second = labels[first], labels[second]
        first, second = first[first != second], second[first != second]
    return labels


def alike(columns: Floats, gaps: Floats) -> Indices:
    """Labels rows so that in each column, those with one label have no gap wider than `gaps`."""
    labels = np.zeros(len(columns), np.intp)
    for values, gap in zip(columns.T, gaps, strict=True) if len(columns) > 1 else ():
        order = np.lexsort((values, labels))
        values, before = values[order], labels[order]
        labels[order[1:]] = (
            (values[1:] - values[:-1] > gap) | (before[1:] != before[:-1])
        ).cumsum()
    return labels


def dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("...j,...j->...", first, second))


def units(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.sqrt(dot(vectors, vectors)), 1e-300)[..., None])


def one_sense(axes: Floats) -> Floats:
    """The same sense for a line whichever way it was given."""
    return np.asarray(axes * np.where(axes @ ASKEW < 0, -1.0, 1.0)[:, None])


def frames_about(axes: Floats) -> Floats:
    """Rows u, v, w for each axis w: shape (k, 3, 3)."""
    across = units(cross(axes, np.eye(3)[np.abs(axes).argmin(axis=1)]))
    return np.stack([across, cross(axes, across), axes], axis=1)
