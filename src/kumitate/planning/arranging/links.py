"""An order of building as a list of links: pairs of elements, in the order that they are joined.

Any such list makes a tree, so a step is moved by moving its link. Elements go by their masks.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from kumitate.model.authoring import Pair
from kumitate.planning.blocking.closure import rows
from kumitate.planning.building.joining import Joining
from kumitate.planning.building.liaisons import Liaisons

Link: TypeAlias = tuple[int, int]  # what is moved, and what it goes onto


class Move(NamedTuple):
    """The link that is to come before the `other`, or else `after` it."""

    link: Link
    other: Link
    after: bool


def links_of(graph: Liaisons, order: Sequence[Pair]) -> tuple[list[Link], int]:
    """Those of an earlier plan, and the mask of the elements that it did not have.

    Each new element starts on what it is most firmly joined to.
    """
    problem, known, bits = graph.problem, {part for pair in order for part in pair}, {}
    for row, parts in enumerate(graph.elements):  # of a new unit, the largest part decides
        if own := [part for part in sorted(parts) if problem.scene.ids[part] in known]:
            bits[problem.scene.ids[max(own, key=problem.bulk.__getitem__)]] = 1 << row
    links = [_link(graph, *halves) for halves in _joined(order, bits) if all(halves)]
    placed = sum(bits.values()) or 1
    new, first = graph.everything & ~placed, []
    while left := graph.everything & ~placed:
        ties = (own.mask for own in graph.all if own.mask & left and own.mask & placed)
        tie = next(ties, graph.everything)
        first.append((_largest(graph, tie & left), _largest(graph, tie & placed)))
        placed |= first[-1][0]
    return [*first[::-1], *links], new


def halves_of(links: Iterable[Link]) -> Iterator[tuple[int, int]]:
    """For each link, all that it moves and all that stays; or nothing, if they are joined."""
    whole: dict[int, int] = {}
    for link in links:
        moved, rest = (whole.get(end, end) for end in link)
        whole |= {1 << row: moved | rest for row in rows(moved | rest)}
        yield (0, 0) if moved == rest else (moved, rest)


def with_group(graph: Liaisons, links: list[Link], group: int) -> list[Link]:
    """The elements of the group are joined first, and then all go where the largest went."""
    if any(moved | rest == group for moved, rest in halves_of(links)):
        return links
    inner = [link for link in links if sum(link) & group == sum(link)]
    ties = (own.mask & group for own in graph.all if (own.mask & group).bit_count() > 1)
    for tie in (*ties, group):
        hub = _largest(graph, tie)
        inner += [(1 << row, hub) for row in rows(tie ^ hub)]
    hub, outer = _largest(graph, group), []
    for link, halves in zip(links, halves_of(links), strict=True):
        moved, rest = (half | group if half & hub else half & ~group for half in halves)
        if moved and rest:
            outer.append(
                _link(graph, moved, rest) if Joining.of(graph, moved, rest).liaisons else link
            )
    return _spanning([*inner, *outer, *links])


def with_move(links: list[Link], move: Move) -> list[Link]:
    halves = list(halves_of(links))
    own, other = (_place(halves, link) for link in (move.link, move.other))
    if move.after and own < other:
        return [*links[:own], *links[own + 1 : other + 1], links[own], *links[other + 1 :]]
    if not move.after and own > other:
        return _spanning([*links[:other], move.link, *links[other:]])
    return links


def _joined(order: Sequence[Pair], bits: Mapping[str, int]) -> Iterator[tuple[int, int]]:
    """The masks that each pair brings together. A part that has no bit still joins others."""
    masks, above = dict(bits), dict[str, str]()

    def root(part: str) -> str:
        while part in above:
            part = above[part]
        return part

    for pair in order:
        moved, rest = map(root, pair)
        if moved != rest:
            yield masks.get(moved, 0), masks.get(rest, 0)
            above[moved], masks[rest] = rest, masks.get(moved, 0) | masks.get(rest, 0)


def _place(halves: Sequence[tuple[int, int]], link: Link) -> int:
    return next(n for n, own in enumerate(halves) if sum(own) & sum(link) == sum(link))


def _spanning(links: list[Link]) -> list[Link]:
    return [link for link, halves in zip(links, halves_of(links), strict=True) if halves[0]]


def _link(graph: Liaisons, moved: int, rest: int) -> Link:
    made = Joining.of(graph, moved, rest).liaisons
    tie = made[0].mask if made else moved | rest
    return _largest(graph, tie & moved), _largest(graph, tie & rest)


def _largest(graph: Liaisons, mask: int) -> int:
    return 1 << max(rows(mask), key=graph.bulk.__getitem__)
