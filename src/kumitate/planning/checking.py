"""Checks the user's own order of work."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from kumitate.model.arrays import Vector
from kumitate.planning.blocking.graph import Strictness
from kumitate.planning.limits import Limits
from kumitate.planning.motions.manoeuvres import MOST_PARTS, Manoeuvres
from kumitate.planning.motions.twist import turn_and_pull
from kumitate.planning.problem import DRIVEN, Group
from kumitate.planning.removal import Removal
from kumitate.planning.search import MANOEUVRE_EFFORT, TWIST_EFFORT, Search
from kumitate.planning.sequencing.effects import Effects
from kumitate.planning.sequencing.sequence import Record
from kumitate.planning.subassembly import Subassembly

Entry = Sequence[tuple[str, ...]]  # groups that each come off in one step, in any order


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
    bench = dict.fromkeys(whole.names, whole)
    effects = Effects(whole.removals.problem)
    for number, entry in enumerate(entries, 1):
        waiting = list(entry)
        while waiting:
            for names in waiting:
                piece = bench[names[0]]
                group = frozenset(piece.removals.problem.numbers(names)) & piece.parts
                if group == piece.parts:
                    break
                if removal := _way_off(piece, group, limits):
                    effects = (
                        effects
                        if effects.problem is piece.removals.problem
                        else Effects(piece.removals.problem)
                    )
                    for half in record.split(piece, removal, effects):
                        bench.update(dict.fromkeys(half.names, half))
                    break
            else:
                return _obstruction(number, bench[waiting[0][0]], waiting[0])
            waiting.remove(names)
    return None


def _way_off(piece: Subassembly, group: Group, limits: Limits) -> Removal | None:
    """By any motion that the planner knows, but never by force."""
    removals, present, rest = piece.removals, piece.parts, piece.parts - group
    if not removals.permitted(group, present):
        return None
    if len(group) == 1:
        found = removals.alone(min(group), present, Strictness.THREADS, [])
    else:
        found = removals.together(group, present, Strictness.THREADS, [])
    if found:
        return found
    blocking = removals.blocking[Strictness.THREADS]
    threads = [
        t for part in sorted(group) for o, t in removals.problem.threads[part].items() if o in rest
    ]
    for way in removals.unscrewing.ways(min(group), threads[0]) if threads else ():
        turned = removals.unscrewing.removal(group, threads[0], way, present, blocking)
        if isinstance(turned, Removal):
            return turned
    for way in Search(removals, present, min(rest), Strictness.THREADS, limits).wide_ways:
        if blocking.obstacle(group, way, present) is None:
            return Removal(group, way)
        if (
            blocking.obstacle(group, way, present, partial(removals.compliance.gives, way=way))
            is None
        ):
            return removals.compliance.removal(group, way, present)
    if threads or len(present) > MOST_PARTS:
        return None
    search = Manoeuvres(blocking, present, limits.effort("moves", MANOEUVRE_EFFORT))
    if found := search.search(leaving=group):
        return found if found.parts == group else found.mirrored(present)
    turned_out = turn_and_pull(blocking, present, limits.effort("turns", TWIST_EFFORT), group)
    return turned_out if turned_out and turned_out.parts == group else None


def _obstruction(entry: int, piece: Subassembly, names: tuple[str, ...]) -> Obstruction:
    removals, problem, present = piece.removals, piece.removals.problem, piece.parts
    group, blocking = (
        frozenset(problem.numbers(names)) & present,
        removals.blocking[Strictness.THREADS],
    )
    part = min(group)
    mates = [other for other in problem.threads[part] if other in present]
    if len(group) == 1 and mates and problem.hardware[part].role in DRIVEN:
        # A screw's own thread is no obstacle; what stops it turning or leaving is.
        thread = problem.threads[part][mates[0]]
        way = removals.unscrewing.ways(part, thread)[0]
        stop = removals.unscrewing.removal(group, thread, way, present, blocking)
        blockers = blocking.obstacles(group, way, present) - {mates[0]}
        blockers |= {stop} if isinstance(stop, int) else set()
    else:
        ways = removals.ways(group, present)[:8]
        options = ((blocking.obstacles(group, way, present), way) for way in ways)
        blockers, way = min(options, key=lambda option: len(option[0]))
    return Obstruction(entry, names, problem.names(blockers), way)
