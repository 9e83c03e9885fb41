"""Dataclasses as JSON, by their types and the marks of `model.stored`."""

import json
from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

Json = dict[str, Any]
Encoder = Callable[[Any], Any]


def record_data(record: Any) -> Json:
    data = {}
    for name, key, encode, unsaid in _columns(record.__class__):
        value = getattr(record, name)
        if value or value != unsaid:
            data[key] = encode(value) if encode and value is not None else value
    return data


def rounded(values: tuple[float, ...]) -> list[float]:
    """Without the noise of the last digits, or a negative zero."""
    return [float(f"{round(value, 12):.12g}") + 0.0 for value in values]


def rows_text(data: Mapping[str, Any]) -> str:
    """JSON with a line for each field and each row of a list: readable, yet compact at any size."""

    def line(value: object) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))

    def field(value: object) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"  {line(row)}" for row in value) + "\n ]"
        return line(value)

    return "{\n" + ",\n".join(f" {line(k)}: {field(value)}" for k, value in data.items()) + "\n}\n"


@cache
def _columns(kind: type) -> list[tuple[str, str, Encoder | None, object]]:
    """For each field: its name, its key, how it is written, and the value that is left out."""
    hints, own = get_type_hints(kind), {field.name: field for field in fields(kind)}
    columns: list[tuple[str, str, Encoder | None, object]] = []
    for name in dict.fromkeys((*getattr(kind, "LEADING", ()), *own)):
        if (field := own.get(name)) is None:  # a property
            columns.append((name, name, None, False))
            continue
        marks = field.metadata
        default = field.default if field.default_factory is MISSING else field.default_factory()
        unsaid = MISSING if marks.get("always") else default
        encode = _encoder(hints[name], marks.get("digits"))
        columns.append((name, marks.get("alias", name), encode, unsaid))
    return columns


def _encoder(hint: Any, digits: int | None) -> Encoder | None:
    """None where `json` takes the value as it is, so that long lists of ids are never copied."""
    origin, inner = get_origin(hint), get_args(hint)
    if is_dataclass(hint):
        return record_data
    if hint is float:
        return float if digits is None else lambda value: round(float(value), digits)
    if origin in (Union, UnionType):
        return _encoder(next(kind for kind in inner if kind is not NoneType), digits)
    if origin is tuple and inner[0] is float:
        return rounded
    if origin is tuple and (item := _encoder(inner[0], digits)):
        return lambda values: [item(value) for value in values]
    if origin in (Mapping, dict):
        entry = _encoder(inner[1], digits)
        return (lambda values: {k: entry(v) for k, v in values.items()}) if entry else dict
    return None
