"""Whether a split leaves parts in mid-air: touching nothing of the half that they belong to."""

from collections.abc import Sequence, Set

from kumitate.geometry.scene import Scene
from kumitate.planning.limits import LARGE


def is_coherent(scene: Scene, group: Set[int], present: Set[int]) -> bool:
    """Whether the group is in one piece, and what it touched still hangs together without it."""
    if len(group) > 1 and len(scene.clumps(group)) > 1:
        return False
    return len(_pieces(scene, group, present)[0]) < 2


def orphans(scene: Scene, group: Set[int], present: Set[int], base: int) -> set[int]:
    """The parts that only the group joins to the rest."""
    pieces, unfinished = _pieces(scene, group, present)
    if len(pieces) < 2:
        return set()
    closed = [piece for name, piece in pieces.items() if name not in unfinished]
    if unfinished and not any(base in piece for piece in closed):
        return set().union(*closed)
    whole = [c for c in scene.clumps(present - group) if not c.isdisjoint(pieces)]
    main = max(whole, key=lambda clump: (base in clump, len(clump)))
    return set().union(*(clump for clump in whole if clump is not main))


def _pieces(
    scene: Scene, group: Set[int], present: Set[int]
) -> tuple[dict[int, set[int]], Set[int]]:
    """What the group touched, in pieces, each under one of its parts; and the one left unfinished.

    There may be none if it is all one. The smallest piece grows, so the search ends before it
    has covered the largest.
    """
    neighbours = scene.neighbours
    starts = sorted({o for part in group for o in neighbours[part] if o in present} - group)
    # Among very many, one part may touch so many that the quick look is not quick.
    if len(starts) < 2 or (len(present) <= LARGE and _close(neighbours, starts, present - group)):
        return {}, set()
    owner = {part: part for part in starts}
    fronts, pieces = {part: [part] for part in starts}, {part: {part} for part in starts}
    while len(fronts) > 1:
        name = min(fronts, key=lambda key: len(pieces[key]) + len(neighbours[fronts[key][-1]]))
        for other in neighbours[fronts[name].pop()]:
            if other not in present or other in group or (met := owner.get(other)) == name:
                continue
            if met is None:
                owner[other] = name
                pieces[name].add(other)
                fronts[name].append(other)
            else:
                owner.update(dict.fromkeys(pieces[name], met))
                pieces[met] |= pieces.pop(name)
                fronts[met] = fronts.pop(name) + fronts.get(met, [])
                name = met
        if not fronts[name]:
            del fronts[name]
    return pieces, fronts.keys()


def _close(neighbours: Sequence[set[int]], parts: list[int], rest: Set[int]) -> bool:
    """Whether these parts hang together with no more than one other between any two in a chain."""
    reached, joined, waiting = set[int](), parts[:1], parts[1:]
    while joined and waiting:
        for part in joined:
            reached |= neighbours[part] & rest | {part}
        joined = [part for part in waiting if not reached.isdisjoint(neighbours[part])]
        waiting = [part for part in waiting if part not in joined]
    return not waiting
