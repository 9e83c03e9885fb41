"""Corrections to what the parts are taken for, and to how they are joined."""

from collections.abc import Sequence
from itertools import count
from typing import Annotated, Literal

from pydantic import Field

from kumitate.editing.edits.base import Edit, Line, Pairs, Parts, Size, Text, Triple
from kumitate.editing.ledger import Ledger
from kumitate.editing.outcome import Outcome
from kumitate.model.arrays import unit
from kumitate.model.errors import InputError
from kumitate.model.hardware import ConnectionKind, Role, ToolKind, Undrawn
from kumitate.recognition.listing.cleaning import tidied
from kumitate.recognition.vocabulary import size_hint

_OF_ALL = (
    "spare",
    "flexible",
    "limp",
    "bought",
)  # the other fields of a unit are its largest part's


class ChosenTool(Edit):
    kind: ToolKind
    size: Size | None = None
    text: Line = ""


class Declare(Edit):
    """A field that is given as null, or empty, is left to the geometry again."""

    kind: Literal["declare"] = "declare"
    parts: Parts
    name: Line | None = None
    role: Role | None = None
    size: Line | None = None
    length: Size | None = None
    tool: ChosenTool | None = None
    spare: bool | None = None
    flexible: bool | None = None
    limp: bool | None = None
    bought: bool | None = None
    part_number: Line | None = None
    note: Text | None = None

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        parts, scale = now.known(self.parts), now.drawn.reader.scale
        leads = [thing[0] for thing in now.product.things(parts)]
        given = self.model_dump(include=self.model_fields_set - {"kind", "parts"})
        for field, value in given.items():
            if field == "tool" and value:
                value["size"] = value["size"] and value["size"] / scale
                value = {key: own for key, own in value.items() if own}
            elif field == "length" and value:
                value /= scale
            ledger.declare(
                parts if field in _OF_ALL else leads, field, None if value == "" else value
            )
        if self.name:
            return f"Rename {now.called(parts)} to {self.name}"
        return f"Set {', '.join(given).replace('_', ' ')} of {now.called(parts)}"

    def check(self, before: Outcome, after: Outcome) -> None:
        if self.spare and not any(set(own.parts) & {*self.parts} for own in after.product.spares):
            raise InputError("Not every part can be a spare: nothing would be left to build.")


class Group(Edit):
    """Makes one thing of each of the `groups`, or with no `unit` keeps their parts out of any."""

    kind: Literal["group"] = "group"
    groups: Annotated[list[Parts], Field(min_length=1)]
    unit: Literal["bought", "bodies"] | None

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        taken = {part.declared.unit for part in now.assembly.parts}
        for group in self.groups:
            parts = now.known(own for part in now.known(group) for own in now.product.thing(part))
            if self.unit is None:
                ledger.declare(parts, "unit", False)
                continue
            if len(parts) < 2:
                raise InputError("Choose two parts or more to make one thing of them.")
            name = _name_for(now, parts)
            words = (f"{name}:{n}" if n > 1 else name for n in count(1))
            taken.add(word := next(own for own in words if own not in taken))
            ledger.declare(parts, "unit", word)
            ledger.declare(parts, "bought", None)
            if self.unit == "bodies":
                ledger.declare([_largest(now, parts)], "bought", False)
        total = sum(map(len, self.groups))
        return f"Make one item of {total} parts" if self.unit else f"Take {total} parts separately"


def _largest(now: Outcome, parts: Sequence[str]) -> str:
    return max(parts, key=lambda part: now.marks[part].shape[0])


def _name_for(now: Outcome, parts: Sequence[str]) -> str:
    known = now.product.unit_of.get(parts[0])
    name = known.called if known and set(known.parts) == set(parts) else ""
    name = name or now.product.groups.get(frozenset(parts), "")
    name = tidied(name or now.assembly.by_id[_largest(now, parts)].name)
    return name if name.casefold() not in ("", "no", "false") else "unit"


class Connect(Edit):
    """With no `joined`, each pair is left to the geometry again."""

    kind: Literal["connect"] = "connect"
    pairs: Pairs
    joined: ConnectionKind | None

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        said: dict[str, dict[str, str | None]] = {}
        for part, other in self.pairs:
            if len(now.known((part, other))) < 2:
                raise InputError("A part cannot be joined to itself.")
            said.setdefault(part, {})[other] = self.joined
            if part in dict(now.assembly.by_id[other].declared.connections or ()):
                said.setdefault(other, {})[part] = None
        for part, others in said.items():
            ledger.declare_by_part(part, "connections", others)
        first = [part for part, _ in self.pairs]
        return f"Join {now.called(first)}: {self.joined or 'as found'}"


class Vouch(Edit):
    """The author's word that the parts of each pair do get past each other; or that taken back."""

    kind: Literal["vouch"] = "vouch"
    pairs: Pairs
    passes: bool = True

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        for part in now.known(part for part, _ in self.pairs):
            said = {*(now.assembly.by_id[part].declared.passes or ())}
            others = {other for own, other in self.pairs if own == part}
            kept = now.known(said | others if self.passes else said - others)
            ledger.declare([part], "passes", ledger.keys(kept) or None)
        one, other = (now.called(own) for own in zip(*self.pairs, strict=True))
        return f"{'Let' if self.passes else 'No longer let'} {one} pass {other}"


class Infer(Edit):
    """`screw` is for the empty holes through each of `joins`: a size, "none", or as found."""

    kind: Literal["infer"] = "infer"
    joins: Pairs
    screw: Line | None

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        if self.screw not in (None, "none") and not size_hint(self.screw or ""):
            raise InputError(f'"{self.screw}" is not a screw; write a size such as M4 or M4x12.')
        said: dict[str, dict[str, str | None]] = {}
        for part, other in self.joins:
            now.known((part, other))
            said.setdefault(part, {})[other] = self.screw
        for part, others in said.items():
            ledger.declare_by_part(part, "undrawn", others)
        return "Reject inferred hardware" if self.screw == "none" else "Accept inferred hardware"


def designation(undrawn: Undrawn) -> str:
    """As `Infer` takes it."""
    first = undrawn.hardware[0]
    return first.size + (f"x{first.length:g}" if first.length and first.size[:1] == "M" else "")


class Upright(Edit):
    kind: Literal["up"] = "up"
    up: Triple | None

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        if self.up and not any(self.up):
            raise InputError("Up needs a direction.")
        way = self.up and unit(self.up).round(4).tolist()
        ledger.document.put(ledger.rows("rules", {}), "up", way)
        return "Set which way is up"


class Title(Edit):
    kind: Literal["title"] = "title"
    name: Line

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        ledger.document.put(ledger.document.data, "name", self.name or None)
        return "Rename the product"
