"""A plan, its routes and its net as the data of the guide page (web/src/guide/book.ts).

Parts go by their places in the assembly. Texts and cards are kept once each, in tables, since
routes share most of theirs.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, astuple, replace
from itertools import zip_longest
from typing import Any, TypeAlias

from kumitate.guide.tasks import Task, Tasks
from kumitate.guide.text.instructions import Wording, design_faults
from kumitate.guide.text.language import LANGUAGES
from kumitate.model.plan import Locked, Overlap, Plan, Step
from kumitate.model.product import Tool
from kumitate.model.reports import Operation

Json: TypeAlias = dict[str, Any]
Speech: TypeAlias = Callable[[Wording], str]


class Book:
    def __init__(self, tasks: Tasks) -> None:
        self.tasks = tasks
        self.index = {part.id: place for place, part in enumerate(tasks.plan.assembly.parts)}
        self._wordings = {
            sense: [Wording(tasks, language, sense == "on") for language in LANGUAGES]
            for sense in ("off", "on")
        }
        self._texts: dict[tuple[str, ...], int] = {("",) * len(LANGUAGES): 0}
        self._places: dict[Task, int] = {}
        self._cards: list[Json] = []

    def tables(self) -> Json:
        return {"texts": list(self._texts), "cards": self._cards}

    def whole(self, routes: Iterable[Plan], net: Sequence[Operation]) -> Json:
        plan, names = self.tasks.plan, self.tasks.names
        tasks = self.tasks.of(plan.steps)
        labels = {}
        for kind in names.kinds(names.of):
            labels.update(dict.fromkeys(kind, self._label(kind[0])))
        return {
            "labels": [labels[part] for part in self.index],
            "sizes": [names.dimensions(part) for part in self.index],
            "plan": self._route(plan, tasks),
            "routes": {
                self.index[route.targets[0]]: self._route(route, self.tasks.of(route.steps))
                for route in routes
            },
            "net": _merged_net(net, tasks),
            "warnings": self._warnings(),
            "bearings": astuple(self.tasks.resting),
            "notices": [notice.message for notice in plan.notices],
            **self.tables(),
        }

    def job(self, tasks: Sequence[Task], targets: Sequence[str]) -> Json:
        """Each stop is a card, with the heading and preparation that it has in this order."""
        stops = [
            {
                "card": self._card(task),
                "off": self._opening(task, tasks[place - 1] if place else None, "off"),
                "on": self._opening(task, following, "on"),
            }
            for place, (task, following) in enumerate(zip_longest(tasks, tasks[1:]))
        ]
        return {"stops": stops, "targets": self.parts(targets)}

    def parts(self, ids: Iterable[str]) -> list[int]:
        return [self.index[part] for part in ids]

    def _route(self, plan: Plan, tasks: Sequence[Task]) -> Json:
        return {**self.job(tasks, plan.targets), "cheapest": bool(plan.cheapest)}

    def _label(self, part: str) -> int:
        return self._text(lambda wording: wording.names.label(part, wording.say))

    def _text(self, speech: Speech, sense: str = "off") -> int:
        return self._place(tuple(map(speech, self._wordings[sense])))

    def _place(self, text: tuple[str, ...]) -> int:
        return self._texts.setdefault(text, len(self._texts))

    def _opening(self, task: Task, previous: Task | None, sense: str) -> list[int]:
        return [
            self._text(lambda wording: wording.heading(task, previous), sense),
            self._text(lambda wording: wording.preparation(task, previous), sense),
        ]

    def _card(self, task: Task) -> int:
        key = replace(task, bench=(), last=())
        if key not in self._places:
            self._places[key] = len(self._cards)
            tool = task.steps[0].tool
            card = {
                "steps": [self._step(step) for step in task.steps],
                "lead": self.index[self.tasks.names.largest(task.steps[0].remove)],
                "up": task.bearings.up,
                "front": task.bearings.front,
                "tool": tool and self._tool(tool),
                "off": self._words(task, "off"),
                "on": self._words(task, "on"),
            }
            self._cards.append(card)
        return self._places[key]

    def _step(self, step: Step) -> Json:
        moves = [
            {
                "parts": None if move.parts == step.remove else self.parts(move.parts),
                "translate": move.translate,
                "rotate": move.rotate and asdict(move.rotate),
            }
            for move in step.moves
        ]
        return {
            "remove": self.parts(step.remove),
            "anchor": self.index[step.rest[0]],
            "moves": moves,
        }

    def _tool(self, tool: Tool) -> Json:
        return {
            "kind": tool.kind,
            "name": self._text(lambda wording: wording.say.tool(tool)),
            "use": self._text(lambda wording: wording.say(f"tool-use.{tool.kind}")),
        }

    def _words(self, task: Task, sense: str) -> Json:
        wordings = self._wordings[sense]
        details = zip_longest(*(wording.details(task) for wording in wordings), fillvalue="")
        cautions = zip_longest(*(wording.cautions(task) for wording in wordings), fillvalue="")
        return {
            "sentence": self._text(lambda wording: wording.sentence(task), sense),
            "details": list(map(self._place, details)),
            "cautions": list(map(self._place, cautions)),
        }

    def _warnings(self) -> list[Json]:
        """Faults that read alike are one warning, shown at several places."""
        alike: dict[int, list[Locked | Overlap]] = defaultdict(list)
        for fault in design_faults(self.tasks.plan):
            alike[self._place(tuple(w.warning(fault) for w in self._wordings["off"]))].append(fault)
        return [
            {
                "text": text,
                "locked": isinstance(faults[0], Locked),
                "groups": [self.parts(fault.parts) for fault in faults],
                "points": [fault.point for fault in faults if isinstance(fault, Overlap)],
            }
            for text, faults in alike.items()
        ]


def _merged_net(net: Sequence[Operation], tasks: Sequence[Task]) -> list[Json]:
    """A node for each task, and then one for each whose parts could leave the other way."""
    stops = [place for place, task in enumerate(tasks) for _ in task.steps]
    by_parts = {node.parts: stops[node.step] for node in net if node.step is not None}
    keys = [(by_parts[node.parts], node.step is None) for node in net]
    places = {key: place for place, key in enumerate(dict.fromkeys(keys))}
    needs: dict[tuple[int, bool], set[tuple[int, ...]]] = {key: set() for key in places}
    for key, node in zip(keys, net, strict=True):
        for choice in node.after:
            if keys[choice[0]][0] != key[0]:
                needs[key].add(tuple(places[keys[option]] for option in choice))
    return [
        {"stop": stop, "other": other, "after": sorted(after)}
        for (stop, other), after in needs.items()
    ]
