"""The parts list, as one would order from it."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import count

from kumitate.model.assembly import BomLine
from kumitate.model.product import Line, Name, Product, Thing
from kumitate.recognition.listing.names import standard_name
from kumitate.recognition.units.words import OFTEN_MADE, bought_noun

# Hardware is listed in this order, after the made parts and the bought items.
_HARDWARE = ("screw", "bolt", "stud", "nut", "washer", "insert")


def find_lines(product: Product) -> list[Line]:
    """With no numbers yet. Hardware that is not drawn has lines of its own."""
    alike: dict[tuple[Name, bool], list[Thing]] = defaultdict(list)
    for thing in product.things(product.assembly.by_id):
        alike[product.names[thing], thing[0] in product.set_aside].append(thing)
    lines = [_line(product, name, things, spare) for (name, spare), things in alike.items()]
    inferred = Counter(standard_name(item) for screw in product.undrawn for item in screw.hardware)
    roles = {standard_name(item): item.role for screw in product.undrawn for item in screw.hardware}
    lines += [Line("", name, (), total, roles[name], True) for name, total in inferred.items()]

    def place(line: Line) -> tuple[object, ...]:
        kind = _HARDWARE.index(line.role) + 1 if line.role in _HARDWARE else 0
        bulk = sum(product.sides[line.things[0][0]]) if line.things and not kind else 0.0
        size = len(line.name.size), line.name.size, line.name.length or 0.0
        return line.spare, line.bought, kind, -float(f"{bulk:.2g}"), size, not line.things

    return sorted(lines, key=place)


def _line(product: Product, name: Name, things: list[Thing], spare: bool) -> Line:
    lead = product.assembly.by_id[things[0][0]]
    unit = product.unit_of.get(lead.id)
    role = unit.role if unit and unit.kind == "bought" else product.role(lead.id)
    bought = unit.kind == "bought" if unit and unit.kind != "double" else None
    if bought is None:
        bought = role not in ("part", "cap") or bought_noun(name.own) not in ("", *OFTEN_MADE)
    declared = lead.declared
    bought = bought if declared.bought is None else declared.bought
    code = declared.part_number or ""
    return Line(declared.item or "", name, tuple(things), 0, role, bought, spare, code)


def numbered(product: Product, lines: list[Line], rows: Mapping[int, BomLine]) -> tuple[Line, ...]:
    """`rows` are the bill of materials', by the places of their lines. Its numbers are kept."""
    lines, taken = list(lines), {line.number for line in lines}
    for place, row in rows.items():
        line = lines[place]
        declared = line.things and product.assembly.by_id[line.things[0][0]].declared.bought
        bought = line.bought if row.bought is None or declared in (True, False) else row.bought
        number = line.number or (row.number if row.number not in taken else "")
        lines[place] = replace(line, number=number, code=line.code or row.code, bought=bought)
        taken.add(number)
    taken |= {row.number for row in product.assembly.bom}
    fresh = (str(number) for number in count(1) if str(number) not in taken)
    return tuple(line if line.number else replace(line, number=next(fresh)) for line in lines)
