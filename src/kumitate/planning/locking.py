"""Why a group stays together."""

from collections.abc import Set
from dataclasses import replace

from kumitate.model.arrays import Vector
from kumitate.model.plan import Locked
from kumitate.planning.blocking.graph import Blocking
from kumitate.planning.search import Search


def locked(search: Search) -> Locked:
    """The verdict after a search that found nothing."""
    problem, ids, present = search.problem, search.scene.ids, search.present
    blockers = {
        ids[part]: problem.names(clearest_way(search.relaxed, {part}, present, 4)[1])
        for part in sorted(present)
        if not search.limits.expired
    }
    group = Locked(problem.names(present), False, "", "search", blockers)
    if search.relaxed.bonded({search.base}, present) == present:
        return replace(group, cause="rule", reason="The assembly's rules keep them together.")
    if search.limits.expired:
        reason = "The time limit came before a way to separate them was found."
        return replace(group, cause="time", reason=reason)
    reason = ""
    if search.seal is not None:
        group = replace(group, cause="sealed")
        reason = f"The rest are sealed in a closed cavity of {ids[search.seal]}. "
    if search.freedom.proved:
        reason += (
            "Their contacts allow no subgroup to start moving in any direction. "
            "This proof covers translations only. "
        )
        group = replace(group, proved=True, cause="contacts" if search.seal is None else "sealed")
    if search.tried:
        reason += f"No way was found by {'; '.join(search.tried)}."
    if search.cut_short:
        reason += " A --time-limit above 30 s raises the effort limits."
    return replace(group, reason=reason.strip())


def clearest_way(
    blocking: Blocking, group: Set[int], present: Set[int], among: int
) -> tuple[Vector, set[int]]:
    """Of the group's most natural directions, the one with fewest obstacles, and those."""
    ways = blocking.problem.ways(group, present)[:among]
    options = ((way, set(blocking.obstacles(group, way, present))) for way in ways)
    return min(options, key=lambda option: len(option[1]))
