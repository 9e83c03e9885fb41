"""The findings that rest on little, for the user to confirm."""

from collections import defaultdict
from collections.abc import Iterator

from kumitate.model.hardware import Evidence
from kumitate.model.product import Doubt, Product


def weak_findings(product: Product) -> Iterator[Doubt]:
    """One doubt for all the repeats of a part, and none of whether a "motor" is a motor."""
    roles: dict[tuple[str, str], list[str]] = defaultdict(list)
    for part, own in product.hardware.items():
        plainly = product.assembly.by_id[part].name.casefold().endswith(own.role)
        if _is_weak(own.evidence) and part not in product.unit_of and not plainly:
            roles[product.repeats[part], own.role].append(part)
    for (_, role), parts in roles.items():
        article = "an" if role[0] in "aeiou" else "a"
        yield Doubt("role", tuple(parts), f"Is {parts[0]} {article} {role}? Taken as one.")
    for made in product.connections:
        inner = product.thing(made.fastener) == product.thing(made.engaged)
        if _is_weak(made.evidence) and not inner:
            question = f"How is {made.fastener} joined to {made.engaged}? Taken as {made.kind}."
            yield Doubt("connection", made.ends, question)
    joints = {
        screw.joins: screw for screw in product.undrawn if _is_weak(screw.hardware[0].evidence)
    }
    for joined, screw in joints.items():
        what = f"{screw.hardware[0].size} {screw.hardware[0].role}s"
        yield Doubt("undrawn", joined, f"Do {what} join {' and '.join(joined)}? Taken as so.")
    for unit in product.units:
        unnamed = unit.evidence is not None and unit.evidence.source == "geometry"
        if unnamed and unit.role == "part" and unit.kind != "double":
            what = "one bought item" if unit.kind == "bought" else "one part"
            question = f"Are {unit.parts[0]} and {len(unit.parts) - 1} more {what}? Taken as so."
            yield Doubt("unit", unit.parts, question)


def _is_weak(evidence: Evidence | None) -> bool:
    return evidence is not None and evidence.confidence == "low" and evidence.source != "default"
