"""Mates that hold as equations on their supports, but whose real parts do not meet."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from kumitate.mating.features import rings_of
from kumitate.model.arrays import Floats
from kumitate.model.assembly import Assembly, Part
from kumitate.model.mates import Feature, Mate
from kumitate.model.notice import Notice
from kumitate.model.pose import Pose

if TYPE_CHECKING:
    from kumitate.geometry.scene import Scene

SLACK = 0.01  # millimetres


def unreal_mates(assembly: Assembly, shapes: bool) -> Iterator[Notice]:
    """With `shapes`, a plane that has no outline takes the one it has on its part's shape."""
    for mate in assembly.mates:
        parts = assembly.by_id[mate.parts[0]], assembly.by_id[mate.parts[1]]
        kinds = {feature.kind for feature in mate.features}
        if mate.kind in ("fits", "concentric") and kinds == {"shaft", "hole"}:
            faults = _misfits(mate, parts)
        elif mate.kind == "against" and kinds == {"plane"} and not mate.value:
            faults = _faces_apart(mate, parts, shapes)
        else:
            continue
        for kind, fault in faults:
            yield Notice(kind, f'Mate "{mate.name}" holds, but {fault}.', mate.parts)


def scene_of(assembly: Assembly) -> Scene | None:
    """The parts that have shapes, if two or more do."""
    solid = tuple(p for p in assembly.parts if p.shape and len(p.shape.mesh.triangles))
    if len(solid) < 2:
        return None
    from kumitate.geometry.scene import Scene

    return Scene(replace(assembly, parts=solid))


def collisions(scene: Scene) -> Iterator[Notice]:
    unit = "" if scene.assembly.unitless else " mm"
    for overlap in sorted(scene.overlaps, key=lambda overlap: -overlap.depth):
        one, other = (scene.assembly.labels[name] for name in overlap.parts)
        message = f"{one} and {other} collide, {overlap.depth:.3g}{unit} deep."
        yield Notice("collision", message, overlap.parts)


def depth_in_hole(mate: Mate, parts: tuple[Part, Part]) -> float:
    """How far the second feature's point lies behind the first's, along the first's axis."""
    first, second = mate.features
    arm = parts[0].pose.place(first.point) - parts[1].pose.place(second.point)
    return float(arm @ parts[0].pose.turn(first.axis))


def _misfits(mate: Mate, parts: tuple[Part, Part]) -> Iterator[tuple[str, str]]:
    if mate.features[0].kind == "shaft":
        mate, parts = replace(mate, features=mate.features[::-1]), parts[::-1]
    hole, shaft = mate.features
    if hole.radius and shaft.radius:
        excess = shaft.radius - hole.radius
        if (abs(excess) if mate.kind == "fits" else excess) > SLACK:
            radii = f"the shaft's radius is {shaft.radius:g} mm and the hole's {hole.radius:g}"
            yield "radius", radii
    if mate.kind != "fits":
        return
    depth = depth_in_hole(mate, parts)
    if depth < -SLACK:
        yield "length", f"the tip of {parts[1].name} stops {-depth:.4g} mm short of the hole"
    elif hole.length and depth > hole.length + SLACK:
        through = shaft.length is not None and depth - shaft.length >= hole.length
        past = f"{depth - hole.length:.4g} mm beyond the hole's length"
        yield "length", f"the tip of {parts[1].name} is {past}" + ", and clear of it" * through


def _faces_apart(mate: Mate, parts: tuple[Part, Part], shapes: bool) -> Iterator[tuple[str, str]]:
    faces = [
        feature.outline or (_outline_on_shape(feature, part) if shapes else ())
        for feature, part in zip(mate.features, parts, strict=True)
    ]
    if not all(faces):
        return
    plane_from_world = (parts[0].pose @ mate.features[0].frame).inverse()
    one, other = (_region(f, plane_from_world @ p.pose) for f, p in zip(faces, parts, strict=True))
    if one.intersection(other).area < SLACK**2:
        yield "outline", f"the faces do not overlap: they are {one.distance(other):.4g} mm apart"


def _outline_on_shape(plane: Feature, part: Part) -> tuple[Any, ...]:
    if part.shape is None:
        return ()
    mesh = part.shape.mesh
    on_plane = np.abs((mesh.vertices - plane.point) @ plane.axis) < SLACK
    facing = on_plane[mesh.triangles].all(axis=1) & (mesh.normals @ plane.axis > 0.99)
    return rings_of(mesh, mesh.triangles[facing])


def _region(rings: tuple[Any, ...], plane_from_part: Pose) -> Any:
    """A ring inside another is a hole."""
    import shapely

    flat: list[Floats] = [plane_from_part.place(ring)[:, :2] for ring in rings]
    return reduce(shapely.symmetric_difference, (shapely.Polygon(r).buffer(0) for r in flat))
