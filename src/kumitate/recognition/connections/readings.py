"""The screws that a stack of empty holes might be meant for, judged by the holes' widths alone.

Each reading is charged for what is unusual about it. One point is about the doubt that a designer
would raise by choosing a size, or a width of hole, that is in use but not the first choice.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Literal, TypeAlias

from kumitate.recognition.connections.holes import Hole, Stack
from kumitate.recognition.findings import Findings
from kumitate.recognition.standards import INCH
from kumitate.recognition.standards.heads import insert_of, nut_of
from kumitate.recognition.standards.threads import TAP_DRILL, Size, coarse_sizes

# What holds the tip: the hole itself, drawn hardware, hardware that is missing too, or a motor
# that is drawn without its holes. A set screw is held by the hole that it starts in.
Hold: TypeAlias = Literal["tapped", "drawn", "insert", "trapped", "nut", "t-nut", "dummy", "set"]

_DIAMETERS = 1.6, 24  # mm
# A hole over the thread's diameter.
_FORMED = 0.9  # a screw can be driven through this much in plastic
_NOMINAL = 0.985, 1.015
_SLACK = 1.1  # printed holes shrink, so even this may be meant to grip
_MEDIUM, _COARSE = 1.15, 1.35  # ISO 273's medium series, and its coarse one as printers widen it
_COUNTERBORE = 1.55  # the narrowest head passes
_COUNTERSINK = 1.4  # its mouth over its own hole; less is a chamfer
_GRIP = 12  # diameters: a screw that passes more is special, and the more so the longer
_SMALLEST_DRILL = 1.4  # pitches under size
_POCKET_DEPTH = 0.8, 4.0  # diameters, for an insert

_USUAL = {"M3": 0.0, "M2": 0.3, "M2.5": 0.9, "M1.6": 1.5}
_OTHER, _SELDOM, _OTHER_SYSTEM, _IN_USE = 0.2, 2.0, 1.4, -0.2
_HOLDS: dict[Hold, float] = {
    "drawn": -1.0, "trapped": -0.5, "tapped": 0.0, "t-nut": 0.3, "nut": 0.6, "insert": 0.7,
    "dummy": 0.8, "set": 0.5,
}  # fmt: skip
_AT_SIZE = 0.3  # passing a hole drawn at the thread's diameter
_INCONSISTENT = 0.8  # passing such a hole, when others were given clearance
_OFF_TABLE = 0.4  # a pilot hole between the tap drill and the diameter
_UNUSUAL = 1.0  # a hole at the end of what could serve, or a part that the screw does not reach
_HEAD_SEAT = -0.7
_MOST = 2.6
_TYPED = 0.0005  # inch drills are listed to this, and mm are typed to a hundred times it


@dataclass(frozen=True)
class Reading:
    """The screw goes along the stack's line, through `passed`, and `anchor` holds it or its nut.

    `seat` is the height under its head, or for a countersunk one on top of it.
    """

    cost: float
    stack: Stack
    size: Size
    hold: Hold
    passed: tuple[Hole, ...]
    anchor: Hole
    seat: float
    recess: Literal["", "counterbore", "countersink"]


@cache
def _sizes() -> tuple[Size, ...]:
    sizes = (size for size in coarse_sizes() if not size.tapping and nut_of(size))
    return tuple(size for size in sizes if _DIAMETERS[0] <= size.diameter <= _DIAMETERS[1])


def readings_of(
    found: Findings, stack: Stack, in_use: Collection[str], ends: int = 2
) -> list[Reading]:
    """Likeliest first, with the head at either end or at the first alone."""
    widths = [2 * hole.radius for hole in stack.holes if not hole.flare and not hole.thread]
    inch = bool(widths) and all(map(_is_inch, widths))
    drawn = [hole.thread for hole in stack.holes if hole.thread]
    alone = len({hole.part for hole in stack.holes}) == 1  # only a set screw passes no hole
    sizes = drawn or [
        size
        for size in _sizes()
        if any(_passing(w / size.diameter) < _MOST for w in widths)
        or (alone and any(_gripping(w, size) == 0 for w in widths))
    ]
    readings: list[Reading] = []
    for way in (stack, stack.reversed())[:ends]:
        for size in dict.fromkeys(sizes):
            cost = _USUAL.get(size.name, _OTHER) + _SELDOM * size.seldom
            cost += _IN_USE if size.name in in_use else _OTHER_SYSTEM * (size.inch != inch)
            readings += _along(found, way, size, 0.0 if drawn else cost)
    return sorted((r for r in readings if r.cost <= _MOST), key=lambda reading: reading.cost)


def _is_inch(width: float) -> bool:
    """Whether it is a round figure in inches, and none in millimetres."""

    def is_round(step: float) -> bool:
        return abs(width - step * round(width / step)) < _TYPED

    return (is_round(INCH * _TYPED) or is_round(INCH / 64)) and not is_round(100 * _TYPED)


def _passing(ratio: float) -> float:
    if not _FORMED <= ratio <= _COARSE:
        return float("inf")
    if ratio <= _NOMINAL[1]:
        return _AT_SIZE if ratio >= _NOMINAL[0] else _UNUSUAL
    return _UNUSUAL * max(ratio - _MEDIUM, 0.0) / (_COARSE - _MEDIUM)


def _gripping(width: float, size: Size) -> float:
    under, ratio = (size.diameter - width) / size.pitch, width / size.diameter
    if under > _SMALLEST_DRILL or ratio > _SLACK:
        return float("inf")
    if ratio >= _NOMINAL[0]:
        return 0.0 if ratio <= _NOMINAL[1] else _UNUSUAL + _AT_SIZE
    return _UNUSUAL if under > TAP_DRILL[1] else _OFF_TABLE * (under < TAP_DRILL[0])


def _along(found: Findings, stack: Stack, size: Size, cost: float) -> Iterator[Reading]:
    """Follows the screw from its head, and offers each place that could hold it."""
    across, holes = size.diameter, stack.holes
    close = [hole for hole in holes if hole.thread or 2 * hole.radius < _COUNTERBORE * across]
    if not close or close[0].thread:
        return
    first = close[0]
    before = [h for h in holes if h.part == first.part and h.low <= first.low]
    sunk = first.flare < 0 and first.wide > _COUNTERSINK * first.radius
    bored = any(not h.flare and h.low < first.low for h in before)
    recess: Literal["", "counterbore", "countersink"]
    recess = "countersink" if sunk else "counterbore" if bored else ""
    cost += _HEAD_SEAT * bool(recess) + _UNUSUAL * (2 * first.radius > _COARSE * across)
    passed: list[Hole] = []
    dearest, roomy = 0.0, False

    def overlong(grip: float) -> float:
        return _UNUSUAL * max(grip / (_GRIP * across) - 1, 0.0)

    def offer(hold: Hold, anchor: Hole, own: float = 0.0) -> Reading:
        reached = {hole.part for hole in (*passed, anchor)}
        beyond = [h for h in close if h.low > anchor.low and h.part not in reached]
        if 2 * anchor.radius < _NOMINAL[0] * across:  # Another screw may come from the far end.
            beyond = [h for h in beyond if h.thread or 2 * h.radius < _NOMINAL[1] * across]
        total = cost + dearest + own + _HOLDS[hold] + _UNUSUAL * bool(beyond)
        grip = (anchor.high if anchor in passed else anchor.low) - first.low
        total += overlong(grip) * (hold != "drawn")
        total += _MOST * (hold != "drawn" and any(hole.thread for hole in beyond))
        return Reading(total, stack, size, hold, tuple(passed), anchor, first.low, recess)

    def joins(*more: Hole) -> bool:
        parts = [h.part for h in (*passed, *more) if found.role(h.part) != "washer"]
        return bool(parts) and found.assembled(*parts)

    threaded, cheapest = any(hole.thread for hole in holes), cost + min(_HOLDS.values())
    for hole in holes[holes.index(first) :]:
        if not threaded and cheapest + overlong(hole.low - first.low) > _MOST:
            return  # Whatever lies further on costs more still.
        width, role = 2 * hole.radius, found.role(hole.part)
        if hole.thread:
            if hole.thread == size and passed and joins(hole):
                yield offer("drawn", hole)
            return
        if (
            passed
            and not hole.flare
            and joins(hole)
            and role not in ("bearing", "washer", "magnet")
        ):
            yield offer("tapped", hole, _gripping(width, size))
            pocket, depth = insert_of(size), (hole.high - hole.low) / across
            fresh = hole.part != passed[-1].part and role is None
            if pocket and fresh and pocket[0] <= width <= pocket[1]:
                yield offer(
                    "insert", hole, _MOST * (not _POCKET_DEPTH[0] < depth < _POCKET_DEPTH[1])
                )
        if role is None and not hole.flare and hole.part == first.part == holes[-1].part:
            yield offer("set", hole, _gripping(width, size))
        if role == "bearing" and found.hardware[hole.part].size.startswith("LM"):
            return  # It wants a rail.
        if width > _COARSE * across:
            continue
        charge = _passing(width / across)
        if hole.flare and width < across:
            continue  # A chamfer, down to the tap drill that follows.
        if charge > _MOST:
            return
        roomy |= width > _NOMINAL[1] * across
        careless = roomy and charge == _AT_SIZE and role is None and hole.part != first.part
        dearest = max(dearest, charge + _INCONSISTENT * careless)
        passed.append(hole)
        following = next((h for h in close if h.high > hole.high and h is not hole), None)
        if joins() and (following is None or following.low - hole.high > nut_of(size)[1] / 2):
            yield offer("trapped", hole)
        if following is None:
            if hole.high - first.low < _GRIP * across:  # More is the core of another rail.
                yield offer("t-nut", hole)
            yield offer("dummy", hole)
            if joins():
                yield offer("nut", hole)
