"""The parts list."""

from os import PathLike

from kumitate.api.loading import load
from kumitate.api.planning import Planner, planning_of
from kumitate.model.reports import PartsList


def parts(
    source: object,
    *,
    bom: str | PathLike[str] | None = None,
    language: str = "en",
    tolerance: float | None = None,
) -> PartsList:
    """List what to make and what to buy, with the hardware that empty holes call for.

    Args:
        source: Anything that `kumitate.load` takes, as does `bom`.
        bom: Your own bill of materials. Where it and the CAD disagree is in `notices`.
        language: Of the names.
        tolerance: How deep parts may graze each other, in mm.
    """
    from kumitate.guide.text.language import language_of
    from kumitate.guide.text.parts_list import items_of

    say = language_of(language)
    planner = Planner(load(source, bom=bom, tolerance=tolerance), tolerance=tolerance)
    product = planning_of(planner).problem.product
    notices = (*product.assembly.notices, *product.flaws)
    return PartsList(product.assembly.name, items_of(product, say), notices, product.doubts)
