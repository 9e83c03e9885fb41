"""One operation of building, as the costs see it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from kumitate.model.arrays import Vector
from kumitate.model.hardware import Tool
from kumitate.planning.building.liaisons import Grip, Half, Liaison, Liaisons, Turned
from kumitate.planning.removal import Removal


@dataclass(eq=False)
class Joining:
    """`moved` goes onto `rest`, which makes the `liaisons` and gives the `whole`.

    `removals` undo it: those of its fasteners, and last that of `moved`. They are empty until the
    geometry has been asked. `cramped` counts the fasteners that leave little room for their tool.
    `turned`, `tools` and `heads` are as in `Liaisons.turning`.
    """

    graph: Liaisons
    moved: Half
    rest: Half
    whole: Half
    liaisons: list[Liaison]
    turned: list[Turned]
    tools: list[Tool]
    heads: frozenset[Vector]
    removals: tuple[Removal, ...] = ()
    cramped: int = 0

    @classmethod
    def of(cls, graph: Liaisons, moved: int, rest: int) -> Joining:
        one, other, whole = graph.half(moved), graph.half(rest), graph.half(moved | rest)
        made = whole.liaisons & ~one.liaisons & ~other.liaisons
        return cls(graph, one, other, whole, graph.among(made), *graph.turning(made))

    @property
    def fastened(self) -> bool:
        return bool(self.liaisons) and self.liaisons[0].grip == Grip.FIRM

    @property
    def coherent(self) -> bool:
        pieces = self.moved.pieces + self.rest.pieces
        return pieces <= self.whole.pieces + 1 and any(own.touches for own in self.liaisons)

    @cached_property
    def kind(self) -> tuple[object, ...]:
        """Equal for operations that are the same work."""
        graph, mask = self.graph, self.moved.mask
        shape = graph.problem.repeats[graph.leads[mask.bit_length() - 1]]
        sizes = {(own.size, own.length) for own, _ in self.turned}
        return mask.bit_count(), shape if self.moved.single else round(self.moved.bulk), sizes
