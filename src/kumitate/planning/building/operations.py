"""Whole operations: a part, with the screws, nuts and washers that fasten it."""

from collections.abc import Collection, Container, Iterator, Sequence
from dataclasses import dataclass

from kumitate.model.plan import Step
from kumitate.model.product import Product, Thing

_TURNED = ("screw", "bolt", "nut")


@dataclass(frozen=True)
class Stack:
    """One screw with its nuts and washers, and the other parts that it `ties` together."""

    parts: frozenset[str]
    ties: frozenset[str]


def stacks_of(product: Product, apart: Container[str] = ()) -> list[Stack]:
    """The fasteners that are `apart` count as ordinary parts, as does any that ties nothing."""

    def loose(part: str, roles: Collection[str]) -> bool:
        own, unit = product.hardware.get(part), product.unit_of.get(part)
        whole = unit is None or unit.role in roles or unit.kind == "double"
        return bool(own and own.role in roles and not own.captive and whole and part not in apart)

    joints: list[tuple[Thing, Thing]]
    joints = [(c.ends, c.clamped) for c in product.connections if c.thread]
    joints += [(screw.joins[:1], screw.joins[1:]) for screw in product.undrawn]
    stack_of: dict[str, Stack] = {}
    for ends, held in joints:
        if turned := [part for part in ends if loose(part, _TURNED)]:
            own = (*turned, *(part for part in held if loose(part, ("washer",))))
            parts = {each for part in own for each in product.thing(part)}
            ties = {*ends, *held}
            for other in {stack_of[part] for part in parts if part in stack_of}:
                parts, ties = parts | other.parts, ties | other.ties
            stack_of |= dict.fromkeys(parts, Stack(frozenset(parts), frozenset(ties - parts)))
    stacks = dict.fromkeys(stack_of.values())
    return [stack for stack in stacks if len(set(map(product.thing, stack.ties))) > 1]


def operations_of(
    stacks: Sequence[Stack], steps: Sequence[Step], pauses: Container[int] = ()
) -> Iterator[tuple[Step, ...]]:
    """Each split, after the steps that undo its fasteners. One also ends after `pauses` steps."""
    stack_of = {part: stack for stack in stacks for part in stack.parts}
    waiting: list[Step] = []
    for number, step in enumerate(steps):
        if waiting and (number in pauses or step.remove[0] not in waiting[-1].rest):
            yield from ((alone,) for alone in waiting)
            waiting = []
        stack = stack_of.get(step.remove[0])
        if stack and stack.parts.issuperset(step.remove):
            waiting.append(step)
            continue
        own = [step]
        while waiting and _holds(stack_of[waiting[-1].remove[0]], step):
            own.insert(0, waiting.pop())
        yield from ((alone,) for alone in waiting)
        yield tuple(own)
        waiting = []
    yield from ((alone,) for alone in waiting)


def _holds(stack: Stack, step: Step) -> bool:
    return not (stack.ties.isdisjoint(step.remove) or stack.ties.isdisjoint(step.rest))
