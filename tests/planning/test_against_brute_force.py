import numpy as np
import pytest
from support import voxels
from support.blocks import assembly, mesh_of, random_pose
from support.blocks import voxels as solid
from support.replay import replay

from kumitate import Planner
from kumitate.model.assembly import Annotation
from kumitate.planning.blocking import splits


def test_verdict_moves_and_sequences_equal_a_brute_force_search():
    seen = set()
    for seed in range(60):
        pieces = voxels.scattered(seed, 2 + seed % 2, (3, 3, 3), holes=seed % 12)
        planner, fewest = Planner(voxels.built(pieces)), voxels.fewest_moves(pieces)
        plan = planner.plan()
        seen.add(fewest and min(fewest, 2))
        assert (len(plan.steps[0].moves) if plan.steps else None) == fewest, seed
        if plan.monotone:
            assert planner.all_plans().sequences == voxels.sequences(pieces), seed
        if fewest and fewest > 1:
            replay(plan, stops=8)
        if not seed % 12 and not fewest:
            assert plan.locked[0].proved
    assert seen == {None, 1, 2}


@pytest.mark.parametrize("seed", range(6))
def test_sequences_of_six_parts_equal_a_brute_force_count(seed):
    pieces = voxels.grown(seed, 6, (3, 3, 3))
    assert Planner(voxels.built(pieces)).all_plans().sequences == voxels.sequences(pieces)


@pytest.mark.parametrize(("seed", "count"), list(enumerate([4, 5, 6, 7, 7, 8, 10])))
def test_routes_cost_what_an_exhaustive_search_finds(seed, count):
    pieces, random = voxels.grown(seed, count, (3, 3, 4)), np.random.default_rng(seed)
    costs = {piece: int(random.integers(1, 4)) for piece in pieces}
    declared = {f"p{n}": Annotation(cost=costs[piece]) for n, piece in enumerate(pieces)}
    planner = Planner(voxels.built(pieces, declared=declared))
    for wanted in [[n] for n in range(4)] + [[0, 1], [1, 2, 3]]:
        expected = voxels.cheapest(pieces, {pieces[n] for n in wanted}, costs)
        route = planner.route([f"p{n}" for n in wanted])
        if expected < np.inf:
            assert (route.cost, route.cheapest) == (expected, True), wanted
            assert {frozenset([f"p{n}"]) for n in wanted} <= replay(route, stops=2)


@pytest.mark.parametrize("seed", range(8))
def test_the_search_for_larger_assemblies_finds_the_same_costs(seed, monkeypatch):
    monkeypatch.setattr(splits, "MOST_PARTS", 0)
    pieces = voxels.grown(seed, 7, (3, 3, 4))
    planner = Planner(voxels.built(pieces))
    for number, piece in enumerate(pieces):
        expected = voxels.cheapest(pieces, {piece}, dict.fromkeys(pieces, 1))
        if expected < np.inf:
            assert planner.route(f"p{number}").cost == expected


def test_a_route_goes_on_after_a_manoeuvre_has_left_parts_out_of_place():
    shuffled = 0
    for seed in range(24):
        planner = Planner(voxels.built(voxels.scattered(seed, 5, (3, 3, 3), 5)))
        if any(len(step.moves) > 1 for step in planner.plan().steps):
            shuffled += 1
            for part in planner.assembly.by_id:
                route = planner.route(part)
                assert (frozenset([part]) in replay(route, stops=2)) != bool(route.unreached)
    assert shuffled


@pytest.mark.parametrize("seed", range(10))
def test_pose_scale_mesh_and_order_do_not_change_what_can_be_separated(seed):
    pieces, random = voxels.scattered(seed, 4, (3, 3, 3), 3 + seed), np.random.default_rng(seed)
    solids = {f"p{n}": solid(sorted(cells)) for n, cells in enumerate(pieces)}

    def locked(changed):
        return {frozenset(group.parts) for group in Planner(changed).plan().locked}

    expected = locked(assembly(solids))
    assert locked(assembly(solids, random_pose(random, 1e4))) == expected
    scale = (10 ** random.uniform(-2, 2),) * 3
    assert locked(assembly({n: s.scale(scale) for n, s in solids.items()})) == expected
    assert locked(assembly({n: mesh_of(s.refine(2)) for n, s in solids.items()})) == expected
    assert locked(assembly(dict(reversed(solids.items())))) == expected
