"""What speaks for two things being one link, and what for a joint between them.

A node is a part, by its number, or the turning side of a motor or a bearing.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

from kumitate.model.arrays import vector
from kumitate.model.hardware import Evidence
from kumitate.model.mates import UNLIMITED, Limits, Motion
from kumitate.recognition.hardware.revolved import Line

HintKind = Literal["revolute", "prismatic", "cylindrical", "spherical", "screw"]
Basis = Literal["user", "motor", "bearing", "guide", "rollers", "thread", "peg", "bolt", "section"]


class Rank(IntEnum):
    """Clues are heard in this order, and none overturns an earlier one."""

    DECLARED = 0
    WHOLE = 1  # the parts of one bought item, and a screw with its nut
    MOTOR = 2
    SCREWS = 3
    BEARING = 4
    BEARING_SEAT = 5
    UNDRAWN_SCREWS = 6
    SEAT = 7
    HOLES = 8
    ROLLERS = 9
    PIN = 10
    FIT = 11  # joints that nothing but their shape speaks for
    DRIVE = 12
    ONE_SCREW = 13
    TOUCH = 14
    NEAR = 15


@dataclass(frozen=True)
class Tie:
    """Within a rank, the greater `weight` comes first."""

    rank: Rank
    nodes: tuple[int, int]
    weight: float = 0.0


@dataclass(frozen=True, eq=False)
class Hint:
    """The second node may move on the first, about or along `line`.

    A slide's first node is its guide, and `travel` keeps the other on it. If the move turns out
    to be shorter than `least`, the hint gives way to `otherwise`. One that `needs_loop` is
    believed only where other joints call for it.
    """

    rank: Rank
    nodes: tuple[int, int]
    kind: HintKind
    line: Line
    basis: Basis
    evidence: Evidence
    weight: float = 0.0
    travel: Limits = UNLIMITED
    lead: float = 0.0
    least: float = 0.0
    otherwise: Hint | None = None
    needs_loop: bool = False

    @property
    def weak(self) -> bool:
        return self.rank >= Rank.FIT

    @property
    def motion(self) -> Motion:
        axis, point = vector(self.line.axis), vector(self.line.point)
        return Motion("slide" if self.kind == "prismatic" else "turn", axis, point, self.lead)


@dataclass(frozen=True, eq=False)
class Fastening:
    """A screw, or holes that line up, through these nodes."""

    rank: Rank
    line: Line
    nodes: tuple[int, ...]
