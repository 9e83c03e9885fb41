"""Which parts are motors, by their names or their shapes."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kumitate.kinematics.finding.clues import Hint, Rank
from kumitate.kinematics.finding.motors.motor import END, STEP, Motor
from kumitate.kinematics.finding.motors.outputs import examined, reaches_of
from kumitate.kinematics.finding.survey import Survey
from kumitate.recognition.evidence import DECLARED, weigh
from kumitate.recognition.hardware.revolved import Line
from kumitate.recognition.units import words

# Makers and series of actuators, whose models seldom say "servo".
_SERIES = re.compile(
    r"(?<![a-z])(dynamixel|feetech|herkulex|cybergear|robstride|lewansoul|hiwonder|maxon|pololu"
    r"|x[lmhwcd] ?\d{3}|[amr]x ?\d{2,3}(?!\d)|lx ?\d{2,3}[a-z]|[ms]g ?\d{2,3}"
    r"|(ds|hs|fs|sts?) ?\d{4}|scs ?\d+|g[bi]?m ?\d{4}|rmd ?[xl]|dm ?j\d{4}|ak ?\d\d \d"
    r"|28byj|n20(?!\d)|\d\dh[sd]\d+|jg[aby] ?\d\d|(?<!linear )actuator)"
)
_ENDS_IN_MOTOR = re.compile(r"(?<!for )(?<!with )(?<![a-z])(motor|servo)[\W\d]*$")
_CASE = re.compile("case|body|housing|cover|cap")
_NEMA = (20.3, 28.2, 35.2, 42.3, 56.4, 60.0, 86.0)  # mm across a stepper's square
_NEMA_SLIP = 1.0
_FULL_UNNAMED = 0.7  # of its box
_ECCENTRIC = 0.15  # of its width, by which a servo's output is off the middle


def find_motors(survey: Survey, first_node: int) -> Iterator[tuple[Motor, Hint]]:
    taken: set[int] = set()
    copies = Counter(survey.product.repeats.values())
    for members, called in _candidates(survey):
        if not taken.isdisjoint(members) or (motor := examined(survey, members)) is None:
            continue
        repeated = copies[survey.product.repeats[survey.scene.ids[motor.lead]]] > 1
        form = _form(survey, motor, repeated or len(members) > 1)
        if not (called or form):
            continue
        declared = any(survey.pieces[part].declared.role == "motor" for part in members)
        evidence = weigh(
            declared=f"it is the output of {survey.label(motor.lead)}, and {DECLARED} a motor"
            * declared,
            geometry=f"it is the output of {survey.label(motor.lead)}, {form or 'a motor'}",
            name=called and f'that is called "{called}"',
        )
        taken |= members
        motor, first_node = replace(motor, node=first_node), first_node + 1
        rank, line = (
            Rank.MOTOR if called else Rank.BEARING,
            Line(motor.line.at(motor.front), motor.line.axis),
        )
        yield motor, Hint(rank, (motor.lead, motor.node), "revolute", line, "motor", evidence)


def _says_motor(survey: Survey, name: str) -> bool:
    whole = words.plain(survey.scene.assembly.name)
    if whole and whole == words.plain(name):  # loose bodies go by the product's name
        return False
    if _ENDS_IN_MOTOR.search(words.plain(name)):  # a "base servo", but no "servo base"
        return True
    if words.is_made(name) or (words.is_fitted(name) and not words.bought_noun(name)):
        return False
    text = words.plain(name)
    return words.bought_noun(name) in ("motor", "servo") or bool(_SERIES.search(text))


def _is_bracket(name: str) -> bool:
    """An "XL330 body" may still be one, if it has the shape."""
    return words.is_made(name) and not _SERIES.search(words.plain(name))


def _candidates(survey: Survey) -> Iterator[tuple[frozenset[int], str]]:
    """Groups of parts, each with the name that calls it a motor, if any. The named come first."""
    pieces, product, unnamed = survey.pieces, survey.product, []
    for path, parts in sorted(
        survey.scene.assembly.subassemblies.items(), key=lambda b: -len(b[0])
    ):
        branch = survey.numbers(parts)
        if len(parts) < 2 or branch <= survey.things[min(branch)]:
            continue
        if _says_motor(survey, path[-1]):
            yield _cased(survey, branch), path[-1]
        elif len(parts) > 2 and _cased(survey, branch) == branch:
            unnamed.append((frozenset(branch), ""))
    for members in sorted(
        set(survey.things), key=lambda m: (-sum(pieces[k].volume for k in m), min(m))
    ):
        lead = max(sorted(members), key=lambda part: pieces[part].volume)
        unit, part = product.unit_of.get(survey.scene.ids[lead]), pieces[lead].part
        names = [*([unit.called] if unit else ()), part.name]
        said = next(
            (n for n in names if _says_motor(survey, n)),
            part.name * (survey.roles[lead] == "motor"),
        )
        if lead in survey.passive or survey.is_fastener(lead) or not pieces[lead].may_be("motor"):
            continue
        if said:
            yield members, said
        elif survey.roles[lead] == "part" and (len(members) > 1 or not _is_bracket(part.name)):
            unnamed.append((members, ""))
    yield from unnamed


def _cased(survey: Survey, members: set[int]) -> frozenset[int]:
    """Of a subassembly that is called a motor, all but the brackets and wheels on it."""
    names = {part: survey.pieces[part].part.name for part in members}
    made = {
        k
        for k, name in names.items()
        if words.is_made(name) and not _CASE.search(words.plain(name))
    }
    fitted = {
        k for k, name in names.items() if words.is_fitted(name) and "horn" not in words.plain(name)
    }
    own = members - made - fitted or members
    lead = max(sorted(own), key=lambda part: survey.pieces[part].volume)
    reach = END * survey.extent([lead])
    low, high = survey.scene.bounds[lead] + [[-reach], [reach]]
    centres = {k: survey.scene.bounds[k].mean(axis=0) for k in own}
    within = {k for k in own if (low < centres[k]).all() and (centres[k] < high).all()}
    return frozenset(
        k
        for k in within
        if k == lead
        or survey.pieces[k].form.kind == "rod"
        or survey.extent([k]) < STEP * survey.extent([lead])
    )


def _form(survey: Survey, motor: Motor, bought: bool) -> str:
    """What its shape alone says that it is, if anything."""
    reaches = reaches_of(survey, motor.lead, motor.line)
    facing = np.roll(reaches, len(reaches) // 2)
    across = int((reaches + facing).argmin())
    along = (across + len(reaches) // 4) % len(reaches)
    length, off = reaches[along] + facing[along], abs(reaches[along] - facing[along]) / 2
    height = motor.front - survey.span(motor.members, motor.line)[0]
    full = (
        sum(survey.pieces[k].volume for k in motor.members)
        > _FULL_UNNAMED * motor.width * length * height
    )
    centred = abs(reaches[across] - facing[across]) < _ECCENTRIC * motor.width
    if not (centred and (full or len(motor.members) > 2)) or survey.is_round(
        [motor.lead], motor.line
    ):
        return ""
    if motor.shaft and any(max(abs(motor.width - n), abs(length - n)) < _NEMA_SLIP for n in _NEMA):
        return "which has a stepper's frame"
    servo = bought and off > _ECCENTRIC * motor.width and length < 3 * motor.width
    return "which has a servo's case" if servo and (motor.bolted or len(motor.members) > 2) else ""
