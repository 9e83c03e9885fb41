"""YAML or JSON text, to and from plain data that knows its lines.

The data is built here from the parser's events, so no tag can make an object, no scalar is
taken for a number or a date, and nesting and aliases are bounded before they can do harm.
"""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import yaml

from kumitate.formats.assembly_file.entries import Entry, LinedList, LinedMapping
from kumitate.formats.common.limits import MAX_NESTING, MAX_VALUES, check_limit
from kumitate.model.errors import InputError

# libyaml is some twenty times as fast, and PyYAML's wheels come with it.
Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_Dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
# Text pasted from a web page has no-break spaces where YAML needs plain ones.
_PASTED_SPACE = re.compile(r"(?m)(?:^|(?<=[:,-]))[ \xa0]+")
# JSON writes a character beyond the basic plane as two escapes, which YAML does not take.
_SURROGATES = re.compile(r"\\\\|((?:\\u[dD][89a-fA-F][0-9a-fA-F]{2})+)")
_SLASH_COMMENT = re.compile(r"(?m)(^|[,{\[]) *(//|/\*)")


def parse(content: str, path: Path) -> Entry:
    if content.lstrip().startswith("{"):  # JSON may be indented with tabs
        content = _SURROGATES.sub(_one_character, content.replace("\t", " "))
    content = "\n".join(line.rstrip(" \t\xa0\u3000") for line in content.split("\n"))
    if "\xa0" in content:
        content = _PASTED_SPACE.sub(lambda found: " " * len(found[0]), content)
    try:
        return Entry(_Builder(content, path).document(), str(path), "the file", 1)
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise _syntax_error(error, content, path) from None


def yaml_text(document: object) -> str:
    layout = {"default_flow_style": None, "sort_keys": False, "allow_unicode": True, "width": 100}
    return str(yaml.dump(document, Dumper=_Dumper, **layout))


def _one_character(found: re.Match[str]) -> str:
    if not found[1]:
        return found[0]
    halves: str = json.loads(f'"{found[1]}"')
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


class _Builder:
    """`count` is how many values the document holds so far, with its aliases expanded."""

    def __init__(self, content: str, path: Path) -> None:
        self.next: Callable[[], Any] = Parser(content).get_event
        self.path, self.count = path, 0
        self.anchors: dict[str, tuple[Any, int]] = {}

    def document(self) -> Any:
        self.next()
        if isinstance(self.next(), yaml.StreamEndEvent):
            return None
        data = self._value(self.next(), 0)
        while not isinstance(event := self.next(), yaml.StreamEndEvent):
            if not isinstance(event, yaml.DocumentStartEvent | yaml.DocumentEndEvent) and (
                self._value(event, 0) is not None
            ):
                raise self._error("a second document begins here; a file holds one", event)
        return data

    def _error(self, cause: str, event: Any) -> InputError:
        return InputError.at(self.path, cause, event.start_mark.line + 1)

    def _value(self, event: Any, depth: int) -> Any:
        kind, before = type(event), self.count
        self.count += 1
        if kind is yaml.ScalarEvent:
            data = None if event.value in _NULLS and event.implicit[0] else event.value
        elif kind is yaml.AliasEvent:
            return self._aliased(event)
        else:
            check_limit(self.path, depth + 1, MAX_NESTING, "levels of nesting")
            read = self._list if kind is yaml.SequenceStartEvent else self._mapping
            data = read(depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = data, self.count - before
        if self.count > MAX_VALUES:
            check_limit(self.path, self.count, MAX_VALUES, "values, with aliases expanded")
        return data

    def _aliased(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            cause = f"the alias *{event.anchor} has no anchor above it, or contains itself"
            raise self._error(cause, event)
        data, count = self.anchors[event.anchor]
        self.count += count - 1
        check_limit(self.path, self.count, MAX_VALUES, "values, with aliases expanded")
        return data

    def _list(self, depth: int) -> LinedList:
        data = LinedList()
        data.lines = []
        while type(event := self.next()) is not yaml.SequenceEndEvent:
            data.append(self._value(event, depth))
            data.lines.append(event.start_mark.line + 1)
        return data

    def _mapping(self, depth: int) -> LinedMapping:
        data, merged = LinedMapping(), []
        data.lines = {}
        while type(event := self.next()) is not yaml.MappingEndEvent:
            name = self._value(event, depth) or getattr(event, "value", None)
            if not isinstance(name, str):
                raise self._error("a key must be a name, not a list or a mapping", event)
            value = self._value(self.next(), depth)
            if name == "<<":
                merged += value if isinstance(value, list) else [value]
                if not all(isinstance(defaults, LinedMapping) for defaults in merged):
                    raise self._error("<< needs a mapping to merge", event)
            elif name in data:
                cause = f'"{name}" is given twice; the first is on line {data.lines[name]}'
                raise self._error(cause, event)
            else:
                data[name], data.lines[name] = value, event.start_mark.line + 1
        for defaults in merged:
            for name in [name for name in defaults if name not in data]:
                data[name], data.lines[name] = defaults[name], defaults.lines[name]
        return data


def _syntax_error(error: Exception, content: str, path: Path) -> InputError:
    mark = getattr(error, "problem_mark", None)
    problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
    line = None if mark is None else mark.line + 1
    if mark and "\t" in "".join(content.split("\n")[mark.line :][:1]):
        return InputError.at(path, "YAML does not allow a tab here; indent with spaces", line)
    if mark and (comment := _SLASH_COMMENT.search(content)):
        at = content.count("\n", 0, comment.start())
        if at <= mark.line:
            return InputError.at(path, "a comment must begin with #, and not with a slash", at + 1)
    return InputError.at(path, f"not valid YAML or JSON: {' '.join(problem.split())}", line)
