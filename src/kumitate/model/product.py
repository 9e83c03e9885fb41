"""What a person sees in an assembly: hardware, connections, units, repeats and names."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from kumitate.model.arrays import Vector
from kumitate.model.hardware import Connection, Evidence, Hardware, Role, Undrawn
from kumitate.model.notice import Notice
from kumitate.model.pose import Pose

if TYPE_CHECKING:
    from kumitate.model.assembly import Assembly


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
    undrawn: tuple[Undrawn, ...] = ()
    flaws: tuple[Notice, ...] = ()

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
                if gone.isdisjoint(c.ends)
            ),
            undrawn=tuple(screw for screw in self.undrawn if gone.isdisjoint(screw.joins)),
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
            connections=tuple(c.moved(shifts[c.fastener]) for c in left.connections),
            undrawn=tuple(screw.moved(shifts[screw.joins[0]]) for screw in left.undrawn),
        )
