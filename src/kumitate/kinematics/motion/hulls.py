"""Collision shapes that do not jam: convex pieces, trimmed to clear each other as the joints move.

A hull fills the bore that its shaft turns in. So each joint is taken through the range in which
the true parts are clear, and pieces that meet on the way are split, or cut back a little.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np

from kumitate.geometry.convex import Piece, divided
from kumitate.geometry.scene import default_tolerance
from kumitate.kinematics.forward import Kinematics, placed
from kumitate.kinematics.limits import with_limits
from kumitate.kinematics.tracking import Tracker, densified
from kumitate.mating.diagnosis.real_parts import scene_of
from kumitate.mating.screws import inverted
from kumitate.model.arrays import Floats, Indices
from kumitate.model.mates import ends_of
from kumitate.model.mechanism import Link, Mechanism
from kumitate.model.shape import Mesh

_TURN_STEP, _SLIDE_STEPS = 7.5, 12  # degrees; and steps each way
_SPECK = 0.06  # of its link's size: a smaller part needs no shape of its own
_SUNK = 8  # gaps, by which a part may stand out of another's hull and still go with it
_SKIN = 4  # gaps: to cut so deep loses nothing
_SMALL_LOSS = 0.03  # of a link's surface
_MOST_SPLITS, _MOST_PIECES = 4, 40  # of one piece; in one link
_PROBES, _LEVELS = 200, 9


def collision_shapes(mechanism: Mechanism, convex: bool = False) -> list[list[Mesh]]:
    """For each link, in the world. With `convex`, concave parts are first divided by CoACD."""
    gap = default_tolerance(mechanism.assembly) / 2
    pieces = [_pieces(mechanism, link, gap, convex) for link in mechanism.links]
    if sum(map(bool, pieces)) > 1:
        pieces = _Trimming(pieces, list(_journeys(mechanism)), gap).settled()
    return [[piece.hull for piece in own] for own in pieces]


def _pieces(mechanism: Mechanism, link: Link, gap: float, convex: bool) -> list[Piece]:
    parts = [
        p
        for p in map(mechanism.assembly.by_id.__getitem__, link.parts)
        if p.shape and p.shape.mesh.areas.any()
    ]
    sizes = {part: float(np.linalg.norm(np.ptp(part.bounds, axis=0))) for part in parts}
    found: list[Piece] = []
    for part in sorted(parts, key=lambda own: -sizes[own]):
        if part.shape is None or sizes[part] < _SPECK * max(sizes.values()):
            break
        for mesh in divided(part.shape.mesh) if convex else [part.shape.mesh]:
            if (
                piece := Piece.around(Mesh(part.pose.place(mesh.vertices), mesh.triangles), gap)
            ) is None:
                continue
            host = next(
                (
                    n
                    for n, own in enumerate(found)
                    if own.contains(piece.hull.vertices, _SUNK * gap).all()
                ),
                None,
            )
            if host is None:
                found.append(piece)
            else:
                found[host] = found[host].joined(piece)
    # Areas count as shares of the link's, or a small link would be given up for a large one's sake.
    total = sum(float(piece.areas.sum()) for piece in found)
    return [replace(piece, areas=piece.areas / total) for piece in found]


def _journeys(mechanism: Mechanism) -> Iterator[Floats]:
    """Displacements (steps, links, 4, 4) as each axis in turn goes through its free range."""
    swept = all(joint.evidence for joint in mechanism.joints)
    if not swept and (scene := scene_of(mechanism.assembly)):
        mechanism = with_limits(mechanism, scene, narrow=True)
    kinematics, count = Kinematics(mechanism), len(mechanism.links)
    lows, highs = np.reshape([ends_of(axis.limits) for axis in mechanism.axes], (-1, 2)).T
    yield np.tile(np.eye(4), (2, count, 1, 1))
    for number, axis in enumerate(mechanism.axes):
        turning, tracker = axis.motion.kind == "turn", Tracker(kinematics, [number])
        farthest = 360.0 if turning else kinematics.size
        ends = ends_of(
            axis.limits, farthest / 2 if turning and axis.limits == (None, None) else farthest
        )
        for end in np.clip(ends, -farthest, farthest):
            steps = int(abs(end) / _TURN_STEP) + 2 if turning else _SLIDE_STEPS
            frames, places = densified(
                np.linspace(0, end, steps + 1)[:, None], kinematics.reach[[number]], kinematics
            )
            values, reached = tracker.follow(frames)
            inside = (values >= np.minimum(lows, 0) - 1e-6) & (
                values <= np.maximum(highs, 0) + 1e-6
            )
            # One frame past where a follower's limit ends it, so that the limit itself is covered.
            last = int(np.logical_and.accumulate(reached & inside.all(axis=1)).sum())
            rows = np.unique(np.minimum(places, last))
            if len(rows) > 1:
                yield kinematics.posture(values[rows]).bodies[:, :count]


@dataclass(frozen=True, eq=False)
class _Plane:
    """A plane that parts two pieces through one step, as each of them sees it.

    Each keeps what is below its `faces`, rows of a normal and a level. `loss` is the larger share
    of a link's surface that is cut off.
    """

    faces: tuple[Floats, Floats]
    loss: float
    cost: float


class _Trimming:
    def __init__(self, pieces: list[list[Piece]], journeys: list[Floats], gap: float) -> None:
        self.journeys, self.gap = journeys, gap
        self.waiting = [(link, piece) for link, own in enumerate(pieces) for piece in own][::-1]
        self.done: list[list[Piece]] = [[] for _ in pieces]
        self.room = [_MOST_PIECES - len(own) for own in pieces]
        self.relative = cache(self._relative)

    def settled(self) -> list[list[Piece]]:
        while self.waiting:
            link, first = self.waiting.pop()
            piece: Piece | None = first
            for other, theirs in enumerate(self.done):
                kept = []
                for mate in theirs:
                    left: Piece | None = mate
                    if piece and other != link:
                        piece, left = self._parted((link, other), piece, mate)
                    kept += [left] if left else []
                self.done[other] = kept
            self.done[link] += [piece] if piece else []
        return self.done

    def _relative(self, one: int, other: int) -> list[Floats]:
        """The one link as the other sees it, on each journey on which that changes."""
        moves = [inverted(own[:, other]) @ own[:, one] for own in self.journeys]
        return [moves[0], *(own for own in moves if np.ptp(own, axis=0).max() > 1e-9)]

    def _parted(
        self, links: tuple[int, int], one: Piece, other: Piece
    ) -> tuple[Piece | None, Piece | None]:
        """What is left of each. One that was split is None here, and its halves wait."""
        for moves in self.relative(*links):
            for step in self._clashes(one, other, moves):
                if (plane := self._plane(one, other, moves, step)) is None:
                    continue  # an earlier cut has cleared it
                pieces = one, other
                for side in (
                    _at_fault(one, other, moves[step + 1]) if plane.loss > _SMALL_LOSS else ()
                ):
                    link, piece, face = links[side], pieces[side], plane.faces[side][0]
                    if piece.depth < _MOST_SPLITS and self.room[link] > 0:
                        halves = piece.split(face[:3], face[3], self.gap / 2)
                        if len(halves) == 2:
                            self.waiting += [(link, half) for half in halves]
                            self.room[link] -= 1
                            return (one, None) if side else (None, other)
                first, second = (
                    self._cut(own, faces) for own, faces in zip(pieces, plane.faces, strict=True)
                )
                if first is None or second is None:
                    return (None, other) if first is None else (one, None)
                one, other = first, second
        return one, other

    def _cut(self, piece: Piece, faces: Floats) -> Piece | None:
        left: Piece | None = piece
        for face in faces:
            left = left and left.cut(face[:3], face[3], self.gap / 2)
        return left

    def _clashes(self, one: Piece, other: Piece, moves: Floats) -> list[int]:
        """The steps in which no face of either keeps them apart."""
        corners = placed(moves[:, None], np.array(list(product(*one.hull.bounds.T))))
        room = np.abs(np.diff(corners, 2, axis=0)).max(initial=0.0) / 4 + self.gap
        lows, highs = corners.min(axis=1) - room, corners.max(axis=1) + room
        low, high = other.hull.bounds
        steps = np.flatnonzero(
            (
                (np.minimum(lows[1:], lows[:-1]) < high) & (np.maximum(highs[1:], highs[:-1]) > low)
            ).all(axis=1)
        )
        if len(steps):
            steps = steps[
                self._gaps(one, other, moves, other.hull.normals, steps).max(axis=1) < self.gap / 2
            ]
        if len(steps):
            steps = steps[
                self._gaps(other, one, inverted(moves), one.hull.normals, steps).max(axis=1)
                < self.gap / 2
            ]
        return list(steps.tolist())

    def _gaps(
        self, mover: Piece, still: Piece, moves: Floats, normals: Floats, steps: Indices
    ) -> Floats:
        """(steps, normals): by how much the mover stays above the other along each normal."""
        lows = [_heights(mover, moves[steps + k], normals).min(axis=1) for k in (0, 1)]
        tops = (still.hull.vertices @ normals.T).max(axis=0)
        return np.asarray(np.minimum(*lows) - _sag(mover, moves, normals, steps) - tops)

    def _plane(self, one: Piece, other: Piece, moves: Floats, step: int) -> _Plane | None:
        forth, back = (
            self._best(one, other, moves, step),
            self._best(other, one, inverted(moves), step),
        )
        if forth is None or back is None:
            return None
        return forth if forth.cost <= back.cost else replace(back, faces=back.faces[::-1])

    def _best(self, mover: Piece, still: Piece, moves: Floats, step: int) -> _Plane | None:
        """Of planes along the still one's faces, that which cuts least into the true surfaces."""
        normals, steps = np.unique(still.hull.normals.round(9), axis=0), np.array([step])
        normals = normals[normals.any(axis=1)]
        gaps = self._gaps(mover, still, moves, normals, steps)[0]
        if gaps.max() >= self.gap / 2:
            return None
        pads, tops = (
            _sag(mover, moves, normals, steps)[0] + self.gap,
            (still.hull.vertices @ normals.T).max(axis=0),
        )
        levels = tops + np.linspace(0, 1, _LEVELS)[:, None] * (gaps - self.gap)
        (a, weights_a), (b, weights_b) = (_probes(own) for own in (mover, still))
        lows = (placed(moves[step : step + 2, None], a) @ normals.T).min(axis=0) - pads
        depths = (
            (levels[:, None] - lows - _SKIN * self.gap).clip(0),
            (b @ normals.T - levels[:, None] - _SKIN * self.gap).clip(0),
        )
        # Among cuts that lose nothing, the shallowest is best.
        costs = weights_a @ depths[0] + weights_b @ depths[1] - 1e-6 * gaps
        row, column = np.unravel_index(costs.argmin(), costs.shape)
        normal, level = normals[column], levels[row, column]
        own = [
            (*-(normal @ m[:3, :3]), normal @ m[:3, 3] - level - pads[column])
            for m in moves[step : step + 2]
        ]
        lost = [
            float(w @ (d[row, :, column] > 0))
            for w, d in zip((weights_a, weights_b), depths, strict=True)
        ]
        return _Plane(
            (np.array(own), np.array([(*normal, level)])),
            max(lost),
            float(costs[row, column]),
        )


def _at_fault(one: Piece, other: Piece, move: Floats) -> list[int]:
    """Which of the two have the other's true surface inside their hulls, the worse first."""
    intruding = [
        float(guest.areas @ host.contains(placed(pose, guest.samples)))
        for host, guest, pose in ((one, other, inverted(move)), (other, one, move))
    ]
    return [
        side
        for side in np.argsort(intruding)[::-1].tolist()
        if intruding[side] >= max(intruding) / 4
    ]


def _probes(piece: Piece) -> tuple[Floats, Floats]:
    every = 1 + len(piece.samples) // _PROBES
    return piece.samples[::every], every * piece.areas[::every]


def _heights(piece: Piece, moves: Floats, normals: Floats) -> Floats:
    """(moves, corners, normals)."""
    seen = np.swapaxes(normals @ moves[:, :3], 1, 2)
    return np.asarray(piece.hull.vertices @ seen[:, :3] + seen[:, 3:])


def _sag(mover: Piece, moves: Floats, normals: Floats, steps: Indices) -> Floats:
    """(steps, normals): how far a corner's arc may bulge from its chord."""
    if len(moves) < 3:
        return np.zeros((len(steps), len(normals)))
    middle = np.clip(steps, 1, len(moves) - 2)
    bends = _heights(mover, moves[middle - 1] - 2 * moves[middle] + moves[middle + 1], normals)
    # An eighth of the second difference, and as much again for its being taken beside the step.
    return np.asarray(np.abs(bends).max(axis=1) / 4)
