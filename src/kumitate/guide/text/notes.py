"""What helps with an instruction; and its figures, for those who ask for more."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from kumitate.guide.tasks import Task
from kumitate.guide.text.names import some
from kumitate.guide.text.orientation import SQUARE, axis_text, dot
from kumitate.guide.text.wording import Wording
from kumitate.model.arrays import Vector, opposite
from kumitate.model.hardware import Hardware
from kumitate.model.plan import Move, Step
from kumitate.recognition.listing.names import standard_name

PATTERN = 4  # screws at least, which are tightened crosswise
IN_A_ROW = 0.15  # of a pattern's length: a narrower one is a row


class Notes:
    def __init__(self, wording: Wording) -> None:
        self.wording, self.names, self.say = wording, wording.names, wording.say
        self.product, self.assembling = wording.tasks.product, wording.assembling

    def hints(self, task: Task) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._hints(task)))

    def details(self, task: Task) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._details(task)))

    def _hints(self, task: Task) -> Iterator[str]:
        say, product = self.say, self.product
        leads = [self.names.largest(step.remove) for step in task.shown]
        new = [
            lead
            for lead, step in zip(leads, task.shown, strict=True)
            if len(product.things(step.remove)) == 1
        ]
        for part in (*new, *task.last[: len(task.last) == 1]):
            yield from filter(None, [product.assembly.by_id[part].declared.note])
        if task.verb == "manoeuvre":
            yield from self._moves(task)
        elif any(map(self.wording.tasks.wiggles, task.placed)):
            yield say("hint.wiggle")
        if any(step.action == "unscrew" and not _is_right_handed(step) for step in task.shown):
            yield say("detail.left-handed")
        hardware = self.wording.hardware(task)
        nuts = [own for own in hardware if own.role == "nut" and own.driven and own.tool]
        if nuts and nuts[0].tool and any(own.role != "nut" and own.driven for own in hardware):
            key = "hint.counter-many" if len(nuts) > 1 else "hint.counter"
            yield say(key, tool=say.a_tool(nuts[0].tool))
        for step in task.shown:
            for notice in (own for own in step.cautions if own.kind == "tool-access"):
                yield say("hint.tool-access", **self.wording.pair(notice.parts))
        if self.assembling:
            yield from self._of_building(task, new)

    def _of_building(self, task: Task, new: Sequence[str]) -> Iterator[str]:
        say, product = self.say, self.product
        for group, *_ in self.wording.kinds(task).values():
            if frozenset(group) in self.wording.tasks.locked:
                what = self.names.the_group(group, say)
                yield say("hint.locked", what=what, parts=self.names.listed(group, say))
        hosted = [(s.hardware[-1], s.host) for s in task.undrawn if s.hardware[-1].role != "screw"]
        hosted = [(o, host) for o, host in hosted if host in product.repeats and o.style != "t-nut"]
        for kind in dict.fromkeys((standard_name(own), own.style) for own, _ in hosted):
            hosts = [host for own, host in hosted if (standard_name(own), own.style) == kind]
            key = "hint.heat-set" if kind[1] == "heat-set" else "hint.trapped"
            things = (part for host in hosts for part in product.thing(host))
            yield say(key, what=some(kind[0], say, len(hosts)), host=self.names.listed(things, say))
        if len(task.placed) == 1 or task.verb == "unscrew":
            yield from [say("hint.crosswise")] * _is_pattern(self.wording.hardware(task))
        yield from [say("hint.butt-joint")] * self._makes_butt_joint(task)
        magnets = sum(own.role == "magnet" for own in product.hardware.values())
        if magnets > 1 and any(product.role(part) == "magnet" for part in new):
            yield say("hint.polarity")
        if (
            len(task.placed) == 1
            and new
            and (odd := product.oddities.get(task.placed[0].remove[0]))
        ):
            side, slanted = task.orientation.word(odd.side)
            if not slanted and len(task.placed[0].remove) == 1:
                what = self.names.the(task.placed[0].remove, say)
                key = "hint.recess" if odd.recess else "hint.boss"
                yield say(key, what=what, way=say(f"way.{side}"))

    def _makes_butt_joint(self, task: Task) -> bool:
        parts = set(task.parts)
        return any(
            (one in parts and other in task.hosts) or (other in parts and one in task.hosts)
            for one, other in self._butted
        )

    @cached_property
    def _butted(self) -> list[tuple[str, str]]:
        """The pairs that are taken to be screwed together, though neither is hardware."""
        screwed = (
            own for own in self.product.connections if own.kind == "screwed" and not own.thread
        )
        return [own.ends for own in screwed if self.product.hardware.keys().isdisjoint(own.ends)]

    def _details(self, task: Task) -> Iterator[str]:
        say, names, step = self.say, self.names, task.placed[0]
        lead = names.assembly.by_id[names.largest(step.remove)]
        thing, *others = self.product.things(step.remove)
        if task.undrawn:
            yield say("detail.inferred")
        if others:
            yield say("detail.together", parts=names.listed(step.remove, say, 12))
        yield from self._turning(step) if step.action != "manoeuvre" else ()
        yield from self._moves(task) if self.wording.tasks.wiggles(step) else ()
        for own in {names.make(own.remove): own for own in task.shown}.values():
            length = say.figure(sum(math.hypot(*move.translate) for move in own.moves))
            axis = axis_text(self._sensed(own.moves[-1].translate))
            key = "detail.travel-of" if task.fasteners else "detail.travel"
            yield say(key, length=length, axis=axis, what=names.the_group(own.remove, say))
        for connection in self.wording.tasks.connections.get(lead.id, ()):
            if connection.thread:
                yield say("detail.engages", parts=self.wording.pair(connection.ends)["other"])
            if connection.clamped:
                held = (p for own in connection.clamped for p in names.seen_from(own, thing))
                yield say("detail.clamps", parts=names.listed(held, say))
        if not others:
            yield say("detail.size", size=names.dimensions(lead.id, say))
            if len(thing) == 1 and lead.name.casefold() != names.of[thing].own.casefold():
                yield say("detail.cad-name", name=lead.name)

    def _turning(self, step: Step) -> Iterator[str]:
        """Clockwise or not, as seen from the side on which the part comes off."""
        if turn := step.moves[0].rotate:
            word = "anticlockwise" if _is_right_handed(step) != self.assembling else "clockwise"
            sense, degrees = self.say(f"detail.{word}"), abs(turn.degrees)
            if degrees >= 1.5 * 360:
                yield self.say("detail.turns", sense=sense, turns=round(degrees / 360))
            else:
                yield self.say("detail.degrees", sense=sense, degrees=self.say.figure(degrees))

    def _moves(self, task: Task) -> Iterator[str]:
        moves = task.placed[0].moves[:: -1 if self.assembling else 1]
        free = 1 if self.assembling else len(moves)
        return (self._move(task, own, n, n == free) for n, own in enumerate(moves, 1))

    def _move(self, task: Task, move: Move, number: int, free: bool) -> str:
        """The move that is `free` of the work may be of any length."""
        what = self.names.the_group(move.parts, self.say)
        if free:
            way = self.wording.way(task.orientation, move.translate, coming=self.assembling)
            return self.say(f"detail.free-{self.wording.sense}", number=number, what=what, way=way)
        if turn := move.rotate:
            degrees = self.say.figure(-turn.degrees if self.assembling else turn.degrees)
            axis = axis_text(turn.axis)
            return self.say("detail.turn", number=number, what=what, degrees=degrees, axis=axis)
        way = self.wording.way(task.orientation, self._sensed(move.translate))
        length = self.say.figure(float(f"{math.hypot(*move.translate):.2g}"))
        return self.say("detail.shift", number=number, what=what, length=length, way=way)

    def _sensed(self, shift: Vector) -> Vector:
        return opposite(shift) if self.assembling else shift


def _is_right_handed(step: Step) -> bool:
    turn = step.moves[0].rotate
    return turn is None or dot(turn.axis, step.moves[-1].translate) * turn.degrees > 0


def _is_pattern(hardware: Sequence[Hardware]) -> bool:
    """Whether screws go in side by side, round a flange or at the corners of a cover."""
    screws = [own for own in hardware if own.role in ("screw", "bolt") and own.point and own.axis]
    if len(screws) < PATTERN:
        return False
    axes = np.array([own.axis for own in screws])
    if (axes @ axes[0]).min() < SQUARE:
        return False
    points = np.cross([own.point for own in screws if own.point], axes[0])
    spreads = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(spreads[1] > IN_A_ROW * spreads[0])
