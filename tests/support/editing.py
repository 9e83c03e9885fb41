"""A product with something for every kind of edit, and ways to read what has come of them."""

from support.blocks import assembly, box, rod, solid_of
from support.hardware import drilled
from support.products import casket

import kumitate
from kumitate.api.guiding import manual_of
from kumitate.editing.session import Session
from kumitate.formats.common.reading import ReadOptions


def station_solids():
    """The casket, with a lamp and a horn on its sides, and a foot whose screws are not drawn."""
    solids = {part.id: solid_of(part) for part in casket().parts}
    holes = ((-5, 0), (25, 0))
    for place in holes:
        solids["body"] -= rod(1.65, -31, -20, place)
    solids["body"] -= rod(4, 0, 6).rotate((90, 0, 0)).translate((0, -9.5, -8))
    solids["body"] -= box((20, 10, -12), (30, 15, -4))
    return solids | {
        "foot": drilled(-34, -30, 4.5, at=holes),
        "horn": rod(4, 0, 16).rotate((90, 0, 0)).translate((0, -9.5, -8)),
        "lamp": box((20, 10, -12), (30, 24, -4)) - box((23, 20, -10), (27, 25, -6)),
        "lens": box((23, 20, -10), (27, 27, -6)),
    }


def linked_solids():
    """Two like eyes stand on a bed, each with a closed loop of cord through it."""
    eye = box((-8, -2, 0), (8, 2, 20)) - box((-4, -3, 4), (4, 3, 16))
    cord = box((-1, -8, 4), (1, 8, 26)) - box((-2, -6, 6), (2, 6, 24))
    solids = {"bed": box((-20, -20, -5), (70, 20, 0))}
    for number, x in enumerate((0, 50), 1):
        solids |= {f"eye {number}": eye.translate((x, 0, 0))}
        solids |= {f"cord {number}": cord.translate((x, 0, 0))}
    return solids


def exported(path, solids):
    kumitate.export(assembly(solids), path)
    return path


def opened(source, output=None):
    return Session(source, output, ReadOptions())


def step_of(session, part):
    """The id of the instruction that places it."""
    placing = (
        name for name, said in session.now.instructions.items() if said.steps and part in said.parts
    )
    return next(placing)


def sentences(source):
    """Of a session as it stands, or of a file as any other command would plan it."""
    if isinstance(source, Session):
        return [said.sentence for said in source.now.instructions.values()]
    manual = manual_of(kumitate.plan(source), "en")
    return [said.sentence for _, said in manual.instructions(assembling=True)]
