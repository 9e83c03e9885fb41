"""Hardware with no thread: pins, inserts, retaining rings, seals, belts and springs."""

import numpy as np

from kumitate.geometry.surfaces import axes_of
from kumitate.model.arrays import frame_about
from kumitate.recognition.evidence import name_reason, weigh
from kumitate.recognition.findings import Candidate, Findings
from kumitate.recognition.fits import common
from kumitate.recognition.hardware.screws import host_of


def find_elastic(found: Findings) -> None:
    for piece in found.unnamed():
        form = piece.form
        if piece.may_be("spring") and (form.kind == "coil" or _is_named_spring(piece)):
            found.name(piece, "spring", "it is a coil of wire" * (form.kind == "coil"))
        elif piece.may_be("o-ring") and _is_seal(found, piece):
            found.name(piece, "o-ring", "it is a ring of round section" * (form.kind == "torus"))
        elif piece.may_be("retaining-ring") and (seat := _groove(found, piece)):
            holder, grooved = seat
            found.name(piece, "retaining-ring", "it is a thin ring in a groove" * grooved)
            held = [k for way in (1, -1) for k in found.seated_on(piece.number, piece.line, way)]
            named = weigh(name=name_reason(piece.part.name, "retaining-ring"))
            found.connect("retained", piece.number, holder, held, None, None if grooved else named)
        elif piece.may_be("belt") and _is_belt(found, piece):
            found.name(piece, "belt", "it is a loop over two wheels" * (piece.hint != "belt"))


def find_inserts_and_pins(found: Findings) -> None:
    for piece in found.unnamed():
        form = piece.form
        if form.bore and (host := _host_of_idle_insert(found, piece)) is not None:
            size = piece.size_name(2 * form.bore)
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
    return piece.hint == "spring" and _is_slender(piece, 0.08)


def _is_seal(found: Findings, piece: Candidate) -> bool:
    form = piece.form
    if form.kind == "torus":
        return form.bore > 0.4 * form.outer and bool(found.scene.neighbours[piece.number])
    ring = form.bore > 0.5 * form.outer and form.length < form.outer
    return piece.hint == "o-ring" and (ring or (_is_slender(piece, 0.04) and _is_loop(piece)))


def _groove(found: Findings, piece: Candidate) -> tuple[int, bool] | None:
    """The shaft or bore that holds a thin ring, and whether it is drawn with a groove.

    A closed ring needs its name too.
    """
    form = piece.form
    named = piece.hint == "retaining-ring" and form.length < 0.5 * form.outer
    if form.helices or (form.kind != "open-ring" and not named):
        return None
    shafts: dict[int, int] = {}
    for other in found.touching(piece):
        for hollow in (False, True):
            barrels = other.cylinders.on(piece.line, 0.2 * form.outer, hollow)
            if not hollow:
                shafts[other.number] = len(barrels)
            sense = -1.0 if hollow else 1.0
            for floor in barrels:
                low, high = common(floor.span, form.span)
                if high - low < form.length / 2:
                    continue
                step = 0.01 * floor.radius
                lips = [b for b in barrels if sense * (b.radius - floor.radius) > step]
                lips = [b for b in lips if form.bore < b.radius < form.outer]
                below = any(b.span[0] < low and b.span[1] > low - 3 * form.length for b in lips)
                above = any(b.span[1] > high and b.span[0] < high + 3 * form.length for b in lips)
                if below and above:
                    return other.number, True
    return (max(shafts, key=shafts.__getitem__), False) if named and shafts else None


def _is_loop(piece: Candidate) -> bool:
    """Whether the mesh has exactly one hole through it, by Euler's formula."""
    mesh = piece.shape.mesh
    return 2 * len(mesh.vertices) == len(mesh.triangles)


def _is_belt(found: Findings, piece: Candidate) -> bool:
    """A thin band. Without the name, it must be a loop that runs over two wheels."""
    if not _is_slender(piece, 0.04 if piece.hint == "belt" else 0.02):
        return False
    if piece.hint == "belt":
        return True
    if not _is_loop(piece):
        return False
    wheels = [
        wheel.line
        for wheel in (found.pieces[number] for number in found.scene.neighbours[piece.number])
        if wheel.form.kind in ("sleeve", "disc") and wheel.form.outer > 3 * _thickness(piece)
    ]
    points = piece.part.pose.turn(piece.shape.mesh.vertices)
    for axis in piece.part.pose.turn(axes_of(piece.shape)[:3]):
        # A thin tube through bored blocks is a loop too, but far longer than it is round.
        extents = np.ptp(points @ frame_about(axis).T, axis=0)
        if extents[2] > extents[:2].max() / 2:
            continue
        parallel = [line for line in wheels if abs(line.axis @ axis) > 0.999]
        if any(not parallel[0].holds(line, 5 * _thickness(piece)) for line in parallel[1:]):
            return True
    return False


def _host_of_idle_insert(found: Findings, piece: Candidate) -> int | None:
    """With no screw in it, an insert is known by its name, or by its knurls sunk in the host."""
    if piece.form.kind not in ("sleeve", "nut") or (host := host_of(found, piece)) is None:
        return None
    contact = found.scene.contact(host, piece.number)
    outline = piece.form.outline
    waisted = outline[8:-8].min() < 0.95 * min(outline[:24].max(), outline[24:].max())
    sunk = contact is not None and contact.depth > 0
    threaded = piece.form.helix(hollow=True) is not None and not piece.form.helix(hollow=False)
    return host if piece.hint == "insert" or (sunk and (waisted or threaded)) else None


def _examine_pin(found: Findings, piece: Candidate) -> None:
    """A short plain rod, buried for most of its length in the close holes of two parts."""
    form, named = piece.form, piece.hint == "pin"
    if form.kind not in ("rod", "headed", "sleeve") or form.length < 2 * form.radius:
        return
    holes = [h for h in found.passages(piece) if h.radius < 1.1 * form.radius]
    buried = sum(hole.length for hole in holes) > 0.7 * form.length
    # What turns on a rod makes it an axle.
    wheels = any(
        other.form.bore and piece.line.holds(other.line, form.radius)
        for other in (found.pieces[hole.part] for hole in holes)
    )
    dowel = len(holes) >= 2 and buried and not wheels and form.length < 20 * form.radius
    if holes and (named or dowel):
        found.name(piece, "pin", "it is a short rod in close holes of two parts" * dowel)
        tightest = min(holes, key=lambda hole: (round(hole.radius / form.radius, 3), -hole.length))
        found.connect("pinned", piece.number, tightest.part, [hole.part for hole in holes])
