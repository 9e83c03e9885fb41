"""What sits in one host: captive nuts, magnets, bearings, and whatever is drawn pressed in."""

from dataclasses import replace
from functools import cache

from kumitate.model.hardware import SEATED, ConnectionKind
from kumitate.recognition.evidence import doubt, weigh
from kumitate.recognition.findings import COAXIAL, Candidate, Findings
from kumitate.recognition.fits import shared
from kumitate.recognition.hardware.rails import rail_about
from kumitate.recognition.hardware.revolved import PARALLEL, Line
from kumitate.recognition.probing import trap_of

# A hole's radius less the shaft's, in mm or as a share of the radius, whichever allows more.
_PRINTED_FIT = 0.15, 0.02  # holes for press fits are drawn this much wide, since printing shrinks
_TIGHTEST = 0.2, 0.02  # more than this is no fit, but a thread or a mistake
_INTERFERENCE = 0.002, 0.0005  # less than this is rounding
_HOST_VOLUME = 2  # in nuts: a smaller part, such as a washer, would turn with it
_PULL = 1.0  # the gap across which two magnets hold, in their own thicknesses


def find_seats(found: Findings) -> None:
    seat_of = {"nut": _seat_nut, "magnet": _seat_magnet, "bearing": _seat_bearing, "belt": _drive}
    done: set[int] = set()
    for number, item in sorted(found.hardware.items()):
        if item.role in seat_of and number not in done:
            unit = found.thing(number)
            done |= unit if item.role == "bearing" else set()
            seat_of[item.role](found, found.pieces[number])
    _find_press_fits(found)


def mark_captives(found: Findings) -> None:
    """A nut with a host is not turned, and so needs no tool."""
    for made in found.connections.values():
        number = found.scene.index[made.fastener]
        if made.kind in (*SEATED, "glued") and found.role(number) == "nut":
            found.hardware[number] = replace(found.hardware[number], captive=True, tool=None)


def _others(found: Findings, piece: Candidate) -> list[Candidate]:
    return [other for other in found.touching(piece) if found.assembled(piece.number, other.number)]


def _allowed(limits: tuple[float, float], radius: float) -> float:
    return max(limits[0], limits[1] * radius)


def _seat_nut(found: Findings, nut: Candidate) -> None:
    scene, number, item = found.scene, nut.number, found.hardware[nut.number]
    walls = [
        part
        for part in sorted(scene.near(*scene.bounds[number]))
        if found.role(part) is None and found.assembled(number, part)
        if found.pieces[part].volume > _HOST_VOLUME * nut.volume
    ]
    line, middle = nut.line, sum(nut.form.span) / 2
    ways = (line, middle), (Line(line.at(2 * middle), -line.axis), middle)
    rails = (rail_about(scene, number, *way) for way in ways if walls)
    if (host := next((rail for rail in rails if rail in walls), None)) is not None:
        reason = "it lies in a slot of {}"
        found.hardware[number] = item if item.drive == "hex" else replace(item, style="t-nut")
    elif trap := trap_of(scene, line, middle, nut.form.outer, walls):
        host, reason = trap[0], "a pocket in {} keeps it from turning"
    else:
        return
    found.connect("captive", number, host, evidence=weigh(geometry=reason.format(scene.ids[host])))


def _fits(found: Findings, piece: Candidate, hollow: bool) -> list[tuple[float, int, int]]:
    """The length of each close fit on its outside or in its bore, with both parts."""
    return [
        (shared(shaft, hole), piece.number, other.number)
        for other in _others(found, piece)
        for line, shaft, hole in piece.cylinders.fits(other.cylinders, hollow, share=COAXIAL)
        if -_allowed(_TIGHTEST, hole.radius)
        < hole.radius - shaft.radius
        <= _allowed(_PRINTED_FIT, hole.radius) + _INTERFERENCE[0]
    ]


def _seat_bearing(found: Findings, first: Candidate) -> None:
    rings = [found.pieces[n] for n in sorted(found.thing(first.number))]
    rings = [ring for ring in rings if ring.form.bore]
    linear = found.hardware[first.number].size.startswith("LM")
    turning: ConnectionKind = "sliding" if linear else "bearing"
    sides: tuple[tuple[bool, ConnectionKind, str], ...] = (
        (False, "pressed", "its outer ring fits a bore of {}"),
        (True, turning, "{} fits its bore"),
    )
    for hollow, kind, reason in sides:
        fits = [fit for ring in rings for fit in _fits(found, ring, hollow)]
        if fits := [fit for fit in fits if found.role(fit[2]) not in ("bearing", "washer")]:
            _, ring, other = max(fits)
            why = weigh(geometry=reason.format(found.scene.ids[other]))
            found.connect(kind, ring, other, evidence=why)


def _seat_magnet(found: Findings, magnet: Candidate) -> None:
    scene, number = found.scene, magnet.number
    plain = [other.number for other in _others(found, magnet) if not found.role(other.number)]
    if fits := [fit for fit in _fits(found, magnet, hollow=False) if fit[2] in plain]:
        host = max(fits)[2]
        why = weigh(geometry=f"it fits a pocket of {scene.ids[host]}")
        found.connect("pressed", number, host, evidence=why)
    elif plain:
        host = max(plain, key=lambda other: found.bearing_area(number, other))
        why = doubt(f"it lies most against {scene.ids[host]}, which does not grip it")
        found.connect("glued", number, host, evidence=why)
    reach = _PULL * min(magnet.form.length, 2 * magnet.form.outer)
    for other in sorted(scene.near(*(scene.bounds[number] + [[-reach], [reach]]))):
        facing = other > number and found.role(other) == "magnet" and found.assembled(number, other)
        if facing and magnet.line.holds(found.pieces[other].line, magnet.form.outer):
            why = weigh(geometry=f"it faces {scene.ids[other]}")
            found.connect("magnetic", number, other, evidence=why)


def _drive(found: Findings, belt: Candidate) -> None:
    for wheel in _others(found, belt):
        contact = found.scene.contact(wheel.number, belt.number)
        rim = contact is not None and (abs(contact.normals @ wheel.line.axis) < 1 - PARALLEL).any()
        if rim and wheel.form.kind in ("sleeve", "disc"):
            why = weigh(geometry=f"it runs over {wheel.part.id}")
            found.connect("driven", belt.number, wheel.number, evidence=why)


def _find_press_fits(found: Findings) -> None:
    """A shaft drawn a little larger than its hole. The smaller part has the larger for its host."""

    def tight(shaft: float, hole: float) -> bool:
        return _allowed(_INTERFERENCE, hole) < shaft - hole < _allowed(_TIGHTEST, hole)

    @cache
    def may_grip(shafts: tuple[float, ...], holes: tuple[float, ...]) -> bool:
        return any(tight(shaft, hole) for shaft in shafts for hole in holes)

    index = found.scene.index
    hosted = {index[c.fastener] for c in found.connections.values() if c.kind in SEATED}
    fits = []
    for pair in found.scene.contacts:
        for male, female in ((found.pieces[i], found.pieces[j]) for i, j in (pair, pair[::-1])):
            loose = {found.role(pair[0]), found.role(pair[1])} <= {None, "motor", "standoff"}
            if loose and may_grip(male.cylinders.radii[False], female.cylinders.radii[True]):
                guest, host = sorted(pair, key=lambda number: found.pieces[number].volume)
                fits += [
                    (shared(shaft, hole), guest, host, 2 * (shaft.radius - hole.radius))
                    for _, shaft, hole in male.cylinders.fits(
                        female.cylinders, False, share=COAXIAL
                    )
                    if tight(shaft.radius, hole.radius)
                    and shared(shaft, hole) > COAXIAL * hole.radius
                ]
    for _, guest, host, excess in sorted(fits, reverse=True):
        if guest not in hosted and found.assembled(guest, host):
            hosted.add(guest)
            why = weigh(geometry=f"its fit with {found.scene.ids[host]} is {excess:.2g} mm tight")
            found.connect("pressed", guest, host, evidence=why)
