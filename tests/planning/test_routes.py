from dataclasses import replace

import pytest
from support import paper
from support.blocks import assembly, box
from support.products import casket, lamp
from support.replay import order, replay

from kumitate import InputError, Planner, check, plan
from kumitate.model.assembly import Rules
from kumitate.planning import planner as planning
from kumitate.planning.blocking import splits
from kumitate.planning.costs import TIMES
from kumitate.planning.selective import cheapest, precedence
from kumitate.planning.selective.service import (
    service_of,
    services_by_net,
)

SCREWS = [f"screw-{number}" for number in range(1, 5)]


def roofed():
    """A cube in a pit, under a roof that does not touch it; and a block beside them."""
    base = box((-30, -30, -10), (60, 30, 10)) - box((-5, -5, 0), (5, 5, 11))
    solids = {"base": base, "cube": box((-5, -5, 0), (5, 5, 5))}
    solids |= {"roof": box((-9, -9, 10), (9, 9, 12)), "block": box((30, -9, 10), (48, 9, 30))}
    return assembly(solids)


@pytest.fixture(scope="module")
def planner():
    return Planner(casket())


def test_a_route_stops_at_its_target_and_starts_from_what_is_left(planner):
    route = planner.route("pad", removed=["screw-1", "screw-2"])
    assert order(route) == ["screw-3", "screw-4", "lid", "pad"]
    assert (route.cost, route.cheapest) == (6, True)
    assert "screw-1" not in route.assembly.by_id


def test_the_user_may_change_the_costs():
    assert plan(casket(rules=Rules(costs={"screw": 5, "other": 2})), targets="lid").cost == 22


@pytest.mark.parametrize("best_first", [64, 0])
def test_the_searches_for_larger_assemblies_agree_with_the_exhaustive_one(
    planner, best_first, monkeypatch
):
    expected = {part: planner.route(part).cost for part in planner.assembly.by_id}
    monkeypatch.setattr(splits, "MOST_PARTS", 0)
    monkeypatch.setattr(cheapest, "MOST_PARTS", best_first)
    for part, cost in expected.items():
        route = planner.route(part)
        assert route.cost == cost
        assert frozenset([part]) in replay(route, stops=3)
    assert planner.route("core").cheapest == bool(best_first)


def test_a_stuck_screw_makes_the_target_unreachable(planner):
    route = planner.route("core", stuck="screw-2")
    assert route.unreached == ("core",)
    assert {"screw-2", "body", "lid", "core"} <= set(route.locked[0].parts)


def test_an_unknown_target_lists_the_near_matches(planner):
    with pytest.raises(InputError, match="nearest: core"):
        planner.route("cor")


def test_the_service_report_adds_up_the_table_of_times(planner):
    full = planner.plan()
    service = {route.targets[0]: service_of(route, TIMES) for route in planner.routes(full)}["pad"]
    turns = full.steps[0].moves[0].rotate.degrees / 360
    assert (service.steps, service.cost, service.first[-1]) == (6, 10, ("lid",))
    screws = 4 * (TIMES["screw"] + turns * TIMES["turn"])
    assert service.seconds == pytest.approx(screws + TIMES["tool"] + 2 * TIMES["part"])


def route_of(full, part, mask):
    """The plan's steps that have a bit in the mask, each with all that is then still there."""
    bench, steps = [tuple(full.assembly.by_id)], []
    for step in (step for place, step in enumerate(full.steps) if mask >> place & 1):
        (whole,) = (own for own in bench if step.remove[0] in own)
        steps.append(replace(step, rest=tuple(own for own in whole if own not in step.remove)))
        bench = [*(own for own in bench if own is not whole), step.remove, steps[-1].rest]
    assert (part,) in bench or full.product.thing(part) != (part,)
    return replace(full, steps=tuple(steps), targets=(part,))


@pytest.mark.parametrize("model", [casket, lamp, roofed])
def test_a_large_plans_net_gives_checked_routes_and_their_true_figures(model, monkeypatch):
    monkeypatch.setattr(planning, "MOST_ROUTED", 0)
    monkeypatch.setattr(precedence, "NEAREST", 0)  # so that only the replay can see what blocks
    planner = Planner(model())
    net = planner.net(full := planner.plan())
    routes = [route_of(full, *own) for own in precedence.prerequisites(full, net)]
    for route, service in zip(routes, services_by_net(full, net, TIMES), strict=True):
        replay(route)
        assert replace(service_of(route, TIMES), first=()) == replace(service, first=())
    assert min(len(route.steps) for route in routes) < len(full.steps)


def test_the_net_has_the_lid_after_all_four_screws(planner):
    net = planner.net(planner.plan())
    after = {node.parts[0]: {net[c[0]].parts[0] for c in node.after} for node in net}
    assert after == {
        **{s: set() for s in SCREWS},
        "lid": set(SCREWS),
        "pad": {"lid"},
        "core": {"pad"},
    }


def test_the_net_offers_the_other_way_out_as_an_or():
    tube = box((0, 0, 0), (60, 30, 30)) - box((-1, 10, 10), (61, 20, 20))
    slugs = {
        name: box((x, 10, 10), (x + 20, 20, 20)) for name, x in zip("abc", (0, 20, 40), strict=True)
    }
    planner = Planner(
        assembly({"tube": tube, **slugs}, rules=Rules(before=(("a", "b"), ("c", "b"))))
    )
    plain = Planner(assembly({"tube": tube, **slugs}))
    net = plain.net(planner.plan())
    ways_out = {(n.direction[0], net[n.after[0][0]].parts) for n in net if n.parts == ("b",)}
    assert ways_out == {(-1, ("a",)), (1, ("c",))}


def test_the_graph_of_the_first_example_has_its_one_plan():
    graph = Planner(paper.example_1()).all_plans()
    named = {
        graph.subassemblies[s.whole]: {graph.subassemblies[h] for h in s.halves}
        for s in graph.splits
    }
    assert named == {("A", "B", "C"): {("A", "B"), ("C",)}, ("A", "B"): {("A",), ("B",)}}
    assert (graph.plans, graph.sequences, graph.kinds) == (1, 1, (((True, True, True), 1),))


def test_the_graph_of_the_third_example_takes_off_d_then_c():
    graph = Planner(paper.example_3()).all_plans()
    assert sorted(map("".join, graph.subassemblies)) == ["A", "AB", "ABC", "ABCD", "B", "C", "D"]


def test_the_graph_is_refused_past_its_limit():
    row = assembly({f"b{n}": box((n, 0, 0), (n + 1, 1, 1)) for n in range(13)})
    with pytest.raises(InputError, match="at most 12 parts"):
        Planner(row).all_plans()


def test_an_order_is_confirmed_or_its_first_impossible_step_is_named():
    product = casket()
    assert check(product, [*SCREWS[::-1], "lid", "pad + core", "pad"]).feasible
    verdict = check(product, [*SCREWS[:2], "lid", "pad"])
    assert (verdict.entry, verdict.parts, verdict.blockers) == (3, ("lid",), tuple(SCREWS[2:]))
    assert check(product, ["body", "core", "pad", "lid", *SCREWS], assembling=True).feasible
    late = check(product, ["body", "core", "lid", *SCREWS, "pad"], assembling=True)
    assert (late.entry, late.blockers) == (8, ("lid",))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("screw-1\nscrew-2\nlid\n", "utf-8"),
        ("\r\n 1. SCREW-1 \r\n2. Screw-2\r\n\r\n# then\r\n3. lid", "utf-16"),
        ("Our order\n\nstep;part;note\n1;screw-1;für\n2;screw-2;\n;;\n3;lid;0,5\n", "cp1252"),
        ("1,screw-1\n2,screw-2\n3,lid\n", "utf-8-sig"),
        ("screw-1,screw-2,lid", "utf-8"),
    ],
)
def test_an_order_reads_the_same_however_it_was_saved(planner, tmp_path, text, encoding):
    (tmp_path / "order.csv").write_bytes(text.encode(encoding))
    verdict = check(planner.assembly, tmp_path / "order.csv")
    assert (verdict.entry, order(verdict.plan)) == (3, SCREWS[:2])


def test_a_misspelt_name_in_an_order_is_named_with_its_line(planner, tmp_path):
    (tmp_path / "order.txt").write_text("screw-1\nlidd\n")
    with pytest.raises(InputError, match=r'order.txt:2: no part is called "lidd"; nearest: lid'):
        check(planner.assembly, tmp_path / "order.txt")
