"""What only the author knows of a step, steps of their own, and where instructions begin."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Literal

from pydantic import InstanceOf

from kumitate.editing.anchors import pair_of, pairs_of, placings
from kumitate.editing.edits.base import Edit, Line, Parts, Size, Text, Triple
from kumitate.editing.ledger import Ledger
from kumitate.editing.outcome import Outcome
from kumitate.formats.assembly_file.guide_entries import PLACES
from kumitate.model.arrays import unit
from kumitate.model.authoring import Pair, Photo, Remark
from kumitate.model.errors import InputError
from kumitate.model.manual import Instruction


def written(said: Instruction) -> dict[str, Any]:
    """What the author has given in each field, as `Say` takes it."""

    def last(field: str) -> Any:
        return next(filter(None, (getattr(own, field) for own in reversed(said.remarks))), None)

    texts = {
        field: glue.join(filter(None, (getattr(own, field).strip() for own in said.remarks)))
        for field, glue in (("text", " "), ("note", "\n"), ("warning", " "))
    }
    return {**texts, "torque": last("torque"), "view": last("view"), "uses": [*said.consumables]}


class Say(Edit):
    """A field that is given as null, or empty, is taken out. `was` has what the page showed."""

    kind: Literal["say"] = "say"
    step: str
    text: Line | None = None
    note: Text | None = None
    warning: Line | None = None
    torque: Size | None = None
    uses: list[Line] | None = None
    view: Triple | None = None
    photo: InstanceOf[Photo] | None = None
    was: dict[str, str] | None = None

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        said = now.instruction(self.step)
        given = {name: getattr(self, name) for name in type(self).model_fields}
        given = {
            k: v for k, v in given.items() if k in self.model_fields_set - {"kind", "step", "was"}
        }
        current = written(said)
        if any(
            current.get(field) not in (was, given.get(field))
            for field, was in (self.was or {}).items()
        ):
            raise InputError(
                "That was changed elsewhere meanwhile. Read it, and then apply yours again."
            )
        if not said.steps and "text" in given and not self.text:
            raise InputError("A step of your own needs its words; delete it instead.")
        if self.view and not any(self.view):
            raise InputError("A view needs a direction.")
        given |= {"view": unit(self.view).round(3).tolist()} if self.view else {}
        given |= {"photo": ledger.photograph(self.photo)} if self.photo else {}
        given |= {"uses": list(filter(None, self.uses))} if self.uses else {}
        _write(ledger, now, said, {field: value or None for field, value in given.items()})
        ledger.read.add(self.step)
        return f"Set {', '.join(given)} of step {_number(now, self.step)}"


class AddStep(Edit):
    """One of the author's own, `after` another or else first of all."""

    placed: ClassVar[bool] = True
    kind: Literal["add"] = "add"
    after: str | None
    text: Line

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        if not self.text:
            raise InputError("A step of your own needs its words.")
        goal = _number(now, self.after) if self.after else 0
        anchor, row = _slot(ledger, now, goal, ())
        ledger.append("steps", {**anchor, "text": self.text}, inline=False, at=row)
        return f"Add step {goal + 1}"


class DropStep(Edit):
    placed: ClassVar[bool] = True
    kind: Literal["drop"] = "drop"
    step: str

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        if (said := now.instruction(self.step)).steps:
            raise InputError(
                "Only a step of your own can be deleted; mark a part as a spare instead."
            )
        ledger.remove("steps", map(_row, said.remarks))
        return f"Delete step {_number(now, self.step)}"


class Merge(Edit):
    """Each of these instructions becomes one with that before it."""

    placed: ClassVar[bool] = True
    kind: Literal["merge"] = "merge"
    steps: Parts

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        said, changes = list(now.instructions.values()), dict[Pair, dict[str, object]]()
        for name in self.steps:
            place = _number(now, name) - 1
            if not (place and said[place].steps and said[place - 1].steps):
                raise InputError(
                    "Only steps that place parts, one just after the other, can be merged."
                )
            fastened = [own for own in said[place - 1].remarks if own.fasten_apart]
            if fastened and now.course.skipped.issuperset(said[place].parts):
                _put(ledger, fastened[-1], "fasten_apart", None)
            else:
                changes[pairs_of(now, said[place])[0]] = {"merge": True}
        _write_at(ledger, now, changes)
        return f"Merge step {_number(now, self.steps[0])} with the one before"

    def check(self, before: Outcome, after: Outcome) -> None:
        if len(after.instructions) >= len(before.instructions):
            raise InputError(
                "Those steps are on different subassemblies, so one picture cannot show them."
            )


class Split(Edit):
    """Undoes a merge; or else parts like operations; or else parts a part from its fasteners."""

    kind: Literal["split"] = "split"
    step: str

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        said = now.instruction(self.step)
        placed = [step for step in placings(now, said) if step.id in said.view.placed]
        pairs = [pair_of(now, said, step) for step in placed]
        merges = [own for own in said.remarks if own.merge and own.parts != pairs[0]]
        if merges:
            _write_at(ledger, now, {own.parts: {"merge": False} for own in merges})
        elif len(pairs) > 1:
            _write_at(ledger, now, {pair: {"merge": False} for pair in pairs[1:]})
        elif len(said.view.steps) > 1:
            _write_at(ledger, now, {pairs[0]: {"fasten_apart": True}})
        else:
            raise InputError("That step does just one thing, so it cannot be split.")
        return f"Split step {_number(now, self.step)}"


class Read(Edit):
    kind: Literal["read"] = "read"
    steps: list[str]

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        ledger.read.update(self.steps)
        return "Mark as read"


def move_own_steps(ledger: Ledger, now: Outcome, names: Sequence[str], goal: int) -> None:
    rows, document = ledger.rows("steps"), ledger.document
    old = [_row(now.instruction(name).remarks[0]) for name in names]
    anchor, row = _slot(ledger, now, goal, names)
    entries = [document.own(rows, own) for own in old]
    for entry in entries:
        for place in PLACES:
            document.put(entry, place, anchor.get(place))
    row = len(rows) if row is None else row
    ledger.remove("steps", old)
    for offset, entry in enumerate(entries):
        rows.insert(row - sum(own < row for own in old) + offset, entry)


def _slot(
    ledger: Ledger, now: Outcome, goal: int, leaving: Sequence[str]
) -> tuple[dict[str, list[str]], int | None]:
    """For an own step at this place: the step that it goes by, and its row among the others."""
    numbered = [
        (n, said) for n, (name, said) in enumerate(now.instructions.items()) if name not in leaving
    ]
    if not numbered:
        raise InputError("There is nothing to assemble, so there is no place for a step.")
    earlier = [said for n, said in numbered if n < goal][::-1]
    later = [said for n, said in numbered if n >= goal]
    after_own = earlier and not earlier[0].steps and earlier[0].remarks[0].place == "before"
    if after_own or not any(said.steps for said in earlier):
        side, pair = "before", pairs_of(now, next(said for said in later if said.steps))[0]
    else:
        side, pair = "after", pairs_of(now, next(said for said in earlier if said.steps))[-1]
    following = later[0].remarks[0] if later and not later[0].steps else None
    return {
        side: ledger.keys(pair)
    }, following.row if following and following.place == side else None


def _write(ledger: Ledger, now: Outcome, said: Instruction, given: Mapping[str, object]) -> None:
    """Into the instruction's first entry. The values include what its other entries said."""
    remarks = [own for own in said.remarks if own.row is not None or not said.steps]
    for remark in remarks:
        for field, value in given.items():
            _put(ledger, remark, field, value if remark is remarks[0] else None)
    if not remarks:
        _write_at(ledger, now, {pairs_of(now, said)[0]: given})
    else:
        _drop_empty(ledger)


def _write_at(ledger: Ledger, now: Outcome, changes: Mapping[Any, Mapping[str, object]]) -> None:
    """By the parts that a step brings together."""
    remarks = now.assembly.authoring.remarks
    known = {own.parts: own for own in remarks if own.place == "at" and own.row is not None}
    for pair, given in changes.items():
        if pair in known:
            for field, value in given.items():
                _put(ledger, known[pair], field, value)
        else:
            said = {field: value for field, value in given.items() if value is not None}
            ledger.append("steps", {"at": ledger.keys(pair), **said}, inline=False)
    _drop_empty(ledger)


def _put(ledger: Ledger, remark: Remark, field: str, value: object) -> None:
    ledger.document.put(ledger.document.own(ledger.rows("steps"), _row(remark)), field, value)


def _drop_empty(ledger: Ledger) -> None:
    rows = enumerate(ledger.rows("steps"))
    ledger.remove(
        "steps", [n for n, own in rows if len(own) == 1 and ledger.document.get(own, "at")]
    )


def _row(remark: Remark) -> int:
    if remark.row is None:
        raise InputError("That step is written in the file's source, so change it there.")
    return remark.row


def _number(now: Outcome, name: str) -> int:
    now.instruction(name)
    return list(now.instructions).index(name) + 1
