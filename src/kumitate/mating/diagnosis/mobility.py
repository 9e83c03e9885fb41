"""The finite motions of an assembly.

The null space of the constraints gives the instantaneous ones. At a singular pose, such as a
linkage at dead centre, it holds more than can really happen, and some parts seem to be at rest
that are not. So the motions are read a short way off, and each is proved by making it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kumitate.mating.conditions import Form
from kumitate.mating.equations import Equations, numbering
from kumitate.mating.motions import motions_of
from kumitate.mating.network import Clusters, Edge, Network, edges_of
from kumitate.mating.poses.numeric import HELD, body_centres, least_squares, moved
from kumitate.mating.screws import (
    PARALLEL,
    carried,
    cross,
    inverted,
    length,
    rank_of,
    split_space,
)
from kumitate.model.arrays import Bools, Floats, Indices
from kumitate.model.assembly import Assembly
from kumitate.model.mates import COUPLING_MATES, Feature, Mate, PartFreedoms

STRIDE = 0.02  # radians, or lengths of the equations' scale


@dataclass(frozen=True, eq=False)
class Mobility:
    """`twists` (m, bodies, 6) spans the motions at `poses`, an ordinary pose near the solved one.

    `bodies` labels each part's rigid body, and `network` joins them at that pose. `solved` is
    the same network at the solved pose.
    """

    bodies: Indices
    poses: Floats
    network: Network
    twists: Floats
    solved: Network

    def twists_of(self, part: int) -> Floats:
        return self.twists[:, np.searchsorted(list(self.network.touching), self.bodies[part])]

    @property
    def floating(self) -> int:
        """How many groups have no mate that leads to the ground."""
        return len(set(self.network.root_of.values())) - 1

    def links(self) -> Indices:
        """Labels that are equal for parts which cannot move against each other."""
        names = np.array(list(self.network.touching))
        roots = np.array([self.network.root_of[body] for body in names])
        twists = np.einsum("m,mbi->bi", _weights(len(self.twists)), self.twists)
        labels = names.copy()
        for number, twist in enumerate(twists):
            same = np.abs(twists - twist).max(axis=1) < max(PARALLEL, self.network.noise)
            labels[number] = labels[np.argmax(same & (roots == roots[number]))]
        return np.asarray(labels[np.searchsorted(names, self.bodies)])


def mobility_of(
    equations: Equations,
    poses: Floats,
    fixed: Bools,
    prove: bool = True,
    rigid: Bools | None = None,
) -> Mobility:
    """With no fixed part, the first is taken for the ground. `rigid` parts move as one."""
    reading, clusters = equations.at(poses), Clusters.grounded(fixed)
    for one, other in pairwise(() if rigid is None else np.flatnonzero(rigid).tolist()):
        clusters.join(one, other)
    edges = edges_of(reading, clusters.labels)
    while sum(clusters.join(*edge.ends) for edge in edges if not len(edge.twists)):
        edges = edges_of(reading, clusters.labels)
    bodies = clusters.labels
    solved = Network(edges, bodies.tolist(), int(bodies[np.argmax(fixed)]), reading.gauge)
    here = _Probe(equations, poses, bodies, solved)
    if not (prove and here.doubtful):
        return Mobility(bodies, poses, solved, here.twists, solved)
    wanted = _weights(len(here.twists))
    reached, made = here.move(wanted, STRIDE)
    edges = edges_of(equations.at(reached), bodies)
    network = Network(edges, bodies.tolist(), solved.ground, solved.gauge)
    there = _Probe(equations, reached, bodies, network)
    twists = there.twists
    if len(twists) and length(made - wanted) > 0.01:
        turned = np.linalg.qr(np.random.default_rng(1).normal(size=(len(twists),) * 2))[0]
        finite = split_space(np.array([there.move(way, STRIDE / 4)[1] for way in turned]), 0.5)[0]
        twists = np.einsum("km,mbi->kbi", finite, twists)
    return Mobility(bodies, reached, network, twists, solved)


def _weights(count: int) -> Floats:
    """A unit vector in no special direction."""
    random = np.random.default_rng(0)
    weights = random.uniform(0.5, 1.0, count) * random.choice((-1, 1), count)
    return np.asarray(weights / (length(weights) or 1.0))


def _may_be_singular(edge: Edge) -> bool:
    """Planes and axes, each with its direction, leave the same freedoms at every pose."""
    equations = edge.reading.equations
    directed = equations.mate[equations.form == int(Form.PARALLEL)]
    return not np.isin(equations.mate, directed).all() or Form.RADIAL in equations.form


class _Probe:
    """Makes small real motions from one pose, and sees how much of each the mates allow."""

    def __init__(self, equations: Equations, poses: Floats, bodies: Indices, network: Network):
        self._poses, self._gauge = poses, network.gauge
        self._equations = equations[bodies[equations.owner] != bodies[equations.other]]
        self._names, self._numbers = np.unique(bodies, return_inverse=True)
        self._moving = np.where(np.isin(bodies, list(network.parents)), self._numbers, HELD)
        self._centres = body_centres(self._equations.at(poses), self._numbers)
        self.twists = network.motions()
        singular = len(network.loops) or any(map(_may_be_singular, network.edges))
        self.doubtful = bool(len(self.twists) and singular)
        if self.doubtful:
            # Orthonormal as least squares measures steps, so that its corrections are across them.
            upper = np.linalg.qr(self._steps().reshape(len(self.twists), -1).T)[1]
            self.twists = np.einsum("mk,mbi->kbi", np.linalg.inv(upper), self.twists)

    def _steps(self) -> Floats:
        turns = self.twists[..., :3]
        shifts = self.twists[..., 3:] * self._gauge.scale
        shifts = shifts + cross(turns, self._centres - self._gauge.centre)
        return np.concatenate([turns, shifts / self._equations.scale], axis=-1)

    def move(self, rates: Floats, stride: float) -> tuple[Floats, Floats]:
        """The poses after this blend of the motions, and the blend that was really made."""
        steps, scale = self._steps(), self._equations.scale
        step = np.einsum("m,mbi->bi", rates, steps)
        size = stride / np.abs(step).max()
        start = moved(
            self._poses, self._moving, size * step[:, :3], size * scale * step[:, 3:], self._centres
        )
        fit = least_squares(self._equations, start, self._moving)
        if not fit.reading.holds:
            return self._poses, np.zeros_like(rates)
        done = (fit.poses @ inverted(self._poses))[self._names]
        turns = (done[:, [2, 0, 1], [1, 2, 0]] - done[:, [1, 2, 0], [2, 0, 1]]) / 2
        shifts = carried(done[:, :3, :3], self._centres) + done[:, :3, 3] - self._centres
        return fit.poses, np.einsum("mbi,bi->m", steps, np.hstack([turns, shifts / scale])) / size


@dataclass(frozen=True, eq=False)
class Drive:
    """The turn or slide of `part` on `carrier` along a feature, as a wrench that measures it."""

    part: int
    carrier: int
    slides: bool
    wrench: Floats


def drives_of(mate: Mate, index: dict[str, int], mobility: Mobility) -> Iterator[Drive]:
    """The motion of each side of a gear or rack mate, where that side has such a motion.

    Both count from the body that carries both axes, if there is one: in a planetary train, that
    is the planets' carrier. Otherwise, or if the mate names them, each counts from its own.
    """
    network, sides = mobility.network, []
    for side, (name, feature) in enumerate(zip(mate.parts, mate.features, strict=True)):
        part, slides = index[name], mate.kind == "rack" and side == 0
        turn, travel = _meters(mobility, part, feature)
        # The twist of a turn is the wrench of a slide with its halves swapped, and vice versa.
        twist = np.roll(turn if slides else travel / network.gauge.scale, 3)
        carriers = _carriers(network, int(mobility.bodies[part]), twist)
        if mate.carriers:
            own = index[mate.carriers[side]]
            carriers = [own] * (mobility.bodies[own] in carriers)
        sides.append((part, carriers, slides, travel if slides else turn))
    common = [body for body in sides[0][1] if body in sides[1][1]]
    for part, carriers, slides, wrench in sides:
        yield from (Drive(part, carrier, slides, wrench) for carrier in (common or carriers)[:1])


def _carriers(network: Network, start: int, twist: Floats) -> list[int]:
    """The bodies on which this one can make the twist, through one joint or more; nearest first."""
    found = [start]
    for body in found:
        for number in sorted(network.touching[body], key=lambda n: n != network.parents.get(body)):
            edge = network.edges[number]
            allowed = network.shared(edge.twists, edge)
            free = length(twist - twist @ allowed.T @ allowed) < 1e-3 * length(twist)
            if free and edge.other(body) not in found:
                found.append(edge.other(body))
    return found[1:]


def _meters(mobility: Mobility, part: int, feature: Feature) -> tuple[Floats, Floats]:
    """The wrenches that read radians about a feature's axis, and millimetres along it."""
    pose, gauge = mobility.poses[part], mobility.network.gauge
    axis, arm = pose[:3, :3] @ feature.axis, (pose @ (*feature.point, 1.0))[:3] - gauge.centre
    return np.r_[axis, 0, 0, 0], np.r_[cross(arm, axis), axis * gauge.scale]


def coupled_twists(assembly: Assembly, mobility: Mobility) -> Floats:
    """The motions that screws, gears and racks leave."""
    index, rows = numbering(assembly), []

    def rate(part: int, carrier: int, wrench: Floats) -> Floats:
        return (mobility.twists_of(part) - mobility.twists_of(carrier)) @ wrench

    for mate in assembly.mates:
        if mate.kind == "screw":
            first, second = (index[name] for name in mate.parts)
            turn, travel = _meters(mobility, first, mate.features[0])
            rows.append(rate(second, first, travel - turn * (mate.value or 0.0) / math.tau))
        elif mate.kind in COUPLING_MATES:
            rates = [rate(d.part, d.carrier, d.wrench) for d in drives_of(mate, index, mobility)]
            if len(rates) == 2:
                follower, leader = rates if mate.kind == "rack" else rates[::-1]
                rows.append(follower + (mate.value or 0.0) * leader)
    if not rows or not len(mobility.twists):
        return mobility.twists
    table = np.array(rows)
    table /= np.maximum(np.linalg.norm(table, axis=1, keepdims=True), 1e-3)
    return np.asarray(np.einsum("km,mbi->kbi", split_space(table)[1], mobility.twists))


def freedoms_by_part(
    assembly: Assembly, mobility: Mobility, twists: Floats
) -> dict[str, PartFreedoms]:
    network, by_body = mobility.solved, {}
    noise = max(PARALLEL, mobility.network.noise)
    grounded = any(part.fixed for part in assembly.parts)
    for place, body in enumerate(mobility.network.touching):
        count = rank_of(twists[:, place], noise)
        afloat = not grounded or network.root_of[body] != network.ground
        by_body[body] = PartFreedoms(6 if afloat else count)
        if count and body in network.parents:
            number = network.parents[body]
            edge = network.edges[number]
            ends = edge.reading.equations.ends()
            base = assembly.parts[ends[int(mobility.bodies[ends[0]] == body)]].id
            motions = motions_of(edge.twists, edge.reading.gauge)
            looped = bool(network.loops[:, number].any())
            by_body[body] = PartFreedoms(by_body[body].count, base, motions, looped)
    return {p.id: by_body[b] for p, b in zip(assembly.parts, mobility.bodies.tolist(), strict=True)}
