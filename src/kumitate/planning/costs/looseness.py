"""Halves that nothing holds together, and parts that wait for their screws."""

from __future__ import annotations

from operator import attrgetter
from typing import TYPE_CHECKING, ClassVar

from kumitate.planning.costs.base import Cost, Times

if TYPE_CHECKING:
    from kumitate.planning.building.joining import Joining
    from kumitate.planning.building.liaisons import Liaisons

_TOUCHES = attrgetter("touches")


class Looseness(Cost):
    usual: ClassVar[Times] = {
        "carry loose": 25.0,  # each loose part of a subassembly that is picked up
        "leave loose": 2.0,  # each loose part on the bench, at each further operation
        "turn loose": 20.0,
        "unfastened": 25.0,  # a part that is placed before it can be screwed on
        "clear": 5.0,  # one that is drawn a little clear of its seat
        "apart": 60.0,  # each piece that is nowhere near the rest
    }

    def __init__(self, times: Times, graph: Liaisons) -> None:
        super().__init__(times, graph)
        self._screwed_on = {1 << graph.smallest(own) for own in graph.all if own.turned}

    def joining(self, joining: Joining) -> float:
        moved, rest, times = joining.moved, joining.rest, self.times
        total = times["apart"] * (moved.pieces + rest.pieces - 2)
        if not any(map(_TOUCHES, joining.liaisons)):
            total += times["clear" if any(own.stops for own in joining.liaisons) else "apart"]
        if moved.mask in self._screwed_on and not joining.fastened:
            total += times["unfastened"]
        return (
            total + times["carry loose"] * moved.looseness + times["leave loose"] * rest.looseness
        )

    def turning(self, joining: Joining) -> float:
        return self.times["turn loose"] * joining.rest.looseness
