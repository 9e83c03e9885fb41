"""`kumitate simulate`: move a mechanism by joint values or along a tool path."""

import json
from pathlib import Path
from typing import Annotated

import typer

import kumitate
from kumitate.cli import options
from kumitate.cli.mechanism import Release
from kumitate.cli.terminal import plain, warn
from kumitate.formats.common.reading import ReadOptions
from kumitate.model.errors import NoSolutionError


@options.reads(*options.FOR_MATES)
def run(
    reading: ReadOptions,
    source: options.Input,
    joints: Annotated[
        Path | None, typer.Option(metavar="CSV", help="A column of values for each driven axis.")
    ] = None,
    toolpath: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="G-code, APT, or CSV rows x, y, z, i, j, k."),
    ] = None,
    folder: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="DIR", help="Otherwise NAME-simulation, here."),
    ] = None,
    tool: Annotated[
        str | None, typer.Option(metavar="PART[.FEATURE]", help="The tool and its tip.")
    ] = None,
    workpiece: Annotated[
        str | None,
        typer.Option(metavar="PART[.FEATURE]", help="The frame that the path is given in."),
    ] = None,
    collisions: Annotated[bool, typer.Option(help="Check the links against each other.")] = True,
    as_json: options.Json = False,
    release: Release = None,
) -> None:
    """Move a mechanism, check its limits and collisions, and write a page that shows it."""
    from kumitate.formats.results.mechanism_json import simulation_data
    from kumitate.guide.text.mechanics import simulation_lines

    assembly = options.load(source, reading)
    model = kumitate.mechanism(assembly, release=release or ())
    simulation = kumitate.simulate(
        model,
        joints=joints,
        toolpath=toolpath,
        tool=tool,
        workpiece=workpiece,
        collisions=collisions,
        encoding=reading.encoding,
    )
    warn((*model.assembly.notices, *model.notices, *simulation.notices))
    written = kumitate.export(simulation, folder or f"{source.stem}-simulation").files
    if as_json:
        print(json.dumps(simulation_data(simulation), ensure_ascii=False))
    else:
        checked = collisions and sum(part.shape is not None for part in assembly.parts) > 1
        lines = *simulation_lines(simulation, checked), "", *(f"Wrote {path}" for path in written)
        print(plain("\n".join(lines)))
    if missed := [own for own in simulation.incidents if own.kind == "unreachable"]:
        row = missed[0].first
        where = f"line {simulation.lines[row - 1]}" if simulation.lines else f"row {row}"
        raise NoSolutionError(f"{joints or toolpath}: the mechanism cannot reach {where}")
