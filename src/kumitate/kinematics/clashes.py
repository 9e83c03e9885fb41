"""Collisions between links, at each frame of a motion."""

from collections.abc import Collection, Iterator
from functools import partial
from itertools import combinations, product

import numpy as np

from kumitate.geometry.cores import in_parallel
from kumitate.geometry.kernels import depth, proximity
from kumitate.geometry.scene import Scene
from kumitate.geometry.solid import Body
from kumitate.kinematics.forward import Kinematics, placed
from kumitate.mating.screws import carried, inverted
from kumitate.model.arrays import Bools, Floats


def clashes(
    kinematics: Kinematics, scene: Scene, frames: Floats, ignored: Collection[frozenset[str]]
) -> Iterator[tuple[tuple[str, str], Bools]]:
    """Each two parts that collide, with the frames at which they do.

    Parts that overlap at the solved pose collide only when they go deeper than that.
    """
    link_of, links = kinematics.mechanism.link_of, kinematics.posture(frames).bodies
    members: dict[int, list[int]] = {}
    for number, part in enumerate(scene.ids):
        members.setdefault(link_of[part], []).append(number)
    for one, other in combinations(members, 2):
        relative = inverted(links[:, other]) @ links[:, one]
        pairs = [
            pair
            for pair in product(members[one], members[other])
            if frozenset(scene.ids[part] for part in pair) not in ignored
        ]
        found = in_parallel(partial(_hits, scene, relative), pairs)
        for (mover, still), hits in zip(pairs, found, strict=True):
            if hits.any():
                yield (scene.ids[still], scene.ids[mover]), hits


def _hits(scene: Scene, moves: Floats, pair: tuple[int, int]) -> Bools:
    """A clearance, once measured, holds until the mover has gone that far."""
    mover, still = pair
    hits, (low, high) = np.zeros(len(moves), np.bool_), scene.bounds[mover]
    centres = placed(moves, (low + high) / 2)
    halves = carried(np.abs(moves[:, :3, :3]), (high - low) / 2)
    near = (centres - halves < scene.bounds[still, 1]) & (centres + halves > scene.bounds[still, 0])
    frames = np.flatnonzero(near.all(axis=1))
    corners = placed(moves[frames, None], np.array(list(product(*scene.bounds[mover].T))))
    steps = np.linalg.norm(np.diff(corners, axis=0), axis=2).max(axis=1, initial=0.0)
    travelled, fixed = np.concatenate([[0], np.cumsum(steps)]), scene.bodies[still]
    drawn, at = scene.pair(mover, still).drawn if len(frames) else None, 0
    while at < len(frames):
        body = Body(scene.bodies[mover].solid, moves[frames[at]] @ scene.bodies[mover].pose)
        gap = proximity.distance(body, fixed, shrunk=True, cap=50 * scene.tolerance)
        hit = (
            gap < 1e-6 * scene.tolerance
            or depth.contains(fixed, body)
            or depth.contains(body, fixed)
        )
        if hit and drawn:
            hit = depth.overlap(body, fixed)[0] > drawn.depth + scene.slack + scene.tolerance
        end = max(at + 1, int(np.searchsorted(travelled, travelled[at] + gap + scene.tolerance)))
        hits[frames[at:end]], at = hit, end
    return hits
