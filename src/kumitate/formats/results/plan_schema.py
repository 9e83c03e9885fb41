"""The fields of plan.json. They check a stored plan, and generate docs/plan.schema.json."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from kumitate.model.product import Role, ToolKind

Triple = tuple[float, float, float]
Ids = Annotated[tuple[str, ...], Field(min_length=1)]


class _Record(BaseModel):
    """Fields that a later release adds to this format version are passed over."""

    model_config = ConfigDict(allow_inf_nan=False, use_attribute_docstrings=True)


class Tool(_Record):
    kind: ToolKind
    size: float | None = None
    """Across flats."""
    text: str = ""


class Part(_Record):
    id: str
    """Unique, stable, safe as a file name, and the name of its node in the geometry file."""
    name: str
    path: str
    role: Role | None = None
    size: str = ""
    length: float | None = None
    drive: str = ""
    tool: Tool | None = None
    flexible: bool = False
    point: Triple | None = None
    axis: Triple | None = None
    """Out of a fastener's head."""


class Turn(_Record):
    """A right-handed turn about the fixed line through the point."""

    point: Triple
    axis: Triple
    degrees: float


class Move(_Record):
    """The parts turn and shift, both at a uniform rate, while the rest stays still."""

    parts: Ids
    translate: Triple = (0.0, 0.0, 0.0)
    rotate: Turn | None = None


class Waiver(_Record):
    """Leave for one pair to go this much deeper than the tolerance allows, on one step."""

    parts: tuple[str, str]
    kind: Literal["thread", "flexible", "forced"]
    depth: float


class Notice(_Record):
    kind: str
    message: str
    parts: tuple[str, ...] = ()


class Step(_Record):
    """Splits one present subassembly in two. Each half is then put back by its first part."""

    remove: Ids
    rest: Ids = Field(alias="from")
    moves: Annotated[tuple[Move, ...], Field(min_length=1)]
    """The last is a plain translation of the removed parts, and stays clear for ever."""
    waivers: tuple[Waiver, ...] = ()
    cost: float = 1.0
    tool: Tool | None = None
    up: Triple | None = None
    """The direction of the work that points up during the step."""
    hold: tuple[str, ...] = ()
    """The parts that drop afterwards unless they are held."""
    unstable: bool = False
    gap: float | None = None
    """For an unstable step, the gap at which parts must be held apart."""
    cautions: tuple[Notice, ...] = ()


class Locked(_Record):
    parts: Ids
    proved: bool
    """Whether the contacts admit no translation of any subgroup."""
    reason: str
    cause: Literal["contacts", "sealed", "unit", "rule", "search", "time"] = "search"
    blockers: dict[str, tuple[str, ...]] = {}


class Overlap(_Record):
    """Two parts that are drawn this deep in each other."""

    parts: tuple[str, str]
    depth: float
    point: Triple


class Thread(_Record):
    male: str
    female: str
    point: Triple
    axis: Triple
    diameter: float
    pitch: float
    span: tuple[float, float]
    depth: float = 0.0
    left_handed: bool = False


class Connection(_Record):
    fastener: str
    engaged: str
    clamped: tuple[str, ...] = ()
    thread: Thread | None = None


class Plan(_Record):
    """The steps that take an assembly apart. Lengths are millimetres and angles degrees."""

    format: Literal["kumitate-plan/1"]
    name: str = "assembly"
    tolerance: Annotated[float, Field(gt=0)]
    geometry: str
    planar: bool = False
    parts: Annotated[tuple[Part, ...], Field(min_length=1)]
    targets: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()
    cost: float | None = None
    cheapest: bool | None = None
    """For a route, whether it is proved cheapest among the motions considered."""
    timed_out: bool = False
    linear: bool | None = None
    monotone: bool | None = None
    coherent: bool | None = None
    steps: tuple[Step, ...]
    locked: tuple[Locked, ...] = ()
    overlaps: tuple[Overlap, ...] = ()
    connections: tuple[Connection, ...] = ()
    notices: tuple[Notice, ...] = ()
