"""One assembly of a batch, as a worker sees it: files in, files out, and no disk in common."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

Status = Literal["planned", "refused", "timed out", "crashed"]

# The alarm ends a plan that hangs even when its worker is no longer there to do so.
_START = (
    "import faulthandler, sys; "
    "faulthandler.dump_traceback_later(float(sys.argv.pop(1)), exit=True); "
    "from kumitate.cli.main import main; main()"
)
_GRACE_SECONDS = 10.0


@dataclass(frozen=True)
class Job:
    """`files` are by relative path; `entry` is the one to plan, or their folder."""

    entry: str
    files: Mapping[str, bytes] = field(repr=False)
    options: tuple[str, ...]
    timeout: float


@dataclass(frozen=True)
class Row:
    """A line of the summary."""

    status: Status
    parts: int | None = None
    steps: int | None = None
    locked: int | None = None
    cost: float | None = None
    seconds: float | None = None
    message: str = ""


def carry_out(job: Job, scratch: str | None = None) -> tuple[Row, dict[str, bytes]]:
    """Plan in a process of its own, so that a crash or a hang costs only this assembly."""
    with tempfile.TemporaryDirectory("", "kumitate-", scratch, ignore_cleanup_errors=True) as place:
        inputs, outputs = Path(place, "in"), Path(place, "out")
        for name, content in job.files.items():
            (inputs / name).parent.mkdir(parents=True, exist_ok=True)
            (inputs / name).write_bytes(content)
        alarm = str(job.timeout + _GRACE_SECONDS)
        arguments = ["plan", str(inputs / job.entry), "-o", str(outputs), *job.options]
        began = time.monotonic()
        try:
            run = subprocess.run(
                [sys.executable, "-P", "-c", _START, alarm, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                timeout=job.timeout,
                check=False,
            )
        except subprocess.TimeoutExpired:
            return Row("timed out", message=f"not finished within {job.timeout:g} s"), {}
        seconds = round(time.monotonic() - began, 1)
        if run.returncode:
            said = run.stderr.decode(errors="replace").replace(f"{inputs}{os.sep}", "")
            return _failure(run.returncode, said, seconds), {}
        files = {path.name: path.read_bytes() for path in outputs.iterdir()}
    plan = json.loads(files["plan.json"])
    parts, steps, locked = (len(plan[key]) for key in ("parts", "steps", "locked"))
    late = "the time limit was reached" if plan["timed_out"] else ""
    return Row("planned", parts, steps, locked, plan["cost"], seconds, late), files


def _failure(code: int, said: str, seconds: float) -> Row:
    last = "".join(said.strip().splitlines()[-1:]).removeprefix("kumitate: ")
    if code in (1, 2) and not last.startswith(("internal error", "out of memory")):
        return Row("refused", seconds=seconds, message=last)
    if code < 0 or code > 255:  # Windows has no signals, and ends a crash with a large code
        last = f"ended by signal {-code}" if code < 0 else f"ended with code {code:#x}"
    return Row("crashed", seconds=seconds, message=last)
