"""Pictures of movable directions: a fan for a drawing, the unfolded cube for solids."""

from collections.abc import Iterator

import numpy as np

from kumitate.formats.common import svg
from kumitate.model.arrays import Floats
from kumitate.planning.equations import DirectionSet, Equation, notation
from kumitate.planning.equations.explanation import Explanation
from kumitate.planning.equations.sets import Cell

_PANEL = 260, 240
_RADIUS = 66.0
_HALF = 28.0  # of a face of the cube
_FILLED = f'fill="{svg.ACCENT_FILL}" stroke="none"'
_STROKED = f'fill="none" stroke="{svg.ACCENT}" stroke-width="2.5" stroke-linecap="round"'
_X, _Y, _Z = np.eye(3)
# Each face as seen from outside: its name, normal, rightward and upward axes, column and row.
_FACES = (
    ("-y", -_Y, _X, _Z, 0, 1),
    ("+x", _X, _Y, _Z, 1, 1),
    ("+y", _Y, -_X, _Z, 2, 1),
    ("-x", -_X, -_Y, _Z, 3, 1),
    ("+z", _Z, _Y, -_X, 1, 0),
    ("-z", -_Z, _Y, _X, 1, 2),
)


def directions_svg(explanation: Explanation) -> str:
    """A panel for each pair in contact, or for each contact of the part that was asked about."""
    equations, index = explanation.equations, explanation.scene.index
    if explanation.reason:
        shown = equations.of(explanation.reason.part)
    else:
        shown = [equation for equation in equations if index[equation.base] < index[equation.part]]
    title = f"{explanation.assembly.name}: movable directions"
    return svg.grid(title, [_panel(equation) for equation in shown], _PANEL, columns=4)


def _panel(equation: Equation) -> str:
    directions, middle = equation.directions, _PANEL[0] / 2
    sides = f"{svg.shortened(equation.base, 16)} → {svg.shortened(equation.part, 16)}"
    return "".join(
        [
            *(_fan(directions) if directions.planar else _cube(directions)),
            svg.text(middle, 205, sides, style='font-weight="bold"'),
            svg.text(middle, 222, svg.shortened(notation.directions_text(directions), 40), 12),
        ]
    )


def _fan(directions: DirectionSet) -> Iterator[str]:
    centre = np.array([_PANEL[0] / 2, 98.0])

    def rim(degrees: Floats, radius: float = _RADIUS) -> Floats:
        angles = np.radians(degrees)
        return np.asarray(centre + radius * np.column_stack([np.cos(angles), -np.sin(angles)]))

    yield svg.path([rim(np.arange(0.0, 360, 4))], f'fill="{svg.PAPER}" stroke="{svg.FAINT}"')
    quarters = np.arange(0.0, 360, 90)
    for degrees, (x, y) in zip(quarters, rim(quarters, _RADIUS + 16), strict=True):
        yield svg.text(x, y + 4, f"{degrees:g}°", 10, f'fill="{svg.FAINT}"')
    for run in directions.ranges():
        if run.end > run.start:
            yield svg.path([np.vstack([centre, rim(np.linspace(run.start, run.end, 60))])], _FILLED)
        for end in rim(np.unique(run[:2])):
            yield svg.path([np.array([centre, end])], _STROKED, closed=False)
        if run.end == run.start:
            yield _dot(rim(np.array([run.start]))[0])


def _dot(point: Floats) -> str:
    return f'<circle cx="{point[0]:.2f}" cy="{point[1]:.2f}" r="4.5" fill="{svg.ACCENT}"/>'


def _cube(directions: DirectionSet) -> Iterator[str]:
    square = np.array([(-1.0, -1.0), (1, -1), (1, 1), (-1, 1)])
    marks = []
    for name, normal, right, up, column, row in _FACES:
        centre = np.array([_PANEL[0] / 2 + (2 * column - 3) * _HALF, 14 + (2 * row + 1) * _HALF])
        to_page = np.array([right, -up]).T * _HALF
        outline = centre + _HALF * square
        yield svg.path([outline], f'fill="{svg.PAPER}"')
        for cell in directions.cells:
            corners = _on_face(cell, normal + square @ np.array([right, up]), normal)
            points = centre + corners @ to_page
            if len(points) and cell.point is not None:
                marks.append(_dot(points[0]))
            elif len(points) and cell.cone.kind == "arc" and np.ptp(points, axis=0).max() > 1:
                marks.append(svg.path([points], _STROKED))
            elif len(points):
                yield svg.path([points], _FILLED)
        yield svg.path([outline], f'fill="none" stroke="{svg.FAINT}"')
        yield svg.text(outline[0, 0] + 10, outline[0, 1] + 11, name, 10, 'opacity="0.7"')
    yield from marks


def _on_face(cell: Cell, face: Floats, normal: Floats) -> Floats:
    """The corners of the cell's share of one face of the cube."""
    if cell.point is not None:
        point = cell.point / np.abs(cell.point).max()
        return np.asarray(point[None][: int(point @ normal > 1 - 1e-6)])
    slack = 0.005 if cell.cone.kind == "arc" else 0.0
    for side in cell.cone.normals:
        heights = face @ side + slack
        kept = []
        for k in range(len(face)):
            if (heights[k - 1] < 0) != (heights[k] < 0):
                share = heights[k - 1] / (heights[k - 1] - heights[k])
                kept.append(face[k - 1] + share * (face[k] - face[k - 1]))
            if heights[k] >= 0:
                kept.append(face[k])
        face = np.reshape(kept, (-1, 3))
    return face
