"""The verifier, on plans that were tampered with and on moves that manifold3d has judged."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.blocks import assembly, box, random_pose
from support.hardware import hexagon, m6_screw, plate
from support.products import casket
from support.replay import catches, order, replay

from kumitate import Planner, plan, verify
from kumitate.geometry.moving.pair import Pair
from kumitate.model.arrays import opposite, vector
from kumitate.model.assembly import Annotation
from kumitate.model.plan import Move, Overlap, Plan, Step, Turn, Waiver
from kumitate.model.shape import Mesh, Shape

CASES = Path(__file__).parent / "cases"


@pytest.fixture(scope="module")
def honest():
    return plan(casket())


def changed(found, number, **fields):
    steps = list(found.steps)
    steps[number] = replace(steps[number], **fields)
    return replace(found, steps=tuple(steps))


def in_order(found, groups):
    """The same moves, in another order, each from all that is left."""
    steps, left = [], list(found.assembly.by_id)
    for group in groups:
        left = [part for part in left if part not in group]
        steps.append(replace(next(s for s in found.steps if s.remove == group), rest=tuple(left)))
    return replace(found, steps=tuple(steps))


def one_step(product, *moves, waivers=(), **fields):
    gone = moves[-1].parts
    rest = tuple(part for part in product.by_id if part not in gone)
    return Plan(product, 0.15, (Step(gone, rest, moves, waivers),), **fields)


def test_an_honest_plan_holds(honest):
    assert verify(honest) == ()


def test_each_reversed_move_is_refused(honest):
    for number, step in enumerate(honest.steps):
        for place, move in enumerate(step.moves):
            moves = list(step.moves)
            moves[place] = replace(move, translate=opposite(move.translate))
            first, *_ = verify(changed(honest, number, moves=tuple(moves)))
            assert (first.step, first.parts[0]) == (number + 1, step.remove[0])


def test_swapped_steps_are_refused_whether_or_not_their_halves_are_mended(honest):
    steps = honest.steps
    assert order(honest)[4] == "lid"
    swapped = (*steps[:3], steps[4], steps[3], *steps[5:])
    assert verify(replace(honest, steps=swapped))[0].step == 4
    first = verify(in_order(honest, [step.remove for step in swapped]))[0]
    assert (first.step, first.parts) == (4, ("lid", steps[3].remove[0]))


def test_a_waiver_that_is_dropped_cut_down_or_misnamed_is_refused():
    found = plan(CASES / "far-catch.yaml")
    (waiver,) = found.steps[0].waivers
    assert verify(found) == ()
    wrong = [replace(waiver, depth=0.6), *(replace(waiver, kind=k) for k in ("thread", "flexible"))]
    for waivers in ((), *zip(wrong)):
        fault, *_ = verify(changed(found, 0, waivers=waivers))
        assert set(fault.parts) == {"bar", "channel"}


def test_an_overlap_that_is_overstated_excuses_no_more():
    solids = {"floor": box((-30, -30, -20), (30, 30, 0)), "post": box((-5, -5, -1), (5, 5, 20))}
    product, lie = assembly(solids), Overlap(("floor", "post"), 50.0, (0.0, 0.0, -4.0))
    down, up = Move(("post",), (0, 0, -0.6)), Move(("post",), (0, 0, 30))
    assert verify(one_step(product, up, overlaps=(lie,))) == ()
    assert verify(one_step(product, down, up, overlaps=(lie,)))


def test_a_ring_may_not_be_waived_through_a_lid():
    found = plan(CASES / "face-seal.yaml")
    waiver, up = Waiver(("O-ring", "lid"), "flexible", 50.0), Move(("O-ring",), (0, 0, 30))
    (fault,) = verify(one_step(found.assembly, up, waivers=(waiver,), hardware=found.hardware))
    assert fault.reason == "O-ring goes through lid, with no way to bend round it"


@pytest.mark.parametrize(("wall", "holds"), [(5.02, False), (5.8, True)])
def test_a_nut_s_corners_are_followed_as_it_turns(wall, holds):
    """Across its flats it is 10 mm, and across its corners 11.55."""
    product = assembly({"nut": hexagon(10, 0, 5), "block": box((-40, wall, 0), (40, 30, 4))})
    turn = Move(("nut",), (0, 0, 6), Turn((0, 0, 0), (0, 0, 1), 2160))
    assert (verify(one_step(product, turn, Move(("nut",), (0, 0, 9)))) == ()) == holds


def test_no_part_of_a_drawing_may_leave_its_plane():
    found = plan(CASES / "captive-disc.yaml")
    (fault,) = verify(one_step(found.assembly, Move(("disc",), (0, 0, 9))))
    assert "plane" in fault.reason


@pytest.mark.parametrize("sheet", ["thin", "open"])
def test_a_blade_does_not_go_through_a_foil(sheet):
    foil = box((-9, -9, 5), (9, 9, 5.1))
    if sheet == "open":
        corners = np.array([(-9, -9, 5), (9, -9, 5), (9, 9, 5), (-9, 9, 5)], dtype=float)
        foil = Mesh(corners, np.array([(0, 1, 2), (0, 2, 3)]))
    product = assembly({"foil": foil, "blade": box((-4, 0, 0), (4, 0.1, 4))})
    assert verify(one_step(product, Move(("blade",), (0, 0, 9))))
    assert not verify(one_step(product, Move(("blade",), (0, 0, -9))))


def test_a_planner_that_errs_is_caught_and_plans_again(monkeypatch):
    """Its sweep is made to see nothing in the way."""
    monkeypatch.setattr(Pair, "hits", lambda *_: False)
    cup = box((0, 0, 0), (30, 30, 30)) - box((10, 10, -1), (20, 20, 20))
    found = plan(assembly({"cup": cup, "peg": box((10.5, 10.5, 5), (19.5, 19.5, 19))}))
    replay(found)
    assert len(found.steps) + len(found.locked) == 1

    solids = {"base": plate(-20, 0, 5), "lid": plate(0, 4, 6.6), "screw": m6_screw(4, 14)}
    planner = Planner(assembly(solids, declared={"screw": Annotation("part", engages=())}))
    for route in (planner.route("lid"), *planner.routes(planner.plan())):
        replay(route)


def test_what_never_passes_is_left_together_and_named(monkeypatch):
    monkeypatch.setattr(Pair, "hits", lambda *_: False)
    found = plan(CASES / "chain-links.yaml")
    assert (found.steps, len(found.locked)) == ((), 1)
    assert "failed when they were replayed" in found.locked[0].reason


def lump(random, thin):
    """A few blocks on a half-millimetre grid; with `thin`, the first is a foil."""
    solid = None
    for number in range(3):
        low, sides = random.integers(0, 16, 3) / 2, random.integers(3, 16, 3) / 2
        if thin and not number:
            sides[random.integers(3)] = 0.1
        solid = box(low, low + sides) + solid if solid else box(low, low + sides)
    return solid


def opened(product, name):
    """With a triangle missing from one part."""
    mesh = product.by_id[name].shape.mesh
    shape = Shape(Mesh(mesh.vertices, np.delete(mesh.triangles, mesh.areas.argmin(), axis=0)))
    parts = tuple(replace(p, shape=shape) if p.id == name else p for p in product.parts)
    return replace(product, parts=parts)


@pytest.mark.parametrize("seed", range(12))
def test_moves_of_overlapping_lumps_are_judged_as_manifold_judges_them(seed):
    random, verdicts = np.random.default_rng(seed), []
    for _ in range(4):
        one, other, pose = lump(random, seed % 2), lump(random, seed % 2), random_pose(random)
        planner = Planner(assembly({"a": one, "b": other}, pose), tolerance=0.15)
        scene = planner._planning.scene
        for way in (*np.eye(3), *-np.eye(3), random.normal(size=3)):
            way = way / np.linalg.norm(way)
            turned, shared = vector(pose.turn(way)), one ^ other
            faults = verify(one_step(planner.assembly, Move(("a",), turned)))
            if catches(one - other, other - one, 50 * way, 0.7):
                verdicts.append(True)
                assert scene.blocks(0, 1, turned), (seed, way)
                assert faults or seed % 2, (seed, way)
            elif shared.is_empty() and not catches(one, other, 50 * way, 0.001):
                verdicts.append(False)
                assert not (scene.blocks(0, 1, turned) or faults), (seed, way)
    assert any(verdicts)


@pytest.mark.parametrize("seed", range(9))
def test_plans_of_random_lumps_with_overlaps_foils_and_holes_hold(seed):
    random = np.random.default_rng(100 + seed)
    solids = {n: lump(random, seed % 3 == 1).translate(random.integers(0, 7, 3)) for n in "abc"}
    product = opened(assembly(solids), "a") if seed % 3 == 2 else assembly(solids)
    found = plan(product, tolerance=0.15)
    replay(found, solids=solids, swept=True)
    assert found.overlaps or found.steps
