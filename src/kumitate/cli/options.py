"""The input argument and the options that the commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import kumitate
from kumitate.formats.common.reading import DrawingParts, ReadOptions

if TYPE_CHECKING:
    from kumitate.model.assembly import Assembly

Command = Callable[..., None]

Input = Annotated[
    Path,
    typer.Argument(
        metavar="INPUT",
        help="A CAD, mesh, drawing or assembly file, or a folder with one mesh per part.",
        show_default=False,
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Language = Annotated[
    str, typer.Option("--language", metavar="CODE", help="Of the printed words: en, de or ja.")
]
Targets = Annotated[
    list[str] | None,
    typer.Option("--target", metavar="PART", help="Reach just this part. May be repeated."),
]
Removed = Annotated[
    list[str] | None,
    typer.Option("--removed", metavar="PART", help="It is off already. May be repeated."),
]
TimeLimit = Annotated[
    float | None,
    typer.Option("--time-limit", metavar="SECONDS", help="Settle for the best answer by then."),
]

_option = functools.partial(typer.Option, rich_help_panel="Reading")
# By their names in `ReadOptions` and `kumitate.load`.
_READING: dict[str, Any] = {
    "tolerance": Annotated[
        float | None,
        _option(
            metavar="MM",
            help="How deep parts may graze each other. "
            "Otherwise it follows from the assembly's size.",
        ),
    ],
    "unit": Annotated[
        str | None,
        _option(
            "--unit",
            metavar="UNIT",
            help="The unit of meshes and drawings: um, mm, cm, m, in or ft.",
        ),
    ],
    "split_solids": Annotated[
        bool | None,
        _option(
            "--split-solids/--keep-solids",
            help="Make every solid a part, or keep every product whole. "
            "Otherwise chosen by evidence.",
            show_default=False,
        ),
    ],
    "encoding": Annotated[
        str | None,
        _option(
            metavar="NAME",
            help="The code page of text that is not Unicode, such as cp932, gb18030 or cp1251.",
        ),
    ],
    "drawing_parts": Annotated[DrawingParts, _option(help="What makes a part in a DXF drawing.")],
    "layers": Annotated[
        list[str] | None,
        _option(
            "--layer",
            metavar="NAME",
            help="Read only this layer of a DXF drawing. May be repeated.",
        ),
    ],
    "bom": Annotated[
        Path | None,
        _option(
            metavar="FILE",
            help="Your own bill of materials, as CSV or a spreadsheet, for names and item numbers.",
        ),
    ],
}
FOR_MATES = ("unit", "split_solids", "encoding")


def reads(*names: str) -> Callable[[Command], Command]:
    """Gives a command these reading options, or all, gathered in its first parameter."""

    def decorate(run: Command) -> Command:
        @functools.wraps(run)
        def command(**given: Any) -> None:
            reading = {name: given.pop(name) for name in names or _READING}
            reading["layers"] = tuple(reading.get("layers") or ())
            run(ReadOptions(**reading), **given)

        added = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default="auto" if name == "drawing_parts" else None,
                annotation=_READING[name],
            )
            for name in names or _READING
        ]
        _, *own = inspect.signature(run).parameters.values()
        command.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        command.__annotations__ = {p.name: p.annotation for p in (*own, *added)}
        return command

    return decorate


def load(source: Path, reading: ReadOptions) -> "Assembly":
    return kumitate.load(source, **{name: getattr(reading, name) for name in _READING})
