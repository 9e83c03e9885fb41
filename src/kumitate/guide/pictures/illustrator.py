"""The pictures of a manual: its steps, the whole product, the exploded overview and each part."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kumitate.guide.pictures import insets
from kumitate.guide.pictures.callouts import call_out
from kumitate.guide.pictures.canvas import Canvas
from kumitate.guide.pictures.explode import Explosion, explode
from kumitate.guide.pictures.guides import (
    MOST_GUIDED,
    draw_guides,
    draw_paths,
    draw_turn,
    guides_of,
    turns_of,
)
from kumitate.guide.pictures.landings import axis_of
from kumitate.guide.pictures.render import FINE_PENS, PENS, Display, Projection, render
from kumitate.guide.pictures.scenes import Piece, Scene
from kumitate.guide.pictures.sight import Sight
from kumitate.guide.pictures.stock import Stock, around
from kumitate.guide.pictures.views import Shot, lineup_of, oddness
from kumitate.model.arrays import Floats, frame_about
from kumitate.model.reports import Item

# The most that each kind takes on paper, in mm.
STEP, COVER, OVERVIEW, PORTRAIT = (130.0, 104.0), (165.0, 135.0), (176.0, 220.0), (30.0, 19.0)
WIDE_OVERVIEW = (245.0, 158.0)
LONGEST_TRUE, WIDEST_TRUE = 160.0, 26.0
MARGIN = 4.0
LARGEST_SCALE = 5.0  # a small part that filled the picture would not be known for itself
CLEAR = 0.8  # the share of a piece that should show
STRETCHES = (1.7, 2.6, 4.0, 6.0)
OVERVIEW_GAP = 0.6
WORTH_TURNING = 1.15  # the gain in scale for which the overview gets a page that lies on its side
_SIDE_ON = frozenset({"screw", "bolt", "stud", "pin", "insert", "standoff"})
_FACE_ON = frozenset({"nut", "washer"})


@dataclass(frozen=True, eq=False)
class Drawing:
    """`things` are the bodies that the canvas's numbers stand for."""

    canvas: Canvas
    things: Sequence[Sequence[int]] = ()
    balloons: Mapping[str, Floats] | None = None
    inset: insets.Inset | None = None


class Illustrator:
    """`density` is in pixels to the millimetre."""

    def __init__(self, stock: Stock, density: float) -> None:
        self.stock, self.density = stock, density

    def refined(self, shot: Shot) -> Shot:
        """With hidden pieces drawn farther out, where that brings them to light."""
        scene, every = shot.scene, range(len(shot.scene.pieces))
        shown, stretch = shot.shown(every), dict[int, float]()
        for factor in STRETCHES:
            hidden = np.flatnonzero(shown < CLEAR).tolist()
            if not hidden:
                break
            tried = stretch | dict.fromkeys(hidden, factor)
            gains = replace(shot, explosion=explode(self.stock, scene, tried)).shown(every) - shown
            if better := [piece for piece in hidden if gains[piece] > 1 - CLEAR]:
                stretch |= dict.fromkeys(better, factor)
                shot = replace(shot, explosion=explode(self.stock, scene, stretch))
                shown = shot.shown(every)
        return shot

    def step(self, shot: Shot, items: Iterable[Item], *, assembling: bool) -> Drawing:
        scene, explosion, size = shot.scene, shot.explosion, np.array(STEP)
        new = [self._things(piece.bodies) for piece in scene.pieces]
        things = [*(thing for own in new for thing in own), *self._things(scene.still)]
        count = sum(map(len, new))
        display = Display(self.stock, things, explosion.shifts, count, frozenset(shot.ghosts()))
        arcs = list(turns_of(self.stock, scene, explosion, shot.camera[2]))
        trails = [np.array(piece.trail) for piece in scene.pieces if piece.trail]
        main, boxes = self._fitted(display, shot.camera, size, MARGIN, [*arcs, *trails])
        inset = None
        if scene.pieces and (small := self._detail(shot, main, new, boxes)):
            main, inset = insets.make_room(display, main, around(boxes), size, *small)

        guides = list(guides_of(self.stock, scene, explosion, main.scale))

        def drawn(projection: Projection, size: Floats) -> Canvas:
            canvas = Canvas(size, self.density)
            render(canvas, display, projection)
            draw_guides(canvas, projection, guides, assembling=assembling)
            for arc in arcs:
                draw_turn(canvas, projection, arc, assembling=assembling)
            return canvas

        canvas = drawn(main, size)
        if inset:
            inset.draw(canvas, drawn(inset.projection(main), np.full(2, 2 * insets.RADIUS)))
        return Drawing(canvas, things, call_out(canvas, self._labels(items, things, count)), inset)

    def whole(self, sight: Sight, marked: Collection[str]) -> Drawing:
        """The product as it stands, with any marked parts showing through the rest."""
        stock, up, front = self.stock, sight.up, sight.front
        pieces = tuple(Piece((stock.number[part],), up) for part in marked)
        still = stock.numbers(part for part in stock.number if part not in marked)
        scene = Scene(still, pieces, up, front)
        at_rest = Explosion(stock.at_rest(), *np.zeros((2, len(pieces))))
        shot = Shot(scene, at_rest, sight, 0)
        things = [*(piece.bodies for piece in pieces), *self._things(still)]
        display = Display(stock, things, at_rest.shifts, len(pieces), frozenset(shot.ghosts()))
        return self._plain(display, shot.camera, COVER, PENS)

    def overview(self, scenes: Sequence[Scene], items: Iterable[Item], sight: Sight) -> Drawing:
        """Every piece of the scenes drawn apart. They come in the order of building."""
        stock, up, front = self.stock, sight.up, sight.front
        shifts, travels = stock.at_rest(), list[tuple[Piece, float]]()
        scenes = [scene.direct(stock) for scene in scenes]
        for scene in scenes:
            closer = dict.fromkeys(range(len(scene.pieces)), OVERVIEW_GAP)
            explosion = explode(stock, scene, closer, shifts)
            shifts = explosion.shifts
            travels += zip(scene.pieces, explosion.lengths, strict=True)
        things = self._things(scenes[-1].bodies)
        every = Scene(np.zeros(0, np.intp), tuple(Piece(own, up) for own in things), up, front)
        apart = Explosion(shifts, *np.zeros((2, len(things))))
        areas = sight.areas(lineup_of(stock, every, apart, range(len(things))))
        shown = np.sqrt(areas[..., 1] / areas[..., 0].max(axis=0).clip(1e-300)).mean(axis=1)
        camera = sight.cameras[(shown - oddness(sight.standpoints)).argmax()]
        display = Display(stock, things, shifts)
        tall, wide = (
            self._fitted(display, camera, np.array(own), 2 * MARGIN)[0]
            for own in (OVERVIEW, WIDE_OVERVIEW)
        )
        projection = wide if wide.scale > WORTH_TURNING * tall.scale else tall
        canvas = Canvas(WIDE_OVERVIEW if projection is wide else OVERVIEW, self.density)
        render(canvas, display, projection, FINE_PENS)
        lines = []
        for piece, length in travels[:MOST_GUIDED]:
            if (point := axis_of(stock, piece)) is not None:
                lines.append(point + shifts[piece.bodies[0]] - np.outer((0, length), piece.way))
        draw_paths(canvas, projection, lines)
        return Drawing(canvas, things, call_out(canvas, self._labels(items, things, 0)))

    def portrait(self, bodies: Sequence[int], sight: Sight) -> Drawing:
        """From the front, unless that is edge on."""
        alone = Scene(
            np.zeros(0, np.intp), (Piece(tuple(bodies), sight.up),), sight.up, sight.front
        )
        areas = sight.areas(lineup_of(self.stock, alone, None, [0]))[:, 0, 0]
        view = (0.3 * areas / max(areas.max(), 1e-300) - oddness(sight.standpoints)).argmax()
        display = Display(self.stock, self._things(bodies), self.stock.at_rest())
        return self._plain(display, sight.cameras[view], PORTRAIT, FINE_PENS)

    def true_size(self, bodies: Sequence[int]) -> Callable[[], Canvas] | None:
        """What draws hardware as it would lie on the paper, if this is hardware and would fit."""
        stock, own = self.stock, self.stock.hardware(bodies[0])
        assembly = stock.product.assembly
        if not (own and own.axis and own.role in _SIDE_ON | _FACE_ON):
            return None
        guessed = own.style == "t-nut" and bodies[0] >= len(assembly.parts)  # there are many shapes
        if assembly.unitless or assembly.planar or guessed:
            return None
        # By the shape's own axes, so that it looks the same whichever copy is drawn.
        rotation = stock.poses[bodies[0]].rotation
        u, v, w = frame_about((np.array(own.axis) @ rotation).round(6)) @ rotation.T
        camera = np.array([u, v, w] if own.role in _FACE_ON else [-w, v, u])
        display = Display(stock, [bodies], stock.at_rest())
        box = display.boxes(Projection(camera))[0]
        size = np.ptp(box, axis=0)[:2]
        if size[0] > LONGEST_TRUE or size[1] > WIDEST_TRUE:
            return None

        def draw() -> Canvas:
            canvas = Canvas(size + 2, self.density)
            projection = Projection(camera).zoomed(1.0, box.mean(axis=0), size / 2 + 1)
            render(canvas, display, projection, FINE_PENS)
            return canvas

        return draw

    def _plain(
        self,
        display: Display,
        camera: Floats,
        size: tuple[float, float],
        pens: Sequence[tuple[float, float]],
    ) -> Drawing:
        canvas = Canvas(size, self.density)
        render(canvas, display, self._fitted(display, camera, np.array(size), 0.5)[0], pens)
        return Drawing(canvas, display.things)

    def _fitted(
        self,
        display: Display,
        camera: Floats,
        size: Floats,
        margin: float,
        marks: Sequence[Floats] = (),
    ) -> tuple[Projection, Floats]:
        """The projection that fills the paper, and in it the box of each thing, then each mark."""
        first = Projection(camera)
        boxes = np.array([*display.boxes(first), *(around(first(mark)) for mark in marks)])
        whole = around(boxes)
        factor = float(((size - 2 * margin) / np.ptp(whole, axis=0)[:2].clip(1e-9)).min())
        if not self.stock.product.assembly.unitless:
            factor = min(factor, LARGEST_SCALE)
        middle = whole.mean(axis=0)
        return first.zoomed(factor, middle, size / 2), factor * (boxes - middle) + (*size / 2, 0.0)

    def _detail(
        self, shot: Shot, main: Projection, new: Sequence[Sequence[object]], boxes: Floats
    ) -> tuple[Floats, float] | None:
        pieces, explosion = shot.scene.pieces, shot.explosion
        ends = np.cumsum([len(own) for own in new])
        own = np.array([around(each) for each in np.split(boxes, ends)[:-1]])
        ways = np.array([piece.way for piece in pieces]) @ main.linear.T
        seats = own - (np.minimum(explosion.lengths, 1.5 * explosion.gaps)[:, None] * ways)[:, None]
        reaches = np.array([around(each) for each in np.concatenate([own, seats], axis=1)])
        every = range(len(pieces))
        lineup = lineup_of(self.stock, shot.scene, explosion, every, seats=True)
        areas = shot.sight.covers(lineup, shot.view)[0]
        apart, seated = np.split(areas[:, 1] / areas[:, 0].clip(1e-300), 2)
        return insets.detail(own, reaches, apart + seated / 2 + (ways[:, 2] > 0) / 2)

    def _things(self, bodies: Iterable[int]) -> list[tuple[int, ...]]:
        """The bodies of a part that was drawn in several are one thing."""
        things: dict[object, list[int]] = {}
        for body in bodies:
            source = self.stock.sources[body]
            unit = self.stock.product.unit_of.get(source) if isinstance(source, str) else None
            things.setdefault(unit.parts if unit else body, []).append(int(body))
        return [tuple(own) for own in things.values()]

    def _labels(
        self, items: Iterable[Item], things: Sequence[Sequence[int]], new: int
    ) -> dict[str, list[int]]:
        """Each item's things: its new ones, if it has any."""
        labels = {}
        for item in items:
            own = [n for n, thing in enumerate(things) if self.stock.is_of(thing[0], item)]
            labels[item.number] = [number for number in own if number < new] or own
        return labels
