"""Standoffs, keys and magnets; and the designations of bearings."""

from dataclasses import replace

import numpy as np

from kumitate.geometry.surfaces import surfaces_of
from kumitate.model.arrays import Floats
from kumitate.recognition.evidence import doubt
from kumitate.recognition.findings import COAXIAL, Candidate, Findings
from kumitate.recognition.fits import common
from kumitate.recognition.hardware.revolved import PARALLEL, Line
from kumitate.recognition.hardware.sizing import bore_size
from kumitate.recognition.hardware.standards import bearing_name, is_key, is_magnet
from kumitate.recognition.standards.threads import size_near
from kumitate.recognition.vocabulary import bearing_hint

_PILLAR = 1.3, 2.3  # across flats over the thread: from M3 in 4.5 mm to #4 in 1/4 in
_LARGEST_STANDOFF = 8  # mm of thread; what is larger is a pipe fitting or a shaft
_BODY = 0.85  # of the radius: a hexagon's flats lie at 0.87, and its stud well within
_PLAIN_BAR = 24  # surfaces: six, with round ends and every edge chamfered
_FULL = 0.7  # of its box: a disc fills 0.79, and a key with round ends more
_SOLID_DISC = 0.95  # of its cylinder, allowing for facets and rounded edges
_SQUARE = 0.02  # a cosine
_KEYED_SHAFT = 1.4, 3.5  # the shaft's radius in widths of the key, by DIN 6885
_POCKET = 1.1  # a magnet's hole over its own radius


def find_fittings(found: Findings) -> None:
    for piece in found.unnamed():
        if piece.may_be("standoff") and piece.form.kind in ("pillar", "sleeve", "nut"):
            _examine_standoff(found, piece)
        if piece.number not in found.hardware and piece.may_be("magnet"):
            _examine_magnet(found, piece)
        if piece.number not in found.hardware and piece.may_be("key"):
            _examine_key(found, piece)


def designate_bearings(found: Findings) -> None:
    """By the name of the part or of its subassembly, or else by the outline of all its rings."""
    known: dict[frozenset[int], str] = {}
    for number, item in found.hardware.items():
        if item.role == "bearing" and not item.size:
            unit = found.thing(number)
            if unit not in known:
                known[unit] = _designation([found.pieces[member] for member in sorted(unit)])
            found.hardware[number] = replace(item, size=known[unit])


def _designation(pieces: list[Candidate]) -> str:
    rings = [piece.form for piece in pieces if piece.form.bore] or [pieces[0].form]
    outer = max(rings, key=lambda form: form.outer)
    bore = 2 * min(form.bore for form in rings)
    names = pieces[0].part.name, *pieces[0].part.path[-2:-1] * (len(pieces) > 1)
    drawn = bearing_name(bore, 2 * outer.outer, outer.length, known=True)
    return drawn or next(filter(None, map(bearing_hint, names)), "")


def _examine_standoff(found: Findings, piece: Candidate) -> None:
    """A long hexagon with a thread in each end, or a stud on one."""
    form, named = piece.form, piece.hint == "standoff"
    reach = COAXIAL * form.outer
    holes, studs = (piece.cylinders.on(piece.line, reach, hollow) for hollow in (True, False))
    across = form.drive.across if form.drive and form.drive.name == "hex" else 0.0
    studs = [stud for stud in studs if stud.radius < _BODY * form.outer]
    if not (across or named) or not (holes or form.bore):
        return
    hole = 2 * min((hole.radius for hole in holes), default=form.bore)
    size = piece.stated_size(hole) or (studs and size_near(2 * studs[0].radius))
    size = size or bore_size(replace(form, bore=hole / 2))
    typical = size and size.diameter <= _LARGEST_STANDOFF
    typical = size and typical and _PILLAR[0] < across / size.diameter < _PILLAR[1]
    if named or (typical and form.kind != "nut"):
        vertices = piece.shape.mesh.vertices
        body = form.line.heights(vertices[form.line.distances(vertices) > _BODY * form.outer])
        found.name(
            piece,
            "standoff",
            "it is a hexagonal pillar with a thread's bore" * bool(typical),
            size.name if size else "",
            length=round(float(np.ptp(body)), 2),
            style="male-female" if studs else "female",
        )


def _box(piece: Candidate) -> tuple[Floats, Floats] | None:
    """The directions and lengths of a plain bar's sides, shortest first, in its own frame."""
    surfaces = surfaces_of(piece.shape)
    normals = [surface.axis for surface in surfaces if surface.kind == "plane"]
    second = next((normal for normal in normals if abs(normal @ normals[0]) < _SQUARE), None)
    if second is None or len(surfaces) > _PLAIN_BAR:
        return None
    frame = np.array([normals[0], second, np.cross(normals[0], second)])
    sides = np.ptp(piece.shape.mesh.vertices @ frame.T, axis=0)
    order = np.argsort(sides, kind="stable")
    return (frame[order], sides[order]) if piece.volume > _FULL * sides.prod() else None


def _figures(*sides: float) -> str:
    return "x".join(f"{round(side, 1):g}" for side in sides)


def _examine_magnet(found: Findings, piece: Candidate) -> None:
    """A plain disc, ring or block with the name; or a disc of a stock size, sunk in a pocket."""
    form, named = piece.form, piece.hint == "magnet"
    blank = np.pi * (form.outer**2 - form.bore**2) * form.length
    disc = piece.volume > _SOLID_DISC * blank
    size = _figures(2 * form.outer, form.length)
    if named and disc:
        found.name(piece, "magnet", "it is a plain disc", size, style="disc")
    elif named and form.kind in ("sleeve", "disc", "rod"):
        found.name(piece, "magnet", "", size, style="disc")
    elif named and (box := _box(piece)):
        found.name(piece, "magnet", "", _figures(*box[1][::-1]), style="block")
    elif disc and not form.bore and not piece.hint and is_magnet(2 * form.outer, form.length):
        pockets = (
            common(hole.span, form.span)
            for other in found.touching(piece)
            for hole in other.cylinders.on(piece.line, COAXIAL * form.outer, hollow=True)
            if hole.radius < _POCKET * form.outer and hole.length < 2 * form.length
        )
        squat = form.length < 2 * form.outer * _FULL
        if squat and any(high - low > form.length / 2 for low, high in pockets):
            why = doubt("it is a disc of a magnet's size, sunk in a pocket")
            found.name(piece, "magnet", "", size, style="disc", evidence=why)


def _examine_key(found: Findings, piece: Candidate) -> None:
    """A bar that lies along a shaft, half sunk in it."""
    if piece.form.kind != "other" or not (box := _box(piece)):
        return
    (height, width, length), pose = box[1].tolist(), piece.part.pose
    standard = is_key(width, height)
    if not standard and piece.hint != "key":
        return
    centre, run = found.scene.centre([piece.number]), pose.turn(box[0][2])
    for shaft in found.touching(piece):
        for barrel in shaft.cylinders.on(Line(centre, run), _KEYED_SHAFT[1] * width, hollow=False):
            if barrel.surface is None or barrel.radius < _KEYED_SHAFT[0] * width:
                continue
            line = Line(barrel.surface.point, barrel.surface.axis).placed(shaft.part.pose)
            sunk = abs(line.distances(centre) - barrel.radius) < height / 2
            if sunk and abs(line.axis @ run) > PARALLEL:
                sign = "it is a bar that lies half sunk in a shaft"
                size = _figures(width, height, length)
                found.name(piece, "key", sign, size, standard="DIN 6885" * standard)
                others = (other for other in found.touching(piece) if other is not shaft)
                hubs = [o.number for o in others if o.cylinders.on(line, height / 2, hollow=True)]
                found.connect("keyed", piece.number, shaft.number, hubs)
                return
