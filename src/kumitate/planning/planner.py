"""Plans and routes for one assembly, sharing all the geometry between them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

from kumitate.geometry.scene import Scene
from kumitate.model.notice import Notice
from kumitate.model.plan import Plan
from kumitate.model.reports import Operation, PlanGraph, Verdict
from kumitate.planning.checking import Entry, Obstruction, follow
from kumitate.planning.limits import Limits
from kumitate.planning.problem import Problem
from kumitate.planning.removal import Cut
from kumitate.planning.removals import Removals
from kumitate.planning.selective.net import procedural_net
from kumitate.planning.selective.routes import Router
from kumitate.planning.sequencing.andor import all_plans
from kumitate.planning.sequencing.sequence import Record, take_apart
from kumitate.planning.subassembly import Subassembly


class Planning:
    """Parts are given by id. `removed` parts are off already; `stuck` ones will not come off."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.removals = Removals(Problem(scene))
        self.open_units = scene.assembly.solids_split
        self._histories: WeakKeyDictionary[Plan, list[Cut]] = WeakKeyDictionary()

    def plan(
        self, removed: Collection[str], limits: Limits, on_step: Callable[[], None] = lambda: None
    ) -> Plan:
        record = Record(on_step)
        take_apart(self.piece(removed), limits, record, open_units=self.open_units)
        plan = self.finished(record, removed)
        self._histories[plan] = [cut for removals, cut in record.cuts if removals is self.removals]
        return plan

    def route(
        self,
        targets: Sequence[str],
        removed: Collection[str],
        stuck: Collection[str],
        limits: Limits,
    ) -> Plan:
        router = Router(self.piece(removed, stuck, targets), limits)
        record = Record()
        proved = router.route(targets, record)
        if len(targets) > 1 and not proved:
            other = Record()
            router.route(targets[::-1], other)
            record = min(record, other, key=lambda r: (len(r.locked), sum(s.cost for s in r.steps)))
        return replace(self.finished(record, removed), targets=tuple(targets), cheapest=proved)

    def routes(self, plan: Plan, parts: Sequence[str]) -> Iterator[Plan]:
        """A quick route to each of these parts of a full plan, by pruning its steps."""
        whole = self.piece(plan.removed)
        router = Router(whole, Limits())
        history = self._histories.get(plan, [])
        for name in parts:
            part = self.scene.index[name]
            known = [cut for cut in history if part in cut.present]
            locked = [group for group in plan.locked if name in group.parts]
            pruneable = known and known[0].present == whole.parts
            if not pruneable or any(cut.removal.shifts for cut in known):
                yield _as_planned(plan, name)
                continue
            record = Record(locked=locked)
            proved = router.route([name], record, known)
            found = replace(plan, steps=tuple(record.steps), locked=tuple(record.locked))
            yield replace(found, targets=(name,), cheapest=proved)

    def check(self, entries: Sequence[Entry], limits: Limits, *, assembling: bool) -> Verdict:
        if not assembling:
            record = Record()
            stop = follow(self.piece(()), entries, limits, record)
            return self._verdict(record, (), stop)
        # A part can go on exactly if it could come off what is there by then.
        record, placed, absent = Record(), set[str](), set(self.scene.ids)
        for number, entry in enumerate(entries, 1):
            absent -= {name for group in entry for name in group}
            step = Record()
            fresh = [group for group in entry if placed.isdisjoint(group)]
            stop = follow(self.piece(absent), [fresh], limits, step)
            if stop:
                return self._verdict(
                    record, set(self.scene.ids) - placed, replace(stop, entry=number)
                )
            record.steps[:0] = step.steps
            placed = set(self.scene.ids) - absent
        return self._verdict(record, absent, None)

    def _verdict(
        self, record: Record, absent: Collection[str], stop: Obstruction | None
    ) -> Verdict:
        plan = self.finished(record, sorted(absent))
        if stop is None:
            return Verdict(plan)
        return Verdict(plan, stop.entry, stop.parts, stop.blockers, stop.direction)

    def net(self, plan: Plan) -> tuple[Operation, ...]:
        return procedural_net(self.piece(plan.removed), plan.steps)

    def all_plans(self, removed: Collection[str], limits: Limits) -> PlanGraph:
        return all_plans(self.piece(removed), limits)

    def piece(
        self, removed: Collection[str], stuck: Collection[str] = (), targets: Collection[str] = ()
    ) -> Subassembly:
        """A bought unit is opened if a target lies inside it."""
        problem = self.removals.problem
        present = frozenset(range(len(problem.parts))) - set(problem.numbers(removed))
        bonds = tuple(self._seized(p, present) for p in problem.numbers(stuck) if p in present)
        units = tuple(u for u in problem.product.units if set(u.parts).isdisjoint(targets))
        if not bonds and units == problem.product.units:
            return Subassembly(self.removals, present)
        rules = replace(problem.rules, together=(*problem.rules.together, *bonds))
        changed = Problem(self.scene, replace(problem.product, units=units), rules)
        return Subassembly(Removals(changed), present)

    def finished(self, record: Record, removed: Collection[str]) -> Plan:
        product, gone = self.removals.problem.product.without(removed), set(removed)
        assembly = replace(product.assembly, rules=replace(product.assembly.rules, up=product.up))
        timed_out = any(group.cause == "time" for group in record.locked)
        late = Notice("time-limit", "The time limit was reached; this is the best plan so far.")
        twins = [
            Notice("twin", f"{pair[0]} and {pair[1]} are the same solid twice in one place.", pair)
            for pair in product.twins
        ]
        return Plan(
            assembly,
            self.scene.tolerance,
            tuple(record.steps),
            tuple(record.locked),
            removed=tuple(removed),
            overlaps=tuple(o for o in self.scene.overlaps if gone.isdisjoint(o.parts)),
            hardware=product.hardware,
            connections=product.connections,
            notices=(*assembly.notices, *twins, *[late] * timed_out),
            timed_out=timed_out,
            product=product,
        )

    def _seized(self, part: int, present: Collection[int]) -> tuple[str, ...]:
        """A part that will not come off stays with what it engages, or bears on most."""
        problem = self.removals.problem
        mates = [
            other for other in (*problem.threads[part], *problem.engages[part]) if other in present
        ]
        contacts = [
            self.scene.contact(part, o) for o in sorted(self.scene.neighbours[part]) if o in present
        ]
        widest = max((c for c in contacts if c), key=lambda c: c.areas.sum(), default=None)
        return problem.names({part, *(mates or ([widest.part] if widest else []))})


def _as_planned(plan: Plan, name: str) -> Plan:
    """The steps of the full plan that lead to the part."""
    steps = tuple(step for step in plan.steps if name in step.remove or name in step.rest)
    locked = tuple(group for group in plan.locked if name in group.parts)
    return replace(plan, steps=steps, locked=locked, targets=(name,), cheapest=False)
