"""Outline drawings of tools, in the manner of the other pictures."""

import math

import numpy as np
import shapely
from shapely import LineString, Point, Polygon, affinity, box

from kumitate.guide.pictures.canvas import Canvas
from kumitate.guide.pictures.illustrator import PORTRAIT

_METAL, _GRIP, _DARK = 238, 196, 70
# Shapes in mm with y down, each with its tone, the hindmost first.
Layers = list[tuple[Polygon, int]]


def tool_drawing(layers: Layers, density: float) -> Canvas:
    canvas = Canvas(PORTRAIT, density)
    rows, columns = np.indices(canvas.tones.shape) / density
    for shape, tone in layers:
        canvas.tones[shapely.contains_xy(shape, columns, rows)] = tone
        for ring in shapely.get_rings(shapely.get_parts(shape)):
            canvas.line(np.array(ring.coords), 0.17)
    return canvas


def _bar(width: float, *corners: tuple[float, float], ends: str = "round") -> Polygon:
    return LineString(corners).buffer(width / 2, cap_style=ends)


def _star(points: int, outer: float, inner: float, x: float = 4.5, y: float = 4.5) -> Polygon:
    angles = np.arange(2 * points) * math.pi / points
    radii = np.tile([outer, inner], points)
    return Polygon(np.column_stack([x + radii * np.cos(angles), y + radii * np.sin(angles)]))


def _end(tip: Polygon) -> Layers:
    """What its tip fits, seen end on."""
    return [(Point(4.5, 4.5).buffer(3), _METAL), (tip, _DARK)]


def _driver() -> Layers:
    blade = Polygon([(1, 10.7), (3, 10.3), (18, 10.3), (18, 11.7), (3, 11.7), (1, 11.3)])
    grip = _bar(4.4, (20, 11), (26.8, 11)) | box(16.5, 9.6, 19, 12.4)
    return [(blade, _METAL), (grip, _GRIP), (_bar(0.8, (21, 11), (26.5, 11)), _METAL)]


def layers_of(kind: str) -> Layers:
    """There are none for a tool that is known only by the user's words."""
    match kind:
        case "hex-key":
            bend = [(25 + 3 * math.sin(a), 9 + 3 * math.cos(a)) for a in np.linspace(0, 1.57, 9)]
            key = _bar(1.8, (1, 12), *bend, (28, 3), ends="flat")
            return [(key, _GRIP), *_end(_star(3, 1.8, 1.8))]
        case "torx":
            return [*_driver(), *_end(_star(6, 2.1, 1.3))]
        case "phillips":
            return [*_driver(), *_end(box(2.5, 4.1, 6.5, 4.9) | box(4.1, 2.5, 4.9, 6.5))]
        case "flat":
            return [*_driver(), *_end(box(1.7, 4.1, 7.3, 4.9))]
        case "screwdriver":
            return _driver()
        case "spanner":
            body = Point(5, 9).buffer(4) | _bar(2.8, (5, 9), (25, 9)) | Point(25.5, 9).buffer(3.2)
            jaw = affinity.rotate(box(-1, 7.2, 5, 10.8) | Point(4.6, 9).buffer(1.8), 15, (5, 9))
            return [(body - jaw - _star(3, 1.9, 1.9, 25.5, 9), _METAL)]
        case "pliers":
            jaw = Polygon([(1, 8.4), (9, 6.4), (12, 8), (16, 11), (15, 12.4), (9, 10), (7, 8.8)])
            half = [(jaw, _METAL), (_bar(1.9, (15.5, 11.7), (21, 13.2), (28, 12.8)), _GRIP)]
            other = [(affinity.scale(shape, 1, -1, origin=(0, 9)), tone) for shape, tone in half]
            return [*half, *other, (Point(10.5, 9).buffer(0.8), _GRIP)]
        case "iron":
            tip = Polygon([(1, 9), (5, 8.3), (13, 8.3), (13, 9.7), (5, 9.7)]) | box(8, 8, 14, 10)
            lead = _bar(0.8, (26, 9), (28, 9.5), (29, 11.5), (28.5, 14))
            grip = _bar(3.6, (16, 9), (25, 9)) | box(13.5, 6.4, 14.8, 11.6)
            return [(lead, _DARK), (tip, _METAL), (grip, _GRIP)]
        case "punch":
            pin = box(1, 8.5, 11, 9.5) | Polygon([(10, 8.5), (13, 7.6), (13, 10.4), (10, 9.5)])
            return [(pin | box(13, 7.6, 29, 10.4), _METAL), (box(15, 7.4, 25, 10.6), _GRIP)]
    return []
