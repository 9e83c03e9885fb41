"""The phrases of one language, and the little grammar that joins them."""

import math
import re
import tomllib
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from kumitate.model.errors import InputError
from kumitate.model.hardware import Tool

_FILES = {file.stem: file for file in sorted(Path(__file__).with_name("languages").glob("*.toml"))}
LANGUAGES = tuple(sorted(_FILES, key=lambda code: code != "en"))
INCH = 25.4
_SMALL_KEYS = {round(INCH * float(size), 3): size for size in ("0.028", "0.035", "0.050")}
_EXACT, _ROUNDED = 0.002, 0.06  # mm: a tool's size is exact, and a name's length has one decimal
_UNIFIED = re.compile(r"#?[\d/-]+-[\d.]+")


class Language:
    def __init__(self, code: str, catalogue: dict[str, Any]) -> None:
        self.code = code
        grammar = catalogue.pop("grammar")
        self._numbers: list[str] = grammar["numbers"]
        self._plurals, self._articles = (
            [(re.compile(pattern), text) for pattern, text in grammar[rules]]
            for rules in ("plurals", "articles")
        )
        self._decimal: str = grammar["decimal"]
        self.phrases: dict[str, str] = {}
        for section, entry in catalogue.items():
            if isinstance(entry, dict):
                self.phrases.update({f"{section}.{key}": text for key, text in entry.items()})
            else:
                self.phrases[section] = entry

    def __call__(self, key: str, **fields: object) -> str:
        """The phrase with its fields filled in. One that opens a sentence gets its capital."""
        template = self.phrases[key]
        text = template.format(**fields)
        return text[:1].upper() + text[1:] if template[:1] == "{" and template[-1] == "." else text

    def number(self, count: int) -> str:
        return self._numbers[count - 2] if 0 <= count - 2 < len(self._numbers) else str(count)

    def listed(self, words: Sequence[str], most: int = 6) -> str:
        if len(words) > most:
            return self("more", listed=self("comma").join(words[:most]), count=len(words) - most)
        return self("and").join(filter(None, (self("comma").join(words[:-1]), *words[-1:])))

    def figure(self, value: float) -> str:
        return figure(value).replace(".", self._decimal)

    def plural(self, noun: str) -> str:
        return _inflected(noun, self._plurals)

    def a(self, noun: str) -> str:
        """With its indefinite article, if the language has one."""
        return _inflected(noun, self._articles)

    def minutes(self, seconds: float) -> str:
        """Rounded up, since the times are estimates."""
        hours, minutes = divmod(math.ceil(seconds / 60), 60)
        return self("time.hours" if hours else "time.minutes", hours=hours, minutes=minutes)

    def tool(self, tool: Tool) -> str:
        """Such as "3 mm hex key"."""
        if tool.text:
            return tool.text.replace("Torx driver", self("tool.torx"))
        name = self(f"tool.{tool.kind}")
        if not tool.size:
            return name
        if size := _in_inches(tool.size, _EXACT) or _SMALL_KEYS.get(round(tool.size, 3)):
            return self("tool.inch", size=size, name=name)
        return self("tool.sized", size=self.figure(tool.size), name=name)

    def dimensions(self, size: str, length: float | None = None) -> str:
        """Such as "M4 × 10", "#10-24 × 1/2 in" or "6 × 3"."""
        if length is None:
            return size.replace("x", " × ") if size[:1].isdigit() else size
        if _UNIFIED.fullmatch(size):
            inches = _in_inches(length, _ROUNDED) or self.figure(length / INCH)
            return f"{size} × {self('inches', length=inches)}"
        return f"{size} × {self.figure(length)}"

    def a_tool(self, tool: Tool) -> str:
        """With its article. The user's own words are left as they are."""
        name = self.tool(tool)
        return name if tool.text and tool.kind != "torx" else self.a(name)


@cache
def language_of(code: str) -> Language:
    if code not in LANGUAGES:
        raise InputError(f'there is no language "{code}"; choose from: {", ".join(LANGUAGES)}')
    return Language(code, tomllib.loads(_FILES[code].read_text(encoding="utf-8")))


def _inflected(noun: str, rules: Sequence[tuple[re.Pattern[str], str]]) -> str:
    """By the first rule that fits."""
    return next((rule.sub(text, noun, 1) for rule, text in rules if rule.search(noun)), noun)


@lru_cache(maxsize=1024)
def _in_inches(length: float, within: float) -> str:
    """As a mixed number such as "1-1/8", if it is a whole number of sixty-fourths."""
    inches = Fraction(round(length / INCH * 64), 64)
    whole, part = divmod(inches, 1)
    exact = abs(inches * INCH - length) < within
    return "-".join(str(number) for number in (whole, part) if number) if exact else ""


def figure(value: float) -> str:
    """To about three significant digits, and never with an exponent."""
    if abs(value) >= 100:
        return f"{value:.0f}"
    return f"{float(f'{value:.3g}'):f}".rstrip("0").rstrip(".")
