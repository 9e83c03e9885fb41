"""Poses for a whole assembly.

Parts that their mates hold rigidly are merged into clusters. The clusters are then seated one
on another along a tree from the ground, and only the loops that remain go to least squares.
"""

import heapq
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np

from kumitate.mating.equations import Equations
from kumitate.mating.poses.numeric import (
    HELD,
    LEAST_DAMPING,
    Fit,
    least_squares,
    numeric_seat,
    precision,
)
from kumitate.mating.poses.symbolic import ClosedForm, Seat
from kumitate.mating.screws import Gauge, displacements, inverted
from kumitate.model.arrays import Bools, Floats, Indices
from kumitate.model.mates import Method

# Poses that meet every mate to this many millimetres are left exactly as they are.
AT_HOME = 1e-5
RESTARTS = 40
# Each attempt tries eight attitudes for one body on another, so a few such failures are enough.
UNSEATED = 3
# Restarts and choices of sense are cut down for large assemblies, to about this many parts in all.
RESTART_WORK = 4000
CHOICE_WORK = 6000
# With less damping, a part could run far along a freedom to remove mere rounding in the file.
STAY_NEAR = 1e-6


@dataclass(frozen=True, eq=False)
class Placement(Fit):
    """`final` says that no other start could do better; `cut_short`, that choices went untried.

    `unseated` says that least squares could not seat two bodies on each other even by themselves.
    """

    final: bool = False
    cut_short: bool = False
    unseated: bool = False


def place(
    equations: Equations, start: Floats, fixed: Bools, method: Method, restarts: int = RESTARTS
) -> Placement:
    """Poses that meet the equations nearest the start, or else the best that were found."""
    reading = equations.at(start)
    if reading.worst < max(1000 * precision(equations), AT_HOME):
        return Placement(start, reading)
    if reading.worst < equations.tolerance and method != "symbolic":
        fit = _polished(equations, start, fixed, STAY_NEAR)
        if fit.reading.holds:
            return Placement(fit.poses, fit.reading)
    best = _over_choices(equations, start, fixed, method, restarts)
    random, unseated = np.random.default_rng(0), int(best.unseated)
    restarts = 0 if method == "symbolic" else min(restarts, RESTART_WORK // len(start) + 2)
    for number in range(restarts):
        if best.reading.holds or best.final or unseated > UNSEATED:
            break
        trial = _Attempt(equations, _shaken(best, fixed, number, random), fixed, method).run()
        unseated = unseated + 1 if trial.unseated else 0
        if trial.reading.misfit < 0.99 * best.reading.misfit:
            # A pass from a new start makes its own choices, so it cannot settle the matter.
            best = replace(trial, final=False, cut_short=best.cut_short)
    return best


def _over_choices(
    equations: Equations, start: Floats, fixed: Bools, method: Method, restarts: int
) -> Placement:
    """Where a part can sit in several ways, the nearest comes first, and then the others."""
    first = _Attempt(equations, start, fixed, method)
    best = first.run()
    final, allowed = best.final, CHOICE_WORK // len(start)
    for picks in () if best.reading.holds else _departures(first.choices):
        if allowed <= 0:
            return replace(best, final=False, cut_short=True)
        trial = _Attempt(equations, start, fixed, method, picks).run()
        if trial.reading.holds:
            return trial
        final &= trial.final
        allowed -= 1 if trial.final else CHOICE_WORK // len(start) // restarts + 1
    return replace(best, final=final)


def _departures(choices: list[int]) -> Iterator[dict[int, int]]:
    """Every other way to make the choices, those that change the fewest first."""
    for count in range(1, len(choices) + 1):
        for changed in combinations(range(len(choices)), count):
            for picks in product(*(range(1, choices[choice]) for choice in changed)):
                yield dict(zip(changed, picks, strict=True))


def scrambled(poses: Floats, fixed: Bools, scale: float, seed: int) -> Floats:
    """Every free part at a uniformly random attitude, somewhere round the assembly."""
    random = np.random.default_rng(abs(seed))
    around = Gauge.around(poses[:, :3, 3])
    rotations, upper = np.linalg.qr(random.normal(size=(len(poses), 3, 3)))
    rotations *= np.sign(np.diagonal(upper, axis1=1, axis2=2))[:, None]
    result = poses.copy()
    result[:, :3, :3] = rotations * np.linalg.det(rotations).round()[:, None, None]
    reach = max(around.scale, 2 * scale)
    result[:, :3, 3] = around.centre + random.uniform(-reach, reach, (len(poses), 3))
    return np.where(fixed[:, None, None], poses, result)


def _shaken(best: Placement, fixed: Bools, number: int, random: np.random.Generator) -> Floats:
    """A new start: the most strained parts turned at random, gently at first."""
    equations, strain = best.reading.equations, np.abs(best.reading.residuals)
    strained = strain > best.reading.worst * (0.5, 0.1, 0.0)[number % 3]
    parts = np.union1d(equations.owner[strained], equations.other[strained])
    parts = parts[~fixed[parts]]
    turns = random.normal(size=(len(parts), 3)) * min(0.1 * 3**number, 2.0)
    shifts = random.normal(size=(len(parts), 3)) * equations.scale * min(0.1 * number, 1.0)
    poses = best.poses.copy()
    poses[parts] = displacements(turns, shifts, poses[parts, :3, 3]) @ poses[parts]
    return poses


def _polished(equations: Equations, poses: Floats, fixed: Bools, damping: float) -> Fit:
    """Every part its own body, to share out the rounding in the file."""
    damping = max(damping, 10 * equations.rounding / equations.scale)
    return least_squares(equations, poses, np.where(fixed, HELD, np.cumsum(~fixed) - 1), damping)


class _Attempt:
    """One pass from one start. A cluster goes by the number of one of its parts.

    `choices` counts the seats at each merge that had several; `picks` departs from the nearest.
    """

    def __init__(
        self,
        equations: Equations,
        start: Floats,
        fixed: Bools,
        method: Method,
        picks: dict[int, int] | None = None,
    ):
        self.picks, self.choices = picks or {}, list[int]()
        self.equations, self.start, self.fixed, self.method = equations, start, fixed, method
        self.poses = start.copy()
        self.ground = int(np.argmax(fixed))
        self.cluster: Indices = np.where(fixed, self.ground, np.arange(len(start)))
        self.members: dict[int, list[int]] = {}
        for part, cluster in enumerate(self.cluster.tolist()):
            self.members.setdefault(cluster, []).append(part)
        self.rows = equations.rows_between(self.cluster)
        self.guessed = self.contradicted = self.unseated = False

    def run(self) -> Placement:
        self._merge_rigid_clusters()
        roots = self._seat_along_tree()
        reading = self.equations.at(self.poses)
        if reading.worst < 1000 * precision(self.equations):
            return Placement(self.poses, reading)
        inside = self.cluster[self.equations.owner] == self.cluster[self.equations.other]
        final = not self.guessed and (self.contradicted or not reading[inside].holds)
        if self.method == "symbolic" or (final and self.picks):
            return Placement(self.poses, reading, final=final)
        fit = self._close_loops(self.equations[~inside], roots)
        held = self.fixed.copy()
        held[roots] = True
        # Near a solution this mends rounding; at a conflict it shows where the strain is.
        if final or fit.reading.holds:
            fit = _polished(self.equations, fit.poses, held, LEAST_DAMPING if final else STAY_NEAR)
        return Placement(
            fit.poses, self.equations.at(fit.poses), fit.settled, final, unseated=self.unseated
        )

    def _roots(self) -> list[int]:
        return sorted(self.members, key=lambda cluster: (cluster != self.ground, cluster))

    def _merge_rigid_clusters(self) -> None:
        for root in self._roots():
            queue = deque((root, other) for other in self.rows.get(root, ()))
            while queue:
                still, moving = (int(self.cluster[part]) for part in queue.popleft())
                rows = self.rows[still].get(moving, [])
                if len(rows) < 6:
                    continue
                if moving == self.ground:
                    still, moving = moving, still
                seats, complete = self._seats(moving, rows)
                if seats and seats[0].rigid:
                    self.guessed |= not complete
                    self._displace(moving, self._picked(seats).displacement)
                    queue.extend((still, other) for other in self._merge(still, moving))

    def _picked(self, seats: list[Seat]) -> Seat:
        if len(seats) == 1:
            return seats[0]
        self.choices.append(len(seats))
        return seats[self.picks.get(len(self.choices) - 1, 0) % len(seats)]

    def _merge(self, kept: int, absorbed: int) -> list[int]:
        """Returns the clusters whose mates with the kept one have changed."""
        members, neighbours = self.members.pop(absorbed), self.rows.pop(absorbed)
        self.cluster[members] = kept
        self.members[kept] += members
        del neighbours[kept], self.rows[kept][absorbed]
        for other, rows in neighbours.items():
            del self.rows[other][absorbed]
            self.rows[kept][other] = self.rows[other][kept] = self.rows[kept].get(other, []) + rows
        return list(neighbours)

    def _seat_along_tree(self) -> list[int]:
        """Prim's order, the most conditions first. Returns the clusters that stayed as roots."""
        seated: set[int] = set()
        roots = []
        for root in self._roots():
            frontier = [] if root in seated else [(0, 0, root, root)]
            roots += [root] * len(frontier)
            while frontier:
                _, depth, cluster, parent = heapq.heappop(frontier)
                if cluster in seated:
                    continue
                if cluster != root:
                    self._seat_on(cluster, parent, seated)
                seated.add(cluster)
                for other, rows in self.rows[cluster].items():
                    heapq.heappush(frontier, (-min(len(rows), 6), depth + 1, other, cluster))
        return roots

    def _seat_on(self, cluster: int, parent: int, seated: set[int]) -> None:
        """On all its seated neighbours at once if that closes their loops, else on its parent."""
        own = self.rows[cluster][parent]
        anchor = self._anchor(cluster, own)
        self._displace(cluster, self.start[anchor] @ inverted(self.poses[anchor]))
        every = [
            row for other, rows in self.rows[cluster].items() if other in seated for row in rows
        ]
        seats = []
        if len(every) > len(own) and self.method != "numeric":
            seats = list(self._closed_form(cluster, every).seats())
        for seat in (seats or self._seats(cluster, own)[0])[:1]:
            self._displace(cluster, seat.displacement)

    def _anchor(self, cluster: int, rows: list[int]) -> int:
        """The part whose starting pose the cluster keeps near: the first that carries a mate."""
        ends = np.concatenate([self.equations.owner[rows], self.equations.other[rows]])
        return int(ends[self.cluster[ends] == cluster].min())

    def _closed_form(self, cluster: int, rows: list[int]) -> ClosedForm:
        equations = self.equations[rows]
        origin = self.poses[self._anchor(cluster, rows), :3, 3]
        return ClosedForm(equations, self.poses, self.cluster[equations.owner] == cluster, origin)

    def _seats(self, cluster: int, rows: list[int]) -> tuple[list[Seat], bool]:
        """The seats that were found, and whether there can be no other."""
        complete = False
        if self.method != "numeric":
            form = self._closed_form(cluster, rows)
            seats, complete = list(form.seats()), form.complete
            if seats or self.method == "symbolic":
                return seats, complete
        equations, parts = self.equations[rows].compact()
        origin = self.poses[self._anchor(cluster, rows), :3, 3]
        seat = numeric_seat(equations, self.poses[parts], self.cluster[parts] == cluster, origin)
        self.contradicted |= seat is None and complete
        self.unseated |= seat is None and not (self.guessed or self.choices)
        return [seat] if seat else [], False

    def _displace(self, cluster: int, displacement: Floats) -> None:
        members = self.members[cluster]
        self.poses[members] = displacement @ self.poses[members]

    def _close_loops(self, between: Equations, roots: list[int]) -> Fit:
        """Move as little as will do: first only the clusters that have already left the start."""
        free = ~np.isin(self.cluster, roots)
        left = np.abs(self.poses - self.start).max(axis=(1, 2)) > 1e-6
        displaced = free & ~np.isin(self.cluster, self.cluster[~left])
        for moving in [displaced, free] if (displaced != free).any() else [free]:
            bodies = np.full(len(free), HELD)
            bodies[moving] = np.unique(self.cluster[moving], return_inverse=True)[1]
            fit = least_squares(between, self.poses, bodies)
            if fit.reading.worst < 1000 * precision(between):
                break
        return fit
