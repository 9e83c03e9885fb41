"""Plans for the guide's tests, and a stack of any height that needs no planner."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from support.blocks import box, mesh_of
from support.products import casket

import kumitate
from kumitate.api.guiding import manual_of
from kumitate.api.planning import planner_of, planning_of
from kumitate.guide.server.dialogue import Dialogue
from kumitate.model.assembly import Assembly, Part
from kumitate.model.plan import Move, Plan, Step
from kumitate.model.pose import Pose
from kumitate.model.shape import Shape

DRILL = Path(__file__).parents[2] / "examples" / "drill.yaml"
HOSTILE = "</script><b>*x*|[y](z)"


@cache
def drill_plan():
    return kumitate.plan(DRILL)


@cache
def casket_plan():
    return kumitate.plan(casket())


def dialogue_of(plan, progress=None):
    return Dialogue(planning_of(planner_of(plan)), plan, progress)


def instructions(plan, *, assembling=False, language="en"):
    return [said for _, said in manual_of(plan, language).instructions(assembling)]


def hostile_plan():
    product = casket()
    parts = tuple(replace(p, name=HOSTILE) if p.id == "lid" else p for p in product.parts)
    return kumitate.plan(replace(product, name=HOSTILE, parts=parts))


def stack_plan(names, sides=None):
    """Blocks that are lifted off one by one, the first name first. The last is the base."""
    shapes = {size: Shape(mesh_of(box((0, 0, 0), size))) for size in {(9, 9, 9), *(sides or ())}}
    parts = tuple(
        Part(
            f"p{n}",
            name,
            shapes[sides[n] if sides else (9, 9, 9)],
            Pose.of(position=(0, 0, -10 * n)),
        )
        for n, name in enumerate(names)
    )
    ids = tuple(part.id for part in parts)
    steps = tuple(
        Step((part,), ids[n + 1 :], (Move((part,), (0.0, 0.0, 20.0)),))
        for n, part in enumerate(ids[:-1])
    )
    return Plan(Assembly("stack", parts), 0.1, steps)
