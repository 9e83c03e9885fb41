"""The graph of bodies and the twists that their mates allow, at one pose."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kumitate.mating.equations import Reading
from kumitate.mating.screws import Gauge, split_space
from kumitate.model.arrays import Bools, Floats, Indices


class Clusters:
    """Disjoint sets of parts. Each goes by its lowest number."""

    def __init__(self, labels: Iterable[int]) -> None:
        self._parent = list(labels)

    @classmethod
    def grounded(cls, fixed: Bools) -> Clusters:
        """The fixed parts as one cluster, and every other part alone."""
        return cls(np.where(fixed, np.argmax(fixed), np.arange(len(fixed))).tolist())

    def find(self, part: int) -> int:
        while self._parent[part] != part:
            self._parent[part] = self._parent[self._parent[part]]
            part = self._parent[part]
        return part

    def join(self, one: int, other: int) -> bool:
        """False if they were together already."""
        low, high = sorted((self.find(one), self.find(other)))
        self._parent[high] = low
        return low != high

    @property
    def labels(self) -> Indices:
        return np.array([self.find(part) for part in range(len(self._parent))], dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Edge:
    """All the conditions between two bodies, and the `twists` they leave, in `reading.gauge`."""

    ends: tuple[int, int]
    reading: Reading
    twists: Floats

    def other(self, body: int) -> int:
        return self.ends[0] + self.ends[1] - body


def edges_of(reading: Reading, bodies: Indices) -> list[Edge]:
    """`bodies` labels the body of each part."""
    grouped = reading.equations.rows_by_pair(bodies).items()
    pairs = [(ends, reading[rows]) for ends, rows in grouped if ends[0] != ends[1]]
    return [Edge(ends, own, own.twists()) for ends, own in pairs]


class Network:
    """Bodies joined by edges, with a spanning forest that starts from `ground`.

    `parents` gives each body but the roots its edge towards the root, nearest bodies first.
    """

    def __init__(self, edges: list[Edge], bodies: Iterable[int], ground: int, gauge: Gauge) -> None:
        self.edges, self.ground, self.gauge = edges, ground, gauge
        self.touching: dict[int, list[int]] = {body: [] for body in sorted({ground, *bodies})}
        for number, edge in enumerate(edges):
            for end in edge.ends:
                self.touching[end].append(number)
        self.parents: dict[int, int] = {}
        self.root_of: dict[int, int] = {}
        for root in (ground, *self.touching):
            if root not in self.root_of:
                self._grow(root)

    def _grow(self, root: int) -> None:
        self.root_of[root] = root
        queue = deque([root])
        while queue:
            body = queue.popleft()
            for number in self.touching[body]:
                if (child := self.edges[number].other(body)) not in self.root_of:
                    self.root_of[child], self.parents[child] = root, number
                    queue.append(child)

    @cached_property
    def loops(self) -> Floats:
        """A row for each independent loop: 1 or -1 for an edge by the way it is passed, else 0."""
        chords = sorted(set(range(len(self.edges))) - set(self.parents.values()))
        loops = np.zeros((len(chords), len(self.edges)))
        for loop, chord in zip(loops, chords, strict=True):
            loop[chord] = -1
            for body, sign in zip(self.edges[chord].ends, (-1, 1), strict=True):
                while body in self.parents:
                    edge = self.edges[self.parents[body]]
                    loop[self.parents[body]] += sign if body == edge.ends[1] else -sign
                    body = edge.other(body)
        return loops

    def shared(self, twists: Floats, edge: Edge) -> Floats:
        """An edge's twists as orthonormal rows in the network's gauge."""
        if not len(twists):
            return twists
        return np.asarray(np.linalg.qr(self.gauge.adopt(twists, edge.reading.gauge).T)[0].T)

    @cached_property
    def _columns(self) -> tuple[Floats, Indices]:
        """Every edge's twists, and the edge of each."""
        twists = [self.shared(edge.twists, edge) for edge in self.edges]
        owners = np.repeat(np.arange(len(twists)), [len(own) for own in twists] or 0)
        return np.vstack([np.zeros((0, 6)), *twists]), owners

    @cached_property
    def closure(self) -> Floats:
        """Six rows to a loop, a column to each edge's twist: the rates round a loop sum to zero."""
        twists, owners = self._columns
        product = self.loops[:, None, owners] * twists.T
        return np.asarray(product.reshape(6 * len(self.loops), len(owners)))

    @cached_property
    def noise(self) -> float:
        return max((edge.reading.noise for edge in self.edges), default=0.0)

    def motions(self) -> Floats:
        """A basis of the instantaneous motions with the roots held, shape (m, bodies, 6).

        Bodies are in the order of `touching`.
        """
        twists, owners = self._columns
        tied = self.closure.any(axis=0)
        closing = split_space(self.closure[:, tied], self.noise)[1]
        rates = np.zeros((len(closing) + int((~tied).sum()), len(twists)))
        rates[: len(closing), tied] = closing
        rates[np.arange(len(closing), len(rates)), np.flatnonzero(~tied)] = 1.0
        place = {body: number for number, body in enumerate(self.touching)}
        motions = np.zeros((len(rates), len(place), 6))
        for body, number in self.parents.items():
            edge, own = self.edges[number], owners == number
            relative = rates[:, own] @ twists[own] * (1 if body == edge.ends[1] else -1)
            motions[:, place[body]] = motions[:, place[edge.other(body)]] + relative
        return motions
