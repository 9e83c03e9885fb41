"""`kumitate mechanism`: links, joints and simulation models from mates or shapes."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

import kumitate
from kumitate.cli import options
from kumitate.cli.terminal import plain, warn
from kumitate.formats.common.reading import ReadOptions

Release = Annotated[
    list[str] | None,
    typer.Option(
        metavar="MATE", help="Let this mate go once it has set the pose; * matches any text."
    ),
]


@options.reads(*options.FOR_MATES)
def run(
    reading: ReadOptions,
    source: options.Input,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FILE",
            help="Write .stp (STEP), .urdf, .xml (MJCF) or .yaml (the mates). May be repeated.",
        ),
    ] = None,
    as_json: options.Json = False,
    steps: Annotated[
        bool, typer.Option("--steps", help="Show constraint reduction, mate by mate.")
    ] = False,
    su: Annotated[
        bool, typer.Option("--su", help="Show each joint's Sheth-Uicker parameters.")
    ] = False,
    ap214: Annotated[
        bool, typer.Option("--ap214", help="Write STEP as AP214, and not AP242.")
    ] = False,
    density: Annotated[
        float | None, typer.Option(metavar="KG/M3", help="For parts with no mass. Otherwise 1000.")
    ] = None,
    release: Release = None,
    ros: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a ROS 2 description package.")
    ] = None,
    convex: Annotated[
        bool, typer.Option("--convex", help="Divide concave parts for collisions. Slow.")
    ] = False,
    sweep: Annotated[
        bool | None,
        typer.Option(
            help="Limit each joint at its first collision. By default, only without mates.",
            show_default=False,
        ),
    ] = None,
) -> None:
    """Find how an assembly moves: its pairs, links, joints and mobility."""
    from kumitate.formats.results.mechanism_json import mechanism_data
    from kumitate.guide.text.mechanics import mechanism_lines

    assembly = options.load(source, reading)
    model = kumitate.mechanism(assembly, release=release or (), sweep=sweep)
    lost = kumitate.export(
        model, outputs or (), ap214=ap214, density=density, convex=convex, ros=ros
    ).notices
    warn((*model.assembly.notices, *model.notices, *lost))
    if as_json:
        print(json.dumps(mechanism_data(model, steps), ensure_ascii=False))
    else:
        print(plain("\n".join(mechanism_lines(model, steps, su))))
    for path in filter(None, (*(outputs or ()), ros)):
        print(f"Wrote {path}", file=sys.stderr)
