"""The consultant of Yamada, Abe and Tsuji: each answer changes what is known to be off, and the
rest of the job is planned again from there."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from kumitate.guide.compose import Composer
from kumitate.guide.server.bench import Subassemblies, with_rests, without_rests
from kumitate.guide.server.progress import Progress
from kumitate.guide.text.alignment import lining_up
from kumitate.mating.operations import Operations
from kumitate.model.arrays import heading, vector
from kumitate.model.errors import InputError, NoSolutionError
from kumitate.model.manual import Manual
from kumitate.model.notice import Notice
from kumitate.model.plan import Move, Plan, Step
from kumitate.planning.limits import Limits
from kumitate.planning.planner import Planning
from kumitate.recognition.mates import ContactMates

SUGGESTIONS = 6


class Dialogue:
    """`plan` is the full plan of `planning`. An answer that fails leaves `progress` as it was."""

    def __init__(
        self,
        planning: Planning,
        plan: Plan,
        progress: Progress | None = None,
        time_limit: float | None = None,
    ) -> None:
        self.planning, self.plan, self.time_limit = planning, plan, time_limit
        self.scene, self.parts = planning.scene, tuple(plan.assembly.by_id)
        self.composer, self.product = Composer(plan), plan.product
        self.progress = progress or Progress(without_rests(plan.steps))
        self._earlier: Progress | None = None

    def manuals(self) -> list[Manual]:
        """The job as it now stands, in each language."""
        steps = tuple(with_rests(self.parts, self.progress.steps))
        pauses, targets = (self.progress.done, self.progress.returning or 0), self.progress.targets
        return self.composer.compose(replace(self.plan, steps=steps, targets=targets), pauses)

    def go(self, done: int, returning: int | None = None) -> None:
        if not 0 <= done <= (done if returning is None else returning) <= len(self.progress.steps):
            raise InputError(f"there is no step {done}")
        self.progress = replace(self.progress, done=done, returning=returning)

    def aim(self, targets: Sequence[str], afresh: bool) -> None:
        """With no targets, take all apart. `afresh` means that the product is whole again."""
        start = Progress(()) if afresh else self.progress
        self._replan(replace(start, targets=tuple(targets)), start.steps[: start.done])

    def came_off(self, part: str) -> None:
        """It fell, or was taken by mistake. It goes back in its turn, with all the rest."""
        done = self._done()
        pieces = Subassemblies(self.parts, done)
        if len(pieces.holding(part)) > 1:
            done += self._way_out(part, pieces)
        stuck = tuple(other for other in self.progress.stuck if other != part)
        self._replan(replace(self.progress, stuck=stuck), done)

    def still_on(self, part: str) -> None:
        """It was thought to be off. Forget the step that took it, and any that needed that one."""
        pieces, kept = Subassemblies(self.parts), []
        done = list(with_rests(self.parts, self._done()))
        forgotten = [step.remove for step in done if part in step.remove][:1]
        for step in done:
            piece = pieces.holding(step.remove[0])
            rest = tuple(
                dict.fromkeys(
                    p for p in (*step.rest, *piece) if p in piece and p not in step.remove
                )
            )
            unforeseen = set(rest).difference(step.rest)
            if any(set(step.remove) <= set(group) for group in forgotten) or not pieces.allows(
                step
            ):
                continue
            if unforeseen and not self.planning.allows(
                self.plan, replace(step, rest=rest), unforeseen
            ):
                forgotten.append(step.remove)
                continue
            pieces.split(step)
            kept.append(step)
        self._replan(self.progress, kept)

    def seized(self, part: str) -> None:
        """Of like parts that come off together, the others may still be taken off."""
        stuck = tuple(dict.fromkeys((*self.progress.stuck, part)))
        self._replan(replace(self.progress, stuck=stuck), self._done())

    def undo(self) -> None:
        """Takes back the last answer that led to a new plan."""
        self.progress, self._earlier = self._earlier or self.progress, None

    def likely_fallen(self) -> list[str]:
        """Those that statics says must be held, then the smallest of those that were touched."""
        recent = self._recent()
        moved = [part for step in recent for part in step.remove]
        touched = sorted(self._touching(moved), key=self.product.sides.__getitem__)
        return self._offered(*(step.hold for step in recent), touched, self._nearest())

    def likely_mistaken(self) -> list[str]:
        """Those that look the same, then other fasteners, then the nearest."""
        sides, role, nearest = self.product.sides, self.product.role, self._nearest()
        wanted = [step.remove[0] for step in self._current()][:1]
        twins = [p for p in nearest for w in wanted if sides[p] == sides[w]]
        kin = [p for p in nearest for w in wanted if role(p) == role(w) != "part"]
        return self._offered(twins, kin, nearest)

    def holders(self) -> list[str]:
        """The parts that should be off by now, and would hold the current ones if they were not."""
        steps, scene = self._current(), self.scene
        if not steps:
            return []
        moved = {part for step in steps for part in step.remove}
        off = Subassemblies(self.parts, self._done())
        gone = set(off.outside(off.holding(steps[0].remove[0])))
        found = [
            connection.fastener
            for connection in self.plan.connections
            if not moved.isdisjoint((connection.engaged, *connection.clamped))
        ]
        for step in steps:
            way = heading(step.moves[-1].translate)
            for mover in (scene.index[part] for part in step.remove):
                near = (o for o in sorted(scene.neighbours[mover]) if scene.ids[o] in gone)
                found += [scene.ids[other] for other in near if scene.blocks(mover, other, way)]
        return [part for part in dict.fromkeys(found) if part in gone][: 2 * SUGGESTIONS]

    def fitting(self) -> list[list[str]]:
        """How the next part to go on is lined up and seated: each sentence in every language."""
        if not (done := self._done()):
            return []
        rest = Subassemblies(self.parts, done[:-1]).split(done[-1])
        return lining_up(self._operations, done[-1].remove, set(rest), self.composer.wordings)

    @cached_property
    def _operations(self) -> Operations:
        return Operations(self.scene.assembly, ContactMates(self.scene))

    def _replan(self, wishes: Progress, done: Iterable[Step]) -> None:
        done = tuple(done)
        pieces = Subassemblies(self.parts, done)
        ahead: list[Step] = []
        cheapest = bool(wishes.targets)
        for piece in pieces.groups():
            targets, removed = [t for t in wishes.targets if t in piece], pieces.outside(piece)
            if wishes.targets and not targets:
                continue
            _require_in_place(piece, done)
            if targets:
                route = self.planning.route(
                    targets, (*removed, *self.plan.removed), wishes.stuck, self._limits()
                )
                cheapest &= bool(route.cheapest)
                ahead += () if route.unreached else route.steps
            else:
                ahead += self._stripped(removed, wishes.stuck)
        steps = without_rests((*done, *ahead))
        self._earlier = self.progress
        self.progress = Progress(steps, len(done), None, wishes.targets, wishes.stuck, cheapest)

    def _stripped(self, removed: Sequence[str], stuck: Sequence[str]) -> Sequence[Step]:
        if not removed and not stuck:
            return self.plan.steps
        return self.planning.plan((*removed, *self.plan.removed), stuck, self._limits()).steps

    def _way_out(self, part: str, pieces: Subassemblies) -> tuple[Step, ...]:
        """If only the current step barred its way, that step must have been done as well."""
        piece = pieces.holding(part)
        route = self.planning.route(
            [part], (*pieces.outside(piece), *self.plan.removed), (), self._limits()
        )
        free = {part, *(name for step in self._current() for name in step.remove)}
        if not route.unreached and all(free.issuperset(step.remove) for step in route.steps):
            return route.steps
        return (self._guess(part, piece),)

    def _guess(self, part: str, piece: Sequence[str]) -> Step:
        """The user knows better than the model, but no motion is shown that would fail."""
        planned = (step for step in reversed(self.plan.steps) if part in step.remove)
        way = heading(next((step.moves[-1].translate for step in planned), (0.0, 1.0, 0.0)))
        shift = vector(np.array(way) * self.plan.tolerance / 10)
        rest = next(other for other in piece if other != part)
        caution = Notice("unchecked", f"The way that {part} came off is not known.", (part,))
        up = next((step.up for step in self._current()), None)
        return Step((part,), (rest,), (Move((part,), shift),), up=up, cautions=(caution,))

    def _limits(self) -> Limits:
        return Limits(self.time_limit)

    def _done(self) -> tuple[Step, ...]:
        return self.progress.steps[: self.progress.done]

    def _current(self) -> tuple[Step, ...]:
        """The steps of the instruction on the screen."""
        start = 0
        for _, instruction in self.manuals()[0].instructions():
            if start == self.progress.done:
                return instruction.view.steps
            start += len(instruction.steps)
        return ()

    def _recent(self) -> tuple[Step, ...]:
        return (*self._current(), *self._done()[-1:])

    def _touching(self, parts: Iterable[str]) -> set[str]:
        scene = self.scene
        return {scene.ids[other] for part in parts for other in scene.neighbours[scene.index[part]]}

    def _nearest(self) -> list[str]:
        centres = self.scene.bounds.mean(axis=1)
        here = next((self.scene.index[step.remove[0]] for step in self._recent()), 0)
        order = np.argsort(np.linalg.norm(centres - centres[here], axis=1), kind="stable")
        return [self.scene.ids[part] for part in order]

    def _offered(self, *ranks: Iterable[str]) -> list[str]:
        """The first few that are on the piece in hand, but for its body and those asked for."""
        current = self._current()
        if not current:
            return []
        piece = Subassemblies(self.parts, self._done()).holding(current[0].remove[0])
        here = set(piece).difference(*(step.remove for step in current))
        here -= {self.composer.tasks.names.largest(here)}
        return list(dict.fromkeys(p for rank in ranks for p in rank if p in here))[:SUGGESTIONS]


def _require_in_place(piece: Sequence[str], done: Sequence[Step]) -> None:
    """Plans start from the drawn places, which the shuffles of a puzzle leave behind."""
    for step in done:
        shuffled = [set(move.parts) for move in step.moves if move.parts != step.remove]
        if any(0 < len(parts.intersection(piece)) < len(piece) for parts in shuffled):
            raise NoSolutionError(
                "Earlier moves have left these parts out of their drawn places, so a new plan "
                "cannot start here. Follow the steps shown, or go back to before those moves."
            )
