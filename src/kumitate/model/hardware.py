"""Hardware, and the connections that it makes between parts."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, TypeAlias

from kumitate.model.arrays import Vector, vector
from kumitate.model.pose import Pose
from kumitate.model.stored import ALWAYS, MICRONS, TENTH_MICRONS

Role: TypeAlias = Literal[
    "part", "screw", "bolt", "stud", "nut", "cap", "washer", "pin", "insert", "retaining-ring",
    "o-ring", "belt", "spring", "bearing", "motor", "standoff", "key", "magnet",
]  # fmt: skip
ToolKind: TypeAlias = Literal[
    "hex-key", "torx", "phillips", "flat", "screwdriver", "spanner", "pliers", "punch", "other"
]
ConnectionKind: TypeAlias = Literal[
    "screwed", "bolted", "heat-set", "pinned", "retained", "captive", "pressed", "snapped",
    "clamped", "keyed", "magnetic", "glued", "bearing", "sliding", "driven", "touching",
]  # fmt: skip
FlawKind: TypeAlias = Literal[
    "screw-short", "screw-bottoms", "little-engagement", "thread-mismatch", "hole-off-line"
]
# The kinds by which a part sits in its one host, and those that leave the parts free to move.
SEATED: frozenset[ConnectionKind] = frozenset({"heat-set", "captive", "pressed"})
FREE: frozenset[ConnectionKind] = frozenset({"bearing", "sliding", "driven", "touching"})
SHANKED = frozenset({"screw", "bolt", "stud", "pin", "insert"})


@dataclass(frozen=True)
class Evidence:
    """Why a finding is believed. Sources are listed strongest first; `reason` is an English clause.

    `confidence` is a rank, not a measured probability. It follows from the source, but is "low"
    wherever the geometry allows another reading.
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
    part with no head, of an end face). `size` is a designation such as "M4", "#10-32", "608"
    or "6x3". `head` is such as "socket" or "countersunk", `style` such as "set", "self-tapping"
    or "t-nut", and `standard` such as "ISO 4762", if it has that standard's figures. A `captive`
    nut is kept from turning by its host.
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
    head: str = ""
    style: str = ""
    standard: str = ""
    captive: bool = False

    @property
    def driven(self) -> bool:
        """Whether it is the half of a threaded pair that gets turned."""
        return self.role in ("screw", "bolt", "nut", "cap") and not self.captive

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

    Where no hardware makes it, the `fastener` is the smaller part. An insert, a captive nut, a
    magnet or a pressed bearing has one connection whose `engaged` is its host. A screw is
    "bolted" if it engages a nut; if that nut is not drawn, `engaged` is the part behind which it
    goes. `kind` and `evidence` are None where a file or a program did not give them.
    """

    fastener: str
    engaged: str
    clamped: tuple[str, ...] = field(default=(), metadata=ALWAYS)
    thread: Thread | None = None
    kind: ConnectionKind | None = None
    evidence: Evidence | None = None

    @property
    def ends(self) -> tuple[str, str]:
        """The parts without either of which it is no connection."""
        return self.fastener, self.engaged

    def moved(self, shift: Pose) -> Connection:
        return replace(self, thread=self.thread and self.thread.moved(shift))

    @property
    def rigid(self) -> tuple[str, ...]:
        """The parts that it makes one body. What a pin or a ring holds may still turn."""
        if self.kind in FREE:
            return ()
        return (
            self.engaged,
            self.fastener,
            *self.clamped * bool(self.thread or self.kind == "keyed"),
        )

    @property
    def tight(self) -> bool:
        """Whether its two ends are meant to overlap as drawn, or on the way in."""
        return bool(self.thread) or self.kind in SEATED or self.kind == "snapped"


@dataclass(frozen=True)
class Undrawn:
    """Hardware that empty holes call for: a screw, then its nut or insert if it needs one.

    `joins` has the parts that it runs through, from its head to its tip. For a nut that a drawn
    screw lacks, that screw comes first. `host` is the part that holds the nut or insert, if any.
    """

    hardware: tuple[Hardware, ...]
    joins: tuple[str, ...]
    kind: ConnectionKind = field(default="screwed", metadata=ALWAYS)
    host: str = ""

    def moved(self, shift: Pose) -> Undrawn:
        return replace(self, hardware=tuple(item.moved(shift) for item in self.hardware))
