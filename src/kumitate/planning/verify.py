"""The one judge: replays finished steps from their own numbers, on the parts' true surfaces.

It takes nothing from the planner but the index of each mesh's triangles: no shrunk or carved
surface, no envelope, no contact, and no answer that was worked out before.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from kumitate.geometry.cores import in_parallel
from kumitate.geometry.kernels.bvh import BoxIndex
from kumitate.geometry.kernels.depth import overlap
from kumitate.geometry.moving.dodging import can_dodge
from kumitate.geometry.moving.replay import Drawn, goes_deeper, swept_box
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Floats, heading, opposite, vector
from kumitate.model.plan import Locked, Move, Plan, Step, Waiver
from kumitate.model.pose import Pose
from kumitate.model.reports import Fault

THREAD_SHARE = 0.2  # of the narrower part's width: deeper than any standard thread
Poses = Mapping[int, Pose]  # of the parts that are not where they are drawn


@dataclass(frozen=True, eq=False)
class _Passing:
    """One part going past another. `halves` are all that move, and all that stay."""

    number: int
    pair: tuple[int, int]
    move: Move
    endless: bool
    waiver: Waiver | None
    poses: Poses
    halves: tuple[frozenset[int], frozenset[int]]


class Verifier:
    """For plans and routes of one product. Like passings of like parts are judged once."""

    def __init__(self, ids: Sequence[str], bodies: Sequence[Body]) -> None:
        self.ids, self.bodies, self.tolerance = ids, bodies, bodies[0].solid.tolerance
        self.index = {name: number for number, name in enumerate(ids)}
        self._boxes = BoxIndex(np.array([body.bounds for body in bodies]))
        self._verdicts: dict[Hashable, str | None] = {}
        self._cleared: dict[Hashable, frozenset[int]] = {}
        self._ahead: dict[Hashable, frozenset[int]] = {}
        self._overlap = cache(overlap)

    def faults(self, plan: Plan, parts: Iterable[str] = ()) -> list[Fault]:
        """All that is wrong with the steps, in their order. They start from all parts, or these."""
        faults: list[Fault] = []
        start = self._numbers(parts or plan.assembly.by_id)
        return self._judged(plan, list(self._passings(plan, start, faults)), faults)

    def in_the_way(self, plan: Plan, left_on: Callable[[int, int], bool]) -> list[set[int]]:
        """For each step, the parts that its moves would hit if earlier steps had not taken them.

        `left_on` says of a step's place and a part's number whether that might be so.
        """
        everything, passings = self._numbers(plan.assembly.by_id), []
        for place, step in enumerate(plan.steps):
            poses, moved = dict[int, Pose](), self._numbers(step.remove)
            for number, move in enumerate(step.moves, 1):
                endless, halves = number == len(step.moves), (moved, everything)
                for pair in self._meeting(move, endless, poses, *halves):
                    if left_on(place, pair[1]):
                        passings.append(
                            _Passing(place + 1, pair, move, endless, None, poses, halves)
                        )
                poses = poses if endless else self._carried(poses, moved, move)
        found: list[set[int]] = [set() for _ in plan.steps]
        for fault in self._judged(plan, passings, []):
            found[fault.step - 1].add(self.index[fault.parts[1]])
        return found

    def _judged(self, plan: Plan, passings: list[_Passing], faults: list[Fault]) -> list[Fault]:
        keys = [self._key(passing) for passing in passings]
        fresh = {k: p for k, p in zip(keys, passings, strict=True) if k not in self._verdicts}
        stated = {frozenset(own.parts): own for own in plan.overlaps if fresh}

        def verdict(passing: _Passing) -> str | None:
            names = frozenset(self.ids[part] for part in passing.pair)
            one, other = (self.bodies[part] for part in passing.pair)
            return self._collision(plan, passing, Drawn(one, other, stated.get(names)))

        self._verdicts.update(zip(fresh, in_parallel(verdict, list(fresh.values())), strict=True))
        for key, passing in zip(keys, passings, strict=True):
            pair = tuple(self.ids[part] for part in passing.pair)
            if words := self._verdicts[key]:
                faults.append(Fault(passing.number, pair, words.format(*pair)))
            elif not passing.poses and not passing.waiver:
                mark = passing.pair[0], passing.move.translate, passing.move.rotate, passing.endless
                self._cleared[mark] = self._cleared.get(mark, frozenset()) | {passing.pair[1]}
        return sorted(dict.fromkeys(faults), key=lambda fault: fault.step)

    def _passings(
        self, plan: Plan, start: frozenset[int], faults: list[Fault]
    ) -> Iterator[_Passing]:
        """Replays the steps. What is wrong with a step as it is written goes to `faults`."""
        bench, poses = {start}, dict[int, Pose]()
        for number, step in enumerate(plan.steps, 1):
            gone, rest = self._numbers(step.remove), self._numbers(step.rest)
            whole = gone | rest
            if whole not in bench or len(whole) < len(step.remove) + len(step.rest):
                words = "its two halves are not a subassembly that is there by then"
                faults.append(Fault(number, (step.remove[0], step.rest[0]), words))
                return
            bench.remove(whole)
            bench |= {gone, rest}
            faults += (Fault(number, *found) for found in self._malformed(plan, step))
            waivers = {
                frozenset(map(self.index.get, waiver.parts)): waiver for waiver in step.waivers
            }
            for place, move in enumerate(step.moves, 1):
                moving, endless = self._numbers(move.parts) & whole, place == len(step.moves)
                halves = moving, (rest if moving == gone else whole - moving)
                for pair in self._meeting(move, endless, poses, *halves):
                    waiver = waivers.get(frozenset(pair)) if waivers else None
                    yield _Passing(number, pair, move, endless, waiver, poses, halves)
                poses = poses if endless else self._carried(poses, moving, move)
            poses = self._put_back(poses, step) if poses else poses

    def _carried(self, poses: Poses, moving: Iterable[int], move: Move) -> dict[int, Pose]:
        shift = move.pose()
        return {**poses, **{part: shift @ poses.get(part, Pose()) for part in moving}}

    def _put_back(self, poses: Poses, step: Step) -> dict[int, Pose]:
        result = dict(poses)
        for half in (step.remove, step.rest):
            if (first := poses.get(self.index[half[0]])) is not None:
                back = first.inverse()
                result |= {part: back @ poses.get(part, Pose()) for part in self._numbers(half)}
        still = 1e-4 * self.tolerance
        return {p: own for p, own in result.items() if np.abs(own.matrix - np.eye(4)).max() > still}

    def _malformed(self, plan: Plan, step: Step) -> Iterator[tuple[tuple[str, ...], str]]:
        last = step.moves[-1]
        if set(last.parts) != set(step.remove) or last.rotate or not any(last.translate):
            yield step.remove[:1], "its last move is not a plain shift of the parts that it removes"
        for move in step.moves[:-1]:
            if not set(move.parts) < {*step.remove, *step.rest}:
                yield move.parts[:1], "a move does not carry some, and only some, of its parts"
            if move.rotate and not any(move.rotate.axis):
                yield move.parts[:1], "a move turns about no axis"
        for move in step.moves if plan.assembly.planar else ():
            tipped = move.rotate and np.hypot(*move.rotate.axis[:2]) > 1e-6
            if tipped or abs(move.translate[2]) > 1e-3 * self.tolerance:
                yield move.parts[:1], f"{move.parts[0]} leaves the plane of the drawing"
        for waiver in step.waivers:
            if words := self._unfounded(plan, step, waiver):
                yield waiver.parts, f"the waiver for {' and '.join(waiver.parts)} {words}"

    def _unfounded(self, plan: Plan, step: Step, waiver: Waiver) -> str | None:
        if len(set(waiver.parts) & self.index.keys()) < 2:
            return "does not name two parts"
        if waiver.kind == "flexible" and not any(_bends(plan, part) for part in waiver.parts):
            return "is for bending, but neither is flexible"
        if waiver.kind != "thread":
            return None
        pair, threads = set(waiver.parts), [c.thread for c in plan.connections if c.thread]
        bodies = [self.bodies[self.index[part]] for part in waiver.parts]
        engaged = any({thread.male, thread.female} == pair for thread in threads) or (
            any(thread.male in pair for thread in threads) and self._overlap(*bodies)[0] > 0
        )
        if not (engaged and step.moves[0].rotate):
            return "is for a thread, but none between them is turned"
        width = min(body.solid.width for body in bodies)
        return "is too deep for a thread" if waiver.depth > THREAD_SHARE * width else None

    def _meeting(
        self, move: Move, endless: bool, poses: Poses, moving: frozenset[int], still: frozenset[int]
    ) -> Iterator[tuple[int, int]]:
        """The pairs whose boxes meet on the way, but for those that were seen to be clear."""
        if not (any(move.rotate.axis) if move.rotate else any(move.translate)):
            return
        for part in sorted(moving):
            mark = part, move.translate, move.rotate, endless
            if part in poses:
                near = self._in_path(self._placed(part, poses), move, endless)
            else:
                near = self._ahead.get(mark) or self._in_path(self.bodies[part], move, endless)
                if len(near) < 200:  # longer ones would fill n by n in a deep stack
                    self._ahead[mark] = near
                near -= self._cleared.get(mark, frozenset())
            yield from ((part, other) for other in sorted(near.union(poses) & still))

    def _in_path(self, body: Body, move: Move, endless: bool) -> frozenset[int]:
        low, high = swept_box(body, move) if move.rotate else body.bounds
        inset = np.minimum(self.tolerance / 8, (high - low) / 4)
        reach = np.inf if endless and not move.rotate else 1.0
        box = vector(low + inset), vector(high - inset)
        return frozenset(self._boxes.meeting(*box, vector(np.array(move.translate)), reach))

    def _collision(self, plan: Plan, passing: _Passing, drawn: Drawn) -> str | None:
        """What goes wrong, in words that have a place for each of the two parts."""
        mover, still = (self._placed(part, passing.poses) for part in passing.pair)
        waiver, move = passing.waiver, passing.move
        limit = self.tolerance + (max(waiver.depth, 0.0) if waiver else 0.0)
        if goes_deeper(mover, still, move, limit, drawn, endless=passing.endless):
            return f"{{0}} goes more than {limit:.3g} deep into {{1}}"
        if not waiver or waiver.kind != "flexible" or not any(move.translate):
            return None
        way = heading(move.translate)
        for side, (one, other, on) in enumerate(
            ((mover, still, way), (still, mover, opposite(way)))
        ):
            beside = passing.halves[1 - side] - set(passing.pair)
            others = (self._placed(part, passing.poses) for part in beside)
            if _bends(plan, self.ids[passing.pair[side]]) and can_dodge(one, other, on, others):
                return None
        return "{0} goes through {1}, with no way to bend round it"

    def _key(self, passing: _Passing) -> Hashable:
        """All that a verdict hangs on, as seen from the part that moves."""
        mover, still = (self._placed(part, passing.poses) for part in passing.pair)
        move, waiver, turn = passing.move, passing.waiver, mover.pose[:3, :3]
        way = np.array(heading(move.translate) if passing.endless else move.translate) @ turn
        fine, coarse = 1e7, 1e4 / self.tolerance
        rows: list[Floats] = [still.seen_from(mover)[:3] * (fine, fine, fine, coarse), way * fine]
        if passing.poses:
            drawn = self.bodies[passing.pair[1]].seen_from(self.bodies[passing.pair[0]])
            rows.append(drawn[:3] * (fine, fine, fine, coarse))
        if move.rotate:
            pivot = mover.local(np.array(move.rotate.point)) * coarse
            rows += [pivot, np.array(move.rotate.axis) @ turn * fine, np.array(move.rotate.degrees)]
        place = (np.rint(np.concatenate([row.ravel() for row in rows])) + 0.0).tobytes()
        bending = waiver and waiver.kind == "flexible" and (passing.pair, passing.halves)
        return mover.solid, still.solid, place, passing.endless, waiver and waiver.depth, bending

    def _placed(self, part: int, poses: Poses) -> Body:
        return self.bodies[part].moved(poses[part]) if part in poses else self.bodies[part]

    def _numbers(self, names: Iterable[str]) -> frozenset[int]:
        return frozenset(map(self.index.__getitem__, names))


def without_faults(plan: Plan, faults: Sequence[Fault]) -> Plan:
    """The plan with each subassembly left together whose step failed."""
    steps, failed = [], dict[frozenset[str], Locked]()
    reasons = {fault.step: fault.reason for fault in reversed(faults)}
    for number, step in enumerate(plan.steps if faults else (), 1):
        if any(step.remove[0] in group for group in failed):
            continue
        if number not in reasons:
            steps.append(step)
            continue
        parts = frozenset(step.remove + step.rest)
        reason = f"The ways that were found failed when they were replayed: {reasons[number]}."
        failed[parts] = Locked(tuple(p for p in plan.assembly.by_id if p in parts), False, reason)
    others = [own for own in plan.locked if not any(own.parts[0] in group for group in failed)]
    cheapest, locked = plan.cheapest and False, (*others, *failed.values())
    return replace(plan, steps=tuple(steps), locked=locked, cheapest=cheapest) if faults else plan


def _bends(plan: Plan, part: str) -> bool:
    return part in plan.hardware and plan.hardware[part].flexible
