"""The sentences of a manual."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from kumitate.guide.tasks import Task, Tasks
from kumitate.guide.text.language import Language, language_of
from kumitate.guide.text.names import some
from kumitate.guide.text.orientation import SQUARE, Orientation, dot
from kumitate.model.arrays import Vector
from kumitate.model.hardware import Hardware, Tool
from kumitate.model.manual import ToolLabel
from kumitate.model.notice import Notice
from kumitate.model.plan import Locked, Overlap, Step
from kumitate.model.product import Name
from kumitate.recognition.listing.names import standard_name

_ORDER = ("screw", "bolt", "washer", "nut", "t-nut")


class Wording:
    """Says tasks in one language, for one sense of the work."""

    def __init__(self, tasks: Tasks, language: str, assembling: bool = False) -> None:
        self.tasks, self.names, self.assembling = tasks, tasks.names, assembling
        self.say: Language = language_of(language)
        self.sense = "on" if assembling else "off"

    def heading(self, task: Task) -> str:
        if not task.subassembly:
            return self.say("heading.main")
        what = self.names.the_group(task.subassembly, self.say, task.copies)
        bare = self.assembling and self.names.title(task.subassembly).bare
        return self.say("heading.host" if bare else f"heading.{self.sense}", what=what)

    def preparation(self, task: Task, previous: Task | None) -> str:
        """`previous` is the task before, if that was on the same subassembly."""
        say = self.say
        if previous is None and task.copies > 1:
            return say(f"prepare.copies-{self.sense}", count=say.number(task.copies))
        if self.assembling and previous is None:
            if task.subassembly and self.names.title(task.subassembly).mirrored:
                return say("prepare.mirrored")
            if len(self.tasks.product.things(task.last)) > 1:
                return say("prepare.joined", what=self.names.listed(task.last, say))
            unnamed = task.last and set(task.last) != set(task.hosts)
            return (
                say("prepare.start", what=self.names.the_group(task.last, say)) if unnamed else ""
            )
        if previous is None and task.subassembly:
            return ""  # it is put down as the picture shows
        lying = previous.orientation if previous else self.tasks.resting
        if dot(lying.up, task.orientation.up) > SQUARE:
            return ""
        side, slanted = lying.word(task.orientation.up)
        if slanted:
            return say("prepare.tilt")
        return (
            say("prepare.over") if side == "down" else say("prepare.side", side=say(f"side.{side}"))
        )

    def sentence(self, task: Task) -> str:
        action, fastening = self._action(task), self._fastening(task)
        key = f"sentence.{self.sense}" if fastening else "sentence.plain"
        return self.say(key, action=action, fastening=fastening)

    def hardware(self, task: Task) -> list[Hardware]:
        """All that the task handles, drawn or not."""
        product = self.tasks.product
        things = (product.things(step.remove) for step in task.shown)
        drawn = (product.hardware.get(own[0][0]) for own in things if len(own) == 1)
        return [*filter(None, drawn), *(own for screw in task.undrawn for own in screw.hardware)]

    def tools(self, task: Task) -> tuple[ToolLabel, ...]:
        """Those for the screws come first."""
        say, hardware = self.say, sorted(self.hardware(task), key=lambda own: own.role == "nut")
        used = [own.tool for own in hardware if own.driven] if task.fastened else []
        used += [step.tool for step in task.shown]
        tools = [self._tool(tool) for tool in dict.fromkeys(used) if tool]
        if task.verb == "melt" or any(own.style == "heat-set" for own in hardware):
            tools.append(ToolLabel("other", say("tool.iron"), say("tool-use.iron")))
        return tuple(tools)

    def cautions(self, task: Task) -> tuple[str, ...]:
        """Whatever the operation itself moves is in hand already."""
        say, moved = self.say, set(task.parts)
        notices = ((own, step) for step in task.shown for own in step.cautions)
        found = [self._caution(own, step) for own, step in notices if own.kind != "tool-access"]
        loose = (self.names.seen_from(p, moved) for step in task.placed for p in step.hold)
        if held := dict.fromkeys(p for thing in loose for p in thing if p not in moved):
            found.append(say(f"caution.hold-{self.sense}", parts=self.names.listed(held, say, 3)))
        elif self.assembling and not task.fastened:
            gaps = (step.gap or 0.0 for step in task.placed)
            found += [say("caution.gap")] * (max(gaps) > self.tasks.play)
        return tuple(dict.fromkeys(found))

    def warning(self, fault: Locked | Overlap) -> str:
        if isinstance(fault, Overlap):
            depth = self.say.figure(fault.depth)
            return self.say("warning.overlap", depth=depth, **self.pair(fault.parts))
        return self.say(f"warning.{fault.cause}", parts=self.names.listed(fault.parts, self.say, 4))

    def pair(self, parts: Sequence[str]) -> dict[str, str]:
        part, other = (
            self.names.the(self.names.seen_from(name, parts), self.say)
            for name in (parts[0], parts[-1])
        )
        return {"part": part, "other": other}

    def way(self, orientation: Orientation, way: Vector, *, coming: bool = False) -> str:
        word, slanted = orientation.word(way)
        text = self.say(f"{'coming' if coming else 'way'}.{word}")
        return self.say("phrase.slant", way=text) if slanted else text

    def kinds(self, task: Task) -> dict[tuple[int, ...], list[tuple[str, ...]]]:
        """The groups of parts that it places, by their make."""
        kinds = defaultdict(list)
        for step in task.placed:
            kinds[self.names.make(step.remove)].append(step.remove)
        return kinds

    def what(self, task: Task, *, counting: bool = False) -> str:
        """The things that it places: "the left clip", and if `counting` "two more right clips"."""
        say, names = self.say, self.names
        named = [
            names.more(names.product.things(groups[0])[0], say, len(groups))
            if counting and len(make) == 1 and make[0] in task.more
            else names.the_group(groups[0], say, len(groups))
            for make, groups in self.kinds(task).items()
        ]
        return say.listed(named)

    def _action(self, task: Task) -> str:
        say, step = self.say, task.placed[0]
        turn, shifts = step.moves[0].rotate, [each.moves[-1].translate for each in task.placed]
        ways = {self.way(task.orientation, shift, coming=self.assembling) for shift in shifts}
        # Straight down goes without saying, and so do several ways at once.
        plain = len(ways) > 1 or task.orientation.word(shifts[0]) == ("up", False)
        planar = self.tasks.plan.assembly.planar and len(ways) == 1
        return say(
            f"{self.sense}.{task.verb}",
            what=self.what(task, counting=self.assembling),
            them=say("pronoun.many" if len(task.placed) > 1 else "pronoun.one"),
            tool=say("phrase.tool", tool=say.a_tool(step.tool)) if step.tool else "",
            way="" if plain and not planar else say(f"phrase.way-{self.sense}", way=ways.pop()),
            degrees=say.figure(abs(turn.degrees)) if turn else "",
            moves=say.number(len(step.moves)),
            **self._places(task),
        )

    def _fastening(self, task: Task) -> str:
        say, product = self.say, self.tasks.product
        drawn = [product.things(step.remove)[0] for step in task.fasteners]
        undrawn = [own for screw in task.undrawn for own in screw.hardware if own.role != "insert"]
        names: Counter[Name] = Counter(self.names.of[thing] for thing in drawn)
        names.update(map(standard_name, undrawn))
        if not names:
            return ""
        if not self.assembling and any(name.noun != "washer" for name in names):
            names = Counter({name: n for name, n in names.items() if name.noun != "washer"})
        each = len(task.placed) if self.assembling and task.even else 1
        kinds = sorted(names, key=lambda own: _ORDER.index(own.noun) if own.noun in _ORDER else 0)
        driven = [own for own in self.hardware(task) if own.driven]
        screws = [own for own in driven if own.role != "nut"]
        turned = screws or driven
        tools = [say.tool(tool) for tool in dict.fromkeys(own.tool for own in turned) if tool]
        heads = [dot(own.axis, task.orientation.up) for own in screws if own.axis]
        bolted = 0 < len(screws) < len(driven)
        return say(
            f"fastening.{'bolt' if bolted else 'screw'}" if self.assembling else "fastening.undo",
            them=say(f"pronoun.{'each' if each > 1 else 'one' if task.even else 'many'}"),
            what=say.listed(
                [some(name, say, names[name] // each, known=not self.assembling) for name in kinds]
            ),
            tool=say("phrase.by", tool=say.listed(tools)) if tools else "",
            way=say("phrase.way-on", way=say("coming.down")) * bool(heads and max(heads) < -SQUARE),
        )

    def _places(self, task: Task) -> dict[str, str]:
        """Where from or where to: as said of a `joint`, a `seat`, a `face` and any `place`."""
        say = self.say
        if not task.hosts:
            place = say(
                "phrase.home" if self.assembling else f"phrase.{'out' if task.inside else 'away'}"
            )
            return {"joint": place * self.assembling, "place": place, "seat": place, "face": place}
        host = self._host(task)
        if self.assembling:
            place = say("phrase.into" if task.inside else "phrase.onto", host=host)
            seat = say("phrase.in" if task.inside else "phrase.on", host=host)
            face = say("phrase.against", host=host)
            return {"joint": place, "place": place, "seat": seat, "face": face}
        place = say("phrase.out-of" if task.inside else "phrase.off", host=host)
        return {"joint": say("phrase.from", host=host), "place": place, "seat": place}

    def _host(self, task: Task) -> str:
        """Told apart from what is placed, and from the rest of the work, if they share its name."""
        say, names, kinds = self.say, self.names, self.names.kinds(task.hosts)
        if len(kinds) > 1:
            return names.listed(task.hosts, say)
        host, count = kinds[0][0], len(kinds[0])
        kind, moved = names.kind[host], [step.remove for step in task.placed]
        if all(names.make(own) == (kind,) for own in moved):
            keys = ("earlier", "earlier-many") if self.assembling else ("other", "others")
            return say(f"phrase.{keys[count > 1]}")
        if self.assembling and task.latest:
            return names.the(host, say, count, "latest")
        shared = any(names.of[host] in names.title(own).names for own in moved)
        return names.the(host, say, count, "other" * shared)

    def _tool(self, tool: Tool) -> ToolLabel:
        return ToolLabel(tool.kind, self.say.tool(tool), self.say(f"tool-use.{tool.kind}"))

    def _caution(self, notice: Notice, step: Step) -> str:
        key = f"caution.{notice.kind}" + f"-{self.sense}" * (notice.kind == "spring")
        if key not in self.say.phrases or not notice.parts:
            return notice.message
        depths = [waiver.depth for waiver in step.waivers if waiver.parts == notice.parts]
        depth = self.say.figure(round(max(depths, default=0.0) + self.tasks.plan.tolerance, 2))
        return self.say(key, depth=depth, **self.pair(notice.parts))
