"""APT cutter-location files: the tool's tip and axis, in the workpiece's frame."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from kumitate.formats.robot.programs.moves import INCH, Moves
from kumitate.model.arrays import Floats, unit
from kumitate.model.mechanism import Program
from kumitate.model.notice import Notice

_STATEMENT = re.compile(r"([A-Z][A-Z_-]*+\d*+)?\s*+/?(.*)", re.DOTALL)
_TEXTS = ("PARTNO", "PPRINT", "REMARK", "TOOL", "TPRINT", "DISPLY")  # followed by any text
_IDLE = frozenset((
    "RAPID", "FEDRAT", "SPINDL", "COOLNT", "CUTTER", "TLDATA", "SELECT", "SELCTL",
    "MULTAX", "MACHIN", "INTOL", "OUTTOL", "TOLER", "CLPRNT", "PAINT", "SEQNO", "DELAY", "STOP",
    "OPSTOP", "END", "END-OF-PATH", "REWIND", "LINTOL", "CLAMP",
))  # fmt: skip
_ONLY_OFF = ("CUTCOM", "CYCLE")
_UNITS = {
    "MM": 1.0,
    "MILLIMETERS": 1.0,
    "MILLIMETRES": 1.0,
    "CM": 10.0,
    "INCH": INCH,
    "INCHES": INCH,
}


def read_apt(text: str, path: Path, notices: Sequence[Notice] = ()) -> tuple[Program, list[Notice]]:
    reader = _Reader(Moves(path, notices))
    for reader.moves.line, statement in _statements(text):
        found = _STATEMENT.fullmatch(statement)
        assert found
        if found[1] == "FINI":
            break
        reader.read(
            found[1] or "", [own for value in found[2].split(",") if (own := value.strip())]
        )
    if reader.circle is not None:
        raise reader.moves.error("the file ends after a CIRCLE, with no GOTO to end the arc")
    return reader.moves.program(by_axes=False)


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each with its first line. `$$` starts a comment, and `$` carries on to the next line."""
    pieces: list[str] = []
    for number, line in enumerate([*text.splitlines(), ""], 1):
        plain = line.partition("$$")[0].strip().upper()
        pieces.append(plain.removesuffix("$"))
        if not plain.endswith("$") or pieces[0].startswith(_TEXTS):
            if (statement := "".join(pieces)) and not statement.startswith(_TEXTS):
                yield number + 1 - len(pieces), statement
            pieces = []


class _Reader:
    def __init__(self, moves: Moves) -> None:
        self.moves, self.scale, self.last = moves, 1.0, ""
        self.tip: list[float] | None = None
        self.axis = [0.0, 0.0, 1.0]
        self.circle: tuple[Floats, Floats] | None = None
        self.frame: list[float] | None = None

    def read(self, word: str, values: list[str]) -> None:
        word = word or ("GOTO" if self.last == "GOTO" else "")  # further points of one GOTO
        self.last = word
        if word in ("GOTO", "FROM"):
            numbers = self._numbers(word, values, (3, 6))
            self._go([self.scale * own for own in numbers[:3]], numbers[3:])
        elif word == "GODLTA":
            self._go_by(self._numbers(word, values, (1, 3)))
        elif word == "TLAXIS":
            self.axis = self._direction(self._numbers(word, values, (3,)))
        elif word == "CIRCLE":
            if "TIMES" in values:
                raise self.moves.error("CIRCLE with TIMES, a helix of several turns, is not read")
            numbers = self._numbers(word, values[:6], (6,))
            self.circle = self.scale * np.array(numbers[:3]), np.array(self._direction(numbers[3:]))
        elif word in ("UNITS", "UNIT") and len(values) == 1 and values[0] in _UNITS:
            self.scale = _UNITS[values[0]]
        elif word in ("LOADTL", "LOAD"):
            self.moves.change_tool()
        elif word == "MSYS":
            frame = [self.moves.number(value) for value in values]
            if self.frame not in (None, frame):
                raise self.moves.error("MSYS moves the frame of the path, which is not followed")
            self.frame = frame
        elif word not in _IDLE and not (word in _ONLY_OFF and values[:1] == ["OFF"]):
            shown = "/".join(filter(None, (word, ",".join(values))))[:40]
            raise self.moves.error(f'"{shown}" is not known, and may change the motion')

    def _numbers(self, word: str, values: list[str], counts: tuple[int, ...]) -> list[float]:
        if len(values) not in counts:
            raise self.moves.error(
                f"{word} needs {' or '.join(map(str, counts))} numbers, not {len(values)}"
            )
        return [self.moves.number(value) for value in values]

    def _direction(self, numbers: list[float]) -> list[float]:
        if not (length := sum(own * own for own in numbers) ** 0.5):
            raise self.moves.error("the axis has no length")
        return [own / length for own in numbers]

    def _go_by(self, numbers: list[float]) -> None:
        """One number is a distance up the tool."""
        if self.tip is None:
            raise self.moves.error("GODLTA comes before any point to go from")
        shift = numbers if len(numbers) == 3 else [numbers[0] * own for own in self.axis]
        self._go([at + self.scale * by for at, by in zip(self.tip, shift, strict=True)], [])

    def _go(self, tip: list[float], axis: list[float]) -> None:
        before, self.axis = self.axis, self._direction(axis) if axis else self.axis
        rows = [[*tip, *self.axis]]
        if self.circle is not None:
            if self.tip is None:
                raise self.moves.error("an arc comes before any point to start from")
            if np.dot(before, self.axis) < 0:
                raise self.moves.error("the tool turns by over a right angle on one arc")
            points = self.moves.arc(np.array(self.tip), np.array(tip), *self.circle)
            axes = np.linspace(before, self.axis, len(points) + 1)[1:]
            rows = [[*point, *unit(own)] for point, own in zip(points, axes, strict=True)]
        self.moves.add(rows)
        self.tip, self.circle = tip, None
