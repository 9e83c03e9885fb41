"""A plan: the steps that take an assembly apart. Assembly is their reverse."""

import hashlib
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, cast

import numpy as np

from kumitate.model.arrays import Vector
from kumitate.model.assembly import Assembly
from kumitate.model.hardware import Connection, Hardware, Tool, Undrawn
from kumitate.model.notice import Notice
from kumitate.model.pose import Pose
from kumitate.model.product import Product
from kumitate.model.stored import ALWAYS, SOME, TENTH_MICRONS

Action = Literal["slide", "unscrew", "twist", "manoeuvre", "stretch", "force"]


@dataclass(frozen=True)
class Turn:
    """A right-handed turn about the fixed line through `point`."""

    point: Vector
    axis: Vector
    degrees: float = field(metadata={"digits": 9})


@dataclass(frozen=True)
class Move:
    """`parts` turn and shift, both at a uniform rate, while the rest stays still."""

    parts: tuple[str, ...] = field(metadata=SOME)
    translate: Vector = (0.0, 0.0, 0.0)
    rotate: Turn | None = None

    def pose(self, share: float = 1.0) -> Pose:
        """The displacement after this share of the move."""
        shift = Pose.of(position=share * np.array(self.translate))
        if self.rotate is None:
            return shift
        return shift @ Pose.about(self.rotate.axis, share * self.rotate.degrees, self.rotate.point)


@dataclass(frozen=True)
class Waiver:
    """Leave for one pair to go `depth` deeper than the tolerance allows, on one step."""

    parts: tuple[str, str]
    kind: Literal["thread", "flexible", "forced"]
    depth: float


@dataclass(frozen=True)
class Step:
    """Splits one present subassembly into `remove` and `rest` ("from" in plan.json).

    The last move is a plain translation of `remove` that stays clear for ever.

    `up` is the direction of the work that should point up; a change from the step before
    means turning it over. `hold` lists the parts that drop afterwards unless they are held.
    `gap` marks a non-coherent, unstable step: a half is in pieces that far apart.
    """

    LEADING: ClassVar = (
        "id", "action", "remove", "rest", "moves", "waivers", "cost", "tool", "up", "hold",
        "unstable",
    )  # fmt: skip

    remove: tuple[str, ...] = field(metadata=SOME)
    rest: tuple[str, ...] = field(metadata={**SOME, "alias": "from"})
    moves: tuple[Move, ...] = field(metadata=SOME)
    waivers: tuple[Waiver, ...] = field(default=(), metadata=ALWAYS)
    cost: float = 1.0
    tool: Tool | None = None
    up: Vector | None = None
    hold: tuple[str, ...] = ()
    gap: float | None = None
    cautions: tuple[Notice, ...] = ()

    @property
    def id(self) -> str:
        """Unique in a plan, and the same in every plan and route that removes just these parts."""
        first, *others = sorted(self.remove)
        if not others:
            return first
        return f"{first}+{hashlib.sha256(' '.join(others).encode()).hexdigest()[:8]}"

    def without(self, gone: Set[str]) -> "Step":
        """The same step where these parts are absent. A half may then be empty."""

        def kept(parts: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(part for part in parts if part not in gone)

        moves = (replace(move, parts=kept(move.parts)) for move in self.moves)
        return replace(
            self,
            remove=kept(self.remove),
            rest=kept(self.rest),
            moves=tuple(move for move in moves if move.parts),
            waivers=tuple(own for own in self.waivers if gone.isdisjoint(own.parts)),
            hold=kept(self.hold),
            cautions=tuple(own for own in self.cautions if gone.isdisjoint(own.parts)),
        )

    @property
    def unstable(self) -> bool:
        """Whether assembly must hold parts apart, at the `gap`."""
        return self.gap is not None

    @property
    def action(self) -> Action:
        """What the hands do, from the moves and the waivers."""
        first, waived = self.moves[0], {waiver.kind for waiver in self.waivers}
        if len(self.moves) > 2 or (len(self.moves) == 2 and first.rotate is None):
            return "manoeuvre"
        if first.rotate:
            return "unscrew" if any(first.translate) else "twist"
        return "force" if "forced" in waived else "stretch" if "flexible" in waived else "slide"


class Partings:
    """Finds the step that separates two parts, which in building brings them together."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = steps
        self._present = {*steps[0].remove, *steps[0].rest} if steps else set()
        self._leaving: dict[str, set[int]] = {}
        for place, step in enumerate(steps):
            for part in step.remove:
                self._leaving.setdefault(part, set()).add(place)

    def leaf(self, part: str) -> int | None:
        """The same for parts that no step separates."""
        return max(self._leaving.get(part, ()), default=None)

    def place(self, parts: Sequence[str]) -> int | None:
        """For one part, that of the step which leaves it alone, and so places it."""
        if not self._present.issuperset(parts):
            return None
        if len(parts) == 1:
            last = self.leaf(parts[0]) or 0
            later = (
                range(last, len(self.steps)) if len(self.steps[last].remove) > 1 or not last else ()
            )
            return next((n for n in reversed(later) if parts[0] in self.steps[n].rest), last)
        one, other = (self._leaving.get(part, set()) for part in parts)
        return min(one ^ other, default=None)


@dataclass(frozen=True)
class Locked:
    """A group that the plan leaves together, and what stops each of its parts.

    `proved` means that its contacts admit no translation of any subgroup.
    """

    parts: tuple[str, ...] = field(metadata=SOME)
    proved: bool
    reason: str
    cause: Literal["contacts", "sealed", "unit", "rule", "search", "time"] = "search"
    blockers: Mapping[str, tuple[str, ...]] = field(default_factory=dict, metadata=ALWAYS)


@dataclass(frozen=True)
class Overlap:
    """Two parts that are drawn `depth` deep in each other, deepest near `point`."""

    parts: tuple[str, str]
    depth: float = field(metadata=TENTH_MICRONS)
    point: Vector


@dataclass(frozen=True, eq=False)
class Plan:
    """A full plan, or with `targets` a route that stops once each target is alone.

    `assembly` lacks the parts that were `removed` beforehand. `cheapest` says of a route
    whether it is proved cheapest among the motions considered. `timed_out` marks the best plan
    so far when the time limit came first. `product` is all that was recognised; by default it
    has only `hardware`, `connections` and the hardware that is `undrawn`.
    """

    assembly: Assembly
    tolerance: float
    steps: tuple[Step, ...]
    locked: tuple[Locked, ...] = ()
    targets: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()
    overlaps: tuple[Overlap, ...] = ()
    hardware: Mapping[str, Hardware] = field(default_factory=dict)
    connections: tuple[Connection, ...] = ()
    notices: tuple[Notice, ...] = ()
    cheapest: bool | None = None
    timed_out: bool = False
    product: Product = field(default=cast("Product", None))
    undrawn: tuple[Undrawn, ...] = ()

    def __post_init__(self) -> None:
        if self.product is None:
            own = Product(self.assembly, self.hardware, self.connections, undrawn=self.undrawn)
            object.__setattr__(self, "product", own)

    def without_spares(self) -> "Plan":
        """The plan for the product alone. Leaving parts out never makes a motion false."""
        aside = self.product.set_aside.intersection(self.assembly.by_id)
        if not aside or not aside.isdisjoint(self.targets):
            return self

        def kept(parts: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(part for part in parts if part not in aside)

        product = self.product.without(aside)
        steps = (step.without(aside) for step in self.steps)
        locked = (replace(group, parts=kept(group.parts)) for group in self.locked)
        return replace(
            self,
            assembly=replace(self.assembly, parts=product.assembly.parts),
            steps=tuple(step for step in steps if step.remove and step.rest),
            locked=tuple(group for group in locked if len(group.parts) > 1),
            removed=(*self.removed, *sorted(aside)),
            overlaps=tuple(own for own in self.overlaps if aside.isdisjoint(own.parts)),
            hardware=product.hardware,
            connections=product.connections,
            product=product,
        )

    @property
    def cost(self) -> float:
        return sum(step.cost for step in self.steps)

    @property
    def unreached(self) -> tuple[str, ...]:
        """The targets that could not be freed."""
        stuck = {part for group in self.locked for part in group.parts}
        return tuple(target for target in self.targets if target in stuck)

    @property
    def linear(self) -> bool:
        """Whether the parts go on one at a time."""
        return all(min(len(step.remove), len(step.rest)) == 1 for step in self.steps)

    @property
    def monotone(self) -> bool:
        """Whether every part goes straight home, never resting at a place on the way."""
        return all(
            set(move.parts) == set(step.remove) for step in self.steps for move in step.moves
        ) and all(sum(m.rotate is None for m in step.moves) == 1 for step in self.steps)

    @property
    def coherent(self) -> bool:
        """Whether no step holds parts apart at a gap."""
        return all(step.gap is None for step in self.steps)
