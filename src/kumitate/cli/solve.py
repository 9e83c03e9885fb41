"""`kumitate solve`: poses from mates."""

import json
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import kumitate
from kumitate.cli import options
from kumitate.cli.terminal import plain, warn
from kumitate.formats.common.reading import ReadOptions
from kumitate.model.errors import NoSolutionError

if TYPE_CHECKING:
    from kumitate.model.assembly import Assembly

MOST_ENTRIES = 25


@options.reads(*options.FOR_MATES)
def run(
    reading: ReadOptions,
    source: options.Input,
    method: Annotated[
        Literal["auto", "symbolic", "numeric"],
        typer.Option(help="Closed form, least squares, or the first and then the second."),
    ] = "auto",
    scramble: Annotated[
        int | None, typer.Option(metavar="SEED", help="Start every free part from a random pose.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FILE",
            help="Write the posed assembly: STEP, GLB, YAML or JSON.",
        ),
    ] = None,
    as_json: options.Json = False,
    compare: Annotated[
        bool, typer.Option("--compare", help="Run each method, and compare them.")
    ] = False,
    features: Annotated[
        bool, typer.Option("--features", help="List the features that mates can name, and stop.")
    ] = False,
    solids: Annotated[
        bool | None,
        typer.Option(
            help="Check the shapes for collisions. On unless scrambling.", show_default=False
        ),
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Do not shorten long lists.")] = False,
) -> None:
    """Find where the parts sit, given how they meet, and what the mates leave free."""
    from kumitate.formats.results.solution_json import solution_data
    from kumitate.guide.text.mechanics import solution_lines
    from kumitate.mating.wording import failure_text

    assembly = options.load(source, reading)
    if features:
        _print_features(assembly, as_json)
        return
    check_solids = scramble is None if solids is None else solids
    solution = kumitate.solve(assembly, method=method, scramble=scramble, solids=check_solids)
    most = None if everything else MOST_ENTRIES
    warn((*assembly.notices, *solution.notices[:most]))
    if most and len(solution.notices) > most:
        more = len(solution.notices) - most
        print(f"warning: and {more} more; --all lists them", file=sys.stderr)
    if output and solution.status == "solved":
        warn(kumitate.export(solution, output).notices)
    if as_json:
        print(json.dumps(solution_data(solution), ensure_ascii=False))
    elif output and not assembly.mates:
        print(plain(f"Wrote {output}, with the parts as they are drawn."))
    elif solution.status == "solved":
        print(plain("\n".join(solution_lines(solution, most))))
        if output:
            print(plain(f"Wrote {output}"), file=sys.stderr)
    if compare:
        table = "\n".join(_comparison(assembly, scramble))
        print(table, file=sys.stderr if as_json else sys.stdout)
    if solution.status != "solved":
        text = failure_text(solution.status, solution.conflict, solution.unmet)
        raise NoSolutionError(f"{assembly.source}: {text}")


def _comparison(assembly: "Assembly", scramble: int | None) -> Iterator[str]:
    yield f"\n{'Method':10}{'Result':16}{'Seconds':9}{'Worst mate':13}Farthest part from auto"
    reference = kumitate.solve(assembly, scramble=scramble).poses
    for method in ("symbolic", "numeric"):
        began = time.perf_counter()
        found = kumitate.solve(assembly, method=method, scramble=scramble)
        seconds, poses = time.perf_counter() - began, found.poses
        apart = max(abs(poses[part].position - reference[part].position).max() for part in poses)
        yield f"{method:10}{found.status:16}{seconds:<9.3f}{f'{found.gap:.1e} mm':13}{apart:.1e} mm"


def _print_features(assembly: "Assembly", as_json: bool) -> None:
    from kumitate.formats.assembly_file.feature_entries import feature_entry
    from kumitate.mating.features import features_of
    from kumitate.mating.wording import feature_text

    found = {assembly.label(part): features_of(part) for part in assembly.parts}
    if as_json:
        data = {p: {name: feature_entry(f) for name, f in own.items()} for p, own in found.items()}
        print(json.dumps({"features": data}, ensure_ascii=False))
        return
    for part, own in found.items():
        for name, feature in own.items():
            print(plain(f"{part + '.' + name:28} {feature_text(feature)}"))
