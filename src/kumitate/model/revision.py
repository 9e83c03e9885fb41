"""What tells a part again in a later export, and what has changed between two."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import chain

from kumitate.model.arrays import Vector


@dataclass(frozen=True)
class Mark:
    """A part as it was seen. `at` is the centre of its surface, in the world.

    `shape` has its volume, its area and its three spreads, and `lie` its surface's second moments
    in the world. `namesakes` counts the parts of its name, itself too. One that is `gone` was
    missed in an export already.
    """

    path: str
    name: str
    shape: tuple[float, ...]
    at: Vector
    namesakes: int = 1
    lie: tuple[float, ...] = ()
    gone: bool = False


@dataclass(frozen=True)
class Memory:
    """The last export and its guide. Parts go by their places in `parts`.

    `order` and `loose` are as in `Earlier`. `instructions` has the subjects of each, and `unread`
    those of each that is still to be read again. The order was chosen under the weights `times`.
    """

    parts: tuple[Mark, ...]
    order: tuple[tuple[int, int], ...] = ()
    loose: tuple[int, ...] = ()
    instructions: tuple[tuple[int, ...], ...] = ()
    unread: tuple[tuple[int, ...], ...] = ()
    times: Mapping[str, float] = field(default_factory=dict)

    @property
    def is_sound(self) -> bool:
        places = chain(self.loose, *self.order, *self.instructions, *self.unread)
        numbers = chain.from_iterable((*own.at, *own.shape, *own.lie) for own in self.parts)
        whole = all((len(own.shape), len(own.lie)) == (5, 6) for own in self.parts)
        known = all(0 <= place < len(self.parts) for place in places)
        return whole and known and all(map(math.isfinite, numbers))


@dataclass(frozen=True)
class Rereading:
    """An instruction to read again, by its number in the order of building."""

    number: int
    text: str
    parts: tuple[str, ...]


@dataclass(frozen=True)
class Revision:
    """Parts go by path, in the new export unless they are `removed`.

    `renamed` gives the old path of each part whose path is another now.
    """

    added: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()
    changed: tuple[str, ...] = ()
    moved: tuple[str, ...] = ()
    renamed: Mapping[str, str] = field(default_factory=dict)
    instructions: tuple[Rereading, ...] = ()
