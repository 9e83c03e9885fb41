"""The options that every reader takes."""

import math
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias, get_args

from kumitate.model.errors import InputError

DrawingParts: TypeAlias = Literal["auto", "outline", "block", "layer"]

_UNITS = {
    ("um", "\u03bcm", "micron", "micrometre", "micrometer"): 0.001,
    ("mm", "millimetre", "millimeter"): 1.0,
    ("cm", "centimetre", "centimeter"): 10.0,
    ("m", "metre", "meter"): 1000.0,
    ("in", "inch", "inches"): 25.4,
    ("ft", "foot", "feet"): 304.8,
}


def millimetres_per(unit: str) -> float:
    word = unicodedata.normalize("NFKC", unit).strip().casefold()
    for names, length in _UNITS.items():
        if word in names or word.removesuffix("s") in names[1:]:
            return length
    raise InputError(f'unknown unit "{unit}"; use one of: {", ".join(n[0] for n in _UNITS)}')


@dataclass(frozen=True)
class ReadOptions:
    """As `kumitate.load` describes them. `within` lists the files that led to this one."""

    unit: str | None = None
    split_solids: bool | None = None
    tolerance: float | None = None
    encoding: str | None = None
    drawing_parts: DrawingParts = "auto"
    layers: tuple[str, ...] = ()
    within: tuple[Path, ...] = ()
    bom: Path | None = None

    def __post_init__(self) -> None:
        if self.unit is not None:
            millimetres_per(self.unit)
        if self.tolerance is not None and not 0 < self.tolerance < math.inf:
            raise InputError(f"the tolerance must be a length above zero, not {self.tolerance}")
        if self.drawing_parts not in get_args(DrawingParts):
            raise InputError("a drawing's parts are found by: auto, outline, block or layer")

    @property
    def scale(self) -> float:
        """Millimetres per unit of a file that names none."""
        return 1.0 if self.unit is None else millimetres_per(self.unit)

    def deflection(self, size: float) -> float:
        """How far facets may stray from a curved surface: a fifth of the plan's tolerance."""
        return max((self.tolerance or min(0.15, size / 100)) / 5, size * 1e-7)
