"""What is made and sold. The figures are in the data files here, each with its `source`."""

import tomllib
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

INCH = 25.4
TABLES = tuple(file.stem for file in Path(__file__).parent.glob("*.toml"))


@cache
def table(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))


def inches(text: str) -> float:
    """Such as "1-1/8", "1 1/8" or "0.050", in mm."""
    return round(INCH * float(sum(map(Fraction, text.replace("-", " ").split()))), 5)
