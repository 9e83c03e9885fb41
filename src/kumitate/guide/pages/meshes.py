"""An assembly in the compact form that web/src/viewer/model.ts reads."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kumitate.cache import store
from kumitate.model.assembly import Assembly
from kumitate.model.shape import Mesh

GRID = 0xFFFF  # steps across each side of a shape's box: far finer than a screen shows
MOST_SHOWN = 1_500_000  # triangles of all parts; with no GPU, a frame of these takes a second
LEAST_KEPT = 1000  # of one shape

Packed = tuple[dict[str, Any], bytes, bytes]


def packed_model(assembly: Assembly) -> Packed:
    """Its description for JSON, and the points and the corners of each distinct mesh."""
    copies = Counter(part.shape.mesh for part in assembly.parts if part.shape)
    meshes, most = list(copies), _most_triangles(copies)
    shown = [_simplified(mesh, most) for mesh in meshes]
    places = {mesh: place for place, mesh in enumerate(meshes)}
    shapes, grids = [], [np.zeros((0, 3), "<u2")]
    for true, mesh in zip(meshes, shown, strict=True):
        low, high = true.bounds
        step = np.maximum(high - low, 1e-12) / GRID
        grids.append(np.rint((mesh.vertices - low) / step).clip(0, GRID).astype("<u2"))
        counts = {"vertices": len(mesh.vertices), "triangles": len(mesh.triangles)}
        # The page has single precision, so shapes are centred and poses carry the rest.
        shapes.append({**counts, "low": ((low - high) / 2).tolist(), "step": step.tolist()})
    parts = []
    for part in assembly.parts:
        pose = part.pose.matrix[:3].copy()
        if part.shape:
            pose[:, 3] = part.pose.place(part.shape.mesh.bounds.mean(axis=0))
        parts.append(
            {
                "id": part.id,
                "name": part.name,
                "path": part.path,
                "shape": places[part.shape.mesh] if part.shape else None,
                "colour": part.colour and [round(float(share), 3) for share in part.colour],
                "pose": pose.round(9).ravel().tolist(),
            }
        )
    corners = np.concatenate([np.zeros(0, np.int32), *(mesh.triangles.ravel() for mesh in shown)])
    return (
        {"name": assembly.name, "planar": assembly.planar, "shapes": shapes, "parts": parts},
        _packed(np.concatenate(grids).T.ravel()),
        _packed(corners.astype("<u4")),
    )


def _most_triangles(copies: Mapping[Mesh, int]) -> int:
    """For one shape, so that only the finest are simplified."""
    sizes, counts = (
        np.array([(len(own.triangles), n) for own, n in copies.items()]).reshape(-1, 2).T
    )
    caps = range(int(sizes.max(initial=0)) + 1)
    return max(
        bisect_right(caps, MOST_SHOWN, key=lambda cap: np.minimum(sizes, cap) @ counts) - 1,
        LEAST_KEPT,
    )


def _simplified(mesh: Mesh, most: int) -> Mesh:
    if len(mesh.triangles) <= most:
        return mesh

    def work() -> Mesh:
        import fast_simplification

        return Mesh(*fast_simplification.simplify(mesh.vertices, mesh.triangles, target_count=most))

    return store.remembered(store.key("simplified", mesh.digest, most), work)


def _packed(values: NDArray[np.unsignedinteger[Any]]) -> bytes:
    """Differences of neighbours, all their first bytes first: that deflates to about a third."""
    differences = np.diff(values, prepend=np.zeros(1, values.dtype))
    return differences.view(np.uint8).reshape(-1, values.itemsize).T.tobytes()
