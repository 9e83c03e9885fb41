"""A product's names, said in some language."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable

from kumitate.guide.text.language import Language, figure
from kumitate.model.product import Name, Product, Thing


class Names:
    """A unit that is there whole goes by its own name, and counts as one."""

    def __init__(self, product: Product) -> None:
        self.product, self.assembly = product, product.assembly
        self.of, self.sides = product.names, product.sides
        numbers: dict[Name, int] = {}
        self.kind = {own: numbers.setdefault(name, len(numbers)) for own, name in self.of.items()}

    def dimensions(self, part: str) -> str:
        sides = self.sides[part][: 2 if self.assembly.planar else 3]
        # Facets make a round part a shade narrower than it is.
        rounded = (round(side, 1) if side > 3 else side for side in sides)
        return " × ".join(map(figure, rounded)) + " mm" * (not self.assembly.unitless)

    def largest(self, parts: Iterable[str]) -> str:
        return max(parts, key=lambda part: self.sides[part][0] * self.sides[part][1])

    def label(self, thing: Thing, say: Language) -> str:
        """With no article or quotes, as in a list of parts."""
        return said(self.of[thing], say, unitless=self.assembly.unitless)

    def seen_from(self, part: str, others: Iterable[str]) -> Thing:
        """The part's whole unit, unless one of the others is of that unit too."""
        whole = self.product.thing(part)
        return whole if set(whole).isdisjoint(set(others) - {part}) else (part,)

    def the(self, thing: Thing, say: Language, count: int = 1) -> str:
        """Such as "the four M3 screws"."""
        name = self.of[thing]
        label = said(name, say, count, quoted=True, unitless=self.assembly.unitless)
        # "Piece 2" and "block A" take no article.
        plain = name.letter or name.variant or name.measure or name.mirrored
        pattern = r"[a-z]+ ?\d+" if name.speaks else r"\w|\d+"
        numbered = not plain and re.fullmatch(pattern, name.own)
        return label if numbered and count == 1 else _counted(label, name.noun, say, count)

    def the_group(self, parts: Collection[str], say: Language, count: int = 1) -> str:
        """By its name in the CAD tree, or else by its largest part."""
        things = self.product.things(parts)
        if len(things) == 1:
            return self.the(things[0], say, count)
        lead = self.largest(parts)
        name = self.of[next(thing for thing in things if lead in thing)]
        own = self.product.groups.get(frozenset(parts), "")
        own = say("named", name=own) if own else said(name, say, quoted=True)
        text = say("group", name=own)
        return _counted(say.plural(text) if count > 1 else text, "part", say, count)

    def listed(self, parts: Iterable[str], say: Language, most: int = 6) -> str:
        """Such as "the cover and the two M3 screws"."""
        return say.listed([self.the(kind[0], say, len(kind)) for kind in self.kinds(parts)], most)

    def kinds(self, parts: Iterable[str]) -> list[list[Thing]]:
        alike = defaultdict(list)
        for thing in self.product.things(parts):
            alike[self.kind[thing]].append(thing)
        return list(alike.values())


def said(
    name: Name, say: Language, count: int = 1, *, quoted: bool = False, unitless: bool = False
) -> str:
    head = say(f"role.{name.noun}")
    if name.speaks:
        head = say("named", name=name.own) if quoted else name.own
    text = say.plural(head) if count > 1 else head
    if name.own and not name.speaks:
        coded = len(name.own) > 2
        text = say("coded" if coded else "numbered", noun=text, name=name.own)
    if name.variant:
        text = say(f"variant.{name.variant}", name=text)
    if name.size:
        text = say("sized", size=say.dimensions(name.size, name.length), name=text)
    if name.measure:
        measure = " × ".join(map(figure, name.measure)) + " mm" * (not unitless)
        text = say("sized", size=measure, name=text)
    if name.mirrored:
        text = say("variant.mirrored", name=text)
    if name.letter:
        text = say("lettered", name=text, letter=name.letter)
    return say("qualified", name=text, note=name.note) if name.note else text


def _counted(text: str, noun: str, say: Language, count: int) -> str:
    if count == 1:
        return say("the", name=text)
    counter = say.phrases.get(f"counter.{noun}") or say.phrases.get("counter.other", "")
    return say("several", name=text, count=say.number(count), counter=counter)
