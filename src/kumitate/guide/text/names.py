"""A product's names, said in some language."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable

from kumitate.guide.text.language import Language, figure
from kumitate.model.product import Name, Product


class Names:
    def __init__(self, product: Product) -> None:
        self.assembly, self.of, self.sides = product.assembly, product.names, product.sides
        self._groups = product.groups
        numbers: dict[Name, int] = {}
        self.kind = {part: numbers.setdefault(name, len(numbers)) for part, name in self.of.items()}

    def dimensions(self, part: str) -> str:
        sides = self.sides[part][: 2 if self.assembly.planar else 3]
        # Facets make a round part a shade narrower than it is.
        rounded = (round(side, 1) if side > 3 else side for side in sides)
        return " × ".join(map(figure, rounded)) + " mm" * (not self.assembly.unitless)

    def largest(self, parts: Iterable[str]) -> str:
        return max(parts, key=lambda part: self.sides[part][0] * self.sides[part][1])

    def label(self, part: str, say: Language) -> str:
        """With no article or quotes, as in a list of parts."""
        return self._said(part, say, 1, self.of[part].own)

    def _said(self, part: str, say: Language, count: int, own: str) -> str:
        name = self.of[part]
        noun = say(f"role.{name.noun}")
        head = own if name.speaks else noun
        text = say.plural(head) if count > 1 else head
        if name.own and not name.speaks:
            text = say("numbered", noun=text, name=name.own)
        if name.variant:
            text = say(f"variant.{name.variant}", name=text)
        if name.size:
            text = say("sized", size=say.dimensions(name.size, name.length), name=text)
        return say("qualified", name=text, note=name.note) if name.note else text

    def the(self, part: str, say: Language, count: int = 1) -> str:
        """Such as "the four M3 screws"."""
        name = self.of[part]
        label = self._said(part, say, count, say("named", name=name.own))
        # "Part 21" and "piece 2" take no article.
        numbered = name.own and (not name.speaks or re.fullmatch(r"[a-z]+ ?\d+", name.own))
        return label if numbered and count == 1 else _counted(label, name.noun, say, count)

    def the_group(self, parts: Collection[str], say: Language, count: int = 1) -> str:
        """By its name in the CAD tree, or else by its largest part."""
        lead = self.largest(parts)
        if len(parts) == 1:
            return self.the(lead, say, count)
        own = self._groups.get(frozenset(parts), "")
        name = self.of[lead]
        if not own and not name.speaks:
            if count == 1:
                return say("group-with", count=len(parts), name=self.the(lead, say))
            return _counted(say.plural(say("groups")), "part", say, count)
        text = say("group", name=say("named", name=own or name.own))
        return _counted(say.plural(text) if count > 1 else text, "part", say, count)

    def listed(self, parts: Iterable[str], say: Language, most: int = 6) -> str:
        """Such as "the cover and the two M3 screws"."""
        return say.listed([self.the(kind[0], say, len(kind)) for kind in self.kinds(parts)], most)

    def kinds(self, parts: Iterable[str]) -> list[list[str]]:
        alike = defaultdict(list)
        for part in parts:
            alike[self.kind[part]].append(part)
        return list(alike.values())


def _counted(text: str, noun: str, say: Language, count: int) -> str:
    if count == 1:
        return say("the", name=text)
    counter = say.phrases.get(f"counter.{noun}") or say.phrases.get("counter.other", "")
    return say("several", name=text, count=say.number(count), counter=counter)
