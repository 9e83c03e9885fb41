"""A manual as a Markdown document."""

import re
from collections.abc import Iterable, Iterator, Sequence

from kumitate.guide.text.language import Language, language_of
from kumitate.guide.text.parts_list import cells, headings
from kumitate.model.manual import Instruction, Manual

_MARKUP = re.compile(r"[\\`*_\[\]<>|~&#$]|^[-+]|(?<=^\d)\.|(?<=^\d\d)\.")


def markdown(manual: Manual) -> str:
    """The parts and tools to gather, disassembly, assembly, and any design warnings."""
    return "\n".join(_lines(manual, language_of(manual.language))) + "\n"


def _lines(manual: Manual, say: Language) -> Iterator[str]:
    yield f"# {_plain(manual.title)}"
    if manual.purpose:
        yield "\n" + _plain(manual.purpose)
    yield f"\n## {say('document.parts')}\n"
    yield f"| {' | '.join(headings(say))} |"
    yield "|--:|--:|---|---|---|"
    for item in manual.items:
        yield f"| {' | '.join(map(_plain, cells(item, say)))} |"
    yield from _bullets(say("document.tools"), [tool.name for tool in manual.tools])
    if not manual.disassembly:
        yield "\n" + say("document.nothing")
    for sense in ("off", "on") if manual.disassembly else ():
        yield f"\n## {say(f'document.{sense}')}"
        yield from _numbered(manual.instructions(assembling=sense == "on"), say)
    yield from _bullets(say("document.warnings"), [warning.text for warning in manual.warnings])


def _bullets(title: str, items: Sequence[str]) -> Iterator[str]:
    if items:
        yield f"\n## {title}\n"
        yield from (f"- {_plain(item)}" for item in dict.fromkeys(items))


def _numbered(instructions: Iterable[tuple[str, Instruction]], say: Language) -> Iterator[str]:
    for number, (heading, instruction) in enumerate(instructions, 1):
        if heading:
            yield f"\n### {_plain(heading)}"
        indent = " " * len(f"{number}. ")
        yield f"\n{number}. {_plain(instruction.text)}"
        for caution in instruction.cautions:
            yield f"{indent}- **{say('document.caution')}:** {_plain(caution)}"
        yield from (f"{indent}- {_plain(note)}" for note in instruction.notes)


def _plain(text: str) -> str:
    """Users' text stays text."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))
