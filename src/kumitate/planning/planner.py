"""Plans and routes for one assembly, sharing all the geometry between them."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from kumitate.geometry.forks import ahead
from kumitate.geometry.scene import Scene
from kumitate.model.arrays import heading
from kumitate.model.authoring import Authoring
from kumitate.model.notice import Notice
from kumitate.model.plan import Plan, Step
from kumitate.model.product import Product
from kumitate.model.reports import Fault, Operation, PlanGraph, Verdict
from kumitate.planning.arranging.course import Arrangement, Course
from kumitate.planning.building.assessing import assessed
from kumitate.planning.checking import Entry, Obstruction, follow
from kumitate.planning.constraints.base import Strictness
from kumitate.planning.limits import LARGE, Limits
from kumitate.planning.problem import Problem
from kumitate.planning.selective.precedence import procedural_net
from kumitate.planning.selective.routes import Router
from kumitate.planning.sequencing.andor import all_plans
from kumitate.planning.sequencing.sequence import SEARCHED, Record
from kumitate.planning.subassembly import Subassembly
from kumitate.planning.verify import Verifier, without_faults

MOST_ROUTED = LARGE  # parts; of more, a route to each would take far longer than the plan
FEW_ROUTES = 6  # take less time than to start a fork
ATTEMPTS = 4  # at a plan whose every step is verified


class Planning:
    """Parts are given by id. `removed` parts are off already; `stuck` ones will not come off.

    No step leaves here that the verifier has not replayed.
    """

    def __init__(self, scene: Scene, product: Product) -> None:
        self.scene, self.problem = scene, Problem(scene, product, scene.assembly.rules)
        self.verifier = Verifier(scene.ids, scene.bodies)
        self._records: WeakKeyDictionary[Plan, Record] = WeakKeyDictionary()
        self._arrangement = Arrangement()
        self.courses: WeakKeyDictionary[Plan, Course] = WeakKeyDictionary()

    def plan(
        self,
        removed: Collection[str],
        stuck: Collection[str],
        limits: Limits,
        on_step: Callable[[], None] = lambda: None,
        wishes: Authoring | None = None,
        thorough: bool = True,
    ) -> Plan:
        """It keeps to the order that the author `wishes`; by default, that of the assembly.

        Unless `thorough`, only quick motions and those that are known are tried for that.
        """
        wanted = wishes or self.scene.assembly.authoring
        if wanted.rules and not wanted.earlier.order:
            free = self.plan(removed, stuck, limits, wishes=Authoring())
            wanted = replace(wanted, earlier=self.courses[free].earlier)
        courses = []

        def attempt() -> Plan:
            record, piece = Record(on_step), self._piece(removed, stuck)
            course = self._arrangement.take_apart(piece, limits.afresh(), record, wanted, thorough)
            courses.append(course)
            plan = self._finished(record, removed)
            self._records[plan := replace(plan, notices=(*plan.notices, *course.notices))] = record
            return plan

        plan = self._verified(attempt, limits)
        self.courses[plan] = courses[-1]
        return plan

    def successor(self, scene: Scene, product: Product) -> "Planning":
        """For the same geometry, seen otherwise. It starts from the answers that still hold."""
        other = Planning(scene, product)
        other.verifier, other._arrangement = self.verifier, self._arrangement.copy()
        return other

    def route(
        self,
        targets: Sequence[str],
        removed: Collection[str],
        stuck: Collection[str],
        limits: Limits,
    ) -> Plan:
        def attempt() -> Plan:
            record = Router(self._piece(removed, stuck, targets), limits.afresh()).route(targets)
            return replace(self._finished(record, removed), targets=tuple(targets))

        return self._verified(attempt, limits)

    def routes(self, plan: Plan, parts: Sequence[str]) -> Iterator[Plan]:
        """A quick route to each of these parts of a full plan."""
        found = self._routes(plan, parts)
        found = ahead(found, len(parts)) if len(parts) > FEW_ROUTES else found
        return (replace(plan, **fields) for fields in found)

    def _routes(self, plan: Plan, parts: Sequence[str]) -> Iterator[dict[str, Any]]:
        """What each route has in place of the plan's own."""
        router = Router(self._piece(plan.removed), Limits())
        full = self._records.get(plan) or Record(steps=[*plan.steps], locked=[*plan.locked])
        group_of = {part: group.parts for group in full.locked for part in group.parts}
        shared: dict[object, Plan] = {}  # parts that stay together have one route
        for part in parts:
            if (key := group_of.get(part, part)) not in shared:
                shared[key] = self._quick_route(plan, router, full, part)
            fields = {name: getattr(shared[key], name) for name in ("steps", "locked", "cheapest")}
            yield {**fields, "targets": (part,)}

    def _quick_route(self, plan: Plan, router: Router, full: Record, part: str) -> Plan:
        for make in (router.shortened, router.as_planned):
            found = make(full, part)
            route = replace(plan, steps=(*found.steps,), locked=(*found.locked,))
            route = replace(route, targets=(part,), cheapest=found.cheapest)
            if not (faults := self.verifier.faults(route)):
                break
        return without_faults(route, faults)

    def allows(self, plan: Plan, step: Step, unforeseen: Collection[str]) -> bool:
        """Whether a step of the plan can still be done with more parts in its `rest`."""
        moved, extra = self.problem.numbers(step.remove), self.problem.numbers(unforeseen)
        present = {*moved, *self.problem.numbers(step.rest)}
        bonds = self.problem.blocking[Strictness.CLAMPS].bonds
        if any(other in extra for part in moved for other in bonds(part, present)):
            return False
        return not self.verifier.faults(replace(plan, steps=(step,)), step.remove + step.rest)

    def check(self, entries: Sequence[Entry], limits: Limits, *, assembling: bool) -> Verdict:
        for _ in range(ATTEMPTS):
            verdict = self._followed(entries, limits, assembling)
            if not (faults := self.verifier.faults(verdict.plan)):
                return verdict
            self._refute(verdict.plan, faults)
        step = verdict.plan.steps[faults[0].step - 1]
        named = (n for n, e in enumerate(entries, 1) if any({*g} & {*step.remove} for g in e))
        blockers = tuple(part for part in faults[0].parts if part not in step.remove)
        way = heading(step.moves[-1].translate)
        return Verdict(
            without_faults(verdict.plan, faults), next(named, 1), step.remove, blockers, way
        )

    def _verified(self, attempt: Callable[[], Plan], limits: Limits) -> Plan:
        """What fails is planned again without that motion, or in the end left together."""
        for left in reversed(range(ATTEMPTS)):
            faults = self.verifier.faults(plan := attempt())
            if not (faults and left) or limits.expired:
                break
            self._refute(plan, faults)
        return without_faults(plan, faults)

    def _refute(self, plan: Plan, faults: Sequence[Fault]) -> None:
        """A plain slide is barred along its direction alone; any other split, altogether."""
        self.problem.answers.clear()
        self._arrangement = Arrangement()
        for fault in faults:
            step, pair = plan.steps[fault.step - 1], self.problem.numbers(fault.parts)
            if step.action == "slide" and len(pair) == 2:
                way = self.scene.directions.intern(step.moves[-1].translate)
                if self.scene.refute(pair[0], pair[1], way):
                    continue
            refuted = (*self.problem.refuted, (step.remove, fault.parts))
            self.problem = replace(self.problem, refuted=refuted)

    def _followed(self, entries: Sequence[Entry], limits: Limits, assembling: bool) -> Verdict:
        if not assembling:
            record = Record()
            stop = follow(self._piece(()), entries, limits, record)
            return self._verdict(record, (), stop)
        # A part can go on exactly if it could come off what is there by then.
        record, placed, absent = Record(), set[str](), set(self.scene.ids)
        for number, entry in enumerate(entries, 1):
            absent -= {name for group in entry for name in group}
            step = Record()
            fresh = [group for group in entry if placed.isdisjoint(group)]
            stop = follow(self._piece(absent), [fresh], limits, step)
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
        plan = self._finished(record, sorted(absent))
        if stop is None:
            return Verdict(plan)
        return Verdict(plan, stop.entry, stop.parts, stop.blockers, stop.direction)

    def cost(self, plan: Plan) -> Mapping[str, float]:
        """Of building by a full plan, in seconds by term; empty if it is too large to search."""
        built = plan.without_spares()
        return assessed(self.problem, built.steps) if len(built.assembly.parts) <= SEARCHED else {}

    def net(self, plan: Plan) -> tuple[Operation, ...]:
        """That of a plan too large for a route to each part is checked, and gives the routes."""
        large = len(plan.assembly.parts) > MOST_ROUTED
        replay = partial(self.verifier.in_the_way, plan) if large else None
        return procedural_net(self._piece(plan.removed), plan.steps, replay)

    def all_plans(self, removed: Collection[str], limits: Limits) -> PlanGraph:
        return all_plans(self._piece(removed), limits)

    def _piece(
        self, removed: Collection[str], stuck: Collection[str] = (), targets: Collection[str] = ()
    ) -> Subassembly:
        """A bought unit is opened if a target lies inside it."""
        problem = self.problem
        present = frozenset(range(len(problem.parts))) - set(problem.numbers(removed))
        bonds = tuple(self._seized(p, present) for p in problem.numbers(stuck) if p in present)
        units = (unit for unit in problem.product.units if unit.kind != "double")
        opened = tuple(unit for unit in units if not set(unit.parts).isdisjoint(targets))
        if not bonds and not opened:
            return Subassembly(problem, present)
        rules = replace(problem.rules, together=(*problem.rules.together, *bonds))
        return Subassembly(replace(problem, rules=rules, opened=opened), present)

    def _finished(self, record: Record, removed: Collection[str]) -> Plan:
        product, gone = self.problem.product.without(removed), set(removed)
        assembly = replace(product.assembly, rules=replace(product.assembly.rules, up=product.up))
        timed_out = record.timed_out or any(group.cause == "time" for group in record.locked)
        late = Notice("time-limit", "The time limit was reached; this is the best plan so far.")
        twins = [
            Notice("twin", f"{pair[0]} and {pair[1]} are one part drawn twice in one place.", pair)
            for spare in product.spares
            if spare.kind == "double" and gone.isdisjoint(pair := (spare.of, spare.parts[0]))
        ]
        flaws = [flaw for flaw in product.flaws if gone.isdisjoint(flaw.parts)]
        return Plan(
            assembly,
            self.scene.tolerance,
            tuple(record.steps),
            tuple(record.locked),
            removed=tuple(removed),
            overlaps=tuple(o for o in self.scene.overlaps if gone.isdisjoint(o.parts)),
            hardware=product.hardware,
            connections=product.connections,
            undrawn=product.undrawn,
            notices=(*assembly.notices, *twins, *flaws, *[late] * timed_out),
            cheapest=record.cheapest,
            timed_out=timed_out,
            product=product,
        )

    def _seized(self, part: int, present: Collection[int]) -> tuple[str, ...]:
        """A part that will not come off stays with what it engages, or bears on most."""
        problem = self.problem
        name = self.scene.ids[part]
        engaged = problem.numbers(
            c.engaged for c in problem.product.connections if c.fastener == name and c.rigid
        )
        mates = [other for other in (*problem.threads[part], *engaged) if other in present]
        contacts = [
            self.scene.contact(part, o) for o in sorted(self.scene.neighbours[part]) if o in present
        ]
        widest = max((c for c in contacts if c), key=lambda c: c.areas.sum(), default=None)
        return problem.names({part, *(mates or ([widest.part] if widest else []))})
