"""The entities of an exchange file (ISO 10303-21), read on demand and added to."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

_STRING = r"'(?:[^']|'')*+'"
# Both patterns match even where the end is missing, or a damaged file would take quadratic time.
_COMMENT = re.compile(rf"({_STRING})|/\*.*?(?:\*/|\Z)", re.DOTALL)
_ENTITY = re.compile(rf"#(\d++)\s*+=\s*(\w*)\s*((?:[^;']++|{_STRING})*+)")
_TOKEN = re.compile(rf"{_STRING}|[(),]|[^\s(),']+")
_ESCAPE = re.compile(r"\\X2\\((?:[0-9A-F]{4})*)\\X0\\|\\X\\([0-9A-F]{2})|\\\\|''")


class Reference(int):
    """The number of an entity."""


class Verbatim(str):
    """Written as it is: `*`, an enumeration or a typed value."""


DERIVED = Verbatim("*")


@dataclass(frozen=True)
class Entity:
    """A complex instance has no `type`; its `values` are its partial entities."""

    type: str
    values: list[Any]

    def partial(self, name: str) -> Entity | None:
        pieces = [self] if self.type else self.values
        return next((piece for piece in pieces if piece.type == name), None)


class Exchange:
    def __init__(self, text: str) -> None:
        self.text = text
        plain = _COMMENT.sub(r"\1", text) if "/*" in text else text
        self._raw = {int(m[1]): (m[2].upper(), m[3]) for m in _ENTITY.finditer(plain)}
        self._added: list[str] = []
        self._last = max(self._raw, default=0)

    def __getitem__(self, number: int) -> Entity:
        if number not in self._raw:
            raise KeyError(f"#{number}")
        kind, body = self._raw[number]
        tokens = iter(_TOKEN.findall(re.sub(r"[\r\n]", "", body))[1:])
        return Entity(kind, _values(tokens))

    def __iter__(self) -> Iterator[int]:
        """The entities' numbers, in the file's order."""
        return iter(self._raw)

    def of_type(self, *kinds: str) -> Iterator[tuple[Reference, list[Any]]]:
        for number, (kind, _) in self._raw.items():
            if kind in kinds:
                yield Reference(number), self[number].values

    def add(self, kind: str, *values: object) -> Reference:
        self._last += 1
        self._added.append(f"#{self._last} = {kind}{_written(values)};\n")
        return Reference(self._last)

    def add_complex(self, *partials: Entity) -> Reference:
        """The format wants the partial entities in alphabetical order."""
        self._last += 1
        pieces = (own.type + _written(own.values) for own in sorted(partials, key=lambda e: e.type))
        self._added.append(f"#{self._last} = ({' '.join(pieces)});\n")
        return Reference(self._last)

    def complex_with(self, name: str) -> Iterator[Entity]:
        """The complex instances that have this partial entity."""
        for number, (kind, body) in self._raw.items():
            if not kind and name in body.upper() and (entity := self[number]).partial(name):
                yield entity

    def with_additions(self) -> str:
        before, end, after = self.text.rpartition("ENDSEC;")
        return before + "".join(self._added) + end + after


def _values(tokens: Iterator[str], depth: int = 0) -> list[Any]:
    """Up to the closing bracket. A word before a bracket is a typed value or a partial entity."""
    if depth > 16:
        raise ValueError("lists are nested too deeply")
    values: list[Any] = []
    word = ""
    for token in tokens:
        if token == ")":
            break
        if token == "(":
            inner = _values(tokens, depth + 1)
            values.append(Entity(word, inner) if word else inner)
        elif token != "," and not token[0].isalpha():
            values.append(_value(token))
        word = token.upper() if token[0].isalpha() else ""
    return values


def _value(token: str) -> object:
    if token[0] == "'":
        return unescaped(token[1:-1])
    if token[0] == "#":
        return Reference(token[1:])
    return None if token == "$" else Verbatim(token) if token[0] in "*." else float(token)


def unescaped(text: str) -> str:
    return _ESCAPE.sub(_unescaped, text)


def _unescaped(found: re.Match[str]) -> str:
    if found[1] is not None:
        return bytes.fromhex(found[1]).decode("utf-16-be", errors="replace")
    return chr(int(found[2], 16)) if found[2] else found[0][0]


def _written(value: object) -> str:
    if value is None:
        return "$"
    if isinstance(value, Verbatim):
        return value
    if isinstance(value, Reference):
        return f"#{int(value)}"
    if isinstance(value, str):
        plain = value.replace("\\", "\\\\").replace("'", "''")
        return "'" + re.sub(r"[^ -~]+", escaped, plain) + "'"
    if isinstance(value, list | tuple):
        return f"({','.join(map(_written, value))})"
    assert isinstance(value, int | float)
    return real(value)


def escaped(found: re.Match[str]) -> str:
    return f"\\X2\\{found[0].encode('utf-16-be', errors='replace').hex().upper()}\\X0\\"


def real(value: float) -> str:
    """Every digit, and the decimal point that the format demands."""
    digits, _, exponent = repr(float(value) + 0.0).partition("e")
    return digits + "." * ("." not in digits) + (f"E{exponent}" if exponent else "")
