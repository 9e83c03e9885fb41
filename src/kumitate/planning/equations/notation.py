"""Equations as the paper writes them. In 3D, a direction is a point on a cube of side 2a."""

from collections.abc import Sequence

import numpy as np

from kumitate.geometry.cones import Cone
from kumitate.model.arrays import Floats
from kumitate.planning.equations.algebra import Equation, Execution
from kumitate.planning.equations.sets import Cell, DirectionSet, Range

_MOST_FACES = 8
_MOST_CELLS = 4


def equation_text(equation: Equation) -> str:
    return f"{equation.base} → {equation.part} = {directions_text(equation.directions)}"


def execution_text(execution: Execution) -> str:
    obstacles = ", ".join(execution.obstacles) or "∅"
    return f"{_sides(execution)} = {directions_text(execution.directions)} [{obstacles}]"


def range_text(execution: Execution, distance: float) -> str:
    """An executable equation along its representative direction, with how far it can go."""
    way = direction_text(execution.directions.middle, execution.directions.planar)
    return f"{_sides(execution)} = {way} ({'ω' if distance == np.inf else _number(distance)})"


def direction_text(direction: Floats, planar: bool) -> str:
    if planar:
        return f"{_number(round(np.degrees(np.arctan2(direction[1], direction[0])), 3) % 360)}°"
    return "(" + ", ".join(_times(value, "a") for value in direction / abs(direction).max()) + ")"


def directions_text(directions: DirectionSet) -> str:
    if not directions:
        return "∅"
    if directions.planar:
        return ", ".join(map(_angles, directions.ranges()))
    if len(directions.cells) > _MOST_CELLS:
        return f"{{a region that holds {direction_text(directions.middle, False)}}}"
    return ", ".join(sorted(map(_cell, directions.cells), reverse=True))


def _sides(execution: Execution) -> str:
    return f"{execution.base} → {_group(execution.parts)}"


def _group(parts: Sequence[str]) -> str:
    return ("" if all(len(part) == 1 for part in parts) else " + ").join(parts)


def _number(value: float) -> str:
    return f"{round(value, 3) + 0.0:g}"


def _times(factor: float, symbol: str) -> str:
    text = _number(factor)
    return {"0": "0", "1": symbol, "-1": f"-{symbol}"}.get(text, text + symbol)


def _angles(run: Range) -> str:
    if run.start == run.end:
        return f"{_number(run.start)}°"
    start, end = (run.start - 360, run.end - 360) if run.end > 360 else (run.start, run.end)
    return f"{_number(start)}° {'≤<'[run.open_start]} θ {'≤<'[run.open_end]} {_number(end)}°"


def _cell(cell: Cell) -> str:
    if cell.point is not None:
        return direction_text(cell.point, False)
    text = ", ".join(_conditions(cell)) or "any"
    holes = " or ".join(direction_text(hole, False) for hole in cell.holes)
    return f"{{{text}; not {holes}}}" if holes else f"{{{text}}}"


def _conditions(cell: Cell) -> list[str]:
    """One for each face that bounds the cell; two opposite faces make an equality."""
    normals = bounding_normals(cell.cone)
    if len(normals) > _MOST_FACES:
        return [f"a region about {direction_text(cell.middle, False)}"]
    corners, slack = cell.cone.directions(), cell.cone.slack
    # A strict face that only grazes the cell still takes a corner or an edge from it.
    extra = cell.strict[(cell.strict @ corners.T).min(axis=1, initial=1.0) < slack]
    found = []
    for normal in (*normals, *extra):
        level = bool((np.abs(corners @ normal) <= slack).all())
        strict = bool((cell.strict @ normal > 0.9999).any())
        flipped = normal[np.abs(normal) > 1e-3][0] < 0
        terms = zip(normal * (-1 if flipped else 1) / abs(normal).max(), "xyz", strict=True)
        left = " + ".join(t for factor, axis in terms if (t := _times(factor, axis)) != "0")
        sign = "=" if level else ("≥≤", "><")[strict][int(flipped)]
        found.append(f"{left.replace('+ -', '- ')} {sign} 0")
    return sorted(dict.fromkeys(found), key=lambda text: ("=" not in text, text))


def bounding_normals(cone: Cone) -> Floats:
    """The cone's normals, less those that the others imply."""
    normals = cone.normals[~np.triu(cone.normals @ cone.normals.T > 0.9999, 1).any(axis=0)]
    normals = normals[(normals @ cone.directions().T).min(axis=1) <= cone.slack]
    for row in range(len(normals) if len(normals) <= 4 * _MOST_FACES else 0)[::-1]:
        others = np.delete(normals, row, axis=0)
        if (Cone(others).directions() @ normals[row] >= -1e-6).all():
            normals = others
    return np.asarray(normals)
