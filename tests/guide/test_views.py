"""Where pieces are drawn, and from where they are seen."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from manifold3d import Manifold
from support.blocks import box, rod
from support.guides import drill_plan, instructions, stack_plan
from support.hardware import m6_nut, m6_screw, plate, ring
from support.pixels import new_area, share_of_best
from support.scenes import BACK, DOWN, UP, instruction, shots_of, taken

from kumitate.api.guiding import recognised
from kumitate.guide.pictures.illustrator import Illustrator
from kumitate.guide.pictures.scenes import scenes_of
from kumitate.guide.pictures.stock import Stock
from kumitate.guide.pictures.views import Viewfinder, lineup_of
from kumitate.model.hardware import Hardware, Undrawn
from kumitate.model.plan import Move, Step
from kumitate.model.product import Host

BASE = box((0, 0, 0), (100, 80, 40))


def apart(shot, solids):
    """The solids where the picture has them."""
    shifts = shot.explosion.shifts
    return {name: solid.translate(shifts[n]) for n, (name, solid) in enumerate(solids.items())}


def test_measured_areas_are_a_boxs_in_closed_form():
    (shot,) = shots_of(
        {"base": BASE, "lid": box((0, 0, 40), (30, 20, 50))}, instruction(taken("lid"))
    )
    areas = shot.sight.areas(lineup_of(shot.sight.stock, shot.scene, shot.explosion, [0]))
    expected = np.abs(shot.sight.cameras[:, 2]) @ (20 * 10, 30 * 10, 30 * 20)
    assert areas[:, 0, 0] == pytest.approx(expected, rel=0.08)
    assert new_area(shot, shot.camera) == pytest.approx(expected[shot.view], rel=0.01)


def test_what_is_measured_as_seen_is_what_a_fine_picture_shows():
    solids = {"base": BASE + box((60, 0, 0), (100, 80, 90)), "pad": box((30, 30, 40), (55, 60, 50))}
    (shot,) = shots_of(solids, instruction(taken("pad")))
    areas = shot.sight.areas(lineup_of(shot.sight.stock, shot.scene, shot.explosion, [0]))[:, 0]
    counted = np.array([new_area(shot, camera) for camera in shot.sight.cameras])
    assert counted.min() < 0.3 * counted.max()
    assert np.abs(areas[:, 1] - counted).max() < 0.15 * counted.max()


@pytest.mark.parametrize(
    "way", [UP, DOWN, BACK, (0.0, -1.0, 0.0), (1.0, 0.0, 0.0), (-1.0, 0.0, 0.0)]
)
def test_a_plug_is_seen_from_the_side_that_it_goes_in(way):
    plug = Manifold.cube((10, 10, 10), True).translate(45 * np.array(way))
    solids = {"base": Manifold.cube((100, 100, 100), True) - plug, "plug": plug}
    (shot,) = shots_of(solids, instruction(taken("plug", way)))
    assert shot.camera[2] @ way > 0.3
    assert shot.camera[2] @ BACK < 0 or way == BACK
    assert not shot.ghosts()


def test_the_view_stays_until_it_must_change():
    solids = {
        "base": BASE,
        "rear": box((40, 80, 10), (50, 85, 20)),
        "top": box((40, 30, 40), (50, 40, 45)),
        "foot": box((40, 30, -5), (50, 40, 0)),
    }
    steps = taken("foot", DOWN), taken("top"), taken("rear", BACK)
    foot, top, rear = shots_of(solids, *map(instruction, steps))
    assert abs(rear.standpoint.round) > 90
    assert (top.standpoint == rear.standpoint, foot.standpoint.above < 0) == (True, True)


def test_what_hides_a_part_from_every_side_becomes_a_ghost():
    chest = box((-60, -60, -60), (60, 60, 60)) - box((-55, -55, -55), (55, 55, 55))
    solids = {"base": rod(3, -55, 0), "chest": chest - rod(6, 50, 61), "bead": rod(2, 0, 4)}
    solids["cage"] = chest.scale((1.5, 1.5, 6)) - rod(30, 0, 400)
    (shot,) = shots_of(solids, instruction(taken("bead")))
    assert 3 in shot.ghosts()
    assert new_area(shot, shot.camera) == 0 < new_area(shot, shot.camera, shot.ghosts())


def test_an_operation_is_drawn_apart_in_its_order_with_nothing_touching():
    solids = {
        "base": plate(-10, 0, 6.6),
        "bracket": plate(0, 5, 6.6),
        "washer": ring(6.4, 12, 5, 6.5),
        "screw": m6_screw(6.5, 25),
        "nut": m6_nut(-15),
    }
    steps = taken("nut", DOWN), taken("screw"), taken("washer"), taken("bracket")
    (shot,) = shots_of(solids, instruction(*steps))
    moved = apart(shot, solids)
    for one, other in combinations(moved.values(), 2):
        assert one.min_gap(other, 5) > 1
    heights = {name: solid.bounding_box()[2::3] for name, solid in moved.items()}
    order = ["nut", "base", "bracket", "washer", "screw"]
    assert (np.diff([end for name in order for end in heights[name]]) > 0).all()
    assert not shot.explosion.shifts[:, :2].any()


def test_a_gear_comes_right_off_its_shaft_and_a_pad_right_out_of_its_well():
    well = BASE - box((10, 10, 5), (30, 30, 41))
    solids = {
        "base": well + rod(3, 40, 120, (70, 40)),
        "gear": ring(6, 30, 40, 45).translate((70, 40, 0)),
        "pad": box((10, 10, 5), (30, 30, 8)),
    }
    (shot,) = shots_of(solids, instruction(taken("gear"), taken("pad")))
    gear, pad = (apart(shot, solids)[name].bounding_box()[2] for name in ("gear", "pad"))
    assert 40 < pad < 120 < gear


def test_a_screw_stays_in_line_with_its_hole_in_a_part_that_slides_in_sideways():
    solids = {"base": plate(-10, 0, 5), "bracket": plate(0, 5, 6.6), "screw": m6_screw(5, 12)}
    said = instruction(taken("screw"), taken("bracket", BACK))
    (shot,) = shots_of(solids, said, hosts={"screw": (Host("bracket", True),)})
    _, bracket, screw = shot.explosion.shifts
    assert bracket[1] > 0
    assert screw[:2] == pytest.approx(bracket[:2])


def test_a_puzzles_parts_are_drawn_where_earlier_steps_left_them():
    solids = {
        "base": BASE,
        "bolt": box((0, 0, 40), (9, 9, 49)),
        "key": box((50, 0, 40), (59, 9, 49)),
    }
    first = taken("key", UP, Move(("bolt",), (7.0, 0.0, 0.0)))
    _, later = shots_of(solids, instruction(first), instruction(taken("bolt")))
    (body,) = later.scene.pieces[0].bodies
    assert later.sight.stock.boxes[body, :, 0] == pytest.approx((7, 16))


@pytest.mark.parametrize(("mover", "shift"), [("key", 7.0), ("base", -7.0)])
def test_a_trail_ends_in_the_seat_whichever_half_makes_the_first_move(mover, shift):
    solids = {"base": BASE, "key": box((50, 0, 40), (60, 10, 50))}
    (shot,) = shots_of(solids, instruction(taken("key", UP, Move((mover,), (shift, 0.0, 0.0)))))
    corner = shot.sight.stock.boxes[shot.scene.still[0], 0]
    assert shot.scene.pieces[0].trail - corner == pytest.approx(
        np.array([(55, 5, 45), (62, 5, 45)])
    )


def test_undrawn_screws_have_their_standard_size_and_stay_in_once_fitted():
    screw = Hardware("screw", (20.0, 20.0, 49.0), UP, "M4", 12.0, head="socket")
    solids = {
        "base": BASE,
        "lid": box((0, 0, 40), (99, 80, 45)),
        "cap": box((0, 0, 45), (9, 9, 49)),
    }
    screwing = instruction(parts=("base", "lid"), undrawn=(Undrawn((screw,), ("lid", "base")),))
    said = instruction(taken("cap")), screwing, instruction(taken("lid")), instruction()
    capped, screwed, lidded, nothing = shots_of(solids, *said)
    (body,) = screwed.scene.pieces[0].bodies
    # ISO 4762: the head of an M4 is 7 across and 4 high.
    expected = [(16.5, 16.5, 33), (23.5, 23.5, 49)]
    assert screwed.sight.stock.boxes[body] == pytest.approx(np.array(expected))
    assert 33 + screwed.explosion.shifts[body, 2] > 45
    assert (body in capped.scene.still, body in lidded.scene.bodies, nothing) == (True, False, None)


def test_a_t_nut_is_drawn_over_its_slot_and_nuts_across_a_frame_stay_on_their_own_sides():
    posts = box((0, 0, 0), (9, 20, 20)) + box((200, 0, 0), (209, 20, 20))
    nuts = [
        Hardware("nut", (4.0, 10.0, 15.0), DOWN, "M3", style="t-nut"),
        Hardware("nut", (11.0, 10.0, 5.0), (1.0, 0.0, 0.0), "M3"),
        Hardware("nut", (198.0, 10.0, 5.0), (-1.0, 0.0, 0.0), "M3"),
    ]
    undrawn = tuple(Undrawn((nut,), ("base",), "bolted", "base") for nut in nuts)
    (shot,) = shots_of({"base": posts}, instruction(parts=("base",), undrawn=undrawn))
    slotted, left, right = shot.explosion.shifts[[own.bodies[0] for own in shot.scene.pieces]]
    assert slotted[2] > 5
    assert 0 < left[0] < 30 > -right[0] > 0


def test_a_part_that_came_off_with_no_known_motion_still_has_a_view():
    step = Step(("lid",), ("base",), (Move(("lid",)),))
    (shot,) = shots_of({"base": BASE, "lid": box((0, 0, 40), (9, 9, 49))}, instruction(step))
    assert shot.explosion.shifts[1, 2] > 0


def test_the_drills_scenes_are_the_plans_and_show_half_of_the_best_view():
    plan = drill_plan().without_spares()
    finder, said = Viewfinder(plan.product), instructions(plan)
    steps, shares = {step.id: step for step in plan.steps}, []
    for instruction_, shot in zip(said, finder.shots(said), strict=True):
        if instruction_.view.steps:
            first = steps[instruction_.view.steps[0].id]
            sources = {finder.stock.sources[body] for body in shot.scene.bodies}
            assert {own for own in sources if isinstance(own, str)} == {*first.remove, *first.rest}
        shares.append(share_of_best(Illustrator(finder.stock, 1.0).refined(shot)))
    assert np.mean(np.array(shares) >= 0.5) >= 0.95


def test_a_piece_that_an_earlier_step_has_shifted_starts_from_there():
    plan = stack_plan(["key", "bolt", "base"])
    aside, up = (30.0, 0.0, 0.0), (0.0, 0.0, 20.0)
    steps = (
        Step(("p0",), ("p2", "p1"), (Move(("p2",), (-30.0, 0.0, 0.0)), Move(("p0",), up))),
        Step(("p1",), ("p2",), (Move(("p1",), aside), Move(("p1",), up))),
    )
    plan = recognised(replace(plan, steps=steps))
    _, second = scenes_of(Stock(plan.product), instructions(plan))
    start, end = second.pieces[0].trail
    assert np.subtract(end, start) == pytest.approx(aside)
    assert plan.assembly.parts[2].bounds.mean(axis=0)[0] == pytest.approx(start[0] - 30)
