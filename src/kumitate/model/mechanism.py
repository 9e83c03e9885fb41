"""A mechanism: links, joints and their motion. Coordinates are the world's, at the solved pose.

Every joint value is zero at that pose. Values are millimetres and degrees.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

from kumitate.model.arrays import Floats
from kumitate.model.assembly import Assembly
from kumitate.model.hardware import Evidence
from kumitate.model.mates import COUPLING_MATES, UNLIMITED, Feature, Limits, Motion
from kumitate.model.notice import Notice
from kumitate.model.pose import Pose

PairKind: TypeAlias = Literal[
    "fixed", "revolute", "prismatic", "cylindrical", "planar", "spherical", "universal", "screw",
    "other",
]  # fmt: skip
IncidentKind: TypeAlias = Literal["limit", "collision", "unreachable"]


@dataclass(frozen=True)
class Reduction:
    """One step of constraint reduction: what a mate leaves alone, and with those before it."""

    mate: str
    own: tuple[Motion, ...]
    left: tuple[Motion, ...]


@dataclass(frozen=True)
class Pair:
    """Two parts with mates between them, and the motions that those mates alone leave."""

    parts: tuple[str, str]
    kind: PairKind
    motions: tuple[Motion, ...]
    reductions: tuple[Reduction, ...]
    inferred: bool = False


@dataclass(frozen=True)
class Link:
    """Parts that cannot move against each other. The first gives it its name."""

    name: str
    parts: tuple[str, ...]


@dataclass(frozen=True)
class Axis:
    """One variable of a joint. `stops` has the two parts that meet at each limit that was swept."""

    name: str
    motion: Motion
    limits: Limits = UNLIMITED
    stops: tuple[tuple[str, str] | None, tuple[str, str] | None] = (None, None)


@dataclass(frozen=True, eq=False)
class Joint:
    """The second of `links` moves on the first by its `axes`, one after another.

    `parts` are the two, one in each link, that carry it. `frame` has z along the motion.
    A joint that `closes_loop` is not in the tree from the base. One that is not `exact` cannot
    be told as a row of slides and turns: it has six axes, which its `mates` hold in check.
    One that was found in the shapes has `evidence`, and is `driven` if a motor turns it.
    """

    name: str
    links: tuple[str, str]
    parts: tuple[str, str]
    kind: PairKind
    frame: Pose
    axes: tuple[Axis, ...]
    mates: tuple[str, ...]
    closes_loop: bool = False
    exact: bool = True
    inferred: bool = False
    evidence: Evidence | None = None
    driven: bool = False


@dataclass(frozen=True)
class Coupling:
    """The value of the axis `follower` is `factor` times that of `leader`.

    In a differential, `others` has further axes that add to it, each with its factor.
    """

    name: str
    leader: str
    follower: str
    factor: float
    others: tuple[tuple[str, float], ...] = ()
    evidence: Evidence | None = None


@dataclass(frozen=True)
class Chain:
    """From the base to a link that carries no other: `kinds[i]` joins `parts[i]` to the next."""

    parts: tuple[str, ...]
    kinds: tuple[PairKind, ...]


@dataclass(frozen=True, eq=False)
class Mechanism:
    """`links` starts with the base. `joints` has the tree's first, parents before children.

    `loops` names the joints round each independent loop. `mobility` is the number of freedoms
    that the mechanism really has with its base held, whatever Grübler's count says.
    """

    assembly: Assembly
    pairs: tuple[Pair, ...]
    links: tuple[Link, ...]
    joints: tuple[Joint, ...]
    mobility: int
    couplings: tuple[Coupling, ...] = ()
    chains: tuple[Chain, ...] = ()
    loops: tuple[tuple[str, ...], ...] = ()
    notices: tuple[Notice, ...] = ()

    @cached_property
    def axes(self) -> tuple[Axis, ...]:
        return tuple(axis for joint in self.joints for axis in joint.axes)

    @cached_property
    def link_of(self) -> dict[str, int]:
        """The number of each part's link, by part id."""
        return {part: number for number, link in enumerate(self.links) for part in link.parts}

    @cached_property
    def meshing(self) -> set[frozenset[str]]:
        """The pairs of parts that are meant to run in each other: gears, racks and screws."""
        kinds = (*COUPLING_MATES, "screw")
        return {frozenset(mate.parts) for mate in self.assembly.mates if mate.kind in kinds}

    @cached_property
    def floating(self) -> tuple[Link, ...]:
        """The root of each group of links that no joint leads to from the base."""
        carried = {joint.links[1] for joint in self.joints if not joint.closes_loop}
        return tuple(link for link in self.links[1:] if link.name not in carried)


@dataclass(frozen=True, eq=False)
class Tooling:
    """`tip` lies on the part `tool`, with its axis up the shank. Paths are given in `frame`.

    Both are in the world at the solved pose; `frame` moves with the part `workpiece`.
    """

    tool: str
    tip: Feature
    workpiece: str
    frame: Pose


@dataclass(frozen=True, eq=False)
class Program:
    """A machine tool's moves. Each is on one of `lines`, and `ends` at one of `rows`.

    A row is the tool's tip and axis in the workpiece's frame. If the program is `by_axes`, it is
    X, Y, Z, A, B, C, and whether X, Y and Z are the tip's.
    """

    rows: Floats
    ends: tuple[int, ...]
    lines: tuple[int, ...]
    by_axes: bool = False


@dataclass(frozen=True)
class Incident:
    """Something wrong from row `first` to row `last` of the input, counted from 1.

    `subjects` holds the axis that passes a limit, or the ids of two parts that collide.
    `frames` says when it happens, which may be only on the way to the row `first`.
    """

    kind: IncidentKind
    subjects: tuple[str, ...]
    first: int
    last: int
    frames: range
    message: str


@dataclass(frozen=True, eq=False)
class Simulation:
    """`frames` (n, axes) holds joint values: the input's rows, and enough between them to follow.

    `rows` gives the frame of each row of the input. `trace` (n, 3) is the tool tip in the
    workpiece's frame, where there is a tool.
    """

    mechanism: Mechanism
    frames: Floats
    rows: tuple[int, ...]
    incidents: tuple[Incident, ...] = ()
    tooling: Tooling | None = None
    trace: Floats | None = None
    notices: tuple[Notice, ...] = ()
    files: tuple[str, ...] = ()  # the tables that were read for it
    lines: tuple[int, ...] = ()  # of a program, on which each row's move is

    @property
    def values(self) -> dict[str, Floats]:
        """Each axis's value at each row of the input."""
        table = self.frames[list(self.rows)]
        return {axis.name: table[:, n] for n, axis in enumerate(self.mechanism.axes)}
