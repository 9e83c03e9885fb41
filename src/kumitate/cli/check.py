"""`kumitate check`: confirm an order of work, or name its first impossible step."""

from pathlib import Path
from typing import Annotated

import typer

import kumitate
from kumitate.cli import options
from kumitate.cli.terminal import warn
from kumitate.formats.common.reading import ReadOptions


@options.reads()
def run(
    reading: ReadOptions,
    source: options.Input,
    order: Annotated[
        Path, typer.Option("--order", metavar="FILE", help="A name on each line, as text or CSV.")
    ],
    assembling: Annotated[
        bool, typer.Option("--assemble", help="The order puts parts on, not takes them off.")
    ] = False,
    as_json: options.Json = False,
    time_limit: options.TimeLimit = None,
) -> None:
    """Confirm your own order of work, or find its first impossible step and what blocks it."""
    from kumitate.formats.results.plan_json import verdict_data
    from kumitate.formats.results.records import rows_text
    from kumitate.guide.text.reasons import verdict_text

    assembly = options.load(source, reading)
    warn(assembly.notices)
    verdict = kumitate.check(
        assembly,
        order,
        assembling=assembling,
        tolerance=reading.tolerance,
        time_limit=time_limit,
        encoding=reading.encoding,
    )
    text = rows_text(verdict_data(verdict)) if as_json else verdict_text(verdict, assembling)
    print(text.rstrip())
    if not verdict.feasible:
        raise typer.Exit(1)
