"""Numbered balloons, each on free paper near its part, and none over another."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from kumitate.guide.pictures.canvas import NOTHING, WHITE, Canvas
from kumitate.model.arrays import Bools, Floats

RADIUS = 2.7  # mm
_GRID = 1.5  # mm between the places that are tried
_TRIED = 1200  # of them for each balloon
_APART = 0.8  # mm between balloons
_LEADER = 8.0  # mm from a part to the centre of its balloon, at best
_LONGEST = 20  # characters
# What a place costs, in millimetres of leader.
_OVER_WORK, _OVER_NEW, _CROSSING, _OVER_LEADER = 150.0, 1000.0, 40.0, 300.0


def call_out(canvas: Canvas, labels: Mapping[str, Sequence[int]]) -> dict[str, Floats]:
    """Points each label at the most visible of its things. Returns the balloons' boxes.

    A label is left out if none of its things shows, or if the paper is full.
    """
    counts = np.bincount(canvas.things.ravel() - NOTHING)[1:]
    anchors = {}
    for text, things in labels.items():
        if shown := [thing for thing in things if thing < len(counts) and counts[thing]]:
            anchors[text] = _inside(canvas, max(shown, key=counts.__getitem__))
    if not anchors:
        return {}
    ticks = (np.arange(RADIUS + _APART, side - RADIUS - _APART, _GRID) for side in canvas.size)
    places = np.stack(np.meshgrid(*ticks), axis=-1).reshape(-1, 2)

    @cache
    def costs(reach: float) -> Floats:
        own = _OVER_WORK * _covering(canvas, canvas.tones < WHITE, places, reach)
        own += _OVER_NEW * _covering(canvas, canvas.accent, places, reach)
        for anchor in anchors.values():
            own[_distances(places, reach, anchor) < 1.5 * RADIUS] = np.inf
        own[np.minimum(places[:, 0], canvas.size[0] - places[:, 0]) < reach + RADIUS + 0.4] = np.inf
        return own

    placed: dict[str, tuple[Floats, Floats, float]] = {}
    for text, anchor in anchors.items():
        reach = max(
            canvas.font(RADIUS).getlength(_short(text)) / canvas.density / 2 - 0.75 * RADIUS, 0
        )
        own = costs(reach) + np.abs(_distances(places, reach, anchor) - _LEADER)
        likely = np.argsort(own, kind="stable")[:_TRIED]
        near, own = places[likely], own[likely]
        for other in placed.values():
            own += _clashes(near, anchor, reach, *other)
        if np.isfinite(own.min()):
            placed[text] = near[own.argmin()], anchor, reach
    for centre, anchor, _ in placed.values():
        canvas.line(np.array([centre, anchor]), 0.45, WHITE)
        canvas.line(np.array([centre, anchor]), 0.17)
        canvas.dots(anchor[None], 0.6)
    for text, (centre, _, reach) in placed.items():
        canvas.label(centre, _short(text), RADIUS, reach)
    sides = np.array([[-1], [1]])
    return {text: at + sides * (RADIUS + reach, RADIUS) for text, (at, _, reach) in placed.items()}


def _distances(places: Floats, reach: float, point: Floats) -> Floats:
    """From the nearer end's centre, for a balloon that is drawn out by `reach` to either side."""
    return np.asarray(np.linalg.norm((np.abs(places - point) - (reach, 0)).clip(0), axis=1))


def _short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST else "…" + text[1 - _LONGEST :]


def _inside(canvas: Canvas, thing: int) -> Floats:
    """A point well within what shows of a thing."""
    mask = canvas.things == thing
    rows, columns = (np.flatnonzero(mask.any(axis=axis)) for axis in (1, 0))
    mask = np.pad(mask[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], 1)
    for _ in range(round(1.5 * canvas.density)):
        inner = (
            mask[1:-1, 1:-1] & mask[:-2, 1:-1] & mask[2:, 1:-1] & mask[1:-1, :-2] & mask[1:-1, 2:]
        )
        if not inner.any():
            break
        mask[1:-1, 1:-1] = inner
    points = (np.argwhere(mask)[:, ::-1] + (columns[0] - 1, rows[0] - 1)) / canvas.density
    # The side away from the middle of the picture is the nearest to free paper.
    return np.asarray(points[((points - canvas.size / 2) ** 2).sum(axis=1).argmax()])


def _covering(canvas: Canvas, mask: Bools, places: Floats, reach: float) -> Floats:
    """The share of the mask that a balloon would cover at each place."""
    step = max(round(canvas.density / 4), 1)
    sums = np.pad(mask[::step, ::step].cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    half, most = (
        np.add(RADIUS + _APART, (reach, 0)) * canvas.density / step,
        np.array(sums.shape[::-1]) - 1,
    )
    (left, top), (right, bottom) = (
        np.rint(places * canvas.density / step + side).astype(int).clip(0, most).T
        for side in (-half, half)
    )
    total = sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left]
    return np.asarray(np.sqrt(total) / (2 * half[1]))


def _clashes(
    places: Floats, anchor: Floats, reach: float, centre: Floats, target: Floats, width: float
) -> Floats:
    """What each place costs on account of one balloon that is there already."""

    def side(start: Floats, end: Floats, point: Floats) -> Floats:
        one, other = end - start, point - start
        return np.asarray(one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0])

    def distance(start: Floats, end: Floats, point: Floats) -> Floats:
        line, arm = end - start, point - start
        share = ((arm * line).sum(axis=-1) / (line * line).sum(axis=-1).clip(1e-9)).clip(0, 1)
        return np.asarray(np.linalg.norm(arm - share[..., None] * line, axis=-1))

    crossing = side(centre, target, places) * side(centre, target, anchor) < 0
    crossing &= side(places, anchor, centre) * side(places, anchor, target) < 0
    over = distance(centre, target, places) < RADIUS + reach + _APART
    over |= distance(places, anchor, centre) < RADIUS + width + _APART
    touching = np.abs(places - centre) < 2 * RADIUS + _APART + np.array([reach + width, 0])
    return np.where(touching.all(axis=1), np.inf, _CROSSING * crossing + _OVER_LEADER * over)
