"""Reads the pairs of an AP242 or AP214 file as joint mates between its parts."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from kumitate.formats.common.names import best_name
from kumitate.formats.common.shapes import check_coordinates
from kumitate.formats.mates.cad_mates import Gathering, NotUnderstoodError, well_formed
from kumitate.formats.robot.step_kinematics.exchange import Entity, Exchange, Reference
from kumitate.formats.robot.step_kinematics.pairs import FLAGLESS, VARIABLES
from kumitate.formats.robot.step_kinematics.products import Products
from kumitate.kinematics.su import SuParameters
from kumitate.model.arrays import vector
from kumitate.model.assembly import Assembly
from kumitate.model.mates import JOINT_MATES, UNLIMITED, Feature, FeatureKind, Limits
from kumitate.model.pose import Pose

_EXTRAS = {"SCREW": 1, "UNIVERSAL": 1, "GEAR": 5, "RACK_AND_PINION": 1, "LOW_ORDER_KINEMATIC": 6}
_PREFIXES = {None: 1e3, ".MILLI.": 1.0, ".CENTI.": 10.0, ".DECI.": 100.0, ".MICRO.": 1e-3}


@dataclass(frozen=True)
class _Pair:
    """`limits` are by variable, such as "rz", in mm and degrees."""

    name: str
    type: str
    parts: list[int]
    frames: list[Pose]
    extra: list[Any]
    limits: dict[str, Limits]


def with_kinematics(text: str, path: Path, shapes: Assembly | None) -> Assembly:
    """`shapes` is what the file holds besides, if anything."""
    with well_formed(path, "STEP kinematics"):
        return _Reader(Exchange(text), path, shapes).read()


class _Reader:
    def __init__(self, file: Exchange, path: Path, shapes: Assembly | None) -> None:
        self.file, self.shapes, self.found = file, shapes, Gathering(path)
        if shapes:
            self.found.parts += (replace(p, path=p.path or (p.name,)) for p in shapes.parts)
            self.found.notices += (n for n in shapes.notices if n.kind != "not-assembled")
            self.found.files |= dict.fromkeys(shapes.files)
        self.shown = {
            link: rep for _, (link, rep) in file.of_type("KINEMATIC_LINK_REPRESENTATION_RELATION")
        }
        self.shown |= {values[3]: rep for rep, values in file.of_type("RIGID_LINK_REPRESENTATION")}
        if not self.shown:
            raise KeyError("a link representation")
        self.length, self.angle = self._units(file[next(iter(self.shown.values()))].values[2])
        self.parts: dict[int, int] = {}

    def read(self) -> Assembly:
        self._match_links()
        bases = [values[1] for _, values in self.file.of_type("MECHANISM")]
        for _, (*_, base) in self.file.of_type("KINEMATIC_PROPERTY_MECHANISM_REPRESENTATION"):
            bases.append(self.file[base].values[3])
        self.found.fix([self.parts[base] for base in bases])
        ranges = {
            v[0]: v[1:] for _, v in self.file.of_type(*(f"{t}_PAIR_RANGE" for t in VARIABLES))
        }
        unread = dict(self.file.of_type("KINEMATIC_JOINT"))
        kinds = [f"{kind}_PAIR{suffix}" for kind in VARIABLES for suffix in ("", "_WITH_RANGE")]
        for number, values in self.file.of_type(*kinds):
            joint = values[4] if isinstance(values[2], Reference) else values[5]
            pair = self._pair(number, values, unread.pop(joint)[-2:], ranges.get(number))
            with self.found.reading_mate(pair.name):
                self._add(pair)
        for number in unread:
            with self.found.reading_mate(f"joint #{int(number)}"):
                raise NotUnderstoodError("its type of pair is not supported")
        return self.found.assembly(self.shapes.name if self.shapes else "")

    def _units(self, context: Reference) -> tuple[float, float]:
        """Millimetres in the unit of length, and degrees in that of angle."""
        assigned = self.file[context].partial("GLOBAL_UNIT_ASSIGNED_CONTEXT")
        units = [self.file[unit] for unit in assigned.values[0]] if assigned else []
        length = next((self._size(unit) for unit in units if unit.partial("LENGTH_UNIT")), 1.0)
        angles = (self._size(unit) for unit in units if unit.partial("PLANE_ANGLE_UNIT"))
        return length, next(angles, math.degrees(1))

    def _size(self, unit: Entity, depth: int = 0) -> float:
        if (converted := unit.partial("CONVERSION_BASED_UNIT")) and depth < 4:
            measure = self.file[converted.values[1]]
            value, base = (measure.partial("MEASURE_WITH_UNIT") or measure).values
            return _plain(value) * self._size(self.file[base], depth + 1)
        prefix, name = (unit.partial("SI_UNIT") or unit).values
        return math.degrees(1) if name == ".RADIAN." else _PREFIXES[prefix]

    def _match_links(self) -> None:
        """By the link's name, or else by its product's, in the order of the file."""
        products, free = Products(self.file), dict(enumerate(self.found.parts))
        shapes = {
            v[2]: v[3] for _, v in self.file.of_type("KINEMATIC_LINK_REPRESENTATION_ASSOCIATION")
        }
        for whole in self.file.complex_with("KINEMATIC_LINK_REPRESENTATION_ASSOCIATION"):
            if ends := whole.partial("REPRESENTATION_RELATIONSHIP"):
                shapes[ends.values[2]] = ends.values[3]
        names = {link: str(self.file[shown].values[0]) for link, shown in self.shown.items()}
        by_path = {"/".join(part.path): number for number, part in free.items()}
        for link, name in names.items():
            if (number := by_path.get(" ".join(name.split()))) in free:
                self.parts[link] = number
                del free[number]
        for link in (link for link in names if link not in self.parts):
            path = tuple((names[link] or f"link-{int(link)}").split("/"))
            product = self.shown[link] in shapes and products.name_of(shapes[self.shown[link]])
            wanted = (best_name(product), best_name(product, path[-1])) if product else ()
            number = next((n for n, part in free.items() if part.name in wanted), None)
            if number is None:
                number = self.found.add_part(path[-1], path, Pose())
            self.found.parts[number] = replace(
                free.pop(number, self.found.parts[number]), path=path
            )
            self.parts[link] = number

    def _frame(self, item: Reference) -> Pose:
        entity = self.file[item]
        if entity.type == "SU_PARAMETERS":
            numbers = np.array(entity.values[1:], np.float64) * ((self.length, self.angle) * 3)
            check_coordinates(numbers, self.found.path)
            return SuParameters(*numbers).pose()
        origin, z, x = (
            own and np.array(self.file[own].values[1], np.float64) for own in entity.values[1:]
        )
        z, x = np.eye(3)[2] if z is None else z, np.eye(3)[0] if x is None else x
        check_coordinates(np.array([origin, z, x]), self.found.path)
        if not z.any():
            raise ValueError(f"#{int(item)} has an axis of no length")
        across = vector(x) if np.cross(x, z).any() else None
        return Feature("frame", vector(self.length * origin), vector(z), across=across).frame

    def _pair(
        self, number: int, values: list[Any], links: list[int], ranged: list[Any] | None
    ) -> _Pair:
        kind = self.file[number].type.partition("_PAIR")[0]
        first = 2 if isinstance(values[2], Reference) else 3
        rest = values[first + 3 + (6 if first == 3 and kind not in FLAGLESS else 0) :]
        extra, ends = rest[: _EXTRAS.get(kind, 0)], ranged or rest[_EXTRAS.get(kind, 0) :]
        parts = [self.parts[link] for link in links]
        frames = [
            self.found.parts[p].pose @ self._frame(values[first + n]) for n, p in enumerate(parts)
        ]
        limits = {
            code: (self._limit(code, low), self._limit(code, high))
            for code, low, high in zip(VARIABLES[kind], ends[::2], ends[1::2], strict=False)
        }
        return _Pair(values[0] or f"pair-{int(number)}", kind, parts, frames, extra, limits)

    def _limit(self, code: str, value: Any) -> float | None:
        if value is None or (isinstance(value, Entity) and value.type == "UNLIMITED_RANGE"):
            return None
        return _plain(value) * (self.angle if code[0] == "r" else self.length)

    def _add(self, pair: _Pair) -> None:
        add, name, parts = self.found.add_mate, pair.name, pair.parts
        frames = [Feature.at(frame) for frame in pair.frames]
        limits = dict(pair.limits)
        travel, turn = limits.pop("tz", UNLIMITED), limits.pop("rz", UNLIMITED)
        joint: dict[str, Any] = {"joint": name, "travel": travel, "turn": turn}
        kind: Any = "lock" if pair.type == "FULLY_CONSTRAINED" else pair.type.lower()
        if kind == "lock":
            add(name, kind, parts, frames)
        elif kind in JOINT_MATES:
            lead = self.length * pair.extra[0] if kind == "screw" else None
            add(name, kind, parts, frames, value=lead, sense="aligned", **joint)
        elif kind == "universal":
            add(name, "spherical", parts, frames, **joint)
            arms = _along(pair.frames[0], 0), frames[1]
            add(f"{name} cross", "perpendicular", parts, arms, turn=limits.pop("rx", UNLIMITED))
        elif kind == "gear":
            add(name, "gear", parts, frames, value=pair.extra[4])
        elif kind == "rack_and_pinion":
            arms = _along(pair.frames[0], 1), frames[1]
            add(name, "rack", parts, arms, value=self.length * pair.extra[0])
        elif kind == "low_order_kinematic":
            self._add_flagged(pair, joint)
        if any(own != UNLIMITED for own in limits.values()):
            self.found.note("limits", f"Only the limits of {name} along z are read.")

    def _add_flagged(self, pair: _Pair, joint: dict[str, Any]) -> None:
        """Slides along the first frame's axes, then turns: a mate for each freedom taken away."""
        add, name, parts = self.found.add_mate, pair.name, pair.parts
        (first, second), free = pair.frames, [flag == ".T." for flag in pair.extra]
        origin = replace(Feature.at(second), kind="point")
        for axis in (axis for axis in range(3) if not free[axis]):
            plane = _along(first, axis, "plane")
            add(f"{name} t{'xyz'[axis]}", "coincident", parts, (plane, origin), joint=name)
        turns = [axis for axis in range(3) if free[3 + axis]]
        if len(turns) == 2:
            arms = _along(first, turns[0]), _along(second, turns[1])
            add(f"{name} cross", "perpendicular", parts, arms, joint=name)
        for axis in () if len(turns) > 1 else turns or (2, 0):
            arms = _along(first, axis), _along(second, axis)
            own = joint if axis == 2 else {"joint": name}
            add(f"{name} r{'xyz'[axis]}", "parallel", parts, arms, sense="aligned", **own)


def _along(frame: Pose, axis: int, kind: FeatureKind = "line") -> Feature:
    return Feature(kind, vector(frame.position), vector(frame.rotation[:, axis]))


def _plain(value: Any) -> float:
    return float(value.values[0] if isinstance(value, Entity) else value)
