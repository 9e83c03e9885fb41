"""A new kind is one class and one line, and then every search heeds it."""

from typing import ClassVar

from support.blocks import assembly, box
from support.replay import order

from kumitate import Planner, check
from kumitate.planning import costs, problem
from kumitate.planning.building import tree
from kumitate.planning.constraints.base import Constraint
from kumitate.planning.costs.base import Cost
from kumitate.planning.motions.base import Motion
from kumitate.planning.selective import service


def tube():
    """The middle slug comes out after either of the others."""
    wall = box((0, 0, 0), (60, 30, 30)) - box((-1, 10, 10), (61, 20, 20))
    slugs = {name: box((20 * n, 10, 10), (20 * n + 20, 20, 20)) for n, name in enumerate("abc")}
    return assembly({"tube": wall, **slugs})


def test_a_new_constraint_binds_plans_routes_orders_and_the_graph(monkeypatch):
    class Glue(Constraint):
        def bonds(self, part, present):
            return {0: [1], 1: [0]}.get(part, [])

    monkeypatch.setattr(problem, "CONSTRAINTS", (*problem.CONSTRAINTS, Glue))
    planner = Planner(tube())
    assert [group.parts for group in planner.plan().locked] == [("tube", "a")]
    assert planner.route("a").unreached == ("a",)
    assert not check(tube(), ["a"]).feasible
    assert all(("a" in s) == ("tube" in s) for s in planner.all_plans().subassemblies)


def test_a_new_cost_turns_routes_and_adds_to_the_report(monkeypatch):
    class Hazard(Cost):
        usual: ClassVar = {"gloves": 100.0}

        @classmethod
        def points(cls, problem, moved, rest):
            return 10.0 * ({1} in (set(moved), set(rest)))

        @classmethod
        def seconds(cls, step, setup, times):
            return times["gloves"]

    plain = Planner(tube()).route("a")
    seconds = service.service_of(plain, costs.TIMES).seconds
    for module in (problem, costs):
        monkeypatch.setattr(module, "COSTS", (*costs.COSTS, Hazard))
    planner = Planner(tube())
    assert planner.route("a").cost == plain.cost + 10
    assert "a" not in order(planner.route("b"))
    assert service.service_of(plain, {**costs.TIMES, **Hazard.usual}).seconds == seconds + 100


def test_a_new_cost_steers_the_full_plan(monkeypatch):
    class Fragile(Cost):
        """The last slug is best put in last."""

        def joining(self, joining):
            return 100.0 * bool(joining.rest.mask & self.graph.mask([3]))

    assert order(Planner(tube()).plan())[0] != "c"
    monkeypatch.setattr(tree, "COSTS", (*costs.COSTS, Fragile))
    assert order(Planner(tube()).plan())[0] == "c"


def test_a_new_motion_serves_plans_routes_orders_and_the_graph(monkeypatch):
    class Lift(Motion):
        def search(self, search):
            seeds = [(part, (0.0, 0.0, 1.0)) for part in search.seeds]
            return search.smallest(search.slides(seeds))

    stack = assembly({"base": box((0, 0, 0), (30, 30, 9)), "cube": box((5, 5, 9), (9, 9, 13))})
    monkeypatch.setattr(problem, "MOTIONS", ())
    assert Planner(stack).plan().locked
    assert not check(stack, ["cube"]).feasible
    monkeypatch.setattr(problem, "MOTIONS", (Lift,))
    planner = Planner(stack)
    assert order(planner.plan()) == order(planner.route("cube")) == ["cube"]
    assert check(stack, ["cube"]).feasible
    assert planner.all_plans().plans == 1
