"""`kumitate check`: confirm an order of work, or name its first impossible step."""

from pathlib import Path
from typing import Annotated

import typer

import kumitate
from kumitate.cli import options
from kumitate.cli.terminal import warn


def run(
    source: options.Input,
    order: Annotated[
        Path, typer.Option("--order", metavar="FILE", help="A name on each line, as text or CSV.")
    ],
    assembling: Annotated[
        bool, typer.Option("--assemble", help="The order puts parts on, not takes them off.")
    ] = False,
    as_json: options.Json = False,
    time_limit: options.TimeLimit = None,
    tolerance: options.Tolerance = None,
    unit: options.Unit = None,
    split_solids: options.SplitSolids = None,
    encoding: options.Encoding = None,
    drawing_parts: options.DrawingParts = "auto",
    layers: options.Layers = None,
) -> None:
    """Confirm your own order of work, or find its first impossible step and what blocks it."""
    from kumitate.formats.results.plan_json import verdict_data
    from kumitate.formats.results.records import rows_text
    from kumitate.guide.text.reasons import verdict_text

    assembly = kumitate.load(
        source,
        unit=unit,
        split_solids=split_solids,
        tolerance=tolerance,
        encoding=encoding,
        drawing_parts=drawing_parts,
        layers=layers,
    )
    warn(assembly.notices)
    verdict = kumitate.check(
        assembly,
        order,
        assembling=assembling,
        tolerance=tolerance,
        time_limit=time_limit,
        encoding=encoding,
    )
    print(
        rows_text(verdict_data(verdict)).rstrip() if as_json else verdict_text(verdict, assembling)
    )
    if not verdict.feasible:
        raise typer.Exit(1)
