"""Plans: how an assembly comes apart, and the cheapest way to some of its parts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from kumitate.api.loading import load
from kumitate.api.starting import loading_planner
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError
from kumitate.model.plan import Plan
from kumitate.model.reports import Operation, PlanGraph

if TYPE_CHECKING:
    from kumitate.planning.planner import Planning

Names = str | Iterable[str]

_makers: WeakKeyDictionary[Plan, Planner] = WeakKeyDictionary()


class Planner:
    """Answers many questions about one assembly, working out its geometry only once.

    A part is given by id, name or instance path. `time_limit` is in seconds.
    """

    def __init__(self, source: object, *, tolerance: float | None = None) -> None:
        """`source` is anything that `kumitate.load` takes. Mates are solved first."""
        from kumitate.geometry.copies import with_copies_shared
        from kumitate.geometry.scene import Scene
        from kumitate.planning.planner import Planning
        from kumitate.recognition.resolve import recognise

        self.assembly = placed(load(source, tolerance=tolerance))
        scene = Scene(with_copies_shared(self.assembly, tolerance), tolerance)
        self._planning = Planning(scene, recognise(scene))

    def plan(
        self,
        *,
        removed: Names = (),
        time_limit: float | None = None,
        on_step: Callable[[], None] | None = None,
    ) -> Plan:
        """The steps that take all of it apart, with what stays locked."""
        from kumitate.planning.limits import Limits

        limits = Limits(time_limit)
        return self._made(
            self._planning.plan(self._gone(removed), (), limits, on_step or (lambda: None))
        )

    def route(
        self,
        targets: Names,
        *,
        removed: Names = (),
        stuck: Names = (),
        time_limit: float | None = None,
    ) -> Plan:
        """The cheapest steps that leave each target alone. `stuck` parts will not come off."""
        from kumitate.planning.limits import Limits

        wanted, gone = self._ids(targets), self._gone(removed)
        for name in set(wanted) & set(gone):
            raise InputError.at(self.assembly.source, f'"{name}" is both a target and removed')
        return self._made(self._planning.route(wanted, gone, self._ids(stuck), Limits(time_limit)))

    def routes(self, plan: Plan, parts: Names | None = None) -> Iterator[Plan]:
        """A quick route to each part of this planner's full plan; `route` may find a cheaper."""
        names = list(plan.assembly.by_id) if parts is None else self._ids(parts)
        return self._planning.routes(plan, names)

    def net(self, plan: Plan) -> tuple[Operation, ...]:
        """The procedural net: which steps of the plan must come before which."""
        return self._planning.net(plan)

    def all_plans(self, *, removed: Names = (), time_limit: float | None = None) -> PlanGraph:
        """The AND/OR graph of all plans, for an assembly of a few parts."""
        from kumitate.planning.limits import Limits

        return self._planning.all_plans(self._gone(removed), Limits(time_limit))

    def _made(self, plan: Plan) -> Plan:
        _makers[plan] = self
        return plan

    def _ids(self, names: Names) -> list[str]:
        names = [names] if isinstance(names, str) else names
        return list(dict.fromkeys(self.assembly.find(name).id for name in names))

    def _gone(self, names: Names) -> list[str]:
        gone = self._ids(names)
        if len(gone) == len(self.assembly.parts):
            raise InputError.at(
                self.assembly.source, "every part is removed; nothing is left to plan"
            )
        return gone


def plan(
    source: object,
    *,
    targets: Names = (),
    removed: Names = (),
    tolerance: float | None = None,
    time_limit: float | None = None,
    split_solids: bool | None = None,
    unit: str | None = None,
) -> Plan:
    """Take an assembly apart: all of it, or by the cheapest route until each target is alone.

    Args:
        source: Anything that `kumitate.load` takes, as do `split_solids` and `unit`.
        targets: The parts to reach, by id, name or instance path.
        removed: The parts that are off already.
        tolerance: How deep parts may graze each other, in mm.
        time_limit: Seconds after which the best plan so far is returned, marked `timed_out`.

    Raises:
        InputError: Naming the file or part, and the cause.
    """
    if isinstance(source, Assembly):
        planner = _latest_planner(source, tolerance)
    else:
        with loading_planner():
            assembly = load(source, unit=unit, split_solids=split_solids, tolerance=tolerance)
        planner = Planner(assembly, tolerance=tolerance)
    if wanted := planner._ids(targets):
        return planner.route(wanted, removed=removed, time_limit=time_limit)
    return planner.plan(removed=removed, time_limit=time_limit)


@lru_cache(maxsize=1)
def _latest_planner(assembly: Assembly, tolerance: float | None) -> Planner:
    """Questions about one loaded assembly tend to come in a row."""
    return Planner(assembly, tolerance=tolerance)


def placed(assembly: Assembly) -> Assembly:
    """With its parts where its mates put them."""
    if not assembly.mates:
        return assembly
    from kumitate.mating.solver import posed

    return posed(assembly)


def planning_of(planner: Planner) -> Planning:
    """The engine behind a planner, for the other verbs. It is not part of the public surface."""
    return planner._planning


def planner_of(plan: Plan) -> Planner:
    """The planner that made the plan, whose sweeps the guide and the reports use again."""
    if plan not in _makers:
        _makers[plan] = Planner(plan.assembly, tolerance=plan.tolerance)
    return _makers[plan]
