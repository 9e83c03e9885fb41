"""What was recognised of one part, and why."""

from collections.abc import Iterator
from typing import NamedTuple

from kumitate.guide.text.language import language_of
from kumitate.guide.text.names import said
from kumitate.mating.wording import listed
from kumitate.model.hardware import Evidence
from kumitate.model.product import Product

_UNITS = {"bought": "one bought item", "bodies": "one part", "double": "one part, drawn twice,"}
_SPARES = {"variant": "a spare variant", "jig": "a jig", "support": "a print support"}


class Finding(NamedTuple):
    """`statement` is an English clause."""

    kind: str
    statement: str
    evidence: Evidence | None = None


def findings_of(part: str, product: Product) -> Iterator[Finding]:
    thing, say = product.thing(part), language_of("en")
    for line in (line for line in product.lines if thing in line.things):
        yield Finding("item", f'It is item {line.number}, "{said(line.name, say)}"')
        if others := [other[0] for other in line.things if other != thing]:
            yield Finding("repeat", f"It is the same as {listed(others, 6)}")
    if image := product.mirrors.get(product.repeats.get(part, "")):
        yield Finding("mirror", f"It is the mirror image of {image}")
    if unit := product.unit_of.get(part):
        others = [other for other in thing if other != part]
        yield Finding("unit", f"It is {_UNITS[unit.kind]} with {listed(others, 6)}", unit.evidence)
    for spare in (spare for spare in product.spares if part in spare.parts):
        what = _SPARES.get(spare.kind, "a spare")
        yield Finding("spare", f"It is {what}, and is not assembled", spare.evidence)
    if (own := product.hardware.get(part)) and own.evidence and own.evidence.source != "default":
        yield Finding("role", f"Its role is {own.role}", own.evidence)
    for made in product.connections:
        if part in made.ends and made.kind:
            other = made.engaged if part == made.fastener else made.fastener
            yield Finding("connection", f"Its connection to {other} is {made.kind}", made.evidence)
    for screw in {s.joins: s for s in product.undrawn if part in s.joins}.values():
        first, others = screw.hardware[0], [other for other in screw.joins if other != part]
        statement = f"An undrawn {first.size} {first.role} joins it to {listed(others)}"
        yield Finding("undrawn", statement, first.evidence)
    for doubt in (doubt for doubt in product.doubts if part in doubt.parts):
        yield Finding("doubt", f"Unsure: {doubt.question.removesuffix('.')}")


def finding_text(finding: Finding) -> str:
    why = finding.evidence
    because = f" (confidence: {why.confidence}): {why.reason}" if why else ""
    return f"{finding.statement}{because}."
