"""Hardware that is not drawn: screws for holes that line up, and nuts for screws that have none."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from kumitate.model.arrays import Floats, vector
from kumitate.model.hardware import ConnectionKind, Evidence, Hardware, Undrawn
from kumitate.recognition.connections.holes import IN_LINE, Stack, stacks_of
from kumitate.recognition.connections.readings import Hold, Reading, readings_of
from kumitate.recognition.evidence import DECLARED, doubt, weigh
from kumitate.recognition.findings import Candidate, Findings
from kumitate.recognition.fits import Barrel
from kumitate.recognition.hardware.rails import MOUTH_REACH, run_of, slot_behind
from kumitate.recognition.hardware.revolved import Line
from kumitate.recognition.probing import probe, sounded, spokes, trap_of
from kumitate.recognition.standards.heads import heads_of, insert_of, nut_of
from kumitate.recognition.standards.threads import CLEARANCE, Size, stock_lengths
from kumitate.recognition.standards.tools import tool_for
from kumitate.recognition.vocabulary import Designation, designation, size_hint

# In diameters of the thread.
_RIM, _HEAD_ROOM = 0.7, 0.5  # the radius and the height that the smallest head or nut needs
_ENGAGEMENT = 0.3, 1.5  # the least that counts; and what aluminium or plastic should have
_BRIDGING = 0.4  # of that height: the layers that a printed counterbore has above its floor
_PROTRUSION = 1.0  # pitches beyond a nut
_CORNERS = 2 / 3**0.5  # of a hexagon, over its flats
_POCKET = 0.95, 1.06  # a trap's nearest wall over the nut's flats; its farthest over its nearest
_LARGEST_ALONE = 8  # mm: one plain bore that is wider is for a shaft or a fluid
_TUBE = 4  # its outside over its bore, at most
_CROSSING = 0.02  # the cosine between a set screw and its shaft
_SCREWS = ("screw", "bolt")
_ROUNDING = 1e-6
_SURE = 1.3  # the cost up to which a reading has no serious rival

_HELD: dict[Hold, str] = {
    "tapped": "the last can take its thread",
    "drawn": "they lead to a drawn nut or insert",
    "insert": "the last is a pocket for a heat-set insert",
    "trapped": "they end in a pocket for a nut",
    "nut": "all are wide enough to pass it",
    "t-nut": "they open into a rail's slot",
    "set": "it runs square onto a shaft",
    "dummy": "they end on a motor that is drawn without its holes",
}


@dataclass(frozen=True)
class _Screw:
    """A reading that has room. Heights are its stack's: where the hold starts, and the tip's."""

    reading: Reading
    start: float
    tip: float
    floor: float
    host: int | None = None

    @property
    def parts(self) -> tuple[int, ...]:
        anchor = self.reading.anchor
        holes = (h for h in self.reading.stack.holes if self.reading.seat < h.high and h <= anchor)
        host = [] if self.host is None else [self.host]
        return tuple(dict.fromkeys([*(hole.part for hole in holes), *host]))


def infer_screws(found: Findings, table: Floats) -> None:
    in_use = {item.size for item in found.hardware.values()}
    # These take a screw though no round hole is drawn in them.
    takers = {p.number for p in found.pieces if run_of(p.shape) is not None or _is_shaft(found, p)}
    takers |= {number for number, item in found.hardware.items() if item.role == "motor"}
    screws: list[_Screw] = []
    for stack in stacks_of(found, table):
        parts = tuple(hole.part for hole in stack.holes)
        if found.assembled(*parts) or (takers and (takers & _around(found, stack)) - {*parts}):
            screws += _screws_in(found, stack, in_use)
    patterns = Counter((frozenset(screw.parts), screw.reading.size) for screw in screws)
    models = {item.size: item for item in found.hardware.values() if item.head and item.drive}
    for screw in screws:
        reading, parts = screw.reading, screw.parts
        said = _declared(found, parts)
        repeated = patterns[frozenset(parts), reading.size] > 1
        small = reading.size.diameter <= _LARGEST_ALONE
        widths = [hole.radius for hole in (*reading.passed[:1], reading.anchor)]
        marked = reading.recess or reading.hold not in ("tapped", "nut")
        marked = marked or widths[0] > CLEARANCE * widths[-1]
        alone = (marked or small) and _may_stand_alone(found, screw)
        plausible = repeated or (alone and not _is_odd_one_out(found, parts, reading.size))
        if said == "none" or not (said or plausible):
            continue
        names = ", ".join(found.scene.ids[part] for part in parts)
        reason = f"empty holes line up through {names}, and {_HELD[reading.hold]}"
        sure = (marked or repeated) and reading.hold != "dummy" and reading.cost <= _SURE
        why = (
            weigh(declared=DECLARED) if said else weigh(geometry=reason) if sure else doubt(reason)
        )
        found.undrawn.append(_listed(found, screw, designation(said), models, why))


def _is_odd_one_out(found: Findings, parts: tuple[int, ...], size: Size) -> bool:
    """Where the screws that join two parts are drawn, one hole of another size is a port."""
    ends = {found.scene.ids[parts[0]], found.scene.ids[parts[-1]]}
    screws = (own for own in found.scene.neighbours[parts[0]] if found.role(own) in _SCREWS)
    sizes = {
        found.hardware[screw].size
        for screw in screws
        if any(ends <= {made.engaged, *made.clamped} for made in found.connections_of(screw))
    }
    return bool(sizes) and size.name not in sizes


def _is_shaft(found: Findings, piece: Candidate) -> bool:
    return piece.form.kind == "rod" and found.role(piece.number) in (None, "motor")


def _around(found: Findings, stack: Stack) -> set[int]:
    """The parts that may lie just beyond either end."""
    reach = 2 * MOUTH_REACH * min(hole.radius for hole in stack.holes)
    low, high = stack.holes[0].low - reach, max(hole.high for hole in stack.holes) + reach
    ends = stack.line.at(low), stack.line.at(high)
    return set(found.scene.near(np.minimum(*ends), np.maximum(*ends)))


def _declared(found: Findings, parts: tuple[int, ...]) -> str:
    """What the user says of a screw through these parts. A named pair outranks "any"."""
    ids = {found.scene.ids[part] for part in parts}
    said = [entry for part in parts for entry in found.pieces[part].declared.undrawn or ()]
    matching = [text for other, text in said if other in ids]
    return (matching or [text for other, text in said if other == "*"] or [""])[-1]


def _may_stand_alone(found: Findings, screw: _Screw) -> bool:
    """A single stack that starts in a tube or a fitting is a passage, for a hose or a shaft."""
    first, line = found.pieces[screw.parts[0]], screw.reading.stack.line
    thin = first.form.kind == "sleeve" and first.form.outer < _TUBE * first.form.bore
    tube = thin and line.holds(first.line, first.form.bore)
    led = screw.reading.hold != "dummy"
    return led and (
        not tube or screw.reading.hold == "drawn" or screw.reading.recess == "countersink"
    )


def _screws_in(found: Findings, stack: Stack, in_use: set[str], ends: int = 2) -> Iterator[_Screw]:
    """The likeliest screw that has room, and then any from the other end."""
    fitted = (_fitted(found, reading) for reading in readings_of(found, stack, in_use, ends))
    if (screw := next(filter(None, fitted), None)) is None:
        return
    anchor, whole = screw.reading.anchor, screw.reading.stack
    shared = screw.reading.hold == "tapped"
    rest = tuple(hole for hole in whole.holes if hole > anchor or (shared and hole == anchor))
    others = [*_screws_in(found, Stack(whole.line, rest).reversed(), in_use, 1)] if rest else []
    if others and others[0].reading.anchor == anchor.reversed():
        middle = (anchor.low + anchor.high) / 2
        screw = replace(screw, floor=min(screw.floor, middle))
        others[0] = replace(others[0], floor=min(others[0].floor, -middle))
    yield screw
    yield from others


def _has_room(found: Findings, line: Line, span: tuple[float, float], across: float) -> bool:
    ring = line.point + _RIM * across * spokes(line, 4)
    starts, ends = (ring + height * line.axis for height in span)
    starts += _BRIDGING * (ends - starts)
    return bool((probe(found.scene, starts, ends)[1] < 0).all())


def _trap(found: Findings, line: Line, height: float, size: Size, part: int) -> bool:
    """Whether a pocket in the part, just beyond this height, would hold the nut from turning."""
    flats, thickness = nut_of(size)
    trap = trap_of(found.scene, line, height + thickness / 2, _CORNERS * flats / 2, [part])
    if trap is None:
        return False
    nearest, farthest = trap[1].min(), trap[1].max()
    return bool(nearest > _POCKET[0] * flats / 2 and farthest > _POCKET[1] * nearest)


def _fitted(found: Findings, reading: Reading) -> _Screw | None:
    """None unless the head, the shank and the nut all have room."""
    size, anchor, line, hold = reading.size, reading.anchor, reading.stack.line, reading.hold
    across, host = size.diameter, None
    nut = (nut_of(size) or (0.0, across))[1] + _PROTRUSION * size.pitch
    start, least, wanted = anchor.high, nut / 2, nut
    if hold == "set":
        return _set_screw(found, reading)
    if hold == "t-nut":
        slot = slot_behind(found.scene, line, anchor.high, across)
        if slot is None or not found.assembled(anchor.part, slot.part):
            return None
        host, start = slot.part, anchor.high + slot.lip
        least, wanted = _ENGAGEMENT[0] * across, across
    elif hold == "dummy":
        run, host = sounded(found.scene, line, (anchor.low, start + across), across)
        solid = found.role(host) == "motor" and not _is_shaft(found, found.pieces[host])
        if not solid or not found.assembled(anchor.part, host):
            return None
        start, least, wanted = anchor.low + run, -across, across
    elif hold == "trapped":
        if not _trap(found, line, anchor.high, size, host := anchor.part):
            return None
    elif hold == "nut":
        if not _has_room(found, line, (start, start + _HEAD_ROOM * across), across):
            return None
    else:
        start, depth = anchor.low, anchor.high - anchor.low
        least, wanted = min(_ENGAGEMENT[0] * across, depth), min(_ENGAGEMENT[1] * across, depth)
        if hold == "insert":
            host, wanted = anchor.part, min(insert_of(size)[2], depth)
    top = reading.seat - _HEAD_ROOM * across
    if not _has_room(found, line, (reading.seat, top), across):
        return None
    run = sounded(found.scene, line, (top, start + wanted + _ENGAGEMENT[1] * across), across)[0]
    if hold == "dummy" and top + run > start + least:
        run = np.inf
    return (
        _Screw(reading, start, start + wanted, top + run, host)
        if top + run > start + least
        else None
    )


def _set_screw(found: Findings, reading: Reading) -> _Screw | None:
    anchor, line, across = reading.anchor, reading.stack.line, reading.size.diameter
    top = reading.seat - _HEAD_ROOM * across
    run, part = sounded(found.scene, line, (top, anchor.high + across), across)
    if part < 0 or not _is_shaft(found, shaft := found.pieces[part]):
        return None
    tip, square = top + run, abs(shaft.line.axis @ line.axis) < _CROSSING
    aimed = abs(np.cross(shaft.line.axis, line.axis) @ (shaft.line.point - line.point)) < IN_LINE
    meets = tip > anchor.high - across / 2 and found.assembled(anchor.part, part)
    return _Screw(reading, anchor.low, tip, tip, part) if square and aimed and meets else None


def _listed(
    found: Findings, screw: _Screw, said: Designation, models: dict[str, Hardware], why: Evidence
) -> Undrawn:
    """Its head suits its hole, and is like those drawn in its size if it can be."""
    reading, line = screw.reading, screw.reading.stack.line
    size = said.size or reading.size
    stock = stock_lengths(size.inch)
    short_of_floor = [n for n in stock if reading.seat + n <= screw.floor] or [stock[0]]
    enough = (n for n in short_of_floor if reading.seat + n >= screw.tip - size.pitch - _ROUNDING)
    length = said.length or next(enough, short_of_floor[-1])
    sunk, model = reading.recess == "countersink", models.get(size.name)
    kind = "countersunk" if sunk else "socket"
    drive = "hex socket"
    if reading.hold == "set":
        kind = "none"
    elif model and (model.head == "countersunk") == sunk:
        kind, drive = model.head, model.drive
    heads = [own for own in heads_of(size) if own.kind == kind]
    head = min(heads, key=lambda own: own.drive != drive, default=None)
    drive = head.drive if head and sunk else drive  # the smallest have no socket
    top = reading.seat - (head.height if head and not sunk else 0.0)
    item = Hardware(
        "bolt" if drive == "hex" else "screw",
        point=vector(line.at(top)),
        axis=vector(-line.axis),
        size=size.name,
        length=length,
        drive=drive,
        tool=tool_for(drive, head.key if head else 0.0, size),
        evidence=why,
        head="" if kind == "none" else kind,
        style="set" * (kind == "none"),
    )
    missing = reading.hold not in ("tapped", "drawn", "dummy", "set")
    mates = [_mate(reading.hold, size, line, screw.start, why)] if missing else []
    bolted = found.role(reading.anchor.part) == "nut" or (missing and reading.hold != "insert")
    joint: ConnectionKind = "bolted" if bolted else "clamped" if kind == "none" else "screwed"
    ids = found.scene.ids
    host = ids[screw.host] if missing and screw.host is not None else ""
    return Undrawn((item, *mates), tuple(ids[part] for part in screw.parts), joint, host)


def _mate(hold: Hold, size: Size, line: Line, start: float, why: Evidence) -> Hardware:
    """The nut or insert, whose near face is at `start` on a line that points to the screw's tip."""
    if hold == "insert":
        point, axis = vector(line.at(start)), vector(-line.axis)
        return Hardware("insert", point, axis, size.name, evidence=why, style="heat-set")
    flats, height = nut_of(size) or (0.0, size.diameter)
    point, axis = vector(line.at(start + height)), vector(line.axis)
    nut = Hardware("nut", point, axis, size.name, evidence=why)
    if hold == "nut":
        return replace(nut, tool=tool_for("hex", flats, size))
    return replace(nut, captive=True, style="t-nut" * (hold == "t-nut"))


def infer_nuts(found: Findings) -> None:
    """For each drawn screw that passes clearance holes alone, and stands out of the last."""
    for number, item in sorted(found.hardware.items()):
        piece, size = found.pieces[number], size_hint(item.size)
        headed = item.role in ("screw", "bolt") and piece.form.kind == "headed"
        if headed and size and number not in found.short_screws and piece.declared.engages is None:
            _infer_nut(found, piece, size)


def _infer_nut(found: Findings, piece: Candidate, size: Size) -> None:
    number, holes, across = piece.number, found.passages(piece), size.diameter
    if not holes or holes[-1].helix or 2 * holes[-1].radius < CLEARANCE * across:
        return
    made = [c for c in found.connections_of(number) if c.thread]
    parts = [hole.part for hole in holes]
    last, line, tip = holes[-1], piece.line.reversed(), -piece.form.span[0]
    held = any(c.kind == "bolted" or c.engaged != found.scene.ids[last.part] for c in made)
    start = -last.span[0]
    slot = slot_behind(found.scene, line, start, across)
    hold: Hold = "nut"
    # A panel's edge may be drawn into the shank, but only a hole would hold it.
    gripping = {found.scene.index[c.engaged] for c in made} & {*parts[:-1], *found.hardware}
    if slot and not gripping:
        hold, start, parts = "t-nut", start + slot.lip, [*parts, slot.part]
    elif held or not nut_of(size) or not found.assembled(*parts):
        return
    elif _trap(found, line, start, size, last.part):
        hold = "trapped"
    if tip - start < _ENGAGEMENT[0] * across or not found.assembled(number, parts[-1]):
        return
    if _declared(found, (number, *parts)) == "none":
        return
    ids = tuple(found.scene.ids[part] for part in (number, *parts))
    reason = f"{ids[0]} passes clearance holes alone, and {_HELD[hold]}"
    why = (
        doubt(f"{ids[0]} stands out of a clearance hole")
        if hold == "nut"
        else weigh(geometry=reason)
    )
    host = ids[-1] * (hold != "nut")
    found.undrawn.append(Undrawn((_mate(hold, size, line, start, why),), ids, "bolted", host))
    for connection in made:
        del found.connections[frozenset(found.scene.index[part] for part in connection.ends)]
    beyond = Barrel(parts[-1], piece.form.radius, (-tip, -start))
    thread = found.thread(piece.line, replace(beyond, part=number), beyond)
    found.connect("bolted", number, parts[-1], parts, thread, why)
