"""What is on the paper."""

import io
from itertools import combinations

import numpy as np
import pytest
from manifold3d import Manifold
from PIL import Image
from support.blocks import assembly, box, rod
from support.hardware import m6_nut, m6_screw, plate
from support.scenes import DENSITY, UP, drawn, instruction, items, shots_of, taken

from kumitate.guide.pictures.canvas import Canvas
from kumitate.guide.pictures.illustrator import STEP, Illustrator
from kumitate.guide.pictures.landings import landings
from kumitate.guide.pictures.render import Display, Projection, render
from kumitate.guide.pictures.sight import Standpoint
from kumitate.guide.pictures.stock import Stock
from kumitate.model.hardware import Hardware
from kumitate.model.product import Product
from kumitate.model.shape import Mesh

BASE = box((0, 0, 0), (100, 80, 10))
CAMERA = Standpoint(38, 32).camera(UP, (0.0, -1.0, 0.0))
DARK = 110
CROSSING = 0.1  # the share of a line that others may cross


def rendered(*solids, ghosts=()):
    stock = Stock(Product(assembly({f"p{n}": solid for n, solid in enumerate(solids)})))
    canvas, projection = Canvas((100, 100), 10.0), Projection(CAMERA, 1.0, (50.0, 50.0, 0.0))
    things = [[n] for n in range(len(solids))]
    render(canvas, Display(stock, things, stock.at_rest(), 0, ghosts), projection)
    return canvas, projection


def inked(canvas, projection, start, end, tone=DARK):
    """The share of the middle of a line in the world that is drawn."""
    spots = np.rint(projection(np.linspace(start, end, 40)[8:-8]) * canvas.density).astype(int)
    near = [canvas.tones[y - 1 : y + 2, x - 1 : x + 2].min() for x, y, _ in spots]
    return np.mean(np.array(near) < tone)


def edges(side):
    corners = [
        np.array((x, y, z)) for x in (-side, side) for y in (-side, side) for z in (-side, side)
    ]
    return [(a, b) for a, b in combinations(corners, 2) if np.count_nonzero(a - b) == 1]


def test_a_cube_has_nine_edges_and_no_diagonals():
    canvas, projection = rendered(Manifold.cube((40, 40, 40), True))
    farthest = -20 * np.sign(CAMERA[2])
    for a, b in edges(20):
        hidden = (a == farthest).all() or (b == farthest).all()
        assert inked(canvas, projection, a, b) == pytest.approx(0 if hidden else 1, abs=CROSSING)
    for diagonal in ([(-20, -20, 20), (20, 20, 20)], [(20, -20, 20), (-20, 20, 20)]):
        assert inked(canvas, projection, *diagonal, tone=200) == 0


def test_a_ball_is_one_circle_however_many_facets_it_has():
    canvas, _ = rendered(Manifold.sphere(30, 96))
    radii = np.linalg.norm(np.argwhere(canvas.tones < 170) / canvas.density - 50, axis=1)
    assert len(radii) > 2 * np.pi * 30 * canvas.density
    assert np.abs(radii - 30).max() < 0.3


def test_a_step_between_parallel_faces_and_the_meeting_of_two_parts_are_drawn():
    boss = box((-10, -10, -1), (10, 10, 8))
    for solids in (
        [box((-30, -30, -9), (30, 30, 0)) + boss],
        [box((-30, -30, -9), (30, 30, 0)), boss],
    ):
        canvas, projection = rendered(*solids)
        assert inked(canvas, projection, (-10, 10, 8), (10, 10, 8)) == 1
        assert inked(canvas, projection, (-10, -10, 0), (10, -10, 0)) == 1


def test_an_open_sheet_is_drawn_from_either_side():
    corners = np.array([(-20, -20, 0), (20, -20, 0), (0, 20, 0)], float)
    for order in ([0, 1, 2], [0, 2, 1]):
        canvas, _ = rendered(Mesh(corners, np.array([order])))
        area = (canvas.things == 0).sum() / canvas.density**2
        assert area == pytest.approx(40 * 40 / 2 * CAMERA[2, 2], rel=0.01)


def test_a_ghost_hides_nothing():
    canvas, projection = rendered(*(Manifold.cube((s, s, s), True) for s in (10, 50)), ghosts={1})
    assert inked(canvas, projection, (-5, -5, 5), (5, -5, 5)) == 1
    outer = [inked(canvas, projection, (-25, -25, 25), (25, -25, 25), tone) for tone in (DARK, 240)]
    assert outer == pytest.approx([0, 1], abs=CROSSING)


def test_new_parts_stand_out_in_grey_too():
    (shot,) = shots_of({"base": BASE, "lid": rod(30, 10, 30, (50, 40))}, instruction(taken("lid")))
    image = Image.open(io.BytesIO(drawn(shot).canvas.png()[0]))
    colours, grey = np.array(image.convert("RGB"), int), np.array(image.convert("L"))
    new = colours[..., 0] > colours[..., 2] + 100
    old = ~new & (grey > 190) & (grey < 255)
    assert min(new.mean(), old.mean()) > 0.1
    assert np.percentile(grey[new], 95) + 15 < np.percentile(grey[old], 5)


@pytest.mark.parametrize("count", [3, 30])
def test_every_item_gets_a_balloon_and_none_overlap(count):
    pegs = {f"peg{n}": rod(2, 10, 14, (35 + 6 * (n % 6), 30 + 6 * (n // 6))) for n in range(count)}
    (shot,) = shots_of({"base": BASE, **pegs}, instruction(*map(taken, pegs)))
    balloons = drawn(shot, items(*pegs)).balloons
    assert len(balloons) == count
    for one, other in combinations(balloons.values(), 2):
        assert (one[1] < other[0]).any() or (other[1] < one[0]).any()
    assert all(box.min() > 0 and (box[1] < STEP).all() for box in balloons.values())


@pytest.mark.parametrize(("side", "small"), [(60, False), (900, True), (9000, True)])
def test_small_work_gets_an_inset_that_covers_none_of_the_rest(side, small):
    solids = {"base": box((0, 0, -side / 2), (side, side, 0)), "peg": rod(3, 0, 9, (20, 20))}
    (shot,) = shots_of(solids, instruction(taken("peg")))
    drawing = drawn(shot, items("peg"))
    canvas = drawing.canvas
    assert (drawing.inset is not None) == small
    assert canvas.accent.sum() / DENSITY**2 > 30
    for edge in (canvas.tones[0], canvas.tones[-1], canvas.tones[:, 0], canvas.tones[:, -1]):
        assert edge.min() == 255
    if small:
        spots = np.argwhere(canvas.things >= 0)[:, ::-1] / DENSITY
        distances = np.linalg.norm(spots - drawing.inset.centre, axis=1)
        assert not ((distances > 23.5) & (distances < 25)).any()


def test_the_arrow_points_in_for_assembly_and_out_for_disassembly():
    solids = {"base": box((-30, -30, -5), (30, 30, 0)), "peg": rod(12, 0, 10)}
    (shot,) = shots_of(solids, instruction(taken("peg")))
    on, off = (drawn(shot, assembling=sense).canvas.tones < DARK for sense in (True, False))
    # Where the two differ, each has the wide end of its arrowhead.
    rows = [np.argwhere(one & ~other)[:, 0].mean() for one, other in ((on, off), (off, on))]
    assert rows[0] < rows[1]


def test_guides_end_where_a_part_lands_and_not_in_the_air():
    solids = {"base": box((0, 0, -30), (20, 30, 0)), "shelf": box((0, 0, 0), (100, 30, 5))}
    (shot,) = shots_of(solids, instruction(taken("shelf")))
    points = landings(shot.sight.stock, shot.scene.pieces[0], shot.scene.still, 5.0)
    corners = [(0, 0, 0), (0, 30, 0), (20, 0, 0), (20, 30, 0)]
    assert np.linalg.norm(points[:, None] - corners, axis=2).min(axis=0).max() < 2


def test_hardware_is_drawn_at_true_size():
    solids = {"base": plate(-9, 0, 6.6), "screw": m6_screw(0, 25), "nut": m6_nut(-14)}
    kinds = {name: Hardware(name, (0.0, 0.0, 0.0), UP) for name in ("screw", "nut")}
    illustrator = Illustrator(Stock(Product(assembly(solids), kinds)), 12.0)
    assert illustrator.true_size([0]) is None
    for body, name, axes in ((1, "screw", [2, 0]), (2, "nut", [0, 1])):
        sides = np.ptp(np.reshape(solids[name].bounding_box(), (2, 3)), axis=0)[axes]
        size = illustrator.true_size([body])().png(margin=0)[1]
        assert sorted(size) == pytest.approx(sorted(sides), abs=0.35)
