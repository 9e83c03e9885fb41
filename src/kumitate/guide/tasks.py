"""A plan's steps, merged into the operations that a person would count, in no language yet."""

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, TypeAlias

from kumitate.guide.text.names import Names
from kumitate.guide.text.orientation import SQUARE, Orientation, dot, lying, normalised, resting
from kumitate.model.hardware import SEATED, SHANKED, Connection, ConnectionKind, Undrawn
from kumitate.model.likeness import likeness
from kumitate.model.plan import Action, Plan, Step
from kumitate.model.product import Host, Name
from kumitate.planning.building.operations import operations_of, stacks_of
from kumitate.recognition.listing.names import standard_name

Verb: TypeAlias = (
    Action
    | Literal["drive", "lift", "place", "pull", "melt", "press", "snap", "glue", "clip", "cling"]
)
Bench: TypeAlias = int | None  # the step that set a subassembly aside; None for the main one

MOST_KINDS = 3  # of parts that one instruction fastens side by side
PLAY = 1.0  # mm: a part that is no further from its seat just settles onto it
_ALONG = 0.7  # the cosine to a face's normal below which a part slides over it

_VERBS: dict[ConnectionKind | None, Verb] = {
    "heat-set": "melt", "pressed": "press", "captive": "press", "snapped": "snap", "glued": "glue",
    "retained": "clip", "magnetic": "cling",
}  # fmt: skip


@dataclass(frozen=True)
class Task:
    """Like operations, done one after another on a `subassembly`, or on each of its `copies`.

    `shown` are the steps on the first copy: those that are `placed`, and those of their fasteners.
    All have lost their `rest`, but for its first part: it is long, and follows from the steps
    before. `subassembly` is empty for the main one. `hosts` are what the placed parts come off, or
    out of if `inside`. `last` lists what stays, if nothing more is taken from it. It is `even`
    if each placed part has the same fasteners.

    In a full plan, `more` has the kinds of placed things of which the work holds others already.
    The hosts are the `latest` if they are such things, and were placed just before.
    """

    steps: tuple[Step, ...]
    shown: tuple[Step, ...]
    placed: tuple[Step, ...]
    undrawn: tuple[Undrawn, ...]
    verb: Verb
    orientation: Orientation
    subassembly: tuple[str, ...] = ()
    copies: int = 1
    hosts: tuple[str, ...] = ()
    inside: bool = False
    last: tuple[str, ...] = ()
    even: bool = True
    more: frozenset[int] = frozenset()
    latest: bool = False

    @property
    def parts(self) -> tuple[str, ...]:
        return tuple(part for step in self.steps for part in step.remove)

    @property
    def fasteners(self) -> list[Step]:
        placed = {step.remove for step in self.placed}
        return [step for step in self.shown if step.remove not in placed]

    @property
    def fastened(self) -> bool:
        return bool(self.undrawn or self.fasteners)


class Tasks:
    """Merges the steps of a plan, or of any route through the same parts."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.product, self.resting = plan, plan.product, resting(plan)
        self.names = Names(plan.product, [step.remove for step in reversed(plan.steps)])
        self.stacks = stacks_of(self.product)
        self._ties = {part: stack.ties for stack in self.stacks for part in stack.parts}
        self.connections: dict[str, list[Connection]] = defaultdict(list)
        for connection in self.product.connections:
            self.connections[connection.fastener].append(connection)
        self._undrawn: dict[str, list[Undrawn]] = defaultdict(list)
        for screw in self.product.undrawn:
            for part in screw.joins:
                self._undrawn[part].append(screw)
        # As the host sees them: it goes into a ring that is round it.
        self._guests: dict[str, list[Host]] = defaultdict(list)
        for part, hosts in self.product.hosts.items():
            for host in hosts:
                ring = host.guides and not host.inside
                self._guests[host.part].append(replace(host, part=part, inside=ring))
        self.locked = {frozenset(own.parts) for own in plan.locked if own.cause != "unit"}
        self.play = PLAY * (not plan.assembly.unitless) + 2 * plan.tolerance

    def of(self, route: Plan, pauses: Container[int] = ()) -> list[Task]:
        """A task also ends after each number of steps in `pauses`, whatever comes next.

        On the way to a part, screws are a task of their own, since any of them may stick.
        """
        runs: list[list[Task]] = []
        ends: dict[tuple[Bench, ...], tuple[int, tuple[str, ...]]] = {}
        previous, done = None, 0
        for benches, task, rest in self._rounds(route, pauses):
            alike = benches, self._likeness(task), task.orientation
            beside = (previous and previous[::2] == alike[::2]) and (
                self._beside(task, runs[-1]) or self._from_another_side(task, runs[-1][-1])
            )
            if not (alike == previous or beside) or task.verb == "manoeuvre" or done in pauses:
                runs.append([])
            runs[-1].append(task)
            previous, done, ends[benches[:1]] = alike, done + len(task.steps), (len(runs) - 1, rest)
        lasts = dict(ends.values())
        tasks = [self._merged(run, lasts.get(place, ())) for place, run in enumerate(runs)]
        if route.targets:  # a part that is put back is the same one, and not another
            return [replace(task, more=frozenset()) if task.more else task for task in tasks]
        latest = (replace(own, latest=_builds_on(own, before)) for own, before in pairwise(tasks))
        return [*latest, *tasks[-1:]]

    def _rounds(
        self, route: Plan, pauses: Container[int]
    ) -> list[tuple[tuple[Bench, ...], Task, tuple[str, ...]]]:
        """Each operation, with the same one on the copies of its subassembly, and what stays."""
        rounds: list[tuple[tuple[Bench, ...], Task, tuple[str, ...]]] = []
        set_aside: dict[str, int] = {}  # the step that last moved each part
        done = 0
        for steps in operations_of(() if route.targets else self.stacks, route.steps, pauses):
            bench, undrawn = set_aside.get(steps[0].remove[0]), list[Undrawn]()
            for number, step in enumerate(steps, done):
                undrawn += self._undone(step, bench, set_aside)
                set_aside.update(dict.fromkeys(step.remove, number))
            members = () if bench is None else route.steps[bench].remove
            task = replace(self._task(steps, undrawn, bench, set_aside), subassembly=members)
            if rounds and done not in pauses and self._repeats(task, bench, *rounds[-1][:2]):
                benches, first, rest = rounds.pop()
                task = replace(first, steps=first.steps + task.steps, copies=first.copies + 1)
                rounds.append(((*benches, bench), task, rest))
            else:
                rounds.append(((bench,), task, steps[-1].rest))
            done += len(steps)
        return rounds

    def _undone(self, step: Step, bench: Bench, set_aside: Mapping[str, int]) -> Iterator[Undrawn]:
        gone = set(step.remove)
        for screw in dict.fromkeys(s for part in step.remove for s in self._undrawn.get(part, ())):
            if all(set_aside.get(part) == bench for part in screw.joins):
                yield from [screw] * (not gone.issuperset(screw.joins))

    def _repeats(self, task: Task, bench: Bench, benches: Sequence[Bench], first: Task) -> bool:
        if bench in benches or not (first.subassembly and task.subassembly):
            return False
        makes = {self.names.make(own.subassembly) for own in (task, first)}
        alike = len(makes) == 1 and self._likeness(task) == self._likeness(first)
        return alike and likeness(self.product, task.subassembly, first.subassembly) == "same"

    def _likeness(self, task: Task) -> object:
        """A left and a right part, or two of one shape, are the same work."""
        step, product = task.placed[0], self.product
        things = product.things(step.remove)
        shapes = (product.repeats[thing[0]] for thing in things)
        kinds = sorted(min(shape, product.mirrors.get(shape, shape)) for shape in shapes)
        if len(things) > 1 or product.role(things[0][0]) != "part" or len(task.shown) == 1:
            kinds = sorted(str(self.names.kind[thing]) for thing in things)
        return kinds, task.verb, step.tool, self._fasteners(task)

    def _fasteners(self, task: Task) -> Counter[Name]:
        things = (self.product.things(own.remove)[0] for own in task.fasteners)
        undrawn = (standard_name(own) for screw in task.undrawn for own in screw.hardware)
        return Counter((*(self.names.of[thing] for thing in things), *undrawn))

    def _beside(self, task: Task, run: Sequence[Task]) -> bool:
        """Whether it is one more part for the same side of the work, with the same screws."""
        steps = [own.placed[0] for own in (task, *run)]
        if any(len(self.product.things(own.remove)) > 1 or len(own.moves) > 1 for own in steps):
            return False
        ways = [normalised(own.moves[0].translate) for own in steps]
        others = {part for own in steps[1:] for part in own.remove}
        met = (*self.product.hosts[steps[0].remove[0]], *self._guests[steps[0].remove[0]])
        kinds = self._fasteners(task).keys()
        return (
            bool(kinds)
            and all(own.verb == task.verb and self._fasteners(own).keys() == kinds for own in run)
            and all(dot(way, ways[0]) > SQUARE for way in ways)
            and len({self.names.make(own.remove) for own in steps}) <= MOST_KINDS
            and all(own.part not in others for own in met)
        )

    def _from_another_side(self, task: Task, other: Task) -> bool:
        """Whether it is the same work on a like host, with another verb for its direction."""
        return (
            {task.verb, other.verb} <= {"lift", "slide", "place"}
            and self.names.make(task.hosts) == self.names.make(other.hosts)
            and self._likeness(replace(task, verb=other.verb)) == self._likeness(other)
        )

    def _merged(self, run: list[Task], last: tuple[str, ...]) -> Task:
        first = run[0]
        hosts = tuple(dict.fromkeys(host for task in run for host in task.hosts))
        agreed = all(task.hosts and task.inside == first.inside for task in run)
        if not agreed or len(self.names.kinds(hosts)) > 1:
            hosts = self._shared_host(run) or hosts * (agreed and len(self.names.kinds(hosts)) <= 2)
        mixed: Verb = "slide" if first.inside else "place"
        first_fitted = {self.names.make(task.placed[0].remove): task.more for task in run}
        return replace(
            first,
            steps=tuple(step for task in run for step in task.steps),
            shown=tuple(step for task in run for step in task.shown),
            placed=tuple(step for task in run for step in task.placed),
            undrawn=tuple(screw for task in run for screw in task.undrawn),
            verb=first.verb if all(task.verb == first.verb for task in run) else mixed,
            hosts=hosts,
            last=last,
            more=frozenset().union(*first_fitted.values()),
            even=all(self._fasteners(task) == self._fasteners(first) for task in run),
        )

    def _shared_host(self, run: Sequence[Task]) -> tuple[str, ...]:
        """One part's host that all the others bear on too, in the same way: the clips' panel."""
        met = [
            {
                h.part
                for p in task.placed[0].remove
                for h in self.product.hosts[p]
                if h.inside == run[0].inside
            }
            for task in run
        ]
        return next((t.hosts for t in run if t.hosts and all(t.hosts[0] in own for own in met)), ())

    def _task(
        self,
        whole: Sequence[Step],
        undrawn: list[Undrawn],
        bench: Bench,
        set_aside: Mapping[str, int],
    ) -> Task:
        def stays(part: str) -> bool:
            return set_aside.get(part) == bench and part in self.plan.assembly.by_id

        step, product = whole[-1], self.product
        orientation = lying(step.up) if step.up else self.resting
        lead = [p for p in product.thing(self.names.largest(step.remove)) if p in step.remove]
        made = [c for part in lead for c in self.connections.get(part, ()) if stays(c.engaged)]
        made = [c for c in made if c.kind in _VERBS] * (len(lead) == len(step.remove))
        tied = {part for own in whole[:-1] for part in self._ties[own.remove[0]]}
        tied.update(part for screw in undrawn for part in screw.joins)
        tied = {part for part in tied if stays(part) and product.role(part) in ("part", "motor")}
        ordered = (*lead, *(part for part in step.remove if part not in lead))
        hosts = [own for part in ordered for own in product.hosts[part] if stays(own.part)]
        guests = [own for part in ordered for own in self._guests[part] if stays(own.part)]
        way, bearing = normalised(step.moves[-1].translate), (*hosts, *guests)
        faces = [abs(dot(own.normal, way)) for own in bearing if own.normal]
        guided = any(own.guides for own in bearing) or max(faces, default=1.0) < _ALONG
        met = (own for part in lead for own in (*product.hosts[part], *self._guests[part]))
        hosts[:0] = [
            h for h in met if h.guides and stays(h.part) and product.role(h.part) != "washer"
        ]
        hosts.sort(key=lambda own: (all(c.engaged != own.part for c in made), own.part not in tied))
        others = sorted(tied or (own.part for own in guests)) or step.rest * (len(step.rest) == 1)
        chosen = hosts[0] if hosts else Host(self.names.largest(others) if others else "", False)
        host, inside = chosen.part, chosen.inside
        verb = self._verb(step, orientation, made[0].kind if made else None, guided or inside)
        inside |= verb == "pull" or any(c.kind in SEATED and c.engaged == host for c in made)
        steps = tuple(replace(own, rest=own.rest[:1]) for own in whole)
        seen = self.names.seen_from(host, step.remove) if host else ()
        kind, *rest = self.names.make(step.remove)
        more = frozenset([kind] * (not rest and any(map(stays, self.names.namesakes[kind]))))
        work = steps, steps, steps[-1:], (*undrawn,), verb, orientation
        return Task(*work, hosts=seen, inside=inside, more=more)

    def _verb(
        self, step: Step, orientation: Orientation, kind: ConnectionKind | None, guided: bool
    ) -> Verb:
        """By the connection that is made; failing that by what moves, and which way."""
        forced = any(caution.kind == "forced" for caution in step.cautions)
        eased = step.action == "force" and any(own.kind == "vouched" for own in step.cautions)
        action = "slide" if self.wiggles(step) or eased else step.action
        if kind in _VERBS and action in ("slide", "stretch", "force") and not forced:
            return _VERBS[kind]
        if action != "slide":
            return action
        things = self.product.things(step.remove)
        role = self.product.role(things[0][0]) if len(things) == 1 else "part"
        if role in SHANKED:
            return "drive" if role == "pin" else "pull"
        if self.plan.assembly.planar:
            return "slide"
        upward = dot(normalised(step.moves[-1].translate), orientation.up) > 0.9
        return "lift" if upward else "slide" if guided else "place"

    def wiggles(self, step: Step) -> bool:
        """Whether the moves of a manoeuvre are too small for a hand to make one by one."""
        small = (
            not own.rotate and math.hypot(*own.translate) < self.play for own in step.moves[:-1]
        )
        return step.action == "manoeuvre" and not step.waivers and all(small)


def _builds_on(task: Task, before: Task) -> bool:
    """Whether its hosts are just what was fitted `before`, beside others of their name."""
    fitted = {part for step in before.placed for part in step.remove}
    return len(before.more) == 1 and fitted == set(task.hosts)
