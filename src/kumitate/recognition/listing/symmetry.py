"""Parts that look the same either way round, but are not."""

from itertools import accumulate

import numpy as np

from kumitate.geometry.kernels.depth import signed
from kumitate.geometry.scene import Scene
from kumitate.geometry.solid import Body, Solid
from kumitate.model.arrays import Floats, heading
from kumitate.model.product import Oddity, Product
from kumitate.model.shape import Shape
from kumitate.recognition.repeats import frame_of

NEARLY = 0.93  # of its surface lies on itself after half a turn
ONE_SIDED = 0.3  # of the way from its middle to its side: where the difference lies, at least
PROBES = 128
_HALF_TURNS = 2 * np.eye(3) - 1


def find_oddities(product: Product, scene: Scene) -> dict[str, Oddity]:
    known: dict[Solid, tuple[bool, Floats] | None] = {}
    found = {}
    for part, body in zip(scene.assembly.parts, scene.bodies, strict=True):
        plain = product.role(part.id) == "part" and part.id not in product.unit_of
        if plain and part.shape and not scene.assembly.planar:
            if body.solid not in known:
                known[body.solid] = _oddity(part.shape, body.solid)
            if own := known[body.solid]:
                found[part.id] = Oddity(own[0], heading(part.pose.turn(own[1])))
    return found


def _lies_on(body: Body, points: Floats) -> bool:
    """A few at a time, since most turns are soon seen to fail."""
    misses = accumulate(
        np.count_nonzero(abs(signed(body, some)[0]) >= body.solid.tolerance)
        for some in np.split(points, (PROBES // 8, PROBES // 2))
    )
    return all(count <= (1 - NEARLY) * len(points) for count in misses)


def _oddity(shape: Shape, solid: Solid) -> tuple[bool, Floats] | None:
    """Whether what differs is a recess, and the side of the box that it is on."""
    frame, mesh, body = frame_of(shape), shape.mesh, Body(solid, np.eye(4))
    corners = mesh.vertices @ frame.T
    middle, half = (corners.max(axis=0) + corners.min(axis=0)) / 2, np.ptp(corners, axis=0) / 2
    even = solid.samples[:PROBES] @ frame.T - middle
    details = corners[mesh.triangles[:: 1 + len(mesh.triangles) // PROBES]].mean(axis=1) - middle
    for turn in _HALF_TURNS:
        if not _lies_on(body, (even * turn + middle) @ frame):
            continue
        depths = signed(body, (details * turn + middle) @ frame)[0]
        buried, clear = depths > 2 * solid.tolerance, depths < -2 * solid.tolerance
        recess = bool(buried.sum() >= clear.sum())
        if (odd := details[buried if recess else clear]).size:
            lean = odd.mean(axis=0) / np.maximum(half, solid.tolerance) * (turn < 0)
            if abs(lean[axis := abs(lean).argmax()]) > ONE_SIDED:
                return recess, frame[axis] * np.sign(lean[axis])
    return None
