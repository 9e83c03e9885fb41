"""The visible curves and labels of a DXF drawing, with its blocks expanded."""

import io
import logging
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from kumitate.formats.common.limits import MAX_NESTING, MAX_VALUES, check_limit, read_bytes
from kumitate.formats.common.names import listed
from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.shapes import check_coordinates
from kumitate.formats.common.text import decode, marked_encoding, opening
from kumitate.model.arrays import Floats
from kumitate.model.errors import InputError, KumitateError

_CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE")
_BROKEN_LINE = re.compile(r"cent|dash|hidden|phantom|border|dot|divide|iso\d", re.IGNORECASE)
_MOST_ENTITIES = MAX_VALUES // 10


@dataclass(frozen=True)
class Stroke:
    """`block` is the number and name of the innermost block reference that drew it."""

    points: Floats
    layer: str
    block: tuple[int, str] | None


@dataclass
class Drawing:
    """In millimetres. `left_out` counts what is not an outline, by a phrase that says why."""

    strokes: list[Stroke] = field(default_factory=list)
    labels: list[tuple[str, Floats]] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    unitless: bool = False


def read_drawing(path: Path, options: ReadOptions) -> Drawing:
    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    data = read_bytes(path)
    try:
        return _Reader(_document(data, path, options), path, options).drawing()
    except (KumitateError, MemoryError):
        raise
    except Exception as error:  # ezdxf lets through whatever a damaged entity causes
        cause = " ".join(f"the DXF data is damaged ({error or type(error).__name__})".split())
        raise InputError.at(path, cause[:200]) from None


def _document(data: bytes, path: Path, options: ReadOptions) -> Any:
    import ezdxf
    from ezdxf import recover

    if data.startswith(b"AutoCAD Binary DXF"):
        return ezdxf.readfile(path)
    if not re.search(r"(?m)^\s*SECTION\s*$", opening(data[:10_000])):
        raise InputError.at(path, "not a DXF file")
    if options.encoding or marked_encoding(data):
        text = decode(data, path, options.encoding).text
        data = re.sub(r"[^\x00-\x7f]", lambda c: f"\\U+{ord(c[0]):04X}", text).encode()
    if b"EOF" not in data[-200:]:
        raise InputError.at(path, "the DXF file is cut short: it has no EOF")
    return recover.read(io.BytesIO(data))[0]


class _Reader:
    def __init__(self, document: Any, path: Path, options: ReadOptions) -> None:
        self._document, self._path, self._options = document, path, options
        self._found = Drawing(unitless=not (options.unit or document.units))
        self._curves: list[tuple[Any, str, tuple[int, str] | None]] = []
        self._layers: dict[str, str] = {}
        self._count = 0

    def drawing(self) -> Drawing:
        from ezdxf.units import MM, conversion_factor

        options, units = self._options, self._document.units
        scale = options.scale if options.unit or not units else conversion_factor(units, MM)
        self._walk(self._document.modelspace(), "0", None, 0)
        if unknown := [name for name in options.layers if name.casefold() not in self._layers]:
            cause = (
                f'no layer is called "{unknown[0]}"; there are: {listed(self._layers.values(), 20)}'
            )
            raise InputError.at(self._path, cause)
        if self._curves:
            corners = np.vstack([_xy(curve.control_vertices()) for curve, _, _ in self._curves])
            check_coordinates(corners, self._path)
            size = scale * float(np.linalg.norm(np.ptp(corners, axis=0)))
            # Finer than solids need, since in a drawing the facets set the directions of escape.
            sag = max(min(options.deflection(size), size / 5000) / 2, size * 1e-7, 1e-12) / scale
            for curve, layer, block in self._curves:
                points = scale * _xy(curve.flattening(sag, segments=4))
                self._found.strokes.append(Stroke(points, layer, block))
        self._found.labels = [(text, scale * point) for text, point in self._found.labels]
        return self._found

    def _walk(self, entities: Any, outer: str, block: tuple[int, str] | None, depth: int) -> None:
        from ezdxf import decode_dxf_unicode
        from ezdxf.path import make_path

        check_limit(self._path, depth, MAX_NESTING, "levels of blocks; does one contain itself?")
        for entity in entities:
            self._count += 1
            check_limit(self._path, self._count, _MOST_ENTITIES, "entities")
            kind = entity.dxftype()
            own = entity.dxf.get("layer", "0") if entity.dxf.is_supported("layer") else "0"
            layer = outer if own == "0" else decode_dxf_unicode(own)  # layer 0 takes its block's
            self._layers[layer.casefold()] = layer
            if reason := self._reason_to_skip(entity, layer):
                self._found.left_out[reason] += 1
            elif kind == "INSERT":
                check_limit(self._path, self._count + entity.mcount, _MOST_ENTITIES, "entities")
                for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    self._count += 1
                    inner = (self._count, decode_dxf_unicode(entity.dxf.name))
                    self._walk(insert.virtual_entities(), layer, inner, depth + 1)
            elif kind in ("TEXT", "MTEXT"):
                text = decode_dxf_unicode(entity.plain_text()).strip()
                self._found.labels.append((text, _xy([entity.dxf.insert])[0]))
            elif len(curve := make_path(entity)):
                self._curves.append((curve, layer, block))

    def _reason_to_skip(self, entity: Any, layer: str) -> str | None:
        kind, wanted = entity.dxftype(), [name.casefold() for name in self._options.layers]
        if kind not in (*_CURVES, "INSERT", "TEXT", "MTEXT"):
            return str(kind).lower().replace("_", " ")
        if kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh):
            return "3D mesh"
        table = self._document.layers
        style = table.get(layer) if table.has_entry(layer) else None
        if wanted:
            if layer.casefold() not in wanted and kind != "INSERT":
                return "on other layers"
        elif entity.dxf.invisible or (style and (style.is_frozen() or style.is_off())):
            return f"hidden or frozen on layer {layer}"
        line = entity.dxf.linetype
        if line.upper() == "BYLAYER" and style:
            line = style.dxf.linetype
        return "dashed or centre line" if kind in _CURVES and _BROKEN_LINE.search(line) else None


def _xy(points: Any) -> Floats:
    return np.array([(point.x, point.y) for point in points], dtype=np.float64)
