"""Manuals and a net as the data of the guide page (web/src/guide/manual.ts).

Parts go by their places in the assembly. Texts and cards are kept once each, in tables, since
routes share most of theirs. A list of manuals is one plan in each of the page's languages.
"""

import base64
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, astuple
from itertools import zip_longest
from typing import Any, TypeAlias

from kumitate.guide.compose import Composer
from kumitate.guide.pictures.sight import STANDPOINTS
from kumitate.guide.pictures.views import Shot, Viewfinder
from kumitate.guide.text.alignment import lining_up
from kumitate.guide.text.language import LANGUAGES, language_of
from kumitate.mating.operations import Operations
from kumitate.model.authoring import Photo
from kumitate.model.manual import DesignWarning, Instruction, Manual, ToolLabel, View
from kumitate.model.plan import Plan, Step
from kumitate.model.reports import Operation
from kumitate.planning.planner import MOST_ROUTED

Json: TypeAlias = dict[str, Any]


class PageData:
    def __init__(self, finder: Viewfinder) -> None:
        self.finder, self.index = finder, finder.stock.number
        self._views: dict[Shot | None, int] = {}
        self._texts: dict[tuple[str, ...], int] = {("",) * len(LANGUAGES): 0}
        self._places: dict[object, int] = {}
        self._cards: list[Json] = []
        self._fittings: dict[View, list[int]] = {}
        self._photos: dict[Photo, int] = {}
        self._jobs: dict[tuple[Step, ...], Json] = {}

    def tables(self) -> Json:
        return {
            "texts": list(self._texts),
            "cards": self._cards,
            "views": [*map(self._view, self._views)],
            "photos": [base64.b64encode(photo.jpeg).decode() for photo in self._photos],
        }

    def whole(
        self,
        composer: Composer,
        routes: Iterable[Plan],
        net: Sequence[Operation],
        operations: Operations | None = None,
    ) -> Json:
        """With `operations`, the page says how to line each part up, as the server would."""
        plan = composer.tasks.plan
        manuals = composer.compose(plan)
        steps = {step.id: step for step in plan.steps}
        for _, said in manuals[0].instructions() if operations else ():
            step = steps[said.view.placed[0]]
            assert operations is not None
            lines = lining_up(operations, step.remove, step.rest, composer.wordings)
            self._fittings[said.view] = [*dict.fromkeys(map(self._text, lines))]
        languages = [language_of(code) for code in LANGUAGES]
        return {
            "languages": [[say.code, say("name")] for say in languages],
            "words": {
                key.removeprefix("page."): [say.phrases[key] for say in languages]
                for key in languages[0].phrases
                if key.startswith("page.")
            },
            "labels": [self._text(m.labels[part].name for m in manuals) for part in self.index],
            "sizes": [manuals[0].labels[part].size for part in self.index],
            "plan": self.job(manuals, plan.targets, plan.cheapest),
            "routes": {self.index[r.targets[0]]: self._route(composer, r) for r in routes},
            "net": _merged_net(net, manuals[0]),
            "netChecked": len(plan.assembly.parts) > MOST_ROUTED,
            "warnings": self._warnings(manuals),
            "orientation": astuple(composer.tasks.resting),
            "notices": [notice.message for notice in plan.notices],
            **self.tables(),
        }

    def _route(self, composer: Composer, route: Plan) -> Json:
        """The parts of a unit or a locked group share their stops."""
        if route.steps not in self._jobs:
            self._jobs[route.steps] = self.job(composer.compose(route), (), None)
        own = {"targets": self.parts(route.targets), "cheapest": bool(route.cheapest)}
        return self._jobs[route.steps] | own

    def job(self, manuals: Sequence[Manual], targets: Sequence[str], cheapest: bool | None) -> Json:
        """Each stop is a card, with the heading and preparation that it has in this order.

        They come as in taking apart, with the author's own steps where building has them.
        """
        taking = zip(*(manual.instructions() for manual in manuals), strict=True)
        fitting = [*zip(*(own.instructions(assembling=True) for own in manuals), strict=True)][::-1]
        shots, stops = self.finder.shots([on[0][1] for on in fitting]), []
        for on, shot in zip(fitting, shots, strict=True):
            off = next(taking) if on[0][1].steps else on
            stop = {
                "card": self._card([said for _, said in off], [said for _, said in on]),
                "off": self._opening(off),
                "on": self._opening(on),
                "view": self._views.setdefault(shot, len(self._views)),
            }
            stops.append(stop)
        return {"stops": stops, "targets": self.parts(targets), "cheapest": bool(cheapest)}

    def parts(self, ids: Iterable[str]) -> list[int]:
        return [self.index[part] for part in ids]

    def _text(self, languages: Iterable[str]) -> int:
        return self._texts.setdefault(tuple(languages), len(self._texts))

    def _opening(self, said: Sequence[tuple[str, Instruction]]) -> list[int]:
        headings, instructions = zip(*said, strict=True)
        return [self._text(headings), self._text([each.preparation for each in instructions])]

    def _card(self, off: Sequence[Instruction], on: Sequence[Instruction]) -> int:
        view = off[0].view
        key = view, off[0].sentence, on[0].sentence, on[0].remarks, on[0].notes
        place = self._places.setdefault(key, len(self._cards))
        if place == len(self._cards):
            card = {
                "steps": [self._step(step, step.id in view.placed) for step in view.steps],
                "again": [self._step(step, step.id in view.placed) for step in view.again],
                "lead": self.index[view.focus],
                "up": view.up,
                "front": view.front,
                "tools": [self._tool(own) for own in zip(*(o.tools for o in off), strict=True)],
                "fitting": self._fittings.get(view),
                "photos": [self._photos.setdefault(own, len(self._photos)) for own in on[0].photos],
                "uses": on[0].consumables,
                "off": self._words(off),
                "on": self._words(on),
            }
            self._cards.append(card)
        return place

    def _view(self, shot: Shot | None) -> Json:
        def parts(bodies: Iterable[int]) -> list[int]:
            sources = (self.finder.stock.sources[body] for body in bodies)
            return self.parts(source for source in sources if isinstance(source, str))

        return {
            **(shot.standpoint if shot else STANDPOINTS[0])._asdict(),
            "hiders": parts(shot.ghosts() if shot else ()),
            "covers": parts(shot.ghosts(at_home=True) if shot else ()),
        }

    def _tool(self, labels: Sequence[ToolLabel]) -> Json:
        name, use = self._text(own.name for own in labels), self._text(own.use for own in labels)
        return {"kind": labels[0].kind, "name": name, "use": use}

    def _step(self, step: Step, placed: bool) -> Json:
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
            "placed": placed,
        }

    def _words(self, said: Sequence[Instruction]) -> Json:
        def texts(kind: str) -> list[int]:
            lines = zip_longest(*(getattr(each, kind) for each in said), fillvalue="")
            return list(map(self._text, lines))

        lists = {kind: texts(kind) for kind in ("notes", "details", "cautions")}
        return {"sentence": self._text(each.sentence for each in said), **lists}

    def _warnings(self, manuals: Sequence[Manual]) -> list[Json]:
        """Those that read alike are one warning, shown at several places."""
        alike: dict[int, list[DesignWarning]] = defaultdict(list)
        for said in zip(*(manual.warnings for manual in manuals), strict=True):
            alike[self._text(warning.text for warning in said)].append(said[0])
        return [
            {
                "text": text,
                "locked": warnings[0].point is None,
                "groups": [self.parts(warning.parts) for warning in warnings],
                "points": [warning.point for warning in warnings if warning.point],
            }
            for text, warnings in alike.items()
        ]


def _merged_net(net: Sequence[Operation], manual: Manual) -> list[Json]:
    """A node for each instruction, and then one for each whose parts could leave the other way."""
    taking = [said for _, said in manual.instructions(assembling=True)][::-1]
    stops = [place for place, said in enumerate(taking) for _ in said.steps]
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
