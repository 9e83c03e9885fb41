"""Reasons as text: the paper's tables, one part's case, and the verdict on an order."""

from collections.abc import Iterable, Iterator

import numpy as np

from kumitate.guide.text.findings import finding_text, findings_of
from kumitate.guide.text.orientation import axis_text
from kumitate.mating.wording import counted, listed
from kumitate.model.arrays import Vector
from kumitate.model.assembly import Assembly
from kumitate.model.plan import Plan, Step
from kumitate.model.reports import Verdict
from kumitate.planning.equations import notation
from kumitate.planning.equations.explanation import Explanation, Reason, Way


def explanation_lines(explanation: Explanation, everything: bool = False) -> Iterator[str]:
    """`everything` adds the tables that are otherwise left out."""
    if explanation.reason:
        yield from _reason(explanation.reason, explanation)
        yield from _tables(explanation, everything)
    if explanation.direction is not None:
        yield from _blocking(explanation, explanation.direction)
    elif not explanation.reason:
        small = everything or explanation.small
        count = counted(len(explanation.assembly.parts), "part")
        pairs = counted(len(explanation.equations) // 2, "pair")
        yield f"{explanation.assembly.name}: {count}, {pairs} in contact."
        yield from _tables(explanation, small)
        if not small:
            yield "\n--all adds the execution equations and ranges; --part asks about one part."


def verdict_text(verdict: Verdict, assembling: bool) -> str:
    plan = verdict.plan
    if verdict.feasible:
        left = len(plan.removed) if assembling else len(plan.assembly.parts) - len(plan.steps) - 1
        partly = f" It stops {counted(left, 'step')} short of the whole job." if left else ""
        steps = "its one step" if len(plan.steps) == 1 else f"each of its {len(plan.steps)} steps"
        return f"The order works: {steps} was checked.{partly}"
    verb, group = "go on" if assembling else "come off", " + ".join(verdict.parts)
    head = f"Step {verdict.entry} is the first that fails: no way was found for {group} to {verb}."
    if not (verdict.blockers and verdict.direction):
        return f"{head}\nA rule of the assembly file forbids it."
    along = _way(verdict.direction, plan.assembly)
    return f"{head}\nEven along {along}, its clearest way out, it meets {listed(verdict.blockers)}."


def _section(title: str, rows: Iterable[str]) -> Iterator[str]:
    yield f"\n{title}"
    yield from [f"  {row}" for row in rows] or ["  none"]


def _tables(explanation: Explanation, derived: bool) -> Iterator[str]:
    reason, equations = explanation.reason, explanation.equations
    yield from _section(
        "Disassembly equations: base → part = the directions in which the part can start to move",
        map(notation.equation_text, equations.of(reason.part) if reason else equations),
    )
    if not derived:
        return
    yield from _section(
        "Execution equations: [the parts that obstruct it]",
        map(notation.execution_text, explanation.executions),
    )
    yield from _section(
        "After combining: obstacles go along, until none is left or the base is one",
        map(notation.execution_text, explanation.combined),
    )
    yield from _section(
        "Executable equations: (how far it can go; ω is for ever)",
        dict.fromkeys(notation.range_text(*row) for row in explanation.ranges),
    )


def _blocking(explanation: Explanation, direction: Vector) -> Iterator[str]:
    along = _way(direction, explanation.assembly)
    yield "\n" * bool(explanation.reason) + f"Moved alone along {along}:"
    for part, others in (explanation.blocked_by or {}).items():
        yield f"  {part} hits {', '.join(others)}" if others else f"  {part} is free"


def _way(direction: Vector, assembly: Assembly) -> str:
    if assembly.planar:
        return notation.direction_text(np.array(direction), planar=True)
    return axis_text(direction, digits=3, square=1 - 1e-7)


def _reason(reason: Reason, explanation: Explanation) -> Iterator[str]:
    part, route = reason.part, reason.route
    last = route.steps[-1] if route.steps else None
    if route.unreached:
        yield f"No way was found to take {part} out."
    elif last is None:
        yield f"{part} is the only part."
        return
    elif len(route.steps) == 1:
        verb = "come out" if part in last.remove else "be freed"
        yield f"{part} can {verb} now: {_step(last, route)}."
    elif not any(_holds(part, route)) and any(not way.hits for way in reason.ways):
        yield f"{part} has a clear way out, but its route takes other parts off first."
    else:
        yield f"{part} cannot come out yet."
    holds = [*_holds(part, route), *(_obstruction(way, explanation) for way in reason.ways)]
    if len(route.steps) > 1 or route.unreached:
        yield from (f"  {line}" for line in holds)
    yield from (f"  {finding_text(own)}" for own in findings_of(part, route.product))
    for group in route.locked:
        if part in group.parts:
            others = listed([other for other in group.parts if other != part])
            yield f"  It stays locked with {others}. {group.reason}"
    if len(route.steps) > 1 and not route.unreached:
        known = "the cheapest route" if route.cheapest else "the cheapest route found"
        yield from _section(
            f"What must go first ({known}, at a cost of {route.cost:g})",
            (f"{k}. {_step(step, route)}" for k, step in enumerate(route.steps, 1)),
        )


def _holds(part: str, route: Plan) -> Iterator[str]:
    threaded = [c for c in route.connections if c.thread]
    if mates := [c.engaged for c in threaded if c.fastener == part]:
        yield f"Its thread engages {listed(mates)}."
    if mates := [c.fastener for c in threaded if c.engaged == part]:
        yield f"It is threaded to {listed(mates)}."
    if clamps := [c.fastener for c in threaded if part in c.clamped]:
        yield f"It is clamped by {listed(list(dict.fromkeys(clamps)))}."


def _obstruction(way: Way, explanation: Explanation) -> str:
    along, tolerance = _way(way.direction, explanation.assembly), explanation.scene.tolerance
    if not way.hits:
        return f"Along {along} nothing else is in its way."
    unit = "" if explanation.assembly.unitless else " mm"
    now = [name for name, distance in way.hits if distance <= tolerance]
    later = [(name, distance) for name, distance in way.hits if distance > tolerance]
    clauses = [f"is stopped at once by {listed(now, 6)}"] if now else []
    if later:
        names, first = listed([name for name, _ in later], 6), later[0][1]
        which = "the first " * (len(later) > 1)
        clauses.append(f"would run into {names}, {which}after {first:.3g}{unit}")
    return f"Along {along} it {', and '.join(clauses)}."


def _step(step: Step, route: Plan) -> str:
    threads = ({c.fastener, c.engaged} for c in route.connections if c.thread)
    cut = any(pair & set(step.remove) and pair & set(step.rest) for pair in threads)
    what = listed(step.remove, 6) + " together" * (len(step.remove) > 1)
    along = _way(step.moves[-1].translate, route.assembly)
    if cut:
        return f"unscrew {what} along {along}"
    if len(step.moves) > 1:
        return f"work {what} free in {len(step.moves)} moves, the last along {along}"
    return f"remove {what} along {along}"
