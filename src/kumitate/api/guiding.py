"""Guides: a plan in words, as an offline page, or served with the planner behind it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from kumitate.api.planning import planner_of, planning_of
from kumitate.formats.common.atomic import write_files
from kumitate.guide.pages.guide_data import Book
from kumitate.guide.pages.page import page
from kumitate.guide.tasks import Tasks
from kumitate.guide.text.instructions import Instruction, instructions
from kumitate.guide.text.markdown import markdown
from kumitate.model.plan import Plan
from kumitate.model.reports import Operation

if TYPE_CHECKING:
    from starlette.types import ASGIApp

    from kumitate.geometry.scene import Scene


def guide_instructions(
    plan: Plan, *, assembling: bool = False, language: str = "en"
) -> list[Instruction]:
    return instructions(plan, assembling=assembling, language=language, scene=_scene(plan))


def guide_markdown(plan: Plan, language: str = "en") -> str:
    return markdown(plan, language, _scene(plan))


def guide_html(plan: Plan, routes: Iterable[Plan], net: Sequence[Operation]) -> str:
    """One offline page. A part with no route is reached by the plan's steps on its piece."""
    data = Book(Tasks(plan, _scene(plan))).whole(routes, net)
    return page("guide", plan.assembly, {**data, "served": False})


def guide_application(
    plan: Plan, *, restart: bool = False, time_limit: float | None = None
) -> tuple[ASGIApp, Path]:
    """The served guide to a full plan, and the file in which it keeps the user's progress."""
    from kumitate.guide.server.app import Consultant, application
    from kumitate.guide.server.dialogue import Dialogue
    from kumitate.guide.server.progress import progress_file, progress_text, read_progress

    planner, file = planner_of(plan), progress_file(plan.assembly)
    if restart and file.exists():
        file.replace(file.with_suffix(".old.json"))
    saved = read_progress(file, plan.assembly) if file.exists() else None
    dialogue = Dialogue(planning_of(planner), plan, saved, time_limit)
    consultant = Consultant(dialogue, lambda now: write_files({file: progress_text(now)}))
    data = Book(dialogue.tasks).whole((), planner.net(plan))
    return application(page("guide", plan.assembly, {**data, "served": True}), consultant), file


def _scene(plan: Plan) -> Scene:
    return planning_of(planner_of(plan)).scene
