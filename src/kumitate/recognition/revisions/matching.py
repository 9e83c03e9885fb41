"""Which part of a new export each old one has become, by path, name, shape and place.

A wrong match is worse than none. So the surest evidence is used first, and a match is made only
where neither part has a second candidate.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import combinations, islice

import numpy as np

from kumitate.model.arrays import Floats, Indices
from kumitate.model.pose import Pose
from kumitate.model.revision import Mark
from kumitate.recognition.revisions.marks import family, unversioned

# Of a part's measures: how far two meshes of one shape differ, and two states of one part.
SAME, ALTERED = 0.02, 0.4
# Of a part's size: how far its centre lies from where it was.
IN_PLACE, ABOUT, NUDGED = 0.02, 0.6, 3.0
CLEARLY_NEARER = 2.0
LIKE_NAMES = 0.75
MOST_FRAMES = 12

Test = Callable[[Indices, Indices], np.ndarray]


class _Side:
    def __init__(self, marks: Sequence[Mark], words: dict[str, int]) -> None:
        def coded(texts: Iterator[str]) -> Indices:
            return np.array([words.setdefault(text, len(words)) for text in texts], np.intp)

        self.marks = marks
        self.at = np.array([mark.at for mark in marks]).reshape(-1, 3)
        self.shape = np.array([mark.shape for mark in marks]).reshape(-1, 5)
        self.size = np.linalg.norm(self.shape[:, 2:], axis=1) + 1e-9
        self.family = coded(family(mark.name) for mark in marks)
        self.path = coded(unversioned(mark.path) for mark in marks)
        self.label = coded(mark.path for mark in marks)
        self.namesakes = np.array([mark.namesakes for mark in marks], np.intp)
        self.free = np.ones(len(marks), bool)


class Matching:
    """`found` maps places among the old marks to those among the new.

    `frame` carries the old export's world into the new one's. The old marks may be just some.
    """

    def __init__(self, old: Sequence[Mark], new: Sequence[Mark]) -> None:
        words = {"": 0}
        self.old, self.new, self.frame = _Side(old, words), _Side(new, words), Pose()
        self.found: dict[int, int] = {}
        there = np.array([not mark.gone for mark in old], bool)
        seen = Counter(self.old.family[there].tolist())
        # Only if all of a part's namesakes are known can the others be ruled out.
        self._all_known = np.array([seen[own] for own in self.old.family]) >= self.old.namesakes
        self._from, self.old.free = self.old.at, there.copy()
        if len(old) and len(new):
            self._match_all()
            self.old.free = ~there
            self._take(lambda a, b: self._named(a, b) & self._same(a, b) & self._in_place(a, b))

    def _match_all(self) -> None:
        self._take_whole_families()
        self._take(self._only_one_so_named)
        self._settle_frame()
        self._take_in_place()
        for shift in self._shifts():
            self._from = self.frame.place(self.old.at) + shift
            self._take(lambda a, b: self._named(a, b) & self._same(a, b) & self._in_place(a, b))
        for shift in (np.zeros(3), *self._shifts()):
            self._from = self.frame.place(self.old.at) + shift
            self._take(self._altered_in_place)
        self._from = self.frame.place(self.old.at)
        self._take(self._kept_its_number)
        self._take(self._nudged)
        self._take(self._only_one_so_shaped)

    def _take_whole_families(self) -> None:
        """Namesakes that all kept their paths and their arrangement, wherever that now is."""
        by_path = defaultdict(list)
        for place, path in enumerate(self.new.path.tolist()):
            by_path[path].append(place)
        families = defaultdict(list)
        for place in np.flatnonzero(self.old.free & self._all_known).tolist():
            families[self.old.family[place]].append(place)
        for members in families.values():
            theirs = [by_path[self.old.path[place]] for place in members]
            if any(len(own) != 1 for own in theirs):
                continue
            a, b = np.array(members), np.array(theirs)[:, 0]
            shifts = self.new.at[b] - self.old.at[a]
            together = np.linalg.norm(shifts - shifts[0], axis=1) < IN_PLACE * self.old.size[a]
            whole = len(set(b.tolist())) == len(a) and (self.new.namesakes[b] == len(a)).all()
            if whole and together.all() and self._same(a, b).all() and self.new.free[b].all():
                self._note(a, b)

    def _take_in_place(self) -> None:
        def standing(a: Indices, b: Indices) -> np.ndarray:
            return np.asarray(self._same(a, b) & self._in_place(a, b))

        self._take(lambda a, b: standing(a, b) & (self.old.label[a] == self.new.label[b]))
        self._take(lambda a, b: standing(a, b) & (self.old.path[a] == self.new.path[b]))
        self._take(lambda a, b: standing(a, b) & self._named(a, b))
        self._take(standing)

    def _take(self, test: Test) -> None:
        a, b = np.flatnonzero(self.old.free), np.flatnonzero(self.new.free)
        if len(a) and len(b):
            fits = test(a[:, None], b[None, :])
            rows, columns = np.nonzero(fits & _alone(fits))
            self._note(a[rows], b[columns])

    def _note(self, a: Indices, b: Indices) -> None:
        self.found.update(zip(a.tolist(), b.tolist(), strict=True))
        self.old.free[a] = self.new.free[b] = False

    def _settle_frame(self) -> None:
        """The new export may have another origin: take the frame that puts most parts in place."""
        a, b = np.arange(len(self.old.at))[:, None], np.arange(len(self.new.at))[None, :]
        pairs = np.array(list(self.found.items()), np.intp).reshape(-1, 2).T
        if 2 * self._in_place(*pairs).sum() > len(self.old.at):
            return
        alike = self._same(a, b) & self._named(a, b)
        sole = alike & _alone(alike)
        rows, columns = np.nonzero(alike)

        def count(frame: Pose) -> int:
            gaps = np.linalg.norm(frame.place(self.old.at)[rows] - self.new.at[columns], axis=1)
            return int((gaps < IN_PLACE * self.old.size[rows]).sum())

        marks = [(self.old.at[i], self.new.at[j]) for i, j in np.argwhere(sole)[:MOST_FRAMES]]
        shifted = (Pose.of(position=to - at) for at, to in marks)
        turned = (_fitted(*map(np.array, zip(*own, strict=True))) for own in combinations(marks, 3))
        self.frame = max((Pose(), *shifted, *islice(turned, MOST_FRAMES**2)), key=count)
        self._from = self.frame.place(self.old.at)

    def _shifts(self) -> list[Floats]:
        """How parts that are matched already have moved, since their screws go with them."""
        a, b = np.array(list(self.found.items()), np.intp).reshape(-1, 2).T
        shifts = self.new.at[b] - self.frame.place(self.old.at)[a]
        far = np.linalg.norm(shifts, axis=1) > IN_PLACE * self.old.size[a]
        counts = Counter(map(tuple, shifts[far & self._same(a, b)].round(2).tolist()))
        return [np.array(shift) for shift, _ in counts.most_common(MOST_FRAMES)]

    def _gap(self, a: Indices, b: Indices) -> Floats:
        """In sizes of the old part."""
        squares = sum((self._from[a, k] - self.new.at[b, k]) ** 2 for k in range(3))
        return np.asarray(np.sqrt(squares) / self.old.size[a])

    def _in_place(self, a: Indices, b: Indices) -> np.ndarray:
        return self._gap(a, b) < IN_PLACE

    def _within(self, a: Indices, b: Indices, share: float, measures: range) -> np.ndarray:
        close = np.ones(np.broadcast_shapes(a.shape, b.shape), bool)
        for k in measures:
            one, other = self.old.shape[a, k], self.new.shape[b, k]
            close &= np.abs(one - other) <= share * np.maximum(one, other) + 1e-6
        return close

    def _same(self, a: Indices, b: Indices) -> np.ndarray:
        return self._within(a, b, SAME, range(5))

    def _named(self, a: Indices, b: Indices) -> np.ndarray:
        return np.asarray(self.old.family[a] == self.new.family[b])

    def _only_one_so_named(self, a: Indices, b: Indices) -> np.ndarray:
        sole = (self.old.namesakes[a] == 1) & (self.new.namesakes[b] == 1)
        return np.asarray(self._named(a, b) & sole & (self.old.family[a] > 0))

    def _nearest(self, fits: np.ndarray, a: Indices, b: Indices) -> np.ndarray:
        gaps = np.where(fits, self._gap(a, b), np.inf)
        least = np.minimum(gaps.min(axis=1, keepdims=True), gaps.min(axis=0))
        return np.asarray(fits & (gaps <= CLEARLY_NEARER * least + IN_PLACE))

    def _altered_in_place(self, a: Indices, b: Indices) -> np.ndarray:
        about, similar = self._gap(a, b) < ABOUT, self._within(a, b, ALTERED, range(2, 5))
        named = self._named(a, b) & (self.old.family[a] > 0)
        fits = about & (named | similar & self._named(a, b))
        for row, column in np.argwhere(about & similar & ~fits):
            names = self.old.marks[a[row, 0]].name, self.new.marks[b[0, column]].name
            one, other = map(unversioned, names)
            fits[row, column] = SequenceMatcher(None, one, other).ratio() > LIKE_NAMES
        return self._nearest(fits & (self._all_known[a] | ~self._same(a, b)), a, b)

    def _kept_its_number(self, a: Indices, b: Indices) -> np.ndarray:
        """A path counts only if the namesakes that were matched otherwise have all kept theirs."""
        old, new = np.array(list(self.found.items()), np.intp).reshape(-1, 2).T
        kept = self.old.path[old] == self.new.path[new]
        families = self.old.family[old]
        steady = np.isin(self.old.family[a], np.setdiff1d(families[kept], families[~kept]))
        even = self.old.namesakes[a] == self.new.namesakes[b]
        same = (self.old.path[a] == self.new.path[b]) & self._same(a, b)
        alone = _alone(self._named(a, b) & self._same(a, b))
        return np.asarray(same & steady & even & alone & self._all_known[a])

    def _nudged(self, a: Indices, b: Indices) -> np.ndarray:
        fits = self._named(a, b) & self._same(a, b) & (self._gap(a, b) < NUDGED)
        return self._nearest(fits & self._all_known[a], a, b)

    def _only_one_so_shaped(self, a: Indices, b: Indices) -> np.ndarray:
        """Of all parts, matched or not. It has moved, under the same name or a made-up one."""
        same = self._same(np.arange(len(self.old.at))[:, None], b).sum(axis=0) == 1
        sole = self._same(a, np.arange(len(self.new.at))[None, :]).sum(axis=1, keepdims=True) == 1
        return np.asarray(self._same(a, b) & self._named(a, b) & same & sole & self._all_known[a])


def _alone(fits: np.ndarray) -> np.ndarray:
    return np.asarray((fits.sum(axis=1, keepdims=True) == 1) & (fits.sum(axis=0) == 1))


def _fitted(old: Floats, new: Floats) -> Pose:
    """The rigid motion that best carries some points onto others, by Kabsch's method."""
    left, _, right = np.linalg.svd((new - new.mean(axis=0)).T @ (old - old.mean(axis=0)))
    matrix = np.eye(4)
    matrix[:3, :3] = left * (1, 1, np.linalg.det(left @ right)) @ right
    matrix[:3, 3] = new.mean(axis=0) - matrix[:3, :3] @ old.mean(axis=0)
    return Pose(matrix)
