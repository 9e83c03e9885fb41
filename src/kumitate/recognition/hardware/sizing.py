"""Which standard thread and head a drawn screw or nut stands for.

Each size is charged for what speaks against it, and the cheapest wins. One point is about what
a diameter that is out by one part in a hundred costs.
"""

from functools import lru_cache

from kumitate.recognition.hardware.forms import Form
from kumitate.recognition.standards.heads import Head, heads_of, nut_of
from kumitate.recognition.standards.threads import ROOT, Size, coarse_sizes, with_pitch
from kumitate.recognition.standards.tools import is_inch

_UNDER, _OVER = 0.015, 0.01  # a point's worth of misfit; tolerances take a thread only down
_AT_ROOT = 3.0  # drawn at its root: believed only if the head or the pitch agrees
_INCH, _SELDOM, _OTHER_SYSTEM = 0.5, 1.0, 1.0
_AGREES = -3.5  # for each of a standard head and a modelled pitch
_MOST = 2.7  # a plain shank 4% under size
_SAME = 0.03, 0.12  # how far a head's width and height may be from the standard's
_SIMILAR = 0.2, 0.3  # and how far if it is still to be that kind of head


def shank_size(form: Form, diameter: float) -> Size | None:
    helix = form.helix(hollow=False)
    return _cheapest(form, round(diameter, 3), helix.pitch if helix else 0.0, male=True)


def bore_size(form: Form) -> Size | None:
    """Of a nut or an insert, whose bore is drawn at the thread's size or at the tap drill's."""
    helix = form.helix(hollow=True)
    diameter = 2 * (helix.minor if helix else form.bore)
    return _cheapest(form, round(diameter, 3), helix.pitch if helix else 0.0, male=False)


@lru_cache(maxsize=1024)
def _cheapest(form: Form, diameter: float, pitch: float, male: bool) -> Size | None:
    inch = is_inch(form.drive.name, form.drive.across) if form.drive else None

    def misfit(nominal: float) -> float:
        share = diameter / nominal - 1
        return max(share / _OVER, -share / _UNDER)

    def cost(size: Size) -> float:
        root, drill = size.diameter - ROOT * size.pitch, size.diameter - size.pitch
        smaller = misfit(min(max(diameter, root), drill)) + (_AT_ROOT if male else _SELDOM)
        total = min(misfit(size.diameter), smaller)
        if total > _MOST - 2 * _AGREES:
            return total
        typical = head_of(form, size)[1] if male else has_flats_of(form, size)
        total += _AGREES * (typical + bool(pitch and with_pitch(size, pitch)))
        total += _INCH * size.inch + _SELDOM * size.seldom * (1 + size.tapping)
        return total + _OTHER_SYSTEM * (inch is not None and inch != size.inch)

    best = min(coarse_sizes(), key=cost)
    return None if cost(best) > _MOST else (pitch and with_pitch(best, pitch)) or best


def has_flats_of(form: Form, size: Size) -> bool:
    """Whether it is as wide as the standard nut."""
    nut = nut_of(size)
    return bool(form.drive and nut and abs(form.drive.across / nut[0] - 1) < _SAME[0])


@lru_cache(maxsize=1024)
def head_of(form: Form, size: Size) -> tuple[Head | None, bool]:
    """The standard head that is most like the drawn one, and whether it has just its figures."""
    drive = form.drive
    width = drive.across if drive and drive.name == "hex" else 2 * form.outer
    height = form.span[1] - form.neck

    def misfit(head: Head, allowed: tuple[float, float]) -> float:
        # Where a countersunk head starts is a matter of opinion, and a set screw has none.
        tall = abs(height / head.height - 1) if head.height and not form.countersunk else 0.0
        return max(abs(width / head.width - 1) / allowed[0], tall / allowed[1])

    def shaped(head: Head) -> bool:
        hexagonal = drive is not None and drive.name == "hex"
        drawn = form.countersunk, form.kind == "rod", hexagonal
        return drawn == tuple(head.kind == kind for kind in ("countersunk", "none", "hex"))

    heads = [head for head in heads_of(size) if shaped(head) and misfit(head, _SIMILAR) < 1]
    heads = [head for head in heads if drive and head.drive == drive.name] or heads
    best = min(heads, key=lambda head: misfit(head, _SAME), default=None)
    if best is None or drive is None:
        return best, False
    keyed = not best.key or abs(drive.across / best.key - 1) < _SAME[0]
    return best, best.drive == drive.name and keyed and misfit(best, _SAME) < 1
