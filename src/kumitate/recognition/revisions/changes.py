"""What is new, gone, changed or moved in an export."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from kumitate.model.revision import Mark
from kumitate.recognition.revisions.marks import lie_of
from kumitate.recognition.revisions.matching import Matching

EXACT = 2e-5  # of a measure: a hole that moves in a plate changes the plate's by little more
ROUNDING = 3e-7  # of a coordinate, in a file of single precision
STILL = 1e-3  # of a part's size


@dataclass(frozen=True)
class Changes:
    """Places among the new marks; but `removed`, and the keys of `found`, among the old."""

    found: Mapping[int, int]
    added: tuple[int, ...]
    removed: tuple[int, ...]
    changed: tuple[int, ...]
    moved: tuple[int, ...]

    @property
    def summary(self) -> str:
        """Such as "2 added, 1 moved"; nothing, if no part differs."""
        kinds = ("added", "removed", "changed", "moved")
        return ", ".join(f"{len(own)} {kind}" for kind in kinds if (own := getattr(self, kind)))


def changes_between(old: Sequence[Mark], new: Sequence[Mark]) -> Changes:
    """If the whole product lies elsewhere, no part has moved on that account."""
    matching = Matching(old, new)
    found, frame = matching.found, matching.frame

    def verdicts(one: Mark, other: Mark) -> Iterator[bool]:
        size, thickness = float(np.linalg.norm(one.shape[2:])), one.shape[0] / (one.shape[1] or 1)
        blur = ROUNDING * (np.linalg.norm(one.at) + np.linalg.norm(other.at) + size)
        changed = not np.allclose(one.shape, other.shape, EXACT + blur / (thickness or 1), blur)
        yield changed
        gap = np.linalg.norm(frame.place(one.at) - other.at)
        # A new shape has a new centre, and lies otherwise, though nothing has moved it.
        growth = np.abs(np.subtract(one.shape[2:], other.shape[2:])).sum()
        leeway = STILL * size + blur + changed * (3 * growth + 0.05 * size)
        turned = frame.rotation @ lie_of(one) @ frame.rotation.T - lie_of(other)
        yield bool(gap > leeway or (not changed and np.abs(turned).max() > 5 * STILL * size**2))

    judged = {to: tuple(verdicts(old[place], new[to])) for place, to in found.items()}
    return Changes(
        found,
        added=tuple(place for place in range(len(new)) if place not in judged),
        removed=tuple(place for place in range(len(old)) if place not in found),
        changed=tuple(place for place in sorted(judged) if judged[place][0]),
        moved=tuple(place for place in sorted(judged) if judged[place][1]),
    )
