"""`kumitate manual`: the illustrated manual, as a PDF or as Markdown."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import kumitate
from kumitate.api.publishing import check_output
from kumitate.api.starting import loading_planner, start_reader
from kumitate.cli import options
from kumitate.cli.plan import planned
from kumitate.cli.terminal import plain, progress, warn
from kumitate.formats.common.reading import ReadOptions


@options.reads()
def run(
    reading: ReadOptions,
    source: options.Input,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE.pdf|DIR",
            help="A PDF, or a folder for Markdown and its pictures. Default: NAME-manual.pdf.",
        ),
    ] = None,
    targets: options.Targets = None,
    removed: options.Removed = None,
    job: Annotated[
        Literal["assembly", "disassembly", "both"] | None,
        typer.Option("--job", help="Default: assembly, or with --target both."),
    ] = None,
    language: options.Language = "en",
    paper: Annotated[Literal["a4", "letter"], typer.Option("--paper", help="Of a PDF.")] = "a4",
    title: Annotated[
        str | None, typer.Option("--title", help="For the cover. Default: the assembly's name.")
    ] = None,
    time_limit: options.TimeLimit = None,
) -> None:
    """Write an illustrated manual: a PDF, or Markdown with pictures."""
    output = output or Path(f"{source.resolve().stem}-manual.pdf")
    check_output(output)
    start_reader(source)
    with progress() as display:
        display.stage(f"Reading {source.name}")
        with loading_planner():
            assembly = options.load(source, reading)
        plan = planned(assembly, reading.tolerance, targets, removed, time_limit, display)[0]
        display.stage("Drawing the pictures")
        document, *pictures = kumitate.manual(
            plan,
            output,
            job=job,
            language=language,
            paper=paper,
            title=title,
            on_picture=display.reach,
        )
    warn(plan.notices)
    beside = f", with {len(pictures)} pictures beside it" if pictures else ""
    print(plain(f"Wrote {document}{beside}."))
