"""The instructions as a Markdown document."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from kumitate.guide.tasks import Tasks
from kumitate.guide.text.instructions import Instruction, Wording, design_warnings
from kumitate.guide.text.language import Language
from kumitate.model.plan import Plan

if TYPE_CHECKING:
    from kumitate.geometry.scene import Scene

_MARKUP = re.compile(r"[\\`*_\[\]<>|~&#$]|^[-+]|(?<=^\d)\.|(?<=^\d\d)\.")


def markdown(plan: Plan, language: str = "en", scene: Scene | None = None) -> str:
    """The parts and tools to gather, disassembly, assembly, and any design warnings."""
    return "\n".join(_lines(Tasks(plan, scene), language)) + "\n"


def _lines(tasks: Tasks, language: str) -> Iterator[str]:
    plan = tasks.plan
    wording, merged = Wording(tasks, language), tasks.of(plan.steps)
    say, names = wording.say, tasks.names
    yield f"# {_plain(plan.assembly.name)}"
    if plan.targets:
        yield "\n" + _plain(say("document.target", what=names.listed(plan.targets, say)))
    yield f"\n## {say('document.parts')}\n"
    yield f"| {say('document.part')} | {say('document.size')} | {say('document.count')} |"
    yield "|---|---|--:|"
    handled = (part for task in merged for part in task.parts)
    for kind in names.kinds(dict.fromkeys((*handled, *plan.targets)) if plan.targets else names.of):
        yield f"| {_plain(names.label(kind[0], say))} | {names.dimensions(kind[0])} | {len(kind)} |"
    tools = [say.tool(step.tool) for step in plan.steps if step.tool]
    yield from _bullets(say("document.tools"), tools)
    if not merged:
        yield "\n" + say("document.nothing")
    for sense in (wording, Wording(tasks, language, assembling=True)) if merged else ():
        yield f"\n## {say(f'document.{sense.sense}')}"
        yield from _numbered(sense.instructions(merged), say)
    yield from _bullets(say("document.warnings"), design_warnings(plan, language))


def _bullets(title: str, items: Sequence[str]) -> Iterator[str]:
    if items:
        yield f"\n## {title}\n"
        yield from (f"- {_plain(item)}" for item in dict.fromkeys(items))


def _numbered(instructions: Sequence[Instruction], say: Language) -> Iterator[str]:
    for number, instruction in enumerate(instructions, 1):
        if instruction.heading:
            yield f"\n### {_plain(instruction.heading)}"
        text = " ".join(filter(None, (instruction.preparation, instruction.sentence)))
        indent = " " * len(f"{number}. ")
        yield f"\n{number}. {_plain(text)}"
        for caution in instruction.cautions:
            yield f"{indent}- **{say('document.caution')}:** {_plain(caution)}"
        yield from (f"{indent}- {_plain(detail)}" for detail in instruction.details)


def _plain(text: str) -> str:
    """Users' text stays text."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))
