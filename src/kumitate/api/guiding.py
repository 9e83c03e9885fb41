"""Guides: a plan in words, as an offline page, or served with the planner behind it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from kumitate.api.planning import planner_of, planning_of
from kumitate.formats.common.atomic import write_files
from kumitate.geometry.forks import ahead
from kumitate.guide.compose import Composer, compose
from kumitate.guide.pages.guide_data import Json, PageData
from kumitate.guide.pages.meshes import packed_model
from kumitate.guide.pages.page import page
from kumitate.guide.pictures.views import Viewfinder
from kumitate.mating.operations import Operations
from kumitate.model.manual import Manual
from kumitate.model.plan import Plan
from kumitate.model.reports import Operation
from kumitate.planning.planner import MOST_ROUTED
from kumitate.recognition.mates import ContactMates
from kumitate.recognition.resolve import described

if TYPE_CHECKING:
    from starlette.types import ASGIApp

_manuals: WeakKeyDictionary[Plan, dict[str, Manual]] = WeakKeyDictionary()


def recognised(plan: Plan) -> Plan:
    """With a product that names just the parts that are there.

    A plan that was read from a file, or made or changed by hand, keeps its own hardware and
    connections, and gets the rest from its geometry.
    """
    product, assembly = plan.product, plan.assembly
    held = product.assembly.name, product.assembly.parts, product.hardware, product.connections
    named = sum(len(thing) == 1 for thing in product.names)
    if named == len(assembly.parts) and held == (
        assembly.name,
        assembly.parts,
        plan.hardware,
        plan.connections,
    ):
        return plan
    planning = planning_of(planner_of(plan))
    whole = planning.problem.product
    own = whole.without(whole.assembly.by_id.keys() - assembly.by_id.keys())
    own = replace(own, assembly=assembly, hardware=plan.hardware, connections=plan.connections)
    own = replace(own, undrawn=plan.undrawn)
    return replace(plan, product=described(own, planning.scene))


def manual_of(plan: Plan, language: str = "en") -> Manual:
    known = _manuals.setdefault(plan, {})  # the files and the printed report both want it
    if language not in known:
        known[language] = compose(recognised(plan), language)
    return known[language]


def guide_html(plan: Plan, routes: Iterable[Plan], net: Sequence[Operation]) -> str:
    """One offline page. A part with no route is reached by the plan's steps on its subassembly."""
    return begun_guide(plan, routes, net)()


def begun_guide(plan: Plan, routes: Iterable[Plan], net: Sequence[Operation]) -> Callable[[], str]:
    """What finishes `guide_html`. A large plan's words and views go ahead on another core."""
    built = recognised(plan).without_spares()
    if len(built.assembly.parts) < len(plan.assembly.parts):
        net = planner_of(plan).net(built)
        routes = (r.without_spares() for r in routes if r.targets[0] in built.assembly.by_id)

    def page_data(own: Plan) -> Json:
        scene = planning_of(planner_of(plan)).scene
        operations = Operations(scene.assembly, ContactMates(scene))
        data = PageData(Viewfinder(own.product)).whole(Composer(own), routes, net, operations)
        return {**data, "served": False}

    data: Iterator[Json] = map(page_data, [built])
    if len(plan.assembly.parts) > MOST_ROUTED and not plan.targets:  # or routes have that core
        data = ahead(data, 1)

    def finished() -> str:
        packed = packed_model(built.assembly)
        [delivered] = data
        return page("guide", built.assembly, delivered, packed)

    return finished


def guide_application(
    plan: Plan, *, restart: bool = False, time_limit: float | None = None
) -> tuple[ASGIApp, Path]:
    """The served guide to a full plan, and the file in which it keeps the user's progress."""
    from kumitate.guide.server.app import Consultant, application
    from kumitate.guide.server.dialogue import Dialogue
    from kumitate.guide.server.progress import narrowed, progress_file, progress_text, read_progress

    planner, file = planner_of(plan), progress_file(plan.assembly)
    if restart and file.exists():
        file.replace(file.with_suffix(".old.json"))
    saved = read_progress(file, plan.assembly) if file.exists() else None
    built = recognised(plan).without_spares()
    saved = saved and narrowed(saved, plan.assembly.by_id, built.assembly.by_id)
    dialogue = Dialogue(planning_of(planner), built, saved, time_limit)
    consultant = Consultant(dialogue, lambda now: write_files({file: progress_text(now)}))
    data = PageData(consultant.finder).whole(dialogue.composer, (), planner.net(built))
    return application(page("guide", built.assembly, {**data, "served": True}), consultant), file
