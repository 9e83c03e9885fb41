"""Freedoms, relations and failures in plain English."""

import math
from collections.abc import Sequence

from kumitate.mating.screws import length, rotation_vector
from kumitate.model.arrays import Vector, unit, vector
from kumitate.model.assembly import Assembly
from kumitate.model.mates import (
    Conflict,
    Feature,
    Motion,
    Operation,
    PartFreedoms,
    Relation,
    RelationKind,
    Status,
)
from kumitate.model.pose import Pose

RELATIONS: dict[RelationKind, str] = {
    "axes-opposed": "turn until the axis of {own} opposes that of {base}",
    "axes-aligned": "turn until the axis of {own} runs with that of {base}",
    "normals-opposed": "turn until {own} faces {base}",
    "normals-aligned": "turn until {own} faces the same way as {base}",
    "at-angle": "turn until {own} is at {value}° to {base}",
    "features-lined-up": "turn until {own} will line up with {base}",
    "outlines-matched": "turn until the outline of {own} matches that of {base}",
    "axes-in-line": "shift until the middle of {own} is over that of {base}",
    "point-on-axis": "shift until {own} is on the axis of {base}",
    "point-on-plane": "shift until {own} {lands} {base}",
    "points-meet": "shift until {own} is at {base}",
    "at-distance": "shift until {own} is {value} mm from {base}",
    "point-within-length": "shift until {own} {engages} {base}",
}


def number(value: float) -> str:
    return f"{round(value, 4) + 0.0:.10g}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def coordinates(values: Vector) -> str:
    return f"({', '.join(map(number, values))})"


def direction(axis: Vector) -> str:
    """The name of a world axis, or else three numbers."""
    for name, value in zip("xyz", axis, strict=True):
        if abs(value) > 1 - 1e-9:
            return name if value > 0 else f"-{name}"
    return coordinates(axis)


def listed(words: Sequence[str], most: int = 12) -> str:
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most} more"
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def motions_text(motions: Sequence[Motion]) -> str:
    """Such as "slides along x, and turns about x through (0, 5, 0)"."""
    slides = [direction(motion.axis) for motion in motions if motion.kind == "slide"]
    phrases = [f"slides along {listed(slides)}"] if slides else []
    turns: dict[str, list[str]] = {}
    for motion in motions:
        if motion.kind == "turn":
            where = f" through {coordinates(motion.point)}" if len(slides) < 2 else ""
            where += f", advancing {number(motion.lead)} mm a turn" if motion.lead else ""
            turns.setdefault(where, []).append(direction(motion.axis))
    phrases += [f"turns about {listed(axes)}{where}" for where, axes in turns.items()]
    return ", and ".join(phrases) or "cannot move"


def tally(motions: Sequence[Motion]) -> str:
    """Such as "(T2, R1)" for two slides and a turn."""
    slides = sum(motion.kind == "slide" for motion in motions)
    return f"(T{slides}, R{len(motions) - slides})"


def freedoms_text(freedoms: PartFreedoms, assembly: Assembly) -> str:
    if freedoms.base is None:
        return "free: no mates lead to a fixed part" if freedoms.count else "cannot move"
    tied = ", as far as a closed loop allows" if freedoms.looped else ""
    return f"on {assembly.labels[freedoms.base]}, {motions_text(freedoms.motions)}{tied}"


def relation_text(relation: Relation, assembly: Assembly) -> str:
    own, base = (
        f"{assembly.labels[part]}.{feature.name or feature.kind}"
        for part, feature in zip(relation.parts, relation.features, strict=True)
    )
    size = number(abs(relation.value))
    return RELATIONS[relation.kind].format(
        own=own,
        base=base,
        value=size,
        lands=f"is {size} mm from" if relation.value else "lies on",
        engages=f"is {size} mm into" if relation.value > 0 else "is within the length of",
    )


def operation_text(operation: Operation, assembly: Assembly) -> str:
    """A heading, and a numbered line for each relation."""
    groups = operation.parts, operation.onto
    parts, onto = (listed([assembly.labels[part] for part in group]) for group in groups)
    lines = [f"{parts} onto {onto}" + " (inferred from contacts)" * operation.inferred]
    for step, relation in enumerate(operation.relations, 1):
        left = f"{counted(relation.turns, 'turn')} and {counted(relation.shifts, 'shift')} left"
        lines.append(f"  {step}. {relation_text(relation, assembly)}: {left}")
    return "\n".join(lines)


def feature_text(feature: Feature) -> str:
    words = [f"{feature.kind} at {coordinates(feature.point)}"]
    if feature.support != "point":
        words.append(f"{'normal' if feature.kind == 'plane' else 'axis'} {direction(feature.axis)}")
    sizes = {"radius": feature.radius, "length": feature.length}
    return ", ".join([*words, *(f"{name} {number(size)}" for name, size in sizes.items() if size)])


def pose_text(pose: Pose) -> str:
    turn = rotation_vector(pose.rotation)
    place = f"at {coordinates(vector(pose.position))}"
    if length(turn) < 1e-6:
        return place
    degrees, axis = number(math.degrees(length(turn))), direction(vector(unit(turn)))
    return f"{place}, turned {degrees}° about {axis}"


def failure_text(status: Status, conflict: Conflict | None, unmet: Sequence[str]) -> str:
    if conflict is None:
        names = listed([f'"{name}"' for name in unmet], 6)
        if status == "no-closed-form":
            return f"the symbolic method has no closed form for {names}; use --method auto"
        return f"the solver did not converge, and found no conflict; still unmet: {names}"
    sizes = [f"{conflict.gap:.4g} mm"] * (conflict.gap > 1e-6)
    sizes += [f"{conflict.degrees:.4g}°"] * (conflict.degrees > 1e-6)
    out = f"is out by {listed(sizes)}" if sizes else "cannot be met"
    if len(conflict.mates) == 1:
        return f'mate "{conflict.missed}" conflicts with the fixed parts: it {out}'
    names = listed([f'"{name}"' for name in conflict.mates])
    if not conflict.minimal:
        return f"mates {names} conflict by at least {conflict.gap:.2g} mm, and so may fewer of them"
    return f'mates {names} conflict: with the others met, "{conflict.missed}" {out}'
