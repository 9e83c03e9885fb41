"""What the planner reports besides plans: graphs over them, verdicts, and the cost of service."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from kumitate.model.arrays import Vector
from kumitate.model.hardware import Tool
from kumitate.model.notice import Notice
from kumitate.model.plan import Plan
from kumitate.model.product import Doubt
from kumitate.model.stored import ALWAYS


@dataclass(frozen=True)
class Verdict:
    """On a user's order. `plan` holds the steps that were confirmed, for disassembly.

    If not `feasible`, entry number `entry` (from 1) is the first that cannot be done: `parts`
    are stopped by `blockers`, even along `direction`, where the fewest stand in the way.
    """

    plan: Plan
    entry: int | None = None
    parts: tuple[str, ...] = ()
    blockers: tuple[str, ...] = ()
    direction: Vector | None = None

    @property
    def feasible(self) -> bool:
        return self.entry is None


@dataclass(frozen=True)
class Fault:
    """What is wrong with step number `step` (from 1), and the pair or the part that it concerns."""

    step: int
    parts: tuple[str, ...]
    reason: str


@dataclass(frozen=True)
class Service:
    """What it takes to get one part out. `first` has what moves at each step before its own."""

    part: str
    reachable: bool
    steps: int
    cost: float
    cheapest: bool
    seconds: float
    tools: tuple[Tool, ...]
    first: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Item:
    """A line of the parts list. A unit counts once in `quantity`, and has all its ids in `parts`.

    Hardware that empty holes call for is not `drawn`, and has no parts. `length` is in mm.
    """

    LEADING: ClassVar = ("number", "name", "quantity")

    name: str
    parts: tuple[str, ...]
    role: str
    size: str = field(metadata=ALWAYS)
    number: str
    quantity: int
    length: float | None = None
    drawn: bool = field(default=True, metadata=ALWAYS)
    bought: bool = field(default=False, metadata=ALWAYS)
    spare: bool = False
    part_number: str = ""
    dimensions: str = ""


@dataclass(frozen=True)
class PartsList:
    """`notices` has design faults, and where a bill of materials disagrees with the CAD."""

    name: str
    items: tuple[Item, ...]
    notices: tuple[Notice, ...]
    doubts: tuple[Doubt, ...]


@dataclass(frozen=True)
class Operation:
    """A node of the procedural net: some parts leaving in one direction.

    `step` is its place in the plan, from 0, or None for another way out that the plan does not
    take. It can be done once, from every tuple in `after` (AND), one node (OR) has been done;
    nodes are numbered by their place in the net.
    """

    parts: tuple[str, ...]
    direction: Vector
    step: int | None
    after: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Split:
    """An AND arc: one subassembly into two, given by their places in the graph."""

    whole: int
    halves: tuple[int, int]
    moves: int
    linear: bool
    monotone: bool
    coherent: bool


@dataclass(frozen=True)
class PlanGraph:
    """All plans. The first subassembly is the whole; the splits of each are alternatives (OR).

    A plan is a tree of splits, and a sequence is a plan with its steps in one order. `kinds`
    counts the plans by whether they are (linear, monotone, coherent).
    """

    subassemblies: tuple[tuple[str, ...], ...]
    splits: tuple[Split, ...]
    plans: int
    sequences: int
    kinds: tuple[tuple[tuple[bool, bool, bool], int], ...]


@dataclass(frozen=True)
class Saving:
    """A change to the design, in words, and the seconds that it would save."""

    change: str
    seconds: float


@dataclass(frozen=True)
class BuildReport:
    """What it takes to build a product. `side_by_side` are the chapters for a second person.

    `cost` has the terms that the plan lowers, which add charges to the time.
    """

    seconds: float
    instructions: int
    tools: tuple[str, ...] = field(metadata=ALWAYS)
    turns: int
    savings: tuple[Saving, ...] = field(metadata=ALWAYS)
    seconds_for_two: float
    side_by_side: tuple[str, ...] = field(metadata=ALWAYS)
    cost: Mapping[str, float] = field(metadata=ALWAYS)
