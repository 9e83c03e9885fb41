"""The user's own bill of materials: which row is which part, and where the two disagree."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

from kumitate.geometry.scene import Scene
from kumitate.model.assembly import BomLine
from kumitate.model.notice import Notice
from kumitate.model.product import Line, Product, Thing
from kumitate.recognition.listing.cleaning import speaks, stem, tidied
from kumitate.recognition.listing.names import STANDARD
from kumitate.recognition.units.words import plain
from kumitate.recognition.vocabulary import designation, role_hint, size_hint

_FILE_MARKS = re.compile(r"([ _]x\d+)?\.(stl|3mf|step|stp|dxf|sldprt|sldasm|ipt|iam)$", re.I)
_CODE = 5  # characters at least, in a part number that is looked for within a name


class Listing:
    """The rows that name a part, or a branch of the tree, by the parts' numbers."""

    def __init__(self, scene: Scene) -> None:
        assembly = scene.assembly
        self.rows, self.scene = assembly.bom, scene
        self._by_key = _index(self.rows, _loose) | _index(self.rows, _exact)
        self.parts: dict[int, BomLine] = {}
        self.branches: dict[frozenset[int], BomLine] = {}
        for path, parts in assembly.subassemblies.items() if self.rows else ():
            if len(parts) < len(scene.ids) and (row := self._row(path[-1])):
                self.branches[frozenset(scene.index[part] for part in parts)] = row
        whole = {(row, part) for parts, row in self.branches.items() for part in parts}
        for number, part in enumerate(assembly.parts if self.rows else ()):
            row = self._row(part.name) or self._row(part.id)
            if row and (row, number) not in whole:
                self.parts[number] = row
        for branch, row in self.branches.items():
            if len(branch) == 1:
                self.parts.setdefault(min(branch), row)

    def _row(self, name: str) -> BomLine | None:
        if row := self._by_key.get(_exact(name)) or self._by_key.get(_loose(name)):
            return row
        own = set(re.split(r"[\s_]+", name.casefold()))
        coded = (row for row in self.rows if len(row.code) >= _CODE and row.code.casefold() in own)
        return next(coded, None)

    def of(self, thing: Thing) -> BomLine | None:
        numbers = frozenset(self.scene.index[part] for part in thing)
        around = (
            row for parts, row in self.branches.items() if numbers <= parts and not row.has_parts
        )
        if len(thing) > 1 and (row := self.branches.get(numbers) or next(around, None)):
            return row
        return self.parts.get(self.scene.index[thing[0]])

    def names(self, product: Product) -> dict[Thing, str]:
        """The rows' own words, but for hardware, which goes by its size."""
        rows = {thing: self.of(thing) for thing in product.things(product.assembly.by_id)}
        return {
            thing: row.name
            for thing, row in rows.items()
            if row and row.name and product.role(thing[0]) not in STANDARD
            if speaks(tidied(row.name))
            and _exact(row.name) != _exact(product.assembly.by_id[thing[0]].name)
        }

    def matched(self, lines: Sequence[Line]) -> dict[int, BomLine]:
        """The row of each line, by its place: by name, then by size, then by shared words."""
        found = {
            place: row
            for place, line in enumerate(lines)
            if (row := next(filter(None, map(self.of, line.things)), None))
        }
        for place, line in enumerate(lines):
            if place not in found and line.role in STANDARD:
                rows = [row for row in self.rows if _is_hardware(row, line)]
                free = [row for row in rows if row not in found.values()]
                if rows:
                    found[place] = (free or rows)[0]
        for place, line in enumerate(lines):
            own = set(plain(line.name.own).split())
            left = [r for r in self.rows if r not in found.values() and not r.has_parts]
            like = [
                r
                for r in left
                if own and (own <= (said := set(plain(r.name).split())) or (said and said <= own))
            ]
            if place not in found and line.role not in STANDARD and len(like) == 1:
                found[place] = like[0]
        return found

    def disagreements(
        self, lines: Sequence[Line], found: Mapping[int, BomLine]
    ) -> Iterator[Notice]:
        for row in self.rows:
            own = [lines[place] for place, other in found.items() if other == row]
            # Rows that read alike are one item, listed under several headings.
            same = [other for other in self.rows if other.texts == row.texts]
            if row.has_parts or (not own and any(other in found.values() for other in same)):
                continue
            parts = tuple(part for line in own for thing in line.things for part in thing)
            total = sum(line.quantity for line in own if not line.spare)
            where = f'The bill of materials has "{row.name}" in row {row.row}'
            if not own:
                yield Notice("bom-not-drawn", f"{where}, which is not in the CAD file.")
            listed = [other.quantity for other in same]
            wanted = sum(filter(None, listed))
            if None not in listed and total != wanted and not all(line.spare for line in own):
                counts = f"{where}, {wanted:g} of them; the CAD file has {total}."
                yield Notice("bom-quantity", counts, parts)
        for place, line in enumerate(lines):
            if place not in found and line.things and not line.spare:
                parts = tuple(part for thing in line.things for part in thing)
                name = self.scene.assembly.by_id[parts[0]].name
                said = f'"{name}" is in the CAD file, but not in the bill of materials.'
                yield Notice("bom-not-listed", said, parts)


def _index(rows: Sequence[BomLine], key: Callable[[str], str]) -> dict[str, BomLine]:
    """Of two different rows that one key fits, neither is taken."""
    found: dict[str, dict[tuple[str, ...], BomLine]] = defaultdict(dict)
    for row in rows:
        for text in row.texts:
            found[key(text)].setdefault(row.texts, row)
    return {k: next(iter(own.values())) for k, own in found.items() if k and len(own) == 1}


def _exact(text: str) -> str:
    return "".join(plain(_FILE_MARKS.sub("", text.strip())).split())


def _loose(text: str) -> str:
    """Whatever its serial number or its plural."""
    bare = _FILE_MARKS.sub("", text.strip())
    own = stem(bare) if speaks(stem(bare)) and not size_hint(bare) else plain(bare)
    return re.sub(r"\W|s$", "", own)


def _is_hardware(row: BomLine, line: Line) -> bool:
    text = " ".join(row.texts)
    size, length = designation(text)
    role = role_hint(text) or ("screw" if length else None)
    if size is None or size.name != line.name.size or role != line.role.replace("bolt", "screw"):
        return False
    return role != "screw" or bool(length and round(length, 2) == line.name.length)
