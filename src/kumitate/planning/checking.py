"""Checks the user's own order of work."""

from collections.abc import Sequence
from dataclasses import dataclass

from kumitate.model.arrays import Vector
from kumitate.planning.blocking.net import Net
from kumitate.planning.constraints.base import Strictness
from kumitate.planning.limits import Limits
from kumitate.planning.locking import clearest_way
from kumitate.planning.removal import Group, Removal
from kumitate.planning.search import Search
from kumitate.planning.sequencing.draft import Peeling
from kumitate.planning.sequencing.effects import Effects
from kumitate.planning.sequencing.sequence import Record
from kumitate.planning.subassembly import Subassembly

Entry = Sequence[tuple[str, ...]]  # groups that each come off in one step, in any order
WAYS = 8


@dataclass(frozen=True)
class Obstruction:
    entry: int
    parts: tuple[str, ...]
    blockers: tuple[str, ...]
    direction: Vector


def follow(
    whole: Subassembly, entries: Sequence[Entry], limits: Limits, record: Record
) -> Obstruction | None:
    """Record each entry's steps until one fails. Only geometry, threads and rules bind."""
    bench, effects = dict.fromkeys(whole.names, whole), Effects(whole.problem)
    for number, entry in enumerate(entries, 1):
        waiting = list(entry)
        while waiting:
            for names in waiting:
                piece = bench[names[0]]
                group = frozenset(piece.problem.numbers(names)) & piece.parts
                if group == piece.parts:
                    break
                if removal := way_off(piece, group, limits):
                    if effects.problem is not piece.problem:
                        effects = Effects(piece.problem)
                    for half in record.split(piece, removal, effects):
                        bench.update(dict.fromkeys(half.names, half))
                    break
            else:
                return obstruction(number, bench[waiting[0][0]], waiting[0])
            waiting.remove(names)
    return None


def way_off(piece: Subassembly, group: Group, limits: Limits) -> Removal | None:
    """By any motion that the planner knows; by force only where a plan would need force too."""
    problem, present = piece.problem, piece.parts
    if not problem.permits(group, present):
        return None
    search = Search(piece, min(present - group), limits, group)
    if found := problem.removal(group, present, search.blocking) or search.removal(desperate=False):
        return found
    own = next(iter(Peeling(piece, problem.base_of(present), limits.afresh())), None)
    if own is None or search.accepts(own.parts):
        return own
    kinds = {waiver.kind for waiver in own.waivers} | {caution.kind for caution in own.cautions}
    if kinds.isdisjoint(("forced", "no-room-to-turn")):
        return None
    return Search(piece, min(present - group), limits.afresh(), group).removal()


def obstruction(entry: int, piece: Subassembly, names: tuple[str, ...]) -> Obstruction:
    problem, present = piece.problem, piece.parts
    group, blocking = (
        frozenset(problem.numbers(names)) & present,
        problem.blocking[Strictness.THREADS],
    )
    part = min(group)
    if len(group) == 1 and problem.hardware[part].driven and present & problem.threads[part].keys():
        node = Net(blocking).nodes(part, present)[0]
        return Obstruction(entry, names, problem.names(node.needs), node.way)
    way, blockers = clearest_way(blocking, group, present, WAYS)
    return Obstruction(entry, names, problem.names(blockers), way)
