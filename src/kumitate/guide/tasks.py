"""A plan's steps, merged into the tasks that a person would count, in no language yet."""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from kumitate.guide.text.names import Names
from kumitate.guide.text.orientation import Orientation, dot, lying, normalised, resting
from kumitate.model.hardware import SEATED, SHANKED, Connection
from kumitate.model.plan import Action, Plan, Step

Verb: TypeAlias = Action | Literal["drive", "lift", "pull"]


@dataclass(frozen=True)
class Task:
    """Like steps, done one after another on one subassembly.

    `steps` have lost their `rest`, but for its first part: it is long, and follows from the steps
    before. `subassembly` is empty for the main one. `hosts` are what they come
    off, or out of if `inside`. `last` lists what stays, if nothing more is taken from it.
    """

    steps: tuple[Step, ...]
    verb: Verb
    orientation: Orientation
    subassembly: tuple[str, ...] = ()
    hosts: tuple[str, ...] = ()
    inside: bool = False
    last: tuple[str, ...] = ()

    @property
    def parts(self) -> tuple[str, ...]:
        return tuple(part for step in self.steps for part in step.remove)


class Tasks:
    """Merges the steps of a plan, or of any route through the same parts."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.product, self.names = plan, plan.product, Names(plan.product)
        self.resting = resting(plan)
        self.connections: dict[str, list[Connection]] = defaultdict(list)
        for connection in self.product.connections:
            self.connections[connection.fastener].append(connection)

    def of(self, steps: Sequence[Step], pauses: Container[int] = ()) -> list[Task]:
        """A task also ends after each number of steps in `pauses`, whatever comes next."""
        runs: list[list[Task]] = []
        set_aside: dict[str, int] = {}  # the step that last moved each part
        ends: dict[int | None, tuple[int, tuple[str, ...]]] = {}
        previous = None
        for number, step in enumerate(steps):
            bench = set_aside.get(step.remove[0])
            set_aside.update(dict.fromkeys(step.remove, number))
            members = () if bench is None else steps[bench].remove
            task = self._task(step, members, bench, set_aside)
            likeness = (bench, self._likeness(task))
            if likeness != previous or task.verb == "manoeuvre" or number in pauses:
                runs.append([])
            runs[-1].append(task)
            previous, ends[bench] = likeness, (len(runs) - 1, step.rest)
        lasts = dict(ends.values())
        return [self._merged(run, lasts.get(place, ())) for place, run in enumerate(runs)]

    def _likeness(self, task: Task) -> object:
        step = task.steps[0]
        kinds = sorted(self.names.kind[thing] for thing in self.product.things(step.remove))
        return kinds, task.verb, step.tool, task.orientation

    def _merged(self, run: list[Task], last: tuple[str, ...]) -> Task:
        first = run[0]
        hosts = tuple(dict.fromkeys(host for task in run for host in task.hosts))
        agreed = all(task.hosts and task.inside == first.inside for task in run)
        alike = agreed and len(self.names.kinds(hosts)) == 1
        steps = tuple(task.steps[0] for task in run)
        return replace(first, steps=steps, hosts=hosts * alike, last=last)

    def _task(
        self, step: Step, members: tuple[str, ...], bench: int | None, set_aside: Mapping[str, int]
    ) -> Task:
        orientation = lying(step.up) if step.up else self.resting
        lead = self.product.thing(self.names.largest(step.remove))
        hosts = (
            (host.part, host.inside)
            for part in lead
            for host in self.product.hosts[part]
            if set_aside.get(host.part) == bench and host.part in self.plan.assembly.by_id
            if part in step.remove
        )
        host, inside = next(hosts, (step.rest[0] if len(step.rest) == 1 else "", False))
        steps, verb = (replace(step, rest=step.rest[:1]),), self._verb(step, orientation)
        made = self.connections.get(step.remove[0], ())
        inside |= verb == "pull" or any(c.kind in SEATED and c.engaged == host for c in made)
        seen = self.names.seen_from(host, step.remove) if host else ()
        return Task(steps, verb, orientation, members, seen, inside)

    def _verb(self, step: Step, orientation: Orientation) -> Verb:
        """A plain slide is said by what moves, and which way."""
        if step.action != "slide":
            return step.action
        things = self.product.things(step.remove)
        role = self.product.role(things[0][0]) if len(things) == 1 else "part"
        if role in SHANKED:
            return "drive" if role == "pin" else "pull"
        upward = dot(normalised(step.moves[0].translate), orientation.up) > 0.9
        return "lift" if upward and not self.plan.assembly.planar else "slide"
