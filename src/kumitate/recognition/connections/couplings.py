"""Threads between parts that are not screws: caps, rings and fittings."""

from dataclasses import replace

from kumitate.model.hardware import ConnectionKind, Evidence, Role
from kumitate.recognition.evidence import weigh
from kumitate.recognition.findings import COAXIAL, Candidate, Findings
from kumitate.recognition.fits import Barrel, Fit, shared
from kumitate.recognition.hardware.forms import WHOLE
from kumitate.recognition.standards.threads import is_tap_drill, with_pitch
from kumitate.recognition.vocabulary import size_hint

_NEVER_THREADED = (
    "insert", "spring", "o-ring", "retaining-ring", "washer", "belt", "bearing", "magnet", "key",
)  # fmt: skip
_THREADED = ("screw", "bolt", "stud", "nut", "insert", "standoff")
# How far crests reach into the mate, in heights of the thread: at least, into another thread and
# into a plain cylinder; and at most.
_INTO_THREAD, _INTO_PLAIN, _DEEPEST = -0.3, 0.2, 2.5
_IN_NUT = 0.9, 1.4  # a shaft over the bore: from a loose fit to a bore drawn at the root
_ENGAGED = 0.3  # of the nut's height or radius
_CAP_HEIGHT, _PLUG_HEIGHT = 4, 1.6  # radii; what is longer is a tube or a shaft, and is not turned


def find_couplings(found: Findings) -> None:
    for (i, j), contact in found.scene.contacts.items():
        pair = found.pieces[i], found.pieces[j]
        if frozenset((i, j)) in found.connections or any(_is_ruled_out(found, p) for p in pair):
            continue
        fit, sign = _modelled(*pair) or _modelled(*pair[::-1]), "a modelled thread joins it to"
        nuts = [piece for piece in pair if found.role(piece.number) == "nut"]
        if fit is None and len(nuts) == 1:
            fit, sign = _nutted(pair[nuts[0] is pair[0]], nuts[0]), "its bore fits"
        if fit is None and contact.depth:
            fit = _tapped(*pair) or _tapped(*pair[::-1])
            sign = "a thread's size in its tap drill's joins it to"
        fastener = min(nuts or pair, key=lambda piece: piece.volume)
        if fit and fastener.declared.role != "part":
            other = found.scene.ids[i + j - fastener.number]
            couple(found, fastener, fit, weigh(geometry=f"{sign} {other}"))


def _is_ruled_out(found: Findings, piece: Candidate) -> bool:
    role = found.role(piece.number) or piece.declared.role
    return role in (*_NEVER_THREADED, "screw", "bolt", "stud", "pin")


def _modelled(piece: Candidate, other: Candidate) -> Fit | None:
    """A helix on the first part, in or around a helix or a plain cylinder of the second."""
    line = piece.line
    for helix in piece.form.helices:
        own = Barrel(piece.number, helix.minor if helix.hollow else helix.major, helix.span, helix)
        height = helix.major - helix.minor
        mates = other.threads(line, own.radius, not helix.hollow)
        for mate in mates or other.cylinders.on(line, height, not helix.hollow):
            shaft, hole = (mate, own) if helix.hollow else (own, mate)
            # A plain cylinder that clears the crests is not engaged.
            least = height * (_INTO_THREAD if mate.helix else _INTO_PLAIN)
            depth = shaft.radius - hole.radius
            if shared(shaft, hole) > helix.pitch / 2 and least < depth < _DEEPEST * height:
                return line, shaft, hole
    return None


def _nutted(male: Candidate, nut: Candidate) -> Fit | None:
    """A nut says that the shaft or boss in its bore is threaded."""
    line, hole = nut.line, Barrel(nut.number, nut.form.bore, nut.form.span)
    for shaft in male.cylinders.on(line, COAXIAL * hole.radius, hollow=False):
        engaged = shared(shaft, hole) > _ENGAGED * min(hole.length, hole.radius)
        if engaged and _IN_NUT[0] < shaft.radius / hole.radius < _IN_NUT[1]:
            return line, shaft, hole
    return None


def _tapped(male: Candidate, female: Candidate) -> Fit | None:
    """A shaft of a standard thread's diameter, drawn in a hole of its tap drill's."""
    for line, shaft, hole in male.cylinders.fits(female.cylinders, hollow=False, share=COAXIAL / 2):
        whole = shaft.surface is not None and shaft.surface.coverage > WHOLE
        engaged = whole and shared(shaft, hole) > shaft.radius / 2
        if engaged and is_tap_drill(2 * hole.radius, 2 * shaft.radius):
            return line, shaft, hole
    return None


def _system(found: Findings, shaft: Barrel, hole: Barrel) -> bool | None:
    """Whether the product's other threads are all inch, or all metric; else None.

    Almost any diameter is near a size of one system or the other, so it cannot tell them apart.
    A tap drill's hole or a modelled pitch can, and then the other threads have no say.
    """
    size = found.pieces[shaft.part].size(2 * shaft.radius)
    pitches = (barrel.helix.pitch for barrel in (shaft, hole) if barrel.helix)
    modelled = size is not None and any(with_pitch(size, pitch) for pitch in pitches)
    if modelled or is_tap_drill(2 * hole.radius, 2 * shaft.radius):
        return None
    names = {item.size for item in found.hardware.values() if item.role in _THREADED}
    systems = {own.inch for own in map(size_hint, names) if own}
    return systems.pop() if len(systems) == 1 else None


def couple(found: Findings, fastener: Candidate, fit: Fit, evidence: Evidence) -> None:
    line, shaft, hole = fit
    other = found.pieces[shaft.part + hole.part - fastener.number]
    offset = fastener.part.bounds.mean(axis=0) - other.part.bounds.mean(axis=0)
    if line.heights(offset + line.point) < 0:
        line = line.reversed()
        shaft, hole = (replace(b, span=(-b.span[1], -b.span[0])) for b in (shaft, hole))
    form, inch = fastener.form, _system(found, shaft, hole)
    squat = (
        form.length < (_CAP_HEIGHT if fastener.number == hole.part else _PLUG_HEIGHT) * form.outer
    )
    turned = squat and line.holds(fastener.line, COAXIAL * shaft.radius)
    if turned and found.role(fastener.number) in (None, "nut") and fastener.may_be("cap", "nut"):
        size = found.pieces[shaft.part].size_name(2 * shaft.radius, inch)
        role: Role = "nut" if form.kind == "nut" else "cap"
        found.name(fastener, role, "it is short, and turns on a thread", size, line)
    clamped = found.seated_on(fastener.number, line, -1)
    roles = {found.role(part.number) or part.declared.role for part in (fastener, other)}
    bolted = "nut" in roles and roles & {"screw", "bolt", "stud"}
    kind: ConnectionKind = "bolted" if bolted else "screwed"
    thread = found.thread(line, shaft, hole, inch)
    found.connect(kind, fastener.number, other.number, clamped, thread, evidence)
