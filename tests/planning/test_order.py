"""Plans that a mechanic would follow."""

import numpy as np
import pytest
from support.blocks import assembly, box, random_pose, rod
from support.hardware import coil, hexagon, m6_nut, m6_screw, plate, threaded
from support.products import bolted, casket, rod_with_nuts
from support.replay import order, replay

from kumitate import Planner, plan
from kumitate.formats.results.plan_json import plan_text
from kumitate.model.assembly import Annotation, Rules
from kumitate.model.hardware import Tool
from kumitate.planning.constraints import stability
from kumitate.planning.sequencing import draft, sequence

SCREWS = [f"screw-{number}" for number in range(1, 5)]


@pytest.mark.parametrize("seed", [None, 3])
def test_the_screws_go_first_then_what_they_hold_and_the_base_stays(seed):
    found = plan(casket(pose=seed and random_pose(np.random.default_rng(seed))))
    replay(found, stops=6)
    assert order(found) == [*SCREWS, "lid", "pad", "core"]
    assert [step.cost for step in found.steps] == [2, 2, 2, 2, 1, 1, 1]
    assert {step.tool for step in found.steps[:4]} == {Tool("hex-key", 5)}
    assert found.linear and found.monotone and found.coherent


def test_a_screw_turns_anticlockwise_by_its_pitch_until_it_is_free():
    unscrew, _ = plan(casket()).steps[0].moves
    turn = np.array(unscrew.rotate.axis) * unscrew.rotate.degrees
    assert unscrew.translate == pytest.approx((0, 0, 10), abs=1.01)
    assert turn == pytest.approx((0, 0, 360 * unscrew.translate[2]))  # M6 has a pitch of 1


def test_no_bolt_is_pulled_through_its_nut():
    found = plan(bolted())
    assert order(found)[:2] == ["nut", "bolt"]
    assert [bool(step.moves[0].rotate) for step in found.steps] == [True, False, False]
    assert order(plan(bolted(), targets="bolt")) == ["nut", "bolt"]


def test_a_rod_loses_both_its_nuts_first():
    for found in (plan(rod_with_nuts()), plan(rod_with_nuts(), targets="rod")):
        assert (sorted(order(found)[:2]), order(found)[2:]) == (["nut-1", "nut-2"], ["rod"])


def test_a_nut_that_cannot_turn_in_its_pocket_has_its_screw_turned_instead():
    holder = plate(-10, 5, 6.6) - hexagon(10.2, -11, -4)
    found = plan(assembly({"holder": holder, "screw": m6_screw(5, 14), "nut": m6_nut(-9)}))
    replay(found)
    assert order(found) == ["screw", "nut"]
    assert found.hardware["nut"].captive


@pytest.mark.parametrize("left_handed", [False, True])
def test_modelled_threads_are_unscrewed_in_their_own_sense(left_handed):
    stud = threaded(10, 1.5, 0, 14, left_handed)
    nut = hexagon(16, 6, 14) - threaded(10.2, 1.5, 0, 14, left_handed)
    found = plan(assembly({"bolt": stud + hexagon(16, -6, 0), "nut": nut}))
    (step,) = found.steps
    turn, shift = step.moves[0].rotate, step.moves[0].translate
    assert np.dot(turn.axis, shift) * np.sign(turn.degrees) * (-1 if left_handed else 1) > 0
    assert np.linalg.norm(shift) / abs(turn.degrees) * 360 == pytest.approx(1.5, rel=0.02)
    assert all(waiver.kind == "thread" and waiver.depth < 1.5 for waiver in step.waivers)


def chimney(height):
    """Clear of the head of the screw at the origin, but too narrow for a driver's handle."""
    return rod(9, 4, height) - rod(6, 3, height + 1)


def test_lack_of_room_for_the_tool_changes_the_order_or_gives_a_warning():
    solids = {"base": plate(-60, 0, 5), "lid": plate(0, 4, 6.6), "screw": m6_screw(4, 14)}
    loose = plan(
        assembly({**solids, "chimney": chimney(130)}, declared={"chimney": Annotation("part")})
    )
    assert order(loose)[:2] == ["chimney", "screw"]
    assert not any(step.cautions for step in loose.steps)
    fixed = plan(assembly({**solids, "lid": solids["lid"] + chimney(130)}))
    assert [notice.kind for notice in fixed.steps[0].cautions] == ["tool-access"]


@pytest.mark.parametrize("large", [False, True])
def test_a_subassembly_of_the_cad_tree_leaves_whole(large, monkeypatch):
    for limit in ("order.LARGE", "sequence.SEARCHED") * large:
        monkeypatch.setattr(f"kumitate.planning.sequencing.{limit}", 2)
    solids = {
        "bed": box((0, 0, 0), (90, 90, 20)),
        "tray": box((10, 10, 20), (40, 40, 25)) - box((15, 15, 22), (35, 35, 26)),
        "cup": box((15, 15, 22), (35, 35, 35)),
    }
    assert order(plan(assembly(solids))) == ["cup", "tray"]
    paths = dict.fromkeys(("tray", "cup"), ("unit",))
    assert order(plan(assembly(solids, paths=paths))) == ["tray cup", "cup"]


def test_a_tall_pile_is_cut_in_halves_so_that_its_plan_stays_small(monkeypatch):
    monkeypatch.setattr(draft, "PILE", 4)
    monkeypatch.setattr(sequence, "EFFORT", 0)
    discs = {
        f"disc-{n}": rod(9, 2 * n, 2 * n + 2, sides=8) - rod(3, -1, 40, sides=8) for n in range(16)
    }
    found = plan(assembly({"post": rod(3, 0, 40, sides=8) + rod(30, -9, 0, sides=8), **discs}))
    replay(found, stops=2)
    assert len(found.steps[0].remove) == 9
    assert sum(len(step.rest) for step in found.steps) < sum(range(17)) / 2


def test_what_drops_is_still_found_by_the_shortcuts_for_large_assemblies(monkeypatch):
    monkeypatch.setattr(sequence, "EFFORT", 0)
    expected = [(step.hold, step.up) for step in plan(bolted()).steps]
    monkeypatch.setattr(stability, "LARGE", 0)
    assert [(step.hold, step.up) for step in plan(bolted()).steps] == expected
    assert any(hold for hold, _ in expected)


def test_before_and_together_rules_are_kept():
    found = plan(casket(rules=Rules(before=(("screw-4", "screw-1"),), together=(("pad", "core"),))))
    assert order(found).index("screw-4") < order(found).index("screw-1")
    assert [(group.parts, group.cause) for group in found.locked] == [(("pad", "core"), "rule")]


def test_a_spring_between_two_parts_gets_a_caution():
    spring = coil(5, 1, 3, 5)
    low, high = spring.bounding_box()[2::3]
    cup = rod(10, low - 5, high) - rod(6, low, high + 1)
    found = plan(assembly({"cup": cup, "spring": spring, "lid": rod(10, high, high + 2)}))
    assert [notice.kind for notice in found.steps[0].cautions] == ["spring"]


def test_the_work_is_turned_over_for_a_part_underneath():
    solids = {
        "frame": box((0, 0, 0), (50, 50, 30)) - rod(5, -1, 20, (25, 25)),
        "plug": rod(5, -3, 20, (25, 25)),
    }
    assert plan(assembly(solids)).steps[0].up == (0, 0, -1)


def test_the_same_input_gives_the_same_plan():
    assert plan_text(plan(casket())) == plan_text(Planner(casket()).plan())
