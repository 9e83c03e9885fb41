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
_SURVEY_FOOT = 1_200_000 / 3937
# By $INSUNITS, from 1: inch, foot, mile, mm, cm, m, km, microinch, mil, yard, ångström, nm, µm, dm,
# dam, hm, Gm, astronomical unit, light year, parsec, and the US survey foot, inch, yard and mile.
_MILLIMETRES = dict(enumerate((
    25.4, 304.8, 1_609_344, 1, 10, 1e3, 1e6, 25.4e-6, 25.4e-3, 914.4, 1e-7, 1e-6, 1e-3, 100,
    1e4, 1e5, 1e12, 1.495978707e14, 9.4607304725808e18, 3.0856775814914e19,
    _SURVEY_FOOT, _SURVEY_FOOT / 12, _SURVEY_FOOT * 3, _SURVEY_FOOT * 5280,
), 1))  # fmt: skip


@dataclass(frozen=True)
class Stroke:
    """`block` is the number and name of the innermost block reference that drew it."""

    points: Floats
    layer: str
    block: tuple[int, str] | None


@dataclass(frozen=True)
class _Inherited:
    """What the entities of a block take from the reference that places it."""

    layer: str = "0"
    linetype: str = "CONTINUOUS"
    block: tuple[int, str] | None = None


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
        cause = " ".join(f"the DXF data is damaged ({str(error) or type(error).__name__})".split())
        raise InputError.at(path, cause[:200]) from None


def _document(data: bytes, path: Path, options: ReadOptions) -> Any:
    import ezdxf
    from ezdxf import recover
    from ezdxf.audit import AuditError

    if data.startswith(b"AutoCAD Binary DXF"):
        return ezdxf.readfile(path)
    if not re.search(r"(?m)^\s*SECTION\s*$", opening(data[:10_000])):
        raise InputError.at(path, "not a DXF file")
    if options.encoding or marked_encoding(data):
        text = decode(data, path, options.encoding).text
        data = re.sub(r"[^\x00-\x7f]", lambda c: f"\\U+{ord(c[0]):04X}", text).encode()
    if b"EOF" not in data[-200:]:
        raise InputError.at(path, "the DXF file is cut short: it has no EOF")
    document, audit = recover.read(io.BytesIO(data))
    for fix in audit.fixes:  # a linetype that the file does not define still tells by its name
        if fix.code == AuditError.UNDEFINED_LINETYPE and fix.entity and fix.entity.is_alive:
            fix.entity.dxf.unprotected_set("linetype", fix.data)
    return document


class _Reader:
    def __init__(self, document: Any, path: Path, options: ReadOptions) -> None:
        from ezdxf import decode_dxf_unicode

        self._document, self._path, self._options = document, path, options
        self._styles = {decode_dxf_unicode(s.dxf.name).casefold(): s for s in document.layers}
        self._found = Drawing(unitless=not (options.unit or document.units in _MILLIMETRES))
        self._curves: list[tuple[Any, str, tuple[int, str] | None]] = []
        self._layers: dict[str, str] = {}
        self._count = 0

    def drawing(self) -> Drawing:
        options, document = self._options, self._document
        scale = options.scale if options.unit else _MILLIMETRES.get(document.units, 1.0)
        self._walk(document.modelspace(), _Inherited(), 0)
        sheets = (layout for layout in document.layouts if not layout.is_modelspace)
        on_paper = sum(entity.dxftype() != "VIEWPORT" for sheet in sheets for entity in sheet)
        self._found.left_out["in paper space"] += on_paper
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

    def _walk(self, entities: Any, outer: _Inherited, depth: int) -> None:
        from ezdxf import decode_dxf_unicode
        from ezdxf.path import make_path

        check_limit(self._path, depth, MAX_NESTING, "levels of blocks; does one contain itself?")
        for entity in entities:
            self._count += 1
            check_limit(self._path, self._count, _MOST_ENTITIES, "entities")
            kind = entity.dxftype()
            own = entity.dxf.get("layer", "0") if entity.dxf.is_supported("layer") else "0"
            layer = outer.layer if own == "0" else decode_dxf_unicode(own)
            self._layers[layer.casefold()] = layer
            if reason := self._reason_to_skip(entity, layer, outer):
                self._found.left_out[reason] += 1
            elif kind == "INSERT":
                check_limit(self._path, self._count + entity.mcount, _MOST_ENTITIES, "entities")
                name, line = (
                    decode_dxf_unicode(entity.dxf.name),
                    self._linetype(entity, layer, outer),
                )
                for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    self._count += entity.mcount > 1
                    inner = _Inherited(layer, line, (self._count, name))
                    drawn = insert.virtual_entities(skipped_entity_callback=self._not_placed)
                    self._walk(drawn, inner, depth + 1)
            elif kind in ("TEXT", "MTEXT"):
                text = decode_dxf_unicode(entity.plain_text()).strip()
                self._found.labels.append((text, _xy([entity.dxf.insert])[0]))
            elif len(curve := make_path(entity)):
                self._curves.append((curve, layer, outer.block))

    def _not_placed(self, entity: Any, _: str) -> None:
        self._found.left_out[f"{entity.dxftype().lower()} in a block"] += 1

    def _reason_to_skip(self, entity: Any, layer: str, outer: _Inherited) -> str | None:
        kind, wanted = entity.dxftype(), [name.casefold() for name in self._options.layers]
        if kind not in (*_CURVES, "INSERT", "TEXT", "MTEXT"):
            return str(kind).lower().replace("_", " ")
        if kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh):
            return "3D mesh"
        if kind == "INSERT" and (block := entity.block()) is not None and _is_elsewhere(block):
            return f"reference to the drawing {block.block.dxf.xref_path}"
        style = self._styles.get(layer.casefold())
        # A layer that is off hides only what is on it; a frozen one, all that its blocks hold.
        hidden = style and (style.is_frozen() or (style.is_off() and kind != "INSERT"))
        if wanted:
            if layer.casefold() not in wanted and kind != "INSERT":
                return "on other layers"
        elif entity.dxf.invisible or hidden:
            return f"hidden or frozen on layer {layer}"
        broken = kind in _CURVES and self._is_broken(self._linetype(entity, layer, outer))
        return "dashed or centre line" if broken else None

    def _linetype(self, entity: Any, layer: str, outer: _Inherited) -> str:
        line = str(entity.dxf.linetype)
        if line.upper() == "BYLAYER":
            return (
                str(style.dxf.linetype)
                if (style := self._styles.get(layer.casefold()))
                else "CONTINUOUS"
            )
        return outer.linetype if line.upper() == "BYBLOCK" else line

    def _is_broken(self, linetype: str) -> bool:
        """By its pattern, in which a negative length is a gap; failing that, by its name."""
        if not self._document.linetypes.has_entry(linetype):
            return bool(_BROKEN_LINE.search(linetype))
        pattern = self._document.linetypes.get(linetype).pattern_tags.tags
        return any(code == 49 and length < 0 for code, length in pattern)


def _is_elsewhere(block: Any) -> bool:
    return bool(block.block_record.is_xref and not len(block))


def _xy(points: Any) -> Floats:
    return np.array([(point.x, point.y) for point in points], dtype=np.float64)
