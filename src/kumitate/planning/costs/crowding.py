"""Work is easiest on the bare parts: an insert goes into its lid before the lid has company."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, ClassVar

from kumitate.planning.building.liaisons import Grip, Liaison
from kumitate.planning.costs.base import Cost, Times

if TYPE_CHECKING:
    from kumitate.planning.building.joining import Joining
    from kumitate.planning.building.liaisons import Liaisons

# How much work a liaison is, against one screw.
SEATED, FIDDLY, FITTED = 4.0, 3.0, 1.0
RESTING = 0.2  # for each side on which the parts must meet
FRAME, SLENDER = 2.0, 4.0  # a joint of two members that are so many times as long as wide
PIVOT = 0.4  # one screw, and nothing that keeps the parts from turning about it


def work_of(liaison: Liaison, graph: Liaisons) -> float:
    """Further screws at one place add less. A screw's own contacts are no work."""
    if len(liaison.turned) == 1 and liaison.stops.bit_count() < 2 and len(liaison.ends) == 2:
        return SEATED if liaison.seated else PIVOT
    if liaison.seated or liaison.turned:
        return SEATED * liaison.seated + math.sqrt(len(liaison.turned))
    if any(graph.problem.hardware[graph.leads[end]].driven for end in liaison.ends):
        return 0.0
    members = [graph.sides_of(end) for end in liaison.ends]
    if liaison.touches and all(long > SLENDER * wide for long, wide, _ in members):
        return FRAME  # however it is fastened, which may not be drawn
    if liaison.grip == Grip.RESTING:
        return RESTING * liaison.stops.bit_count()
    return FIDDLY if liaison.grip == Grip.SNUG else FITTED


class Crowding(Cost):
    usual: ClassVar[Times] = {"crowding": 4.0}  # each doubling of the bulk that is handled

    def __init__(self, times: Times, graph: Liaisons) -> None:
        super().__init__(times, graph)
        self._own = {
            liaison: (work_of(liaison, graph), graph.half(liaison.mask).spread or 1.0)
            for liaison in graph.all
        }

    def joining(self, joining: Joining) -> float:
        bulk, total = joining.whole.spread or 1.0, 0.0
        for work, bare in map(self._own.__getitem__, joining.liaisons):
            total += work * math.log2(bulk / bare)
        return self.times["crowding"] * total
