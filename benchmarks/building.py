"""What each plan costs to build, beside the least that is possible and any stored plan's order.

python benchmarks/building.py FILE... [--against FOLDER]

FOLDER has the output of `kumitate plan` for each file, in a folder named as the file's own is.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import kumitate
from kumitate.api.planning import planning_of

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.exhaustive import least_cost

MOST_THINGS = 9


def row(file, against):
    planner = kumitate.Planner(file)
    planning, plan = planning_of(planner), planner.plan()
    cost = sum(planning.cost(plan).values())
    few = len(plan.product.things(plan.assembly.by_id)) <= MOST_THINGS
    least = few and len(plan.steps) > 1 and not plan.product.set_aside and least_cost(planning)
    stored = against and kumitate.load_plan(against / file.parent.name)
    other = stored and sum(planning.cost(replace(plan, steps=stored.steps)).values())
    ratios = (f"{cost / own:.2f}" if own else "" for own in (least, other))
    return " | ".join((file.parent.name, str(len(plan.assembly.parts)), f"{cost:.0f}", *ratios))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--against", type=Path)
    arguments = parser.parse_args()
    print("| file | parts | cost, s | ÷ least | ÷ stored |\n|---|--:|--:|--:|--:|")
    for file in arguments.files:
        print(f"| {row(file, arguments.against)} |", flush=True)
