"""An illustrated manual in no format yet: all its words, and the names of its pictures."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Picture:
    """A PNG file, or a photograph's JPEG file, and its size on paper in mm."""

    content: bytes
    width: float
    height: float


@dataclass(frozen=True)
class Figure:
    """A picture's file name, and what it shows."""

    file: str
    alt: str


@dataclass(frozen=True)
class Entry:
    """A part or a subassembly, in a list or in a step's box. `actual` shows it at true size."""

    number: str
    quantity: int
    name: str
    size: str
    remark: str
    portrait: Figure | None
    actual: Figure | None = None


@dataclass(frozen=True)
class ToolEntry:
    name: str
    use: str
    portrait: Figure | None


@dataclass(frozen=True)
class Panel:
    """One instruction. Its figures are its drawing, and then the author's photographs."""

    number: int
    title: str
    preparation: str
    sentence: str
    cautions: tuple[str, ...]
    notes: tuple[str, ...]
    tools: tuple[ToolEntry, ...]
    entries: tuple[Entry, ...]
    figures: tuple[Figure, ...]


@dataclass(frozen=True)
class Section:
    """A chapter. `repeat` says how many to make, and `facts` how long it takes and with what."""

    heading: str
    repeat: str
    facts: tuple[str, ...]
    entries: tuple[Entry, ...]
    panels: tuple[Panel, ...]


@dataclass(frozen=True)
class Job:
    """Taking apart, or putting together."""

    heading: str
    sections: tuple[Section, ...]


@dataclass(frozen=True)
class Booklet:
    """`words` are its fixed headings and hints, and `warnings` what could not be planned."""

    language: str
    title: str
    subtitle: str
    purpose: str
    facts: tuple[str, ...]
    words: Mapping[str, str]
    cover: Figure
    overview: Figure | None
    entries: tuple[Entry, ...]
    tools: tuple[ToolEntry, ...]
    consumables: tuple[str, ...]
    warnings: tuple[str, ...]
    jobs: tuple[Job, ...]
    pictures: Mapping[str, Picture]
