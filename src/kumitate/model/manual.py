"""A plan in the words of one language, ready for any page or file."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from kumitate.model.arrays import Vector
from kumitate.model.authoring import Photo, Remark
from kumitate.model.hardware import ToolKind, Undrawn
from kumitate.model.plan import Step
from kumitate.model.reports import Item


@dataclass(frozen=True)
class Label:
    """What a part is called, and its dimensions."""

    name: str
    size: str


@dataclass(frozen=True)
class ToolLabel:
    """What a tool is called, and how to use it."""

    kind: ToolKind
    name: str
    use: str


@dataclass(frozen=True)
class View:
    """What to show: `steps` in the plan's order, on the work as it lies, centred on `focus`.

    `again` are the same steps on the subassembly's other copies. All keep only the first part of
    their `rest`. `placed` has the ids of those that do not just move the others' fasteners.
    `eye` is the side from which the author wants it seen.
    """

    steps: tuple[Step, ...]
    focus: str
    up: Vector
    front: Vector
    again: tuple[Step, ...] = ()
    placed: tuple[str, ...] = ()
    eye: Vector | None = None


@dataclass(frozen=True)
class Instruction:
    """One operation: its `steps`, by id and in the order of doing them.

    `preparation` is anything to do first, such as turning the work over. `items` are the lines of
    the parts list that it uses, each with as many as it takes, and `undrawn` is the hardware among
    them that the CAD file lacks. `tool` is the first of its `tools`. `notes` help with the job, and
    `details` are figures for those who ask. `items` and `seconds` are for one copy.
    `subjects` are the parts that its words are about, and `remarks` what the author says of it.
    One of the author's own has no `steps`, and its `parts` are the work that it is done on.
    """

    steps: tuple[str, ...]
    parts: tuple[str, ...]
    tool: ToolLabel | None
    sentence: str
    notes: tuple[str, ...]
    cautions: tuple[str, ...]
    view: View
    preparation: str = ""
    items: tuple[Item, ...] = ()
    tools: tuple[ToolLabel, ...] = ()
    undrawn: tuple[Undrawn, ...] = ()
    seconds: float = 0.0
    details: tuple[str, ...] = ()
    subjects: tuple[str, ...] = ()
    photos: tuple[Photo, ...] = ()
    consumables: tuple[str, ...] = ()
    remarks: tuple[Remark, ...] = ()

    @property
    def text(self) -> str:
        return f"{self.preparation} {self.sentence}" if self.preparation else self.sentence


@dataclass(frozen=True)
class Chapter:
    """Work on one subassembly. A first chapter on the main assembly has no heading.

    The work is to be done `copies` times, and `items` and `seconds` are for them all.
    """

    heading: str
    instructions: tuple[Instruction, ...]
    copies: int = 1
    items: tuple[Item, ...] = ()
    tools: tuple[ToolLabel, ...] = ()
    seconds: float = 0.0


@dataclass(frozen=True)
class DesignWarning:
    """Parts that overlap, deepest at `point`; with no point, parts that stay locked."""

    text: str
    parts: tuple[str, ...]
    point: Vector | None = None


@dataclass(frozen=True)
class Manual:
    """Parts go by id, and `labels` has them all. `items` lists the things to handle.

    `purpose` says what a route leads to. `warnings` has the locked groups, and then the overlaps,
    deepest first. The author's own steps are in `assembly` alone.
    """

    language: str
    title: str
    purpose: str
    labels: Mapping[str, Label]
    items: tuple[Item, ...]
    tools: tuple[ToolLabel, ...]
    disassembly: tuple[Chapter, ...]
    assembly: tuple[Chapter, ...]
    warnings: tuple[DesignWarning, ...]
    consumables: tuple[str, ...] = ()

    @property
    def photos(self) -> tuple[Photo, ...]:
        found = (own for _, said in self.instructions(assembling=True) for own in said.photos)
        return tuple(dict.fromkeys(found))

    def instructions(self, assembling: bool = False) -> Iterator[tuple[str, Instruction]]:
        """In the order of work, each with the heading of the chapter that it opens, if any."""
        for chapter in self.assembly if assembling else self.disassembly:
            for place, instruction in enumerate(chapter.instructions):
                yield "" if place else chapter.heading, instruction
