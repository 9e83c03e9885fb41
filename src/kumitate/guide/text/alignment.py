"""How a part is lined up and seated: the assembly operations of Kobayashi and others, in words."""

from collections.abc import Collection, Sequence

from kumitate.guide.text.wording import Wording
from kumitate.mating.operations import Operations


def lining_up(
    operations: Operations,
    moved: Collection[str],
    onto: Collection[str],
    wordings: Sequence[Wording],
) -> list[list[str]]:
    """Each sentence in every language."""
    return [
        [
            own.say(f"relation.{r.kind}", value=own.say.figure(abs(r.value)), **own.pair(r.parts))
            for own in wordings
        ]
        for r in operations.bring(moved, onto).relations
    ]
