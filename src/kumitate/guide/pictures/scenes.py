"""What is on the bench at each instruction, and which of it moves which way."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kumitate.guide.pictures.stock import Stock, around
from kumitate.model.arrays import Indices, Vector, heading, vector
from kumitate.model.hardware import Hardware, Undrawn
from kumitate.model.manual import Instruction
from kumitate.model.plan import Step, Turn
from kumitate.model.pose import Pose

_STOPS = 12  # along a move that turns


@dataclass(frozen=True)
class Piece:
    """Bodies that leave as one along `way`, from where any earlier moves have brought them.

    `trail` is where their centre was on those moves, and `turn` is the last of them to turn it.
    `host` is the body that it sits in or on. It goes wherever that does if it is `seated`.
    """

    bodies: tuple[int, ...]
    way: Vector
    host: int | None = None
    seated: bool = False
    trail: tuple[Vector, ...] = ()
    turn: Turn | None = None


@dataclass(frozen=True, eq=False)
class Scene:
    """The work that stays `still`, and the `pieces` in the order of fitting them."""

    still: Indices
    pieces: tuple[Piece, ...]
    up: Vector
    front: Vector
    eye: Vector | None = None  # the side from which the author wants it seen

    @cached_property
    def bodies(self) -> Indices:
        moving = [body for piece in self.pieces for body in piece.bodies]
        return np.concatenate([np.array(moving, np.intp), self.still])

    @cached_property
    def key(self) -> Hashable:
        return self.still.tobytes(), self.pieces, self.up, self.front, self.eye

    def direct(self, stock: Stock) -> "Scene":
        """As if each piece went straight out from where it is drawn."""
        pieces = tuple(
            Piece(
                tuple(map(stock.home, own.bodies)),
                own.way,
                own.host and stock.home(own.host),
                own.seated,
            )
            for own in self.pieces
        )
        return replace(self, still=np.array([*map(stock.home, self.still)], np.intp), pieces=pieces)


def scenes_of(stock: Stock, instructions: Sequence[Instruction]) -> Iterator[Scene | None]:
    """For instructions in the order of taking apart. One with no geometry has no scene."""
    bench = _Bench(stock, [own for said in instructions for own in said.undrawn])
    return map(bench.take, instructions)


class _Bench:
    """Which parts are together, where puzzles have left them, and what undrawn hardware is in."""

    def __init__(self, stock: Stock, undrawn: Iterable[Undrawn]) -> None:
        self.stock = stock
        self.group = np.zeros(len(stock.number), np.intp)
        self.shifts: dict[int, Pose] = {}
        self.holders = {
            item: stock.number[_holder(own, item)] for own in undrawn for item in own.hardware
        }

    def take(self, instruction: Instruction) -> Scene | None:
        view, stock = instruction.view, self.stock
        present = stock.numbers(instruction.parts)
        if view.steps:
            present = self._with(stock.number[view.steps[0].remove[0]])
        if not len(present):
            return None
        loose = [self._loose(own, item) for own in instruction.undrawn for item in own.hardware]
        pieces = []
        for step in view.steps:
            pieces.append(self._piece(step, view.up))
            present = present[self.group[present] == self.group[stock.number[step.rest[0]]]]
            still = self._bodies(present.tolist()) if step is view.steps[-1] else ()
            self._put_back(step)
        for step in view.again:
            self._piece(step, view.up)
            self._put_back(step)
        if not view.steps:
            still = self._bodies(present.tolist())
        # A nut or an insert that sits in the work goes in before the parts that cover it.
        early = [piece for piece in loose if piece.seated and piece.host in still]
        late = sorted((own for own in loose if own not in early), key=lambda own: not own.seated)
        fitted = (*early, *pieces[::-1], *late)
        return Scene(np.array(still, np.intp), fitted, view.up, view.front, view.eye)

    def _with(self, part: int) -> Indices:
        return np.flatnonzero(self.group == self.group[part])

    def _body(self, part: int, body: int | None = None) -> int:
        body = part if body is None else body
        return self.stock.moved(body, self.shifts[part]) if part in self.shifts else body

    def _bodies(self, parts: list[int]) -> tuple[int, ...]:
        """The parts as they now lie, with the undrawn hardware that they hold."""
        if not self.shifts and not self.holders:
            return tuple(parts)
        among = set(parts)
        held = (
            self._body(holder, self.stock.undrawn(item))
            for item, holder in self.holders.items()
            if holder in among
        )
        return (*map(self._body, parts), *held)

    def _loose(self, undrawn: Undrawn, item: Hardware) -> Piece:
        self.holders.pop(item, None)
        holder = self.stock.number[_holder(undrawn, item)]
        body = self._body(holder, self.stock.undrawn(item))
        # A T-nut cannot leave through the floor of its slot, so it is drawn on the screw's side.
        way = heading(self.stock.poses[body].rotation[:, 2] * (-1 if item.style == "t-nut" else 1))
        return Piece(
            (body,), way, self._body(holder), seated=bool(undrawn.host) and not item.length
        )

    def _piece(self, step: Step, up: Vector) -> Piece:
        """Makes the step's moves but the last, and splits the subassembly."""
        stock, parts = self.stock, self.stock.numbers(step.remove).tolist()
        hosts = (host.part for part in step.remove for host in stock.product.hosts.get(part, ()))
        beside = (stock.number[own] for own in hosts if own in stock.number)
        before = self.group[parts[0]]
        self.group[parts] = self.group.max() + 1
        host = next((part for part in beside if self.group[part] == before), None)
        # A screw looks the same however far it has turned.
        trail, turn = ((), None) if step.action == "unscrew" else self._prelude(step, parts)
        # A part that came off against all reason has no motion, and is shown above its place.
        way = heading(last if any(last := step.moves[-1].translate) else up)
        host = None if host is None else self._body(host)
        return Piece(self._bodies(parts), way, host, False, trail, turn)

    def _prelude(self, step: Step, parts: list[int]) -> tuple[tuple[Vector, ...], Turn | None]:
        """Makes the moves but the last. The trail is as the work sees it, whichever half moves."""
        if len(step.moves) == 1:
            return (), None
        stock, turn = self.stock, None
        own, work = parts[0], stock.number[step.rest[0]]
        bodies = list(map(self._body, parts))  # which may add to the boxes
        centre = around(stock.boxes[bodies]).mean(axis=0)
        centre = self._shift(own).inverse().place(centre)
        trail = [(self._shift(work).inverse() @ self._shift(own)).place(centre)]
        for move in step.moves[:-1]:
            carried = stock.numbers(move.parts).tolist()
            if (own in carried) != (work in carried):
                sense = 1 if own in carried else -1
                for share in np.linspace(0, 1, (_STOPS if move.rotate else 1) + 1)[1:]:
                    relative = move.pose(share) if sense > 0 else move.pose(share).inverse()
                    trail.append(
                        (self._shift(work).inverse() @ relative @ self._shift(own)).place(centre)
                    )
                if move.rotate:
                    turn = replace(move.rotate, degrees=sense * move.rotate.degrees)
            self._carry(carried, move.pose())
        points = self._shift(work).place(trail)
        return tuple(map(vector, points)) if len(trail) > 1 else (), turn

    def _shift(self, part: int) -> Pose:
        return self.shifts.get(part) or Pose()

    def _carry(self, parts: Iterable[int], shift: Pose) -> None:
        self.shifts |= {part: shift @ self._shift(part) for part in parts}

    def _put_back(self, step: Step) -> None:
        """Each half goes back rigidly, so that its first part is where it was drawn."""
        for first in self.stock.numbers((step.remove[0], step.rest[0])).tolist():
            if first in self.shifts:
                self._carry(self._with(first).tolist(), self.shifts[first].inverse())
        moved = self.shifts.items()
        self.shifts = {part: own for part, own in moved if not np.allclose(own.matrix, np.eye(4))}


def _holder(undrawn: Undrawn, item: Hardware) -> str:
    """The part under a screw's head, or that which a nut or an insert bears on."""
    return undrawn.joins[0] if item.length else undrawn.host or undrawn.joins[-1]
