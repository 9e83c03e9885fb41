"""Bought items that are drawn as several parts. No one sign settles it, so all are weighed."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kumitate.model.hardware import Role
from kumitate.model.product import Doubt
from kumitate.recognition.evidence import Sign, reasons_in
from kumitate.recognition.findings import Candidate, Findings
from kumitate.recognition.listing.bom import Listing
from kumitate.recognition.listing.cleaning import speaks, stem, tidied
from kumitate.recognition.repeats import sides_of
from kumitate.recognition.units import words
from kumitate.recognition.units.grouping import Grouping, fullness
from kumitate.recognition.vocabulary import role_hint

SURE = 4  # points. One fewer is a doubt, and the group is then built like any other
SOLID = 0.4  # of its box: a cased item fills more, and a frame or a bracket less
SQUAT = 0.2  # of its width: a thinner thing is a plate
TINY, HANDY = 25.0, 160.0  # mm across: too small to build by hand; larger than most bought items
MUCH = 0.2  # of a whole's volume
LEVER = 1.5  # times as long as it is wide
ENCLOSED = 0.75  # the share of the members that lie within a case's outline
OVERHANG = 0.2  # of a case's size, by which a lever, a pin or a lid may stand out
NEARLY_ALL = 0.85  # of the product's size: such a group is the product itself
BOARD, POPULATED = 2.6, 4  # mm thick at most; and components at least
OPENING = 3  # words of a name, at most, that may say which item a part is of
SET_SCREW = 2.5  # diameters long at most
_ROLES: dict[str, Role] = {"motor": "motor", "servo": "motor", "bearing": "bearing"}
_FASTENERS = ("screw", "bolt", "stud", "nut", "washer")


def find_bought(
    found: Findings, grouping: Grouping, repeats: Mapping[str, str], listing: Listing
) -> None:
    """From the innermost group outwards, so that a bracket with its servo is known to hold one."""
    groups = _groups(found)
    shapes = [repeats[part] for part in found.scene.ids]
    makes = {members: tuple(sorted(shapes[k] for k in members)) for members in groups}
    census = _Census(shapes, Counter(makes.values()), Counter(shapes), makes)
    for members, called in sorted(groups.items(), key=lambda item: (len(item[0]), min(item[0]))):
        group = _Group(found, grouping, members, called, census)
        own, line = group.own, listing.branches.get(members)
        if line and not line.has_parts and listing.parts.keys().isdisjoint(members):
            if grouping.free(members):
                why = f"the bill of materials has it as one item, in row {line.row}"
                made = line.bought is False
                grouping.add(
                    members, group.role, "bodies" if made else "bought", called, declared=why
                )
            continue
        listed = sum(part in listing.parts for part in own) > 1
        if listed or len(own) < 2 or not grouping.free(own) or not group.is_possible():
            continue
        signs = list(group.signs())
        points = sum(sign.points for sign in signs)
        if points >= SURE:
            grouping.add(own, group.role, "bought", called, **reasons_in(signs))
        elif points == SURE - 1 and len({found.thing(k) for k in own}) > 1:
            parts = tuple(found.scene.ids[k] for k in sorted(own))
            question = f'Are the {len(parts)} parts of "{called}" one bought item? Taken as not.'
            grouping.doubts.append(Doubt("unit", parts, question))


def _groups(found: Findings) -> dict[frozenset[int], str]:
    """The tree's branches, and touching parts that share a name or open with a bought item's."""
    scene = found.scene
    branches: dict[tuple[str, ...], list[int]] = defaultdict(list)
    namesakes: dict[tuple[tuple[str, ...], str], list[int]] = defaultdict(list)
    for piece in found.pieces:
        path, name = piece.part.path, piece.part.name
        for depth in range(1, len(path) + 1):  # a product may have a body as well as children
            branches[path[:depth]].append(piece.number)
        said = tidied(name).split()
        openings = (" ".join(said[:length]) for length in range(1, min(len(said), OPENING + 1)))
        # "NEMA17 rotor" is of that motor, but a "motor spring" is only near one.
        coded = (text for text in openings if words.bought_noun(text) and words.is_code(text))
        for own in {name, next(coded, name)}:
            if own == name or not words.is_made(name):
                namesakes[path[:-1], own].append(piece.number)
    groups = {
        frozenset(clump): name
        for (_, name), members in sorted(namesakes.items())
        if len(members) > 1
        for clump in scene.clumps(members)
    }
    # Of nested branches that hold the same parts, the one that says most gives the name.
    for path in sorted(branches, key=lambda path: (bool(words.bought_noun(path[-1])), len(path))):
        groups[frozenset(branches[path])] = path[-1]
    whole = scene.assembly.name  # a product's own loose bodies go by its name
    return {k: name for k, name in groups.items() if 1 < len(k) < len(scene.ids) and name != whole}


@dataclass(frozen=True)
class _Census:
    """Each part's shape; and how often each make of group, and each shape, occurs."""

    shapes: list[str]
    copies: Counter[tuple[str, ...]]
    uses: Counter[str]
    makes: Mapping[frozenset[int], tuple[str, ...]]


@dataclass(frozen=True, eq=False)
class _Group:
    found: Findings
    grouping: Grouping
    members: frozenset[int]
    called: str
    census: _Census

    @cached_property
    def lead(self) -> Candidate:
        return max((self.found.pieces[k] for k in sorted(self.members)), key=lambda p: p.volume)

    @cached_property
    def noun(self) -> str:
        return words.bought_noun(self.called)

    @property
    def role(self) -> Role:
        return _ROLES.get(self.noun, "part")

    @cached_property
    def own(self) -> frozenset[int]:
        """Without what the builder adds: mounting screws, and a horn or a pulley on its shaft."""
        found = self.found
        added = {k for k in self.members if self._mounts(k) or self._is_fitted(found.pieces[k])}
        added |= {k for k in self.members if found.pieces[k].declared.unit is False}
        return self.members.difference(*(found.thing(k) for k in added))

    @cached_property
    def pieces(self) -> list[Candidate]:
        return [self.found.pieces[k] for k in sorted(self.own)]

    @cached_property
    def size(self) -> float:
        corners = self.found.scene.bounds[sorted(self.own)].reshape(-1, 3)
        return float(np.linalg.norm(np.ptp(corners, axis=0)))

    def is_possible(self) -> bool:
        """It is in one piece, is more than hardware, and is not nearly the whole product."""
        found, scene = self.found, self.found.scene
        if self.lead.number not in self.own or found.role(self.lead.number) in _FASTENERS:
            return False
        if any(piece.declared.bought is False for piece in self.pieces):
            return False
        if found.role(self.lead.number) == "bearing" and self.noun != "bearing":
            return False
        strays = self.own - next(c for c in scene.clumps(self.own) if self.lead.number in c)
        apart = any(not self._is_inside(k) for k in strays) and not self._is_board
        twice = sum(self.census.shapes[k] == self.census.shapes[self.lead.number] for k in self.own)
        alone = not any(map(self._outside, self.members))
        whole = (alone or self.size > NEARLY_ALL * scene.assembly.size) and not self.noun
        return not (apart or whole or twice > 2 or (twice == len(self.own)))

    def signs(self) -> Iterator[Sign]:
        yield from self._of_names()
        yield from self._of_shape()
        yield from self._of_members()

    def _of_names(self) -> Iterator[Sign]:
        called, names = f'it is called "{tidied(self.called)}"', [p.part.name for p in self.pieces]
        if self.noun:
            yield Sign(3, called, in_name=True)
        elif words.is_made(self.called):
            yield Sign(-3, "it is named as a made part")
        elif words.is_code(self.called) and not words.is_group(self.called):
            yield Sign(2, f"{called}, as in a catalogue", in_name=True)
        elif speaks(tidied(self.called)):
            yield Sign(-2, "it is named as a subassembly")
        if self.noun and words.is_group(self.called):
            yield Sign(-1, "it is called an assembly")
        named = [
            p for p in self.pieces if self.noun and words.bought_noun(p.part.name) == self.noun
        ]
        alone = len(named) == 1 and stem(named[0].part.name) != stem(self.called)
        if alone and named[0].volume > MUCH * self.lead.volume and any(map(words.is_made, names)):
            yield Sign(-3, "one of its parts is the item itself")
        if len(set(map(stem, names))) == 1 and (speaks(stem(names[0])) or len(set(names)) == 1):
            yield Sign(1, "its bodies have one name", in_name=True)
        elif 2 * sum(map(words.is_code, names)) > len(names):
            yield Sign(1, "its parts have a maker's codes", in_name=True)

    def _of_shape(self) -> Iterator[Sign]:
        _, middle, thin = sides_of(self.lead.shape)
        others = [piece for piece in self.pieces if piece is not self.lead]
        out = [piece for piece in others if not self._is_inside(piece.number)]
        sprawls = sum(piece.volume for piece in out) > MUCH * self.lead.volume
        inside = len(self.own) < 4 or len(out) <= (1 - ENCLOSED) * len(self.own)
        in_mm = not self.found.scene.assembly.unitless
        if self._is_board:
            yield Sign(4, "small parts stand on a thin board")
        elif fullness(self.pieces) > SOLID and thin > SQUAT * middle and inside and not sprawls:
            yield Sign(2, "its parts fill one compact body")
        elif self.noun != "guide" and sprawls:
            yield Sign(-1, "much of it lies outside its largest part")
        elif self.noun != "guide" and fullness(self.pieces) < SOLID / 2:
            yield Sign(-1, "it is mostly air")
        if in_mm and self.size < TINY and len(self.own) > 2:
            yield Sign(2, "it is too small to build by hand")
        elif in_mm and self.size > HANDY and not self.noun:
            yield Sign(-2, "it is large")

    def _of_members(self) -> Iterator[Sign]:
        found, scene, census = self.found, self.found.scene, self.census
        make = census.makes[self.members]
        if census.copies[make] > 1:
            yield Sign(1, "it is used more than once")
        fasteners = [p for p in self.pieces if found.role(p.number) in _FASTENERS]
        if all(self._is_set_screw(piece) for piece in fasteners):
            yield Sign(1, "no screw holds its parts together")
        sunk = sum(
            any(self._fused(k, other) for other in scene.neighbours[k] & self.own) for k in self.own
        )
        if 3 * sunk >= len(self.own) > 2:
            yield Sign(1, "its parts are drawn into each other")
        counts = Counter(make)
        shared = [s for s, n in counts.items() if census.uses[s] > n * census.copies[make]]
        if 3 * len(shared) >= len(counts) and not self._is_board:
            yield Sign(-2, "its parts are used elsewhere too")
        if self._holds_an_item():
            yield Sign(-3, "it holds a bought item")

    def _holds_an_item(self) -> bool:
        """One that is much of its bulk, and that it is not named after."""
        found, total = self.found, sum(piece.volume for piece in self.pieces)
        for piece in self.pieces:
            unit = found.thing(piece.number)
            known = self.grouping.of(piece.number)
            noun = words.bought_noun(piece.part.name)
            item = (known and known.kind == "bought") or (noun and not self.noun)
            if (
                item
                and sum(found.pieces[k].volume for k in unit) > MUCH * total
                and unit != self.own
            ):
                return not self._is_board
        return False

    @cached_property
    def _is_board(self) -> bool:
        found, scene = self.found, self.found.scene
        if scene.assembly.unitless or len(self.own) <= POPULATED:
            return False
        board = max(self.pieces, key=lambda piece: float(np.prod(sides_of(piece.shape)[:2])))
        long, wide, thick = sides_of(board.shape)
        parts = [
            p for p in self.pieces if p is not board and found.role(p.number) not in _FASTENERS
        ]
        near = set(scene.near(*(scene.bounds[board.number] + [[-BOARD], [BOARD]])))
        small = [p for p in parts if p.number in near and sides_of(p.shape)[0] < long / 3]
        kinds = {self.census.shapes[piece.number] for piece in small}
        crowded = len(small) >= max(POPULATED, ENCLOSED * (len(self.own) - 1)) and len(kinds) > 2
        return thick < min(BOARD, wide / 5) and crowded

    def _is_inside(self, part: int) -> bool:
        """Whether its centre is within the largest part's outline, or nearly."""
        lead, centre = self.lead, self.found.scene.bounds[part].mean(axis=0)
        local = (centre - lead.part.pose.position) @ lead.part.pose.rotation
        low, high = lead.shape.mesh.bounds
        margin = OVERHANG * float((high - low).max())
        return bool((local > low - margin).all() and (local < high + margin).all())

    def _fused(self, one: int, other: int) -> bool:
        """A screw in its tap drill's hole does not count."""
        joined = frozenset((one, other)) in self.found.connections
        return not joined and self.found.scene.overlapping(one, other)

    def _is_set_screw(self, piece: Candidate) -> bool:
        form = piece.form
        return form.kind != "headed" and form.length < SET_SCREW * 2 * form.outer

    def _outside(self, part: int) -> Collection[int]:
        return self.found.scene.neighbours[part] - self.members

    def _mounts(self, part: int) -> bool:
        """Whether it is a fastener that joins the group to something else."""
        found, ids = self.found, self.found.scene.ids
        if found.role(part) not in _FASTENERS or not self._outside(part):
            return False
        pairs = (frozenset((part, other)) for other in found.scene.neighbours[part])
        made = [c for pair in pairs if (c := found.connections.get(pair)) and c.thread]
        joined = {p for c in made for p in (c.fastener, c.engaged, *c.clamped)} - {ids[part]}
        outer = {p for p in joined if found.scene.index[p] not in self.members}
        used_elsewhere = self.census.uses[shape := self.census.shapes[part]] > (
            (make := self.census.makes[self.members]).count(shape) * self.census.copies[make]
        )
        return bool(outer) and (
            used_elsewhere or len(joined - outer) < 2 or not self._is_inside(part)
        )

    def _is_fitted(self, piece: Candidate) -> bool:
        """Whether it sits loose on a shaft. One that the maker has screwed on comes fitted."""
        found, number = self.found, piece.number
        near = [found.pieces[k] for k in found.scene.neighbours[number] & self.members]
        if piece is self.lead or found.role(number) in _FASTENERS:
            return False
        named = words.is_fitted(piece.part.name) and not words.is_fitted(self.lead.part.name)
        if any(other.form.kind == "headed" and found.role(other.number) for other in near):
            return False
        if len(near) != 1 or role_hint(piece.part.name) == "bearing":
            return False
        play = 2 * found.scene.tolerance
        shaft = any(
            abs(male.radius - hole.radius) < play + 0.1 * hole.radius
            for _, male, hole in piece.cylinders.fits(near[0].cylinders, hollow=True, reach=play)
        )
        long, wide, _ = sides_of(piece.shape)
        lever = long > LEVER * wide or not self._is_inside(number)
        return named or (shaft and lever and bool(self._outside(number)))
