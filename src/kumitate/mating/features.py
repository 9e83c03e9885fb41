"""Features found on a part's shape, under names that stay the same from run to run.

A plane that faces along an axis of the part is `plane+z`, the outermost, then `plane+z-2` and
so on inward; any other is `slope-1`. Holes and shafts are `hole-1` and `shaft-1`, numbered by
radius and then by place. One that is open at both ends also has `hole-1-back`.
"""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from kumitate.geometry.surfaces import Surface, surfaces_of
from kumitate.model.arrays import Floats, Ints, Vector, vector
from kumitate.model.assembly import Part
from kumitate.model.mates import Feature, FeatureKind
from kumitate.model.shape import Mesh, Shape, once_per_shape

# Less of a circle than this, in degrees, is a fillet and cannot locate an axis.
LEAST_COVERAGE = 150.0


@dataclass(frozen=True, eq=False)
class Found:
    """A plane without its outline, or a cylinder seen from each end, of which `open` are open."""

    surface: Surface
    features: tuple[Feature, ...]
    open: int = 1

    def outlined(self, part: Part) -> Feature:
        """The plane with its outline, on the part that it was found on."""
        assert part.shape is not None
        rings = rings_of(part.shape.mesh, part.shape.mesh.triangles[self.surface.triangles])
        return replace(self.features[0], outline=rings)


def features_of(part: Part) -> dict[str, Feature]:
    """The part's written features, and then those of its shape."""
    features = dict(part.features)
    if part.shape is not None:
        for found in found_on(part.shape):
            for feature in found.features[: found.open]:
                features.setdefault(feature.name, feature)
    return features


def feature_named(part: Part, name: str) -> Feature | None:
    """A written feature, or one of the shape's with its real part."""
    if name in part.features or part.shape is None:
        return part.features.get(name)
    for found in found_on(part.shape):
        for feature in found.features[: found.open]:
            if feature.name == name:
                return found.outlined(part) if feature.kind == "plane" else feature
    return None


@once_per_shape
def found_on(shape: Shape) -> tuple[Found, ...]:
    surfaces = surfaces_of(shape)
    planes = [_plane(surface) for surface in surfaces if surface.kind == "plane"]
    bores = [s for s in surfaces if s.kind == "cylinder" and s.coverage >= LEAST_COVERAGE]
    leaning = _vertex_normals(shape.mesh) if bores else np.zeros((0, 3))
    found = [*planes, *(_cylinder(surface, shape.mesh, leaning) for surface in bores)]
    return _numbered(sorted(found, key=_place_in_list))


def rings_of(mesh: Mesh, triangles: Ints) -> tuple[tuple[Vector, ...], ...]:
    """The closed boundaries of some of a mesh's triangles."""
    edges = set(map(tuple, triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist()))
    following: dict[int, list[int]] = {}
    for start, end in sorted(edges):
        if (end, start) not in edges:
            following.setdefault(start, []).append(end)
    rings = []
    for start, ends in following.items():
        while ends:
            ring = [start]
            while following.get(ring[-1]) and (corner := following[ring[-1]].pop()) != start:
                ring.append(corner)
            rings.append(tuple(map(vector, mesh.vertices[ring])))
    return tuple(ring for ring in rings if len(ring) >= 3)


def _plane(surface: Surface) -> Found:
    along = int(np.argmax(np.abs(surface.axis)))
    square = abs(surface.axis[along]) > 1 - 1e-8
    name = f"plane{'+' if surface.axis[along] > 0 else '-'}{'xyz'[along]}" if square else "slope"
    feature = Feature("plane", vector(surface.point), vector(surface.axis), name=name)
    return Found(surface, (feature,))


def _vertex_normals(mesh: Mesh) -> Floats:
    corners, normals = mesh.triangles.ravel(), mesh.normals.repeat(3, axis=0)
    return np.column_stack([np.bincount(corners, n, len(mesh.vertices)) for n in normals.T])


def _cylinder(surface: Surface, mesh: Mesh, leaning: Floats) -> Found:
    """An end is open, a tip or a mouth, if the faces that adjoin it look outward."""
    corners = mesh.triangles[surface.triangles].ravel()
    upper = (mesh.vertices[corners] - surface.point) @ surface.axis > sum(surface.span) / 2
    kind: FeatureKind = "hole" if surface.hollow else "shaft"
    radius, length, ends = float(surface.radius), float(surface.span[1] - surface.span[0]), []
    for sign, height, ring in ((1, surface.span[1], upper), (-1, surface.span[0], ~upper)):
        axis = sign * surface.axis
        point = surface.point + height * surface.axis
        feature = Feature(kind, vector(point), vector(axis), radius, length, name=kind)
        closed = bool(leaning[corners[ring]].sum(axis=0) @ axis < 0)
        ends.append((closed, bool(axis[np.argmax(np.abs(axis).round(6))] < 0), feature))
    ends.sort(key=lambda end: end[:2])
    return Found(surface, (ends[0][2], ends[1][2]), 1 if ends[1][0] else 2)


def _place_in_list(found: Found) -> tuple[bool, str, tuple[float, ...]]:
    """Rounded, so that a finer or coarser mesh gives the same order."""
    feature = found.features[0]
    size = feature.radius or -float(np.dot(feature.axis, feature.point))
    order = np.round([*(feature.axis if feature.name == "slope" else ()), size, *feature.point], 2)
    return feature.kind != "plane", feature.name, tuple(order.tolist())


def _numbered(found: list[Found]) -> tuple[Found, ...]:
    seen: Counter[str] = Counter()
    result = []
    for item in found:
        stem = item.features[0].name
        seen[stem] += 1
        name = stem if stem.startswith("plane") and seen[stem] == 1 else f"{stem}-{seen[stem]}"
        names = zip(item.features, (name, f"{name}-back"), strict=False)
        result.append(replace(item, features=tuple(replace(f, name=n) for f, n in names)))
    return tuple(result)
