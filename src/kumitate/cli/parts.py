"""`kumitate parts`: the parts list, as one would order from it."""

import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import kumitate
from kumitate.cli import options
from kumitate.cli.terminal import plain, warn
from kumitate.formats.common.reading import ReadOptions
from kumitate.model.errors import InputError

if TYPE_CHECKING:
    from kumitate.model.reports import PartsList

MOST_DOUBTS = 8


@options.reads()
def run(
    reading: ReadOptions,
    source: options.Input,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE.csv", help="Write it as CSV.")
    ] = None,
    language: options.Language = "en",
    as_json: options.Json = False,
) -> None:
    """List what to make and what to buy, with the hardware that empty holes call for."""
    from kumitate.formats.common.atomic import write_files
    from kumitate.formats.results.parts_list import list_data, material_rows, rows_csv
    from kumitate.formats.results.records import rows_text

    if output and output.suffix.lower() != ".csv":
        raise InputError.at(output, "the list is CSV, so its name must end in .csv")
    assembly = options.load(source, reading)
    found = kumitate.parts(assembly, language=language, tolerance=reading.tolerance)
    if output:
        write_files({output: rows_csv(material_rows(found.items))}, assembly.files)
    warn(found.notices)
    if as_json:
        print(rows_text(list_data(found)), end="")
    else:
        print(plain("\n".join([*_table(found, language), *[f"Wrote {output}."] * bool(output)])))


def _table(found: "PartsList", language: str) -> Iterator[str]:
    from kumitate.guide.text.language import language_of
    from kumitate.guide.text.parts_list import cells, headings

    say = language_of(language)
    rows = [headings(say), *(cells(item, say) for item in found.items)]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    yield f"{found.name}\n"
    for row in rows:
        pads = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = (pads[k] + cell if k < 2 else cell + pads[k] for k, cell in enumerate(row))
        yield "  ".join(padded).rstrip()
    if found.doubts:
        yield "\nUnsure; an assembly file can settle each:"
        yield from (f"  {doubt.question}" for doubt in found.doubts[:MOST_DOUBTS])
    if len(found.doubts) > MOST_DOUBTS:
        yield f"  ... and {len(found.doubts) - MOST_DOUBTS} more, which --json lists."


def _width(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)
