"""A solution, a mechanism and a simulation as the lines that the commands print."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import astuple

from kumitate.kinematics.limits import MOVED
from kumitate.kinematics.su import su_parameters
from kumitate.mating import wording
from kumitate.mating.wording import counted, listed, motions_text, number, tally
from kumitate.model.assembly import Assembly
from kumitate.model.hardware import Evidence
from kumitate.model.mates import Solution
from kumitate.model.mechanism import Axis, Coupling, Joint, Mechanism, Simulation

MOST_INCIDENTS = 20
WIDTH = 100


def _section(title: str, entries: Sequence[str], most: int | None = None) -> Iterator[str]:
    if entries:
        yield f"\n{title}"
        yield from (f"  {line}" for entry in entries[:most] for line in entry.splitlines())
    if most is not None and len(entries) > most:
        yield f"  and {len(entries) - most} more; --all lists them"


def solution_lines(solution: Solution, most: int | None) -> Iterator[str]:
    assembly, labels = solution.assembly, solution.assembly.labels
    parts, left = counted(len(labels), "part"), counted(solution.freedoms, "freedom")
    if assembly.mates:
        mates = counted(sum(not mate.implied for mate in assembly.mates), "mate")
        yield f"{assembly.name}: {mates} solved for {parts}, with {left} left."
        freedoms = [
            f"{labels[part]} ({own.count}): {wording.freedoms_text(own, assembly)}"
            for part, own in solution.part_freedoms.items()
            if own.count
        ]
        yield from _section("Freedoms", freedoms, most)
    else:
        yield f"{assembly.name} has no mates, so its {parts} stay as drawn."
    yield from _section("Redundant mates", solution.redundant, most)
    poses = [f"{labels[part.id]}: {wording.pose_text(part.pose)}" for part in assembly.parts]
    yield from _section("Poses", poses, most)
    operations = [wording.operation_text(operation, assembly) for operation in solution.operations]
    yield from _section("Assembly operations", operations, most)


def mechanism_lines(model: Mechanism, steps: bool, su: bool) -> Iterator[str]:
    """`steps` adds constraint reduction, and `su` the SU parameters."""
    counts = ((len(model.links), "link"), (len(model.joints), "joint"), (len(model.loops), "loop"))
    sizes = ", ".join(counted(*own) for own in counts)
    yield f"{model.assembly.name}: {sizes}, mobility {model.mobility}."
    full = "\n".join(_mechanism_sections(model, steps, su))
    short = _shortened(full, model.assembly)
    for line in short.splitlines():
        indent = " " * (len(line) - len(line.lstrip()) + 4)
        yield textwrap.fill(
            line, WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
        )
    if short != full:
        yield "\nNames are shortened here. --json gives them in full, with every link's parts."


def _shortened(text: str, assembly: Assembly) -> str:
    """Each part's path gives way to the last name in it that no other path in the text has."""
    names = {assembly.labels[part.id]: part.path for part in assembly.parts}
    # A label that is an id is no path, and a name may itself hold a slash.
    names = {label: own if "/".join(own) == label else (label,) for label, own in names.items()}
    longest_first = sorted((own for own in names if own in text), key=len, reverse=True)
    paths = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, longest_first))})(?![^\W_])")
    choices = {
        path: [own for name in names[path][::-1] for own in (re.sub(r":\d+$", "", name), name)]
        for path in paths.findall(text)
    }
    uses = Counter(name for names in choices.values() for name in set(names))
    return paths.sub(
        lambda path: next((n for n in choices[path[0]] if uses[n] == 1), path[0]), text
    )


def _mechanism_sections(model: Mechanism, steps: bool, su: bool) -> Iterator[str]:
    labels = model.assembly.labels
    links = [_link_text(own.name, [labels[p] for p in own.parts[1:]]) for own in model.links]
    yield from _section("Links", links)
    yield from _section("Joints", [_joint_text(joint) for joint in model.joints])
    couplings = [_coupling_text(coupling) for coupling in model.couplings]
    yield from _section("Couplings", couplings)
    chains = [
        labels[chain.parts[0]]
        + "".join(f" -{k}- {labels[p]}" for k, p in zip(chain.kinds, chain.parts[1:], strict=True))
        for chain in model.chains
    ]
    yield from _section("Chains", chains)
    yield from _section("Loops", [", ".join(loop) for loop in model.loops])
    if steps:
        yield from _reduction(model)
    if su:
        yield from _su(model)


def _link_text(name: str, others: Sequence[str]) -> str:
    said = f"{name}, with {listed(others, 7)}" if others else name
    fits = len(said) < WIDTH - 2 or not others
    return said if fits else f"{name}, with {counted(len(others), 'other part')}"


def _joint_text(joint: Joint) -> str:
    motions = motions_text([axis.motion for axis in joint.axes]) if joint.exact else "moves"
    limits = "".join(_limits_text(axis) for axis in joint.axes if axis.limits != (None, None))
    kind = joint.kind + " (inferred)" * joint.inferred
    moved = "it" if joint.links[1] == joint.name else joint.links[1]
    said = f"{joint.name}: {kind}, on {joint.links[0]}\n  {moved} {motions}{limits}"
    return said + _evidence_text(joint.evidence)


def _coupling_text(coupling: Coupling) -> str:
    terms = (coupling.leader, coupling.factor), *coupling.others
    total = " + ".join(f"{number(factor)} × {name}" for name, factor in terms)
    return f"{coupling.follower} = {total}{_evidence_text(coupling.evidence)}"


def _evidence_text(evidence: Evidence | None) -> str:
    if evidence is None:
        return ""
    reason = evidence.reason.replace(f"; {MOVED}", "; it is free to move when tried")
    return f"\n  {evidence.confidence} confidence: {reason}"


def _limits_text(axis: Axis) -> str:
    ends = zip(("from", "to"), axis.limits, strict=True)
    told = " ".join(f"{word} {number(end)}" for word, end in ends if end is not None)
    return f", {told}{' mm' if axis.motion.kind == 'slide' else '°'}"


def _reduction(model: Mechanism) -> Iterator[str]:
    yield "\nConstraint reduction (T slides, R turns)"
    for pair in model.pairs:
        one, other = (model.assembly.labels[part] for part in pair.parts)
        yield f"  {one} and {other}: {pair.kind}"
        for step in pair.reductions:
            left = f"{tally(step.left)}: {motions_text(step.left)}"
            yield f"    {step.mate}: {tally(step.own)} alone, leaving {left}"


def _su(model: Mechanism) -> Iterator[str]:
    yield "\nSU parameters of each pair frame in its part (a, alpha, b, beta, c, gamma)"
    for joint in model.joints:
        for part, own in zip(joint.parts, su_parameters(joint, model.assembly), strict=True):
            figures = ", ".join(map(number, astuple(own)))
            yield f"  {joint.name} in {model.assembly.labels[part]}: {figures}"


def simulation_lines(simulation: Simulation, checked: bool) -> Iterator[str]:
    model, incidents = simulation.mechanism, simulation.incidents
    if simulation.files:
        noun = "move" if simulation.lines else "row"
        yield f"{model.assembly.name}: {counted(len(simulation.rows), noun)}."
    else:
        yield f"{model.assembly.name}: at its solved pose. --joints or --toolpath moves it."
    width = max((len(axis.name) for axis in model.axes), default=0)
    for axis, values in zip(model.axes, simulation.values.values(), strict=True):
        unit = "mm" if axis.motion.kind == "slide" else "degrees"
        low, high = (round(end, 3) + 0.0 for end in (values.min(), values.max()))
        yield from [f"  {axis.name:{width}} {low:10.3f} to {high:10.3f} {unit}"] * bool(low or high)
    yield from (incident.message for incident in incidents[:MOST_INCIDENTS])
    if len(incidents) > MOST_INCIDENTS:
        yield f"simulation.json lists {len(incidents) - MOST_INCIDENTS} more."
    if not incidents:
        yield "No axis passes a limit" + (", and no links collide." if checked else ".")
