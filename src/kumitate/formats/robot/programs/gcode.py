"""G-code: straight and circular moves of three slides and up to three rotary axes.

Whatever would move the machine in a way that the file does not spell out is refused.
"""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from kumitate.formats.common.names import listed
from kumitate.formats.robot.programs.moves import INCH, Moves
from kumitate.kinematics.motion.machine import ROTARY, Machine
from kumitate.model.arrays import Floats
from kumitate.model.mechanism import Program
from kumitate.model.notice import Notice

_COMMENT = re.compile(r"\([^)]*+\)?|;.*")
_WORD = re.compile(r"([A-Z])([-+]?[\d.]++)|(.)")
_AXES = "XYZ" + ROTARY
_ARC_WORDS = "IJKR"
_IDLE_WORDS = "NOFSTHDPQ"  # numbers, feeds, speeds, tools and their offsets, dwells, tolerances
_PLANES = {17: 2, 18: 1, 19: 0}  # the axis that an arc turns about
# Dwell, exact stop, smoothing, feed and speed modes, and codes that only cancel what is refused.
_IDLE_CODES = (
    4,
    5,
    5.1,
    8,
    9,
    15,
    40,
    50,
    50.1,
    61,
    61.1,
    64,
    67,
    69,
    80,
    93,
    94,
    95,
    96,
    97,
    98,
    99,
)
_OWN_WORDS = (4, 5, 5.1, 50.1)  # with these, X is a time or names an axis, and R is a level
_IDLE_M = (0, 1, 3, 4, 5, 7, 8, 9, 10, 11, 12, 13, 19)  # stops, spindle, coolant, clamps
_REFUSED = {
    **dict.fromkeys(("G28", "G30"), "goes to a home position that the file does not give"),
    "G53": "moves in the machine's own coordinates, which the file does not give",
    **dict.fromkeys(("G41", "G42"), "offsets the path by a radius that the file does not give"),
    **dict.fromkeys(("M97", "M98", "M99", "M198"), "calls or repeats a subprogram"),
    **dict.fromkeys(
        ("M128", "M129", "M428", "M429"), "changes what the coordinates mean; use G43.4"
    ),
}
_SHORT_RADIUS = 0.01  # mm, by which a rounded R may fall short of half its chord
_TURN_STEP = 1.0  # degrees, in which the tip is kept on its line while the rotary axes turn


def read_gcode(
    text: str, path: Path, machine: Machine, notices: Sequence[Notice] = ()
) -> tuple[Program, list[Notice]]:
    reader = _Reader(Moves(path, notices), machine)
    for reader.moves.line, line in enumerate(text.splitlines(), 1):
        block = "".join(_COMMENT.sub("", line).upper().split()).removeprefix("/")
        if block and block != "%" and not reader.read(block):
            break
    if reader.unknown:
        message = f"{path.name}: these are taken not to move anything: {listed(reader.unknown)}."
        reader.moves.notices.append(Notice("unknown-word", message))
    return reader.moves.program(by_axes=True)


class _Reader:
    """The modal state. `place` has X, Y, Z, A, B and C, and starts where the machine is drawn."""

    def __init__(self, moves: Moves, machine: Machine) -> None:
        self.moves, self.machine = moves, machine
        self.place = [*machine.start, 0.0, 0.0, 0.0]
        self.motion: float | None = None
        self.offset: float | None = None
        self.normal, self.scale = 2, 1.0
        self.incremental = self.absolute_centres = self.tip_control = False
        self.unknown: dict[str, None] = {}

    def read(self, block: str) -> bool:
        """False once the program has ended."""
        words: dict[str, float] = {}
        codes: dict[str, list[float]] = {"G": [], "M": []}
        for letter, digits, other in _WORD.findall(block):
            if other:
                raise self.moves.error(
                    f'"{block[:40]}" is not plain words; variables and macros are not read'
                )
            if letter in codes:
                codes[letter].append(self.moves.number(digits))
            elif letter in words:
                raise self.moves.error(f"{letter} is given twice")
            else:
                words[letter] = self.moves.number(digits)
        for code in codes["G"]:
            self._set(code)
        for code in codes["M"]:
            self._switch(code)
        if strange := [
            letter for letter in words if letter not in _AXES + _ARC_WORDS + _IDLE_WORDS
        ]:
            raise self.moves.error(f"the word {strange[0]} is not known, and may change the motion")
        given = set(codes["G"])
        if (spline := given & {5, 5.1}) and not words.keys().isdisjoint("IJ"):
            raise self._refuse(f"G{spline.pop():g} as a spline")
        if 50 in given and not words.keys().isdisjoint(_AXES):
            raise self._refuse("G50 with coordinates")
        if given.isdisjoint(_OWN_WORDS) and not words.keys().isdisjoint(_AXES + _ARC_WORDS):
            self._move(words)
        return not {2, 30}.intersection(codes["M"])

    def _refuse(self, word: str) -> Exception:
        return self.moves.error(
            f"{word} {_REFUSED.get(word, 'is not known, and may change the motion')}"
        )

    def _set(self, code: float) -> None:
        if code in (0, 1, 2, 3):
            self.motion = code
        elif code in _PLANES:
            self.normal = _PLANES[int(code)]
        elif code in (20, 21):
            self.scale = INCH if code == 20 else 1.0
        elif code in (90, 91):
            self.incremental = code == 91
        elif code in (90.1, 91.1):
            self.absolute_centres = code == 90.1
        elif code in (43, 43.4, 49):  # the model has the tool's length, so H adds nothing
            if self.tip_control != (code == 43.4):
                self.place[:3] = self.machine.converted(self.place, to_tip=code == 43.4)
            self.tip_control = code == 43.4
        elif code in range(54, 60):
            if self.offset not in (None, code):
                raise self.moves.error(
                    f"G{code:g} is a second work offset, and the file does not say where it is"
                )
            self.offset = code
        elif code not in _IDLE_CODES:
            raise self._refuse(f"G{code:g}")

    def _switch(self, code: float) -> None:
        word = f"M{code:g}"
        if word in _REFUSED:
            raise self._refuse(word)
        if code == 6:
            self.moves.change_tool()
        elif code not in (2, 30, *_IDLE_M):
            self.unknown[word] = None

    def _move(self, words: dict[str, float]) -> None:
        if self.motion is None:
            raise self.moves.error("coordinates come before any of G0, G1, G2 and G3")
        start, end = self.place, list(self.place)
        for number, letter in enumerate(_AXES):
            if letter in words:
                end[number] = (
                    words[letter] * (self.scale if number < 3 else 1.0)
                    + start[number] * self.incremental
                )
                if number >= 3 and end[number] and letter not in self.machine.rotary:
                    raise self.moves.error(
                        f"the machine has no {letter} axis; name a joint so with `joint: {letter}`"
                    )
        swing = max(abs(b - a) for a, b in zip(start[3:], end[3:], strict=True)) * self.tip_control
        rows = [end]
        if self.motion >= 2:
            points = self._arc(np.array(start[:3]), np.array(end[:3]), words)
            rows = np.hstack(
                [points, np.linspace(start[3:], end[3:], len(points) + 1)[1:]]
            ).tolist()
        elif stray := [letter for letter in _ARC_WORDS if letter in words]:
            raise self.moves.error(
                f"{stray[0]} on a straight move is not known, and may change the motion"
            )
        # The way from where the machine is drawn to the first move is not the program's.
        if swing > _TURN_STEP * len(rows) and self.moves.started:
            each = self.moves.room_for(swing / _TURN_STEP) // len(rows) + 1
            steps = np.linspace([start, *rows[:-1]], rows, each + 1, axis=1)[:, 1:]
            rows = steps.reshape(-1, len(_AXES)).tolist()
        self.moves.add([(*row, self.tip_control) for row in rows])
        self.place = end

    def _arc(self, start: Floats, end: Floats, words: dict[str, float]) -> Floats:
        axis = np.eye(3)[self.normal] * (1 if self.motion == 3 else -1)
        turns = words.get("P", 1.0)
        if turns < 1 or turns % 1:
            raise self.moves.error(f"P{turns:g} is not a whole number of turns")
        if ("R" in words) == any(letter in words for letter in "IJK"):
            raise self.moves.error("an arc needs either R, or its centre in I, J and K")
        if "R" in words:
            centre = self._centre(start, end, axis, words["R"] * self.scale)
        else:
            centre = self.scale * np.array([words.get(letter, 0.0) for letter in "IJK"])
            centre += start * (not self.absolute_centres)
        return self.moves.arc(start, end, centre, axis, int(turns))

    def _centre(self, start: Floats, end: Floats, axis: Floats, radius: float) -> Floats:
        """A negative radius asks for the longer way round."""
        across = np.cross(axis, end - start)
        if not (chord := float(np.linalg.norm(across))):
            raise self.moves.error("R cannot give a full circle; use I, J and K")
        if chord / 2 > abs(radius) + _SHORT_RADIUS:
            raise self.moves.error(f"a radius of {abs(radius):g} mm cannot span {chord:.4g} mm")
        rise = math.copysign(math.sqrt(max(radius**2 - chord**2 / 4, 0.0)), radius)
        return np.asarray((start + end) / 2 + across * rise / chord)
