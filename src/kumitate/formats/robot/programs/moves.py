"""What the readers of programs share: gathering moves, and cutting arcs into chords."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from kumitate.formats.common.limits import MAX_COORDINATE
from kumitate.kinematics.tracking import MOST_FRAMES
from kumitate.model.arrays import Floats
from kumitate.model.errors import InputError
from kumitate.model.mechanism import Program
from kumitate.model.notice import Notice

INCH = 25.4
_SAG = 0.005  # mm between an arc and its chords
_OFF_ARC = 0.05, 0.002  # mm, or share of the radius, by which an arc's two ends may disagree
_CLOSED = 1e-4  # mm between the ends of a full circle


class Moves:
    """`line` is the one that is being read."""

    def __init__(self, path: Path, notices: Sequence[Notice]) -> None:
        self.path, self.notices, self.line = path, list(notices), 0
        self._rows: list[Sequence[float]] = []
        self._ends: list[int] = []
        self._lines: list[int] = []
        self._tools: list[int] = []

    def error(self, cause: str) -> InputError:
        return InputError.at(self.path, cause, self.line)

    def number(self, text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not abs(value) < MAX_COORDINATE:
            raise self.error(f'"{text[:40]}" is not a finite number')
        return value

    def add(self, rows: Sequence[Sequence[float]]) -> None:
        """One move, through these rows."""
        self._rows += rows
        self.room_for(0)
        self._ends.append(len(self._rows) - 1)
        self._lines.append(self.line)

    def room_for(self, count: float) -> int:
        if len(self._rows) + count > MOST_FRAMES:
            raise self.error(
                f"the motion is too long to follow: it needs over {MOST_FRAMES:,} steps"
            )
        return max(math.ceil(count), 1)

    @property
    def started(self) -> bool:
        return bool(self._rows)

    def change_tool(self) -> None:
        self._tools += [self.line] * self.started

    def arc(
        self, start: Floats, end: Floats, centre: Floats, axis: Floats, turns: int = 1
    ) -> Floats:
        """Points after the start, right-handed about the unit axis, and rising evenly."""
        first, last = (p - centre - axis * ((p - centre) @ axis) for p in (start, end))
        radius, other = float(np.linalg.norm(first)), float(np.linalg.norm(last))
        if min(radius, other) < _CLOSED:
            raise self.error("the arc starts or ends at its centre")
        if abs(radius - other) > max(_OFF_ARC[0], _OFF_ARC[1] * radius):
            raise self.error(
                f"the arc starts {radius:.4g} mm from its centre, but ends {other:.4g} mm from it"
            )
        angle = math.atan2(np.cross(first, last) @ axis, first @ last) % math.tau
        angle = (math.tau if np.linalg.norm(first - last) < _CLOSED else angle) + (
            turns - 1
        ) * math.tau
        count = self.room_for(angle / min(math.sqrt(8 * _SAG / radius), math.pi / 4))
        shares = np.arange(1, count + 1)[:, None] / count
        arms = np.cos(angle * shares) * first + np.sin(angle * shares) * np.cross(axis, first)
        points = (
            start
            - first
            + arms * (1 + shares * (other / radius - 1))
            + shares * axis * ((end - start) @ axis)
        )
        points[-1] = end
        return np.asarray(points)

    def program(self, by_axes: bool) -> tuple[Program, list[Notice]]:
        if not self._rows:
            raise InputError.at(self.path, "the program has no move")
        if self._tools:
            where = f"{self.path.name}:{self._tools[0]}"
            message = f"{where}: the tool is changed, but the machine's own is used throughout."
            self.notices.append(Notice("tool-change", message))
        return Program(
            np.array(self._rows), tuple(self._ends), tuple(self._lines), by_axes
        ), self.notices
