"""`kumitate explain`: the equations, a blocking graph, or why one part cannot come out."""

import unicodedata
from pathlib import Path
from typing import Annotated

import typer

import kumitate
from kumitate.cli import options
from kumitate.cli.terminal import plain, warn
from kumitate.formats.common.reading import ReadOptions
from kumitate.model.errors import InputError


@options.reads()
def run(
    reading: ReadOptions,
    source: options.Input,
    part: Annotated[
        str | None,
        typer.Option("--part", metavar="PART", help="Say what holds it, and what must go first."),
    ] = None,
    direction: Annotated[
        str | None, typer.Option(metavar="X,Y,Z", help="List what each part would hit that way.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE.svg", help="Draw the movable directions."),
    ] = None,
    as_json: options.Json = False,
    everything: Annotated[
        bool, typer.Option("--all", help="Give the execution equations and ranges at any size.")
    ] = False,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For the search for the part's route.")
    ] = None,
) -> None:
    """Say in which directions the parts can move against each other, and what is in their way."""
    from kumitate.formats.common.atomic import write_files
    from kumitate.formats.results.direction_figures import directions_svg
    from kumitate.formats.results.explanation_json import explanation_data
    from kumitate.formats.results.records import rows_text
    from kumitate.guide.text.reasons import explanation_lines

    way = None if direction is None else _numbers(direction)
    if output and output.suffix.lower() != ".svg":
        raise InputError.at(output, "the picture is SVG, so its name must end in .svg")
    assembly = options.load(source, reading)
    warn(assembly.notices)
    found = kumitate.explain(
        assembly, part=part, direction=way, tolerance=reading.tolerance, time_limit=time_limit
    )
    if output:
        write_files({output: directions_svg(found)}, assembly.files)
    if as_json:
        derived = everything or (not (part or way) and found.small)
        print(rows_text(explanation_data(found, derived)), end="")
    else:
        print(plain("\n".join(explanation_lines(found, everything))))


def _numbers(text: str) -> list[float]:
    words = unicodedata.normalize("NFKC", text).replace("−", "-").strip("()[] ")
    try:
        return [float(word) for word in words.replace(",", " ").split()]
    except ValueError:
        raise InputError(f'--direction takes numbers, such as 0,0,1; not "{text}"') from None
