"""`kumitate batch`: a plan for every assembly in a folder."""

import math
import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from kumitate.cli import options
from kumitate.cli.terminal import plain, progress
from kumitate.formats.common.reading import ReadOptions
from kumitate.model.errors import InputError


@options.reads("tolerance", *options.FOR_MATES)
def run(
    reading: ReadOptions,
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Searched with its subfolders.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="For the plans and the summary.")
    ],
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Use this Dask cluster, not processes here."),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Processes here. Default: one a core."),
    ] = None,
    timeout: Annotated[
        float, typer.Option("--timeout", metavar="SECONDS", help="Give up on a file after this.")
    ] = 900.0,
    retry: Annotated[
        bool, typer.Option("--retry", help="Try again the files that were refused or timed out.")
    ] = False,
    time_limit: options.TimeLimit = None,
) -> None:
    """Plan every assembly in a folder, here or on a Dask cluster. Run it again to resume."""
    from kumitate.api.batch import SUMMARY, Batch

    for name, seconds in (("--timeout", timeout), ("--time-limit", time_limit)):
        if seconds is not None and not 0 < seconds < math.inf:
            raise InputError(f"{name} must be above zero, not {seconds}")
    given = {name: getattr(reading, name) for name in ("tolerance", "unit", "encoding")}
    given = {"time-limit": time_limit, **given}
    passed = [f"--{name}={value}" for name, value in given.items() if value is not None]
    if reading.split_solids is not None:
        passed.append("--split-solids" if reading.split_solids else "--keep-solids")

    batch = Batch(folder, output, passed, min(timeout, 1e6))
    batch.resume(retry=retry)
    total, earlier = len(batch.items), len(batch.rows)
    with progress() as display:
        display.stage("Planning", total - earlier)
        for item, row in batch.run(scheduler, workers):
            display.advance()
            print(plain(f"[{len(batch.rows)}/{total}] {item.name}: {row.status}"), file=sys.stderr)
    failed = [(item, row) for item in batch.items if (row := batch.rows[item]).status != "planned"]
    for item, row in failed:
        print(plain(f"{item.name} {row.status}: {row.message}"))
    counts = Counter(row.status for row in batch.rows.values())
    resumed = f" ({earlier} from an earlier run)" if earlier else ""
    words = ", ".join(f"{count} {status}" for status, count in counts.most_common())
    print(f"{words}{resumed}. Wrote {output / SUMMARY}.")
    if failed:
        raise typer.Exit(1)
