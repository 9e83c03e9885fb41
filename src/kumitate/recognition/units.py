"""Bought units that are drawn as several parts, and that nobody would take apart."""

import numpy as np

from kumitate.model.hardware import Role
from kumitate.model.product import Unit
from kumitate.recognition.evidence import name_reason, weigh
from kumitate.recognition.findings import Candidate, Findings
from kumitate.recognition.hardware.standards import bearing_name
from kumitate.recognition.vocabulary import role_hint

_LEAST_BALLS = 5
_RINGS = ("sleeve", "disc", "open-ring", "torus")
# Its parts and role, what in its geometry shows it, and its name.
_Group = tuple[set[int], Role, str, str]


def find_units(found: Findings) -> tuple[Unit, ...]:
    taken: set[int] = set()
    units = []
    for members, role, sign, called in (*_named_groups(found), *_rolling_bearings(found)):
        if not taken & members and all(found.pieces[k].may_be(role) for k in members):
            taken |= members
            found.unit_of |= dict.fromkeys(members, frozenset(members))
            evidence = weigh(geometry=sign, name=name_reason(called, role))
            units.append(Unit(tuple(found.scene.ids[k] for k in sorted(members)), role, evidence))
            for number in sorted(members):
                found.name(found.pieces[number], role, sign, called=called)
    for piece in found.unnamed():
        _examine_whole(found, piece)
    return tuple(units)


def _examine_whole(found: Findings, piece: Candidate) -> None:
    """A unit drawn as one part."""
    form = piece.form
    if form.kind in _RINGS and piece.may_be("bearing"):
        size = bearing_name(2 * form.bore, 2 * form.outer, form.length)
        if size or (piece.hint == "bearing" and form.length > 0.6 * (form.outer - form.bore)):
            found.name(piece, "bearing", size and f"it has the dimensions of a {size}", size=size)
    elif piece.hint == "motor" and _is_stout([piece]):
        found.name(piece, "motor", "")


def _is_stout(pieces: list[Candidate]) -> bool:
    """Whether they fill much of their box, as a motor does and its bracket does not."""
    largest = max(pieces, key=lambda piece: piece.volume)
    thin, middle, long = np.sort(np.ptp(largest.shape.mesh.bounds, axis=0)).tolist()
    return bool(sum(p.volume for p in pieces) > 0.2 * thin * middle * long and thin > 0.2 * middle)


def _named_groups(found: Findings) -> list[_Group]:
    """The innermost subassemblies that are called a bearing or a motor, and look like one."""
    below = found.scene.assembly.subassemblies
    groups: list[_Group] = []
    for path in sorted(below, key=len, reverse=True):
        pieces = [found.pieces[found.scene.index[part]] for part in below[path]]
        role = role_hint(path[-1])
        if role not in ("bearing", "motor") or not 1 < len(pieces) < len(found.pieces):
            continue
        # A subassembly that holds a part called the motor is more than the motor.
        if role == "motor" and 0 < sum(p.hint == "motor" for p in pieces) < len(pieces) / 2:
            continue
        members = {piece.number for piece in pieces}
        largest = max(pieces, key=lambda piece: piece.form.outer)
        if role == "bearing":
            fits = largest.form.kind in _RINGS and all(_within(largest, p, 1.3) for p in pieces)
        else:
            fits = _is_stout(pieces) and len(found.scene.clumps(members)) <= 2
        if fits:
            sign = "it lies within one ring" * (role == "bearing")
            groups.append((members, role, sign, path[-1]))
    return groups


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


def _rolling_bearings(found: Findings) -> list[_Group]:
    """An outer race with balls or rollers round it, and all else that its outline holds."""
    scene = found.scene
    groups: list[_Group] = []
    rings = [piece for piece in found.pieces if piece.form.kind in _RINGS]
    for race in sorted(rings, key=lambda piece: piece.form.outer):
        balls = [found.pieces[k] for k in scene.neighbours[race.number]]
        balls = [ball for ball in balls if _rolls(ball, race)]
        if len(balls) < _LEAST_BALLS:
            continue
        centres = np.array([ball.line.at(sum(ball.form.span) / 2) for ball in balls])
        orbit, size = race.line.distances(centres), balls[0].form.outer
        slim = race.form.outer < orbit.max() + 4 * size and race.form.length < 12 * size
        if np.ptp(orbit) > 0.1 * size or race.form.bore < orbit.min() or not slim:
            continue
        inside = [found.pieces[k] for k in scene.near(*scene.bounds[race.number])]
        members = {piece.number for piece in inside if _within(race, piece, 1.1)}
        members |= {ball.number for ball in balls}
        groups.append((members, "bearing", "balls or rollers run round a race", ""))
    return groups
