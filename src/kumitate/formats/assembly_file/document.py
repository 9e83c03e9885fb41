"""An assembly file that is being changed. Its layout, anchors and comments stay as they are."""

import io
import json
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml
from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError
from ruamel.yaml.resolver import VersionedResolver
from ruamel.yaml.scalarstring import DoubleQuotedScalarString

from kumitate.formats.assembly_file.comments import Comments
from kumitate.formats.assembly_file.entries import field_name
from kumitate.formats.assembly_file.references import Reference
from kumitate.model.errors import InputError

LAST = "seen"  # of the sections, since nobody needs to read it
_RESOLVER = yaml.resolver.Resolver()


class _AsText(VersionedResolver):
    """As the reader does, it takes every scalar for text, so that `007` and `1.10` stay so."""

    @property
    def versioned_resolver(self) -> dict[str, Any]:
        usual = super().versioned_resolver
        return {"": usual[""], "<": usual["<"]}


class Document:
    """`data` is of dicts and lists. A field is found however the file spells it."""

    def __init__(self, text: str, path: Path) -> None:
        self._json = text.lstrip().startswith("{") and path.suffix.lower() == ".json"
        self._yaml = YAML()
        self._yaml.Resolver, self._yaml.preserve_quotes, self._yaml.width = _AsText, True, 1 << 20
        try:
            if self._json:
                self.data: Any = json.loads(text)
                return
            self._comments = Comments(text)
            self._yaml.explicit_start = self._comments.bare.startswith("---")
            self._indent_like(self._comments.bare)
            self.data = self._yaml.load(self._comments.bare)
        except (YAMLError, yaml.YAMLError, ValueError) as error:
            cause = " ".join(str(getattr(error, "problem", error)).split())
            raise InputError.at(path, f"cannot be changed without harm: {cause}") from None

    def text(self) -> str:
        if self._json:
            return json.dumps(self.data, indent=2, ensure_ascii=False) + "\n"
        self._yaml.dump(self.data, stream := io.StringIO())
        return self._comments.restored(stream.getvalue())

    def get(self, holder: Any, field: str) -> Any:
        return holder.get(_spelt(holder, field)) if isinstance(holder, dict) else None

    def put(self, holder: Any, field: str, value: object) -> None:
        """None takes the field out."""
        key = _spelt(holder, field)
        if value is None:
            holder.pop(key, None)
        elif key in holder or holder is not self.data:
            holder[key] = self.node(value)
        else:
            self.section(field, value)

    def section(self, field: str, empty: object) -> Any:
        """It is made if need be."""
        key = _spelt(self.data, field)
        if isinstance(found := self.data.get(key), CommentedMap | CommentedSeq) and not found:
            found.fa.set_block_style()
        elif found in (None, "", "null", "~"):
            self.data[key] = self.node(empty, inline=bool(empty))
            if (last := _spelt(self.data, LAST)) in self.data:
                self.to_end(self.data, last)
        return self.data[key]

    def own(self, holder: Any, slot: Any) -> Any:
        """The mapping there, which no alias then shares. One is made if there is none."""
        found = holder[slot] if isinstance(holder, list) else holder.get(slot)
        if not isinstance(found, dict):
            holder[slot] = self.node({})
        elif isinstance(found, CommentedMap) and found.anchor.value:
            holder[slot] = CommentedMap(found.items())
            holder[slot].fa.set_flow_style()
        return holder[slot]

    def to_end(self, holder: Any, key: str) -> None:
        if isinstance(holder, CommentedMap):
            holder.move_to_end(key)
        else:
            holder[key] = holder.pop(key)

    def rename(self, found: list[Reference], keys: Mapping[str, str]) -> None:
        """All at once, since two parts may have swapped their paths."""
        chosen = [own for own in found if own.key in keys]
        for own in (own for own in chosen if not own.is_key):
            own.holder[own.slot] = self.node(keys[own.key])
        for holder in {id(own.holder): own.holder for own in chosen if own.is_key}.values():
            entries = [(key, holder[key]) for key in holder]
            remarks = dict(holder.ca.items) if isinstance(holder, CommentedMap) else {}
            for key, _ in entries:
                del holder[key]
            for key, value in entries:
                new = self.node(keys[key]) if key in keys else key
                if isinstance(value, dict) and isinstance(holder.get(new), dict):
                    self.own(holder, new).update(value)
                else:
                    holder[new] = value
                if key in remarks:
                    holder.ca.items[new] = remarks[key]

    def node(self, value: object, *, inline: bool = True) -> Any:
        """For the data. Unless `inline`, each of its entries has a line."""
        if isinstance(value, dict | list | tuple):
            if isinstance(value, dict):
                own: Any = {self.node(key): self.node(item) for key, item in value.items()}
            else:
                own = list(map(self.node, value))
            if not self._json:
                own = CommentedMap(own) if isinstance(own, dict) else CommentedSeq(own)
                (own.fa.set_flow_style if inline else own.fa.set_block_style)()
            return own
        if isinstance(value, float):
            value = float(f"{value:.7g}") + 0.0
            value = int(value) if value.is_integer() else value
        if self._json:
            return value
        if not isinstance(value, str):
            return json.dumps(value)
        is_text = _RESOLVER.resolve(yaml.ScalarNode, value, (True, False)).endswith(":str")
        plain = is_text and value.isprintable() and not {*"?#"} & {*value} and value[-1] != ":"
        return value if plain else DoubleQuotedScalarString(value)

    def _indent_like(self, text: str) -> None:
        lines = text.splitlines()
        depths = [(len(line) - len(line.lstrip(" ")), line.strip()) for line in lines]
        below = [(b - a, line) for (a, above), (b, line) in pairwise(depths) if above.endswith(":")]
        mapping = next((n for n, line in below if n > 0 and not line.startswith("- ")), 2)
        dash = next((n for n, line in below if n >= 0 and line.startswith("- ")), mapping)
        self._yaml.indent(mapping=mapping, sequence=dash + 2, offset=dash)


def _spelt(holder: Any, field: str) -> str:
    spelt = (key for key in holder if key == field or field_name(str(key), [field]) == field)
    return str(next(spelt, field))
