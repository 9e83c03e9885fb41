"""Array operations on labelled rows, so that thousands of patches are handled at once."""

import numpy as np

from kumitate.model.arrays import Bools, Floats, Indices

# No usual axis is square to this direction.
ASKEW = (0.2677, 0.5381, 0.7993)


class Groups:
    """`rows` sorted by label. `of` gives each row's group, and `labels` each group's label."""

    def __init__(self, rows: Indices, labels: Indices) -> None:
        order = np.argsort(labels, kind="stable")
        self.rows: Indices = rows[order]
        first = np.diff(labels[order], prepend=-1) != 0
        self.starts: Indices = np.flatnonzero(first)
        self.of: Indices = np.cumsum(first) - 1
        self.labels: Indices = labels[order][self.starts]
        self.sizes: Indices = np.diff(self.starts, append=len(rows))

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
        """Each group's Gram matrix of the columns, which have shape (rows, any)."""
        gram = np.empty((len(self), len(columns), len(columns)))
        for i, first in enumerate(columns):
            for j, second in enumerate(columns[: i + 1]):
                gram[:, i, j] = gram[:, j, i] = self.sum(np.einsum("ij,ij->i", first, second))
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
    for values, gap in zip(columns.T, gaps, strict=True):
        order = np.lexsort((values, labels))
        parted = (np.diff(values[order]) > gap) | (np.diff(labels[order]) != 0)
        labels[order] = np.concatenate([[0], np.cumsum(parted)])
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
    across = units(np.cross(axes, np.eye(3)[np.abs(axes).argmin(axis=1)]))
    return np.stack([across, np.cross(axes, across), axes], axis=1)
