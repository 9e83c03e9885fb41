"""A manual as a Markdown document."""

import re
from collections.abc import Iterator, Sequence
from itertools import count

from kumitate.guide.text.language import Language, language_of
from kumitate.guide.text.parts_list import cells, headings
from kumitate.model.manual import Chapter, Manual
from kumitate.model.reports import BuildReport

_MARKUP = re.compile(r"[\\`*_\[\]{}#]|^[-+]|(?:(?<=^\d)|(?<=^\d\d)|(?<=^\d{3}))[.)](?!\S)")
# MkDocs takes no backslash before these.
_ENTITIES = str.maketrans({sign: f"&#{ord(sign)};" for sign in "<>&|~$^"})


def markdown(manual: Manual) -> str:
    """The parts and tools to gather, disassembly, assembly, and any design warnings."""
    return "\n".join(_lines(manual, language_of(manual.language))) + "\n"


def _lines(manual: Manual, say: Language) -> Iterator[str]:
    yield f"# {plain(manual.title)}"
    if manual.purpose:
        yield "\n" + plain(manual.purpose)
    yield f"\n## {say('document.parts')}\n"
    yield f"| {' | '.join(headings(say))} |"
    yield "|--:|--:|---|---|---|"
    for item in manual.items:
        yield f"| {' | '.join(map(plain, cells(item, say)))} |"
    yield from _bullets(say("document.tools"), [tool.name for tool in manual.tools])
    yield from _bullets(say("document.consumables"), manual.consumables)
    if not manual.disassembly:
        yield "\n" + say("document.nothing")
    for sense in ("off", "on") if manual.disassembly else ():
        yield f"\n## {say(f'document.{sense}')}"
        yield from _numbered(manual.assembly if sense == "on" else manual.disassembly, say, sense)
    yield from _bullets(say("document.warnings"), [warning.text for warning in manual.warnings])


def report_markdown(report: BuildReport, title: str, say: Language) -> str:
    facts = {
        "time": say.minutes(report.seconds),
        "instructions": report.instructions,
        "tools": say("comma").join(report.tools) or 0,
        "turns": report.turns,
    }
    lines = [f"# {plain(say('report.title', name=title))}\n"]
    lines += [f"- {say(f'report.{key}')}: {plain(str(fact))}" for key, fact in facts.items()]
    changes = [
        say("report.saves", change=own.change, seconds=own.seconds) for own in report.savings
    ]
    lines += _bullets(say("report.changes"), changes or [say("report.no-change")])
    key = "report.shared" if report.side_by_side else "report.alone"
    lines += [
        f"\n## {say('report.together')}\n",
        say(key, time=say.minutes(report.seconds_for_two)),
    ]
    lines += [
        *[""] * bool(report.side_by_side),
        *(f"- {plain(own)}" for own in report.side_by_side),
    ]
    if report.cost:
        lines += [
            f"\n## {say('report.cost')}\n",
            f"| {say('report.term')} | {say('report.seconds')} |",
        ]
        names = {term: say.phrases.get(f"term.{term}", term) for term in report.cost}
        lines += ["|---|--:|", *(f"| {names[k]} | {v:.0f} |" for k, v in report.cost.items())]
    return "\n".join(lines) + "\n"


def _bullets(title: str, items: Sequence[str]) -> Iterator[str]:
    if items:
        yield f"\n## {title}\n"
        yield from (f"- {plain(item)}" for item in dict.fromkeys(items))


def _numbered(chapters: Sequence[Chapter], say: Language, sense: str) -> Iterator[str]:
    """Only someone who takes it apart needs each move's figures, to tell stuck from not yet out."""
    numbers = count(1)
    for chapter in chapters:
        if chapter.heading:
            yield f"\n### {plain(chapter.heading)}"
        if sense == "on":
            yield "\n" + plain(needs(chapter, say))
        for instruction, number in zip(chapter.instructions, numbers, strict=False):
            indent = " " * len(f"{number}. ")
            yield f"\n{number}. {plain(instruction.text)}"
            for caution in instruction.cautions:
                yield f"{indent}- **{say('document.caution')}:** {plain(caution)}"
            notes = (*instruction.notes, *instruction.details * (sense == "off"))
            yield from (f"{indent}- {plain(note)}" for note in notes)
            alt = plain(say("document.photo", what=instruction.sentence))
            yield from (f"\n{indent}![{alt}]({photo.file})" for photo in instruction.photos)


def needs(chapter: Chapter, say: Language) -> str:
    """Its parts, its tools and its time."""
    parts = [
        say("document.line" if own.drawn else "document.guess", count=own.quantity, name=own.name)
        for own in chapter.items
    ]
    lists = {"parts": parts, "tools": [tool.name for tool in chapter.tools]}
    said = [say(f"document.with-{k}", listed=say("comma").join(v)) for k, v in lists.items() if v]
    return " ".join([*said, say("document.takes", time=say.minutes(chapter.seconds))])


def plain(text: str) -> str:
    """Users' text stays text."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split())).translate(_ENTITIES)
