"""What the readers of CAD mates share: gathering parts and mates into an Assembly."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from kumitate.formats.common.limits import (
    MAX_INSTANCES,
    MAX_MATES,
    MAX_NESTING,
    MAX_PARTS,
    check_limit,
)
from kumitate.formats.common.names import ids_for, numbered
from kumitate.formats.common.shapes import check_coordinates
from kumitate.mating.conditions import conditions_of
from kumitate.mating.equations import MISFIT
from kumitate.model.arrays import Floats
from kumitate.model.assembly import Assembly, Part
from kumitate.model.errors import InputError
from kumitate.model.mates import COUPLING_MATES, Feature, Mate, MateKind, Sense
from kumitate.model.notice import Notice
from kumitate.model.pose import Pose

# Turning a frame by half a turn about x, y or z leaves a joint what it was.
_HALF_TURNS = [np.diag(signs) for signs in ((1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1))]


class NotUnderstoodError(Exception):
    """Says why one mate has to be left out."""


class Gathering:
    """Parts are known by number until `assembly` gives them their ids."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.parts: list[Part] = []
        self.notices: list[Notice] = []
        self.files = {str(path): None}
        self._mates: list[Mate] = []
        self._ground: int | None = None
        self._visits = self._mates_read = 0

    def visit(self, depth: int) -> None:
        """Call for each instance in the tree, so that a small file cannot expand for ever."""
        self._visits += 1
        check_limit(self.path, self._visits, MAX_INSTANCES, "instances and links")
        check_limit(self.path, depth, MAX_NESTING, "levels of nesting; does it contain itself?")

    def note(self, kind: str, message: str) -> None:
        self.notices.append(Notice(kind, message))

    def add_part(self, name: str, path: Sequence[str], pose: Pose, **fields: Any) -> int:
        check_limit(self.path, len(self.parts) + 1, MAX_PARTS, "parts")
        self.parts.append(Part("", name, pose=pose, path=tuple(path), **fields))
        return len(self.parts) - 1

    def fix(self, parts: Sequence[int]) -> None:
        for part in parts:
            self.parts[part] = replace(self.parts[part], fixed=True)

    def add_mate(
        self,
        name: str,
        kind: MateKind,
        parts: Sequence[int],
        world: Sequence[Feature],
        **fields: Any,
    ) -> None:
        """The features are given in the world, at the stored pose."""
        if parts[0] == parts[1]:
            raise NotUnderstoodError("both of its sides are on one part")
        one, other = (
            f.moved(self.parts[p].pose.inverse()) for p, f in zip(parts, world, strict=True)
        )
        mate = Mate(name, kind, (str(parts[0]), str(parts[1])), (one, other), **fields)
        try:
            conditions_of(mate)
        except InputError:
            raise NotUnderstoodError(f"it joins a {one.kind} and a {other.kind}") from None
        self._mates.append(mate)

    def add_joint(
        self, name: str, kind: MateKind, parts: Sequence[int], frames: Sequence[Pose], **fields: Any
    ) -> None:
        """Between two frames in the world, which the file may hold half a turn apart."""
        between = frames[0].rotation.T @ frames[1].rotation
        flips = _HALF_TURNS if kind in ("lock", "prismatic") else _HALF_TURNS[:2]
        spin = 1.0 if kind in ("lock", "prismatic") else 0.0
        flip = max(flips, key=lambda turn: np.diag(between @ turn) @ (spin, spin, 1.0))
        features = Feature.at(frames[0]), Feature.at(frames[1] @ Pose.of(flip))
        self.add_mate(name, kind, parts, features, sense="aligned", **fields)

    def hold_together(self, name: str, parts: Sequence[int], implied: bool = True) -> None:
        """Lock the parts to the first of them, as they are stored."""
        for part in parts[1:]:
            frame = Feature.at(self.parts[part].pose)
            label = f"{name}: {self.parts[part].path[-1]}"
            self.add_mate(label, "lock", (parts[0], part), (frame, frame), implied=implied)

    def ground(self) -> int:
        """A fixed part with no shape, for mates to the assembly's own origin."""
        if self._ground is None:
            self._ground = self.add_part("Origin", ["Origin"], Pose(), fixed=True)
        return self._ground

    def repeat(self, name: str, copies: Mapping[int, int], within: Collection[int]) -> None:
        """Hold the copies of the parts `within` one instance as those are held to the rest.

        `copies` gives each original's copy, those of other instances of the pattern too.
        """
        lead = next(iter(within))
        shift = self.parts[copies[lead]].pose @ self.parts[lead].pose.inverse()
        self.fix([copies[part] for part in within if self.parts[part].fixed])
        for mate in list(self._mates):
            one, other = ends = int(mate.parts[0]), int(mate.parts[1])
            # A mate between two instances that are both copied is repeated with its first.
            ours = (one in within) != (other in within) and (one in within or one not in copies)
            if ours and mate.kind not in COUPLING_MATES:
                with self.reading_mate(label := f"{mate.name} ({name})"):
                    poses = (shift @ self.parts[part].pose for part in ends)
                    world = [f.moved(pose) for f, pose in zip(mate.features, poses, strict=True)]
                    fields = {
                        key: getattr(mate, key)
                        for key in ("value", "sense", "travel", "turn", "implied")
                    }
                    self.add_mate(
                        label, mate.kind, [copies.get(p, p) for p in ends], world, **fields
                    )

    @contextmanager
    def reading_mate(self, name: str) -> Iterator[None]:
        """A subassembly's mates are read once for each instance, so they too are counted."""
        self._mates_read += 1
        check_limit(self.path, self._mates_read, MAX_MATES, "mates")
        try:
            yield
        except NotUnderstoodError as reason:
            self.note("mate-left-out", f'Mate "{name}" is left out: {reason}.')

    def assembly(self, name: str) -> Assembly:
        if not self.parts:
            said = " ".join(notice.message for notice in self.notices[:1])
            raise InputError.at(self.path, f"the assembly has no parts. {said}".rstrip(". "))
        ids = ids_for([part.path[-1] for part in self.parts])
        names = numbered([mate.name for mate in self._mates], " #")

        def known(pair: tuple[str, str]) -> tuple[str, str]:
            return ids[int(pair[0])], ids[int(pair[1])]

        mates = (
            replace(
                mate,
                name=own,
                parts=known(mate.parts),
                carriers=mate.carriers and known(mate.carriers),
            )
            for mate, own in zip(self._mates, names, strict=True)
        )
        return Assembly(
            name or self.path.stem,
            tuple(replace(part, id=own) for part, own in zip(self.parts, ids, strict=True)),
            tuple(mates),
            notices=tuple(dict.fromkeys(self.notices)),
            source=str(self.path),
            files=tuple(self.files),
        )


def rigid_pose(rotation: Floats, position: Floats, source: str | Path) -> Pose:
    """The nearest true rotation, since files round theirs."""
    check_coordinates(np.append(rotation, position), source)
    left, stretches, right = np.linalg.svd(rotation)
    if np.abs(stretches - 1).max() > 1e-2 or np.linalg.det(rotation) < 0:
        raise InputError.at(source, "a placement is not a rotation: it scales or mirrors")
    return Pose.of(left @ right, position)


def stored_sense(world: Sequence[Feature]) -> Sense:
    return "aligned" if np.dot(world[0].axis, world[1].axis) >= 0 else "opposed"


def stored_angle(world: Sequence[Feature]) -> float:
    one, other = world[0].axis, world[1].axis
    return float(np.degrees(np.arctan2(np.linalg.norm(np.cross(one, other)), np.dot(one, other))))


def stored_distance(world: Sequence[Feature]) -> float:
    """As a `distance` mate measures it: from the plane, else the line, else the point."""
    base, other = sorted(world, key=lambda f: ("plane", "line", "point").index(f.support))
    arm = np.subtract(other.point, base.point)
    if base.support == "plane":
        return float(arm @ base.axis)
    size = float(np.linalg.norm(np.cross(arm, base.axis) if base.support == "line" else arm))
    return size if size > MISFIT else 0.0


@contextmanager
def well_formed(path: Path, title: str) -> Iterator[None]:
    """Turns a missing or misshapen field into a message that names the file."""
    try:
        yield
    except KeyError as error:
        raise InputError.at(path, f"not a whole {title} file: {error} is missing") from None
    except (ValueError, TypeError, IndexError, AttributeError, OverflowError) as error:
        raise InputError.at(path, f"a value does not fit the {title} format: {error}") from None
