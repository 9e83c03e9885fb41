"""From a plan to its manual."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from operator import attrgetter

from kumitate.guide.remarks import Remarks
from kumitate.guide.supplies import Supplies, seconds, summed
from kumitate.guide.tasks import Task, Tasks
from kumitate.guide.text.language import LANGUAGES
from kumitate.guide.text.notes import Notes
from kumitate.guide.text.parts_list import items_of
from kumitate.guide.text.wording import Wording
from kumitate.model.manual import Chapter, DesignWarning, Instruction, Label, Manual, View
from kumitate.model.plan import Plan, Step
from kumitate.model.reports import Item
from kumitate.recognition.listing.cleaning import title_of

_Times = dict[tuple[int, int], float]  # of a task after another, by their numbers
_WORDED = attrgetter(
    "steps", "placed", "verb", "orientation", "hosts", "inside", "last", "undrawn", "more", "latest"
)


def compose(plan: Plan, language: str = "en") -> Manual:
    """The plan's product must have its names, as `recognise` gives them."""
    plan = plan.without_spares()
    return Composer(plan, [language]).compose(plan)[0]


class Composer:
    """Composes a plan and routes through the same parts, wording what they share only once."""

    def __init__(self, plan: Plan, languages: Sequence[str] = LANGUAGES) -> None:
        self.tasks = Tasks(plan)
        times: _Times = {}
        self._editions = [_Edition(self.tasks, language, times) for language in languages]
        self.wordings = [edition.on for edition in self._editions]
        self._numbers: dict[object, int] = {}

    def compose(self, route: Plan, pauses: Collection[int] = ()) -> list[Manual]:
        """A manual in each language. An instruction also ends after each of `pauses` steps."""
        remarks = Remarks(route, self.tasks.stacks, pauses)
        tasks = self.tasks.of(route, remarks.pauses)
        numbers = [self._numbers.setdefault(_WORDED(task), len(self._numbers)) for task in tasks]
        handled = {*(part for task in tasks for part in task.parts), *route.targets}
        work = list(zip(numbers, tasks, strict=True))
        return [remarks.applied(own.manual(route, handled, work)) for own in self._editions]


class _Edition:
    """One language. Tasks that have the same number read alike, whatever comes before them."""

    def __init__(self, tasks: Tasks, language: str, times: _Times) -> None:
        self.plan, self.names = tasks.plan, tasks.names
        self.off, self.on = Wording(tasks, language), Wording(tasks, language, assembling=True)
        self._notes = {wording: Notes(wording) for wording in (self.off, self.on)}
        self._times = times
        self._said: dict[tuple[int, bool], Instruction] = {}
        self._placed: dict[tuple[int, int, bool], Instruction] = {}

    def manual(self, route: Plan, handled: set[str], work: list[tuple[int, Task]]) -> Manual:
        say, disassembly = self.off.say, self._chapters(self.off, work)
        tools = (tool for chapter in disassembly for tool in chapter.tools)
        stuck = (group for group in route.locked if group.cause != "unit")
        locked = (DesignWarning(self.off.warning(group), group.parts) for group in stuck)
        targets = route.targets and self.names.listed(route.targets, say)
        return Manual(
            language=say.code,
            title=title_of(route.assembly),
            purpose=say("document.target", what=targets) if targets else "",
            labels=self._labels,
            items=self._handled(handled) if route.targets else self._items,
            tools=tuple(dict.fromkeys(tools)),
            disassembly=disassembly,
            assembly=self._chapters(self.on, work[::-1]),
            warnings=(*locked, *self._overlaps),
        )

    def _chapters(self, wording: Wording, work: list[tuple[int, Task]]) -> tuple[Chapter, ...]:
        """Subassemblies of one instruction each, one after another, share a chapter."""
        runs = [list(own) for _, own in groupby(work, key=lambda entry: entry[1].subassembly)]
        chapters = []
        for brief, group in groupby(runs, key=lambda run: len(run) == 1 and _is_bare(run[0][1])):
            alike = list(group)
            if brief and len(alike) > 1:
                heading = wording.say(f"heading.hosts-{wording.sense}")
                chapters.append(self._chapter(wording, heading, alike))
            else:
                chapters += [self._chapter(wording, wording.heading(r[0][1]), [r]) for r in alike]
        if work and not work[0][1].subassembly:
            chapters[0] = replace(chapters[0], heading="")
        return tuple(chapters)

    def _chapter(
        self, wording: Wording, heading: str, runs: list[list[tuple[int, Task]]]
    ) -> Chapter:
        instructions, items, total = [], list[Item](), 0.0
        for run in runs:
            previous, before = None, -1
            for number, task in run:
                if (key := (number, before, wording.assembling)) not in self._placed:
                    self._placed[key] = self._after(wording, number, before, task, previous)
                instructions.append(said := self._placed[key])
                items += summed(said.items, task.copies)
                previous, before, total = task, number, total + said.seconds * task.copies
        tools = tuple(dict.fromkeys(tool for each in instructions for tool in each.tools))
        copies = runs[0][0][1].copies if len(runs) == 1 else 1
        return Chapter(heading, tuple(instructions), copies, summed(items, 1), tools, total)

    def _after(
        self, wording: Wording, number: int, before: int, task: Task, previous: Task | None
    ) -> Instruction:
        if (key := (number, wording.assembling)) not in self._said:
            other = self._said.get((number, not wording.assembling))
            self._said[key] = self._instruction(wording, task, other or self._unworded(task))
        if (number, before) not in self._times:
            self._times[number, before] = seconds(task, previous, self.plan)
        opening = wording.preparation(task, previous)
        return replace(self._said[key], preparation=opening, seconds=self._times[number, before])

    def _instruction(self, wording: Wording, task: Task, said: Instruction) -> Instruction:
        """What is the same in both senses of the work is taken from `said`."""
        notes = self._notes[wording]
        return replace(
            said,
            steps=tuple(step.id for step in task.steps)[:: -1 if wording.assembling else 1],
            sentence=wording.sentence(task),
            notes=notes.hints(task),
            cautions=wording.cautions(task),
            details=notes.details(task),
        )

    def _unworded(self, task: Task) -> Instruction:
        lying, tools = task.orientation, self.on.tools(task)
        focus = self.names.largest(task.placed[0].remove)
        placed = tuple(step.id for step in task.placed)
        return Instruction(
            steps=(),
            parts=task.parts,
            tool=tools[0] if tools else None,
            sentence="",
            notes=(),
            cautions=(),
            view=View(task.shown, focus, lying.up, lying.front, _unshown(task), placed),
            items=self._supplies.of(task),
            tools=tools,
            undrawn=task.undrawn,
            subjects=self._subjects(task),
        )

    def _subjects(self, task: Task) -> tuple[str, ...]:
        """Of a subassembly that is moved, only its largest part."""
        things = self.plan.product.things
        halves = (*(step.remove for step in task.steps), task.last)
        moved = (own if len(things(own)) < 2 else [self.names.largest(own)] for own in halves)
        return tuple(dict.fromkeys((*(part for own in moved for part in own), *task.hosts)))

    @cached_property
    def _supplies(self) -> Supplies:
        return Supplies(self.on.tasks, self._items)

    @cached_property
    def _items(self) -> tuple[Item, ...]:
        return items_of(self.plan.product, self.off.say)

    def _handled(self, handled: set[str]) -> tuple[Item, ...]:
        """The lines of the list that a route needs, each with as many as it handles."""
        found = []
        for item in (item for item in self._items if not handled.isdisjoint(item.parts)):
            parts = tuple(part for part in item.parts if part in handled)
            things = set(map(self.plan.product.thing, parts))
            found.append(replace(item, parts=parts, quantity=len(things)))
        return tuple(found)

    @cached_property
    def _labels(self) -> dict[str, Label]:
        """A part of a unit that the plan leaves whole goes by the unit's name."""
        names, say = self.names, self.off.say
        whole = {part for own in self.plan.locked if own.cause == "unit" for part in own.parts}
        things = {p: names.product.thing(p) if p in whole else (p,) for p in names.assembly.by_id}
        return {
            p: Label(names.label(own, say), names.dimensions(own[0], say))
            for p, own in things.items()
        }

    @cached_property
    def _overlaps(self) -> list[DesignWarning]:
        """A screw in its tap drill's hole is a convention, and a press fit is meant."""
        connections = self.plan.product.connections
        meant = {frozenset(c.ends) for c in connections if c.tight}
        return [
            DesignWarning(self.off.warning(overlap), overlap.parts, overlap.point)
            for overlap in sorted(self.plan.overlaps, key=lambda overlap: -overlap.depth)
            if frozenset(overlap.parts) not in meant
            and len(set(map(self.plan.product.thing, overlap.parts))) > 1
        ]


def _is_bare(task: Task) -> bool:
    return bool(task.subassembly and task.last)


def _unshown(task: Task) -> tuple[Step, ...]:
    return tuple(step for step in task.steps if step not in task.shown) if task.copies > 1 else ()
