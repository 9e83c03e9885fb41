"""Constraint reduction: the mates between two bodies, to the pair that they make.

Nakane, Tanaka and Onosato reduce by a table of rules, after Turner. Intersecting spaces of
twists gives the table's answers for coincident mates, and works for every other kind too.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kumitate.mating.conditions import Form
from kumitate.mating.diagnosis.mobility import mobility_of
from kumitate.mating.equations import Equations, Reading
from kumitate.mating.motions import EXACT, displacements_along, motions_of
from kumitate.mating.screws import cross, length, split_space
from kumitate.model.arrays import Bools, Floats, vector
from kumitate.model.mates import Mate, Motion
from kumitate.model.mechanism import PairKind, Reduction


@dataclass(frozen=True)
class Reduced:
    """If `exact`, the `motions` made one after another are the pair's whole finite motion."""

    kind: PairKind
    motions: tuple[Motion, ...]
    exact: bool = True


def reduced(equations: Equations, mates: Sequence[Mate], poses: Floats, moving: Bools) -> Reduced:
    """The equations all join the parts that are `moving` to others, which are held as one."""
    equations, parts = equations.compact()
    poses, moving = poses[parts], moving[parts]
    reading = equations.at(poses)
    motions = motions_of(reading.twists(), reading.gauge)
    chain = _proved(motions, reading, poses, moving)
    if chain is None:
        # The pose may be singular. A lower pair's axes stay put, so read them a little way off.
        mobility = mobility_of(equations, poses, ~moving, rigid=moving)
        own = mobility.twists_of(int(np.argmax(moving)))
        twists = reading.gauge.adopt(own, mobility.network.gauge)
        motions = motions_of(split_space(twists, 1e-9)[0], reading.gauge)
        chain = _proved(motions, reading, poses, moving)
    if chain is None:
        return Reduced("other", motions, exact=False)
    kind = kind_of(chain)
    leads = [mates[n].value for n in np.unique(equations.mate) if mates[n].kind == "screw"]
    if kind == "cylindrical" and leads and leads[0]:
        return Reduced("screw", (replace(chain[1], lead=leads[0]),))
    return Reduced(kind, chain)


def reductions(reading: Reading, mates: Sequence[Mate]) -> Iterator[Reduction]:
    numbers, wrenches = reading.equations.mate, reading.wrenches()
    for mate in np.unique(numbers):
        own, left = (
            motions_of(split_space(wrenches[rows], reading.noise)[1], reading.gauge)
            for rows in (numbers == mate, numbers <= mate)
        )
        yield Reduction(mates[mate].name, own, left)


def kind_of(motions: Sequence[Motion]) -> PairKind:
    slides = [np.array(motion.axis) for motion in motions if motion.kind == "slide"]
    turns = [motion for motion in motions if motion.kind == "turn"]
    axis = np.array(turns[0].axis if turns else (0.0, 0.0, 1.0))
    concurrent = all(turn.point == turns[0].point and not turn.lead for turn in turns)
    match len(slides), len(turns):
        case 0, 0:
            return "fixed"
        case 1, 0:
            return "prismatic"
        case 0, 1:
            return "revolute"
        case 1, 1 if length(cross(slides[0], axis)) < EXACT:
            return "cylindrical"
        case 2, 1 if length(np.array(slides) @ axis) < EXACT:
            return "planar"
        case 0, 2 if concurrent and abs(axis @ turns[1].axis) < EXACT:
            return "universal"
        case 0, 3 if concurrent:
            return "spherical"
    return "other"


def _proved(
    motions: tuple[Motion, ...], reading: Reading, poses: Floats, moving: Bools
) -> tuple[Motion, ...] | None:
    """The motions in an order in which large moves along them keep the mates, if there is one."""
    if not motions:
        return ()
    slides = [motion for motion in motions if motion.kind == "slide"]
    turns = _carried_axes([m for m in motions if m.kind == "turn"], reading, moving)
    scale = reading.gauge.scale
    for chain in ((*slides, *turns), (*turns, *slides)):
        values = [
            (40 if m.kind == "turn" else scale / 2) * (1 + n / 7) for n, m in enumerate(chain)
        ]
        displacement = np.eye(4)
        for step in displacements_along(chain, np.array(values)):
            displacement = displacement @ step
        after = reading.equations.at(np.where(moving[:, None, None], displacement @ poses, poses))
        if after.worst < 10 * reading.worst + 10 * EXACT * scale:
            return chain
    return None


def _carried_axes(turns: list[Motion], reading: Reading, moving: Bools) -> list[Motion]:
    """Two turns that keep an angle are about its arms: the held body's, then the moving one's."""
    equations = reading.equations
    if len(turns) != 2:
        return turns
    normal = cross(np.array(turns[0].axis), np.array(turns[1].axis))
    for row in np.flatnonzero(equations.form == int(Form.ANGLE)):
        arms = np.array([reading.normals[row], reading.targets[row]])
        if length(arms @ normal) < EXACT:
            arms = arms[::-1] if moving[equations.owner[row]] else arms
            return [replace(turns[0], axis=vector(arm)) for arm in arms]
    return turns
