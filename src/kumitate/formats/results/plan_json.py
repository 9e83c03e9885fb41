"""plan.json. Its writer, its reader and its schema follow from these records and the model's."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar, Final, Literal

from kumitate.formats.results.records import Json, record_data, rounded, rows_text
from kumitate.model.arrays import Vector
from kumitate.model.assembly import Annotation, BomLine, Rules
from kumitate.model.hardware import Connection, Hardware, Role, Undrawn
from kumitate.model.notice import Notice
from kumitate.model.plan import Locked, Overlap, Plan, Step
from kumitate.model.product import Doubt, Spare, Unit
from kumitate.model.reports import Verdict
from kumitate.model.stored import ALWAYS, SOME

FORMAT: Final = "kumitate-plan/1"
GEOMETRY = "parts.glb"


@dataclass(frozen=True, kw_only=True)
class PartEntry(Hardware):
    """A part and, if it has a `role`, what it is. Its `axis` points out of a fastener's head.

    `id` is unique, stable, safe as a file name, and the name of its node in the geometry file.
    `fixed` and `declared` are what the user said of it, kept for planning again. `item` is its
    number in the parts list.
    """

    LEADING: ClassVar = ("id", "name", "path", "role", "size", "length", "drive")

    id: str
    name: str
    path: str
    role: Role | None = None  # type: ignore[assignment]
    fixed: bool = False
    item: str | None = None
    declared: Annotation = field(default_factory=Annotation)


@dataclass(frozen=True, kw_only=True)
class PlanFile:
    """The steps that take an assembly apart. Lengths are millimetres and angles degrees.

    `cheapest` says of a route whether it is proved cheapest among the motions considered.
    """

    __pydantic_config__: ClassVar = {"allow_inf_nan": False}

    format: Literal["kumitate-plan/1"]
    name: str = "assembly"
    tolerance: float = field(metadata={"gt": 0})
    geometry: str
    planar: bool = field(default=False, metadata=ALWAYS)
    unitless: bool = False
    solids_split: bool = False
    rules: Rules = field(default_factory=Rules)
    usual_up: Vector | None = None
    bom: tuple[BomLine, ...] = ()
    parts: tuple[PartEntry, ...] = field(metadata=SOME)
    units: tuple[Unit, ...] = ()
    spares: tuple[Spare, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    # Each of the rest is the plan's attribute of the same name.
    targets: tuple[str, ...] = field(default=(), metadata=ALWAYS)
    removed: tuple[str, ...] = field(default=(), metadata=ALWAYS)
    cost: float | None = None
    cheapest: bool | None = field(default=None, metadata=ALWAYS)
    timed_out: bool = field(default=False, metadata=ALWAYS)
    linear: bool | None = None
    monotone: bool | None = None
    coherent: bool | None = None
    steps: tuple[Step, ...]
    locked: tuple[Locked, ...] = field(default=(), metadata=ALWAYS)
    overlaps: tuple[Overlap, ...] = field(default=(), metadata=ALWAYS)
    connections: tuple[Connection, ...] = field(default=(), metadata=ALWAYS)
    undrawn: tuple[Undrawn, ...] = ()
    notices: tuple[Notice, ...] = field(default=(), metadata=ALWAYS)


def shared_fields(kind: type, source: object) -> dict[str, Any]:
    """What the source has of the fields of a dataclass."""
    return {f.name: getattr(source, f.name) for f in fields(kind) if hasattr(source, f.name)}


def plan_data(plan: Plan) -> Json:
    assembly, product = plan.assembly, plan.product
    numbers = {p: line.number for line in product.lines for thing in line.things for p in thing}
    parts = tuple(
        PartEntry(
            id=part.id,
            name=part.name,
            path=assembly.path_of(part),
            fixed=part.fixed,
            item=numbers.get(part.id),
            declared=part.declared,
            **shared_fields(Hardware, plan.hardware.get(part.id)),
        )
        for part in assembly.parts
    )
    found = product.up_evidence and product.up_evidence.source != "declared"
    own: Json = {
        "parts": parts,
        "units": tuple(u for u in product.units if assembly.by_id.keys() >= {*u.parts}),
        "spares": tuple(s for s in product.spares if assembly.by_id.keys() >= {*s.parts}),
        "doubts": tuple(d for d in product.doubts if assembly.by_id.keys() >= {*d.parts}),
        "rules": replace(assembly.rules, up=None) if found else assembly.rules,
    }
    given = shared_fields(PlanFile, assembly) | shared_fields(PlanFile, plan) | own
    return record_data(PlanFile(format=FORMAT, geometry=GEOMETRY, **given))


def plan_text(plan: Plan) -> str:
    return rows_text(plan_data(plan))


def verdict_data(verdict: Verdict) -> Json:
    """What `check --json` prints. `steps` are the confirmed ones, as in a plan."""
    return {
        "feasible": verdict.feasible,
        "step": verdict.entry,
        "parts": verdict.parts,
        "blockers": verdict.blockers,
        "direction": verdict.direction and rounded(verdict.direction),
        "steps": [record_data(step) for step in verdict.plan.steps],
    }
