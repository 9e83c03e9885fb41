"""From solved mates to a mechanism: pairs, links, a tree of joints, its loops and couplings."""

import heapq
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kumitate.kinematics.couplings import Equation, couplings_of, gear_equation, screw_equation
from kumitate.kinematics.joints import declarations, joint_axes, pair_frame
from kumitate.kinematics.pairs import reduced, reductions
from kumitate.kinematics.tree import path_to, route
from kumitate.mating.diagnosis.mobility import coupled_twists, mobility_of
from kumitate.mating.equations import Equations, fixed_of, numbering, poses_of
from kumitate.mating.wording import listed
from kumitate.model.arrays import Indices
from kumitate.model.assembly import Assembly
from kumitate.model.mates import COUPLING_MATES, Mate
from kumitate.model.mechanism import Chain, Joint, Link, Mechanism, Pair, PairKind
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
    ratios = {mate.name: gear_equation(mate, found, mobility) for mate in gears}
    idle = [name for name, equation in ratios.items() if not equation]
    found, leads = _without_lead_screws(found)
    coupled = [(name, own) for name, own in (ratios | leads).items() if own]
    evidence = {mate.name: mate.evidence for mate in assembly.mates}
    return replace(
        found,
        couplings=tuple(replace(c, evidence=evidence[c.name]) for c in couplings_of(coupled)),
        chains=tuple(_chains(found)),
        loops=tuple(_loop(found, joint) for joint in found.joints if joint.closes_loop),
        notices=tuple(_notices(found, idle)),
    )


def _without_lead_screws(found: Mechanism) -> tuple[Mechanism, dict[str, Equation]]:
    """A screw that only ties a slide to a turn is a coupling, and no joint in a loop."""
    leads = {joint: own for joint in found.joints if (own := screw_equation(joint, found))}
    joints = tuple(joint for joint in found.joints if joint not in leads)
    return replace(found, joints=joints), {joint.mates[0]: own for joint, own in leads.items()}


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
            mates[0].evidence,
        )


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
