"""`kumitate guide`: the guide in a browser, with the planner behind it."""

from typing import Annotated

import typer

import kumitate
from kumitate.cli import options, serving
from kumitate.cli.terminal import progress, warn
from kumitate.formats.common.reading import ReadOptions


@options.reads()
def run(
    reading: ReadOptions,
    source: options.Input,
    port: serving.Port = 0,
    show: serving.Show = True,
    restart: Annotated[
        bool, typer.Option("--restart", help="Set any saved progress aside, and start again.")
    ] = False,
    time_limit: options.TimeLimit = None,
) -> None:
    """Be talked through the job in 3D, with a new plan whenever something goes wrong."""
    from kumitate.api.guiding import guide_application
    from kumitate.guide.server.app import listening

    # The port is taken first, so that one in use is reported before any long wait.
    with listening(port) as listener:
        with progress() as display:
            display.stage(f"Reading {source.name}")
            assembly = options.load(source, reading)
            display.stage("Planning", len(assembly.parts) - 1)
            planner = kumitate.Planner(assembly, tolerance=reading.tolerance)
            plan = planner.plan(time_limit=time_limit, on_step=display.advance)
            app, saved = guide_application(plan, restart=restart, time_limit=time_limit)
        warn(plan.notices)
        serving.run(app, listener, "guide", f"Progress is kept in {saved}.", show)
