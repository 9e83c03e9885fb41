"""The subassemblies of the CAD tree, among the parts that are still together."""

from collections import defaultdict
from collections.abc import Iterable, Set

from kumitate.planning.problem import Problem


class Branches:
    """The children of the lowest node of the tree that holds all the parts."""

    def __init__(self, problem: Problem, parts: Iterable[int]) -> None:
        paths = {part: problem.parts[part].path[:-1] for part in sorted(parts)}
        level = 0
        while len({path[level : level + 1] for path in paths.values()}) == 1:
            if len(next(iter(paths.values()))) <= level:
                break
            level += 1
        members: dict[str | int, set[int]] = defaultdict(set)
        for part, path in paths.items():
            members[path[level] if len(path) > level else part].add(part)
        self.all = list(members.values())
        self.of = {part: branch for branch in self.all for part in branch}
        self._left = len(self.all)

    def keeps_whole(self, parts: Set[int]) -> bool:
        """Whether the parts lie within one branch, or take all of each that they touch."""
        branches = {id(self.of[part]): self.of[part] for part in parts}.values()
        return len(branches) == 1 or all(branch <= parts for branch in branches)

    def remove(self, parts: Iterable[int]) -> bool:
        """Take the parts out; true if just one branch is now left, so that the level must drop."""
        before = self._left
        for part in parts:
            self.of[part].remove(part)
            self._left -= not self.of[part]
        return self._left == 1 < before
