"""Bearings and motors, which are found first so that their insides are not taken for hardware."""

from collections.abc import Iterator

import numpy as np

from kumitate.recognition.findings import Candidate, Findings
from kumitate.recognition.hardware.standards import bearing_name
from kumitate.recognition.repeats import sides_of
from kumitate.recognition.units.grouping import Grouping, fullness
from kumitate.recognition.vocabulary import role_hint

_LEAST_BALLS = 5
_RINGS = ("sleeve", "disc", "open-ring", "torus")
_SEALS, _LOOSE_FIT = 1.1, 1.3  # times a race's outline: all of a bearing, and of one so named
_SAME_ORBIT = 0.1  # of a ball's radius
_THICKEST_RACE, _LONGEST_RACE = 4, 12  # in radii of a ball; a larger ring is a housing
_STOUT = 0.2  # of its box, and of its width: a motor has more, and its bracket less


def find_bearings(found: Findings, grouping: Grouping) -> None:
    for members, sign, called in (*_named_groups(found), *_rolling_bearings(found)):
        if grouping.free(members) and all(found.pieces[k].may_be("bearing") for k in members):
            named = f'it is called "{called}"' if called else ""
            grouping.add(members, "bearing", geometry=sign, name=named, called=called)
            for number in sorted(members):
                found.name(found.pieces[number], "bearing", sign, called=called)
    for piece in found.unnamed():
        _examine_whole(found, piece)


def _examine_whole(found: Findings, piece: Candidate) -> None:
    """A unit drawn as one part."""
    form = piece.form
    if form.kind in _RINGS and piece.may_be("bearing"):
        size = bearing_name(2 * form.bore, 2 * form.outer, form.length)
        if size or (piece.hint == "bearing" and form.length > 0.6 * (form.outer - form.bore)):
            found.name(piece, "bearing", size and f"it has the dimensions of a {size}", size=size)
    elif piece.hint == "motor" and fullness([piece]) > _STOUT:
        _, middle, thin = sides_of(piece.shape)
        if thin > _STOUT * middle and not _is_part_of_motor(found, piece):
            found.name(piece, "motor", "")


def _is_part_of_motor(found: Findings, piece: Candidate) -> bool:
    """A servo's horn is often called by the servo's name."""
    return any(
        other.hint == "motor" and other.volume > 5 * piece.volume for other in found.touching(piece)
    )


def _named_groups(found: Findings) -> Iterator[tuple[set[int], str, str]]:
    """The innermost subassemblies that are called a bearing, and look like one."""
    below = found.scene.assembly.subassemblies
    for path in sorted(below, key=len, reverse=True):
        if role_hint(path[-1]) == "bearing" and 1 < len(below[path]) < len(found.pieces):
            pieces = [found.pieces[found.scene.index[part]] for part in below[path]]
            largest = max(pieces, key=lambda piece: piece.form.outer)
            if largest.form.kind in _RINGS and all(_within(largest, p, _LOOSE_FIT) for p in pieces):
                yield {piece.number for piece in pieces}, "it lies within one ring", path[-1]


def _within(ring: Candidate, piece: Candidate, margin: float) -> bool:
    """Whether the piece lies inside the ring's outline, enlarged about its centre."""
    vertices = piece.shape.mesh.vertices
    points = piece.part.pose.place(vertices[:: 1 + len(vertices) // 200])
    heights = ring.line.heights(points) - sum(ring.form.span) / 2
    return bool(
        np.abs(heights).max() <= margin * ring.form.length / 2
        and ring.line.distances(points).max() <= margin * ring.form.outer
    )


def _rolls(piece: Candidate, race: Candidate) -> bool:
    roller = piece.form.kind == "rod" and abs(piece.line.axis @ race.line.axis) > 0.9
    return piece.form.kind == "ball" or bool(roller and piece.form.length < race.form.length)


def _rolling_bearings(found: Findings) -> Iterator[tuple[set[int], str, str]]:
    """An outer race with balls or rollers round it, and all else that its outline holds."""
    scene = found.scene
    rings = [piece for piece in found.pieces if piece.form.kind in _RINGS]
    for race in sorted(rings, key=lambda piece: piece.form.outer):
        balls = [found.pieces[k] for k in scene.neighbours[race.number]]
        balls = [ball for ball in balls if _rolls(ball, race)]
        if len(balls) < _LEAST_BALLS:
            continue
        centres = np.array([ball.line.at(sum(ball.form.span) / 2) for ball in balls])
        orbit, size = race.line.distances(centres), balls[0].form.outer
        thickness = race.form.outer - orbit.max()
        slim = thickness < _THICKEST_RACE * size and race.form.length < _LONGEST_RACE * size
        if np.ptp(orbit) > _SAME_ORBIT * size or race.form.bore < orbit.min() or not slim:
            continue
        inside = [found.pieces[k] for k in scene.near(*scene.bounds[race.number])]
        members = {piece.number for piece in inside if _within(race, piece, _SEALS)}
        members |= {ball.number for ball in balls}
        yield members, "balls or rollers run round a race", ""
