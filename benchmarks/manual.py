"""How long a manual's pictures take, how large its PDF is, and how well its views show new parts.

python benchmarks/manual.py INPUT... [--job both] [--no-count]
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import kumitate
from kumitate.api.guiding import manual_of
from kumitate.guide.pictures.illustrator import Illustrator
from kumitate.guide.pictures.views import Viewfinder

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.pixels import share_of_best

DRILL = Path(__file__).parents[1] / "examples" / "drill.yaml"


def shares_of(plan, instructions):
    finder = Viewfinder(plan.without_spares().product)
    shots = (shot for shot in finder.shots(instructions) if shot and shot.scene.pieces)
    return [share_of_best(Illustrator(finder.stock, 1.0).refined(shot)) for shot in shots]


def written(source, **options):
    """The seconds from the plan to the file, on the clock and of the processor, and its bytes."""
    with tempfile.TemporaryDirectory() as folder:
        start, used = time.perf_counter(), time.process_time()
        (file,) = kumitate.manual(source, Path(folder, "manual.pdf"), **options)
        return time.perf_counter() - start, time.process_time() - used, file.stat().st_size


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", nargs="+", type=Path)
    parser.add_argument("--job", default="assembly", choices=["assembly", "both"])
    parser.add_argument("--no-count", action="store_true", help="do not count pixels")
    arguments = parser.parse_args()
    written(DRILL, targets="battery")  # loads the kernels and the fonts
    print("| Input | Triangles | Steps | A picture | Of processor | PDF | Half seen | Least |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for source in arguments.inputs:
        plan = kumitate.plan(source)
        said = [own for _, own in manual_of(plan).instructions(assembling=True)][::-1]
        steps = len(said) * (2 if arguments.job == "both" else 1)
        *seconds, size = written(plan, job=arguments.job)
        triangles = sum(len(part.shape.mesh.triangles) for part in plan.assembly.parts)
        # The cover and the overview are pictures too. All else is charged to them and the steps.
        each = [f"{own / (steps + 2):.2f} s" for own in seconds]
        row = [source.name, f"{triangles:,}", steps, *each, f"{size / 1e6:.1f} MB"]
        if not arguments.no_count:
            shares = shares_of(plan, said)
            row += [f"{sum(own >= 0.5 for own in shares)} of {len(shares)}", f"{min(shares):.2f}"]
        print(f"| {' | '.join(map(str, row))} |", flush=True)


if __name__ == "__main__":
    main()
