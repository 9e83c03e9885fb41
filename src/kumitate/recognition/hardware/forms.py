"""What a shape could be, judged alone. The parts around it decide what it is."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from kumitate.geometry.surfaces import surfaces_of
from kumitate.model.arrays import Floats
from kumitate.model.shape import Shape, once_per_shape
from kumitate.recognition.hardware.drives import Drive, flats, recess
from kumitate.recognition.hardware.helices import Helix, helices_of
from kumitate.recognition.hardware.revolved import SLICES, Line, Revolved, main_line

Kind: TypeAlias = Literal[
    "headed", "rod", "nut", "disc", "sleeve", "open-ring", "torus", "coil", "ball", "pillar",
    "other",
]  # fmt: skip

WHOLE = 300  # degrees that a cylinder takes up, if it is more than a groove or a slot's end
_COAXIAL = 0.1  # of the radius
_USUAL = 0.65  # the quantile of an outline that passes over grooves but not over a collar
_CHAMFERED = 0.88  # of the shank's radius: what a chamfer or a thread's run-out leaves
# The least width over the radius: 2 for a circle, 1.73 for a hexagon, 1.41 for a square.
_STUBBY, _ROUND = 0.9, 1.8
_SPHERICAL, _BALL_FLATS = 0.97, 0.05  # least radius over greatest; most of the area that is flat
_SOLID = 0.45  # of the turned blank: what a deep socket or a square's corners leave
_EVEN, _NARROW = 0.8, 30  # a rod keeps this much of its radius, at this percentile of its length
_SHORTEST_ROD = 1.2  # radii
_SOCKET_DEPTH = 0.7  # of a set screw's length, at most
_SET_SOCKET = 0.7  # a set screw's socket is about one radius across, and never under this
_CROSS_HOLES = 2

# Screws. In ISO's series a head is 1.5 to 2.3 shanks wide, and at most one shank high.
_HEAD = 0.85  # of the greatest radius: what is wider belongs to the head
_LEAST_SHANK = 0.2  # of the length
_HEAD_WIDTH = 1.2, 4.2  # shanks: from a shoulder to a thumb screw
_HEAD_HEIGHT = 2.6  # its own radii
_FLARE = 0.2, 0.8  # the shares of the way from shank to rim between which the underside is judged
_CONICAL = 0.25  # its rise there over that way: 0.6 for 90°, and less than this for a fillet
_WAISTED = 0.7  # of the shank's radius: a thread's root is wider
_POCKET = 3  # shank radii across flats: no socket is so wide, but a pocket for a nut is
_HEX_HEIGHT, _HEX_SUNK = 1.3, 0.6  # of its radius, and of its height: more makes a standoff

# Rings, in radii of the bore unless it says otherwise.
_LEAST_BORE = 0.15  # of the outer radius
_NUT_WIDTH, _NUT_HEIGHT = 3.6, (0.3, 3.8)  # from a thin lock nut to a flanged or a tall one
_CAP_NUT_HEIGHT, _CAP_NUT_WIDTH = 2.2, 3.0  # the height is in its own radii
_WASHER_WIDTH, _WASHER_HEIGHT = 4.5, 0.7  # ISO 7094's extra large series is 3.3 wide
_WASHER_SECTION, _WASHER_FILL = 1.2, 0.8  # height over the ring's width; share of the blank
_CLIP_HEIGHT = 0.35  # of the outer radius
_CLIP_GAP = 1, 170  # degrees: from a saw cut to an E-clip's mouth
_SPARSE = 0.1  # of the blank: less is a frame or a cage
_OVAL, _OFF_OVAL = (0.6, 1.6), 0.15  # a squeezed section's height over width, and its error
_CLOSED = 30  # degrees between the facets of a closed ring, at most
_SQUARE_ON = 1e-3, 0.9999  # a normal's part along the axis, for a cylinder and for a face
_COIL_BARE, _COIL_WIRE = 0.4, 1.05  # share of free-form area; wire over pitch when close-wound
_COIL_ENDS = 1.6  # closed ends and hooks add to the wire's volume


@dataclass(frozen=True, eq=False)
class Form:
    """In the shape's frame. The line points out of the head, or of the driven end.

    `radius` is the shank's, where there is one, and `neck` the height at which the head starts.
    The measures of a `Revolved` are copied, so that a cached form does not keep its shape alive.
    """

    kind: Kind
    line: Line
    span: tuple[float, float]
    outer: float
    bore: float
    radius: float
    neck: float
    outline: Floats
    helices: tuple[Helix, ...] = ()
    drive: Drive | None = None
    countersunk: bool = False

    @property
    def length(self) -> float:
        return self.span[1] - self.span[0]

    def helix(self, hollow: bool) -> Helix | None:
        return next((helix for helix in self.helices if helix.hollow == hollow), None)

    def radius_over(self, span: tuple[float, float]) -> float:
        """The usual outer radius along this stretch; of a thread, that of its crests."""
        first, last = (round((h - self.span[0]) / self.length * SLICES) for h in span)
        first = min(max(first, 0), SLICES - 1)
        radius = _usual(self.outline[first : max(last, first + 1)])
        return self.radius if _CHAMFERED < radius / self.radius < 1 else radius


def _usual(radii: Floats) -> float:
    return float(np.sort(radii)[int(_USUAL * len(radii))])


def _plain(view: Revolved, kind: Kind) -> Form:
    span = view.low, view.high
    if kind == "other":
        outline = np.full(SLICES, view.radius)
        return Form(kind, view.line, span, view.radius, 0.0, view.radius, view.high, outline)
    radius = _usual(view.outline)
    return Form(kind, view.line, span, view.radius, view.bore, radius, view.high, view.outline)


@once_per_shape
def form_of(shape: Shape) -> Form:
    view = Revolved(shape, main_line(shape))
    if view.length <= 0 or view.radius <= 0:
        return _plain(view, "other")
    reach = [np.ptp((view.across * np.exp(-1j * turn)).real) for turn in np.arange(6) * np.pi / 6]
    if min(reach) < _STUBBY * view.radius:
        return _plain(view, "other")
    is_round = min(reach) > _ROUND * view.radius
    form = _solid(view, is_round) if view.solid_span else _holed(view)
    if form.kind == "ball":
        return form
    seen = view if form.line is view.line else Revolved(view.shape, form.line)
    helices = tuple(helices_of(seen))
    coiled = helices and _is_coil(view, helices[0])
    return replace(form, helices=helices, kind="coil" if coiled else form.kind)


def _solid(view: Revolved, is_round: bool) -> Form:
    distances = np.hypot(view.radii, view.heights - (view.low + view.high) / 2)
    if distances.min() > _SPHERICAL * distances.max() and _flat_share(view) < _BALL_FLATS:
        return _plain(view, "ball")
    ends = (view, Revolved(view.shape, view.line.reversed()))
    if view.fill > _SOLID and _cross_holes(view) <= _CROSS_HOLES:
        for end in ends:
            if form := _headed(end):
                return form
    even = np.percentile(view.outline, _NARROW) > _EVEN * view.radius
    if is_round and even and view.fill > _SOLID and view.length > _SHORTEST_ROD * view.radius:
        for end in ends:
            depth = min(_SOCKET_DEPTH * view.length, 2 * view.radius)
            drive = recess(end, end.high, depth, view.radius)
            if drive and not 0 < drive.across < _SET_SOCKET * view.radius:
                return replace(_plain(end, "rod"), drive=drive)
        if not flats(view, view.low, view.high):
            return _plain(view, "rod")
    return _hexagonal(view) or _plain(view, "other")


def _cross_holes(view: Revolved) -> int:
    """A bolt may be drilled for a split pin or a locking wire, but no more."""
    return sum(
        surface.hollow
        and surface.coverage > WHOLE
        and not view.line.holds(Line(surface.point, surface.axis), _COAXIAL * view.radius)
        for surface in surfaces_of(view.shape)
    )


def _headed(view: Revolved) -> Form | None:
    """A shank with a head at its high end."""
    outline = view.outline
    wide = np.flatnonzero(outline > _HEAD * view.radius)
    under = int(wide[0]) if len(wide) else SLICES
    if under < _LEAST_SHANK * SLICES:
        return None
    radius = _usual(outline[:under]) if under > SLICES / 2 else float(np.median(outline[:under]))
    if not _HEAD_WIDTH[0] < view.radius / max(radius, 1e-300) < _HEAD_WIDTH[1]:
        return None
    neck, rim = (view.first_wider_than(radius + s * (view.radius - radius)) for s in _FLARE)
    head, shank = view.high - neck, view.outline_between(view.low, neck)
    if head > _HEAD_HEIGHT * view.radius or neck - view.low < radius:
        return None
    crown = view.outline_between(neck, neck + _FLARE[1] * head)
    if min(np.median(shank), crown.min()) < _WAISTED * radius:
        return None  # This is a turned part of several stages.
    drive = recess(view, view.high, head + radius, view.radius)
    if drive and drive.name == "hex socket" and drive.across > _POCKET * radius:
        return None  # A knob with a pocket for a nut.
    if drive is None and (drive := flats(view, neck, view.high)):
        sunk = view.high - (view.solid_span or (0.0, view.high))[1]
        if head > _HEX_HEIGHT * view.radius or sunk > _HEX_SUNK * head:
            return None  # A hexagonal standoff.
    form = replace(_plain(view, "headed"), radius=radius, neck=neck, drive=drive)
    return replace(form, countersunk=rim - neck > _CONICAL * (view.radius - radius))


def _hexagonal(view: Revolved) -> Form | None:
    """A cap nut, which is a hexagon about a blind hole; or else a pillar."""
    holes = [
        surface.radius
        for surface in surfaces_of(view.shape)
        if surface.kind == "cylinder"
        and surface.hollow
        and view.line.holds(Line(surface.point, surface.axis), _COAXIAL * view.radius)
    ]
    drive = flats(view, view.low, view.high)
    if drive is None or drive.name != "hex":
        return None
    squat = view.length < _CAP_NUT_HEIGHT * view.radius
    if squat and view.radius < _CAP_NUT_WIDTH * min(holes, default=0.0):
        return replace(_plain(view, "nut"), bore=min(holes), drive=drive)
    return None if squat else replace(_plain(view, "pillar"), drive=drive)


def _holed(view: Revolved) -> Form:
    bore, width = view.bore, view.radius - view.bore
    if bore < _LEAST_BORE * view.radius:
        return _plain(view, "other")
    if _is_torus(view):
        return _plain(view, "torus")
    if view.length < _CLIP_HEIGHT * view.radius and _is_open(view):
        return _plain(view, "open-ring")
    drive = flats(view, view.low, view.high)
    squat = view.radius < _NUT_WIDTH * bore and _NUT_HEIGHT[0] < view.length / bore < _NUT_HEIGHT[1]
    if drive and squat and view.fill > _SOLID:
        return replace(_plain(view, "nut"), drive=drive)
    thin = view.length < min(_WASHER_HEIGHT * bore, _WASHER_SECTION * width)
    if thin and view.fill > _WASHER_FILL and view.radius < _WASHER_WIDTH * bore:
        return _plain(view, "disc")
    if view.fill > _SPARSE:
        return replace(_plain(view, "sleeve"), drive=drive)
    return _plain(view, "other")


def _flat_share(view: Revolved) -> float:
    """The share of the area on planes and cylinders that are square to the line."""
    along = np.abs(view.normals[2])
    square = (along < _SQUARE_ON[0]) | (along > _SQUARE_ON[1])
    return float(view.mesh.areas[square].sum() / view.mesh.areas.sum())


def _is_torus(view: Revolved) -> bool:
    """A ring of round or, as drawn squeezed, oval section."""
    half_width, half_length = (view.radius - view.bore) / 2, view.length / 2
    if not _OVAL[0] < half_length / max(half_width, 1e-300) < _OVAL[1]:
        return False
    across = (view.radii - view.bore - half_width) / half_width
    along = (view.heights - view.low - half_length) / half_length
    on_oval = np.abs(np.hypot(across, along) - 1).max() < _OFF_OVAL
    return bool(on_oval and view.opening < _CLOSED and _flat_share(view) < 1 / 2)


def _is_open(view: Revolved) -> bool:
    """Whether a flat ring has a gap: some ray from its centre meets no triangle."""
    corners = view.across[view.mesh.triangles]
    middles = corners.sum(axis=1, keepdims=True)
    spread = np.angle(corners * middles.conj()) + np.angle(middles)
    starts = spread.min(axis=1) % (2 * np.pi)
    order = np.argsort(starts)
    reached = np.maximum.accumulate((starts + np.ptp(spread, axis=1))[order])
    reached = np.maximum(reached, reached[-1] - 2 * np.pi)
    gap = (np.append(starts[order][1:], starts.min() + 2 * np.pi) - reached).max()
    return bool(_CLIP_GAP[0] < np.degrees(gap) < _CLIP_GAP[1])


def _is_coil(view: Revolved, helix: Helix) -> bool:
    """Whether the volume is just that of a wire wound on the helix."""
    wire = view.radius - view.bore
    turns = view.length / helix.pitch
    wound = np.pi * wire**2 / 4 * np.pi * (view.radius + view.bore) * turns
    bare = view.mesh.areas[view.free_form].sum() > _COIL_BARE * view.mesh.areas.sum()
    light = abs(view.mesh.volume) < _COIL_ENDS * wound
    return bool(view.bore and bare and light and wire < _COIL_WIRE * helix.pitch)
