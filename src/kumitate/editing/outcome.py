"""What comes of one state of the assembly file."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

from kumitate.formats.assembly_file.reader import Drawn
from kumitate.geometry.scene import Scene
from kumitate.guide.rereading import affected
from kumitate.model.assembly import Assembly
from kumitate.model.authoring import Earlier
from kumitate.model.errors import InputError
from kumitate.model.manual import Instruction, Manual
from kumitate.model.plan import Plan, Step
from kumitate.model.product import Product
from kumitate.model.revision import Mark, Memory
from kumitate.planning.arranging.course import Course
from kumitate.planning.planner import Planning
from kumitate.recognition.revisions.following import Sequel
from kumitate.recognition.revisions.marks import marks_of


@dataclass(frozen=True, eq=False)
class Outcome:
    """`planning` may know the parts by earlier names; `scene` and `plan` have the present ones.

    `built` is the plan without its spares.
    """

    text: str
    drawn: Drawn
    sequel: Sequel
    scene: Scene
    planning: Planning
    plan: Plan
    course: Course
    built: Plan
    manual: Manual

    @property
    def assembly(self) -> Assembly:
        return self.scene.assembly

    @property
    def product(self) -> Product:
        return self.plan.product

    @cached_property
    def instructions(self) -> dict[str, Instruction]:
        """In the order of building, each by an id that most edits leave as it is."""
        found = (said for _, said in self.manual.instructions(assembling=True))
        return {_id(said, place): said for place, said in enumerate(found)}

    def instruction(self, name: str) -> Instruction:
        if name not in self.instructions:
            raise InputError("That step is no longer in the guide.")
        return self.instructions[name]

    @cached_property
    def steps(self) -> dict[str, Step]:
        return {step.id: step for step in self.built.steps}

    def known(self, parts: Iterable[str]) -> list[str]:
        """In the order of the assembly."""
        if lost := (chosen := set(parts)) - self.assembly.by_id.keys():
            raise InputError.at(self.assembly.source, self.assembly.not_found(min(lost)))
        return sorted(chosen, key=self.scene.index.__getitem__)

    def called(self, parts: Iterable[str]) -> str:
        """For a message, such as "Lid" or "4 parts"."""
        things = self.product.things(parts)
        return (
            f"{len(things)} parts" if len(things) != 1 else self.assembly.by_id[things[0][0]].name
        )

    @cached_property
    def marks(self) -> dict[str, Mark]:
        return dict(
            zip(self.scene.ids, self.sequel.marks or marks_of(self.drawn.assembly), strict=True)
        )

    @cached_property
    def unread(self) -> set[str]:
        """The instructions that a new export bears on, and that the author has not read since."""
        names, said = list(self.instructions), list(self.instructions.values())
        return {names[place] for place in affected(said, self.sequel.touched, self.sequel.former)}

    def memory(self, earlier: Earlier | None = None, read: Collection[str] = ()) -> Memory:
        """Of this export and its order, or of another order for it."""
        earlier, index = earlier or self.course.earlier, self.scene.index

        def places(parts: Iterable[str]) -> tuple[int, ...]:
            return tuple(index[part] for part in parts)

        subjects = {name: places(said.subjects) for name, said in self.instructions.items()}
        unread = self.unread.difference(read)
        return Memory(
            tuple(self.marks.values()),
            tuple((index[moved], index[rest]) for moved, rest in earlier.order),
            places(sorted(earlier.loose)),
            tuple(filter(None, subjects.values())),
            tuple(own for name, own in subjects.items() if name in unread),
            dict(self.assembly.rules.times),
        )


def _id(said: Instruction, place: int) -> str:
    if said.steps:
        return said.view.placed[-1]
    row = said.remarks[0].row
    return f"given {place}" if row is None else f"own {row}"
