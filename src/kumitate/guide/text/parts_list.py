"""The parts list in words."""

from kumitate.guide.text.language import Language
from kumitate.guide.text.names import Names, said
from kumitate.model.product import Line, Product
from kumitate.model.reports import Item


def items_of(product: Product, say: Language) -> tuple[Item, ...]:
    names = Names(product)
    return tuple(_item(line, names, say) for line in product.lines)


def _item(line: Line, names: Names, say: Language) -> Item:
    product, name = names.product, line.name
    parts = tuple(part for thing in line.things for part in thing)
    own = product.hardware.get(parts[0]) if parts else None
    return Item(
        said(name, say, unitless=product.assembly.unitless),
        parts,
        line.role,
        name.size or (own.size if own and own.role == line.role else ""),
        line.number,
        line.quantity,
        name.length or (own.length if own and own.role == line.role else None),
        drawn=bool(parts),
        bought=line.bought,
        spare=line.spare,
        part_number=line.code,
        dimensions=names.dimensions(names.largest(line.things[0]), say) if parts else "",
    )


def headings(say: Language) -> list[str]:
    return [say(f"document.{key}") for key in ("item", "count", "part", "size", "remark")]


def cells(item: Item, say: Language) -> list[str]:
    """Hardware is ordered by its designation, so its dimensions are left out."""
    kind = "spare" if item.spare else "inferred" if not item.drawn else "bought" * item.bought
    remarks = say("comma").join(filter(None, (kind and say(f"document.{kind}"), item.part_number)))
    size = "" if item.size and item.size in item.name else item.dimensions
    return [item.number, str(item.quantity), item.name, size, remarks]
