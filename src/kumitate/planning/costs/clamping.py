"""A clamp or a clip goes on after what it holds down."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

from kumitate.model.arrays import heading, opposite
from kumitate.planning.building.liaisons import SMALL, Liaison, Liaisons
from kumitate.planning.costs.base import Cost, Times

if TYPE_CHECKING:
    from kumitate.planning.building.joining import Joining


class Clamping(Cost):
    usual: ClassVar[Times] = {"under a clamp": 60.0}  # slackening it again to let the part in

    def __init__(self, times: Times, graph: Liaisons) -> None:
        super().__init__(times, graph)
        self._clamps = dict(_clamped(graph))

    def joining(self, joining: Joining) -> float:
        missing, early = ~joining.whole.mask, 0
        for liaison in filter(self._clamps.__contains__, joining.liaisons):
            early += bool(self._clamps[liaison] & missing)
        return self.times["under a clamp"] * early


def _clamped(graph: Liaisons) -> Iterator[tuple[Liaison, int]]:
    """Where a screw draws a small part towards a much larger one that it does not pass through."""
    scene = graph.scene
    for liaison in graph.all:
        heads = (own.axis for own, _ in liaison.turned if own.axis and own.role != "nut")
        if (head := next(heads, None)) is None:
            continue
        row, way = graph.smallest(liaison), heading(opposite(head))
        clamp, held = graph.leads[row], 0
        for other in scene.in_path(scene.bounds[clamp], way, graph.play):
            bit = graph.bit.get(other, 0) & ~liaison.mask
            larger = bit and graph.bulk[row] < SMALL * graph.problem.bulk[other]
            held |= bit if larger and scene.pair(clamp, other).hits(way, graph.play) else 0
        if held:
            yield liaison, held
