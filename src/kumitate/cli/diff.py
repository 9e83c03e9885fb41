"""`kumitate diff`: what a new export changes."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import kumitate
from kumitate.cli import options
from kumitate.cli.terminal import plain, warn
from kumitate.formats.common.reading import ReadOptions

if TYPE_CHECKING:
    from kumitate.model.revision import Revision

KINDS = ("added", "removed", "changed", "moved")


@options.reads("tolerance", "unit", "split_solids", "encoding")
def run(
    reading: ReadOptions,
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The earlier export, or any input.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The later one.")],
    language: options.Language = "en",
    as_json: options.Json = False,
) -> None:
    """Tell which parts were added, removed, changed and moved, and which steps to read again."""
    from kumitate.formats.results.records import rows_text

    before, after = options.load(old, reading), options.load(new, reading)
    warn(dict.fromkeys((*before.notices, *after.notices)))
    found = kumitate.diff(before, after, language=language, tolerance=reading.tolerance)
    if as_json:
        print(
            rows_text({**asdict(found), "instructions": [*map(asdict, found.instructions)]}), end=""
        )
    else:
        print(plain("\n".join(_lines(found))))


def _lines(found: "Revision") -> Iterator[str]:
    for kind in KINDS:
        if paths := getattr(found, kind):
            yield f"{kind.capitalize()} ({len(paths)}):"
            yield from (f"  {path}" for path in paths)
    if not any(getattr(found, kind) for kind in KINDS):
        yield "No part was added, removed, changed or moved."
    if count := len(found.renamed):
        yield f"{count} {'part has' if count == 1 else 'parts have'} a new path; see --json."
    if found.instructions:
        yield "Instructions to read again:"
        yield from (f"  {own.number}. {own.text}" for own in found.instructions)
