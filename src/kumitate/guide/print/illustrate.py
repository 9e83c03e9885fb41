"""From a manual to its booklet. Each picture is named for what it shows, never for its place."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count

from kumitate.geometry.cores import in_parallel
from kumitate.guide.pictures.canvas import Canvas
from kumitate.guide.pictures.illustrator import Illustrator
from kumitate.guide.pictures.views import Shot, Viewfinder
from kumitate.guide.print.booklet import (
    Booklet,
    Entry,
    Figure,
    Job,
    Panel,
    Picture,
    Section,
    ToolEntry,
)
from kumitate.guide.print.tools import layers_of, tool_drawing
from kumitate.guide.text.language import language_of
from kumitate.guide.text.names import Names
from kumitate.guide.text.orientation import resting
from kumitate.guide.text.parts_list import cells
from kumitate.model.manual import Chapter, Instruction, Manual, ToolLabel
from kumitate.model.plan import Plan
from kumitate.model.reports import Item

MOST_CALLED_OUT = 80  # items in the overview
_STEM = 40  # characters of a file's name that come from a part's id
PHOTO = 112.0, 80.0  # mm: the most that a photograph takes up
_DOCUMENT_WORDS = (
    "parts", "part", "item", "count", "size", "remark", "tools", "consumables", "caution",
)  # fmt: skip
_PRINT_WORDS = ("contents", "overview", "reading", "legend", "true-size", "ruler", "unplanned")


@dataclass(frozen=True)
class Medium:
    """Pixels to the millimetre, for large and for small pictures. Only paper has a true size."""

    density: float
    small_density: float
    paper: bool


PAPER, SCREEN = Medium(12.0, 12.0, True), Medium(8.0, 4.0, False)


def illustrate(
    plan: Plan,
    manual: Manual,
    senses: Sequence[bool],
    medium: Medium,
    on_picture: Callable[[int, int], None] | None = None,
) -> Booklet:
    """`senses` says of each job whether it is assembling. The plan must have no spares."""
    return _Editor(plan, manual, medium).booklet(senses, on_picture)


class _Editor:
    def __init__(self, plan: Plan, manual: Manual, medium: Medium) -> None:
        self.plan, self.manual, self.medium = plan, manual, medium
        self.say, self.finder = language_of(manual.language), Viewfinder(plan.product)
        lying, self.stock = resting(plan), self.finder.stock
        self.resting = self.finder.sight(lying.up, lying.front)
        self.large = Illustrator(self.stock, medium.density)
        self.small = Illustrator(self.stock, medium.small_density)
        self.orders: dict[str, Callable[[], Canvas]] = {}
        self.photos: dict[str, Picture] = {}
        self.numbers, self.names = count(1), Names(plan.product)
        self.listed = {item.number: item for item in manual.items}

    def booklet(
        self, senses: Sequence[bool], on_picture: Callable[[int, int], None] | None
    ) -> Booklet:
        manual, say = self.manual, self.say
        shots = {sense: self._shots(sense) for sense in senses}
        built = shots[senses[0]][:: 1 if senses[0] else -1]
        scenes = [shot.scene for shot in built if shot and shot.scene.pieces]
        cover = self._figure(
            "cover.png",
            say("print.alt-cover", name=manual.title),
            lambda: self.large.whole(self.resting, self.plan.targets).canvas,
        )
        overview = None
        if scenes:
            overview = self._figure(
                "overview.png",
                say("print.alt-overview", name=manual.title),
                lambda: (
                    self.large.overview(scenes, manual.items[:MOST_CALLED_OUT], self.resting).canvas
                ),
            )
        jobs = tuple(self._job(sense, shots[sense]) for sense in senses if built)
        chapters = [chapter for sense in senses for chapter in self._chapters(sense)]
        used = (tool for own in chapters for said in own.instructions for tool in said.tools)
        entries, tools = self._entries(manual.items), self._tools(used)
        kind = "both" if len(senses) > 1 else "on" if senses[0] else "off"
        words = {key: say(f"document.{key}") for key in _DOCUMENT_WORDS}
        words |= {key: say(f"print.{key}") for key in _PRINT_WORDS}
        locked = [warning.text for warning in manual.warnings if warning.point is None]
        total = sum(item.quantity for item in manual.items if not item.spare)
        facts = (
            say("print.part-count", count=total),
            say("print.step-count", count=sum(map(len, shots.values()))),
            *self._time(sum(chapter.seconds for chapter in chapters)),
        )
        return Booklet(
            language=manual.language,
            title=manual.title,
            subtitle=say(f"print.title-{kind}"),
            purpose=manual.purpose if jobs else say("document.nothing"),
            facts=facts,
            words=words,
            cover=cover,
            overview=overview,
            entries=entries,
            tools=tools,
            consumables=manual.consumables * (True in senses),
            warnings=tuple(dict.fromkeys(locked)),
            jobs=jobs,
            pictures=self._drawn(on_picture) | self.photos,
        )

    def _chapters(self, assembling: bool) -> tuple[Chapter, ...]:
        return self.manual.assembly if assembling else self.manual.disassembly

    def _shots(self, assembling: bool) -> list[Shot | None]:
        order = -1 if assembling else 1
        said = [own for _, own in self.manual.instructions(assembling)]
        return self.finder.shots(said[::order])[::order]

    def _job(self, assembling: bool, shots: Sequence[Shot | None]) -> Job:
        say, chapters = self.say, self._chapters(assembling)
        numbered = [(next(self.numbers), shot) for shot in shots]
        # A subassembly goes by the step at which it is whole: the last to build it, or the first
        # to take it apart.
        wholes = {
            self._likeness(shot.scene.bodies.tolist()): number
            for number, shot in numbered[:: 1 if assembling else -1]
            if shot and shot.scene.pieces
        }
        sections, left = [], iter(numbered)
        for chapter in chapters:
            panels = [
                self._panel(said, *next(left), wholes, assembling) for said in chapter.instructions
            ]
            tools = say("comma").join(tool.name for tool in chapter.tools)
            facts = self._time(chapter.seconds) + [say("print.with", tools=tools)] * bool(tools)
            repeat = f"× {chapter.copies}" if chapter.copies > 1 else ""
            several = len(chapters) > 1
            heading = chapter.heading or say("print.main") * several
            places = {number: place for place, number in enumerate(self.listed)}
            items = sorted(chapter.items, key=lambda item: places.get(item.number, len(places)))
            entries = self._entries(items) if several else ()
            sections.append(
                Section(heading, repeat, tuple(facts) * several, entries, tuple(panels))
            )
        return Job(say("document.on" if assembling else "document.off"), tuple(sections))

    def _panel(
        self,
        said: Instruction,
        number: int,
        shot: Shot | None,
        wholes: dict[tuple[str, ...], int],
        assembling: bool,
    ) -> Panel:
        figures, entries = [], self._entries(said.items)
        if shot and (said.steps or not said.photos or said.view.eye):
            undrawn = (repr((own.joins, [it.role for it in own.hardware])) for own in said.undrawn)
            verb = "fit" if assembling else "remove"
            file = _file(verb, said.view.focus, *sorted(said.steps), *sorted(undrawn))
            # Two instructions may fit like hardware to the same parts.
            while file in self.orders:
                file = _file(verb, said.view.focus, file)

            def draw() -> Canvas:
                refined = self.large.refined(shot)
                return self.large.step(refined, said.items, assembling=assembling).canvas

            figures.append(self._figure(file, self.say("print.alt-step", what=said.sentence), draw))
            entries = (*self._subassemblies(said, wholes), *entries)
        figures += self._photographs(said)
        return Panel(
            number=number,
            title=self.say("print.step", number=number),
            preparation=said.preparation,
            sentence=said.sentence,
            cautions=said.cautions,
            notes=said.notes,
            tools=self._tools(said.tools),
            entries=entries,
            figures=tuple(figures),
        )

    def _photographs(self, said: Instruction) -> list[Figure]:
        """Several on one step share the height of one."""
        for photo in said.photos:
            scale = min(PHOTO[0] / photo.width, PHOTO[1] / len(said.photos) / photo.height)
            self.photos[photo.file] = Picture(photo.jpeg, scale * photo.width, scale * photo.height)
        alt = self.say("document.photo", what=said.sentence)
        return [Figure(photo.file, alt) for photo in said.photos]

    def _likeness(self, bodies: Iterable[int]) -> tuple[str, ...]:
        """The same for copies of a subassembly."""
        repeats, sources = self.plan.product.repeats, (self.stock.sources[own] for own in bodies)
        return tuple(sorted(repeats.get(own, own) for own in sources if isinstance(own, str)))

    def _subassemblies(self, said: Instruction, wholes: dict[tuple[str, ...], int]) -> list[Entry]:
        """A locked group gets no entry, since each of its parts has one."""
        alike, listed = defaultdict(list), {part for item in said.items for part in item.parts}
        for step in said.view.steps:
            if len(self.plan.product.things(step.remove)) > 1 and listed.isdisjoint(step.remove):
                alike[self._likeness(self.stock.numbers(step.remove))].append(step)
        entries = []
        for likeness, steps in alike.items():
            name = self.manual.labels[self.names.largest(steps[0].remove)].name
            bodies, where = self.stock.numbers(steps[0].remove), self.say("print.subassembly")
            if likeness in wholes:
                where = self.say("print.see-step", number=wholes[likeness])
            portrait = self._portrait(_file("group", steps[0].id), name, bodies.tolist())
            entries.append(Entry("", len(steps), name, where, "", portrait))
        return entries

    def _entries(self, items: Iterable[Item]) -> tuple[Entry, ...]:
        return tuple(map(self._entry, items))

    def _entry(self, item: Item) -> Entry:
        number, _, name, size, remark = cells(item, self.say)
        stem, bodies = self._specimen(self.listed.get(item.number, item))
        if not bodies:
            return Entry(number, item.quantity, name, size, remark, None)
        portrait, actual = self._portrait(_file("part", stem), name, bodies), None
        file = _file("true", stem)
        if self.medium.paper and (draw := self.small.true_size(bodies)):
            actual = self._figure(file, self.say("print.alt-true", name=name), draw)
        return Entry(number, item.quantity, name, size, remark, portrait, actual)

    def _specimen(self, item: Item) -> tuple[str, list[int]]:
        """A name for one of the item's things, and its bodies. A spare has none."""
        if drawn := [part for part in item.parts if part in self.stock.number]:
            thing = self.plan.product.thing(drawn[0])
            return drawn[0], self.stock.numbers(own for own in thing if own in drawn).tolist()
        undrawn = (own for each in self.plan.product.undrawn for own in each.hardware)
        bodies = (body for body in map(self.stock.undrawn, undrawn) if self.stock.is_of(body, item))
        for body in bodies:
            if own := self.stock.hardware(body):
                return f"{own.role} {own.size} {own.length or ''} {own.style}", [body]
        return "", []

    def _portrait(self, file: str, name: str, bodies: list[int]) -> Figure:
        return self._figure(file, name, lambda: self.small.portrait(bodies, self.resting).canvas)

    def _tools(self, tools: Iterable[ToolLabel]) -> tuple[ToolEntry, ...]:
        """How to use a kind of tool is said once, for all its sizes."""
        entries, uses = [], set()
        for tool in sorted(dict.fromkeys(tools), key=_tool_order):
            figure = None
            kind = "iron" if tool.name == self.say("tool.iron") else tool.kind
            if layers := layers_of(kind):
                draw = partial(tool_drawing, layers, self.medium.small_density)
                figure = self._figure(f"tool-{kind}.png", tool.name, draw)
            entries.append(ToolEntry(tool.name, "" if tool.use in uses else tool.use, figure))
            uses.add(tool.use)
        return tuple(entries)

    def _time(self, seconds: float) -> list[str]:
        return [self.say("print.time", time=self.say.minutes(seconds))] if seconds else []

    def _figure(self, file: str, alt: str, draw: Callable[[], Canvas]) -> Figure:
        self.orders.setdefault(file, draw)
        return Figure(file, alt)

    def _drawn(self, on_picture: Callable[[int, int], None] | None) -> dict[str, Picture]:
        done = count(1)

        def picture(draw: Callable[[], Canvas]) -> Picture:
            png, (width, height) = draw().png()
            if on_picture:
                on_picture(next(done), len(self.orders))
            return Picture(png, float(width), float(height))

        return dict(zip(self.orders, in_parallel(picture, [*self.orders.values()]), strict=True))


def _tool_order(tool: ToolLabel) -> tuple[str, list[float]]:
    return tool.kind, [
        float(own.replace(",", ".")) for own in re.findall(r"\d+[.,]?\d*", tool.name)
    ]


def _file(kind: str, name: str, *more: str) -> str:
    """Plain ASCII, and unique even where a file system ignores case."""
    stem = "".join(
        own if own.isascii() and own.isalnum() else " " for own in name.partition("+")[0]
    )
    digest = hashlib.sha256("\n".join((name, *more)).encode()).hexdigest()[:8]
    return "-".join((kind, *stem.lower()[:_STEM].split(), digest)) + ".png"
