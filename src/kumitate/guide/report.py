"""What a plan costs to build, what a designer could change, and what two people could share."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise

from kumitate.guide.supplies import seconds, times_of
from kumitate.guide.tasks import Task, Tasks
from kumitate.guide.text.wording import Wording
from kumitate.model.reports import BuildReport, Saving
from kumitate.planning.costs.base import Setup
from kumitate.planning.costs.fastening import turning
from kumitate.planning.costs.handling import Handling

CHANGES = 3
ENOUGH = 2  # screws to hold a part and keep it from turning


def build_report(tasks: Tasks, language: str, cost: Mapping[str, float]) -> BuildReport:
    wording, plan = Wording(tasks, language, assembling=True), tasks.plan
    order = tasks.of(plan)[::-1]
    benches = [list(own) for _, own in groupby(order, key=lambda task: task.subassembly)]
    times = [
        sum(
            seconds(task, before, plan) * task.copies
            for before, task in pairwise([None, *own])
            if task
        )
        for own in benches
    ]
    saved: dict[str, float] = defaultdict(float)
    for own in benches:
        for change, time in _savings(own, wording):
            saved[change] += time * own[0].copies
    best = sorted((own for own in saved.items() if own[1]), key=lambda own: -own[1])[:CHANGES]
    shared, helped = _shared(benches, times)
    return BuildReport(
        seconds=round(sum(times), 1),
        instructions=len(order),
        tools=tuple(dict.fromkeys(tool.name for task in order for tool in wording.tools(task))),
        turns=sum(a.orientation != b.orientation for own in benches for a, b in pairwise(own)),
        savings=tuple(Saving(text, round(time)) for text, time in best),
        seconds_for_two=round(shared, 1),
        side_by_side=tuple(wording.heading(benches[number][0]) for number in helped),
        cost={term: round(time, 1) for term, time in cost.items()},
    )


def _savings(bench: Sequence[Task], wording: Wording) -> Iterator[tuple[str, float]]:
    """Each is just the time of what the change would do away with."""
    say, plan = wording.say, wording.tasks.plan
    times, uses = times_of(plan), Counter[str]()
    for task in bench:
        what, hardware, count = wording.what(task), wording.hardware(task), len(task.placed)
        screws = [own for own in hardware if own.driven and own.role != "nut"]
        if len(screws) > ENOUGH * count and task.fastened:
            each = sum(turning(own, 0, times) for own in hardware if own.driven) / len(screws)
            change = say("report.fewer", what=what, count=say.number(len(screws) // count))
            yield change, each * (len(screws) - ENOUGH * count)
        if screws and (nuts := sum(own.role == "nut" and own.driven for own in hardware)):
            yield say("report.nuts", what=what), nuts * times["nut"]
        if any(set(step.hold) - set(task.parts) for step in task.placed):
            yield say("report.hold", what=what), times["hold"]
        if task.verb in ("force", "manoeuvre"):
            extra = sum(Handling.seconds(step, Setup(plan.product), times) for step in task.placed)
            yield say("report.straight", what=what), extra - count * times["part"]
    for before, task in pairwise(bench):
        if before.orientation != task.orientation:
            yield say("report.turn", what=wording.what(task)), times["turn over"]
    drivers = [
        say.tool(own.tool) for task in bench for own in wording.hardware(task)
        if own.tool and own.role in ("screw", "bolt")
    ]  # fmt: skip
    uses.update(name for name, _ in groupby(drivers))
    for name, _ in Counter(drivers).most_common()[1:]:
        yield say("report.tool", what=name), uses[name] * times["tool"]


def _shared(benches: Sequence[Sequence[Task]], times: Sequence[float]) -> tuple[float, list[int]]:
    """When two people would finish, and the subassemblies of the one who does not do the last.

    Each goes to whoever is free first, and an operation waits for the subassembly that it adds.
    """
    free, ready, whose = [0.0, 0.0], dict[frozenset[str], float](), []
    for bench, time in zip(benches, times, strict=True):
        who = free.index(min(free))
        for task in bench:
            waits = (ready.get(frozenset(step.remove), 0.0) for step in task.steps)
            free[who] = max(free[who], *waits) + time / len(bench)
        ready[frozenset(bench[0].subassembly)] = free[who]
        whose.append(who)
    return max(free), [number for number, who in enumerate(whose) if who != whose[-1]]
