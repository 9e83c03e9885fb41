"""Joints found in bare solids, which are built so that the right ones are known."""

import numpy as np
import pytest
from support.blocks import box, random_pose, rod
from support.hardware import m6_nut, m6_screw
from support.robots import (
    CASE_HOLES,
    HORN_HOLES,
    bearing,
    found,
    hinge_with_stop,
    holes,
    joints_of,
    lever,
    links_of,
    pegged,
    servo,
    servo_arm,
    servo_base,
)

import kumitate
from kumitate.model.assembly import Annotation


def on_line(joint, point, axis=(0, 0, 1)):
    across = np.cross([joint.frame.rotation[:, 2], joint.frame.position - point], axis)
    return np.abs(across).max() < 1e-3


@pytest.mark.parametrize("names", [("servo 1", "servo 2"), ("XL330 a", "XL330 b"), ("a", "b")])
@pytest.mark.parametrize("seed", [None, 1])
def test_servo_in_one_solid_is_a_joint_on_its_horn_and_never_a_link(names, seed):
    pose = random_pose(np.random.default_rng(seed)) if seed else None
    arm = found(servo_arm(names), pose=pose)
    assert links_of(arm) == sorted(
        [sorted(["base", names[0]]), sorted(["upper", names[1]]), ["fore"]]
    )
    assert joints_of(arm) == {("base", "upper"): "revolute", ("upper", "fore"): "revolute"}
    place = arm.assembly.parts[0].pose
    for joint, x in zip(arm.joints, (0, 100), strict=True):
        assert on_line(joint, place.place((x, 0, 0)), place.rotation[:, 2])
        assert joint.driven
        assert joint.evidence.confidence == ("medium" if names[0] == "a" else "high")


def test_servo_that_carries_nothing_makes_no_joint_and_is_named():
    still = found({"base": servo_base(), "servo": servo()})
    assert not still.joints
    assert [own.parts for own in still.assembly.notices if own.kind == "idle-motor"] == [("servo",)]


def test_fork_on_horn_and_idler_is_one_joint_though_it_rubs_on_the_case():
    motor = servo() + rod(8, -27, -23) - holes(HORN_HOLES, -28, -24.5, 0.8)
    fork = (
        box((-9, -9, -30), (50, 9, 6))
        - box((-10, -10, -27), (30, 10, 3))
        - holes(HORN_HOLES, -31, 7)
    )
    holder = box((-80, -14, -20), (-15, 14, -4)) - box((-26, -10, -21), (0, 10, -3))
    arm = found({"base": holder, "servo": motor, "fork": fork})
    assert joints_of(arm) == {("base", "fork"): "revolute"}


def splined():
    return box((-26, -10, -24), (10, 10, 0)) + rod(3, -1, 4) - holes(CASE_HOLES, -25, -18, 0.8)


@pytest.mark.parametrize("horn", ["left out", "on the spline", "on a plain case"])
def test_servo_turns_its_arm_however_its_horn_is_drawn(horn):
    solids = {
        "base": servo_base(),
        "base servo": splined(),
        "arm": box((-9, -9, 7), (70, 9, 11)) - holes(HORN_HOLES, 6, 12),
    }
    if horn != "left out":
        solids["horn"] = rod(9, 0, 7) - rod(3, -1, 4)
    if horn == "on a plain case":
        solids["base servo"] -= rod(4, 0, 5)
    assert joints_of(found(solids)) == {("base", "arm"): "revolute"}


def test_one_hole_at_the_end_of_a_square_bar_is_a_doubtful_pivot():
    bar = box((-8, -8, 0), (90, 8, 5)) - rod(3, -1, 6)
    (joint,) = found(
        {"base": box((-40, -30, -10), (100, 30, 0)) - rod(3, -11, 1), "bar": bar}
    ).joints
    assert (joint.kind, joint.evidence.confidence) == ("revolute", "low")


def test_stepper_is_known_by_its_frame_and_turns_what_is_on_its_shaft():
    corners = [(x, y) for x in (-15.5, 15.5) for y in (-15.5, 15.5)]
    motor = box((-21.15, -21.15, -40), (21.15, 21.15, 0)) + rod(11, -1, 2) + rod(2.5, 0, 24)
    solids = {
        "plate": box((-80, -40, 0), (40, 40, 4)) - rod(11.2, -1, 5) - holes(corners, -1, 5, 1.7),
        "item": motor - holes(corners, -5, 1, 1.25),
        "crank": lever(50, 12, 20, hole=2.5),
    }
    assert joints_of(found(solids)) == {("plate", "crank"): "revolute"}


def test_bearing_round_a_motors_shaft_is_part_of_the_motors_joint():
    solids = {
        "housing": box((-80, -40, 0), (40, 40, 20)) - rod(6, -1, 21) - rod(11, 13, 21),
        "motor": rod(20, -50, 0) + rod(4, -1, 40),
        "bearing": bearing(13),
        "crank": lever(50, 30, 38, hole=4),
    }
    assert links_of(found(solids)) == [["bearing", "housing", "motor"], ["crank"]]


def test_two_bearings_on_one_axis_are_one_joint_and_hubs_turn_with_the_shaft():
    solids = {
        "housing": box((-60, -30, 0), (30, 30, 30))
        - rod(6, -1, 31)
        - rod(11, -1, 7)
        - rod(11, 23, 31),
        "lower": bearing(0),
        "upper": bearing(23),
        "shaft": rod(4, -12, 42),
        "arm": lever(70, 33, 41, hole=4),
        "tail": lever(40, -11, -3, hole=4),
    }
    spindle = found(solids)
    assert links_of(spindle) == [["arm", "shaft", "tail"], ["housing", "lower", "upper"]]
    (joint,) = spindle.joints
    assert on_line(joint, (0, 0, 0))
    assert "bearing" in joint.evidence.reason


@pytest.mark.parametrize("drawn", [True, False])
def test_one_bolt_through_a_rounded_end_is_a_pivot_and_two_hold_fast(drawn):
    def linkage(places):
        solids = {
            "base": box((-40, -30, -10), (100, 30, 0)) - holes(places, -11, 1, 3.2),
            "arm": lever(60, 0, 6, 3.2),
        }
        for number, at in enumerate(places * drawn):
            solids[f"screw {number}"] = m6_screw(6, 25).translate((*at, 0))
            solids[f"nut {number}"] = m6_nut(-15.2).translate((*at, 0))
        return joints_of(found(solids))

    assert linkage([(0, 0)]) == {("base", "arm"): "revolute"}
    assert linkage([(0, 0), (60, 0)]) == {}


def test_pin_through_a_fork_is_one_joint_and_no_link():
    fork = box((-60, -10, -6), (10, 10, 12)) - box((-12, -11, 0), (11, 11, 6)) - rod(3, -7, 13)
    hinge = found({"base": fork, "pin": rod(3, -6, 12), "arm": lever(50, 0, 6)})
    assert joints_of(hinge) == {("base", "arm"): "revolute"}


@pytest.mark.parametrize(
    "others",
    [
        {"block": box((30, 10, 0), (60, 30, 10))},
        {"bar": lever(60, 0, 6)},
        {
            "key": box((-8, -8, 0), (40, 8, 6)) - rod(3, -1, 7),
            "wall": box((10, -20, 0), (40, 20, 9)) - box((9, -8, -1), (41, 8, 6)),
        },
        {"floating": box((30, 10, 3), (60, 30, 10))},
    ],
    ids=["faces that touch", "two pegs", "a peg that cannot turn", "a gap"],
)
def test_what_cannot_move_or_has_no_reason_to_is_one_link(others):
    base = pegged([(0, 0), (60, 0)] if "bar" in others else [(0, 0)]) + others.get(
        "wall", box((0, 0, -5), (1, 1, -4))
    )
    assert len(found({"base": base, **{k: v for k, v in others.items() if k != "wall"}}).links) == 1


def test_four_pivots_make_a_loop_with_one_freedom_and_three_a_frame():
    solids = {
        "base": pegged([(0, 0), (70, 0)], top=5),
        "crank": (lever(40, 0, 5) + rod(3, 0, 10, (40, 0))).rotate((0, 0, 90)),
        "rocker": (lever(40, 0, 5) + rod(3, 0, 10, (40, 0)))
        .rotate((0, 0, 90))
        .translate((70, 0, 0)),
        "coupler": lever(70, 5, 10).translate((0, 40, 0)),
    }
    linkage = found(solids)
    assert (len(linkage.joints), len(linkage.loops), linkage.mobility) == (4, 1, 1)
    stay = lever(np.hypot(70, 40), 5, 10).rotate((0, 0, -np.degrees(np.arctan2(40, 70))))
    truss = {
        "base": pegged([(0, 0), (70, 0)], top=5) + rod(3, 0, 10, (70, 0)),
        "crank": solids["crank"],
        "stay": stay.translate((0, 40, 0)),
    }
    assert not found(truss).joints


def sleeve(start, end):
    return box((start, -16, -16), (end, 16, 16)) - box(
        (start - 1, -10.2, -10.2), (end + 1, 10.2, 10.2)
    )


def test_short_carriage_slides_between_the_blocks_that_hold_its_rail():
    rail = box((0, -10, -10), (300, 10, 10))
    solids = {
        "rail": rail,
        "left": sleeve(-5, 20),
        "right": sleeve(280, 300),
        "car": sleeve(100, 140),
    }
    slide = found(solids)
    assert joints_of(slide) == {("rail", "car"): "prismatic"}
    assert (slide.axes[0].motion.axis, slide.axes[0].limits) == (
        (1, 0, 0),
        pytest.approx((-80, 140)),
    )


def test_slide_at_its_end_stop_is_told_from_one_that_is_held_both_ways():
    def slide(*stops):
        rail = sum(
            (box((x, -16, -16), (x + 20, 16, 16)) for x in stops), box((0, -10, -10), (300, 10, 10))
        )
        return found({"rail": rail, "car": sleeve(20, 60)})

    (joint,) = slide(0).joints
    assert joint.axes[0].limits == pytest.approx((0, 240))
    assert "end stop" in joint.evidence.reason
    assert not slide(0, 60).joints


def test_carriage_on_two_round_rods_has_one_slide():
    rods = [(0, 0), (40, 0)]

    def block(bottom, top):
        return box((-15, -15, bottom), (55, 15, top)) - holes(rods, bottom - 1, top + 1, 4)

    solids = {"base": block(0, 15), "top": block(285, 300), "car": block(100, 130)}
    lift = found(solids | {f"rod {n}": rod(4, 0, 300, at, 24) for n, at in enumerate(rods)})
    assert links_of(lift) == [["base", "rod 0", "rod 1", "top"], ["car"]]
    assert (lift.joints[0].kind, lift.axes[0].limits) == ("prismatic", pytest.approx((-85, 155)))


def test_linear_bearing_slides_on_its_rod():
    solids = {
        "base": box((-15, -15, 0), (55, 15, 15)) - rod(4, -1, 16),
        "rod": rod(4, 0, 300),
        "LM8UU": rod(7.5, 100, 124) - rod(4, 99, 125),
        "car": box((-12, -12, 100), (40, 12, 124)) - rod(7.5, 99, 125),
    }
    assert links_of(lift := found(solids)) == [["LM8UU", "car"], ["base", "rod"]]
    assert lift.joints[0].kind == "prismatic"


@pytest.mark.parametrize("screwed", [True, False])
def test_split_collar_slides_on_a_rod_unless_a_screw_pinches_it(screwed):
    collar = box((-12, -10, 100), (24, 10, 120)) - rod(6, 99, 121) - box((0, -1, 99), (25, 1, 121))
    solids = {"base": box((-40, -40, -10), (40, 40, 0)) + rod(6, -1, 300), "collar": collar}
    if screwed:
        screw, hole = (
            own.rotate((90, 0, 0)).translate((14, 0, 110))
            for own in (m6_screw(10, 20), rod(3, -11, 11))
        )
        solids |= {"collar": collar - hole, "screw": screw}
    assert [joint.kind for joint in found(solids).joints] == ["prismatic"] * (not screwed)


def test_rod_at_the_bottom_of_a_deep_blind_bore_is_a_ram():
    ram = found(
        {
            "barrel": box((-20, -20, 0), (20, 20, 130)) - rod(8, 30, 131),
            "rod": rod(8, 30, 160) + box((-25, -8, 160), (25, 8, 175)),
        }
    )
    assert (ram.joints[0].kind, ram.axes[0].limits) == ("prismatic", pytest.approx((0, 75)))


def test_ball_in_its_cup_is_a_spherical_joint(tmp_path):
    (tmp_path / "a.yaml").write_text("""kumitate: 1
parts:
  cup: {shape: {difference: [{box: [60, 60, 24], at: [-30, -30, -20]}, {sphere: {radius: 10}}]}}
  stick: {shape: {sum: [{sphere: {radius: 10}}, {cylinder: {diameter: 6, height: 50}}]}}
""")
    (joint,) = kumitate.mechanism(tmp_path / "a.yaml").joints
    assert (joint.kind, joint.frame.position) == ("spherical", pytest.approx(np.zeros(3), abs=1e-6))


def test_rollers_make_one_slide_and_no_joints_of_their_own():
    places = [(100, 22), (140, 22), (120, -22)]
    solids = {
        "rail": box((0, -10, -4), (400, 10, 10)),
        "plate": box((80, -35, 12), (160, 35, 16)) + holes(places, 0, 13, 4),
    }
    solids |= {
        f"roller {n}": rod(12, 0, 8, at) - rod(4, -1, 9, at, 24) for n, at in enumerate(places)
    }
    assert joints_of(found(solids)) == {("rail", "plate"): "prismatic"}


def test_plain_peg_that_nothing_drives_is_fixed_in_a_servo_arm_and_is_named():
    solids = servo_arm()
    solids["fore"] += rod(3, 37, 46, (170, 0))
    arm = found(solids | {"flag": lever(40, 38, 44).translate((170, 0, 0))})
    assert len(arm.joints) == 2
    assert [set(n.parts) for n in arm.assembly.notices if n.kind == "joint-doubt"] == [
        {"fore", "flag"}
    ]


@pytest.mark.parametrize(("kind", "joints"), [("glued", 0), ("touching", 0), ("bearing", 1)])
def test_declared_connection_overrules_the_shapes(kind, joints):
    hinge = found(hinge_with_stop(), declared={"arm": Annotation(connections=(("base", kind),))})
    assert [joint.evidence.confidence for joint in hinge.joints] == ["certain"] * joints
