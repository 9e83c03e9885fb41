"""Names a step by two parts that it brings together, which outlasts any change of order."""

from kumitate.editing.outcome import Outcome
from kumitate.model.authoring import Pair
from kumitate.model.manual import Instruction
from kumitate.model.plan import Step


def placings(now: Outcome, said: Instruction) -> list[Step]:
    """Its steps, on all copies and in the order of building, without those of their fasteners."""
    steps = [now.steps[name] for name in said.steps]
    return [step for step in steps if not now.course.skipped.issuperset(step.remove)] or steps


def pair_of(now: Outcome, said: Instruction, step: Step) -> Pair:
    """A part of what is moved, and the one that the words put it on, or that it touches most."""
    scene, product, skipped = now.scene, now.product, now.course.skipped
    bulk, about = now.planning.problem.bulk, set(said.subjects)
    moved, rest = (
        {scene.index[part] for part in set(half) - skipped or half}
        for half in (step.remove, step.rest)
    )

    def merit(pair: tuple[int, int]) -> tuple[bool, float, float, int]:
        contact = scene.contact(*pair)
        area = float(f"{contact.areas.sum():.3g}") if contact else 0.0
        return scene.ids[pair[1]] in about, bulk[pair[0]], area, -pair[1]

    touching = [(own, other) for own in sorted(moved) for other in scene.neighbours[own] & rest]
    hosts = [own for own in sorted(rest) if scene.ids[own] in about] or sorted(rest)
    apart = max(sorted(moved), key=bulk.__getitem__), max(hosts, key=bulk.__getitem__)
    one, other = (scene.ids[own] for own in max(touching or [apart], key=merit))
    whole = product.thing(one) != product.thing(other)
    return (product.thing(one)[0], product.thing(other)[0]) if whole else (one, other)


def pairs_of(now: Outcome, said: Instruction) -> list[Pair]:
    return [pair_of(now, said, step) for step in placings(now, said)]
