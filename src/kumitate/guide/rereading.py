"""The instructions that a new export of the design bears on."""

from collections import defaultdict
from collections.abc import Iterable, Sequence, Set

from kumitate.model.manual import Instruction


def affected(
    instructions: Sequence[Instruction], touched: Set[str], former: Iterable[Sequence[str]]
) -> set[int]:
    """The places of those about a `touched` part, and of the most like each of the `former`.

    Those are what is left of the subjects of old instructions.
    """
    about = defaultdict(list)
    for place, said in enumerate(instructions):
        for part in said.subjects:
            about[part].append(place)

    def likeness(place: int, subjects: Set[str]) -> tuple[float, int]:
        own = set(instructions[place].subjects)
        return len(own & subjects) / len(own | subjects), -place

    found = {place for part in touched for place in about[part]}
    for subjects in map(set, former):
        if places := {place for part in subjects for place in about[part]}:
            found.add(max((likeness(place, subjects), place) for place in places)[1])
    return found
