"""The author's order on a finished tree of steps: which of two benches is worked at first."""

from collections.abc import Container, Iterator, Sequence
from typing import TypeAlias

from kumitate.model.authoring import Authoring, Pair, Precedence, Rule, Subgroup
from kumitate.model.plan import Partings, Step

Operation: TypeAlias = list[Step]  # a step and then those of its fasteners, as in building


def timed(steps: Sequence[Step], fasteners: Container[str], wishes: Authoring) -> list[Step]:
    """The steps in their earlier order, as far as the tree and the rules allow."""
    operations: list[Operation] = []
    for step in reversed(steps):
        if operations and all(part in fasteners for part in step.remove):
            operations[-1].append(step)
        else:
            operations.append([step])
    turns, fresh = _turns(operations, wishes.earlier.order)
    operations = _as_before(operations, sorted(turns, key=turns.__getitem__))
    for group in wishes.subassemblies:
        _gather(operations, group, fresh)
    for rule in wishes.order:
        _heed(operations, rule)
    return [step for operation in operations for step in operation][::-1]


def _places(operations: Sequence[Operation], pairs: Sequence[Pair]) -> list[int | None]:
    owners = [place for place, own in enumerate(operations) for _ in own][::-1]
    partings = Partings([step for own in operations for step in own][::-1])
    return [None if at is None else owners[at] for at in map(partings.place, pairs)]


def _as_before(operations: list[Operation], known: Sequence[int]) -> list[Operation]:
    """One that is new follows on from the work that it adds to, or else comes when it is needed."""
    needs, latest = [], dict[str, int]()  # a half is known by its first part
    for place, operation in enumerate(operations):
        firsts = [half[0] for step in operation for half in (step.remove, step.rest)]
        needs.append([latest[part] for part in firsts[:2] if part in latest])
        latest |= dict.fromkeys(firsts, place)
    new, done = set(range(len(operations))) - set(known), dict[int, None]()
    needed_by = {own: place for place, some in enumerate(needs) for own in some}
    waiting = [*known, *range(len(operations))][::-1]
    while waiting:
        if first := [own for own in needs[waiting[-1]] if own not in done]:
            waiting += first
        else:
            done[place := waiting.pop()] = None
            if (then := needed_by.get(place, -1)) in new and then not in done:
                waiting += [then] * all(own in done or own in new for own in needs[then])
    return [operations[place] for place in done]


def _turns(
    operations: Sequence[Operation], order: Sequence[Pair]
) -> tuple[dict[int, int], set[str]]:
    """By place, the turn that the order gives an operation; and the ids of those that it lacks.

    Where one now joins several of its pairs, it is the last. The part that an earlier one moved
    goes onto something else now, and that keeps the turn.
    """
    places = enumerate(_places(operations, order))
    turns = {place: turn for turn, place in places if place is not None}
    taken = set(turns.values())
    fresh = {own[0].id for place, own in enumerate(operations) if place not in turns}
    free = {order[turn][0]: turn for turn in reversed(range(len(order))) if turn not in taken}
    for place, (step, *_) in enumerate(operations):
        if place not in turns and (own := [free[part] for part in step.remove if part in free]):
            turns[place] = max(own)
    return turns, fresh


def _gather(operations: list[Operation], group: Subgroup, fresh: Container[str]) -> None:
    """A subassembly that is new is built in one go, from where its first step is."""
    places = _places(operations, [(group.parts[0], other) for other in group.parts[1:]])
    if (last := max((own for own in places if own is not None), default=None)) is None:
        return
    whole = _whole(operations[last][0])
    within = [n for n, own in enumerate(operations[: last + 1]) if own[0].rest[0] in whole]
    if any(operations[place][0].id in fresh for place in within):
        span = slice(within[0], last + 1)
        operations[span] = sorted(operations[span], key=lambda own: own[0].rest[0] not in whole)


def _heed(operations: list[Operation], rule: Precedence) -> None:
    """A step that is brought forward takes along what it needs, and one put off what needs it."""
    own, other = _places(operations, (rule.join, rule.other))
    if own is None or other is None or own == other or (own > other) == rule.after:
        return
    low, high, whole = min(own, other), max(own, other) + 1, _whole(operations[own][0])
    # Within this span, all that shares a part with it is what it needs, or what needs it.
    operations[low:high] = sorted(
        operations[low:high], key=lambda each: whole.isdisjoint(_whole(each[0])) != rule.after
    )


def broken(steps: Sequence[Step], skipped: Container[str], rules: Sequence[Rule]) -> Iterator[Rule]:
    """A rule about parts that no step separates, or that are absent, is not broken."""
    partings, present = Partings(steps if rules else ()), _whole(steps[0]) if steps else set()
    for rule in rules:
        if isinstance(rule, Precedence):
            first, then = map(partings.place, rule.pairs)
            yield from [rule] * (first is not None and then is not None and first <= then)
            continue
        parts = [part for part in rule.parts if part in present and part not in skipped]
        places = (partings.place((parts[0], other)) for other in parts[1:])
        if (last := min((own for own in places if own is not None), default=None)) is not None:
            within = set(map(partings.leaf, parts))
            others = (own for own in _whole(steps[last]) if partings.leaf(own) not in within)
            yield from [rule] * any(part not in skipped for part in others)


def _whole(step: Step) -> set[str]:
    return {*step.remove, *step.rest}
