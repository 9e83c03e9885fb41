"""Writes decisions about parts into the assembly file, under keys that will find them again."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from kumitate.editing.outcome import Outcome
from kumitate.formats.assembly_file.annotation_entries import selected
from kumitate.formats.assembly_file.document import Document
from kumitate.formats.assembly_file.reader import sections_of
from kumitate.formats.assembly_file.references import references
from kumitate.formats.assembly_file.seen_entries import read_seen, seen_entry
from kumitate.formats.common.yaml_file import parse
from kumitate.model.authoring import Earlier, Photo
from kumitate.model.revision import Mark
from kumitate.recognition.revisions.marks import family

_HINT = "# How these parts looked, to find them again in a new export"
_SECTIONS = ("parts", "rules", "joints", "order", "subassemblies", "steps", "seen")


class Ledger:
    """One change in the making. Keys that a new export has overtaken are brought up to date.

    `files` are to be saved with it, `earlier` replaces the order that is remembered, and the
    instructions in `read` need not be read again.
    """

    def __init__(self, now: Outcome, path: Path) -> None:
        self.now, self.path, self.document = now, path, Document(now.text, path)
        self.drawn = replace(now.drawn.assembly, name=now.assembly.name)
        self.files: dict[Path, bytes] = {}
        self.earlier: Earlier | None = None
        self.read: set[str] = set()
        keys = dict.fromkeys(own.key for own in references(self.document.data))
        self.meanings = {key: self._meaning(key) for key in keys}
        self._bring_up_to_date()

    def key(self, part: str) -> str:
        """Its path, unless the file has that for something else."""
        own = self.drawn.by_id[part]
        keys = (self.drawn.labels[part], part, self.drawn.path_of(own), f"{part} now")
        key = next(key for key in keys if self.meanings.get(key, (part,)) == (part,))
        self.meanings[key] = (part,)
        return key

    def keys(self, parts: Iterable[str]) -> list[str]:
        return list(map(self.key, parts))

    def declare(self, parts: Collection[str], field: str, value: object) -> None:
        """None takes back whatever the file says in this field of these parts."""
        document, chosen = self.document, set(parts)
        section, overruled = document.section("parts", {}), list[str]()
        keys = [] if value is None else self._fewest_keys(parts, field)
        for key in list(section):
            meant, old = set(self.meanings[key]), document.get(section[key], field)
            if old is None or not meant & chosen or key in keys:
                continue
            if meant <= chosen or value is None:
                document.put(document.own(section, key), field, None)
                for other in self.keys(self.now.known(meant - chosen)):
                    if (
                        document.get(entry := document.own(section, document.node(other)), field)
                        is None
                    ):
                        entry[field] = old
                if not section[key]:
                    del section[key]
            else:
                overruled.append(key)
        places = {key: place for place, key in enumerate(section)}
        for key in keys:
            document.put(document.own(section, document.node(key)), field, value)
            # A later entry corrects an earlier one.
            if overruled and places.get(key, len(places)) < places[overruled[-1]]:
                document.to_end(section, key)

    def declare_by_part(self, part: str, field: str, others: Mapping[str, str | None]) -> None:
        """For a field that maps other parts to words. None takes one out."""
        said = dict(getattr(self.now.assembly.by_id[part].declared, field) or ()) | dict(others)
        kept = {o if o == "*" else self.key(o): own for o, own in said.items() if own is not None}
        waiting = self.document.get(self.rows("parts", {}).get(self.key(part)), field)
        if isinstance(waiting, dict):
            kept |= {str(key): own for key, own in waiting.items() if self.meanings.get(key) == ()}
        self.declare([part], field, kept or None)

    def rows(self, section: str, empty: object = ()) -> Any:
        return self.document.section(section, empty)

    def append(
        self, section: str, row: object, *, inline: bool = True, at: int | None = None
    ) -> Any:
        rows = self.rows(section)
        rows.insert(len(rows) if at is None else at, node := self.document.node(row, inline=inline))
        return node

    def remove(self, section: str, rows: Iterable[int | None]) -> None:
        for row in sorted({own for own in rows if own is not None}, reverse=True):
            del self.rows(section)[row]

    def photograph(self, photo: Photo) -> str:
        """Its path, as the file is to give it."""
        name = f"{self.path.name.partition('.')[0]}-photos/{photo.file}"
        self.files[self.path.parent / name] = photo.jpeg
        return name

    def text(self) -> str:
        document, seen = self.document, self._seen()
        section = document.section("seen", {})
        for key in [key for key in section if key not in seen]:
            del section[key]
        for key, mark in seen.items():
            if section.get(key) != (node := document.node(seen_entry(key, mark))):
                section[document.node(key)] = node
        for name in _SECTIONS:
            if not document.get(document.data, name):
                document.put(document.data, name, None)
        return (
            document.text()
            .replace(f"\n{_HINT}\n", "\n")
            .replace("\nseen:\n", f"\nseen:  {_HINT}\n")
        )

    def _seen(self) -> dict[str, Mark | int]:
        found: dict[str, Mark | int] = {}
        keys = dict.fromkeys(own.key for own in references(self.document.data))
        lost = any(not self.meanings[key] for key in keys)
        old = read_seen(sections_of(parse(self.now.text, self.path)).get("seen")) if lost else {}
        for key in (key for key in keys if key not in self.now.drawn.ids):
            parts = self.meanings[key]
            if not parts:
                found[key] = replace(own, gone=True) if isinstance(own := old[key], Mark) else own
            elif len(parts) > 1 or {*"*?"} & {*key} - {*self.now.marks[parts[0]].path}:
                found[key] = len(parts)
            else:
                found[key] = self.now.marks[parts[0]]
        return found

    def _meaning(self, key: str) -> tuple[str, ...]:
        if key in self.now.drawn.ids:
            return (self.now.drawn.ids[key],)
        followed = self.now.sequel.followed.get(key)
        return self._literally(key) if followed is None else followed

    def _literally(self, key: str) -> tuple[str, ...]:
        parts = selected(key, self.drawn) or selected(key, self.now.assembly)
        return tuple(part.id for part in parts)

    def _bring_up_to_date(self) -> None:
        def is_stale(key: str) -> bool:
            parts = self.meanings[key]
            current = len(parts) == 1 and key == self.drawn.labels[parts[0]]
            return bool(parts) and not current and parts != self._literally(key)

        stale = {
            key: self.meanings[key]
            for key in self.now.sequel.followed
            if key in self.meanings and is_stale(key)
        }
        self.meanings = {key: own for key, own in self.meanings.items() if key not in stale}
        shared = {key: self._shared_key(own) or key for key, own in stale.items() if len(own) > 1}
        self.meanings |= {new: stale[key] for key, new in shared.items()}
        single = {key: self.key(own[0]) for key, own in stale.items() if len(own) == 1}
        self.document.rename(references(self.document.data), shared | single)

    def _fewest_keys(self, parts: Collection[str], field: str) -> list[str]:
        """A name stands for all the parts that have it, if they are alike or are to be one."""
        if field == "unit" and len(parts) > 1 and (key := self._shared_key(parts)):
            self.meanings[key] = self._literally(key)
            return [key]
        namesakes: dict[str, list[str]] = {}
        for part in parts:
            namesakes.setdefault(self.drawn.by_id[part].name, []).append(part)
        keys = []
        for name, own in namesakes.items():
            alike = len(own) > 1 and len({self.now.product.repeats[part] for part in own}) == 1
            if alike and self._shared_key(own) == name:
                self.meanings[name] = self._literally(name)
                keys.append(name)
            else:
                keys += self.keys(own)
        return keys

    def _shared_key(self, parts: Collection[str]) -> str | None:
        """The name that just these parts have, or the path of the subassembly that they are."""
        first, chosen = self.drawn.by_id[next(iter(parts))], set(parts)
        branches = ("/".join(first.path[:depth]) for depth in range(1, len(first.path)))
        for key in (*[first.name] * bool(family(first.name)), *branches):
            if set(self._literally(key)) == chosen == set(self.meanings.get(key, chosen)):
                return key
        return None
