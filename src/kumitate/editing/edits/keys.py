"""Taking a decision back, and settling those whose part is gone."""

from typing import ClassVar, Literal

from kumitate.editing.edits.base import Edit
from kumitate.editing.ledger import Ledger
from kumitate.editing.outcome import Outcome
from kumitate.formats.assembly_file.references import Reference, references
from kumitate.model.errors import InputError


class Forget(Edit):
    """Takes a row out. The order stays as it is until it is planned afresh."""

    placed: ClassVar[bool] = True
    kind: Literal["forget"] = "forget"
    section: Literal["order", "subassemblies", "steps", "joints"]
    row: int

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        if not 0 <= self.row < len(ledger.rows(self.section)):
            raise InputError("That decision is no longer in the file.")
        ledger.remove(self.section, [self.row])
        return "Take back a decision"


class Settle(Edit):
    """Gives all that is said of a lost `key` to a `part`; with none, deletes it."""

    kind: Literal["settle"] = "settle"
    key: str
    part: str | None

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        if ledger.meanings.get(self.key) != ():
            raise InputError(f'"{self.key}" is not waiting for a part.')
        data = ledger.document.data
        if self.part:
            ledger.document.rename(
                references(data), {self.key: ledger.key(*now.known([self.part]))}
            )
            return f"Give the edits of {self.key} to {now.called([self.part])}"
        while found := next((own for own in references(data) if own.key == self.key), None):
            _delete(found)
        return f"Delete the edits of {self.key}"


def _delete(found: Reference) -> None:
    """With the row that makes no sense without it. A step of the author's own goes last instead."""
    section = str(found.trail[0][1]).casefold()
    depth = len(found.trail) - 1
    if section in ("order", "joints", "steps"):
        depth = 2 if section == "steps" and str(found.trail[2][1]).casefold() != "at" else 1
    elif section == "rules" and depth > 2 and len(found.trail[3][0]) <= 2:
        depth = 2 if depth == 3 or len(found.holder) == 1 else depth
    holder, slot = found.trail[depth]
    del holder[slot]
    while not holder and (depth := depth - 1) > 0:
        holder, slot = found.trail[depth]
        del holder[slot]
