"""`kumitate plan`: the order and the motions, as files and as a numbered sequence."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import kumitate
from kumitate.api.starting import loading_planner, start_reader
from kumitate.cache import store
from kumitate.cli import options
from kumitate.cli.terminal import Progress, plain, progress, warn
from kumitate.formats.cad import worker
from kumitate.formats.common.reading import ReadOptions
from kumitate.model.errors import InputError, NoSolutionError
from kumitate.model.notice import Notice

if TYPE_CHECKING:
    from kumitate.model.assembly import Assembly
    from kumitate.model.plan import Locked, Plan

MOST_WARNINGS = 8


@dataclass(frozen=True)
class Outcome:
    """All that a run writes and says, which a repeat takes from the cache."""

    files: Mapping[str, bytes | str]
    report: str
    notices: tuple[Notice, ...]
    unreached: tuple[str, ...]


@options.reads()
def run(
    reading: ReadOptions,
    source: options.Input,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Where to write. Default: NAME-plan."),
    ] = None,
    targets: options.Targets = None,
    removed: options.Removed = None,
    assembling: Annotated[
        bool, typer.Option("--assemble", help="Print how it goes together, not how it comes apart.")
    ] = False,
    language: options.Language = "en",
    show: Annotated[bool, typer.Option("--open", help="Show the guide in a browser.")] = False,
    all_plans: Annotated[
        bool, typer.Option("--all-plans", help="Also write the AND/OR graph, for up to 12 parts.")
    ] = False,
    times: Annotated[
        Path | None,
        typer.Option("--times", metavar="CSV", help="Seconds per action, to plan and estimate by."),
    ] = None,
    as_json: options.Json = False,
    time_limit: options.TimeLimit = None,
) -> None:
    """Find the order and the motions that take an assembly apart and put it together."""
    folder = output or Path(f"{source.resolve().stem}-plan")
    if folder.exists() and not folder.is_dir():
        raise InputError.at(folder, "-o names a folder to write into, and this is a file")
    start_reader(source)
    from kumitate.api.saving import plan_files, write_plan_files
    from kumitate.cache.fingerprints import fingerprint
    from kumitate.formats.common.limits import read_bytes
    from kumitate.recognition.listing.cleaning import title_of

    def worked_out() -> Outcome:
        timed = _timed(assembly, times)
        plan, hurried = planned(timed, reading.tolerance, targets, removed, time_limit, display)
        display.stage("Writing the guide")
        files = plan_files(plan, language, times, all_plans)
        report = "" if as_json else "\n".join(_report(plan, assembling, language))
        outcome = Outcome(files, report, plan.notices, plan.unreached)
        if not hurried:
            store.keep(name, outcome)
        return outcome

    with progress() as display:
        display.stage(f"Reading {source.name}")
        with loading_planner():
            assembly = options.load(source, reading)
        worker.dismiss()
        content = fingerprint(replace(assembly, source="", files=()))
        asked = targets, removed, time_limit, assembling, language, all_plans, as_json
        name = store.key(
            "plan",
            content,
            title_of(assembly),
            reading.tolerance,
            asked,
            times and read_bytes(times),
        )
        outcome: Outcome = store.fetch(name) or worked_out()
        write_plan_files(outcome.files, folder, assembly, times)
    warn(outcome.notices)
    if as_json:
        print(outcome.files["plan.json"], end="")
    else:
        guide, others = folder / "guide.html", "plan.json, parts.glb and the reports"
        print(plain(f"{outcome.report}\nWrote {guide}, with {others} beside it."))
    if show:
        import webbrowser

        webbrowser.open((folder / "guide.html").resolve().as_uri())
    if outcome.unreached:
        raise NoSolutionError(f"{source}: no way was found to {', '.join(outcome.unreached)}")


def _timed(assembly: "Assembly", times: Path | None) -> "Assembly":
    if times is None:
        return assembly
    from kumitate.formats.results.service_report import read_times

    own = {**assembly.rules.times, **read_times(times)}
    return replace(assembly, rules=replace(assembly.rules, times=own))


def planned(
    assembly: "Assembly",
    tolerance: float | None,
    targets: list[str] | None,
    removed: list[str] | None,
    time_limit: float | None,
    display: Progress,
) -> tuple["Plan", bool]:
    """The plan or the route, and whether the time ran out."""
    display.stage(f"Finding the contacts of {len(assembly.parts)} parts")
    planner = kumitate.Planner(assembly, tolerance=tolerance)
    display.stage("Planning", None if targets else len(assembly.parts) - 1)
    began, gone = time.monotonic(), removed or ()
    if targets:
        plan = planner.route(targets, removed=gone, time_limit=time_limit)
    else:
        plan = planner.plan(removed=gone, time_limit=time_limit, on_step=display.advance)
    return plan, time_limit is not None and time.monotonic() - began >= time_limit


def _report(plan: "Plan", assembling: bool, language: str) -> Iterator[str]:
    from kumitate.api.guiding import manual_of
    from kumitate.mating.wording import counted, listed

    parts = counted(len(plan.assembly.parts), "part")
    yield f"{plan.assembly.name}: {parts}, tolerance {plan.tolerance:g} mm\n"
    manual = manual_of(plan, language)
    said = list(manual.instructions(assembling))
    width = len(str(len(said))) + 1
    for number, (heading, instruction) in enumerate(said, 1):
        if heading:
            yield "\n" * (number > 1) + heading
        yield f"{number:{width}}. {instruction.text}"
        yield from (f"{'':{width}}  ! {caution}" for caution in instruction.cautions)
    if said:
        yield ""
    aside = [spare.parts[0] for spare in plan.product.spares if spare.kind != "double"]
    if aside and not plan.targets:
        yield f"Left aside as spares: {listed(aside, MOST_WARNINGS)}."
    for group in (group for group in plan.locked if group.cause != "unit"):
        yield from _locked(group, plan.product.things(group.parts))
    overlaps = [warning.text for warning in manual.warnings if warning.point]
    shown = list(dict.fromkeys(overlaps))[:MOST_WARNINGS]  # those of like parts read alike
    yield from (f"Overlap: {warning}" for warning in shown)
    if len(overlaps) > len(shown):
        yield f"... and {counted(len(overlaps) - len(shown), 'more overlap')}, listed in plan.json."
    yield _summary(plan, f"{counted(len(plan.steps), 'step')}, cost {plan.cost:g}")


def _locked(group: "Locked", things: list[tuple[str, ...]]) -> Iterator[str]:
    """A unit goes by its first part, since its insides are not what holds the group together."""
    things = things if len(things) > 1 else [(part,) for part in group.parts]
    lead = {part: thing[0] for thing in things for part in thing}
    yield f"Locked: {', '.join(thing[0] for thing in things)}. {group.reason}"
    stops = []
    for thing in things:
        met = (lead.get(other, other) for part in thing for other in group.blockers.get(part, ()))
        if by := [other for other in dict.fromkeys(met) if other != thing[0]]:
            stops.append(f"  blocked: {thing[0]} by {', '.join(by)}")
    yield from stops[:MOST_WARNINGS]


def _summary(plan: "Plan", words: str) -> str:
    if plan.unreached:
        return f"{words}; the rest of the way is locked."
    if plan.targets:
        proof = "proved" if plan.cheapest else "not proved"
        return f"{words}: {proof} cheapest among the motions considered."
    kinds = {"linear": plan.linear, "monotone": plan.monotone, "coherent": plan.coherent}
    labels = ", ".join(kind if holds else f"non-{kind}" for kind, holds in kinds.items())
    checked = f"{words} ({labels}); each was checked against the geometry."
    return checked if plan.steps else "No steps."
