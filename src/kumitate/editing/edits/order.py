"""Changes to the order of work. The planner tries each before it is written down."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from typing import ClassVar, Literal

from kumitate.editing.anchors import pairs_of
from kumitate.editing.edits.base import Edit, Parts, RefusalError
from kumitate.editing.edits.parts import Vouch
from kumitate.editing.edits.steps import move_own_steps
from kumitate.editing.ledger import Ledger
from kumitate.editing.outcome import Outcome
from kumitate.guide.text.language import language_of
from kumitate.guide.text.names import Names
from kumitate.model.authoring import Authoring, Earlier, Precedence, Rule, Subgroup
from kumitate.model.errors import InputError
from kumitate.planning.arranging.arranger import Unmet
from kumitate.planning.arranging.course import Course
from kumitate.planning.arranging.timing import broken
from kumitate.planning.limits import Limits
from kumitate.planning.sequencing.sequence import SEARCHED

WIDENINGS = 4  # of a subassembly, by what is in its way

Offers = list[tuple[str, Edit]]


class Move(Edit):
    """Puts instructions `before` another, or last. If `thorough`, every kind of motion is tried."""

    placed: ClassVar[bool] = True
    kind: Literal["move"] = "move"
    steps: Parts
    before: str | None
    thorough: bool = False

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        for name in filter(None, (*self.steps, self.before)):
            now.instruction(name)
        names, chosen = list(now.instructions), set(self.steps)
        goal = names.index(self.before) if self.before else len(names)
        moving = [
            n for n, name in enumerate(names) if name in chosen and now.instructions[name].steps
        ]
        words = "Move " + _numbered(sorted(map(names.index, chosen)))
        if not moving:
            move_own_steps(ledger, now, [name for name in names if name in chosen], goal)
        elif rules := self._rules(now, moving, goal):
            course = _tried(now, rules, self.thorough)
            if course.unmet:
                raise _refusal(now, course.unmet[0], lambda: self._offers(now, moving, goal))
            words += _keep(ledger, now, rules, course)
        return words

    def _rules(self, now: Outcome, moving: Sequence[int], goal: int) -> list[Rule]:
        """Each goes before the first step that it passes; going down, after the last."""
        said = list(now.instructions.values())
        others = [n for n, own in enumerate(said) if own.steps and n not in moving]
        rules: list[Rule] = []
        for place in reversed(moving):
            if passed := [n for n in others if place < n < goal]:
                other = pairs_of(now, said[passed[-1]])[-1]
                rules += [Precedence(own, other, True) for own in pairs_of(now, said[place])[::-1]]
        for place in moving:
            if passed := [n for n in others if goal <= n < place]:
                other = pairs_of(now, said[passed[0]])[0]
                rules += [Precedence(own, other) for own in pairs_of(now, said[place])]
        return rules

    def _offers(self, now: Outcome, moving: Sequence[int], goal: int) -> Offers:
        """The nearest place that works, by bisection: a step only meets more on its way."""
        names, offers = [*now.instructions, None], Offers()
        works, fails = moving[0] if goal <= moving[0] else moving[-1] + 1, goal
        while abs(works - fails) > 1:
            rules = self._rules(now, moving, middle := (works + fails) // 2)
            works, fails = (
                (works, middle) if rules and _tried(now, rules).unmet else (middle, fails)
            )
        if self._rules(now, moving, works):
            side = f"before step {works + 1}" if works <= moving[0] else f"after step {works}"
            offers.append((f"Move it {side} instead", Move(steps=self.steps, before=names[works])))
        return offers + _harder(self, self.thorough)


class Subassembly(Edit):
    kind: Literal["subassembly"] = "subassembly"
    parts: Parts
    thorough: bool = False

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        rule = self._rule(now, now.known(self.parts))
        if len(set(rule.parts) - now.course.skipped) < 2:
            raise InputError("Choose two parts or more, besides screws, to build together.")
        course = _tried(now, [rule], self.thorough)
        if course.unmet:
            unmet = course.unmet[0]
            raise _refusal(now, unmet, lambda: self._offers(now, rule, unmet))
        return f"Build {now.called(self.parts)} together first" + _keep(ledger, now, [rule], course)

    def _rule(self, now: Outcome, parts: Sequence[str]) -> Subgroup:
        leads = {now.product.thing(part)[0] for part in parts} - now.product.set_aside
        return Subgroup(tuple(now.known(leads)))

    def _offers(self, now: Outcome, rule: Subgroup, unmet: Unmet) -> Offers:
        """With what it would shut out, or be kept out by."""
        wider = rule
        for _ in range(WIDENINGS):
            outside = set(unmet.parts) - set(wider.parts) - now.course.skipped
            grown = self._rule(now, [*wider.parts, *(outside or unmet.blockers)])
            if grown == wider:
                break
            if not (failed := _tried(now, [wider := grown]).unmet):
                more = _listed(now, [part for part in wider.parts if part not in rule.parts])
                offer = f"Include {more}", Subassembly(parts=list(wider.parts))
                return [offer, *_harder(self, self.thorough)]
            unmet = failed[0]
        return _harder(self, self.thorough)


class Afresh(Edit):
    """Searches for the cheapest order again, and then applies the author's rules to that."""

    kind: Literal["afresh"] = "afresh"

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        ledger.earlier = Earlier()
        return "Plan the order afresh"


def _harder(edit: Edit, thorough: bool) -> Offers:
    return [] if thorough else [("Search harder", edit.model_copy(update={"thorough": True}))]


def _tried(now: Outcome, rules: Sequence[Rule], thorough: bool = False) -> Course:
    """Without the older rules: the order at hand keeps them, unless these say otherwise."""
    wishes = Authoring(
        order=tuple(own for own in rules if isinstance(own, Precedence)),
        subassemblies=tuple(own for own in rules if isinstance(own, Subgroup)),
        earlier=now.course.earlier,
    )
    plan = now.planning.plan((), (), Limits(), wishes=wishes, thorough=thorough)
    course, was = now.planning.courses[plan], {own.parts for own in now.plan.locked}
    # A step that the verifier has refuted leaves its parts together.
    if not course.unmet and (lost := [own for own in plan.locked if own.parts not in was]):
        return replace(course, unmet=[Unmet(rules[0], lost[0].parts)])
    return course


def _keep(ledger: Ledger, now: Outcome, rules: Sequence[Rule], course: Course) -> str:
    """Writes the rules in place of any older ones that they overrule, and says so."""
    older, unmet = now.assembly.authoring.rules, [own.rule for own in now.course.unmet]
    failed = [own for own in broken(course.record.steps, course.skipped, older) if own not in unmet]
    if any(own.row is None for own in failed):
        raise InputError(f"A rule in the source of {ledger.path.name} forbids that order.")
    dropped = [own for own in older if own in failed or own in rules]
    ledger.remove("order", (own.row for own in dropped if isinstance(own, Precedence)))
    ledger.remove("subassemblies", (own.row for own in dropped if isinstance(own, Subgroup)))
    for rule in rules:
        if isinstance(rule, Subgroup):
            ledger.append("subassemblies", ledger.keys(rule.parts))
        else:
            side = "after" if rule.after else "before"
            ledger.append("order", {"join": ledger.keys(rule.join), side: ledger.keys(rule.other)})
    ledger.earlier = course.earlier
    count = len(failed)
    return f", in place of {count} earlier decision{'s' * (count > 1)}" if failed else ""


def _refusal(now: Outcome, unmet: Unmet, offering: Callable[[], Offers]) -> RefusalError:
    """Offers take many plans to find, so they are sought only where they can help."""
    if unmet.blockers:
        moved, blockers = _listed(now, unmet.parts), _listed(now, unmet.blockers)
        message = f"No way was found for that order: {moved} could not get past {blockers}."
    elif unmet.parts:
        message = (
            f"No way was found for that order: {_listed(now, unmet.parts)} could not go in then."
        )
    elif len(now.built.assembly.parts) > SEARCHED:
        message = f"The order can be changed only within a subassembly of up to {SEARCHED} parts."
        return RefusalError(message, unmet, ())
    else:
        message = "No way was found for that order."
    offers = offering()
    if pairs := _meeting(now, unmet):
        offers.append(("It does fit: take my word", Vouch(pairs=pairs)))
    return RefusalError(message, unmet, offers)


def _meeting(now: Outcome, unmet: Unmet) -> list[tuple[str, str]]:
    scene, thing, problem = now.scene, now.product.thing, now.planning.problem

    def meet(one: int, other: int) -> bool:
        blocked = unmet.way is not None and scene.blocks(one, other, unmet.way)
        return blocked or len(unmet.parts) == 1 or other in problem.threads[one]

    pairs = product(problem.numbers(unmet.parts), problem.numbers(unmet.blockers))
    things = ((thing(scene.ids[a])[0], thing(scene.ids[b])[0]) for a, b in pairs if meet(a, b))
    return list(dict.fromkeys(things))


def _listed(now: Outcome, parts: Sequence[str]) -> str:
    whole = dict.fromkeys(own for part in parts for own in now.product.thing(part))
    main = [part for part in whole if part not in now.course.skipped]
    return Names(now.product).listed(main or whole, language_of("en"), 3)


def _numbered(places: Sequence[int]) -> str:
    return f"step {places[0] + 1}" if len(places) == 1 else f"{len(places)} steps"
