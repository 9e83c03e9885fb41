"""Carries what was said of one export over to the next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from kumitate.model.assembly import Assembly
from kumitate.model.authoring import Earlier
from kumitate.model.revision import Mark, Memory
from kumitate.recognition.revisions.changes import Changes, changes_between
from kumitate.recognition.revisions.marks import marks_of
from kumitate.recognition.revisions.matching import Matching


@dataclass(frozen=True)
class Sequel:
    """Parts go by their ids in the new export, and `marks` are theirs.

    `followed` has what each key has become. `touched` parts are new, changed or moved, and
    `former` has what is left of the subjects of each old instruction that is to be read again.
    """

    marks: Sequence[Mark] = ()
    followed: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    earlier: Earlier = field(default_factory=Earlier)
    changes: Changes | None = None
    touched: frozenset[str] = frozenset()
    former: tuple[tuple[str, ...], ...] = ()


def follow(assembly: Assembly, seen: Mapping[str, Mark | int], memory: Memory | None) -> Sequel:
    """A key for several parts is followed if the memory has them, by name or as a subassembly."""
    marks, ids = marks_of(assembly), list(assembly.by_id)
    old = memory.parts if memory else ()
    changes = changes_between(old, marks) if memory else None
    found = changes.found if changes else {}
    single = {key: mark for key, mark in seen.items() if isinstance(mark, Mark)}
    followed: dict[str, tuple[str, ...]] = {
        key: () if place is None else (ids[place],)
        for key, place in _places(single, old, found, marks).items()
    }
    if memory is None or changes is None:
        return Sequel(marks, followed)
    for key in seen.keys() - single.keys():
        named = [place for place, mark in enumerate(old) if mark.name == key]
        members = named or [n for n, mark in enumerate(old) if mark.path.startswith(f"{key}/")]
        if len(members) == seen[key] and (heirs := [found[own] for own in members if own in found]):
            names = {marks[place].name for place in heirs} if named else ()
            branches = () if named else {marks[place].path.rpartition("/")[0] for place in heirs}
            for place in changes.added:
                branch = marks[place].path.rpartition("/")[0]
                heirs += [place] * bool(
                    marks[place].name in names or (branch and branch in branches)
                )
            followed[key] = tuple(ids[place] for place in sorted(heirs))

    def left(places: Sequence[int]) -> tuple[str, ...]:
        return tuple(ids[found[place]] for place in places if place in found)

    # A part that is gone still links the others. No id has a space.
    called = [ids[found[place]] if place in found else f"gone {place}" for place in range(len(old))]
    order = tuple((called[moved], called[rest]) for moved, rest in memory.order)
    bereft = (own for own in memory.instructions if len(left(own)) < len(own))
    return Sequel(
        marks,
        followed,
        Earlier(order, frozenset(left(memory.loose))),
        changes,
        frozenset(ids[place] for place in (*changes.added, *changes.changed, *changes.moved)),
        tuple(map(left, (*memory.unread, *bereft))),
    )


def _places(
    seen: Mapping[str, Mark], old: Sequence[Mark], found: Mapping[int, int], new: Sequence[Mark]
) -> dict[str, int | None]:
    """The whole of the old export tells most. The marks that are not of it go by themselves."""
    by_path = {mark.path: place for place, mark in enumerate(old)}
    places, others = dict[str, int | None](), dict[Mark, list[str]]()
    for key, mark in seen.items():
        place = by_path.get(mark.path)
        if place is not None and not mark.gone and _is_same(mark, old[place]):
            places[key] = found.get(place)
        else:
            others.setdefault(mark, []).append(key)
    matched, taken = Matching(list(others), new).found if others else {}, set(places.values())
    for place, keys in enumerate(others.values()):
        places |= dict.fromkeys(keys, None if matched.get(place) in taken else matched.get(place))
    return places


def _is_same(brief: Mark, full: Mark) -> bool:
    """But for the digits that the assembly file leaves out."""
    size = float(np.linalg.norm(full.shape[2:]))
    there = np.allclose(brief.at, full.at, 1e-5, 1e-3 * size + 1e-6)
    return brief.name == full.name and there and np.allclose(brief.shape[1:], full.shape[1:], 1e-3)
