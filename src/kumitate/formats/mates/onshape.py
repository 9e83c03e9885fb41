"""Onshape's assembly definition JSON. It has poses and mates, and no shapes."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from kumitate.formats.common.names import listed
from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.shapes import check_coordinates
from kumitate.formats.common.text import read_text
from kumitate.formats.mates.cad_mates import Gathering, NotUnderstoodError, rigid_pose, well_formed
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError
from kumitate.model.mates import UNLIMITED, Feature, Limits, MateKind
from kumitate.model.pose import Pose

Key = tuple[str, ...]
MILLIMETRES, DEGREES = 1000.0, 180 / np.pi  # in its metres and radians
_LIMIT = re.compile(r"limit(Axial)?Z(Min|Max)|limitsEnabled")
_JOINTS: dict[str, MateKind] = {
    "FASTENED": "lock",
    "REVOLUTE": "revolute",
    "SLIDER": "prismatic",
    "CYLINDRICAL": "cylindrical",
    "PLANAR": "planar",
    "BALL": "spherical",
    "PARALLEL": "parallel",
}


def read_onshape(path: Path, options: ReadOptions) -> Assembly:
    try:
        data = json.loads(read_text(path, options.encoding).text)
    except json.JSONDecodeError as error:
        raise InputError.at(path, f"not valid JSON: {error.msg}", error.lineno) from None
    except RecursionError:
        raise InputError.at(path, "the JSON is nested too deeply") from None
    except ValueError:
        raise InputError.at(path, "the JSON has a number of too many digits") from None
    with well_formed(path, "Onshape assembly"):
        return _Reader(data, path).read()


def _definition_key(entry: Any) -> Key:
    """The version comes last, since not every file gives it."""
    keys = ("documentId", "elementId", "fullConfiguration", "documentMicroversion")
    return tuple(entry.get(key) for key in keys)


@dataclass(frozen=True)
class _Joint:
    """A mate as it was read. Onshape counts its first side's motion on its second."""

    kind: str
    parts: list[int]
    frames: list[Pose]


class _Reader:
    """An occurrence goes by its path of instance ids."""

    def __init__(self, data: Any, path: Path) -> None:
        self.data, self.found = data, Gathering(path)
        self.occurrences = {tuple(o["path"]): o for o in data["rootAssembly"]["occurrences"]}
        self.definitions = {_definition_key(sub): sub for sub in data.get("subAssemblies", ())}
        self.parts: dict[Key, list[int]] = {}
        self.joints: dict[Key, _Joint] = {}
        self.seen: set[Key] = set()

    def read(self) -> Assembly:
        self._expand(self.data["rootAssembly"], (), ())
        if lost := [
            "/".join(key)
            for key in self.occurrences
            if key not in self.seen and key[:-1] in self.parts
        ]:
            message = f"No instance matches the occurrences {listed(lost)}, so they are left out."
            self.found.note("left-out", message)
        return self.found.assembly(str(self.data.get("name") or ""))

    def _definition(self, instance: Any) -> Any:
        key = _definition_key(instance)
        versions = [sub for own, sub in self.definitions.items() if own[:-1] == key[:-1]]
        return versions[0] if len(versions) == 1 else self.definitions[key]

    def _pose(self, key: Key) -> Pose:
        matrix = np.array(self.occurrences[key]["transform"] if key else np.eye(4), np.float64)
        matrix = matrix.reshape(4, 4)
        return rigid_pose(matrix[:3, :3], MILLIMETRES * matrix[:3, 3], self.found.path)

    def _expand(self, definition: Any, key: Key, path: Key) -> None:
        self.parts[key] = []
        for instance in definition["instances"]:
            self.found.visit(len(key) + 1)
            own, name = (*key, instance["id"]), str(instance["name"])
            self.seen.add(own)
            if instance.get("suppressed"):
                continue
            if own not in self.occurrences or instance["type"] not in ("Assembly", "Part"):
                why = (
                    f"its type {instance['type']} is not known"
                    if own in self.occurrences
                    else "nothing places it"
                )
                self.found.note("left-out", f"{'/'.join((*path, name))} is left out, since {why}.")
                continue
            if instance["type"] == "Assembly":
                self._expand(self._definition(instance), own, (*path, name))
            else:
                product = re.sub(r" <\d+>$", "", name)
                self.parts[own] = [self.found.add_part(product, (*path, name), self._pose(own))]
            self.parts[key] += self.parts.get(own, [])
            if self.occurrences[own].get("fixed"):
                self.found.fix(self.parts.get(own, [])[:1])
        features = [
            entry for entry in definition.get("features", ()) if not entry.get("suppressed")
        ]
        for entry in sorted(features, key=lambda entry: entry["featureType"] == "mateRelation"):
            name = "/".join((*path, str(entry["featureData"].get("name", entry.get("id")))))
            with self.found.reading_mate(name):
                self._feature(entry, name, key)
        for pattern in definition.get("patterns") or ():
            name = "/".join((*path, str(pattern.get("name", pattern.get("id")))))
            with self.found.reading_mate(name):
                if not pattern.get("suppressed"):
                    self._pattern(pattern["seedToPatternInstances"], name, key)

    def _pattern(self, seeds: Any, name: str, key: Key) -> None:
        """Each copy is held as its seed is."""
        for number, row in enumerate(zip_longest(*seeds.values()), 2):
            pairs = [
                (self.parts.get((*key, seed), []), self.parts[(*key, copy)])
                for seed, copy in zip(seeds, row, strict=True)
                if self.parts.get((*key, copy))
            ]
            if any(len(seed) != len(copy) for seed, copy in pairs):
                raise NotUnderstoodError("one of its seeds is missing, or unlike its copies")
            copies = {old: new for pair in pairs for old, new in zip(*pair, strict=True)}
            for seed, _ in pairs:
                self.found.repeat(f"{name}, {number}", copies, seed)

    def _feature(self, entry: Any, name: str, key: Key) -> None:
        kind, data = entry["featureType"], entry["featureData"]
        if kind == "mate":
            self.joints[(*key, entry.get("id"))] = self._mate(data, name, key)
        elif kind == "mateGroup":
            members = (self.parts.get((*key, *o["occurrence"]), []) for o in data["occurrences"])
            parts = list(dict.fromkeys(part for own in members for part in own))
            self.found.hold_together(name, parts)
        elif kind == "mateRelation":
            self._relation(data, name, key)
        elif kind != "mateConnector":
            raise NotUnderstoodError(f"the feature type {kind} is not known")

    def _side(self, entity: Any, owner: Key) -> tuple[int, Pose]:
        key, axes = (*owner, *entity["matedOccurrence"]), entity["matedCS"]
        rotation = np.array([axes["xAxis"], axes["yAxis"], axes["zAxis"]], np.float64).T
        origin = MILLIMETRES * np.array(axes["origin"], np.float64)
        if key and not self.parts.get(key):
            raise NotUnderstoodError("it names an instance that is suppressed or missing")
        part = self.parts[key][0] if key else self.found.ground()
        return part, self._pose(key) @ rigid_pose(rotation, origin, self.found.path)

    def _mate(self, data: Any, name: str, key: Key) -> _Joint:
        sides = [self._side(entity, key) for entity in data["matedEntities"]]
        if len(sides) != 2:
            raise NotUnderstoodError(f"it has {len(sides)} sides")
        parts, frames, kind = [s[0] for s in sides], [s[1] for s in sides], data["mateType"]
        if kind in _JOINTS:
            travel = self._limits(data, "Z", MILLIMETRES)
            turn = self._limits(data, "AxialZ", DEGREES)
            self.found.add_joint(name, _JOINTS[kind], parts, frames, travel=travel, turn=turn)
        elif kind == "PIN_SLOT":
            self._pin_in_slot(name, parts, frames)
        else:
            raise NotUnderstoodError(f"the mate type {kind} is not supported")
        if other := [
            own
            for own, end in (data.get("mateLimits") or {}).items()
            if end and not _LIMIT.fullmatch(own) and own.startswith("limit")
        ]:
            self.found.note("limits", f'Mate "{name}" is read without {listed(other)}.')
        return _Joint(kind, parts, frames)

    def _limits(self, data: Any, axis: str, scale: float) -> Limits:
        """Onshape counts the first side's motion on the second, and a mate here the reverse."""
        given = data.get("mateLimits") or {}
        if given.get("limitsEnabled") is False:
            return UNLIMITED
        ends = [given.get(f"limit{axis}{end}") for end in ("Max", "Min")]
        low, high = (None if end is None else -scale * float(end) + 0.0 for end in ends)
        check_coordinates(np.array([low or 0.0, high or 0.0]), self.found.path)
        return UNLIMITED if low is not None and high is not None and low >= high else (low, high)

    def _pin_in_slot(self, name: str, parts: Sequence[int], frames: Sequence[Pose]) -> None:
        """A turn about z and a slide along the x of the slot, whichever side that is."""
        arm = frames[1].position - frames[0].position
        slot = min(
            (1, 0), key=lambda s: np.linalg.norm(np.cross(arm, frames[s].rotation[:, 0])).round(4)
        )
        ends = [replace(Feature.at(frame), kind="point") for frame in frames]
        along = Feature.at(frames[slot])
        ends[slot] = Feature("line", along.point, along.across or along.axis)
        self.found.add_joint(name, "parallel", parts, frames)
        self.found.add_mate(f"{name} (slot)", "coincident", parts, ends)

    def _relation(self, data: Any, name: str, key: Key) -> None:
        """It ties the motions of two mates, either side of which may be the frame."""
        named = [
            (*key, *mate.get("occurrence", ()), mate["featureId"]) for mate in data.get("mates", ())
        ]
        if not named or any(mate not in self.joints for mate in named):
            raise NotUnderstoodError("it relates mates that were not read")
        joints = [self.joints[mate] for mate in named]
        kind, sign = data["relationType"], -1.0 if data.get("reverseDirection") else 1.0
        length = sign * MILLIMETRES * float(data.get("relationLength") or 0.0)
        if kind == "GEAR" and len(joints) == 2:
            self._couple(name, "gear", joints, -sign * float(data["relationRatio"]))
        elif kind == "RACK_AND_PINION" and len(joints) == 2 and length:
            rack_first = joints[0].kind == "SLIDER" or joints[1].kind == "REVOLUTE"
            ordered = joints if rack_first else joints[::-1]
            self._couple(name, "rack", ordered, -length / (2 * np.pi))
        elif kind == "SCREW" and length:
            self.found.add_joint(name, "screw", joints[0].parts, joints[0].frames, value=length)
        else:
            raise NotUnderstoodError(f"the relation {kind} is not supported")

    def _couple(self, name: str, kind: MateKind, joints: list[_Joint], value: float) -> None:
        shared = set(joints[0].parts) & set(joints[1].parts)

        def is_frame(part: int) -> bool:
            return part in shared or self.found.parts[part].fixed

        # Where the first side is the frame, the second moves on it the other way.
        sides = [int(is_frame(j.parts[0]) and not is_frame(j.parts[1])) for j in joints]
        if joints[0].parts[sides[0]] == joints[1].parts[sides[1]]:
            sides[1] = 1 - sides[1]
        parts = [joint.parts[side] for joint, side in zip(joints, sides, strict=True)]
        one, other = (str(joint.parts[1 - side]) for joint, side in zip(joints, sides, strict=True))
        axes = [Feature.at(joint.frames[0]) for joint in joints]
        self.found.add_mate(
            name, kind, parts, axes, value=value * (-1) ** sum(sides), carriers=(one, other)
        )
