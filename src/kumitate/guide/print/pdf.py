"""A booklet as a PDF. Typst sets it by booklet.typ, and gets all text as data, not as markup."""

import json
import tempfile
from dataclasses import asdict, replace
from pathlib import Path

import typst

from kumitate.guide.pictures.fonts import BOLD, REGULAR
from kumitate.guide.print.booklet import Booklet

PAPERS = {"a4": "a4", "letter": "us-letter"}
_TEMPLATE = Path(__file__).with_name("booklet.typ")


def pdf(booklet: Booklet, paper: str) -> bytes:
    data = asdict(replace(booklet, pictures={}))
    data["sizes"] = {name: (own.width, own.height) for name, own in booklet.pictures.items()}
    data["paper"] = PAPERS[paper]
    text = json.dumps(_printable(data), ensure_ascii=False)
    files = {name: picture.content for name, picture in booklet.pictures.items()}
    files |= {"booklet.json": text.encode(errors="replace"), "main.typ": _TEMPLATE.read_bytes()}
    with tempfile.TemporaryDirectory(prefix="kumitate-") as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        fonts = [str(REGULAR.parent), str(BOLD.parent)]
        main = str(Path(folder, "main.typ"))
        return typst.compile(main, root=folder, font_paths=fonts, ignore_system_fonts=True)


def _printable(value: object) -> object:
    """With spaces for the line breaks and control characters that a name may have."""
    if isinstance(value, dict):
        return {key: _printable(own) for key, own in value.items()}
    if isinstance(value, tuple):
        return list(map(_printable, value))
    if isinstance(value, str):
        return "".join(" " if own < " " or "\x7f" <= own <= "\x9f" else own for own in value)
    return value
