"""Threads between parts that are not screws: caps, rings and fittings; and declared ones."""

from dataclasses import replace

from kumitate.model.hardware import ConnectionKind, Evidence, Role
from kumitate.recognition.evidence import DECLARED, weigh
from kumitate.recognition.findings import Candidate, Findings
from kumitate.recognition.fits import Barrel, Fit, shared
from kumitate.recognition.hardware.standards import is_tap_drill

_NEVER_THREADED = ("insert", "spring", "o-ring", "retaining-ring", "washer", "belt", "bearing")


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
            _couple(found, fastener, fit, weigh(geometry=f"{sign} {other}"))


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
            least = -0.3 * height if mate.helix else 0.2 * height
            depth = shaft.radius - hole.radius
            if shared(shaft, hole) > helix.pitch / 2 and least < depth < 2.5 * height:
                return line, shaft, hole
    return None


def _nutted(male: Candidate, nut: Candidate) -> Fit | None:
    """A nut says that the shaft or boss in its bore is threaded."""
    line, hole = nut.line, Barrel(nut.number, nut.form.bore, nut.form.span)
    for shaft in male.cylinders.on(line, 0.1 * hole.radius, hollow=False):
        engaged = shared(shaft, hole) > 0.3 * min(hole.length, hole.radius)
        if engaged and 0.9 < shaft.radius / hole.radius < 1.4:
            return line, shaft, hole
    return None


def _tapped(male: Candidate, female: Candidate) -> Fit | None:
    """A shaft of a standard thread's diameter, drawn in a hole of its tap drill's."""
    for line, shaft, hole in male.cylinders.fits(female.cylinders, hollow=False, share=0.05):
        whole = shaft.surface is not None and shaft.surface.coverage > 300
        engaged = whole and shared(shaft, hole) > shaft.radius / 2
        if engaged and is_tap_drill(2 * hole.radius, 2 * shaft.radius):
            return line, shaft, hole
    return None


def _couple(found: Findings, fastener: Candidate, fit: Fit, evidence: Evidence) -> None:
    line, shaft, hole = fit
    other = found.pieces[shaft.part + hole.part - fastener.number]
    offset = fastener.part.bounds.mean(axis=0) - other.part.bounds.mean(axis=0)
    if line.heights(offset + line.point) < 0:
        line = line.reversed()
        shaft, hole = (replace(b, span=(-b.span[1], -b.span[0])) for b in (shaft, hole))
    form = fastener.form
    squat = form.length < (4 if fastener.number == hole.part else 1.6) * form.outer
    turned = squat and line.holds(fastener.line, 0.1 * shaft.radius)
    if turned and found.role(fastener.number) in (None, "nut") and fastener.may_be("cap", "nut"):
        size = found.pieces[shaft.part].size_name(2 * shaft.radius)
        role: Role = "nut" if form.kind == "nut" else "cap"
        found.name(fastener, role, "it is short, and turns on a thread", size, line)
    clamped = found.seated_on(fastener.number, line, -1)
    roles = {found.role(part.number) or part.declared.role for part in (fastener, other)}
    bolted = "nut" in roles and roles & {"screw", "bolt", "stud"}
    kind: ConnectionKind = "bolted" if bolted else "screwed"
    thread = found.thread(line, shaft, hole)
    found.connect(kind, fastener.number, other.number, clamped, thread, evidence)


def apply_declared_connections(found: Findings) -> None:
    """`engages` replaces a part's threads, and `clamps` what they hold."""
    declared = weigh(declared=DECLARED)
    for piece in found.pieces:
        if piece.declared.engages is None:
            continue
        wanted = _meant(found, piece, piece.declared.engages)
        for pair, connection in list(found.connections.items()):
            if piece.number in pair and connection.thread and not pair & set(wanted):
                del found.connections[pair]
        for number in wanted:
            pair = frozenset((piece.number, number))
            if pair not in found.connections or found.connections[pair].thread is None:
                found.connections.pop(pair, None)
                _couple(found, piece, _declared_fit(piece, found.pieces[number]), declared)
            found.connections[pair] = replace(found.connections[pair], evidence=declared)
    for pair, connection in found.connections.items():
        for piece in (found.pieces[number] for number in sorted(pair)):
            if piece.declared.clamps is not None:
                held = (found.scene.ids[k] for k in _meant(found, piece, piece.declared.clamps))
                found.connections[pair] = replace(connection, clamped=tuple(held))


def _meant(found: Findings, piece: Candidate, names: tuple[str, ...]) -> list[int]:
    """The parts so called. Of several with one name, those that lie against this piece."""
    scene = found.scene
    near = set(scene.near(*(scene.bounds[piece.number] + [[-scene.tolerance], [scene.tolerance]])))
    numbers = [scene.index[part.id] for name in names for part in scene.assembly.matches(name)]
    return [number for number in dict.fromkeys(numbers) if number in near - {piece.number}]


def _declared_fit(piece: Candidate, other: Candidate) -> Fit:
    """The best fit of a shaft and a hole on the piece's line; failing that, its own outline."""
    line, form = piece.line, piece.form
    reach = 0.3 * form.radius
    fits = [
        (shaft, hole)
        for male, female in ((piece, other), (other, piece))
        for shaft in male.cylinders.on(line, reach, hollow=False)
        for hole in female.cylinders.on(line, reach, hollow=True)
        if shared(shaft, hole) > 0
    ]
    if fits:
        return line, *min(fits, key=lambda fit: abs(fit[0].radius - fit[1].radius))
    around = form.kind == "nut" or piece.declared.role == "nut"
    radius, span = form.bore if around and form.bore else form.radius, (form.span[0], form.neck)
    male, female = (other, piece) if around else (piece, other)
    return line, Barrel(male.number, radius, span), Barrel(female.number, radius, span)
