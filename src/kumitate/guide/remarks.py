"""The author's own words, pictures and steps, set into a manual."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from kumitate.guide.supplies import summed
from kumitate.guide.text.language import Language, language_of
from kumitate.model.authoring import Remark
from kumitate.model.manual import Chapter, Instruction, Manual, View
from kumitate.model.plan import Partings, Plan
from kumitate.planning.building.operations import Stack, operations_of


class Remarks:
    """For a plan or a route. Its instructions must also end after `pauses` steps.

    A route to a part has other operations than the plan, so it keeps its own sentences.
    """

    def __init__(self, route: Plan, stacks: Sequence[Stack], pauses: Collection[int]) -> None:
        self.route, self.pauses = route, set(pauses)
        self._at: dict[str, list[Remark]] = defaultdict(list)
        self._torques: dict[str, float] = {}
        remarks = route.assembly.authoring.remarks if route.steps else ()
        if not remarks:
            return
        self._places = {step.id: place for place, step in enumerate(route.steps)}
        operations = {own[-1].id: own for own in operations_of(stacks, route.steps)}
        partings = Partings(route.steps)
        for remark in remarks:
            place = partings.place(remark.parts) if remark.parts else None
            if place is None and (remark.place == "at" or route.targets):
                continue
            step = route.steps[place or 0]
            self._at[step.id].append(
                remark if place is not None else replace(remark, place="after")
            )
            if remark.place != "at":
                continue
            if remark.torque:  # it belongs to the screws, if they are an instruction of their own
                turned = operations.get(step.id, ())[:-1] or (step,)
                self._torques |= {own.id: remark.torque for own in turned}
            self.pauses.update([(place or 0) + 1] * (remark.merge is False))
            self.pauses.update([place or 0] * remark.fasten_apart)

    def applied(self, manual: Manual) -> Manual:
        if not self._at:
            return manual
        say = language_of(manual.language)
        building = tuple(self._chapter(own, say, True) for own in manual.assembly)
        used = (own for each in building for said in each.instructions for own in said.consumables)
        return replace(
            manual,
            assembly=building,
            disassembly=tuple(self._chapter(own, say, False) for own in manual.disassembly),
            consumables=tuple(dict.fromkeys(used)),
        )

    def _chapter(self, chapter: Chapter, say: Language, assembling: bool) -> Chapter:
        order, merged = 1 if assembling else -1, list[Instruction]()
        for said in chapter.instructions[::order]:
            if merged and self._merges(merged[-1], said):
                merged[-1] = _merged(merged[-1], said, assembling)
            else:
                merged.append(said)
        instructions = (own for said in merged for own in self._told(said, say, assembling))
        return replace(chapter, instructions=tuple(instructions)[::order])

    def _remarks(self, said: Instruction, place: str) -> list[Remark]:
        found = (own for step in said.steps for own in self._at.get(step, ()))
        ordered = sorted(found, key=lambda own: -1 if own.row is None else own.row)
        return [own for own in ordered if own.place == place]

    def _merges(self, earlier: Instruction, later: Instruction) -> bool:
        """Only work on one subassembly can be shown in one picture."""
        if self.route.targets or not any(own.merge for own in self._remarks(later, "at")):
            return False
        end = max(self._places[step] for step in later.steps)
        rest = self.route.steps[self._places[later.view.steps[-1].id]].rest
        return end + 1 not in self.pauses and earlier.view.steps[0].remove[0] in rest

    def _told(self, said: Instruction, say: Language, assembling: bool) -> Iterator[Instruction]:
        remarks = self._remarks(said, "at")
        torques = (self._torques[step] for step in said.steps if step in self._torques)
        worded = _annotated(said, remarks, torques, say, assembling)
        if not assembling:
            yield worded
            return
        if not self.route.targets and (texts := [own.text for own in remarks if own.text]):
            worded = replace(worded, sentence=" ".join(texts))
        ends = said.view.steps[0], said.view.steps[-1]
        last, first = (self.route.steps[self._places[own.id]] for own in ends)
        yield from (_own(own, said, first.rest, say) for own in self._remarks(said, "before"))
        yield worded
        whole = (*last.rest, *last.remove)
        yield from (_own(own, said, whole, say) for own in self._remarks(said, "after"))


def _annotated(
    said: Instruction,
    remarks: Sequence[Remark],
    torques: Iterable[float],
    say: Language,
    assembling: bool,
) -> Instruction:
    uses = tuple(dict.fromkeys(own for remark in remarks for own in remark.uses)) * assembling
    notes = [say("hint.torque", torque=say.figure(own)) for own in dict.fromkeys(torques)]
    notes += [say("hint.uses", listed=say.listed(uses, len(uses)))] if uses else []
    notes += [line for own in remarks for line in own.note.splitlines() if line.strip()]
    eye = next((own.view for own in reversed(remarks) if own.view), None)
    return replace(
        said,
        notes=(*notes * assembling, *said.notes),
        cautions=(*dict.fromkeys(own.warning for own in remarks if own.warning), *said.cautions),
        view=replace(said.view, eye=eye),
        photos=tuple(dict.fromkeys(own.photo for own in remarks if own.photo)),
        consumables=uses,
        remarks=tuple(remarks),
    )


def _own(remark: Remark, beside: Instruction, work: tuple[str, ...], say: Language) -> Instruction:
    """A step in which nothing moves, on the work as it lies for the one beside it."""
    view = View((), work[0], beside.view.up, beside.view.front)
    said = Instruction((), work, None, remark.text, (), (), view)
    return _annotated(said, [remark], filter(None, [remark.torque]), say, True)


def _merged(earlier: Instruction, later: Instruction, assembling: bool) -> Instruction:
    """`earlier` and `later` are so in building."""
    first, then = (earlier, later) if assembling else (later, earlier)
    tools = tuple(dict.fromkeys(first.tools + then.tools))
    view = replace(
        earlier.view,
        steps=later.view.steps + earlier.view.steps,
        again=later.view.again + earlier.view.again,
        placed=later.view.placed + earlier.view.placed,
    )
    return replace(
        first,
        steps=first.steps + then.steps,
        parts=later.parts + earlier.parts,
        tool=tools[0] if tools else None,
        sentence=f"{first.sentence} {then.text}",
        notes=tuple(dict.fromkeys(first.notes + then.notes)),
        cautions=tuple(dict.fromkeys(first.cautions + then.cautions)),
        view=view,
        items=summed(first.items + then.items, 1),
        tools=tools,
        undrawn=first.undrawn + then.undrawn,
        seconds=first.seconds + then.seconds,
        details=tuple(dict.fromkeys(first.details + then.details)),
        subjects=tuple(dict.fromkeys(first.subjects + then.subjects)),
    )
