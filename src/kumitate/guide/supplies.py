"""What a task takes: its lines of the parts list, and its time."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from kumitate.guide.tasks import Task, Tasks
from kumitate.model.plan import Plan
from kumitate.model.product import Thing
from kumitate.model.reports import Item
from kumitate.planning.costs import TIMES, seconds_of
from kumitate.planning.costs.base import Setup, Times
from kumitate.planning.costs.fastening import turning
from kumitate.recognition.listing.names import standard_name


class Supplies:
    """`items` are the product's lines, in one language."""

    def __init__(self, tasks: Tasks, items: Sequence[Item]) -> None:
        self.product, self.items, self._locked = tasks.product, items, tasks.locked
        lines = list(enumerate(self.product.lines))
        self._drawn = {thing: place for place, line in lines for thing in line.things}
        self._undrawn = {line.name: place for place, line in lines if line.inferred}

    def of(self, task: Task) -> tuple[Item, ...]:
        """For one copy. A subassembly's parts are counted where it is built.

        A locked group is built nowhere, so its parts are counted where it is first needed.
        """
        things: dict[int, list[Thing]] = {}
        undrawn = list(task.undrawn)
        for half in (*(step.remove for step in task.shown), task.last):
            own, group = self.product.things(half), frozenset(half)
            if locked := group in self._locked:
                undrawn += (s for s in self.product.undrawn if group.issuperset(s.joins))
            for thing in own if locked or len(own) == 1 else ():
                if thing in self._drawn:
                    things.setdefault(self._drawn[thing], []).append(thing)
        names = (standard_name(own) for screw in undrawn for own in screw.hardware)
        counts = Counter(self._undrawn[name] for name in names if name in self._undrawn)
        counts.update({place: len(own) for place, own in things.items()})
        return tuple(
            replace(self.items[place], quantity=count, parts=sum(things.get(place, ()), ()))
            for place, count in sorted(counts.items())
        )


def summed(items: Iterable[Item], copies: int) -> tuple[Item, ...]:
    found: dict[str, Item] = {}
    for item in items:
        if (own := found.get(item.number)) is None:
            found[item.number] = (
                item if copies == 1 else replace(item, quantity=copies * item.quantity)
            )
        else:
            quantity = own.quantity + copies * item.quantity
            found[item.number] = replace(own, quantity=quantity, parts=own.parts + item.parts)
    return tuple(found.values())


def times_of(plan: Plan) -> Times:
    return {**TIMES, **plan.assembly.rules.times}


def seconds(task: Task, previous: Task | None, plan: Plan) -> float:
    """For one copy, after the task before it on the same subassembly."""
    times, before = times_of(plan), previous.shown if previous else ()
    tool = next((step.tool for step in reversed(before) if step.tool), None)
    setup = Setup(plan.product, tool, before[0].up if before else None)
    total, placed = 0.0, {step.remove for step in task.placed}
    for step in task.shown:
        total += seconds_of(step if step.remove in placed else replace(step, hold=()), setup, times)
        setup = Setup(plan.product, step.tool or setup.tool, step.up)
    undrawn = [own for screw in task.undrawn for own in screw.hardware]
    others = {own.tool for own in undrawn} - {setup.tool, None}
    turned = sum(turning(own, 0, times) if own.driven else times["part"] for own in undrawn)
    return total + turned + times["tool"] * len(others)
