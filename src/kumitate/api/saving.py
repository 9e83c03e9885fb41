"""Writing a plan with all that belongs to it, and reading it back.

This ends the way from file to guide: `load` reads an Assembly, `recognise` makes it a Product,
the planner makes a Plan, and `plan_files` here has `compose` make the Manual and lays it out.
"""

from collections.abc import Mapping
from itertools import tee
from os import PathLike
from pathlib import Path

from kumitate.api.planning import planner_of, planning_of
from kumitate.model.assembly import Assembly
from kumitate.model.paths import reachable
from kumitate.model.plan import Plan

OCCASIONAL = ("report.md", "steps.svg", "plans.json", "plans.dot", "plans.svg")


def save(
    plan: Plan,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    times: str | PathLike[str] | None = None,
    all_plans: bool = False,
) -> list[Path]:
    """Write plan.json, parts.glb, guide.html and the reports, all or none; return their paths.

    Args:
        plan: A full plan or a route.
        folder: Where to write. It is made if need be.
        language: Of instructions.md: "en", "de" or "ja". The guide holds all.
        times: A CSV file of seconds per action, for the service report's estimates.
        all_plans: Also write the AND/OR graph of all plans, for an assembly of a few parts.
    """
    table = None if times is None else Path(times)
    contents = plan_files(plan, language, table, all_plans)
    return write_plan_files(contents, Path(folder), plan.assembly, table)


def write_plan_files(
    contents: Mapping[str, bytes | str], folder: Path, assembly: Assembly, times: Path | None
) -> list[Path]:
    from kumitate.formats.common.atomic import write_files

    files = {folder / name: content for name, content in contents.items()}
    stale = [folder / name for name in OCCASIONAL if name not in contents]
    write_files(files, (*assembly.files, *([times] if times else [])), stale)
    return list(files)


def plan_files(
    plan: Plan, language: str, times: Path | None, all_plans: bool
) -> dict[str, bytes | str]:
    """By file name, plan.json first."""
    from kumitate.api.guiding import begun_guide, manual_of, recognised
    from kumitate.formats.mesh.glb import glb_bytes
    from kumitate.formats.results.net_files import net_files
    from kumitate.formats.results.plan_json import GEOMETRY, plan_text
    from kumitate.formats.results.service_report import read_times, service_files
    from kumitate.guide.report import build_report
    from kumitate.guide.tasks import Tasks
    from kumitate.guide.text.language import language_of
    from kumitate.guide.text.markdown import markdown, report_markdown
    from kumitate.guide.text.parts_list import items_of
    from kumitate.planning.costs import TIMES
    from kumitate.planning.planner import MOST_ROUTED
    from kumitate.planning.selective.service import service_of, services_by_net

    planner = planner_of(plan)
    table = {**TIMES, **plan.assembly.rules.times, **(read_times(times) if times else {})}
    routed = bool(plan.targets) or len(plan.assembly.parts) <= MOST_ROUTED
    net = planner.net(plan)  # first, since the routes use its sweeps
    # They are worked out on another core, while all that needs none of them is made.
    coming = (
        [plan]
        if len(plan.targets) == 1
        else planner.routes(plan, plan.targets or None)
        if routed
        else ()
    )
    routes, again = tee(coming)
    guide = begun_guide(plan, routes, net)
    made, plan = plan, recognised(plan)
    say, report = language_of(language), None
    if not plan.targets:
        cost = planning_of(planner).cost(made)
        report = build_report(Tasks(plan.without_spares()), language, cost)
    manual = manual_of(made, language)
    contents: dict[str, bytes | str] = {
        "plan.json": plan_text(plan),
        GEOMETRY: glb_bytes(plan.assembly),
        "instructions.md": markdown(manual),
        **{photo.file: photo.jpeg for photo in manual.photos},
        **net_files(plan, net),
        "guide.html": guide(),
    }
    services = [service_of(route, table) for route in again] or services_by_net(made, net, table)
    contents |= service_files(plan, services, items_of(plan.product, say), table, report)
    if report:
        contents["report.md"] = report_markdown(report, plan.assembly.name, say)
    if plan.assembly.planar and all(p.shape and p.shape.outline for p in plan.assembly.parts):
        from kumitate.formats.drawing.sheet import sheet_svg

        contents["steps.svg"] = sheet_svg(plan)
    if all_plans:
        from kumitate.formats.results.graph_files import graph_files

        graph = planner.all_plans(removed=[p for p in plan.removed if p in planner.assembly.by_id])
        contents |= graph_files(plan.assembly.name, graph)
    return contents


def load_plan(path: str | PathLike[str]) -> Plan:
    """Read a plan that `save` wrote, from its plan.json or its folder."""
    from kumitate.formats.results.plan_reader import read_plan

    place = reachable(Path(path), spare=len("/plan.json"))
    return read_plan(place / "plan.json" if place.is_dir() else place)
