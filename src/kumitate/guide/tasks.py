"""A plan's steps, merged into the tasks that a person would count, in no language yet."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeAlias

from kumitate.guide.hosts import SHANKED, Hosts
from kumitate.guide.text.names import Names
from kumitate.guide.text.orientation import Orientation, dot, lying, normalised, resting
from kumitate.model.plan import Plan, Step

if TYPE_CHECKING:
    from kumitate.geometry.scene import Scene

Action: TypeAlias = Literal[
    "unscrew", "twist", "stretch", "force", "wiggle", "drive", "lift", "slide", "pull"
]


@dataclass(frozen=True)
class Task:
    """Like steps, done one after another on one subassembly.

    `steps` have lost their `rest`, but for its first part: it is long, and follows from the steps
    before. `bench` lists the subassembly, unless it is the main one. `hosts` are what they come
    off, or out of if `inside`. `last` lists what stays, if nothing more is taken from it.
    """

    steps: tuple[Step, ...]
    action: Action
    bearings: Orientation
    bench: tuple[str, ...] = ()
    hosts: tuple[str, ...] = ()
    inside: bool = False
    last: tuple[str, ...] = ()

    @property
    def parts(self) -> tuple[str, ...]:
        return tuple(part for step in self.steps for part in step.remove)


class Tasks:
    """Merges the steps of a plan, or of any route through the same parts."""

    def __init__(self, plan: Plan, scene: Scene | None = None) -> None:
        self.plan, self.names = plan, Names(plan)
        self.resting = resting(plan)
        self.hosts = Hosts(plan, self.names, scene)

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
            if likeness != previous or task.action == "wiggle" or number in pauses:
                runs.append([])
            runs[-1].append(task)
            previous, ends[bench] = likeness, (len(runs) - 1, step.rest)
        lasts = dict(ends.values())
        return [self._merged(run, lasts.get(place, ())) for place, run in enumerate(runs)]

    def _likeness(self, task: Task) -> object:
        step = task.steps[0]
        kinds = Counter(self.names.of[part] for part in step.remove)
        return kinds, task.action, step.tool, task.bearings

    def _merged(self, run: list[Task], last: tuple[str, ...]) -> Task:
        first = run[0]
        hosts = tuple(dict.fromkeys(host for task in run for host in task.hosts))
        agreed = all(task.hosts and task.inside == first.inside for task in run)
        alike = agreed and len(self.names.kinds(hosts)) == 1
        steps = tuple(task.steps[0] for task in run)
        return Task(
            steps, first.action, first.bearings, first.bench, hosts * alike, first.inside, last
        )

    def _task(
        self, step: Step, members: tuple[str, ...], bench: int | None, set_aside: Mapping[str, int]
    ) -> Task:
        bearings = lying(step.up) if step.up else self.resting
        hosts = (
            entry
            for entry in self.hosts.of(self.names.largest(step.remove))
            if set_aside.get(entry[0]) == bench
        )
        host, inside = next(hosts, (step.rest[0] if len(step.rest) == 1 else "", False))
        steps, action = (replace(step, rest=step.rest[:1]),), self._action(step, bearings)
        return Task(
            steps, action, bearings, members, (host,) if host else (), inside or action == "pull"
        )

    def _action(self, step: Step, bearings: Orientation) -> Action:
        first, waived = step.moves[0], {waiver.kind for waiver in step.waivers}
        role = self.names.role(step.remove[0]) if len(step.remove) == 1 else "part"
        if len(step.moves) > 2 or (len(step.moves) == 2 and first.rotate is None):
            return "wiggle"
        if first.rotate:
            return "unscrew" if math.hypot(*first.translate) > 0 else "twist"
        if waived & {"forced", "flexible"}:
            return "force" if "forced" in waived else "stretch"
        if role in SHANKED:
            return "drive" if role == "pin" else "pull"
        upward = dot(normalised(first.translate), bearings.up) > 0.9
        return "lift" if upward and not self.plan.assembly.planar else "slide"
