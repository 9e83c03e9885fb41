"""The part of the procedural net that a plan goes through: which steps must come before which."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from functools import reduce
from operator import or_

from kumitate.model.arrays import Vector, heading, opposite
from kumitate.model.plan import Plan, Step
from kumitate.model.reports import Operation
from kumitate.planning.blocking.net import Net
from kumitate.planning.constraints.base import Strictness
from kumitate.planning.subassembly import Subassembly

NEAREST = 48  # beyond this many parts in a path, the order of the plan is taken on trust


# Given whether a part might still be on at a step, the parts that each step would then hit.
Replay = Callable[[Callable[[int, int], bool]], list[set[int]]]


def procedural_net(
    whole: Subassembly, steps: Sequence[Step], replay: Replay | None = None
) -> tuple[Operation, ...]:
    """A node for each step, then one for each part that could also leave the opposite way.

    With `replay`, any steps of the plan that include all that they need are a checked route.
    """
    return _Precedence(whole, steps).operations(replay)


def prerequisites(plan: Plan, net: Sequence[Operation]) -> Iterator[tuple[str, int]]:
    """Each part, with a bit for every step that the net needs done before the part is alone."""
    after = [{ways[0] for ways in operation.after} for operation in net[: len(plan.steps)]]
    moved_by: dict[str, int] = {}
    stripping: dict[int, int] = defaultdict(int)  # for all that is done to what a step set aside
    for number, (step, before) in enumerate(zip(plan.steps, _ancestors(after), strict=True)):
        stripping[moved_by.get(step.remove[0], -1)] |= before | 1 << number
        stripping[number] = before | 1 << number
        moved_by.update(dict.fromkeys(step.remove, number))
    return ((part.id, stripping[moved_by.get(part.id, -1)]) for part in plan.assembly.parts)


class _Precedence:
    def __init__(self, whole: Subassembly, steps: Sequence[Step]) -> None:
        self.problem, self.steps = whole.problem, steps
        self.net = Net(self.problem.blocking[Strictness.CLAMPS])
        self.moved = [frozenset(self.problem.numbers(step.remove)) for step in steps]
        self.ways = [heading(step.moves[-1].translate) for step in steps]
        # A bench is the step that set a subassembly aside (-1 for the whole), and on each bench
        # `taken` gives the step that takes a part off it.
        self.bench: list[int] = []
        self.taken: dict[int, dict[int, int]] = {-1: {}}
        self.members: dict[int, Set[int]] = {-1: whole.parts}
        lies_on: dict[int, int] = {}
        for number, moved in enumerate(self.moved):
            self.bench.append(lies_on.get(min(moved), -1))
            self.taken[self.bench[-1]].update(dict.fromkeys(moved, number))
            lies_on.update(dict.fromkeys(moved, number))
            self.taken[number], self.members[number] = {}, moved

    def operations(self, replay: Replay | None) -> tuple[Operation, ...]:
        needs = [self._needs(number) for number in range(len(self.steps))]
        if replay:
            self._secure(needs, replay)
        before = _ancestors(needs)
        nodes = [(number, self.ways[number], needs[number]) for number in range(len(self.steps))]
        for number in range(len(self.steps)):
            if (other := self._other_way(number, needs[number], before)) is not None:
                nodes.append((number, opposite(self.ways[number]), other))
        choices = [[number] for number in range(len(self.steps))]
        for place, (number, _, _) in enumerate(nodes[len(self.steps) :], len(self.steps)):
            choices[number].append(place)
        # A step implies its own needs only if every way of doing it does.
        sure = _ancestors(
            [n if len(c) == 1 else set() for n, c in zip(needs, choices, strict=True)]
        )
        return tuple(
            Operation(
                self.steps[number].remove,
                way,
                number if place == number else None,
                tuple(tuple(choices[need]) for need in _reduced(needed, sure)),
            )
            for place, (number, way, needed) in enumerate(nodes)
        )

    def _secure(self, needs: list[set[int]], replay: Replay) -> None:
        """Adds what keeps a route that leaves steps out from hitting or stranding a part."""
        neighbours, shifted = self.problem.scene.neighbours, set[int]()
        for number, (step, bench) in enumerate(zip(self.steps, self.bench, strict=True)):
            taken = self.taken[bench]
            beside = (taken.get(o, number) for part in self.moved[number] for o in neighbours[part])
            needs[number].update(other for other in beside if other < number)
            # A puzzle's moves leave parts out of place, so from there on no step is left out.
            if bench in shifted or any(move.parts != step.remove for move in step.moves):
                needs[number].update(other for other in taken.values() if other < number)
                shifted |= {bench, number}
        before = _ancestors(needs)

        def left_on(number: int, part: int) -> bool:
            other = self.taken[self.bench[number]].get(part, number)
            return other < number and not before[number] >> other & 1

        for number, parts in enumerate(replay(left_on)):
            needs[number].update(self.taken[self.bench[number]][part] for part in parts)

    def _needs(self, number: int) -> set[int]:
        bench, step = self.bench[number], self.steps[number]
        taken, needed = self.taken[bench], {bench} - {-1}
        if step.action in ("manoeuvre", "twist", "stretch"):  # their room is not a straight path
            return needed | {other for other in taken.values() if other < number}
        obstacles = self._in_the_way(number, self.ways[number])
        return needed | {taken[part] for part in obstacles if taken.get(part, number) < number}

    def _other_way(self, number: int, usual: Set[int], before: list[int]) -> set[int] | None:
        """What the opposite way needs, if those steps can all be done without this one."""
        step, bench = self.steps[number], self.bench[number]
        if len(step.remove) > 1 or len(step.moves) > 1 or step.waivers:
            return None
        taken, needed = self.taken[bench], {bench} - {-1}
        for part in self._in_the_way(number, opposite(self.ways[number])):
            if part not in taken or before[taken[part]] >> number & 1:
                return None
            needed.add(taken[part])
        return None if needed == usual else needed

    def _in_the_way(self, number: int, way: Vector) -> Iterator[int]:
        way, members = self.problem.scene.directions.intern(way), self.members[self.bench[number]]
        yield from self.net.obstacles(self.moved[number], way, members, NEAREST)
        if self.steps[number].action == "unscrew":
            yield from self.net.in_the_swing(self.moved[number], way, members)


def _ancestors(needs: Iterable[Set[int]]) -> list[int]:
    """For each step, a bit for every step that must come before it."""
    result: list[int] = []
    for needed in needs:
        result.append(reduce(or_, (result[need] | 1 << need for need in needed), 0))
    return result


def _reduced(needed: Set[int], before: list[int]) -> list[int]:
    """Without the steps that others among them already need."""
    implied = reduce(or_, (before[need] for need in needed), 0)
    return sorted(need for need in needed if not implied >> need & 1)
