"""What the author of a guide has decided, and knows, beyond what the geometry shows."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias

from kumitate.model.arrays import Vector

Pair: TypeAlias = tuple[str, str]  # stands for the step in which these two parts come together


@dataclass(frozen=True)
class Precedence:
    """The parts of `join` come together before those of `other` do, or else `after` them.

    Where that is not so already, it is the step of `join` that moves.
    """

    join: Pair
    other: Pair
    after: bool = False
    row: int | None = field(default=None, compare=False)

    @property
    def pairs(self) -> tuple[Pair, Pair]:
        """In the order of building."""
        return (self.other, self.join) if self.after else (self.join, self.other)

    @property
    def parts(self) -> tuple[str, ...]:
        return (*self.join, *self.other)


@dataclass(frozen=True)
class Subgroup:
    """Parts that are put together before any of them meets another."""

    parts: tuple[str, ...]
    row: int | None = field(default=None, compare=False)


Rule: TypeAlias = Precedence | Subgroup


@dataclass(frozen=True)
class Photo:
    """A JPEG file that Kumitate has encoded itself, and its size in pixels."""

    jpeg: bytes = field(repr=False)
    width: int
    height: int

    @cached_property
    def file(self) -> str:
        return f"photo-{hashlib.sha256(self.jpeg).hexdigest()[:12]}.jpg"


@dataclass(frozen=True)
class Remark:
    """The author's word on a step, or a step of their own before or after that.

    The step is that which joins the two `parts`, or places the one; with none, the last.
    `text` replaces the sentence for building. `torque` is in N·m, and `view` points at the eye.
    `uses` names consumables. With `merge` it is one instruction with the one before, or never is.
    `fasten_apart` gives its fasteners an instruction of their own.
    """

    parts: tuple[str, ...]
    place: Literal["at", "before", "after"] = "at"
    text: str = ""
    note: str = ""
    warning: str = ""
    torque: float | None = None
    photo: Photo | None = None
    view: Vector | None = None
    uses: tuple[str, ...] = ()
    merge: bool | None = None
    fasten_apart: bool = False
    row: int | None = None


@dataclass(frozen=True)
class Earlier:
    """The last plan's `order` of building: a part of what is moved, and one of what stays.

    It may name parts that are gone. `loose` fasteners were placed as parts, and not with what
    they fasten.
    """

    order: tuple[Pair, ...] = ()
    loose: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Authoring:
    """Parts go by id. A `row` is a place in its list of the file; None, in that file's source.

    `renamed` has the source's own name for each part that the author calls otherwise. `followed`
    has the parts that a key of the file has become since it was written; none, if they are gone.
    """

    renamed: Mapping[str, str] = field(default_factory=dict)
    followed: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    order: tuple[Precedence, ...] = ()
    subassemblies: tuple[Subgroup, ...] = ()
    remarks: tuple[Remark, ...] = ()
    earlier: Earlier = field(default_factory=Earlier)

    @property
    def rules(self) -> tuple[Rule, ...]:
        return (*self.subassemblies, *self.order)
