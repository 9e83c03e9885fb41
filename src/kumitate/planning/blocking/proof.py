"""What the contacts alone allow: every direction in which some subgroup can start to move.

The great circles of all contact normals cut the sphere into cells. A group that can move in a
cell can also move at the cell's corners, so trying the corners tries every direction.
"""

from collections.abc import Set
from dataclasses import dataclass

import numpy as np

from kumitate.geometry.cones import critical_directions
from kumitate.geometry.repair import shell_volumes, shells, winding_number
from kumitate.geometry.scene import Scene
from kumitate.model.arrays import Floats, Vector
from kumitate.model.pose import Pose
from kumitate.planning.blocking.closure import mask_closure, rows

MOST_CORNERS = 6000
MOST_WAYS = 48
DOUBT = 2.5  # times the cones' slack: a face must bar a direction this clearly to prove anything


@dataclass(frozen=True)
class Freedom:
    """`proved` if no subgroup can translate at all; else some `ways` in which one can start."""

    proved: bool
    ways: tuple[Vector, ...] = ()


def local_freedom(scene: Scene, group: Set[int]) -> Freedom:
    directions = scene.directions
    pairs = [
        (base, part)
        for base in sorted(group)
        for part in sorted(scene.neighbours[base] & group)
        if base < part and not scene.contacts[base, part].depth
    ]
    cones = {pair: directions.cone(*pair) for pair in pairs}
    # A cut through a pair with isolated directions must take one of them, so only the normals
    # of the other pairs need crossing.
    isolated = [cone.directions() for cone in cones.values() if cone.kind == "isolated"]
    wide = [cone.normals for cone in cones.values() if cone.kind not in ("empty", "isolated")]
    nothing = np.zeros((0, 3))
    corners = critical_directions(np.vstack([nothing, *wide]), directions.planar, MOST_CORNERS)
    ways = np.vstack([*isolated, nothing if corners is None else corners])
    ways = np.vstack([ways, -ways])
    if not pairs or not len(ways):
        return Freedom(False)

    # Directions that the same pairs bar have the same blocking graph.
    heights = [ways @ cone.normals.T for cone in cones.values()]
    doubt = DOUBT * next(iter(cones.values())).slack
    drags = np.column_stack(
        [(h < -doubt).any(axis=1) for h in heights] + [(h > doubt).any(axis=1) for h in heights]
    )
    number = {part: row for row, part in enumerate(sorted(group))}
    bases, parts = np.array([(number[base], number[part]) for base, part in pairs], np.int32).T
    tails, heads = np.concatenate([parts, bases]), np.concatenate([bases, parts])
    members, found = np.array(sorted(group)), []
    packed = np.packbits(drags, axis=1)  # rows sort far sooner as strings
    examples = np.unique(packed.view(f"V{packed.shape[1]}"), return_index=True)[1]
    patterns = drags[examples]
    for row in np.argsort(patterns.sum(axis=1), kind="stable"):
        for free in _movable(len(group), tails[patterns[row]], heads[patterns[row]])[:4]:
            moving = set(members[free].tolist())
            cone = directions.joint_cone(moving, group - moving)
            found += [*cone.directions()[:3], ways[examples[row]]]
        if len(found) > 8 * MOST_WAYS:
            break
    distinct = tuple(dict.fromkeys(directions.intern(way) for way in found))
    return Freedom(corners is not None and not found, distinct[:MOST_WAYS])


def _movable(count: int, tails: np.ndarray, heads: np.ndarray) -> list[list[int]]:
    """The strongly connected components with no edge leading out, unless there is only one."""
    forth, back, left = [0] * count, [0] * count, (everything := (1 << count) - 1)
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        forth[tail] |= 1 << head
        back[head] |= 1 << tail
    found = []
    while seed := left & -left:
        dragged, dragging = (mask_closure(seed, own, everything) for own in (forth, back))
        if not dragged & ~dragging and dragged != everything:
            found.append(list(rows(dragged)))
        left &= ~dragging
    return found


def sealed_in(scene: Scene, group: Set[int]) -> int | None:
    """The part that holds all the others in a closed cavity, if there is one."""
    box = max(group, key=lambda part: float(np.ptp(scene.bounds[part], axis=0).sum()))
    mesh = scene.bodies[box].solid.mesh
    shell = shells(mesh)
    cavities: Floats = mesh.vertices[mesh.triangles[shell_volumes(mesh, shell)[shell] < 0]]
    for part in group - {box}:
        inner = scene.bodies[part].solid.triangles[0, 9:18].reshape(3, 3).mean(axis=0)
        point = Pose(scene.bodies[part].seen_from(scene.bodies[box])).place(inner)
        if not len(cavities) or abs(winding_number(cavities, point)) < 0.9:
            return None
    return box
