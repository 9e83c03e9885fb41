"""The connections that the user gives, which replace those that were found."""

from dataclasses import replace

from kumitate.model.hardware import SEATED, ConnectionKind, Role
from kumitate.recognition.connections.couplings import couple
from kumitate.recognition.evidence import DECLARED, weigh
from kumitate.recognition.findings import Candidate, Findings
from kumitate.recognition.fits import Barrel, Fit, shared
from kumitate.recognition.standards.threads import CLEARANCE

_ON_LINE = 0.3  # of the radius: the user's word excuses a careless mate
_THREADED = ("screwed", "bolted", "clamped")
_SEATS: dict[Role | None, ConnectionKind] = {"insert": "heat-set", "nut": "captive"}


def apply_declared_joints(found: Findings) -> None:
    """`host` replaces a part's seat, and `connections` the kind of each joint that it lists."""
    declared = weigh(declared=DECLARED)
    for piece in found.pieces:
        number = piece.number
        if piece.declared.host is not None:
            for pair, made in list(found.connections.items()):
                if made.fastener == piece.part.id and made.kind in (*SEATED, "glued"):
                    del found.connections[pair]
            hosts = _meant(found, piece, piece.declared.host, or_only=True)
            for host in sorted(hosts, key=lambda host: -found.bearing_area(number, host))[:1]:
                kind = _SEATS.get(piece.declared.role or found.role(number), "pressed")
                found.connections.pop(frozenset((number, host)), None)
                found.connect(kind, number, host, evidence=declared)
        for name, kind in piece.declared.connections or ():
            for other in _meant(found, piece, (name,)):
                pair = frozenset((number, other))
                found.connect(kind, number, other, evidence=declared)
                made = found.connections[pair]
                kept = made.thread if kind in _THREADED else None
                found.connections[pair] = replace(made, kind=kind, thread=kept, evidence=declared)


def apply_declared_threads(found: Findings) -> None:
    """`engages` replaces a part's threads, and `clamps` what they hold."""
    declared = weigh(declared=DECLARED)
    for piece in found.pieces:
        for name, kind in piece.declared.connections or ():
            for other in _meant(found, piece, (name,)) if kind in ("screwed", "bolted") else ():
                _screw_together(found, piece, found.pieces[other])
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
                couple(found, piece, _declared_fit(piece, found.pieces[number]), declared)
            found.connections[pair] = replace(found.connections[pair], evidence=declared)
    for pair, connection in found.connections.items():
        for piece in (found.pieces[number] for number in sorted(pair)):
            if piece.declared.clamps is not None:
                held = (found.scene.ids[k] for k in _meant(found, piece, piece.declared.clamps))
                found.connections[pair] = replace(connection, clamped=tuple(held))


def _screw_together(found: Findings, one: Candidate, other: Candidate) -> None:
    """The smaller turns, if one lies in a close bore of the other. Else other screws join them."""
    small, large = sorted((one, other), key=lambda own: own.shape.mesh.volume)
    known = found.connections.get(pair := frozenset((one.number, other.number)))
    fit = _closest_fit(small, large)
    if fit and not (known and known.thread) and fit[2].radius <= CLEARANCE * fit[1].radius:
        found.connections.pop(pair, None)
        couple(found, small, fit, weigh(declared=DECLARED))


def _meant(
    found: Findings, piece: Candidate, names: tuple[str, ...], or_only: bool = False
) -> list[int]:
    """The parts so called. Of several with one name, those that lie against this piece.

    With `or_only`, a name that means one part means it wherever it lies.
    """
    scene = found.scene
    near = set(scene.near(*(scene.bounds[piece.number] + [[-scene.tolerance], [scene.tolerance]])))
    numbers = [scene.index[part.id] for name in names for part in scene.assembly.matches(name)]
    near |= set(numbers) if or_only and len(numbers) == 1 else set()
    return [number for number in dict.fromkeys(numbers) if number in near - {piece.number}]


def _closest_fit(piece: Candidate, other: Candidate) -> Fit | None:
    """Of a shaft and a hole on the piece's line."""
    line, reach = piece.line, _ON_LINE * piece.form.radius
    fits = (
        (line, shaft, hole)
        for male, female in ((piece, other), (other, piece))
        for shaft in male.cylinders.on(line, reach, hollow=False)
        for hole in female.cylinders.on(line, reach, hollow=True)
        if shared(shaft, hole) > 0
    )
    return min(fits, key=lambda fit: abs(fit[1].radius - fit[2].radius), default=None)


def _declared_fit(piece: Candidate, other: Candidate) -> Fit:
    """The closest; failing that, the piece's own outline."""
    if fit := _closest_fit(piece, other):
        return fit
    line, form = piece.line, piece.form
    around = form.kind == "nut" or piece.declared.role == "nut"
    radius, span = form.bore if around and form.bore else form.radius, (form.span[0], form.neck)
    male, female = (other, piece) if around else (piece, other)
    return line, Barrel(male.number, radius, span), Barrel(female.number, radius, span)
