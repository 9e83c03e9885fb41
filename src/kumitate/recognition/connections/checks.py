"""Design checks: screws that are too short or too long, wrong nuts, and holes that are off line."""

from dataclasses import replace

import numpy as np

from kumitate.model.arrays import Floats
from kumitate.recognition.connections.holes import FLARE, IN_LINE, PART, RADIUS, near_misses
from kumitate.recognition.evidence import doubt
from kumitate.recognition.findings import Candidate, Findings
from kumitate.recognition.fits import common
from kumitate.recognition.hardware.revolved import Line
from kumitate.recognition.probing import sounded
from kumitate.recognition.standards.threads import CLEARANCE, Size, coarse_sizes, same_pitch
from kumitate.recognition.vocabulary import size_hint

# In diameters of the screw.
_REACH = 4.0  # a nut further from the tip belongs to another screw
_ON_LINE = 0.25
_ENGAGEMENT = 0.6  # less than a thin nut's height (ISO 4035) plus the tip's chamfer
_UNDERSIZE = 0.95  # a hole this narrow is meant to hold a thread
_FOR_IT = 0.7, 1.35  # a hole that is meant for it: from its root to a coarse clearance
_OF_NUT = 0.75  # of the nut's own height, which is enough however thin that is
_LARGEST = 12  # mm: wider empty holes that overlap are ports and windows


def check_screws(found: Findings) -> None:
    for number, item in sorted(found.hardware.items()):
        piece = found.pieces[number]
        if (
            item.role in ("screw", "bolt")
            and piece.form.kind == "headed"
            and number not in found.spares
        ):
            size = size_hint(item.size)
            across = size.diameter if size else 2 * piece.form.radius
            _check_nuts(found, piece, size, across)
            _check_hold(found, piece, across)
            _check_line(found, piece)


def _check_nuts(found: Findings, screw: Candidate, size: Size | None, across: float) -> None:
    """The nuts and inserts on its line: on its shank, or just beyond its tip."""
    scene, line, (tip, _) = found.scene, screw.line, screw.form.span
    ends = line.at(tip - _REACH * across), line.at(screw.form.neck)
    nuts = [
        (line.span_of(nut.line, nut.form.span)[1], nut.number)
        for nut in (found.pieces[part] for part in scene.near(np.minimum(*ends), np.maximum(*ends)))
        if found.role(nut.number) in ("nut", "insert") and line.holds(nut.line, _ON_LINE * across)
        if found.assembled(screw.number, nut.number)
    ]
    top, number = max((nut for nut in nuts if nut[0] < screw.form.neck), default=(0.0, -1))
    if number < 0:
        return
    nut, theirs = found.pieces[number], size_hint(found.hardware[number].size)
    if top <= tip + scene.tolerance:
        if not any(connection.thread for connection in found.connections_of(number)):
            _check_miss(found, screw, nut, top, across)
        return
    helices = screw.form.helix(hollow=False), nut.form.helix(hollow=True)
    if size and theirs and size != theirs:
        message = f"{{}} is {size.name}, but {{}} on it is {theirs.name}."
        found.flag("thread-mismatch", message, screw.number, number)
    elif helices[0] and helices[1]:
        hands = helices[0].left_handed == helices[1].left_handed
        if not hands or not same_pitch(helices[0].pitch, helices[1].pitch):
            message = (
                f"The threads drawn on {{}} and {{}} differ in {'pitch' if hands else 'hand'}."
            )
            found.flag("thread-mismatch", message, screw.number, number)


def _check_miss(
    found: Findings, screw: Candidate, nut: Candidate, top: float, across: float
) -> None:
    """A screw that ends before a free nut engages nothing, unless a hole on the way grips it."""
    tip, holes = screw.form.span[0], found.passages(screw)
    grips = any(hole.helix or 2 * hole.radius < _UNDERSIZE * across for hole in holes)
    if grips or sounded(found.scene, screw.line, (tip, top), across, {screw.number})[1] >= 0:
        return
    message = f"{{}} ends {max(tip - top, 0.0):.3g} mm short of {{}}; use a longer screw."
    found.flag("screw-short", message, screw.number, nut.number)
    found.short_screws.add(screw.number)
    for hole in holes if screw.declared.engages is None else ():
        found.connections.pop(frozenset((screw.number, hole.part)), None)


def _check_hold(found: Findings, screw: Candidate, across: float) -> None:
    scene, number, (tip, _) = found.scene, screw.number, screw.form.span
    holes = {hole.part: hole for hole in found.passages(screw)}
    own = {number, *(body for body in scene.neighbours[number] if body in found.thread_bodies)}
    run, floor = sounded(scene, screw.line, (screw.form.neck, tip), across, own)
    excess = screw.form.neck - tip - run
    if floor in holes and excess > scene.slack and found.assembled(number, floor):
        message = (
            f"{{}} is {excess:.2g} mm longer than its hole in {{}} is deep, so it bottoms out."
        )
        found.flag("screw-bottoms", message, number, floor)
    for made in found.connections_of(number):
        female = found.pieces[scene.index[made.engaged]]
        hole = holes.get(female.number)
        if not made.thread or hole is None or not found.assembled(number, female.number):
            continue
        if made.kind == "screwed" and not hole.helix and 2 * hole.radius >= CLEARANCE * across:
            why = doubt(
                f"its shank ends in {made.engaged}, though that hole is too wide to grip it"
            )
            if made.evidence and made.evidence.source != "declared":
                found.connections[frozenset((number, female.number))] = replace(made, evidence=why)
            continue
        hardware = found.role(female.number) in ("nut", "insert")
        wanted = min(_ENGAGEMENT * across, _OF_NUT * female.form.length if hardware else across)
        if hole.span[0] < tip + scene.tolerance and hole.length < wanted - scene.tolerance:
            message = f"{{}} goes only {hole.length:.2g} mm into {{}}; use a longer screw."
            found.flag("little-engagement", message, number, female.number)


def _check_line(found: Findings, screw: Candidate) -> None:
    """A part that the shank cuts into, beside the hole that was meant for it."""
    radius, shank = screw.form.radius, (screw.form.span[0], screw.form.neck)
    for other in found.touching(screw):
        if not found.scene.overlapping(screw.number, other.number):
            continue
        misses = []
        for hole in other.cylinders.on(screw.line, 2 * radius, hollow=True):
            low, high = common(hole.span, shank)
            if hole.surface and high > low and _FOR_IT[0] < hole.radius / radius < _FOR_IT[1]:
                axis = Line(hole.surface.point, hole.surface.axis).placed(other.part.pose)
                aside = float(axis.distances(screw.line.at((low + high) / 2)))
                misses.append((aside, max(hole.radius - radius, 0.0)))
        aside, play = min(misses, default=(0.0, 0.0))
        if aside > play + IN_LINE and found.assembled(screw.number, other.number):
            message = f"{{}} is {aside:.2g} mm off the line of its hole in {{}}."
            found.flag("hole-off-line", message, screw.number, other.number)


def check_holes(found: Findings, table: Floats) -> None:
    """Empty holes of like size that meet, but too far off line for their screw to pass both."""
    plain = np.array([found.role(int(part)) is None for part in table[:, PART]], bool)
    table = table[plain & (table[:, FLARE] == 0) & (2 * table[:, RADIUS] < _LARGEST)]
    said = {frozenset(flaw.parts[1:]) for flaw in found.flaws if flaw.kind == "hole-off-line"}
    usual = sorted(s.diameter for s in coarse_sizes() if not s.seldom and not s.inch)
    worst: dict[tuple[int, int], float] = {}
    for one, other, aside in near_misses(table, 2 * found.scene.tolerance):
        narrow, wide = sorted((one[RADIUS], other[RADIUS]))
        radius = max((d / 2 for d in usual if d / 2 <= wide * CLEARANCE), default=wide)
        play = max(wide - radius, 0.0) + max(narrow - radius, 0.0)
        pair = int(min(one[PART], other[PART])), int(max(one[PART], other[PART]))
        alike = narrow > _FOR_IT[0] * radius and wide < _FOR_IT[1] * radius
        if alike and aside > play + found.scene.tolerance and found.assembled(*pair):
            worst[pair] = max(worst.get(pair, 0.0), aside)
    for pair, aside in sorted(worst.items()):
        if not any(frozenset({found.scene.ids[part]}) in said for part in pair):
            message = (
                f"Holes in {{}} and {{}} meet {aside:.2g} mm off line, so no screw passes both."
            )
            found.flag("hole-off-line", message, *pair)
