"""Work that other parts hide, or leave no room for: so the frame comes before its covers."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, reduce
from itertools import product
from operator import or_
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from kumitate.geometry.kernels.passing import tracing
from kumitate.planning.costs.base import WAYS_UP, Cost, Times
from kumitate.planning.costs.crowding import RESTING, work_of

if TYPE_CHECKING:
    from kumitate.planning.building.joining import Joining
    from kumitate.planning.building.liaisons import Liaison, Liaisons

# Towards the faces and the corners of a cube, a little askew so that no ray runs along a face.
_LOOKS = np.array([*np.eye(3), *-np.eye(3), *product((-0.58, 0.58), repeat=3)])
_LOOKS += [0.03, 0.02, 0.01]


class Sight(Cost):
    usual: ClassVar[Times] = {
        "unseen": 8.0,  # a screw's worth of work that is hidden from every side
        "cramped": 15.0,  # a fastener with little room for its tool
    }

    def __init__(self, times: Times, graph: Liaisons) -> None:
        super().__init__(times, graph)
        works = {own: work_of(own, graph) for own in graph.all if own.places}
        liaisons = [own for own, work in works.items() if work > RESTING]
        self._lines = {
            liaison: (works[liaison] / len(_LOOKS), [own & ~liaison.mask for own in hiders])
            for liaison, hiders in zip(liaisons, _hiders(graph, liaisons), strict=True)
        }
        self._hiders = {own: reduce(or_, lines) for own, (_, lines) in self._lines.items()}
        self._hidden = cache(self._hidden_work)

    def joining(self, joining: Joining) -> float:
        hidden, there = 0.0, joining.whole.mask
        for liaison in joining.liaisons:
            if hiders := self._hiders.get(liaison, 0) & there:
                hidden += self._hidden(liaison, hiders)
        return self.times["unseen"] * hidden

    def _hidden_work(self, liaison: Liaison, hiders: int) -> float:
        share, lines = self._lines[liaison]
        return share * len([1 for line in lines if line & hiders])

    def lying(self, joining: Joining) -> Sequence[float]:
        return (self.times["cramped"] * joining.cramped,) * WAYS_UP


def _hiders(graph: Liaisons, liaisons: list[Liaison]) -> list[list[int]]:
    """For each liaison and each line of sight from it, the elements that stand on that line."""
    if not liaisons:
        return []
    scene = graph.scene
    starts = np.repeat([liaison.places[-1] for liaison in liaisons], len(_LOOKS), axis=0)
    ends = starts + np.tile(_LOOKS, (len(liaisons), 1)) * scene.assembly.size
    masks = [0] * len(starts)
    for row, part in enumerate(graph.leads):
        hit = np.isfinite(tracing.rays(scene.bodies[part], starts, ends)[:, 0])
        for ray in np.flatnonzero(hit).tolist():
            masks[ray] |= 1 << row
    return [masks[start : start + len(_LOOKS)] for start in range(0, len(masks), len(_LOOKS))]
