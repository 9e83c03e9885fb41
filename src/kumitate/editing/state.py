"""A plan as the data of the editor's page (web/src/editor/state.ts). Parts go by their places."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from typing import get_args

from kumitate.editing.edits.base import Edit, RefusalError
from kumitate.editing.edits.parts import designation
from kumitate.editing.edits.steps import written
from kumitate.editing.outcome import Outcome
from kumitate.editing.questions import questions_of
from kumitate.guide.pages.guide_data import Json
from kumitate.guide.text.language import language_of
from kumitate.guide.text.names import Names, some
from kumitate.guide.text.orientation import resting
from kumitate.model.assembly import Part
from kumitate.model.authoring import Precedence
from kumitate.model.hardware import ConnectionKind, Role, ToolKind, Undrawn
from kumitate.recognition.listing.names import standard_name

_SHOWN_ELSEWHERE = ("part-gone", "source-changed", "order-unmet")


def vocabulary() -> Json:
    say = language_of("en")
    return {
        "roles": [(own, say(f"role.{own}")) for own in get_args(Role)],
        "tools": [(own, say(f"tool.{own}")) for own in get_args(ToolKind)],
        "connections": get_args(ConnectionKind),
    }


def offered(offers: Iterable[tuple[str, Edit]]) -> list[Json]:
    return [
        {
            "words": words,
            "edit": {**edit.model_dump(exclude_unset=True), "kind": vars(edit)["kind"]},
        }
        for words, edit in offers
    ]


def refusal_data(now: Outcome, refusal: RefusalError) -> Json:
    unmet = refusal.unmet
    groups = {"parts": unmet.parts, "blockers": unmet.blockers, "present": unmet.present}
    places = {name: [now.scene.index[part] for part in own] for name, own in groups.items()}
    return {"words": str(refusal), **places, "way": unmet.way, "offers": offered(refusal.offers)}


class State:
    def __init__(self, now: Outcome) -> None:
        self.now, self.product, self.say = now, now.product, language_of("en")
        self.names, self.index = Names(now.product), now.scene.index
        self._bought = {p: own.bought for own in self.product.lines for t in own.things for p in t}

    def data(self) -> Json:
        now, product, lying = self.now, self.product, resting(self.now.built)
        changes = now.sequel.changes
        return {
            "title": now.manual.title,
            "orientation": [lying.up, lying.front],
            "parts": [self._part(part) for part in now.assembly.parts],
            "units": [{"parts": self.places(own.parts), "kind": own.kind} for own in product.units],
            "connections": [
                {
                    "parts": self.places(own.ends),
                    "kind": own.kind,
                    "declared": bool(own.evidence and own.evidence.source == "declared"),
                }
                for own in product.connections
            ],
            "inferred": list(self._inferred()),
            "questions": [
                {
                    **vars(own),
                    "groups": [*map(self.places, own.groups)],
                    "answers": offered(own.answers),
                }
                for own in questions_of(now)
            ],
            "steps": list(self._steps()),
            "minutes": self.say.minutes(sum(own.seconds for own in now.manual.assembly)),
            "decisions": list(self._decisions()),
            "lost": [key for key, parts in now.sequel.followed.items() if not parts],
            "changes": changes.summary if changes else "",
            "touched": self.places(sorted(now.sequel.touched)),
            "notices": [
                own.message for own in now.plan.notices if own.kind not in _SHOWN_ELSEWHERE
            ],
        }

    def places(self, parts: Iterable[str]) -> list[int]:
        return [self.index[part] for part in parts]

    def _part(self, part: Part) -> Json:
        product, own = self.product, self.product.hardware.get(part.id)
        renamed = self.now.assembly.authoring.renamed
        return {
            "name": part.name,
            "drawnAs": renamed.get(part.id, part.name),
            "label": self.names.label(product.thing(part.id), self.say),
            "branch": part.path[:-1],
            "dimensions": self.names.dimensions(part.id, self.say),
            "repeat": self.index[product.repeats[part.id]],
            "role": product.role(part.id),
            "size": own.size if own else "",
            "length": own and own.length,
            "tool": own and own.tool and asdict(own.tool),
            "flexible": bool(own and own.flexible),
            "limp": bool(part.declared.limp),
            "passes": self.places(part.declared.passes or ()),
            "spare": part.id in product.set_aside,
            "bought": self._bought.get(part.id, False),
            "part_number": part.declared.part_number or "",
            "note": part.declared.note,
            "why": own.evidence.reason if own and own.evidence else "",
            "edited": part.id in renamed or part.declared != type(part.declared)(),
        }

    def _inferred(self) -> Iterator[Json]:
        """The hardware for the holes through the same two parts together; and what was rejected."""
        alike: dict[tuple[str, str], list[Undrawn]] = defaultdict(list)
        for own in self.product.undrawn:
            alike[own.joins[0], own.joins[-1]].append(own)
        for pair, screws in alike.items():
            names = [standard_name(item) for own in screws for item in own.hardware]
            words = [some(name, self.say, names.count(name)) for name in dict.fromkeys(names)]
            evidence = screws[0].hardware[0].evidence
            declared = self.now.assembly.by_id[pair[0]].declared.undrawn or ()
            sure = pair[1] in dict(declared) or bool(evidence and evidence.source == "declared")
            sizes = {designation(own) for own in screws}
            yield {
                "parts": self.places(pair),
                "words": self.say.listed(words),
                "screw": sizes.pop() if len(sizes) == 1 else screws[0].hardware[0].size,
                "verdict": "accepted" if sure else "open",
            }
        for part in self.now.assembly.parts:
            for other, said in part.declared.undrawn or ():
                if said == "none" and other in self.index:
                    parts = self.places((part.id, other))
                    yield {
                        "parts": parts,
                        "words": "no hardware",
                        "screw": "",
                        "verdict": "rejected",
                    }

    def _steps(self) -> Iterator[Json]:
        headings = (heading for heading, _ in self.now.manual.instructions(assembling=True))
        for (name, said), heading in zip(self.now.instructions.items(), headings, strict=True):
            yield {
                "id": name,
                "heading": heading,
                "preparation": said.preparation,
                "sentence": said.sentence,
                "notes": said.notes,
                "cautions": said.cautions,
                "tools": [tool.name for tool in said.tools],
                "subjects": self.places(said.subjects),
                "own": not said.steps,
                "divisible": len(said.view.steps) > 1,
                "unread": name in self.now.unread,
                "photos": [photo.file for photo in said.photos],
                "written": written(said),
            }

    def _decisions(self) -> Iterator[Json]:
        """The rules for the order, and the words that have no step to go with."""
        now, unmet = self.now, [own.rule for own in self.now.course.unmet]
        for rule in (own for own in now.assembly.authoring.rules if own.row is not None):
            if isinstance(rule, Precedence):
                side = "after" if rule.after else "before"
                section, words = (
                    "order",
                    f"Join {self._listed(rule.join)} {side} {self._listed(rule.other)}",
                )
            else:
                section, words = "subassemblies", f"Build {self._listed(rule.parts)} together first"
            parts = self.places(rule.parts)
            yield {
                "section": section,
                "row": rule.row,
                "words": words,
                "parts": parts,
                "kept": rule not in unmet,
            }
        used = {own.row for said in now.instructions.values() for own in said.remarks}
        for own in now.assembly.authoring.remarks:
            if own.row is not None and own.row not in used:
                said = own.text or own.note or own.warning or "A remark"
                words = f"{said} (no step now joins {self._listed(own.parts)})"
                parts = self.places(own.parts)
                yield {
                    "section": "steps",
                    "row": own.row,
                    "words": words,
                    "parts": parts,
                    "kept": False,
                }

    def _listed(self, parts: Sequence[str]) -> str:
        return self.names.listed(
            (own for part in parts for own in self.product.thing(part)), self.say, 4
        )
