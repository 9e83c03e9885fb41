"""Following a motion in small steps, so that loops stay closed and on one branch."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kumitate.kinematics.forward import Kinematics, Posture, placed
from kumitate.mating.equations import MISFIT, Equations, numbering
from kumitate.mating.screws import cross, rank_of, split_space
from kumitate.model.arrays import Bools, Floats, Indices
from kumitate.model.errors import InputError

# No step carries a typical point farther than this share of the mechanism's size.
STRIDE = 0.02
MOST_FRAMES = 2_000_000
MOST_STEPS = 40


class TooLongError(InputError):
    """The fault is the motion's, so whoever knows its file names that instead."""

    CAUSE = (
        f"the motion is too long to follow: it needs over {MOST_FRAMES:,} steps; "
        "check that the joint values or the tool path are in mm and degrees, or split them"
    )


@dataclass(frozen=True, eq=False)
class Meeting:
    """Points (n, 3) on two bodies, given at the solved pose, that must come together."""

    bodies: tuple[int, int]
    points: tuple[Floats, Floats]


def densified(rows: Floats, reach: Floats, kinematics: Kinematics) -> tuple[Floats, Indices]:
    """The rows with even steps between those that are far apart, and where each row went."""
    jumps = np.abs(np.diff(rows, axis=0) * reach).max(axis=1, initial=0.0)
    counts = np.maximum(np.ceil(jumps / (STRIDE * kinematics.size)), 1)
    if counts.sum() > MOST_FRAMES:
        raise TooLongError.at(kinematics.mechanism.assembly.source, TooLongError.CAUSE)
    places = np.concatenate([[0], np.cumsum(counts)]).astype(np.intp)
    return resampled(
        rows, np.interp(np.arange(places[-1] + 1), places, np.arange(len(rows)))
    ), places


def resampled(rows: Floats, times: Floats) -> Floats:
    """At times that are counted in rows, and may lie between two."""
    columns = [np.interp(times, np.arange(len(rows)), column) for column in rows.T]
    return np.reshape(columns, (-1, len(times))).T


class Tracker:
    """Finds the values of the axes that are not `driven`, each time from the last."""

    def __init__(self, kinematics: Kinematics, driven: Sequence[int] = ()) -> None:
        self.kinematics = kinematics
        self.driven = np.isin(np.arange(len(kinematics.motions)), driven)
        mechanism, assembly = kinematics.mechanism, kinematics.mechanism.assembly
        corners = np.vstack([np.zeros(3), np.eye(3) * kinematics.size / 4])
        self.loops = [
            Meeting((len(mechanism.links) + number, link), (joint.frame.place(corners),) * 2)
            for number, (link, joint) in enumerate(kinematics.closures)
        ]
        loose = {name for joint in mechanism.joints if not joint.exact for name in joint.mates}
        mates = [mate for mate in assembly.mates if mate.name in loose]
        self.equations = Equations.between(mates, numbering(assembly), assembly.source)
        column = {axis.name: number for number, axis in enumerate(mechanism.axes)}
        self.couplings = np.zeros((len(mechanism.couplings), len(column)))
        for row, coupling in zip(self.couplings, mechanism.couplings, strict=True):
            row[[column[coupling.follower], column[coupling.leader]]] = 1, -coupling.factor
            for name, factor in coupling.others:
                row[column[name]] = -factor
            row *= kinematics.reach[column[coupling.follower]]
        self.is_tree = not (self.loops or mates or mechanism.couplings)

    def leaders(self, axes: Sequence[int]) -> list[int]:
        """Of these axes, in order, those that the earlier ones do not already decide."""
        if self.is_tree:
            return list(axes)
        rates = self._system(np.zeros(len(self.driven)), None)[1] / self.kinematics.reach
        motions = split_space(rates)[1].T
        kept: list[int] = []
        for axis in axes:
            rank = rank_of(motions[kept])
            # An axis that is at rest here, at a dead centre, may still be the one that leads.
            at_rest = not rank_of(motions[[axis]]) and rank < motions.shape[1]
            kept += [axis] * (at_rest or rank_of(motions[[*kept, axis]]) > rank)
        return kept

    def follow(self, frames: Floats) -> tuple[Floats, Bools]:
        """Whole rows of values for rows of the driven ones, and whether each was reached.

        A row that cannot be reached keeps the last values that were.
        """
        values, reached = np.zeros((len(frames), len(self.driven))), np.ones(len(frames), np.bool_)
        values[:, self.driven] = frames
        if self.is_tree:
            return values, reached
        last = before = np.zeros(len(self.driven))
        for number, frame in enumerate(frames):
            # Carrying on as before picks the same branch where two cross.
            trend, wanted = last - before, frame - last[self.driven]
            share = wanted @ trend[self.driven] / max(float(np.sum(trend[self.driven] ** 2)), 1e-18)
            guess = last + np.clip(share, -3, 3) * trend
            guess[self.driven] = frame
            found = self.settle(guess)
            reached[number] = found is not None
            if found is not None and wanted.any():
                before, last = last, found
            elif found is None:
                before = last
            values[number] = last
        return values, reached

    def settle(self, values: Floats, goal: Meeting | None = None) -> Floats | None:
        """Damped Gauss-Newton, changing the values least; None if there is no solution."""
        free, size = ~self.driven, self.kinematics.size
        reach, damping = self.kinematics.reach[free], 1e-8
        residuals, rates = self._system(values, goal)
        for _ in range(MOST_STEPS):
            if np.abs(residuals).max(initial=0.0) < 1e-12 * size or damping > 1e2:
                break
            scaled = rates[:, free] / reach
            square = scaled.T @ scaled + damping * np.eye(len(reach))
            step = np.linalg.solve(square, -residuals @ scaled)
            trial = values.copy()
            trial[free] += step / max(1.0, np.abs(step).max(initial=0.0) / (0.1 * size)) / reach
            after = self._system(trial, goal)
            if after[0] @ after[0] < 0.999 * (residuals @ residuals):
                values, (residuals, rates), damping = trial, after, max(damping / 10, 1e-11)
            elif np.abs(residuals).max() < MISFIT / 100:
                break
            else:
                damping *= 100
        return values if np.abs(residuals).max(initial=0.0) < MISFIT else None

    def _system(self, values: Floats, goal: Meeting | None) -> tuple[Floats, Floats]:
        posture = self.kinematics.posture(values)
        twists = self.kinematics.twists(posture)
        blocks = [
            (self.couplings @ values, self.couplings),
            *(self._gap(meeting, posture, twists) for meeting in (*self.loops, goal) if meeting),
            *self._mates(posture, twists),
        ]
        return np.concatenate([b[0] for b in blocks]), np.vstack([b[1] for b in blocks])

    def _gap(self, meeting: Meeting, posture: Posture, twists: Floats) -> tuple[Floats, Floats]:
        bodies = list(meeting.bodies)
        points = placed(posture.bodies[bodies][:, None], np.array(meeting.points))
        velocities = twists[:, 3:] + cross(twists[:, :3], points[:, :, None])
        rates = np.swapaxes(velocities, 2, 3) * self.kinematics.moves[bodies][:, None, None]
        return (points[0] - points[1]).ravel(), (rates[0] - rates[1]).reshape(-1, len(twists))

    def _mates(self, posture: Posture, twists: Floats) -> Iterator[tuple[Floats, Floats]]:
        if len(self.equations):
            reading = self.equations.at(self.kinematics.poses(posture))
            moves = self.kinematics.moves[self.kinematics.link_of]
            relative = moves[self.equations.other] - moves[self.equations.owner]
            yield reading.residuals, reading.derivatives(np.zeros(3)) @ twists.T * relative
