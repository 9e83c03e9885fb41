"""The `shape:` and `pose:` entries of the assembly file, checked and put into millimetres.

A recipe is such an entry as plain data, in one spelling, so that it can be built or written back.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from kumitate.formats.assembly_file.entries import Entry, fields, flag, text
from kumitate.formats.assembly_file.recipes import COMBINATIONS, Recipe
from kumitate.formats.common.limits import MAX_NESTING, check_limit

_ROUND = ("radius", "diameter")
# For each shape that is given as a mapping: its optional fields, then the required ones.
SHAPE_FIELDS = {
    "cylinder": (_ROUND, ("height",)),
    "cone": ((*_ROUND, "top_radius", "top_diameter"), ("height",)),
    "prism": (("polygon", "holes", "sides", "across_flats", *_ROUND), ("height",)),
    "sphere": (_ROUND, ()),
    "coil": (_ROUND, ("wire", "turns", "height")),
    "circle": (_ROUND, ()),
}
SHAPE_KINDS = (
    "box", "cylinder", "cone", "prism", "sphere", "revolve", "coil", "polygon", "circle", "file",
    *COMBINATIONS,
)  # fmt: skip
BESIDE_SHAPE = ("holes", "at", "pose", "threaded")
POSE_FIELDS = ("position", "axis", "degrees")

_Ring: TypeAlias = list[list[float]]
_MOST_SIDES = 1000
_MOST_TURNS = 200


@dataclass(frozen=True)
class ShapeReader:
    """`scale` is the millimetres in the file's unit; `folder` is where its paths start."""

    scale: float
    folder: Path

    def recipe(self, entry: Entry, depth: int = 0) -> Recipe:
        check_limit(entry.source, depth, MAX_NESTING, "levels of nesting")
        given = fields(entry, (*SHAPE_KINDS, *BESIDE_SHAPE))
        kinds = [kind for kind in given if kind in SHAPE_KINDS]
        if len(kinds) != 1:
            raise entry.error(f"needs exactly one of: {', '.join(SHAPE_KINDS)}")
        recipe = {kinds[0]: self._shape(kinds[0], given[kinds[0]], depth)}
        if "holes" in given:
            if "polygon" not in recipe:
                raise given["holes"].error("go with a polygon; in a solid, use a difference")
            recipe["holes"] = self._holes(given["holes"], recipe["polygon"])
        if "at" in given and "pose" in given:
            raise entry.error("has both `at` and `pose`; give the pose a `position`")
        if "at" in given:
            recipe["pose"] = {"position": self._position(given["at"])}
        if "pose" in given:
            recipe["pose"] = self.pose(given["pose"])
        if "threaded" in given and (thread := self._thread(given["threaded"], recipe)):
            recipe["threaded"] = thread
        return recipe

    def pose(self, entry: Entry) -> Recipe:
        given = fields(entry, POSE_FIELDS)
        pose: Recipe = {}
        if "position" in given:
            pose["position"] = self._position(given["position"])
        if "degrees" in given:
            pose["axis"] = list(given["axis"].direction()) if "axis" in given else [0.0, 0.0, 1.0]
            pose["degrees"] = given["degrees"].number()
        elif "axis" in given:
            raise entry.error("has an axis but no degrees to turn about it")
        return pose

    def path(self, entry: Entry) -> Path:
        name = text(entry).replace("\\", "/")
        if name.startswith("//") or "://" in name:
            raise entry.error(f"names {name}, but only local files are read")
        try:
            if (self.folder / name).exists():
                return (self.folder / name).resolve()
        except OSError as error:
            raise entry.error(f"cannot be opened: {error.strerror}") from None
        raise entry.error(f"names {name}, but there is no such file")

    def _shape(self, kind: str, entry: Entry, depth: int) -> Any:
        if kind in COMBINATIONS:
            return self._members(entry, depth)
        if kind == "file":
            return str(self.path(entry))
        if kind not in SHAPE_FIELDS:
            return {"box": self._box, "revolve": self._profile, "polygon": self._ring}[kind](entry)
        optional, required = SHAPE_FIELDS[kind]
        reader = {"cone": self._cone, "prism": self._prism, "coil": self._coil}.get(
            kind, self._round
        )
        return reader(entry, fields(entry, (*optional, *required), required))

    def _position(self, entry: Entry) -> list[float]:
        numbers = [self.scale * item.number() for item in entry.items("[x, y, z]")]
        if len(numbers) not in (2, 3):
            raise entry.error(f"needs [x, y, z], not {len(numbers)} numbers")
        return [*numbers, 0.0][:3]

    def _members(self, entry: Entry, depth: int) -> list[Recipe]:
        if not entry.items("a list of shapes"):
            raise entry.error("needs at least one shape")
        return [self.recipe(item, depth + 1) for item in entry.items("")]

    def _box(self, entry: Entry) -> list[float]:
        corner = [self.scale * item.number() for item in entry.items("a corner [x, y, z]", 3)]
        if not all(corner):
            raise entry.error("has a side of zero length")
        return corner

    def _radius(self, entry: Entry, given: Mapping[str, Entry], prefix: str = "") -> float:
        sizes = [(n, share) for n, share in (("radius", 1), ("diameter", 2)) if prefix + n in given]
        if len(sizes) != 1:
            raise entry.error(f"needs either {prefix}radius or {prefix}diameter")
        size = given[prefix + sizes[0][0]]
        return 0.0 if prefix and not size.number() else size.size(self.scale) / sizes[0][1]

    def _round(self, entry: Entry, given: Mapping[str, Entry]) -> Recipe:
        radius = {"radius": self._radius(entry, given)}
        return radius | ({"height": given["height"].size(self.scale)} if "height" in given else {})

    def _cone(self, entry: Entry, given: Mapping[str, Entry]) -> Recipe:
        pointed = not given.keys() & {"top_radius", "top_diameter"}
        return {
            "radius": self._radius(entry, given),
            "top_radius": 0.0 if pointed else self._radius(entry, given, "top_"),
            "height": given["height"].size(self.scale),
        }

    def _prism(self, entry: Entry, given: Mapping[str, Entry]) -> Recipe:
        if ("polygon" in given) == ("sides" in given):
            raise entry.error("needs either a polygon or a number of sides")
        if "polygon" in given:
            ring = self._ring(given["polygon"])
        else:
            sides = given["sides"].number()
            if not (sides.is_integer() and 3 <= sides <= _MOST_SIDES):
                raise given["sides"].error(f"needs a whole number from 3 to {_MOST_SIDES}")
            if "across_flats" in given:
                radius = given["across_flats"].size(self.scale) / 2 / math.cos(math.pi / sides)
            else:
                radius = self._radius(entry, given)
            angles = np.arange(sides) * 2 * np.pi / sides
            ring = (radius * np.column_stack([np.cos(angles), np.sin(angles)])).tolist()
        holes = {"holes": self._holes(given["holes"], ring)} if "holes" in given else {}
        return {"polygon": ring, **holes, "height": given["height"].size(self.scale)}

    def _profile(self, entry: Entry) -> _Ring:
        ring = self._ring(entry)
        if min(radius for radius, _ in ring) < 0:
            raise entry.error("needs corners [radius, z] with no radius below zero")
        return ring

    def _coil(self, entry: Entry, given: Mapping[str, Entry]) -> Recipe:
        radius, turns = self._radius(entry, given), given["turns"].size(1)
        wire, height = given["wire"].size(self.scale), given["height"].size(self.scale)
        if turns > _MOST_TURNS or wire >= 2 * radius or (height - wire) / turns <= wire:
            raise entry.error(f"needs turns that clear each other, and at most {_MOST_TURNS}")
        return {"radius": radius, "wire": wire, "turns": turns, "height": height}

    def _ring(self, entry: Entry) -> _Ring:
        import shapely

        ring = [
            [self.scale * number.number() for number in corner.items("corners as [x, y]", 2)]
            for corner in entry.items("a list of corners [x, y]")
        ]
        ring = [corner for k, corner in enumerate(ring) if corner != ring[k - 1]]
        if len(ring) < 3:
            raise entry.error("needs at least three different corners")
        if not shapely.Polygon(ring).is_valid:
            raise entry.error("crosses itself or has no area")
        return ring

    def _holes(self, entry: Entry, outer: _Ring) -> list[_Ring]:
        import shapely

        holes = [self._ring(hole) for hole in entry.items("a list of polygons")]
        if not shapely.Polygon(outer, holes).is_valid:
            raise entry.error("must lie inside the polygon and clear of each other")
        return holes

    def _thread(self, entry: Entry, recipe: Recipe) -> Recipe | bool:
        if "cylinder" not in recipe:
            raise entry.error("goes with a cylinder")
        if entry.is_mapping:
            return {"pitch": fields(entry, ["pitch"], ["pitch"])["pitch"].size(self.scale)}
        return flag(entry)
