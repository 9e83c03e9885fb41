"""The order in which the subassemblies of a plan are worked on."""

from collections.abc import Iterator

from kumitate.model.likeness import likeness
from kumitate.planning.sequencing.draft import Draft


def scheduled(whole: Draft) -> Iterator[list[Draft]]:
    """Like pieces together. Each is stripped before what came off it, and bare hosts last of all.

    So in building, the hosts are prepared first, and all the copies of a subassembly at once.
    """
    bench, hosts = [whole], list[Draft]()
    while waiting := bench or hosts:
        first = waiting.pop()
        twins = [other for other in reversed(waiting) if first.removal and _alike(first, other)]
        waiting[:] = [other for other in waiting if other not in twins]
        yield [first, *twins]
        aside = [own.halves[1] for draft in (first, *twins) for own in draft.stripped()]
        hosts[:0] = reversed([draft for draft in aside if _is_host(draft)])
        bench += reversed([draft for draft in aside if not _is_host(draft)])


def _is_host(draft: Draft) -> bool:
    """Whether only one kind of thing comes off it, besides fasteners."""
    problem, own = draft.piece.problem, [own for own in draft.stripped() if not own.unfastens]
    kinds = {problem.repeats[min(each.halves[1].piece.parts)] for each in own}
    return len(kinds) == 1 and not any(each.halves[1].removal for each in own)


def _alike(one: Draft, other: Draft) -> bool:
    def work(draft: Draft) -> list[list[int]]:
        repeats = draft.piece.problem.repeats
        return [sorted(repeats[p] for p in own.halves[1].piece.parts) for own in draft.stripped()]

    problem = one.piece.problem
    if len(one.piece.parts) != len(other.piece.parts) or other.piece.problem is not problem:
        return False
    if any(own.piece.problem is not problem for own in (*one.stripped(), *other.stripped())):
        return False
    same = work(one) == work(other)
    return same and likeness(problem.product, one.piece.names, other.piece.names) == "same"
