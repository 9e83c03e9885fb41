import numpy as np
import pytest
from support.mates import Rig, X, Y, Z, four_bar, line, plane, point
from support.mechanisms import (
    KINDS,
    add_pair,
    farthest,
    gear_train,
    machine,
    own_poses,
    random_values,
    snake,
    su_matrix,
    su_poses,
)

from kumitate import InputError, Pose, mechanism
from kumitate.kinematics.su import SuParameters
from kumitate.mating.wording import tally


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", [*KINDS, "other"])
def test_mates_reduce_to_their_pair_with_z_along_the_motion(kind, seed):
    rig = Rig("base", "part", seed=seed)
    frame, found = add_pair(rig, kind, "base", "part"), mechanism(rig.assembly())
    assert [pair.kind for pair in found.pairs] == [kind]
    assert [joint.kind for joint in found.joints] == [kind] * (kind != "fixed")
    for joint in found.joints if kind != "spherical" else ():
        assert abs(joint.frame.rotation[:, 2] @ frame.rotation[:, 2]) == pytest.approx(1)
        np.testing.assert_allclose(
            joint.frame.position, frame.position, atol=1e-9 + 200 * (kind == "other")
        )


def test_reduction_follows_the_papers_example():
    """Nakane and others, figure 6: a plane, and a line that lies along it, leave (T1, R0)."""
    rig = Rig("a", "b").mate("coincident", "a", "b", plane((0, 0, 0), Z), plane((0, 0, 0), Z))
    rig.mate("coincident", "a", "b", line((0, 5, 0), X), line((0, 5, 0), X))
    steps = [(tally(s.own), tally(s.left)) for s in mechanism(rig.assembly()).pairs[0].reductions]
    assert steps == [("(T2, R1)", "(T2, R1)"), ("(T1, R1)", "(T1, R0)")]


def test_trammel_is_no_hinge_though_it_has_one_turn():
    rig = Rig("a", "b").against("a", "b", (0, 0, 0), Z)
    rig.mate("coincident", "a", "b", plane((0, 0, 0), X), point((0, 30, 0)))
    found = mechanism(
        rig.mate("coincident", "a", "b", plane((0, 0, 0), Y), point((40, 0, 0))).assembly()
    )
    assert (found.pairs[0].kind, found.mobility, found.joints[0].exact) == ("other", 1, False)


def test_hinge_held_at_full_stretch_is_fixed_though_it_seems_to_turn():
    rig = Rig("a", "b").hinge("a", "b", (0, 0, 0))
    found = mechanism(
        rig.mate("distance", "a", "b", point((-10, 0, 0)), point((30, 0, 0)), value=40.0).assembly()
    )
    assert (found.pairs[0].kind, len(found.links)) == ("fixed", 1)


@pytest.mark.parametrize(
    ("b", "c"), [((20, 20, 0), (90, 60, 0)), ((20, 0, 0), (120, 0, 0)), ((20, 20, 0), (60, 60, 0))]
)
def test_four_bar_has_one_loop_and_one_freedom_even_at_dead_centre(b, c):
    found = mechanism(four_bar(b=b, c=c).assembly())
    assert [pair.kind for pair in found.pairs] == ["revolute"] * 4
    assert (len(found.links), found.mobility) == (4, 1)
    assert [set(loop) for loop in found.loops] == [{"crank", "pin", "knee", "rocker"}]


def test_triangle_of_hinges_is_one_link():
    rig = Rig("base", "a", "b", "c").hinge("base", "a", (0, 0, 0)).hinge("a", "b", (10, 0, 0))
    found = mechanism(rig.hinge("b", "c", (30, 40, 0)).hinge("c", "a", (60, 0, 0)).assembly())
    assert [link.parts for link in found.links] == [("base",), ("a", "b", "c")]
    assert {pair.kind for pair in found.pairs} == {"revolute"}


def test_machine_has_the_papers_two_chains():
    assert [chain.kinds for chain in machine().chains] == [
        ("fixed", "prismatic", "prismatic"),
        ("prismatic", "revolute", "revolute"),
    ]
    assert {mate.kind for mate in machine().assembly.mates} == {"coincident"}
    assert machine().mobility == 5


@pytest.mark.parametrize("order", [1, -1])
def test_limits_of_a_joint_mate_are_counted_from_the_solved_pose(order):
    rig, zero = Rig("base", "arm"), line((0, 0, 0), Z, "frame", across=(1, 0, 0))
    rig.mate(
        "revolute", *("base", "arm")[::order], zero, zero.moved(Pose.about(Z, 200)), turn=(90, 270)
    )
    (axis,) = mechanism(rig.assembly()).axes
    assert axis.limits == pytest.approx((-110, 70))
    assert axis.motion.axis == (0, 0, order)


def test_gears_and_racks_couple_their_joints():
    found = gear_train()
    couplings = {(c.leader, c.follower): c.factor for c in found.couplings}
    assert couplings == pytest.approx({("in", "out"): -1 / 3, ("out", "rack"): np.radians(30)})
    assert found.mobility == 1


def test_released_mate_sets_the_pose_and_then_lets_go():
    held = Rig("a", "b").fits("a", "b", (0, 0, 0), Z).against("a", "b", (0, 0, 0), Z, name="Limit1")
    assert mechanism(held.assembly(), release=["Limit*"]).pairs[0].kind == "cylindrical"
    with pytest.raises(InputError, match="no mate matches"):
        mechanism(held.assembly(), release=["stop"])


@pytest.mark.parametrize(
    "pose",
    [
        Pose(),
        Pose.of(position=(0, 0, 7)) @ Pose.about(Z, 30),
        Pose.of(position=(3, -4, 7)) @ Pose.about(Z, 170),
        Pose.of(position=(3, -4, 7)) @ Pose.about((1, 2, 0), 180),
        Pose.of(position=(0, 0, 7)) @ Pose.about(X, 180),
        Pose.of(position=(0, 5, 7)) @ Pose.about(X, 60),
        *(Pose.of(position=(3, -4, 7)) @ Pose.about((1, 2, 0), 10.0**-n) for n in (2, 5, 7, 12)),
        *(Rig(seed=seed).any_pose() for seed in range(5)),
    ],
)
def test_su_parameters_give_the_frame_back_for_any_two_axes(pose):
    su = SuParameters.of(pose)
    np.testing.assert_allclose(su_matrix(**vars(su)), pose.matrix, atol=1e-7)
    np.testing.assert_allclose(su.pose().matrix, pose.matrix, atol=1e-7)
    assert su.a >= 0


@pytest.mark.parametrize("build", [machine, snake])
def test_product_of_su_transforms_is_the_forward_kinematics(build):
    values = random_values(build())
    assert farthest(own_poses(build(), values), su_poses(build(), values)) < 1e-9
