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
    "headed", "rod", "nut", "disc", "sleeve", "open-ring", "torus", "coil", "ball", "other"
]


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
        return self.radius if 0.88 < radius / self.radius < 1 else radius  # A chamfer or a groove.


def _usual(radii: Floats) -> float:
    return float(np.sort(radii)[int(0.65 * len(radii))])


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
    if min(reach) < 0.9 * view.radius:  # Neither round, nor a hexagon, nor a stubby rectangle.
        return _plain(view, "other")
    is_round = min(reach) > 1.8 * view.radius
    form = _solid(view, is_round) if view.solid_span else _holed(view)
    if form.kind == "ball":
        return form
    seen = view if form.line is view.line else Revolved(view.shape, form.line)
    helices = tuple(helices_of(seen))
    coiled = helices and _is_coil(view, helices[0])
    return replace(form, helices=helices, kind="coil" if coiled else form.kind)


def _solid(view: Revolved, is_round: bool) -> Form:
    distances = np.hypot(view.radii, view.heights - (view.low + view.high) / 2)
    if distances.min() > 0.97 * distances.max() and _flat_share(view) < 0.05:
        return _plain(view, "ball")
    ends = (view, Revolved(view.shape, view.line.reversed()))
    if view.fill > 0.5 and _cross_holes(view) <= 2:
        for end in ends:
            if form := _headed(end):
                return form
    even = np.percentile(view.outline, 30) > 0.8 * view.radius
    if is_round and even and view.fill > 0.45 and view.length > 1.2 * view.radius:
        for end in ends:
            if drive := recess(end, end.high, min(0.7 * view.length, 2 * view.radius), view.radius):
                return replace(_plain(end, "rod"), drive=drive)
        if not flats(view, view.low, view.high):
            return _plain(view, "rod")
    return _blind_nut(view) or _plain(view, "other")


def _cross_holes(view: Revolved) -> int:
    """A bolt may be drilled for a split pin or a locking wire, but no more."""
    return sum(
        surface.hollow
        and surface.coverage > 300
        and not view.line.holds(Line(surface.point, surface.axis), 0.1 * view.radius)
        for surface in surfaces_of(view.shape)
    )


def _headed(view: Revolved) -> Form | None:
    """A shank with a head at its high end."""
    outline = view.outline
    wide = np.flatnonzero(outline > 0.85 * view.radius)
    under = int(wide[0]) if len(wide) else SLICES
    if under < 0.2 * SLICES:
        return None
    radius = _usual(outline[:under]) if under > SLICES / 2 else float(np.median(outline[:under]))
    if not 1.2 * radius < view.radius < 4.2 * radius:
        return None
    neck = view.first_wider_than(radius + 0.2 * (view.radius - radius))
    head, shank = view.high - neck, view.outline_between(view.low, neck)
    if head > 2.6 * view.radius or neck - view.low < radius or np.median(shank) < 0.75 * radius:
        return None
    if view.outline_between(neck, neck + 0.8 * head).min() < 0.7 * radius:
        return None  # A waist above the shank: this is a turned part of several stages.
    drive = recess(view, view.high, head + radius, view.radius)
    if drive and (drive.tool.size or 0.0) > 3 * radius:
        return None  # A knob with a pocket for a nut.
    if drive is None and (drive := flats(view, neck, view.high)):
        sunk = view.high - (view.solid_span or (0.0, view.high))[1]
        if head > 1.3 * view.radius or sunk > 0.6 * head:
            return None  # A hexagonal standoff.
    flare = view.first_wider_than(radius + 0.8 * (view.radius - radius)) - neck
    form = replace(_plain(view, "headed"), radius=radius, neck=neck, drive=drive)
    return replace(form, countersunk=flare > 0.25 * (view.radius - radius))


def _blind_nut(view: Revolved) -> Form | None:
    """A cap nut: a hexagon about a blind hole."""
    holes = [
        surface.radius
        for surface in surfaces_of(view.shape)
        if surface.kind == "cylinder"
        and surface.hollow
        and view.line.holds(Line(surface.point, surface.axis), 0.05 * view.radius)
    ]
    drive = flats(view, view.low, view.high) if holes else None
    if drive and drive.name == "hex" and view.length < 2.2 * view.radius < 6.6 * min(holes):
        return replace(_plain(view, "nut"), bore=min(holes), drive=drive)
    return None


def _holed(view: Revolved) -> Form:
    bore, width = view.bore, view.radius - view.bore
    if bore < 0.15 * view.radius:
        return _plain(view, "other")
    if _is_torus(view):
        return _plain(view, "torus")
    if view.length < 0.35 * view.radius and _is_open(view):
        return _plain(view, "open-ring")
    drive = flats(view, view.low, view.high)
    if drive and view.fill > 0.45 and view.radius < 3.6 * bore and 0.3 < view.length / bore < 3.8:
        return replace(_plain(view, "nut"), drive=drive)
    if view.length < min(0.7 * bore, 1.2 * width) and view.fill > 0.8 and view.radius < 4.5 * bore:
        return _plain(view, "disc")
    return (
        replace(_plain(view, "sleeve"), drive=drive) if view.fill > 0.1 else _plain(view, "other")
    )


def _flat_share(view: Revolved) -> float:
    """The share of the area on planes and cylinders that are square to the line."""
    along = np.abs(view.normals[2])
    return float(view.mesh.areas[(along > 0.9999) | (along < 1e-3)].sum() / view.mesh.areas.sum())


def _is_torus(view: Revolved) -> bool:
    """A ring of round or, as drawn squeezed, oval section."""
    half_width, half_length = (view.radius - view.bore) / 2, view.length / 2
    if not 0.6 < half_length / max(half_width, 1e-300) < 1.6:
        return False
    across = (view.radii - view.bore - half_width) / half_width
    along = (view.heights - view.low - half_length) / half_length
    on_oval = np.abs(np.hypot(across, along) - 1).max() < 0.15
    return bool(on_oval and view.opening < 30 and _flat_share(view) < 0.5)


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
    return bool(np.radians(1) < gap < np.radians(170))


def _is_coil(view: Revolved, helix: Helix) -> bool:
    """Whether the volume is just that of a wire wound on the helix."""
    wire = view.radius - view.bore
    turns = view.length / helix.pitch
    wound = np.pi * wire**2 / 4 * np.pi * (view.radius + view.bore) * turns
    bare = view.mesh.areas[view.free_form].sum() > 0.4 * view.mesh.areas.sum()
    return bool(
        view.bore and bare and wire < 1.05 * helix.pitch and abs(view.mesh.volume) < 1.6 * wound
    )
