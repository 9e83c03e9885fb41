"""Whether the user's own order of work can be done."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from kumitate.api.planning import Planner, planning_of
from kumitate.model.errors import InputError
from kumitate.model.reports import Verdict


def check(
    source: object,
    order: str | PathLike[str] | Iterable[str],
    *,
    assembling: bool = False,
    tolerance: float | None = None,
    time_limit: float | None = None,
    encoding: str | None = None,
) -> Verdict:
    """Confirm an order, or name its first impossible entry and what blocks it.

    Args:
        source: Anything that `kumitate.load` takes.
        order: A text or CSV file, or a list of entries. An entry is an id, a name or an instance
            path. A name that several parts share means all of them, and "a + b" means a group
            that moves as one. The order may stop before every part is named.
        assembling: The order puts parts on, rather than taking them off.
        tolerance: How deep parts may graze each other, in mm.
        time_limit: Seconds for the searches over several moves and turns.
        encoding: The code page of the order's file, if it is not Unicode.
    """
    from kumitate.formats.results.order_file import entry_for, read_order, unknown
    from kumitate.planning.limits import Limits

    planner = Planner(source, tolerance=tolerance)
    assembly = planner.assembly
    if isinstance(order, str | PathLike):
        entries = read_order(Path(order), assembly, encoding)
    else:
        entries = []
        for words in order:
            if (entry := entry_for(assembly, words)) is None:
                raise InputError.at(assembly.source, unknown(assembly, words))
            entries.append(entry)
    return planning_of(planner).check(entries, Limits(time_limit), assembling=assembling)
