"""A motor, and which of what holds on to it turns with its output."""

from dataclasses import dataclass

import numpy as np

from kumitate.model.arrays import Bools, Floats
from kumitate.recognition.hardware.revolved import PARALLEL, Line

# In widths of the case, across the axis.
WIDEST_HORN, WIDEST_SHAFT = 0.53, 0.2
STEP = 1.12  # the next step of a boss is at least so much wider
END = 0.3  # of its length: a horn or an idler reaches so near an end


@dataclass(frozen=True, eq=False)
class Motor:
    """`line` points out of the output, which is all within `radius` above `front` on it.

    Below `rear`, an idler turns with it. `node` stands for the output, and `lead` for the case.
    """

    members: frozenset[int]
    lead: int
    line: Line
    radius: float
    front: float
    width: float
    shaft: bool
    bolted: bool
    servo: bool = False
    rear: float = -np.inf
    turning: frozenset[int] = frozenset()
    node: int = -1

    def on_output(self, points: Floats, margin: float) -> Bools:
        heights = self.line.heights(points)
        ends = (heights > self.front - margin) | (heights < self.rear + margin)
        return ends & (self.line.distances(points) < self.radius + margin)

    def node_at(self, part: int, line: Line, towards: Floats) -> int:
        """What a screw on this line takes hold of, coming from that point."""
        inner = (
            abs(line.axis @ self.line.axis) > PARALLEL
            and self.line.distances(line.point) < self.radius
        )
        # The line's origin is midway along the motor. Behind a servo's horn is the idler's place.
        reached = self.line.heights(towards) > 0 or self.rear > -np.inf or self.servo
        return self.node if part in self.turning or (inner and reached) else self.lead
