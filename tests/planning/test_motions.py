"""One small assembly for each kind of motion."""

from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest
from manifold3d import CrossSection, Manifold
from support.blocks import assembly, box, random_pose, rod, solid_of, voxels
from support.products import chain
from support.replay import order, replay

from kumitate import Planner, plan
from kumitate.geometry import forks, kernels
from kumitate.geometry.scene import Scene
from kumitate.model.assembly import Annotation
from kumitate.model.plan import Move, Turn
from kumitate.model.pose import Pose
from kumitate.planning import search
from kumitate.planning.motions import manoeuvres
from kumitate.planning.motions.tilt import Tilt


def drawing(*rows):
    """A plan view in letters, one part to a letter, as blocks that must stay in the plane."""
    cells = {}
    for y, row in enumerate(reversed(rows)):
        for x, letter in enumerate(row):
            cells.setdefault(letter, []).append((x, y, 0))
    cells.pop(".", None)
    return assembly({letter: voxels(found) for letter, found in sorted(cells.items())}, planar=True)


def prism(*corners):
    return Manifold.extrude(CrossSection([corners]), 10)


def test_two_interlocked_pairs_can_only_part_as_pairs():
    # Each pair is keyed sideways, and lies in a recess of the other that stops it sliding.
    found = plan(
        drawing(
            "aaaaaaabbbb",
            "aaaaaabbbbb",
            "aaaaaaabbbb",
            "caccdadddbd",
            "ccccddddddd",
            "cccccdddddd",
            "ccccddddddd",
        )
    )
    replay(found)
    assert order(found)[0] in ("a b", "c d")
    assert not found.linear
    assert found.monotone
    assert found.coherent


def maze():
    return drawing(
        "mmmmmmmmm",
        "mb......m",
        "mmm.mmmmm",
        "m.......m",
        "m.mmmm.mm",
        "m..mmm...",
        "mmmmmmmmm",
    )


def test_a_block_finds_its_way_through_a_maze_in_the_fewest_moves():
    found = plan(maze())
    replay(found)
    # It must stop short of the wall, at the mouth of each side passage.
    shifts = [move.translate[:2] for move in found.steps[0].moves[:-1]]
    assert np.abs(shifts) == pytest.approx(np.array([(20, 0), (0, 20), (30, 0), (0, 20)]))
    assert not found.monotone


@pytest.mark.parametrize("gap", [0.04, 0.3])
def test_clearances_add_no_moves_to_a_maze(gap):
    walls, block = (solid_of(part) for part in maze().parts[::-1])
    shrunk = block.translate((-15, -55, -5)).scale((1 - gap / 5,) * 3).translate((15, 55, 5))
    found = plan(assembly({"walls": walls, "block": shrunk}, planar=True))
    replay(found)
    assert len(found.steps[0].moves) == 5


def test_a_part_is_slid_out_alone_where_the_whole_group_is_too_large_to_search(monkeypatch):
    monkeypatch.setattr(manoeuvres, "MOST_PARTS", 0)
    found = plan(drawing("mmmm.mm", "mb....m", "mmmmmmm"))
    replay(found)
    assert [move.translate[0] for move in found.steps[0].moves] == pytest.approx([30, 0])


def test_a_combination_lock_opens_once_each_slider_is_set():
    bolt = voxels([(x, 0, 1) for x in range(7)] + [(2, 0, 0), (5, 0, 0)])
    solids = {"bolt": bolt}
    case = box((-10, -50, -10), (70, 60, 30)) - box((0, 0, 0), (71, 10, 20))
    for name, x, notch in (("first", 30, 1), ("second", 60, -2)):
        slider = box((x, -20, -5), (x + 5, 30, 10)) - box(
            (x, 10 * notch, 0), (x + 5, 10 * notch + 10, 10)
        )
        case -= box((x, -40, -5), (x + 5, 50, 10))
        solids[name] = slider
    found = plan(assembly({**solids, "case": case}))
    replay(found)
    first = found.steps[0]
    assert first.remove == ("bolt",)
    assert {move.parts: move.translate[1] for move in first.moves[:-1]} == pytest.approx(
        {("first",): -10, ("second",): 20}
    )


def test_a_cube_sealed_in_a_box_is_locked_at_once():
    hollow = box((0, 0, 0), (30, 30, 30)) - box((5, 5, 5), (25, 25, 25))
    loose = plan(assembly({"box": hollow, "cube": box((10, 10, 10), (20, 20, 20))}))
    tight = plan(assembly({"box": hollow, "cube": box((5, 5, 5), (25, 25, 25))}))
    assert [(g.cause, g.proved) for g in (*loose.locked, *tight.locked)] == [
        ("sealed", False),
        ("sealed", True),
    ]
    assert "translations" in tight.locked[0].reason
    assert tight.locked[0].blockers["cube"] == ("box",)


def test_the_same_solid_twice_in_one_place_is_reported():
    block = box((0, 0, 0), (30, 20, 10))
    found = plan(assembly({"a": block, "b": block, "lid": block.translate((0, 0, 10))}))
    assert [(notice.kind, notice.parts) for notice in found.notices] == [("twin", ("a", "b"))]
    assert (len(found.steps), [group.parts for group in found.locked]) == (1, [("a", "b")])


def test_the_rest_is_planned_around_a_locked_group():
    found = plan(chain(lid=box((0, 0, 10), (10, 30, 15))))
    assert order(found) == ["lid"]
    assert [(group.parts, group.proved) for group in found.locked] == [(("ring", "link"), True)]


def test_three_parts_that_must_all_move_at_once_are_reported_as_unsolved():
    # Three sectors, each with a tongue square to the face that it shares with the next.
    sector = prism((0, 0), (60, 0), (30, 52), (-30, 30 * 3**0.5))
    tongue = box((30, -10, 0), (40, 0.01, 10))
    part = sector + tongue - tongue.rotate((0, 0, 120))
    solids = {f"s{n}": part.rotate((0, 0, 120 * n)) for n in range(3)}
    found = plan(assembly(solids, planar=True))
    assert not found.steps
    assert found.locked[0].proved


def test_a_group_that_can_leave_only_along_one_skew_line_is_found():
    # Two plates in slots that cross: neither's own faces single out the line of the crossing.
    way = np.array([1.0, 2.0, 3.0]) / 14**0.5
    a, b = np.cross(way, (1, 0, 0)), np.cross(way, (0, 1, 0.3))
    ball, cap = Manifold.sphere(30, 12), Manifold.sphere(20, 12).translate(way * 25)

    def fin(normal, centre):
        normal = normal / np.linalg.norm(normal)
        lump = (
            Manifold.sphere(60, 8)
            .trim_by_plane(normal, centre - 2)
            .trim_by_plane(-normal, -centre - 2)
        )
        return lump.trim_by_plane(way, 5.0)

    grooves = fin(a, 0) + fin(b, 0)
    found = plan(assembly({"ball": ball - grooves, "key": grooves ^ cap ^ ball}))
    direction = np.array(found.steps[0].moves[-1].translate)
    assert abs(direction @ way) / np.linalg.norm(direction) == pytest.approx(1, abs=1e-5)


def hooks():
    """Two hooks pegged into a base, which can only lift out together, yet do not touch."""
    return drawing(
        "aaaaaa.....",
        "a..........",
        "a..bbbbbbbb",
        "a.........b",
        "aaaaaa....b",
        "a.........b",
        "a..bbbbbbbb",
        "a.........b",
        "a.........b",
    )


def pegged():
    solids = {part.id: solid_of(part) for part in hooks().parts}
    base = box((-10, -40, 0), (120, 10, 10))
    solids["a"] += box((0, -30, 0), (10, 1, 10))
    solids["b"] += box((100, -30, 0), (110, 1, 10))
    return assembly({**solids, "base": base - solids["a"] - solids["b"]}, planar=True)


def test_an_extra_move_is_preferred_to_holding_parts_apart():
    found = plan(pegged())
    replay(found)
    assert found.coherent
    assert not found.monotone


def test_a_step_that_holds_parts_apart_is_marked_with_its_gap(monkeypatch):
    monkeypatch.setattr(search, "FEW_PARTS", 0)
    found = plan(pegged())
    replay(found)
    assert [step.gap for step in found.steps] == [pytest.approx(10)] * 2
    assert not found.coherent


def test_parts_that_never_touch_can_only_be_held_apart():
    found = plan(hooks())
    assert found.steps[0].gap == pytest.approx(10)
    assert not found.coherent


def bayonet():
    socket = rod(14, 0, 20) - rod(10, 3, 21)
    track = (rod(12.5, 6, 10) ^ box((-3, -3, 0), (20, 20, 20))) + box((-3, 0, 6), (3, 12.5, 21))
    return {"socket": socket - track, "plug": rod(10, 3, 30) + box((0, -2.5, 6), (12, 2.5, 10))}


@pytest.mark.parametrize("seed", [None, 1])
def test_a_bayonet_is_turned_a_quarter_and_pulled(seed):
    found = plan(assembly(bayonet(), seed and random_pose(np.random.default_rng(seed))))
    replay(found)
    turn, _ = found.steps[0].moves
    assert abs(turn.rotate.degrees) == pytest.approx(90, abs=3)


def test_a_fin_too_thin_for_a_rough_look_still_stops_a_twist():
    solids = bayonet()
    solids["plug"] = rod(10, 3, 30) + box((0, -0.3, 6), (12, 0.3, 10))
    solids["socket"] += box((10, -0.2, 5), (13, 0.2, 11)).rotate((0, 0, 45))
    found = plan(assembly(solids))
    replay(found)
    assert "twist" not in [step.action for step in found.steps]


def test_a_turn_that_is_clear_at_both_ends_but_digs_in_midway_is_rejected():
    arm, post = box((0, -1, 0), (30, 1, 5)), box((-0.1, 20, -5), (0.1, 25, 10))
    scene = Scene(assembly({"arm": arm, "post": post}))
    shares = [
        scene.pair(0, 1).share(Move(("arm",), rotate=Turn((0, 0, 0), (0, 0, 1), degrees)))
        for degrees in (180, -180)
    ]
    assert shares[0] * 180 == pytest.approx(np.degrees(np.arccos(1.1 / 20)), abs=0.6)
    assert shares[1] == 1


def test_a_bar_that_must_be_tilted_out_of_its_box_is_wriggled_free():
    chest = (
        box((0, 0, 0), (64, 24, 34)) - box((2, 2, 2), (62, 22, 32)) - box((17, 2, 30), (47, 22, 35))
    )
    found = plan(assembly({"chest": chest, "bar": box((14, 10, 2), (50, 14, 6))}))
    replay(found)
    assert any(move.rotate for move in found.steps[0].moves)


def grooved_shaft():
    return rod(6, 0, 40) - (rod(7, 30, 32) - rod(5.5, 30, 32))


def test_a_flexible_ring_is_stretched_out_of_its_groove():
    solids = {"shaft": grooved_shaft(), "ring": rod(8, 30, 32) - rod(5.5, 29, 33)}
    found = plan(assembly(solids, declared={"ring": Annotation(flexible=True)}))
    (waiver,) = found.steps[0].waivers
    assert waiver.kind == "flexible"
    assert 0.5 <= waiver.depth + found.tolerance < 0.5 + found.tolerance


def test_a_barb_snaps_out_but_a_wall_is_never_pierced():
    barbed = rod(5, 0, 30) + rod(5.3, 0, 4) + rod(9, 20, 30)
    found = plan(
        assembly({"plate": box((-20, -20, 4), (20, 20, 20)) - rod(5, 0, 30), "peg": barbed})
    )
    (step,) = found.steps
    assert [waiver.kind for waiver in step.waivers] == ["forced"]
    assert ([made.kind for made in found.connections], step.cautions) == (["snapped"], ())
    assert 0.3 <= step.waivers[0].depth + found.tolerance < 0.4

    cage = (
        box((0, 0, 0), (30, 30, 60))
        - box((0.6, 0.6, 0.6), (29.4, 29.4, 29.4))
        - box((14, 14, -1), (16, 16, 1))
    )
    leaf = box((0.6, 0.6, 10), (29.4, 29.4, 10.6))
    assert plan(assembly({"cage": cage, "leaf": leaf})).locked


def test_the_time_limit_gives_the_plan_so_far():
    found = Planner(assembly(bayonet())).plan(time_limit=1e-9)
    assert found.timed_out
    assert [(group.cause, group.proved) for group in found.locked] == [("time", False)]


@pytest.mark.parametrize("names", [("a", "b"), ("b", "a")])
def test_the_part_that_leaves_makes_all_the_moves(names):
    walls, block = (solid_of(part) for part in maze().parts[::-1])
    found = plan(assembly(dict(sorted(zip(names, (walls, block), strict=True))), planar=True))
    replay(found)
    assert {move.parts for move in found.steps[0].moves} == {found.steps[0].remove}


def chained(gap=2):
    ring = box((0, 0, 0), (30, 30, 10)) - box((8, 8, 0), (22, 22, 10))
    return {
        "ring": ring,
        "link": box((10, 10, -10), (40, 20, 20)) - box((20, 10, -gap), (32, 20, 12)),
    }


@pytest.mark.skipif(not forks.may_fork(), reason="this system has no fork")
@pytest.mark.parametrize("solids", [bayonet, chained])
def test_searches_on_other_cores_come_to_the_same(solids, monkeypatch):
    alone = plan(assembly(solids()))
    monkeypatch.setattr(kernels, "sole_user", True)
    monkeypatch.setattr(forks, "core_count", lambda: 2)
    monkeypatch.setattr(forks, "Fork", Mock(wraps=forks.Fork))
    shared = plan(assembly(solids()))
    assert forks.Fork.called
    assert (shared.steps, shared.locked) == (alone.steps, alone.locked)


@pytest.mark.parametrize(("gap", "searches"), [(2, 1), (1, 2)])
def test_like_locked_groups_are_searched_once(gap, searches, monkeypatch):
    near, far = assembly(chained()).parts, assembly(chained(gap)).parts
    moved = Pose.of(position=(200, 0, 0)) @ Pose.about((0, 0, 1), 90)
    parts = (*near, *(replace(own, id=f"far {own.id}", pose=moved) for own in far))
    searched, tilt = [], Tilt.search
    monkeypatch.setattr(Tilt, "search", lambda *own: searched.append(own) or tilt(*own))
    found = plan(replace(assembly({}), parts=parts))
    assert (len(found.locked), len(searched)) == (2, searches)
    assert all("a random search" in group.reason for group in found.locked)
