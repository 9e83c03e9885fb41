"""Small products on which a planner is tempted to a false motion or a false claim."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from support.blocks import assembly, box, random_pose, rod, voxels
from support.hardware import hexagon, ring, threaded, torus
from support.products import casket
from support.replay import order, replay

import kumitate
from kumitate import Planner, check, plan
from kumitate.model.assembly import Annotation, Rules
from kumitate.planning.limits import Limits

CASES = Path(__file__).parent / "cases"


def test_a_face_seal_waits_for_its_screws_and_its_lid():
    route = plan(CASES / "face-seal.yaml", targets="O-ring")
    replay(route)
    assert order(route) == ["screw-1", "screw-2", "screw-3", "screw-4", "lid", "O-ring"]
    assert route.cheapest


def test_chain_links_that_are_drawn_into_each_other_stay_linked():
    found = plan(CASES / "chain-links.yaml")
    assert (found.steps, [len(group.parts) for group in found.locked]) == ((), [2])


def test_an_overlap_does_not_excuse_a_catch_far_from_it():
    found = plan(CASES / "far-catch.yaml")
    replay(found)
    (waiver,) = found.steps[0].waivers
    assert waiver.kind == "forced"
    assert 0.9 <= waiver.depth + found.tolerance < 1.05


def test_a_captive_disc_is_locked_in_its_drawing(tmp_path):
    found = plan(CASES / "captive-disc.yaml")
    assert (found.steps, found.locked[0].parts) == ((), ("plate", "disc"))
    assert kumitate.save(found, tmp_path, all_plans=True)


def test_the_net_has_a_nut_wait_for_what_stops_it_turning():
    planner = Planner(CASES / "blocked-nut.yaml")
    net = planner.net(planner.plan())
    (nut,) = (node for node in net if node.parts == ("nut",))
    assert [[net[way].parts for way in ways] for ways in nut.after] == [[("block",)]]
    assert check(planner.assembly, ["nut"]).blockers == ("block",)


@pytest.mark.parametrize("name", ["bar-in-chest", "far-catch", "face-seal", "slanted-channel"])
def test_check_accepts_the_order_that_plan_makes(name):
    found = plan(CASES / f"{name}.yaml")
    entries = [" + ".join(step.remove) for step in found.steps]
    assert entries
    assert check(CASES / f"{name}.yaml", entries).feasible


def test_a_slanted_channel_is_followed_leg_by_leg():
    found = plan(CASES / "slanted-channel.yaml")
    replay(found)
    shifts = np.array([move.translate for move in found.steps[0].moves])
    assert np.degrees(np.arctan2(shifts[:, 1], shifts[:, 0])) == pytest.approx(
        [0, 50, -20], abs=0.5
    )
    assert np.linalg.norm(shifts[:2], axis=1) == pytest.approx([40, 40], abs=0.3)


@pytest.mark.parametrize("seed", range(4))
def test_a_channel_that_bends_every_way_in_space_is_followed(seed):
    corners = np.array([(0, 0, 0), (30, 7, 4), (38, 33, 15), (75, 40, 45)], dtype=float)
    slider = box((-4, -4, -4), (4, 4, 4))
    block = box((-15, -15, -15), (60, 55, 40))
    for start, end in pairwise(corners):
        block -= (slider.translate(start) + slider.translate(end)).hull()
    pose = random_pose(np.random.default_rng(seed))
    found = plan(assembly({"block": block, "slider": slider}, pose))
    replay(found)
    legs, shifts = pose.turn(np.diff(corners, axis=0)), [m.translate for m in found.steps[0].moves]
    assert np.array(shifts[:2]) == pytest.approx(legs[:2], abs=0.3)
    assert len(shifts) == 3


def test_a_ring_is_not_stretched_where_it_has_no_room():
    shaft = rod(6, 0, 40) + rod(20, -10, 0) - ring(10, 13, 20, 22)
    solids = {"shaft": shaft, "ring": ring(10, 14, 20, 22), "sleeve": ring(14, 30, 0, 30)}
    route = plan(assembly(solids, declared={"ring": Annotation(flexible=True)}), targets="ring")
    assert order(route) == ["sleeve", "ring"]


def test_a_flexible_ring_does_not_tear_itself_off_a_closed_link():
    link = box((5, -1, -12), (35, 1, 12)) - box((7, -2, -10), (33, 2, 10))
    solids = {"link": link, "ring": torus(8, 1, 0)}
    assert plan(assembly(solids, declared={"ring": Annotation(flexible=True)})).locked


@pytest.mark.parametrize("seed", range(6))
def test_a_forced_depth_is_never_less_than_the_true_one(seed):
    """The lip is a small thing on a long slide, as a sampled depth would miss it."""
    random = np.random.default_rng(seed)
    lip, place, width = random.uniform(0.2, 0.8), random.uniform(2, 14), random.uniform(2.5, 4)
    channel = box((0, -10, -10), (300, 30, 30)) - box((-1, 0, 0), (290, 20, 20))
    channel += box((0, place, -1), (3, place + width, lip))
    solids = {"channel": channel, "bar": box((200, 0, 0), (290, 20, 20))}
    found = plan(assembly(solids, random_pose(random)))
    (waiver,) = found.steps[0].waivers
    assert lip <= waiver.depth + found.tolerance < lip + 0.1


def test_a_route_that_ran_out_of_time_is_not_called_cheapest(monkeypatch):
    planner, asked = Planner(casket()), iter(range(10**9))
    assert planner.route("pad").cheapest
    monkeypatch.setattr(Limits, "expired", property(lambda _: next(asked) > 8))
    route = planner.route("pad", time_limit=1)
    assert (route.cheapest, route.timed_out) == (False, True)


def test_a_stored_plan_is_planned_again_under_its_own_rules(tmp_path):
    solids = {name: voxels([(place, 0, 0)]) for place, name in enumerate("abcd")}
    rules = Rules(before=(("d", "a"),), together=(("b", "c"),), costs={"other": 2.0}, up=(0, 1, 0))
    product = assembly(solids, declared={"d": Annotation(cost=7.0)}, rules=rules)
    first = plan(
        replace(product, parts=(replace(product.parts[0], fixed=True), *product.parts[1:]))
    )
    kumitate.save(first, tmp_path)
    stored = kumitate.load(tmp_path / "plan.json")
    assert (stored.rules, stored.parts[0].fixed) == (rules, True)
    again = plan(stored)
    assert (order(again), again.cost, again.locked) == (order(first), first.cost, first.locked)


@pytest.mark.parametrize("seed", range(3))
def test_a_shaft_drawn_off_centre_in_its_bore_slides_out_unforced(seed):
    """Lines along its side graze it, and must not be taken for material outside the overlap."""
    solids = {"nut": ring(15, 30, 80, 120), "shaft": rod(7.5, 0, 220).translate((0.7, 0, 0))}
    (step,) = plan(assembly(solids, random_pose(np.random.default_rng(seed)))).steps
    assert not step.waivers


def test_a_screw_is_turned_out_through_a_skin_that_is_drawn_across_its_hole():
    screw = threaded(10, 1.5, -19.5, 13) + hexagon(16, 0, 6)
    cover = box((-20, -20, -8), (20, 20, 0)) - rod(5.5, -9, -0.4)
    body = box((-20, -20, -30), (20, 20, -8)) - threaded(10.1, 1.5, -19.5, 13) - rod(4, -25, 0)
    found = plan(assembly({"body": body, "cover": cover, "screw": screw}))
    replay(found)
    assert order(found) == ["screw", "cover"]
    turned, *_ = found.steps[0].moves
    assert 19.1 <= turned.translate[2] <= 21
    assert {waiver.kind for waiver in found.steps[0].waivers} == {"thread"}
