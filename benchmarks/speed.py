"""The whole of `kumitate plan` beside the cost of opening the file. Prints Markdown.

    python benchmarks/speed.py [FILE_OR_FOLDER ...] [--only SECTION]... [--runs N]

The method is in docs/benchmarks.md.
"""

import argparse
import contextlib
import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path

import psutil

import kumitate
from kumitate.formats.catalogue import assemblies_in
from kumitate.geometry.kernels.warming import warm_up

HERE = Path(__file__).parent
STAGES = {"Reading": "read", "Finding": "contacts", "Planning": "plan", "Writing": "guide"}
KINDS, SIZES = ("gearboxes", "flat", "stack", "wall"), (500, 5000)
SECTIONS = ("files", "machine", "kernel", "route", "growth")
MACHINES = 200, 2000
COLUMNS = (
    "parts",
    "steps",
    "floor",
    "whole",
    "÷ floor",
    *STAGES.values(),
    "verify, %",
    "repeat",
    "MB",
)


@dataclass
class Run:
    seconds: float
    megabytes: float
    stages: dict
    verifying: float


def measure(script, *arguments, cache=""):
    """Wall time, and the peak of the summed resident memory of the process and its children."""
    command = [sys.executable, str(HERE / script), *map(str, arguments)]
    environment = {**os.environ, "XDG_CACHE_HOME": str(cache), "KUMITATE_CACHE_MB": ""}
    began, peaks, over = time.time(), [0], threading.Event()
    process = psutil.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, env=environment
    )

    def watch():
        while not over.wait(0.1):
            with contextlib.suppress(psutil.Error):
                family = (process, *process.children(recursive=True))
                peaks.append(sum(member.memory_info().rss for member in family))

    threading.Thread(target=watch, daemon=True).start()
    said = process.communicate()[1]
    ended = time.time()
    over.set()
    if process.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{said}")
    marks = [line.split()[1:] for line in said.splitlines() if line.startswith("stage ")]
    # Starting up counts as reading, and ending as writing.
    times = [began, *(float(when) for _, when in marks[1:]), ended]
    stages = {STAGES[m[0]]: b - a for m, (a, b) in zip(marks, pairwise(times), strict=False)}
    replays = [line.split()[1] for line in said.splitlines() if line.startswith("verified ")]
    return Run(ended - began, max(peaks) / 1e6, stages, sum(map(float, replays)))


def planned(file, scratch):
    return measure("staged.py", "plan", file, "-o", scratch / "out", cache=scratch)


def outcome(scratch):
    plan = json.loads((scratch / "out" / "plan.json").read_bytes())
    return len(plan["parts"]), len(plan["steps"])


def row(*cells):
    words = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(words) + " |", flush=True)


def table(title, *headings):
    print(f"\n### {title}\n")
    row(*headings)
    row("---", *["---:"] * (len(headings) - 1))


def beside_floor(file, runs):
    """A row's cells, and its run. Floor and plan take turns, since a machine's speed drifts."""
    pairs = []
    for _ in range(runs):
        with tempfile.TemporaryDirectory() as folder:
            pairs.append((measure("floor.py", file).seconds, planned(file, Path(folder))))
            counts = outcome(Path(folder))
            again = planned(file, Path(folder)) if len(pairs) == runs else None
    floor, first = sorted(pairs, key=lambda pair: pair[1].seconds / pair[0])[runs // 2]
    whole = floor, first.seconds, first.seconds / floor, *first.stages.values()
    share = f"{100 * first.verifying / first.seconds:.1f}"
    row(name(file), *counts, *whole, share, again.seconds, round(first.megabytes))
    return floor, first


def files(inputs, runs):
    table("Whole process, in seconds", "file", *COLUMNS)
    measured = [beside_floor(file, runs) for file in inputs]
    ratios = [run.seconds / floor for floor, run in measured]
    shares = [100 * run.verifying / run.seconds for _, run in measured]
    print(f"\nWhole ÷ floor: median {statistics.median(ratios):.2f}, most {max(ratios):.2f}.")
    print(f"Verifying: median {statistics.median(shares):.1f}%, most {max(shares):.1f}%.")


def machines(inputs, runs):
    table("Machines of these assemblies, in seconds", "machine", *COLUMNS)
    seconds = []
    for size in MACHINES:
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder, f"{size} parts", "machine.step")).parent.mkdir()
            measure("machine.py", size, file, *inputs)
            seconds.append(beside_floor(file, runs)[1].seconds)
    print(f"\nThe larger takes {seconds[1] / seconds[0]:.1f} times as long.")


def kernel(assemblies):
    from stepping import compare

    headings = "questions", "agreed", "sweep, ms", "python-fcl, ms", "times faster"
    table("Blocking questions", "file", *headings)
    results = {file: compare(assembly) for file, assembly in assemblies.items()}
    totals = [sum(column) for column in zip(*results.values(), strict=True)]
    for title, (ours, theirs, *counts) in (
        *((name(f), r) for f, r in results.items()),
        ("all", totals),
    ):
        row(title, *counts, 1e3 * ours, 1e3 * theirs, round(theirs / ours))


def route(inputs):
    headings = "parts", "loading", "median", "slowest", "proved"
    table("A route to each part of a loaded assembly, in seconds", "file", "solids", *headings)
    for file, split in product(inputs, (None, True)):
        began = time.perf_counter()
        planner = kumitate.Planner(kumitate.load(file, split_solids=split))
        marks, proved = [time.perf_counter()], 0
        for part in planner.assembly.parts:
            proved += planner.route(part.id).cheapest
            marks.append(time.perf_counter())
        seconds = [after - before for before, after in pairwise(marks)]
        figures = marks[0] - began, statistics.median(seconds), max(seconds), proved
        row(name(file), "split" if split else "as read", len(seconds), *figures)


def growth():
    from products import step_file

    headings = "whole", *STAGES.values(), "MB", "time ×", "memory ×", "plan.json, MB", "guide, MB"
    table("Growth, in seconds", "product", "parts", "steps", *headings)
    for kind in KINDS:
        runs = []
        for size in SIZES:
            with tempfile.TemporaryDirectory() as folder:
                scratch = Path(folder)
                with silenced():
                    (scratch / "product.stp").write_bytes(step_file(kind, size))
                runs.append(run := planned(scratch / "product.stp", scratch))
                grown = run.seconds / runs[0].seconds, run.megabytes / runs[0].megabytes
                written = [
                    (scratch / "out" / n).stat().st_size / 1e6 for n in ("plan.json", "guide.html")
                ]
                spent = run.seconds, *run.stages.values(), round(run.megabytes)
                row(kind, *outcome(scratch), *spent, *grown, *written)


@contextlib.contextmanager
def silenced():
    """OpenCascade's writer prints on standard output, where the tables go."""
    saved = os.dup(1)
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(saved, 1)
            os.close(saved)


def name(file):
    """That of its folder, if it has one to itself."""
    alone = len(step_files([file.parent])) == 1
    return file.resolve().parent.name if alone else file.stem


def step_files(paths):
    found = [f for path in paths for f in (assemblies_in(path, HERE) if path.is_dir() else [path])]
    return [file for file in found if file.suffix.lower() in (".step", ".stp", ".iges", ".igs")]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="STEP files, or folders of them")
    parser.add_argument("--only", action="append", choices=SECTIONS)
    parser.add_argument("--runs", type=int, default=3, help="of which the middle ratio counts")
    arguments = parser.parse_args()
    inputs = step_files(arguments.paths)
    chosen = arguments.only or (SECTIONS if inputs else ["growth"])
    if not inputs and chosen != ["growth"]:
        parser.error("no STEP file was given")
    os.environ["KUMITATE_CACHE_MB"] = "0"
    warm_up()
    machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
    print(f"Kumitate {kumitate.__version__}; {machine}; load {psutil.getloadavg()[0]:.1f}.")
    if "files" in chosen:
        files(inputs, arguments.runs)
    if "machine" in chosen:
        machines(inputs, arguments.runs)
    if "kernel" in chosen:
        kernel({file: kumitate.load(file, split_solids=True) for file in inputs})
    if "route" in chosen:
        route(inputs)
    if "growth" in chosen:
        growth()


if __name__ == "__main__":
    main()
