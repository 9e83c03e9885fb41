"""The plan for building: near the least cost, and as a maker would have it."""

import numpy as np
import pytest
from support.blocks import assembly, box, rod
from support.exhaustive import least_cost
from support.hardware import m6_nut, m6_screw, plate, ring
from support.products import bolted, casket, lamp
from support.replay import order, replay

import kumitate
from kumitate.api.planning import planning_of
from kumitate.model.assembly import Rules
from kumitate.planning.arranging.groundwork import Groundwork
from kumitate.planning.sequencing import sequence
from kumitate.planning.sequencing.draft import Draft
from kumitate.planning.subassembly import Subassembly


def heap(seed, count):
    """Blocks dropped on a base, each with a peg that goes into what it lands on."""
    random, solids = np.random.default_rng(seed), {"base": box((0, 0, -10), (70, 70, 0))}
    for number in range(count - 1):
        low, size = random.integers(0, 5, 2) * 10, random.integers(1, 4, 3) * (10, 10, 6)
        column = box((*low, -10), (*(low + size[:2]), 500))
        shared = {name: solid ^ column for name, solid in solids.items()}
        top = max(own.bounding_box()[5] for own in shared.values() if own.volume() > 1)
        block = box((*low, top), (*(low + size[:2]), top + size[2]))
        if random.random() < 0.6:
            block += rod(2, top - 3, top + 1, low + 5, sides=12)
            solids = {name: solid - block for name, solid in solids.items()}
        solids[f"block-{number}"] = block
    return assembly(solids)


@pytest.mark.parametrize(
    "model",
    [*(heap(seed, count) for seed, count in enumerate((5, 6, 7, 8, 9))), casket(), bolted()],
)
def test_the_cost_is_within_a_twentieth_of_the_least(model):
    planner = kumitate.Planner(model)
    planning, found = planning_of(planner), planner.plan()
    replay(found, stops=2)
    assert 0.999 <= sum(planning.cost(found).values()) / least_cost(planning) <= 1.05


def test_the_search_improves_on_the_first_plan(monkeypatch):
    planner = kumitate.Planner(lamp())
    searched = sum(planning_of(planner).cost(planner.plan()).values())
    monkeypatch.setattr(sequence, "EFFORT", 0)
    assert searched < sum(planning_of(planner).cost(planner.plan()).values())


def joined_before(found, one, other, third):
    halves = [{*half} for step in found.steps for half in (step.remove, step.rest)]
    return any({one, other} <= half and third not in half for half in halves)


def test_a_bearing_goes_into_its_bare_host_and_each_part_is_fastened_at_once():
    found = kumitate.plan(lamp())
    replay(found, stops=2)
    assert all(joined_before(found, f"608-{n}", f"post-{n}", "bed") for n in (1, 2))
    steps = order(found)
    for number in (1, 2):
        place = next(k for k, own in enumerate(steps) if f"post-{number}" in own)
        assert {*steps[place - 2 : place]} == {f"screw-{number}a", f"screw-{number}b"}


def test_a_clip_goes_on_after_the_panel_that_it_holds_though_that_could_slide_under():
    bed = box((-100, -80, -20), (100, 80, 0)) - rod(2.5, -15, 1)
    clip = box((-8, -8, 0), (8, 8, 8)) + box((0, -8, 3), (20, 8, 8)) - rod(3.3, -1, 9)
    solids = {"bed": bed, "panel": box((10, -80, 0), (100, 80, 3)), "clip": clip}
    found = kumitate.plan(assembly({**solids, "screw": m6_screw(8, 20)}))
    assert order(found) == ["screw", "clip", "panel"]


def test_the_users_weights_change_the_plan():
    solids = {"bed": box((-90, -90, -20), (90, 90, 0)) - box((-20, -20, -5), (20, 20, 1))}
    solids["block"] = box((-20, -20, -5), (20, 20, 20)) - rod(5, 5, 21)
    solids["bush"] = ring(6, 10, 5, 20)
    assert order(kumitate.plan(assembly(solids))) == ["block bush", "bush"]
    careless = Rules(times={"crowding": 0, "unseen": 0})
    assert order(kumitate.plan(assembly(solids, rules=careless))) == ["bush", "block"]


def test_a_bolt_under_a_later_part_is_still_fitted_with_its_nut():
    solids = {"bed": box((-60, -60, -6), (60, 60, 0)) - rod(3.3, -7, 1), "nut": m6_nut(-11)}
    bracket = plate(0, 5, 6.6) + box((30, -14, 0), (40, 14, 40))
    bar = rod(4, -20, 40).rotate((0, 90, 0)).translate((0, 0, 16))
    solids |= {"bracket": bracket - bar, "bar": bar, "bolt": m6_screw(5, 20, "hex")}
    assert order(kumitate.plan(assembly(solids))) == ["bar", "nut", "bolt", "bracket"]


def test_what_stayed_locked_of_an_opened_unit_is_not_handed_on_without_the_rest():
    problem = planning_of(kumitate.Planner(casket())).problem

    def groundwork(*groups):
        pieces = (Subassembly(problem, frozenset(group)) for group in groups)
        return Groundwork({piece.parts: Draft(piece) for piece in pieces})

    first = groundwork({0, 1}, {2}, {3})
    assert first.inherited(groundwork({0}, {1, 2}, {3}), frozenset({3})) is None
    kept = first.inherited(groundwork({0}, {1}, {2, 3}), frozenset({3}))
    assert set(kept.leaves) == {frozenset({0, 1}), frozenset({2, 3})}
