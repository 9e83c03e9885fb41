"""Sweeps against closed forms, and against manifold3d in small steps."""

import numpy as np
import pytest
from manifold3d import Manifold
from support.blocks import assembly, box, rod
from support.mates import Rig, X, Y, Z
from support.robots import found, hinge_with_stop, servo_arm, shaped

import kumitate
from kumitate.geometry.moving.leeway import leeway
from kumitate.geometry.scene import Scene
from kumitate.model.mates import Motion

TO_THE_POST = np.degrees(np.arctan2(40, 5) - np.arcsin(2 / np.hypot(40, 5)))


def test_hinge_is_limited_where_its_arm_meets_a_post():
    (axis,) = found(hinge_with_stop()).axes
    assert axis.limits == pytest.approx((-180 - TO_THE_POST, TO_THE_POST), abs=0.11)
    assert axis.stops == (("arm", "base"),) * 2


def test_joint_is_stopped_by_what_it_carries():
    solids = servo_arm()
    solids["base"] += box((-5, 20, -25), (5, 150, -20)) + box((-5, 140, -25), (5, 150, 60))
    shoulder = found(solids).axes[0]
    assert shoulder.limits[1] == pytest.approx(
        np.degrees(np.arctan2(140, 5) - np.arcsin(10 / np.hypot(140, 5))), abs=0.11
    )
    assert shoulder.stops[1] == ("fore", "base")


def test_mated_joint_is_swept_only_on_request_and_keeps_the_limits_it_has():
    hinge = shaped(
        Rig("base", "arm").hinge("base", "arm", (0, 0, 0), joint="j", turn=(-10, None)),
        hinge_with_stop(),
    )
    assert kumitate.mechanism(hinge).axes[0].limits == (-10, None)
    assert kumitate.mechanism(hinge, sweep=True).axes[0].limits == pytest.approx(
        (-10, TO_THE_POST), abs=0.11
    )


def test_parts_drawn_into_each_other_still_turn_until_they_meet_elsewhere():
    solids = hinge_with_stop()
    solids["arm"] = solids["arm"].translate((0, 0, -0.4))
    assert found(solids).axes[0].limits[1] == pytest.approx(TO_THE_POST, abs=3)


@pytest.mark.parametrize("seed", range(8))
def test_first_contact_of_a_turn_is_where_solids_first_intersect(seed):
    random = np.random.default_rng(seed)
    mover, still = (
        Manifold.hull_points(random.uniform(-12, 12, (8, 3)) + at)
        for at in ((40, 0, 0), (-10, 38, 0))
    )
    stops = leeway(
        Scene(assembly({"a": mover, "b": still}), 0.003), [(0, 1)], Motion("turn", (0.0, 0.0, 1.0))
    ).stops
    for sign, stop in zip((-1, 1), stops, strict=True):
        angles = [*np.linspace(0, stop.distance - 0.05, 100), stop.distance + 0.05]
        volumes = [(mover.rotate((0, 0, sign * angle)) ^ still).volume() for angle in angles]
        assert (max(volumes[:-1]), volumes[-1] > 0) == (0, True)


def gantry(**solids):
    rig = Rig("base", "x", "y", "head").slider("base", "x", (0, 0, 0), X, Z, joint="X")
    rig.slider("x", "y", (0, 0, 0), Y, Z, joint="Y").hinge("y", "head", (0, 0, 0), joint="C")
    return shaped(rig, solids)


def test_wire_between_two_frames_of_a_long_move_is_hit():
    far = box((2000, 2000, 0), (2001, 2001, 1))  # so that frames are some 50 mm apart
    machine = gantry(
        base=rod(0.5, -5, 5, (317, 317)) + far, head=box((-0.5, -0.5, 0), (0.5, 0.5, 1))
    )
    hit, missed = (
        kumitate.simulate(machine, joints={"X": [0, 1000], "Y": [y, 1000 + y], "C": [0, 5]})
        for y in (0, 2)
    )
    assert [own.message for own in hit.incidents] == [
        "Between rows 1 and 2: head and base collide."
    ]
    assert hit.frames[hit.incidents[0].frames[0], 0] == pytest.approx(317, abs=1)
    assert not missed.incidents


@pytest.mark.parametrize("axes", ["XYC", "C", "X"])
@pytest.mark.parametrize("seed", range(3))
def test_collisions_along_a_motion_are_those_of_the_solids(seed, axes):
    random = np.random.default_rng(seed)
    head = box((0, -2, 0), (30, 2, 4))
    posts = sum(
        (rod(3, -5, 9, at, 8) for at in [(0, 20), (-20, 0), *random.uniform(35, 60, (4, 2))]),
        Manifold(),
    )
    rows = random.uniform(-1, 1, (8, 3)) * (60, 60, 170) * [name in axes for name in "XYC"]
    run = kumitate.simulate(
        gantry(base=posts, head=head), joints=dict(zip("XYC", rows.T, strict=True))
    )
    said = np.zeros(len(run.frames), bool)
    for incident in run.incidents:
        said[incident.frames] = True

    def overlap(values):
        return (head.rotate((0, 0, values[2])).translate((*values[:2], 0)) ^ posts).volume()

    at_frames = np.array([overlap(values) for values in run.frames])
    between = np.array([overlap(values) for values in (run.frames[1:] + run.frames[:-1]) / 2])
    assert said.any()
    assert (at_frames[said] > 0).all()
    assert said[at_frames > 2].all()
    assert (said[1:] | said[:-1])[between > 2].all()


def test_parts_drawn_into_each_other_collide_only_when_they_go_deeper():
    machine = gantry(
        base=box((-50, -50, -10), (50, 50, 0.5)) + box((30, -50, 0), (50, 50, 20)),
        head=box((-5, -5, 0), (5, 5, 8)),
    )
    run = kumitate.simulate(machine, joints={"X": [0, 20, 30, 0], "Y": [0, 1, 2, 3]})
    assert [(own.first, own.last) for own in run.incidents] == [(3, 3)]
