"""A booklet as Markdown that GitHub and MkDocs read alike."""

import re
from collections.abc import Iterable, Iterator

from kumitate.guide.print.booklet import Booklet, Entry, Figure, Panel, Section
from kumitate.guide.text.markdown import plain

MARK = "<!-- Written by `kumitate manual`, which replaces this file and its pictures. -->"
_LINKED = re.compile(r"\]\(([a-z0-9-]+\.(?:png|jpg))\)")


def index(booklet: Booklet) -> str:
    return "\n\n".join(filter(None, _blocks(booklet))) + "\n"


def linked(text: str) -> set[str]:
    """The pictures beside it that an index shows."""
    return set(_LINKED.findall(text))


def _blocks(booklet: Booklet) -> Iterator[str]:
    words = booklet.words
    yield f"# {plain(booklet.title)}"
    yield plain(" · ".join((booklet.subtitle, *booklet.facts)))
    yield plain(booklet.purpose)
    yield _image(booklet.cover)
    yield plain(words["legend"])
    if booklet.warnings:
        yield plain(words["unplanned"])
        yield _bullets(map(plain, booklet.warnings))
    if booklet.tools:
        yield f"## {words['tools']}"
        rows = ((_image(own.portrait), plain(own.name), plain(own.use)) for own in booklet.tools)
        yield _table(("", words["tools"], words["remark"]), ":-:|---|---", rows)
    if booklet.consumables:
        yield f"## {words['consumables']}"
        yield _bullets(map(plain, booklet.consumables))
    yield f"## {words['parts']}"
    headings = [words[key] for key in ("item", "count", "part", "size", "remark")]
    yield _table(("", *headings), ":-:|--:|--:|---|---|---", map(_row, booklet.entries))
    if booklet.overview:
        yield f"## {words['overview']}"
        yield _image(booklet.overview)
    for job in booklet.jobs:
        yield f"## {job.heading}"
        for section in job.sections:
            yield from _section(section, booklet)
    yield MARK


def _section(section: Section, booklet: Booklet) -> Iterator[str]:
    if section.heading:
        yield f"### {plain(section.heading)}"
    repeat = [f"**{section.repeat}**"] if section.repeat else []
    yield " · ".join((*repeat, *map(plain, section.facts)))
    yield _bullets(map(_counted, section.entries))
    for panel in section.panels:
        yield f"{'####' if section.heading else '###'} {panel.title}"
        yield from _panel(panel, booklet.words["caution"])


def _panel(panel: Panel, caution: str) -> Iterator[str]:
    yield plain(f"{panel.preparation} {panel.sentence}")
    yield plain(" ".join(panel.notes))
    yield from (f"> **{caution}:** {plain(own)}" for own in panel.cautions)
    yield from map(_image, panel.figures)
    yield _bullets((*map(_counted, panel.entries), *(plain(tool.name) for tool in panel.tools)))


def _counted(entry: Entry) -> str:
    counted = f"{entry.quantity} × {plain(entry.name)}"
    if entry.number:
        return f"**({plain(entry.number)})** {counted}"
    return f"{counted} ({entry.size})"


def _row(entry: Entry) -> tuple[str, ...]:
    texts = entry.number, str(entry.quantity), entry.name, entry.size, entry.remark
    return _image(entry.portrait), *map(plain, texts)


def _image(figure: Figure | None) -> str:
    return f"![{plain(figure.alt)}]({figure.file})" if figure else ""


def _bullets(lines: Iterable[str]) -> str:
    return "\n".join(f"- {line}" for line in lines)


def _table(headings: Iterable[str], rule: str, rows: Iterable[Iterable[str]]) -> str:
    first, *others = (f"| {' | '.join(row)} |" for row in (headings, *rows))
    return "\n".join((first, f"|{rule}|", *others))
