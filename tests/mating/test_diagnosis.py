from dataclasses import replace

import numpy as np
import pytest
from support.blocks import box, mesh_of
from support.mates import Rig, X, Y, Z, four_bar, line, plane, ring

from kumitate import NoSolutionError, Pose, mechanism, solve
from kumitate.mating.solver import posed
from kumitate.mating.wording import freedoms_text
from kumitate.model.arrays import unit, vector
from kumitate.model.shape import Shape


def only(assembly, names):
    return replace(assembly, mates=tuple(mate for mate in assembly.mates if mate.name in names))


def assert_minimal(assembly, names):
    assert solve(only(assembly, names)).status == "conflict"
    for name in names:
        assert solve(only(assembly, set(names) - {name})).status == "solved"


def test_repeated_and_implied_mates_are_redundant():
    rig = Rig("base", "lid", seed=1)
    rig.mate("parallel", "base", "lid", plane((0, 0, 0), Z), plane((0, 0, 9), Z), name="level")
    rig.hinge("base", "lid", (5, 0, 0)).against("lid", "base", (3, 3, 0), -Z, name="again")
    solution = solve(rig.assembly(), scramble=1)
    assert (solution.redundant, solution.freedoms) == (("level", "again"), 1)
    assert (solution.poses["base"].matrix == np.eye(4)).all()


@pytest.mark.parametrize("rig", [four_bar(), four_bar(b=(0, 30, 0), c=(100, 30, 0)), ring(4)])
def test_redundant_mates_can_all_go_and_no_other_can(rig):
    assembly, solution = rig.assembly(), solve(rig.assembly())
    kept = {mate.name for mate in rig.mates} - set(solution.redundant)
    assert solve(only(assembly, kept)).freedoms == solution.freedoms
    assert all(solve(only(assembly, kept - {name})).freedoms > solution.freedoms for name in kept)


def test_two_planes_at_different_heights_conflict_by_their_difference():
    rig = four_bar()
    rig.mate("against", "crank", "coupler", plane((0, 0, 2), Z), plane((0, 0, 0), -Z), name="high")
    conflict = solve(rig.assembly(), scramble=4).conflict
    assert (conflict.mates, conflict.missed) == (("against-4", "high"), "high")
    assert (conflict.gap, conflict.degrees) == pytest.approx((2, 0), abs=1e-5)
    with pytest.raises(NoSolutionError, match='"high" is out by 2 mm'):
        posed(rig.assembly())


def test_wrong_pin_spacing_in_a_ring_is_found_between_its_own_two_blocks():
    rig = ring(45)
    wrong = rig.mates[62]
    moved = (
        wrong.features[0].moved(rig.parts[wrong.parts[0]].pose).moved(Pose.of(position=0.05 * Z))
    )
    local = moved.moved(rig.parts[wrong.parts[0]].pose.inverse())
    rig.mates[62] = replace(wrong, features=(local, wrong.features[1]))
    conflict = solve(rig.assembly(), scramble=1).conflict
    assert conflict.mates == ("fits-62", "fits-63")
    assert conflict.gap == pytest.approx(0.05, abs=1e-6)


def test_loop_too_short_to_close_is_a_minimal_conflict():
    rig = Rig("ground", "crank", "coupler", "rocker", "flag")
    rig.hinge("ground", "crank", (0, 0, 0)).hinge("crank", "coupler", (10, 10, 0))
    rig.hinge("coupler", "rocker", (30, 10, 0)).hinge("coupler", "flag", (20, 10, 0))
    rig.mate("fits", "ground", "rocker", line((200, 0, 0), Z), line((40, 0, 0), -Z), name="far")
    conflict = solve(rig.assembly()).conflict
    assert conflict.mates == ("fits-1", "fits-3", "fits-5", "far")
    assert conflict.gap == pytest.approx(200 - 20 - 2 * 200**0.5, abs=0.05)
    assert_minimal(rig.assembly(), conflict.mates)


def test_small_misfit_is_not_lost_round_a_long_loop():
    rig = Rig(*map(str, range(12)))
    for number in range(11):
        rig.against(str(number), str(number + 1), (0, 0, number), Z)
    rig.against("11", "0", (0, 0, 11), Z, value=0.01)
    conflict = solve(rig.assembly()).conflict
    assert (len(conflict.mates), conflict.minimal) == (12, True)
    assert conflict.gap == pytest.approx(0.01, abs=1e-6)


@pytest.mark.parametrize("seed", [None, 1, 2, 3])
def test_stack_of_the_wrong_height_is_not_hidden_by_sliding_away(seed):
    rig = Rig("base", "spacer", "lid").against("base", "spacer", (0, 0, 0), Z)
    rig.against("spacer", "lid", (7, 0, 10), Z).against("base", "lid", (0, 9, 10), Z, value=0.5)
    conflict = solve(rig.assembly(), scramble=seed).conflict
    assert (len(conflict.mates), conflict.gap) == (3, pytest.approx(0.5))


def test_mate_between_fixed_parts_conflicts_alone_and_moves_neither():
    rig = Rig("wall")
    rig.add("floor", fixed=True)
    rig.against("wall", "floor", (0, 0, 0), Z, value=3.0, name="gap")
    solution = solve(rig.assembly())
    assert (solution.conflicts, rig.error(solution)) == (("gap",), 0)


@pytest.mark.parametrize(
    ("b", "c", "freedoms"),
    [
        ((20, 0, 0), (120, 0, 0), 1),  # a parallelogram laid flat: two branches cross
        ((20, 20, 0), (60, 60, 0), 1),  # the rocker at the end of its swing
        ((30, 0, 0), (70, 0, 0), 0),  # pulled straight: it only seems to move
    ],
)
def test_singular_pose_does_not_change_the_count_of_freedoms(b, c, freedoms):
    solution = solve(four_bar(b=b, c=c).assembly())
    assert solution.freedoms == solution.part_freedoms["rocker"].count == freedoms


def test_parts_with_no_way_to_the_ground_count_six():
    rig = Rig("base", "a", "b").hinge("a", "b", (0, 0, 0))
    assert solve(rig.assembly()).freedoms == 7


def test_gear_takes_away_a_freedom():
    rig = Rig("case", "a", "b").hinge("case", "a", (0, 0, 0)).hinge("case", "b", (30, 0, 0))
    rig.mate("gear", "a", "b", line((0, 0, 0), Z), line((30, 0, 0), Z), value=2.0)
    assert solve(rig.assembly()).freedoms == 1


def test_freedoms_are_told_in_words():
    rig = Rig("base", "rod", "puck").fits("base", "rod", (0, 5, 7), X)
    solution = solve(rig.against("base", "puck", (0, 0, 0), Y).assembly())
    rod, puck = (
        freedoms_text(solution.part_freedoms[p], solution.assembly) for p in ("rod", "puck")
    )
    assert rod == "on base, slides along x, and turns about x through (0, 5, 7)"
    assert puck == "on base, slides along x and z, and turns about y"


@pytest.mark.parametrize(
    ("radius", "depth", "kinds"),
    [(4, 6, []), (4.5, 6, ["radius"]), (4, 12, ["length"]), (4, -1, ["length"])],
)
def test_pin_must_really_be_in_its_hole(radius, depth, kinds):
    hole = line((0, 0, 0), Z, "hole", radius=4, length=10)
    pin = line((0, 0, -depth), -Z, "shaft", radius=radius, length=20)
    solution = solve(Rig("base", "pin").mate("fits", "pin", "base", pin, hole).assembly())
    assert [notice.kind for notice in solution.notices] == kinds


@pytest.mark.parametrize(
    ("at", "height", "kinds"),
    [((5, 0, 10), 10, []), ((15, 0, 10), 10, ["outline"]), ((5, 0, 7), 7, ["collision"])],
)
def test_faces_must_overlap_and_solids_must_not(at, height, kinds):
    cube, rig = Shape(mesh_of(box((0, 0, 0), (10, 10, 10)))), Rig()
    rig.add("base", shape=cube)
    rig.add("top", Pose.of(position=at), shape=cube)
    solution = solve(rig.against("base", "top", (0, 0, height), Z).assembly(), solids=True)
    assert [notice.kind for notice in solution.notices] == kinds


@pytest.mark.parametrize("tilt", [1e-6, 3e-5])
def test_axes_that_a_file_leaves_slightly_askew_neither_conflict_nor_jam(tilt):
    rig = four_bar(b=(200, 200, 0), c=(900, 600, 0), d=(1000, 0, 0), seed=2)
    rig.add("ram", rig.any_pose())
    rig.slider("ground", "ram", (0, 900, 0), (1, 0, 0), (0, 0, 1))

    def askew(feature):
        return replace(
            feature, axis=vector(unit(feature.axis + rig.random.uniform(-tilt, tilt, 3)))
        )

    rig.mates = [replace(m, features=tuple(map(askew, m.features))) for m in rig.mates]
    stored, scrambled = (solve(rig.assembly(), scramble=seed) for seed in (None, 1))
    assert [(own.status, own.freedoms) for own in (stored, scrambled)] == [("solved", 2)] * 2
    assert rig.error(stored) < 0.1
    kinds = [pair.kind for pair in mechanism(rig.assembly()).pairs]
    assert kinds == ["revolute"] * 4 + ["prismatic"]
