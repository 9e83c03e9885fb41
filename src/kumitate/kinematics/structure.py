"""From solved mates to a mechanism: pairs, links, a tree of joints, its loops and couplings."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kumitate.kinematics.joints import declarations, joint_axes, pair_frame
from kumitate.kinematics.pairs import reduced, reductions
from kumitate.mating.diagnosis.mobility import Mobility, coupled_twists, drives_of, mobility_of
from kumitate.mating.equations import Equations, fixed_of, numbering, poses_of
from kumitate.mating.motions import EXACT
from kumitate.mating.wording import listed
from kumitate.model.arrays import Indices
from kumitate.model.assembly import Assembly
from kumitate.model.mates import COUPLING_MATES, Mate
from kumitate.model.mechanism import Axis, Chain, Coupling, Joint, Link, Mechanism, Pair, PairKind
from kumitate.model.notice import Notice


def mechanism_of(assembly: Assembly) -> Mechanism:
    """The mates must hold at the assembly's poses."""
    equations, fixed = Equations.of(assembly), fixed_of(assembly)
    mobility = mobility_of(equations, poses_of(assembly), fixed)
    builder = _Builder(assembly, equations, mobility.links())
    builder.grow_from(int(np.argmax(fixed)))
    freedoms = len(coupled_twists(assembly, mobility)) + 6 * mobility.floating
    found = Mechanism(assembly, tuple(builder.pairs()), builder.links(), builder.joints(), freedoms)
    gears = [mate for mate in assembly.mates if mate.kind in COUPLING_MATES]
    couplings = {mate.name: _coupling(mate, found, mobility) for mate in gears}
    return replace(
        found,
        couplings=tuple(filter(None, couplings.values())),
        chains=tuple(_chains(found)),
        loops=tuple(_loop(found, joint) for joint in found.joints if joint.closes_loop),
        notices=tuple(_notices(found, [name for name, made in couplings.items() if not made])),
    )


class _Builder:
    """A link goes by its label, which all of its parts share."""

    def __init__(self, assembly: Assembly, equations: Equations, labels: Indices) -> None:
        self.assembly, self.equations, self.labels = assembly, equations, labels
        self.poses = poses_of(assembly)
        self.between = equations.rows_between(labels)
        self.heads: dict[int, int] = {}  # the part that names each link, in the order of the tree
        self.tree: list[tuple[int, int]] = []

    def pairs(self) -> Iterator[Pair]:
        index, mates = numbering(self.assembly), self.assembly.mates
        written = ~np.array([mate.implied for mate in mates], np.bool_)[self.equations.mate]
        equations = self.equations[written]
        rows_of, groups = equations.rows_by_pair(), dict[frozenset[str], list[Mate]]()
        for mate in mates:
            if not mate.implied:
                groups.setdefault(frozenset(mate.parts), []).append(mate)
        for group in groups.values():
            parts, inferred = group[0].parts, any(mate.inferred for mate in group)
            one, other = (index[part] for part in parts)
            if (rows := rows_of.get((min(one, other), max(one, other)))) is None:
                yield Pair(parts, "other", (), (), inferred)
                continue
            pair = reduced(equations[rows], mates, self.poses, np.arange(len(index)) == other)
            steps = tuple(reductions(equations[rows].at(self.poses), mates))
            yield Pair(parts, pair.kind, pair.motions, steps, inferred)

    def grow_from(self, base: int) -> None:
        """The tree takes the stiffest joints, so that loops are closed at the loosest."""
        for root in (base, *range(len(self.labels))):
            frontier = [(0, 0, int(self.labels[root]), -1)]
            while frontier:
                _, depth, label, parent = heapq.heappop(frontier)
                if label in self.heads:
                    continue
                self.heads[label] = root if parent < 0 else self._carriers(parent, label)[1]
                self.tree += [(parent, label)] * (parent >= 0)
                for other, rows in self.between[label].items():
                    if other not in self.heads:
                        looseness = len(self.equations[rows].at(self.poses).twists())
                        heapq.heappush(frontier, (looseness, depth + 1, other, label))

    def _carriers(self, parent: int, child: int) -> tuple[int, int]:
        one, other = self.equations.ends(self.between[parent][child][0])
        return (one, other) if self.labels[one] == parent else (other, one)

    def _name(self, label: int) -> str:
        return self.assembly.label(self.assembly.parts[self.heads[label]])

    def _parts(self, label: int) -> tuple[str, ...]:
        numbers = dict.fromkeys((self.heads[label], *np.flatnonzero(self.labels == label).tolist()))
        return tuple(self.assembly.parts[number].id for number in numbers)

    def links(self) -> tuple[Link, ...]:
        return tuple(Link(self._name(label), self._parts(label)) for label in self.heads)

    def joints(self) -> tuple[Joint, ...]:
        order, tree = {label: n for n, label in enumerate(self.heads)}, set(self.tree)
        chords = [
            (one, other)
            for one in self.heads
            for other in self.between[one]
            if order[one] < order[other] and (one, other) not in tree
        ]
        taken: set[str] = set()
        return tuple(self._joint(*ends, ends not in tree, taken) for ends in (*self.tree, *chords))

    def _joint(self, parent: int, child: int, closes_loop: bool, taken: set[str]) -> Joint:
        equations = self.equations[self.between[parent][child]]
        mates = [self.assembly.mates[number] for number in np.unique(equations.mate)]
        pair = reduced(equations, self.assembly.mates, self.poses, self.labels == child)
        declared = declarations(mates, self.assembly, set(self._parts(child)))
        first = declared[0].mate if declared else mates[0]
        anchor = self.assembly.by_id[first.parts[0]].pose.place(first.features[0].point)
        frame = pair_frame(pair, declared, anchor)
        links = self._name(parent), self._name(child)
        names = [mate.joint for mate in mates if mate.joint]
        names += [d.mate.name for d in declared if len(mates) == 1 and not d.mate.inferred]
        name = stem = names[0] if names else "+".join(links) if closes_loop else links[1]
        while name in taken:
            name = f"{stem}-{len(taken)}" if name == stem else f"{name}'"
        taken.add(name)
        one, other = (self.assembly.parts[n].id for n in self._carriers(parent, child))
        return Joint(
            name,
            links,
            (one, other),
            pair.kind,
            frame,
            joint_axes(name, pair, frame, declared),
            tuple(mate.name for mate in mates),
            closes_loop,
            pair.exact,
            any(mate.inferred for mate in mates),
        )


def path_to(mechanism: Mechanism, link: str) -> list[Joint]:
    """The joints of the tree from the root to a link."""
    above = {joint.links[1]: joint for joint in mechanism.joints if not joint.closes_loop}
    path = []
    while link in above:
        path.append(above[link])
        link = above[link].links[0]
    return path[::-1]


def route(mechanism: Mechanism, start: str, end: str) -> tuple[list[Joint], list[Joint]]:
    """The joints passed going down the tree from one link, and then up it to another."""
    down, up = path_to(mechanism, start), path_to(mechanism, end)
    return [j for j in down[::-1] if j not in up], [j for j in up if j not in down]


def _loop(mechanism: Mechanism, closing: Joint) -> tuple[str, ...]:
    down, up = route(mechanism, *closing.links)
    return tuple(joint.name for joint in (*down[::-1], closing, *up[::-1]))


def _chains(mechanism: Mechanism) -> Iterator[Chain]:
    parents = {joint.links[0] for joint in mechanism.joints if not joint.closes_loop}
    heads = {link.name: link.parts[0] for link in mechanism.links}
    for path in (path_to(mechanism, name) for name in heads if name not in parents):
        parts, kinds = [heads[joint.links[0]] for joint in path[:1]], list[PairKind]()
        for joint in path:
            if joint.parts[0] != parts[-1]:
                parts.append(joint.parts[0])
                kinds.append("fixed")
            parts.append(joint.parts[1])
            kinds.append(joint.kind)
        if path:
            yield Chain(tuple(parts), tuple(kinds))


def _coupling(mate: Mate, mechanism: Mechanism, mobility: Mobility) -> Coupling | None:
    assembly = mechanism.assembly
    sides: list[tuple[Axis, float]] = []
    for drive in drives_of(mate, numbering(assembly), mobility):
        part = assembly.parts[drive.part]
        direction = part.pose.turn(mate.features[mate.parts.index(part.id)].axis)
        carrier = assembly.parts[drive.carrier]
        links = tuple(mechanism.links[mechanism.link_of[p.id]].name for p in (carrier, part))
        sides += [
            (axis, float(np.sign(along)) * (1 if joint.links == links else -1))
            for joint in mechanism.joints
            if set(joint.links) == set(links)
            for axis in joint.axes
            if (axis.motion.kind == "slide") == drive.slides
            and abs(along := direction @ axis.motion.axis) > 1 - EXACT
        ][:1]
    if len(sides) != 2 or sides[0][0] is sides[1][0]:
        return None
    factor = -(mate.value or 0.0) * sides[0][1] * sides[1][1]
    if mate.kind == "rack":
        return Coupling(mate.name, sides[1][0].name, sides[0][0].name, math.radians(factor))
    return Coupling(mate.name, sides[0][0].name, sides[1][0].name, factor)


def _notices(mechanism: Mechanism, idle: list[str]) -> Iterator[Notice]:
    base = mechanism.links[0]
    if not any(part.fixed for part in mechanism.assembly.parts):
        yield Notice("no-base", f"No part is fixed, so {base.name} is taken as the base.")
    if loose := [link.name for link in mechanism.floating]:
        message = f"No mates lead from the base to {listed(loose)}; each counts six freedoms."
        yield Notice("floating", message, tuple(link.parts[0] for link in mechanism.floating))
    for name in idle:
        message = f'Mate "{name}" couples nothing: its parts have no joints along its axes.'
        yield Notice("coupling", message)
