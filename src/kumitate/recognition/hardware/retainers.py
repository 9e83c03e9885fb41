"""Hardware with no thread: pins, inserts, retaining rings, seals, belts and springs."""

from typing import Any

import numpy as np

from kumitate.geometry.surfaces import axes_of
from kumitate.model.arrays import frame_about
from kumitate.recognition.evidence import name_reason, weigh
from kumitate.recognition.findings import Candidate, Findings
from kumitate.recognition.fits import Barrel, common
from kumitate.recognition.hardware.revolved import PARALLEL, SLICES
from kumitate.recognition.hardware.screws import host_of
from kumitate.recognition.hardware.standards import is_circlip, is_dowel
from kumitate.recognition.vocabulary import style_hint

# Thickness over overall size, at most. A name excuses a stouter part.
_SPRING, _NAMED_BAND, _BAND = 0.08, 0.04, 0.02
_CORD_BORE, _SEAL_BORE = 0.4, 0.5  # of the outer radius, at least; less is a wheel or a grommet
# A retaining ring in its groove.
_ON_LINE = 0.2  # of its radius: its lugs put its centre off the shaft's
_STEP = 0.01  # of the groove's radius: the least depth
_LIP = 3  # of its thicknesses: how near the groove's walls are
# In thicknesses of a belt: the least wheel, and the least distance between two.
_WHEEL, _SPAN = 3, 5
_WAIST = 0.95  # of an insert's knurled ends
# A pin.
_CLOSE = 1.1  # its holes' radius over its own
_BURIED = 0.7  # of its length
_LONGEST_DOWEL = 20  # radii; ISO 2338 ends at ten diameters


def find_elastic(found: Findings) -> None:
    for piece in found.unnamed():
        form = piece.form
        if piece.may_be("spring") and (form.kind == "coil" or _is_named_spring(piece)):
            found.name(piece, "spring", "it is a coil of wire" * (form.kind == "coil"))
        elif piece.may_be("o-ring") and _is_seal(found, piece):
            found.name(piece, "o-ring", "it is a ring of round section" * (form.kind == "torus"))
        elif piece.may_be("retaining-ring") and (seat := _groove(found, piece)):
            holder, lip = seat
            grooved = lip is not None
            sign = "it is a thin ring in a groove" * grooved
            found.name(piece, "retaining-ring", sign, **_circlip(piece, lip))
            held = [k for way in (1, -1) for k in found.seated_on(piece.number, piece.line, way)]
            named = weigh(name=name_reason(piece.part.name, "retaining-ring"))
            found.connect("retained", piece.number, holder, held, None, None if grooved else named)
        elif piece.may_be("belt") and _is_belt(found, piece):
            found.name(piece, "belt", "it is a loop over two wheels" * (piece.hint != "belt"))


def find_inserts_and_pins(found: Findings) -> None:
    for piece in found.unnamed():
        form = piece.form
        if form.bore and (host := _host_of_idle_insert(found, piece)) is not None:
            size = piece.bore_size.name if piece.bore_size else ""
            found.name(piece, "insert", "it is a small sleeve set in a hole", size)
            found.connect("heat-set", piece.number, host)
        elif form.kind == "disc" and piece.hint == "washer":
            found.name(piece, "washer", "it is a thin ring")
        elif piece.may_be("pin") and (form.kind in ("rod", "headed") or piece.hint == "pin"):
            _examine_pin(found, piece)


def _thickness(piece: Candidate) -> float:
    """Of a sheet; a round wire's is half its diameter."""
    return 2 * piece.volume / float(piece.shape.mesh.areas.sum())


def _is_slender(piece: Candidate, share: float) -> bool:
    return _thickness(piece) < share * max(2 * piece.form.outer, piece.form.length)


def _is_named_spring(piece: Candidate) -> bool:
    return piece.hint == "spring" and _is_slender(piece, _SPRING)


def _is_seal(found: Findings, piece: Candidate) -> bool:
    form = piece.form
    if form.kind == "torus":
        return form.bore > _CORD_BORE * form.outer and bool(found.scene.neighbours[piece.number])
    ring = form.bore > _SEAL_BORE * form.outer and form.length < form.outer
    return piece.hint == "o-ring" and (
        ring or (_is_slender(piece, _NAMED_BAND) and _is_loop(piece))
    )


def _circlip(piece: Candidate, lip: Barrel | None) -> dict[str, Any]:
    """It goes by the diameter of the shaft or the bore beside its groove."""
    if style_hint(piece.part.name) == "e-clip" or lip is None or lip.surface is None:
        return {"style": "e-clip" * (style_hint(piece.part.name) == "e-clip")}
    style, standard = ("internal", "DIN 472") if lip.surface.hollow else ("external", "DIN 471")
    if not is_circlip(2 * lip.radius):
        return {"style": style}
    return {"style": style, "standard": standard, "size": str(round(2 * lip.radius))}


def _groove(found: Findings, piece: Candidate) -> tuple[int, Barrel | None] | None:
    """The shaft or bore that holds a thin ring, and the lip of its groove if that is drawn.

    A closed ring needs its name too.
    """
    form = piece.form
    named = piece.hint == "retaining-ring" and form.length < form.outer / 2
    if form.helices or (form.kind != "open-ring" and not named):
        return None
    shafts: dict[int, int] = {}
    for other in found.touching(piece):
        for hollow in (False, True):
            barrels = other.cylinders.on(piece.line, _ON_LINE * form.outer, hollow)
            if not hollow:
                shafts[other.number] = len(barrels)
            sense = -1.0 if hollow else 1.0
            for floor in barrels:
                low, high = common(floor.span, form.span)
                if high - low < form.length / 2:
                    continue
                step = _STEP * floor.radius
                lips = [b for b in barrels if sense * (b.radius - floor.radius) > step]
                lips = [b for b in lips if form.bore < b.radius < form.outer]
                below = any(b.span[0] < low and b.span[1] > low - _LIP * form.length for b in lips)
                above = any(
                    b.span[1] > high and b.span[0] < high + _LIP * form.length for b in lips
                )
                if below and above:
                    return other.number, lips[0]
    return (max(shafts, key=shafts.__getitem__), None) if named and shafts else None


def _is_loop(piece: Candidate) -> bool:
    """Whether the mesh has exactly one hole through it, by Euler's formula."""
    mesh = piece.shape.mesh
    return 2 * len(mesh.vertices) == len(mesh.triangles)


def _is_belt(found: Findings, piece: Candidate) -> bool:
    """A thin band. Without the name, it must be a loop that runs over two wheels."""
    if not _is_slender(piece, _NAMED_BAND if piece.hint == "belt" else _BAND):
        return False
    if piece.hint == "belt":
        return True
    if not _is_loop(piece):
        return False
    wheels = [
        wheel.line
        for wheel in (found.pieces[number] for number in found.scene.neighbours[piece.number])
        if wheel.form.kind in ("sleeve", "disc") and wheel.form.outer > _WHEEL * _thickness(piece)
    ]
    points = piece.part.pose.turn(piece.shape.mesh.vertices)
    for axis in piece.part.pose.turn(axes_of(piece.shape)[:3]):
        # A thin tube through bored blocks is a loop too, but far longer than it is round.
        extents = np.ptp(points @ frame_about(axis).T, axis=0)
        if extents[2] > extents[:2].max() / 2:
            continue
        parallel = [line for line in wheels if abs(line.axis @ axis) > PARALLEL]
        if any(not parallel[0].holds(line, _SPAN * _thickness(piece)) for line in parallel[1:]):
            return True
    return False


def _host_of_idle_insert(found: Findings, piece: Candidate) -> int | None:
    """With no screw in it, an insert is known by its name, or by its knurls sunk in the host."""
    if piece.form.kind not in ("sleeve", "nut") or (host := host_of(found, piece)) is None:
        return None
    contact = found.scene.contact(host, piece.number)
    outline = piece.form.outline
    middle, ends = outline[SLICES // 6 : -SLICES // 6], outline.reshape(2, -1).max(axis=1)
    waisted = middle.min() < _WAIST * ends.min()
    sunk = contact is not None and contact.depth > 0
    threaded = piece.form.helix(hollow=True) is not None and not piece.form.helix(hollow=False)
    return host if piece.hint == "insert" or (sunk and (waisted or threaded)) else None


def _examine_pin(found: Findings, piece: Candidate) -> None:
    """A short plain rod, buried for most of its length in the close holes of two parts."""
    form, named = piece.form, piece.hint == "pin"
    if form.kind not in ("rod", "headed", "sleeve") or form.length < 2 * form.radius:
        return
    holes = [h for h in found.passages(piece) if h.radius < _CLOSE * form.radius]
    buried = sum(hole.length for hole in holes) > _BURIED * form.length
    # What turns on a rod makes it an axle.
    wheels = any(
        other.form.bore and piece.line.holds(other.line, form.radius)
        for other in (found.pieces[hole.part] for hole in holes)
    )
    dowel = len(holes) >= 2 and buried and not wheels and form.length < _LONGEST_DOWEL * form.radius
    if holes and (named or dowel):
        sign = "it is a short rod in close holes of two parts" * dowel
        if dowel and form.kind == "rod" and is_dowel(2 * form.radius, form.length):
            size = f"{round(2 * form.radius, 1):g}x{round(form.length)}"
            found.name(piece, "pin", sign, size, style="dowel", standard="ISO 2338")
        else:
            found.name(piece, "pin", sign)
        tightest = min(holes, key=lambda hole: (round(hole.radius / form.radius, 3), -hole.length))
        found.connect("pinned", piece.number, tightest.part, [hole.part for hole in holes])
