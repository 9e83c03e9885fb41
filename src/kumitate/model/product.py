"""What a person sees in an assembly: hardware, connections, units, repeats and names."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, Literal, TypeAlias

import numpy as np

from kumitate.model.arrays import Vector, vector
from kumitate.model.pose import Pose
from kumitate.model.stored import ALWAYS, MICRONS, TENTH_MICRONS

if TYPE_CHECKING:
    from kumitate.model.assembly import Assembly

Role: TypeAlias = Literal[
    "part", "screw", "bolt", "stud", "nut", "cap", "washer", "pin", "insert", "retaining-ring",
    "o-ring", "belt", "spring", "bearing", "motor",
]  # fmt: skip
ToolKind: TypeAlias = Literal[
    "hex-key", "torx", "phillips", "flat", "screwdriver", "spanner", "pliers", "punch", "other"
]
ConnectionKind: TypeAlias = Literal["screwed", "bolted", "heat-set", "pinned", "retained"]
SHANKED = frozenset({"screw", "bolt", "stud", "pin", "insert"})


@dataclass(frozen=True)
class Evidence:
    """Why a finding is believed. Sources are listed strongest first; `reason` is an English clause.

    `confidence` is a rank that follows from the source, not a measured probability.
    """

    source: Literal["declared", "name-and-geometry", "geometry", "name", "default"]
    confidence: Literal["certain", "high", "medium", "low"]
    reason: str


@dataclass(frozen=True)
class Tool:
    """`size` is across flats, in mm. `text` holds the user's own words, where they gave any."""

    kind: ToolKind
    size: float | None = None
    text: str = ""


@dataclass(frozen=True)
class Hardware:
    """What a part was recognised or declared to be. Coordinates are the world's.

    `axis` points out of the head, and `point` is the centre of the head's top face (for a
    part with no head, of an end face). `size` is a designation such as "M4".
    """

    role: Role
    point: Vector | None = None
    axis: Vector | None = None
    size: str = ""
    length: float | None = field(default=None, metadata=MICRONS)
    drive: str = ""
    tool: Tool | None = None
    flexible: bool = False
    evidence: Evidence | None = None

    @property
    def driven(self) -> bool:
        """Whether it is the half of a threaded pair that gets turned."""
        return self.role in ("screw", "bolt", "nut", "cap")

    def moved(self, shift: Pose) -> Hardware:
        point = self.point and vector(shift.place(self.point))
        return replace(self, point=point, axis=self.axis and vector(shift.turn(self.axis)))


@dataclass(frozen=True)
class Thread:
    """A threaded pair on the line through `point` along `axis`, in world coordinates.

    `depth` is radial: how far the male crests reach past the female ones (0 for plain
    cylinders that fit). `span` is the engaged stretch, measured from `point` along `axis`.
    """

    LEADING: ClassVar = ("male", "female", "point", "axis", "span", "depth")

    male: str
    female: str
    point: Vector
    axis: Vector
    diameter: float = field(metadata=TENTH_MICRONS)
    pitch: float = field(metadata=TENTH_MICRONS)
    span: tuple[float, float]
    depth: float = field(default=0.0, metadata=ALWAYS | TENTH_MICRONS)
    left_handed: bool = field(default=False, metadata=ALWAYS)

    def moved(self, shift: Pose) -> Thread:
        point, axis = vector(shift.place(self.point)), vector(shift.turn(self.axis))
        return replace(self, point=point, axis=axis)


@dataclass(frozen=True)
class Connection:
    """Yamada's relation: the fastener (P-part), what it engages (N-part) and what it clamps.

    `thread` is None for a pin, an insert or a retaining ring. A screw is "bolted" if it engages
    a nut. `kind` and `evidence` are None where a file or a program did not give them.
    """

    fastener: str
    engaged: str
    clamped: tuple[str, ...] = field(default=(), metadata=ALWAYS)
    thread: Thread | None = None
    kind: ConnectionKind | None = None
    evidence: Evidence | None = None

    @property
    def rigid(self) -> tuple[str, ...]:
        """The parts that it makes one body. What a pin or a ring holds may still turn."""
        return self.engaged, self.fastener, *(self.clamped if self.thread else ())


@dataclass(frozen=True)
class Unit:
    """Parts that are bought as one thing."""

    parts: tuple[str, ...]
    role: Role
    evidence: Evidence | None = None


@dataclass(frozen=True)
class Name:
    """What a person would call a part, in no language yet. Parts with equal names are alike.

    `own` is the file's text, tidied, which `speaks` if it tells a reader what the part is.
    `noun` is a role, or the form "long" or "flat", to say with it or for it. `variant` (such as
    "small" or "countersunk") and `note` set it apart from its namesakes.
    """

    own: str = ""
    noun: str = "part"
    size: str = ""
    length: float | None = None
    variant: str = ""
    note: str = ""
    speaks: bool = True


@dataclass(frozen=True)
class Host:
    """A part that another sits on, or `inside`."""

    part: str
    inside: bool


@dataclass(frozen=True, eq=False)
class Product:
    """Parts go by id. A thread's axis is the way that its fastener comes off.

    `repeats` gives for each part the first that has its shape, and `twins` are the same solid
    drawn twice in one place. `groups` has the names of the CAD tree's subassemblies, and `hosts`
    come likeliest first.
    """

    assembly: Assembly
    hardware: Mapping[str, Hardware] = field(default_factory=dict)
    connections: tuple[Connection, ...] = ()
    units: tuple[Unit, ...] = ()
    repeats: Mapping[str, str] = field(default_factory=dict)
    twins: tuple[tuple[str, str], ...] = ()
    up: Vector = (0.0, 0.0, 1.0)
    up_evidence: Evidence | None = None
    names: Mapping[str, Name] = field(default_factory=dict)
    groups: Mapping[frozenset[str], str] = field(default_factory=dict)
    hosts: Mapping[str, tuple[Host, ...]] = field(default_factory=dict)

    def role(self, part: str) -> Role:
        return self.hardware[part].role if part in self.hardware else "part"

    @cached_property
    def sides(self) -> Mapping[str, tuple[float, ...]]:
        """Of each part's box in its own frame, longest first."""
        sides = {
            shape: tuple(sorted(np.ptp(shape.mesh.bounds, axis=0).tolist(), reverse=True))
            for shape in {part.shape for part in self.assembly.parts if part.shape}
        }
        return {p.id: sides[p.shape] if p.shape else (0.0, 0.0, 0.0) for p in self.assembly.parts}

    def without(self, removed: Collection[str]) -> Product:
        """What is left once these parts are off. Names and hosts stay those of the whole."""
        gone = set(removed)
        parts = tuple(part for part in self.assembly.parts if part.id not in gone)
        return replace(
            self,
            assembly=replace(self.assembly, parts=parts),
            hardware={name: item for name, item in self.hardware.items() if name not in gone},
            connections=tuple(
                replace(c, clamped=tuple(name for name in c.clamped if name not in gone))
                for c in self.connections
                if gone.isdisjoint((c.fastener, c.engaged))
            ),
            twins=tuple(pair for pair in self.twins if gone.isdisjoint(pair)),
        )

    def rearranged(self, shifts: Mapping[str, Pose]) -> Product:
        """Just these parts, each displaced as given."""
        left = self.without(self.assembly.by_id.keys() - shifts.keys())
        parts = tuple(replace(p, pose=shifts[p.id] @ p.pose) for p in left.assembly.parts)
        return replace(
            left,
            assembly=replace(left.assembly, parts=parts),
            hardware={name: item.moved(shifts[name]) for name, item in left.hardware.items()},
            connections=tuple(
                replace(c, thread=c.thread and c.thread.moved(shifts[c.fastener]))
                for c in left.connections
            ),
        )
