"""The recogniser's doubts as questions: one for all repeats, and the weightiest first."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from kumitate.editing.edits.base import Edit
from kumitate.editing.edits.parts import Connect, Declare, Group, Infer, Upright, designation
from kumitate.editing.outcome import Outcome
from kumitate.guide.text.language import language_of
from kumitate.guide.text.names import Names
from kumitate.model.assembly import Annotation
from kumitate.model.hardware import ConnectionKind, Evidence
from kumitate.model.product import Doubt
from kumitate.recognition.revisions.marks import family

_OTHER_KINDS: tuple[ConnectionKind, ...] = ("pressed", "glued", "touching")


@dataclass(frozen=True)
class Question:
    """About each of `groups`. The first of its `answers` is what is assumed.

    `weight` counts the instructions that another answer would change, add or take away.
    """

    kind: str
    text: str
    why: str
    groups: Sequence[tuple[str, ...]]
    answers: Sequence[tuple[str, Edit]]
    weight: int


def questions_of(now: Outcome) -> list[Question]:
    return sorted(_Asker(now).questions(), key=lambda own: -own.weight)


class _Asker:
    def __init__(self, now: Outcome) -> None:
        self.now, self.product = now, now.product
        self.names, self.say = Names(now.product), language_of("en")
        self.made = {own.ends: own for own in self.product.connections}
        self.undrawn = {own.joins: own for own in self.product.undrawn}
        self.about: dict[str, set[str]] = defaultdict(set)
        for name, said in now.instructions.items():
            for part in said.subjects:
                self.about[part].add(name)

    def questions(self) -> Iterator[Question]:
        alike = defaultdict(list)
        stuck = (own.parts for own in self.now.built.locked if own.cause not in ("unit", "rule"))
        doubts = [(own.kind, own.parts) for own in self.product.doubts if self._is_open(own)]
        for kind, parts in (*doubts, *(("locked", own) for own in stuck)):
            shapes = tuple(sorted(self.product.repeats[part] for part in parts))
            alike[kind, shapes, self._assumed(kind, parts)].append(parts)
        for (kind, _, assumed), groups in alike.items():
            if kind != "locked" or any(self._declared(part).unit is None for part in groups[0]):
                yield getattr(self, f"_{kind}")(groups, assumed)

    def _declared(self, part: str) -> Annotation:
        return self.now.assembly.by_id[part].declared

    def _is_open(self, doubt: Doubt) -> bool:
        return doubt.kind == "spare" or self.product.set_aside.isdisjoint(doubt.parts)

    def _assumed(self, kind: str, parts: tuple[str, ...]) -> object:
        if kind == "unit":
            unit = self.product.unit_of.get(parts[0])
            return unit.kind if unit and set(unit.parts) == set(parts) else None
        if kind == "connection":
            return self.made[parts[0], parts[1]].kind
        if kind == "undrawn":
            return designation(self.undrawn[parts])
        return self.product.role(parts[0]) if kind == "role" else None

    def _the(self, part: str) -> str:
        return self.names.the(self.product.thing(part), self.say)

    def _mentions(self, groups: Sequence[tuple[str, ...]], *, all_of: bool = False) -> int:
        """The instructions about any part of a group; or about all of them, if there are such."""
        found = set[str]()
        for group in groups:
            own = [self.about[part] for part in group]
            found |= (all_of and set.intersection(*own)) or (
                own[0] if all_of else set().union(*own)
            )
        return max(len(found), 1)

    def _unit(self, groups: list[tuple[str, ...]], assumed: object) -> Question:
        parts, lists = groups[0], list(map(list, groups))
        name = self.product.groups.get(frozenset(parts))
        of = f" of “{name}”" if name else f" round {self._the(self.names.largest(parts))}"
        bought = "One bought item", Group(groups=lists, unit="bought")
        made = "One made part", Group(groups=lists, unit="bodies")
        if assumed:
            answers = [*((bought, made) if assumed == "bought" else (made, bought))]
            answers.append(("Separate parts", Group(groups=lists, unit=None)))
            why = _why(self.product.unit_of[parts[0]].evidence)
            weight = (
                len({self.product.repeats[part] for part in parts}) - 1 + self._mentions(groups)
            )
        else:
            loose = [[part for part in own if part not in self.product.unit_of] for own in groups]
            keep = Group(groups=[own[:1] for own in loose], unit=None) if all(loose) else None
            # To confirm a unit within it also says that the whole is none.
            inner = Group(groups=[[own[0]] for own in groups], unit="bought")
            answers = [("Separate parts", keep or inner), bought, made]
            why, weight = (
                "They look much like one, but not enough to be sure.",
                self._mentions(groups),
            )
        what = "one made part" if assumed == "bodies" else "one bought item"
        return Question(
            "unit", f"Are these {len(parts)} bodies{of} {what}?", why, groups, answers, weight
        )

    def _locked(self, groups: list[tuple[str, ...]], _: object) -> Question:
        parts, lists = groups[0], list(map(list, groups))
        answers: list[tuple[str, Edit]] = [
            ("One bought item", Group(groups=lists, unit="bought")),
            ("One made part", Group(groups=lists, unit="bodies")),
        ]
        # The slenderest are the likeliest to be wires, and "wire 1" goes with "wire 2".
        marks, things = self.now.marks, self.product.things(parts)
        rigid = [own[0] for own in things if self.product.role(own[0]) == "part"]
        rigid = [part for part in rigid if not self._declared(part).limp]
        rigid.sort(key=lambda part: marks[part].shape[0] / marks[part].shape[2] ** 3)
        kinds = defaultdict(list)
        for part in rigid:
            kinds[family(marks[part].name) or self.product.repeats[part]].append(part)
        for kind in list(kinds.values())[:2]:
            shapes = {self.product.repeats[part] for part in kind}
            like = [part for own in groups for part in own if self.product.repeats[part] in shapes]
            what = self.names.listed(kind, self.say, 2)
            words = f"{what[:1].upper()}{what[1:]} {'give' if len(kind) > 1 else 'gives'} way"
            answers.append((words, Declare(parts=like, limp=True)))
        listed = self.names.listed(parts, self.say, 3)
        text = f"No way was found to put together {listed}. Are they one thing, or is one limp?"
        why = "The guide takes them as joined already."
        return Question("locked", text, why, groups, answers, len(things) + self._mentions(groups))

    def _role(self, groups: list[tuple[str, ...]], assumed: object) -> Question:
        parts = [part for own in groups for part in own]
        own, name = self.product.hardware[parts[0]], self.now.assembly.by_id[parts[0]].name
        role = self.say.a(self.say(f"role.{own.role}"))
        answers = [
            (f"Yes, {role}", Declare(parts=parts, role=own.role)),
            ("No, an ordinary part", Declare(parts=parts, role="part")),
        ]
        each = [(part,) for part in parts]
        text = f"Is “{name}” {role}?"
        return Question("role", text, _why(own.evidence), each, answers, self._mentions(groups))

    def _connection(self, groups: list[tuple[str, ...]], assumed: object) -> Question:
        pairs = [(own[0], own[1]) for own in groups]
        made = self.made[pairs[0]]
        answers = [
            (
                "Only touching" if kind == "touching" else kind.capitalize(),
                Connect(pairs=pairs, joined=kind),
            )
            for kind in dict.fromkeys(filter(None, (made.kind, *_OTHER_KINDS)))
        ]
        text = f"How is {self._the(made.fastener)} joined to {self._the(made.engaged)}?"
        weight = self._mentions(groups, all_of=True)
        return Question("connection", text, _why(made.evidence), groups, answers, weight)

    def _undrawn(self, groups: list[tuple[str, ...]], assumed: object) -> Question:
        first, joins = self.undrawn[groups[0]].hardware[0], [(own[0], own[-1]) for own in groups]
        answers = [
            ("Yes, list them", Infer(joins=joins, screw=str(assumed))),
            ("No, the holes stay empty", Infer(joins=joins, screw="none")),
        ]
        what = f"{self.say.dimensions(first.size, first.length)} {first.role}s"
        one, other = map(self._the, joins[0])
        text = f"Do {what}, which are not drawn, join {one} and {other}?"
        weight = self._mentions(groups, all_of=True)
        return Question("undrawn", text, _why(first.evidence), groups, answers, weight)

    def _spare(self, groups: list[tuple[str, ...]], _: object) -> Question:
        parts = [part for own in groups for part in own]
        spare = next(own for own in self.product.spares if own.parts == groups[0])
        answers = [
            ("Yes, leave it out", Declare(parts=parts, spare=True)),
            ("No, build it in", Declare(parts=parts, spare=False)),
        ]
        text = f"Is {self._the(self.names.largest(groups[0]))} a spare?"
        weight = len(self.product.things(parts))
        return Question("spare", text, _why(spare.evidence), groups, answers, weight)

    def _up(self, groups: list[tuple[str, ...]], _: object) -> Question:
        answers = [("Yes, as shown", Upright(up=self.product.up))]
        why = _why(self.product.up_evidence) or "Its shape does not tell."
        return Question(
            "up", "Does it stand this way up?", why, (), answers, len(self.now.instructions)
        )


def _why(evidence: Evidence | None) -> str:
    return (
        f"{evidence.reason[:1].upper()}{evidence.reason[1:]}."
        if evidence and evidence.reason
        else ""
    )
