"""What a person sees in an assembly: things, connections, spares, repeats and names."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeAlias

from kumitate.model.arrays import Vector
from kumitate.model.hardware import Connection, Evidence, Hardware, Role, Undrawn
from kumitate.model.notice import Notice
from kumitate.model.pose import Pose
from kumitate.model.stored import ALWAYS

if TYPE_CHECKING:
    from kumitate.model.assembly import Assembly

Thing: TypeAlias = tuple[str, ...]  # what one picks up: a part, or all the parts of a unit
_FEW = 300  # parts; longer lists are not kept


@dataclass(frozen=True)
class Unit:
    """Parts that are one thing, the largest first.

    It is "bought", or made in one piece but drawn as several "bodies", or one part with a
    "double" drawn in its place. `called` is the file's name for the whole.
    """

    parts: Thing
    role: Role = "part"
    evidence: Evidence | None = None
    kind: Literal["bought", "bodies", "double"] = field(default="bought", metadata=ALWAYS)
    called: str = ""


@dataclass(frozen=True)
class Spare:
    """Parts that are listed, but not assembled. `of` is the part that a variant may replace."""

    parts: tuple[str, ...]
    kind: Literal["variant", "jig", "support", "double", "loose"]
    evidence: Evidence
    of: str = ""


@dataclass(frozen=True)
class Doubt:
    """A finding that the user should confirm. `question` is English, and says what was assumed."""

    kind: Literal["unit", "spare", "role", "connection", "undrawn", "up"]
    parts: tuple[str, ...]
    question: str


@dataclass(frozen=True)
class Name:
    """What a person would call a thing, in no language yet. Things with equal names are alike.

    `own` is the file's text, tidied, which `speaks` if it tells a reader what the thing is.
    `noun` is a role, or a word for its shape, to say with it or for it. A `note`, a `variant` such
    as "small", a `measure` of its sides, being `mirrored`, or a `letter` tell it from namesakes.
    """

    own: str = ""
    noun: str = "part"
    size: str = ""
    length: float | None = None
    variant: str = ""
    note: str = ""
    speaks: bool = True
    measure: tuple[float, ...] = ()
    mirrored: bool = False
    letter: str = ""


@dataclass(frozen=True)
class Line:
    """A line of the parts list. `number` is its item number, and `code` the user's part number.

    `things` are those that are drawn, and `inferred` counts those that empty holes call for.
    """

    number: str
    name: Name
    things: tuple[Thing, ...]
    inferred: int = 0
    role: Role = "part"
    bought: bool = False
    spare: bool = False
    code: str = ""

    @property
    def quantity(self) -> int:
        return len(self.things) + self.inferred


@dataclass(frozen=True)
class Host:
    """A part that another sits on, or `inside`. It `guides` that if they meet on two sides.

    `normal` is that of the largest face on which they bear.
    """

    part: str
    inside: bool
    guides: bool = False
    normal: Vector | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Oddity:
    """All that tells a part's two ways round apart: a `recess` or a boss, towards `side`."""

    recess: bool
    side: Vector


@dataclass(frozen=True, eq=False)
class Product:
    """Parts go by id. A thread's axis is the way that its fastener comes off.

    `repeats` gives for each part the first that has its shape, and `mirrors` pairs those firsts
    whose shapes are mirror images. `sides` are of a part's tightest box, longest first, and
    `centres` of its surface. `names` has each part's, and each whole unit's. `groups` has the
    names of the CAD tree's subassemblies, and `hosts` come likeliest first.
    """

    assembly: Assembly
    hardware: Mapping[str, Hardware] = field(default_factory=dict)
    connections: tuple[Connection, ...] = ()
    units: tuple[Unit, ...] = ()
    spares: tuple[Spare, ...] = ()
    undrawn: tuple[Undrawn, ...] = ()
    repeats: Mapping[str, str] = field(default_factory=dict)
    mirrors: Mapping[str, str] = field(default_factory=dict)
    sides: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    centres: Mapping[str, Vector] = field(default_factory=dict)
    up: Vector = (0.0, 0.0, 1.0)
    up_evidence: Evidence | None = None
    names: Mapping[Thing, Name] = field(default_factory=dict)
    groups: Mapping[frozenset[str], str] = field(default_factory=dict)
    hosts: Mapping[str, tuple[Host, ...]] = field(default_factory=dict)
    oddities: Mapping[str, Oddity] = field(default_factory=dict)
    lines: tuple[Line, ...] = ()
    flaws: tuple[Notice, ...] = ()
    doubts: tuple[Doubt, ...] = ()

    def role(self, part: str) -> Role:
        return self.hardware[part].role if part in self.hardware else "part"

    @cached_property
    def unit_of(self) -> Mapping[str, Unit]:
        return {part: unit for unit in self.units for part in unit.parts}

    @cached_property
    def set_aside(self) -> frozenset[str]:
        """The spares. A double is not among them, since it goes wherever its original does."""
        return frozenset(p for spare in self.spares if spare.kind != "double" for p in spare.parts)

    def thing(self, part: str) -> Thing:
        return self.unit_of[part].parts if part in self.unit_of else (part,)

    def things(self, parts: Iterable[str]) -> list[Thing]:
        """The parts, with each unit that is among them whole taken as one."""
        if not isinstance(parts, tuple) or len(parts) > _FEW:
            return self._things(parts)
        if (known := self._known_things.get(parts)) is None:
            known = self._known_things[parts] = self._things(parts)
        return known.copy()

    def _things(self, parts: Iterable[str]) -> list[Thing]:
        chosen = dict.fromkeys(parts)
        if self.unit_of.keys().isdisjoint(chosen):
            return [(part,) for part in chosen]
        units = dict.fromkeys(map(self.thing, chosen))
        whole = {unit for unit in units if all(part in chosen for part in unit)}
        return list(dict.fromkeys(t if (t := self.thing(p)) in whole else (p,) for p in chosen))

    @cached_property
    def _known_things(self) -> dict[tuple[str, ...], list[Thing]]:
        """The guide asks about each step's parts many times, in each language."""
        return {}

    def without(self, removed: Collection[str]) -> Product:
        """What is left once these parts are off. Names and the list stay those of the whole."""
        gone = set(removed)
        parts = tuple(part for part in self.assembly.parts if part.id not in gone)
        return replace(
            self,
            assembly=replace(self.assembly, parts=parts),
            hardware={name: item for name, item in self.hardware.items() if name not in gone},
            connections=tuple(
                replace(c, clamped=tuple(name for name in c.clamped if name not in gone))
                for c in self.connections
                if gone.isdisjoint(c.ends)
            ),
            undrawn=tuple(screw for screw in self.undrawn if gone.isdisjoint(screw.joins)),
        )

    def rearranged(self, shifts: Mapping[str, Pose]) -> Product:
        """Just these parts, each displaced as given."""
        left = self.without(self.assembly.by_id.keys() - shifts.keys())
        parts = tuple(replace(p, pose=shifts[p.id] @ p.pose) for p in left.assembly.parts)
        return replace(
            left,
            assembly=replace(left.assembly, parts=parts),
            hardware={name: item.moved(shifts[name]) for name, item in left.hardware.items()},
            connections=tuple(c.moved(shifts[c.fastener]) for c in left.connections),
            undrawn=tuple(screw.moved(shifts[screw.joins[0]]) for screw in left.undrawn),
        )
