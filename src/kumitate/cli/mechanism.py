"""`kumitate mechanism`: links, joints and simulation models from mates."""

import json
import sys
from collections.abc import Iterator
from dataclasses import astuple
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import kumitate
from kumitate.cli import options
from kumitate.cli.terminal import plain, warn
from kumitate.formats.common.reading import ReadOptions

if TYPE_CHECKING:
    from kumitate.model.mechanism import Axis, Joint, Mechanism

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
) -> None:
    """Find how an assembly moves: its pairs, links, joints and mobility."""
    from kumitate.formats.results.mechanism_json import mechanism_data

    assembly = options.load(source, reading)
    model = kumitate.mechanism(assembly, release=release or ())
    lost = kumitate.export(model, outputs or (), ap214=ap214, density=density).notices
    warn((*model.assembly.notices, *model.notices, *lost))
    if as_json:
        print(json.dumps(mechanism_data(model, steps), ensure_ascii=False))
    else:
        lines = *_report(model), *(_reduction(model) if steps else ()), *(_su(model) if su else ())
        print(plain("\n".join(lines)))
    for path in outputs or ():
        print(f"Wrote {path}", file=sys.stderr)


def _report(model: "Mechanism") -> Iterator[str]:
    from kumitate.mating.wording import counted, listed, number

    label = {part.id: model.assembly.label(part) for part in model.assembly.parts}
    counts = ((len(model.links), "link"), (len(model.joints), "joint"), (len(model.loops), "loop"))
    sizes = ", ".join(counted(*own) for own in counts)
    yield f"{model.assembly.name}: {sizes}, mobility {model.mobility}."
    chains = [
        label[chain.parts[0]]
        + "".join(f" -{k}- {label[p]}" for k, p in zip(chain.kinds, chain.parts[1:], strict=True))
        for chain in model.chains
    ]
    sections = {
        "Links": [
            link.name
            + f", with {listed([label[p] for p in link.parts[1:]], 7)}" * bool(link.parts[1:])
            for link in model.links
        ],
        "Joints": [_joint_text(joint) for joint in model.joints],
        "Couplings": [f"{c.follower} = {number(c.factor)} × {c.leader}" for c in model.couplings],
        "Chains": chains,
        "Loops": [", ".join(loop) for loop in model.loops],
    }
    for title, lines in sections.items():
        yield from (f"\n{title}", *(f"  {line}" for line in lines)) if lines else ()


def _joint_text(joint: "Joint") -> str:
    from kumitate.mating.wording import motions_text

    motions = motions_text([axis.motion for axis in joint.axes]) if joint.exact else "moves"
    limits = "".join(_limits_text(axis) for axis in joint.axes if axis.limits != (None, None))
    kind = joint.kind + " (inferred)" * joint.inferred
    return f"{joint.name}: {kind}; on {joint.links[0]}, {joint.links[1]} {motions}{limits}"


def _limits_text(axis: "Axis") -> str:
    from kumitate.mating.wording import number

    ends = zip(("from", "to"), axis.limits, strict=True)
    told = " ".join(f"{word} {number(end)}" for word, end in ends if end is not None)
    return f", {told}{' mm' if axis.motion.kind == 'slide' else '°'}"


def _reduction(model: "Mechanism") -> Iterator[str]:
    from kumitate.mating.wording import motions_text, tally

    yield "\nConstraint reduction (T slides, R turns)"
    for pair in model.pairs:
        one, other = (model.assembly.label(model.assembly.by_id[part]) for part in pair.parts)
        yield f"  {one} and {other}: {pair.kind}"
        for step in pair.reductions:
            left = f"{tally(step.left)}: {motions_text(step.left)}"
            yield f"    {step.mate}: {tally(step.own)} alone, leaving {left}"


def _su(model: "Mechanism") -> Iterator[str]:
    from kumitate.kinematics.su import su_parameters
    from kumitate.mating.wording import number

    yield "\nSU parameters of each pair frame in its part (a, alpha, b, beta, c, gamma)"
    for joint in model.joints:
        for part, own in zip(joint.parts, su_parameters(joint, model.assembly), strict=True):
            label = model.assembly.label(model.assembly.by_id[part])
            yield f"  {joint.name} in {label}: {', '.join(map(number, astuple(own)))}"
