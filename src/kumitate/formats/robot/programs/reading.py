"""Tells a program from a table, and reads it."""

import re
from pathlib import Path

from kumitate.formats.common.text import read_text
from kumitate.formats.robot.programs.apt import read_apt
from kumitate.formats.robot.programs.gcode import read_gcode
from kumitate.kinematics.motion.machine import Machine
from kumitate.model.mechanism import Program
from kumitate.model.notice import Notice

_TABLES = (".csv", ".tsv")
_GCODE = (".nc", ".ngc", ".gcode", ".gc", ".tap", ".cnc", ".iso", ".eia", ".mpf")
_APT = (".apt", ".aptsource", ".cl", ".cls", ".clsf", ".ncl")
_GOTO = re.compile(r"^[ \t]*+GOTO[ \t]*+/", re.MULTILINE | re.IGNORECASE)
_MOVE = re.compile(r"^(?:[ \t]*+[A-FH-Z][\d.]++)*+[ \t]*+G ?\d", re.MULTILINE | re.IGNORECASE)


def read_program(
    path: Path, machine: Machine, encoding: str | None = None
) -> tuple[Program, list[Notice]] | None:
    """By its ending, or else by its content. None if it is a table."""
    if (ending := path.suffix.lower()) in _TABLES:
        return None
    decoded = read_text(path, encoding)
    if ending in _APT or (ending not in _GCODE and _GOTO.search(decoded.text)):
        return read_apt(decoded.text, path, decoded.notices)
    if ending in _GCODE or _MOVE.search(decoded.text):
        return read_gcode(decoded.text, path, machine, decoded.notices)
    return None
