"""`kumitate edit`: the editor in a browser."""

from pathlib import Path
from typing import Annotated

import typer

from kumitate.cli import options, serving
from kumitate.cli.terminal import plain, progress, warn
from kumitate.formats.common.reading import ReadOptions


@options.reads("unit", "split_solids", "encoding", "bom")
def run(
    reading: ReadOptions,
    source: options.Input,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FILE.yaml",
            help="The file for your edits. Default: NAME.kumitate.yaml, beside INPUT.",
        ),
    ] = None,
    port: serving.Port = 0,
    show: serving.Show = True,
) -> None:
    """Mend wrong guesses, change the order and add your own words, in 3D."""
    from kumitate.editing.app import application
    from kumitate.editing.desk import Desk
    from kumitate.editing.session import Session
    from kumitate.guide.server.app import listening

    # The port is taken first, so that one in use is reported before any long wait.
    with listening(port) as listener:
        with progress() as display:
            display.stage(f"Reading and planning {source.name}")
            session = Session(source, output, reading)
        warn(session.now.plan.notices)
        kept = plain(f"Each change is saved to {session.file.path}.")
        serving.run(application(Desk(session)), listener, "editor", kept, show)
