"""What lies on the bench after some steps."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from kumitate.model.plan import Step


class Subassemblies:
    """Those that some steps have left. It needs only what each step removes."""

    def __init__(self, parts: Iterable[str], steps: Iterable[Step] = ()) -> None:
        whole = dict.fromkeys(parts)
        self._of = dict.fromkeys(whole, whole)
        self._all = [whole]
        for step in steps:
            self.split(step)

    def split(self, step: Step) -> dict[str, None]:
        """Returns what stays."""
        rest, gone = self._of[step.remove[0]], dict.fromkeys(step.remove)
        for part in gone:
            del rest[part]
        self._of.update(dict.fromkeys(gone, gone))
        self._all.append(gone)
        return rest

    def allows(self, step: Step) -> bool:
        """Whether the step takes some of one subassembly, and not all of it."""
        group = self._of[step.remove[0]]
        return len(step.remove) < len(group) and all(part in group for part in step.remove)

    def holding(self, part: str) -> tuple[str, ...]:
        return tuple(self._of[part])

    def groups(self) -> list[tuple[str, ...]]:
        return [tuple(group) for group in self._all if len(group) > 1]

    def outside(self, group: Iterable[str]) -> list[str]:
        inside = set(group)
        return [part for part in self._of if part not in inside]


def with_rests(parts: Iterable[str], steps: Sequence[Step]) -> Iterator[Step]:
    """The steps with `rest` worked out again, its first part still first."""
    subassemblies = Subassemblies(parts)
    for step in steps:
        rest = subassemblies.split(step)
        first = {part: None for part in step.rest[:1] if part in rest}
        yield replace(step, rest=tuple(first | rest))


def without_rests(steps: Iterable[Step]) -> tuple[Step, ...]:
    return tuple(replace(step, rest=step.rest[:1]) for step in steps)
