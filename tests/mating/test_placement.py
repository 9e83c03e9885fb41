from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.mates import Rig, X, Y, Z, four_bar, line, miss, plane, point, ring

from kumitate import InputError, Pose, solve
from kumitate.mating.equations import Equations, poses_of
from kumitate.mating.poses.numeric import jacobian, moved
from kumitate.mating.wording import freedoms_text

BOTH = pytest.mark.parametrize("method", ["symbolic", "numeric"])


@BOTH
def test_two_pins_give_a_quarter_turn_and_leave_one_slide(method):
    """Kobayashi, Tanaka and Kishinami, section 4: θ1 = θ2 = π/2 and x1 = x2, with x free."""
    rig = Rig("block")
    rig.add("fork", Pose.about(X, 90))
    rig.fits("block", "fork", (0, 0, 0), X).fits("block", "fork", (0, 0, 30), X)
    start = Pose.of(position=(10, -7, 40)) @ Pose.about((1, 2, 3), 140)
    solution = solve(rig.assembly(fork=start), method=method)
    expected = Pose.of(position=(10, 0, 0)) @ Pose.about(X, 90)
    np.testing.assert_allclose(solution.poses["fork"].matrix, expected.matrix, atol=1e-7)
    assert solution.freedoms == 1
    assert (
        freedoms_text(solution.part_freedoms["fork"], solution.assembly)
        == "on block, slides along x"
    )


def every_kind():
    """One mate of each kind and pairing that holds at the true poses, and what it leaves."""
    shaft, hole = line((0, 0, 5), X, "shaft", radius=5), line((0, 0, 8), X, "hole", radius=8)
    ball, floor = replace(point((3, 0, 5)), kind="sphere", radius=5), plane((9, 9, 0), Z)
    frame = line((1, 2, 3), Z, "frame", across=(1, 0, 0))
    tilted = line((0, 0, 0), (0, 0.5, 0.75**0.5))
    return [
        ("against", floor, plane((0, 0, 4), -Z), 4, 3),
        ("fits", line((0, 0, 0), Z, "hole"), line((0, 0, -3), -Z, "shaft"), None, 2),
        ("fits", line((0, 0, 0), Z, "hole"), line((0, 0, -3), -Z, "shaft"), 3, 1),
        ("coincident", floor, plane((0, 0, 0), Z), None, 3),
        ("coincident", line((0, 0, 0), X), floor, None, 4),
        ("coincident", point((5, 0, 0)), line((0, 0, 0), X), None, 4),
        ("coincident", floor, point((1, 2, 0)), None, 5),
        ("concentric", ball, point((3, 0, 5)), None, 3),
        ("parallel", floor, plane((0, 0, 7), Z), None, 4),
        ("parallel", floor, shaft, None, 5),
        ("perpendicular", floor, line((1, 1, 1), Z), None, 4),
        ("perpendicular", floor, plane((1, 1, 1), X), None, 5),
        ("angle", line((0, 0, 0), Z), tilted, 30, 5),
        ("distance", point((0, 0, 0)), point((3, 4, 0)), 5, 5),
        ("distance", point((0, 3, 4)), line((0, 0, 0), X), 5, 5),
        ("distance", line((0, 3, 4), X), line((0, 0, 0), X), 5, 3),
        ("tangent", shaft, floor, None, 4),
        ("tangent", floor, ball, None, 5),
        ("tangent", shaft, hole, None, 3),
        ("tangent", shaft, line((0, 10, 5), X, "shaft", radius=5), None, 3),
        *((kind, frame, frame, None, left) for kind, left in JOINTS.items()),
        ("screw", frame, frame, 2, 1),
    ]


JOINTS = {"lock": 0, "revolute": 1, "prismatic": 1, "cylindrical": 2, "planar": 3, "spherical": 3}
KINDS = pytest.mark.parametrize(("kind", "first", "second", "value", "left"), every_kind())


@BOTH
@KINDS
def test_each_mate_is_met_and_leaves_its_freedoms(method, kind, first, second, value, left):
    rig = Rig("base", "part", seed=1).mate(kind, "base", "part", first, second, value=value)
    assert rig.error(solve(rig.assembly(), method=method)) == 0
    solution = solve(rig.assembly(), method=method, scramble=3)
    assert (solution.status, solution.freedoms) == ("solved", left)
    assert solution.gap < 1e-6


@KINDS
def test_jacobian_matches_finite_differences(kind, first, second, value, left):
    rig = Rig("base", "part", seed=2).mate(kind, "part", "base", first, second, value=value)
    assembly = rig.assembly(base=rig.any_pose(), part=rig.any_pose())
    equations, poses, bodies = Equations.of(assembly), poses_of(assembly), np.arange(2)
    centres = rig.random.normal(size=(2, 3)) * 30
    values, rows, columns = jacobian(equations.at(poses), bodies, centres)
    exact = np.zeros((len(equations), 12))
    exact[rows, columns] = values

    def residuals(step):
        turns, shifts = step.reshape(2, 2, 3).transpose(1, 0, 2)
        return equations.at(
            moved(poses, bodies, turns / equations.scale, shifts, centres)
        ).residuals

    differences = [(residuals(step) - residuals(-step)) / 2e-5 for step in 1e-5 * np.eye(12)]
    np.testing.assert_allclose(exact, np.transpose(differences), atol=1e-6)


@BOTH
@pytest.mark.parametrize("axis", [X, Y, Z, (1, 1, 0)])
def test_start_half_a_turn_away_ends_the_right_side_up(method, axis):
    rig = Rig("base", "lid").dowelled("base", "lid", (-10, 0, 0), Z, 20 * X)
    assert rig.error(solve(rig.assembly(lid=Pose.about(axis, 180)), method=method)) < 1e-7


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 10**6),
    lean=st.sampled_from([1e-4, 1e-3, 1e-2, 1.0, np.pi - 1e-3]),
    size=st.sampled_from([1.0, 100.0]),
    half_turns=st.booleans(),
    method=st.sampled_from(["auto", "numeric"]),
)
def test_random_rigid_assemblies_return_to_their_poses(seed, lean, size, half_turns, method):
    rig = Rig(*"abcdef", seed=seed)
    random, names = rig.random, list(rig.parts)
    for number, part in enumerate(names[1:], 1):
        u, v, w = rig.any_pose().rotation
        at, bases = random.uniform(-50, 50, 3) * size, random.choice(names[:number], 3).tolist()
        style = random.integers(4)
        if style == 0:
            rig.dowelled(bases[0], part, at, w, 30 * size * u)
        elif style == 1:
            for base, normal in zip(bases, (u, v, w), strict=True):
                rig.against(base, part, at, normal)
        elif style == 2:
            rig.hinge(bases[0], part, at, w)
            rig.fits(bases[1], part, at + 30 * size * v, np.cos(lean) * w + np.sin(lean) * u)
        else:
            for base, arm in zip(bases, (u, v, w), strict=True):
                rig.ball(base, part, at + 40 * size * arm)
    flipped = {
        n: rig.parts[n].pose @ Pose.about(np.eye(3)[random.integers(3)], 180) for n in names[1:]
    }
    start = rig.assembly(**flipped)
    solution = solve(start, method=method, scramble=None if half_turns else seed)
    assert (solution.status, solution.freedoms) == ("solved", 0)
    assert rig.error(solution) < 1e-5 * size


@pytest.mark.parametrize("lean", [1e-4, 1e-3])
@BOTH
def test_two_nearly_parallel_pins_fix_a_part(method, lean):
    rig = Rig("base", "part", seed=4).fits("base", "part", (0, 0, 0), Z)
    rig.fits("base", "part", (40, 0, 0), (lean, 0, 1))
    solution = solve(rig.assembly(), method=method, scramble=1)
    assert solution.freedoms == 0
    assert rig.error(solution) < 1e-3


@BOTH
def test_leftover_freedoms_stay_nearest_the_start(method):
    rig = Rig("table", "puck").against("table", "puck", (0, 0, 0), Z)
    start = Pose.of(position=(12, -5, 30)) @ Pose.about(X, 25) @ Pose.about(Z, 40)
    expected = Pose.of(position=(12, -5, 0)) @ Pose.about(Z, 40)
    found = solve(rig.assembly(puck=start), method=method).poses["puck"]
    np.testing.assert_allclose(found.matrix, expected.matrix, atol=1e-6)


@pytest.mark.parametrize(("degrees", "upright"), [(60, 1), (120, -1)])
def test_coincident_keeps_the_nearest_sense(degrees, upright):
    rig = Rig("a", "b").mate("coincident", "a", "b", plane((0, 0, 0), Z), plane((0, 0, 0), Z))
    found = solve(rig.assembly(b=Pose.about(X, degrees))).poses["b"]
    assert found.rotation[2, 2] == pytest.approx(upright)


@pytest.mark.parametrize("seed", range(8))
def test_closed_loop_is_closed_from_any_start(seed):
    solution = solve(four_bar(seed=seed).assembly(), scramble=seed)
    assert miss(solution.assembly) < 1e-6
    assert solution.freedoms == 1


@pytest.mark.parametrize("method", ["auto", "symbolic"])
@pytest.mark.parametrize("seed", range(3))
def test_free_senses_are_chosen_so_that_a_loop_closes(method, seed):
    rig = Rig(*"abcd", seed=seed)
    for one, other in ("ab", "bc", "cd", "da"):
        corner = rig.any_pose()
        for normal in corner.rotation:
            rig.mate("coincident", one, other, *[plane(corner.position, normal)] * 2)
    assert rig.error(solve(rig.assembly(), method=method, scramble=seed)) < 1e-8


def test_order_of_mates_and_of_their_sides_changes_nothing():
    rig = four_bar(seed=5).fits("coupler", "crank", (20, 20, 0), -Z)
    assembly = rig.assembly(**{name: rig.any_pose() for name in ("crank", "coupler", "rocker")})
    swapped = (replace(m, parts=m.parts[::-1], features=m.features[::-1]) for m in rig.mates[::-1])
    one, other = solve(assembly), solve(replace(assembly, mates=tuple(swapped)))
    for name in rig.parts:
        np.testing.assert_allclose(one.poses[name].matrix, other.poses[name].matrix, atol=1e-6)


def test_solving_twice_changes_nothing():
    once = solve(four_bar(seed=1).assembly(), scramble=2)
    twice = solve(once.assembly)
    assert all((twice.poses[name].matrix == pose.matrix).all() for name, pose in once.poses.items())


@pytest.mark.parametrize("scale", [0.01, 100])
def test_linkage_of_a_millimetre_or_ten_metres_closes_to_the_same_share_of_its_size(scale):
    b, c, d = scale * np.array([(20, 20, 0), (90, 60, 0), (100, 0, 0)])
    solution = solve(four_bar(b=b, c=c, d=d, seed=1).assembly(), scramble=2)
    assert (solution.status, solution.freedoms) == ("solved", 1)
    assert miss(solution.assembly) < 1e-6 * scale


@pytest.mark.parametrize("side", [1, -1])
def test_linkage_near_dead_centre_stays_on_the_branch_of_its_start(side):
    knee = (60, side * 1.0, 0)
    rig = four_bar(b=(20, 0, 0), c=knee)
    rig.parts["crank"] = replace(rig.parts["crank"], fixed=True)
    solution = solve(rig.assembly(coupler=Pose.about(Z, side * 3, (20, 0, 0))))
    assert solution.poses["rocker"].place(knee) == pytest.approx(knee, abs=1e-4)


def test_solver_that_runs_out_of_steps_does_not_claim_a_conflict(monkeypatch):
    monkeypatch.setattr("kumitate.mating.poses.numeric.MAX_STEPS", 1)
    solution = solve(four_bar(seed=1).assembly(), scramble=2)
    assert (solution.status, solution.conflicts) == ("unconverged", ())


def test_symbolic_method_says_when_it_has_no_closed_form():
    solution = solve(four_bar().assembly(), method="symbolic", scramble=1)
    assert (solution.status, solution.conflicts) == ("no-closed-form", ())
    assert solution.unmet


@pytest.mark.parametrize("method", ["auto", "symbolic", "numeric"])
def test_ring_of_blocks_closes_and_its_last_mates_are_redundant(method):
    rig = ring(50)
    solution = solve(rig.assembly(), method=method, scramble=1)
    assert rig.error(solution) < 1e-4
    assert solution.redundant == tuple(mate.name for mate in rig.mates[-3:])


def test_rounding_in_the_file_is_shared_round_a_ring():
    rig = ring(60)
    rounded = [
        replace(
            m, features=tuple(replace(f, point=tuple(np.round(f.point, 5))) for f in m.features)
        )
        for m in rig.mates
    ]
    solution = solve(replace(rig.assembly(), mates=tuple(rounded)), scramble=1)
    assert solution.status == "solved"
    assert miss(solution.assembly) < 1e-4


def test_mate_on_the_wrong_features_is_refused():
    rig = Rig("a", "b").mate("fits", "a", "b", plane((0, 0, 0), Z), point((0, 0, 0)), name="odd")
    with pytest.raises(InputError, match='mate "odd": `fits` cannot join a plane and a point'):
        solve(rig.assembly())


@pytest.mark.parametrize("order", [("base", "part"), ("part", "base")])
@pytest.mark.parametrize(("kind", "height"), [("against", 4), ("fits", -4)])
def test_aligned_offset_counts_from_the_first_feature_in_any_order_of_parts(order, kind, height):
    rig, feature = Rig(), (plane if kind == "against" else line)((0, 0, 0), Z)
    for name in order:
        rig.add(name, fixed=name == "base")
    rig.mate(kind, "base", "part", feature, feature, value=4, sense="aligned")
    assert solve(rig.assembly()).poses["part"].position == pytest.approx((0, 0, height))
