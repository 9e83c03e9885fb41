"""Instructions made by hand, so that a picture's test does not depend on the planner's choices."""

from support.blocks import assembly

from kumitate.guide.pictures.illustrator import Illustrator
from kumitate.guide.pictures.views import Viewfinder
from kumitate.model.manual import Instruction, View
from kumitate.model.plan import Move, Step
from kumitate.model.product import Product
from kumitate.model.reports import Item

UP, DOWN, FRONT, BACK = (0.0, 0.0, 1.0), (0.0, 0.0, -1.0), (0.0, -1.0, 0.0), (0.0, 1.0, 0.0)
DENSITY = 6.0


def taken(part, way=UP, *earlier, rest="base"):
    return Step((part,), (rest,), (*earlier, Move((part,), tuple(50 * own for own in way))))


def instruction(*steps, parts=(), **fields):
    parts = parts or tuple(part for step in steps for part in step.remove)
    view = View(steps, parts[0] if parts else "", UP, FRONT)
    return Instruction(tuple(step.id for step in steps), parts, None, "", (), (), view, **fields)


def shots_of(solids, *instructions, **fields):
    return Viewfinder(Product(assembly(solids), **fields)).shots(instructions)


def items(*parts):
    return [Item(part, (part,), "part", "", str(n), 1) for n, part in enumerate(parts, 1)]


def drawn(shot, listed=(), assembling=True):
    illustrator = Illustrator(shot.sight.stock, DENSITY)
    return illustrator.step(illustrator.refined(shot), listed, assembling=assembling)
