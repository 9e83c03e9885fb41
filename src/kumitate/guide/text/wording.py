"""The sentences of a manual."""

import math
from collections.abc import Iterator, Sequence

from kumitate.guide.tasks import Task, Tasks
from kumitate.guide.text.language import Language, figure, language_of
from kumitate.guide.text.orientation import SQUARE, Orientation, axis_text, dot
from kumitate.model.arrays import Vector, opposite
from kumitate.model.hardware import Tool
from kumitate.model.manual import ToolLabel
from kumitate.model.notice import Notice
from kumitate.model.plan import Locked, Move, Overlap, Step


class Wording:
    """Says tasks in one language, for one sense of the work."""

    def __init__(self, tasks: Tasks, language: str, assembling: bool = False) -> None:
        self.tasks, self.names, self.assembling = tasks, tasks.names, assembling
        self.say: Language = language_of(language)
        self.sense = "on" if assembling else "off"

    def heading(self, task: Task, previous: Task | None) -> str:
        if task.subassembly == (previous.subassembly if previous else ()):
            return ""
        if not task.subassembly:
            return self.say("heading.main")
        what = self.names.the_group(task.subassembly, self.say)
        return self.say(f"heading.{self.sense}", what=what)

    def preparation(self, task: Task, previous: Task | None) -> str:
        if self.assembling and task.last and (previous or len(task.last) == 1):
            return self.say("prepare.start", what=self.names.the_group(task.last, self.say))
        continued = previous is not None and previous.subassembly == task.subassembly
        if self.assembling and not continued:
            return ""
        lying = previous.orientation if previous and continued else self.tasks.resting
        if dot(lying.up, task.orientation.up) > SQUARE:
            return ""
        side, slanted = lying.word(task.orientation.up)
        if slanted:
            return self.say("prepare.tilt")
        if side == "down":
            return self.say("prepare.over")
        return self.say("prepare.side", side=self.say(f"side.{side}"))

    def sentence(self, task: Task) -> str:
        say, step = self.say, task.steps[0]
        turn = step.moves[0].rotate
        ways = {
            self._way(task.orientation, each.moves[-1].translate, coming=self.assembling)
            for each in task.steps
        }
        way = ways.pop() if len(ways) == 1 else say("coming.out" if self.assembling else "way.out")
        return say(
            f"{self.sense}.{task.verb}",
            what=self.names.the_group(step.remove, say, len(task.steps)),
            them=say("pronoun.many" if len(task.steps) > 1 else "pronoun.one"),
            tool=say("phrase.tool", tool=say.a_tool(step.tool)) if step.tool else "",
            way=say("phrase.way", way=way),
            degrees=figure(abs(turn.degrees)) if turn else "",
            moves=say.number(len(step.moves)),
            **self._places(task),
        )

    def notes(self, task: Task) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._notes(task)))

    def cautions(self, task: Task) -> tuple[str, ...]:
        say, moved = self.say, set(task.parts)
        found = [self._caution(notice, step) for step in task.steps for notice in step.cautions]
        loose = (self.names.seen_from(p, moved) for step in task.steps for p in step.hold)
        if held := dict.fromkeys(p for thing in loose for p in thing if p not in moved):
            found.append(say(f"caution.hold-{self.sense}", parts=self.names.listed(held, say, 3)))
        gap = max(step.gap or 0.0 for step in task.steps)
        if gap > 2 * self.tasks.plan.tolerance and self.assembling:
            found.append(say("caution.gap", gap=figure(gap)))
        return tuple(dict.fromkeys(found))

    def tool(self, tool: Tool) -> ToolLabel:
        return ToolLabel(tool.kind, self.say.tool(tool), self.say(f"tool-use.{tool.kind}"))

    def warning(self, fault: Locked | Overlap) -> str:
        if isinstance(fault, Overlap):
            return self.say("warning.overlap", depth=figure(fault.depth), **self.pair(fault.parts))
        return self.say(f"warning.{fault.cause}", parts=self.names.listed(fault.parts, self.say, 4))

    def pair(self, parts: Sequence[str]) -> dict[str, str]:
        part, other = (
            self.names.the(self.names.seen_from(name, parts), self.say)
            for name in (parts[0], parts[-1])
        )
        return {"part": part, "other": other}

    def _places(self, task: Task) -> dict[str, str]:
        """Where from or where to: as said of a threaded `joint`, and of any other `place`."""
        say = self.say
        if not task.hosts:
            place = "home" if self.assembling else "out" if task.inside else "away"
            return {"joint": "", "place": say(f"phrase.{place}")}
        host = self.names.listed(task.hosts, say)
        if self.assembling:
            place = say("phrase.into" if task.inside else "phrase.onto", host=host)
            return {"joint": place, "place": place}
        place = say("phrase.out-of" if task.inside else "phrase.off", host=host)
        return {"joint": say("phrase.from", host=host), "place": place}

    def _way(self, orientation: Orientation, way: Vector, *, coming: bool = False) -> str:
        word, slanted = orientation.word(way)
        text = self.say(f"{'coming' if coming else 'way'}.{word}")
        return self.say("phrase.slant", way=text) if slanted else text

    def _notes(self, task: Task) -> Iterator[str]:
        say, step = self.say, task.steps[0]
        lead = self.names.assembly.by_id[self.names.largest(step.remove)]
        if lead.declared.note:
            yield lead.declared.note
        thing, *others = self.tasks.product.things(step.remove)
        if others:
            yield say("detail.together", parts=self.names.listed(step.remove, say, 12))
        if task.verb == "manoeuvre":
            moves = step.moves[::-1] if self.assembling else step.moves
            yield from (self._move(task, move, number) for number, move in enumerate(moves, 1))
        else:
            yield from self._turning(task)
            shift = self._sensed(step.moves[-1].translate)
            yield say("detail.travel", length=figure(math.hypot(*shift)), axis=axis_text(shift))
        for connection in self.tasks.connections.get(lead.id, ()):
            if connection.thread:
                yield say("detail.engages", parts=self.pair(connection.ends)["other"])
            if connection.clamped:
                held = (p for own in connection.clamped for p in self.names.seen_from(own, thing))
                yield say("detail.clamps", parts=self.names.listed(held, say))
        if not others:
            yield say("detail.size", size=self.names.dimensions(lead.id))
            if len(thing) == 1 and lead.name.casefold() != self.names.of[thing].own.casefold():
                yield say("detail.cad-name", name=lead.name)

    def _turning(self, task: Task) -> Iterator[str]:
        """Clockwise or not, as seen from the side on which the part comes off."""
        moves = task.steps[0].moves
        if turn := moves[0].rotate:
            usual = dot(turn.axis, moves[-1].translate) * turn.degrees > 0
            word = "anticlockwise" if usual != self.assembling else "clockwise"
            sense = self.say(f"detail.{word}")
            turns = abs(turn.degrees) / 360
            if turns >= 1.5:
                yield self.say("detail.turns", sense=sense, turns=round(turns))
            else:
                yield self.say("detail.degrees", sense=sense, degrees=figure(abs(turn.degrees)))
            if task.verb == "unscrew" and not usual:
                yield self.say("detail.left-handed")

    def _move(self, task: Task, move: Move, number: int) -> str:
        what = self.names.listed(move.parts, self.say, 3)
        if turn := move.rotate:
            degrees = figure(-turn.degrees if self.assembling else turn.degrees)
            axis = axis_text(turn.axis)
            return self.say("detail.turn", number=number, what=what, degrees=degrees, axis=axis)
        way = self._way(task.orientation, self._sensed(move.translate))
        length = figure(math.hypot(*move.translate))
        return self.say("detail.shift", number=number, what=what, length=length, way=way)

    def _sensed(self, shift: Vector) -> Vector:
        return opposite(shift) if self.assembling else shift

    def _caution(self, notice: Notice, step: Step) -> str:
        key = f"caution.{notice.kind}" + f"-{self.sense}" * (notice.kind == "spring")
        if key not in self.say.phrases or not notice.parts:
            return notice.message
        depths = [waiver.depth for waiver in step.waivers if waiver.parts == notice.parts]
        depth = figure(round(max(depths, default=0.0) + self.tasks.plan.tolerance, 2))
        return self.say(key, depth=depth, **self.pair(notice.parts))
