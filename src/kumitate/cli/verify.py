"""`kumitate verify`: replay a stored plan against the geometry beside it."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import kumitate
from kumitate.cli import options
from kumitate.cli.terminal import plain


def run(
    file: Annotated[Path, typer.Argument(metavar="PLAN.json", help="Or the folder that holds it.")],
    as_json: options.Json = False,
) -> None:
    """Replay every motion of a stored plan on the true surfaces, and name any that fails."""
    from kumitate.mating.wording import counted

    plan = kumitate.load_plan(file)
    faults = kumitate.verify(plan)
    if as_json:
        data = {"holds": not faults, "steps": len(plan.steps), "faults": [*map(asdict, faults)]}
        print(json.dumps(data, ensure_ascii=False))
    else:
        failed, steps = len({fault.step for fault in faults}), counted(len(plan.steps), "step")
        for fault in faults:
            print(plain(f"Step {fault.step}: {fault.reason}."))
        print(
            f"{failed} of {steps} failed." if faults else f"{steps} replayed; every motion holds."
        )
        steps_vouched = (any(own.kind == "vouched" for own in step.cautions) for step in plan.steps)
        if vouched := [str(number) for number, own in enumerate(steps_vouched, 1) if own]:
            print(f"Parts pass through each other on the author's word in: {', '.join(vouched)}.")
    if faults:
        raise typer.Exit(1)
