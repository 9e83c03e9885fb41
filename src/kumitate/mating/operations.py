"""Assembly operations, after Kobayashi, Tokunaga, Tanaka and Kishinami.

An operation is a sequence of relations between features, each of which takes freedoms away:
first those that turn the part, then those that shift it.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol

import numpy as np

from kumitate.mating.conditions import Form
from kumitate.mating.diagnosis.real_parts import SLACK, depth_in_hole
from kumitate.mating.equations import Equations, Reading, numbering, poses_of
from kumitate.mating.screws import cross, split_space
from kumitate.model.arrays import Floats
from kumitate.model.assembly import Assembly
from kumitate.model.mates import Mate, Operation, Relation, RelationKind

if TYPE_CHECKING:
    from kumitate.geometry.scene import Scene

# Looser than the solver's, since the poses may be those of a file, as it was saved.
NOISE = 1e-3
# A relation starts at a row of one of these forms, and takes this many rows.
_RELATIONS: dict[int, tuple[RelationKind, int]] = {
    Form.PARALLEL: ("axes-aligned", 2),
    Form.ANGLE: ("at-angle", 1),
    Form.ON_LINE: ("point-on-axis", 2),
    Form.AT_POINT: ("points-meet", 3),
    Form.ON_PLANE: ("point-on-plane", 1),
    Form.RADIAL: ("at-distance", 1),
}


@dataclass(frozen=True, eq=False)
class _Step:
    kind: RelationKind
    mate: Mate
    wrenches: Floats
    value: float = 0.0


@dataclass(frozen=True, eq=False)
class _Left:
    """The twists that are still free, and an orthonormal basis of their axes of turning."""

    twists: Floats
    axes: Floats

    def after(self, wrenches: Floats) -> _Left:
        resisted = wrenches @ self.twists.T
        if np.abs(resisted).max(initial=0.0) < NOISE:
            return self
        twists = split_space(resisted, NOISE)[1] @ self.twists
        return _Left(twists, split_space(twists[:, :3], NOISE)[0])


_FREE = _Left(np.eye(6), np.eye(3))


class Contacts(Protocol):
    """Gives mates for two parts that touch, by their numbers in the scene."""

    scene: Scene

    def between(self, one: int, other: int) -> tuple[Mate, ...]: ...


class Operations:
    """The operations of an assembly whose parts are at home.

    With `contacts`, parts that have no mates between them are brought home by inferred ones.
    """

    def __init__(self, assembly: Assembly, contacts: Contacts | None = None) -> None:
        self._assembly, self._index = assembly, numbering(assembly)
        self._poses, self._contacts = poses_of(assembly), contacts
        self._mates: dict[str, list[tuple[Mate, str]]] = defaultdict(list)
        for mate in assembly.mates:
            if all(part in self._index for part in mate.parts):
                self._mates[mate.parts[0]].append((mate, mate.parts[1]))
                self._mates[mate.parts[1]].append((mate, mate.parts[0]))

    def bring(self, parts: Collection[str], onto: Collection[str]) -> Operation:
        """What brings `parts`, as one body, home on `onto`. Both hold part ids.

        The result's `onto` lists only the parts that its relations name.
        """
        base = onto if isinstance(onto, set | frozenset) else set(onto)
        mates = [mate for part in parts for mate, other in self._mates[part] if other in base]
        if self._contacts and all(mate.implied for mate in mates):
            mates = list(self._inferred(self._contacts, parts, base)) or mates
        mates.sort(key=lambda mate: mate.kind != "fits")
        relations = tuple(self._relations(mates, base)) if mates else ()
        named = tuple(dict.fromkeys(relation.parts[1] for relation in relations))
        return Operation(tuple(parts), named, relations, any(mate.inferred for mate in mates))

    def in_order(self) -> Iterator[Operation]:
        """One for each part that meets another, outward from the fixed ones."""
        home = {part.id for part in self._assembly.parts if part.fixed}
        queue = deque(part.id for part in self._assembly.parts if part.fixed)
        for root in (None, *self._index):
            if root is not None and root not in home:
                home.add(root)
                queue.append(root)
            while queue:
                for part in self._neighbours(queue.popleft()):
                    if part not in home and (operation := self.bring([part], home)).relations:
                        yield operation
                        home.add(part)
                        queue.append(part)

    def _neighbours(self, part: str) -> Iterator[str]:
        yield from (other for _, other in self._mates[part])
        if self._contacts and part in (scene := self._contacts.scene).index:
            yield from (scene.ids[other] for other in sorted(scene.neighbours[scene.index[part]]))

    @staticmethod
    def _inferred(
        contacts: Contacts, parts: Collection[str], onto: Collection[str]
    ) -> Iterator[Mate]:
        scene = contacts.scene
        if len(parts) > len(onto):
            parts, onto = sorted(onto), set(parts)
        for number in (scene.index[part] for part in parts if part in scene.index):
            for other in sorted(scene.neighbours[number]):
                if scene.ids[other] in onto:
                    yield from contacts.between(number, other)

    def _relations(self, mates: Sequence[Mate], onto: Collection[str]) -> Iterator[Relation]:
        reading = Equations.between(mates, self._index, self._assembly.source).at(self._poses)
        left = _FREE
        for step in self._ordered(list(_steps(mates, reading)), reading):
            before, left = left, left.after(step.wrenches)
            if left is not before:
                way = -1 if step.mate.parts[0] in onto else 1
                (one, other), (own, base) = step.mate.parts[::way], step.mate.features[::way]
                counts = len(left.axes), len(left.twists) - len(left.axes)
                yield Relation(
                    step.kind, step.mate.name, (one, other), (own, base), *counts, step.value
                )

    def _ordered(self, steps: list[_Step], reading: Reading) -> Iterator[_Step]:
        turning = [step for step in steps if not step.wrenches[:, 3:].any()]
        centring = [step for step in steps if step.kind in ("point-on-axis", "points-meet")]
        landing = [step for step in steps if step not in turning and step not in centring]
        yield from turning
        left = _FREE.after(np.vstack([np.zeros((0, 6)), *(step.wrenches for step in turning)]))
        for step in (*centring, *landing):
            before, left = left, left.after(step.wrenches)
            if len(left.axes) < len(before.axes):
                # A second pin fixes the last turn, and the part is turned before it is shifted.
                stopped = split_space(left.axes, NOISE)[1]
                yield _Step("features-lined-up", step.mate, np.hstack([stopped, 0 * stopped]))
        yield from centring
        for step in landing if len(left.twists) else ():
            yield from self._by_outlines(step, reading, left)
        yield from landing
        for step in centring if len(left.twists) else ():
            yield from self._by_length(step, reading)

    def _by_outlines(self, step: _Step, reading: Reading, left: _Left) -> Iterator[_Step]:
        """Faces of one outline, laid one on the other, take away what their plane leaves."""
        if step.kind != "point-on-plane" or not all(f.outline for f in step.mate.features):
            return
        one, other = (
            self._assembly.by_id[part].pose.place(np.vstack(feature.outline))
            for part, feature in zip(step.mate.parts, step.mate.features, strict=True)
        )
        if len(one) != len(other):
            return
        gaps = np.linalg.norm(one[:: len(one) // 32 + 1, None] - other, axis=2).min(axis=1)
        if gaps.max() < 10 * SLACK + abs(step.value):
            normal, gauge = step.wrenches[0, 3:], reading.gauge
            across = split_space(normal[None])[1]
            arm = (one.mean(axis=0) - gauge.centre) / gauge.scale
            lateral = np.hstack([cross(arm, across), across])
            if left.after(lateral) is not left:
                yield _Step("axes-in-line", step.mate, lateral)
                yield _Step("outlines-matched", step.mate, np.r_[normal, 0, 0, 0][None])

    def _by_length(self, step: _Step, reading: Reading) -> Iterator[_Step]:
        mate = step.mate
        if {feature.kind for feature in mate.features} == {"shaft", "hole"}:
            parts = self._assembly.by_id[mate.parts[0]], self._assembly.by_id[mate.parts[1]]
            axis, gauge = parts[0].pose.turn(mate.features[0].axis), reading.gauge
            arm = (parts[0].pose.place(mate.features[0].point) - gauge.centre) / gauge.scale
            wrench = np.r_[cross(arm, axis), axis][None]
            yield _Step("point-within-length", mate, wrench, depth_in_hole(mate, parts))


def _steps(mates: Sequence[Mate], reading: Reading) -> Iterator[_Step]:
    equations, wrenches = reading.equations, reading.wrenches()
    forms, numbers, row = equations.form.tolist(), equations.mate.tolist(), 0
    aligned: set[str] = set()
    while row < len(forms):
        kind, count = _RELATIONS.get(forms[row], (None, 1))
        if kind is not None:
            step = _Step(kind, mates[numbers[row]], wrenches[row : row + count])
            value = float(equations.value[row])
            if kind == "axes-aligned" and step.mate.name in aligned:
                yield replace(step, kind="features-lined-up")  # a frame's x axis, after its z
            elif kind == "axes-aligned":
                aligned.add(step.mate.name)
                yield replace(step, kind=_facing(step.mate, reading, row))
            else:
                size = np.degrees(np.arccos(value)) if kind == "at-angle" else value
                yield replace(step, value=size)
        row += count


def _facing(mate: Mate, reading: Reading, row: int) -> RelationKind:
    """The two rows' normals and the first feature's axis are a right-handed frame."""
    opposed = cross(reading.normals[row], reading.normals[row + 1]) @ reading.targets[row] < 0
    if all(feature.kind == "plane" for feature in mate.features):
        return "normals-opposed" if opposed else "normals-aligned"
    return "axes-opposed" if opposed else "axes-aligned"
