"""DXF assembly drawings: curves become closed outlines, and outlines become parts."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from shapely import LineString, Polygon
from shapely.geometry.base import BaseGeometry

from kumitate.formats.common.names import ids_for, listed, numbered
from kumitate.formats.common.plausibility import layout_notices
from kumitate.formats.common.reading import DrawingParts, ReadOptions
from kumitate.formats.drawing.dxf_curves import Drawing, Stroke, read_drawing
from kumitate.formats.drawing.outlines import polygons_in, slab, thickness_for
from kumitate.geometry.repair import components
from kumitate.model.assembly import Assembly, Part
from kumitate.model.errors import InputError
from kumitate.model.notice import Notice

GAP_SHARE = 1e-4  # of the drawing's size: ends this near each other are meant to meet
_LONGEST_LABEL = 40


@dataclass
class _Region:
    """`whole` marks a block or a layer that is one part whatever lies around it."""

    name: str
    area: BaseGeometry
    whole: bool = False


def read_dxf(path: Path, options: ReadOptions) -> Assembly:
    drawing = read_drawing(path, options)
    tracer = _Tracer(drawing)
    regions = tracer.regions(options.drawing_parts)
    counts = ", ".join(f"{count} × {what}" for what, count in drawing.left_out.items() if count)
    if not regions:
        hint = "; with --drawing-parts block, no block has one" * (options.drawing_parts == "block")
        raise InputError.at(
            path, f"the drawing has no closed outline{hint} ({counts or 'it is blank'})"
        )
    names = _names(regions, drawing)
    thickness = thickness_for([region.area for region in regions])
    parts = tuple(
        Part(part_id, name, slab(region.area, thickness), path=(label,))
        for region, name, part_id, label in zip(
            regions, names, ids_for(names), numbered(names, ":"), strict=True
        )
    )
    notices = [Notice("drawing", message) for message in dict.fromkeys(tracer.doubts)]
    notices += [Notice("left-out", f"Left out of the drawing: {counts}.")] if counts else []
    notices += layout_notices(parts, planar=True)
    assembly = Assembly(path.stem, parts, notices=tuple(notices), planar=True, source=str(path))
    return replace(assembly, unitless=drawing.unitless, files=(str(path),))


class _Tracer:
    def __init__(self, drawing: Drawing) -> None:
        self._drawing = drawing
        self.doubts: list[str] = []
        points = np.vstack([stroke.points for stroke in drawing.strokes] or [np.zeros((1, 2))])
        self._bounds = (*points.min(axis=0), *points.max(axis=0))
        self._gap = GAP_SHARE * float(np.linalg.norm(np.ptp(points, axis=0))) or 1.0

    def regions(self, mode: DrawingParts) -> list[_Region]:
        """`auto` takes each block as a part, and finds the other parts layer by layer."""
        groups: dict[tuple[int, str], list[Stroke]] = {}
        for stroke in self._drawing.strokes:
            if stroke.block and mode in ("auto", "block"):
                groups.setdefault(stroke.block, []).append(stroke)
            elif mode == "block":
                self._drawing.left_out["outside any block"] += 1
            else:
                groups.setdefault((0, "" if mode == "outline" else stroke.layer), []).append(stroke)
        regions = []
        for (number, name), strokes in groups.items():
            areas = _nested(self._without_border(self._rings(strokes)))
            # A drawing that is all one block is that block's outlines.
            if areas and (mode == "layer" or (number and (len(groups) > 1 or mode == "block"))):
                regions.append(_Region(name, shapely.union_all(areas), whole=True))
            else:
                regions += [_Region(name if len(areas) == 1 else "", area) for area in areas]
        return self._with_holes(regions) if mode == "auto" else regions

    def _rings(self, strokes: Sequence[Stroke]) -> list[Polygon]:
        """Curves that close on themselves or end to end, then whatever the rest enclose."""
        lines = [stroke.points for stroke in strokes if len(stroke.points) > 1]
        closes = [np.linalg.norm(line[0] - line[-1]) <= self._gap for line in lines]
        loops = [line[:-1] for line, closed in zip(lines, closes, strict=True) if closed]
        open_lines = self._snapped(
            [n for n, closed in zip(lines, closes, strict=True) if not closed]
        )
        merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(open_lines)))
        loose = [line for line in merged if not line.is_closed]
        chains = [line for line in merged if line.is_closed]
        divided = [chain for chain in chains if self._is_divided(chain, loose)]
        loops += [np.array(chain.coords) for chain in chains if chain not in divided]
        areas = [shapely.make_valid(Polygon(loop)) for loop in loops if len(loop) > 2]
        rings = [Polygon(piece.exterior) for area in areas for piece in polygons_in(area)]
        loose += divided
        return [
            ring for ring in (*rings, *self._enclosed(loose, rings)) if ring.area > self._gap**2
        ]

    def _is_divided(self, chain: LineString, loose: Sequence[LineString]) -> bool:
        """Whether a line runs across from side to side, as the edge that two parts share."""
        if not loose or len(chain.coords) < 4:
            return False
        ends = [shapely.get_point(loose, end) for end in (0, -1)]
        middles = shapely.line_interpolate_point(loose, 0.5, normalized=True)
        across = shapely.dwithin(ends, chain, self._gap).all(axis=0)
        across &= ~shapely.dwithin(middles, chain, self._gap)
        return bool((across & shapely.contains(Polygon(chain), middles)).any())

    def _snapped(self, lines: Sequence[np.ndarray]) -> list[LineString]:
        """Ends that nearly meet are made to, and a line drawn twice counts once."""
        ends = np.array([line[[0, -1]] for line in lines]).reshape(-1, 2)
        points = shapely.points(ends)
        first, second = shapely.STRtree(points).query(points, "dwithin", distance=self._gap)
        pairs = ends[components(len(ends), first, second)].reshape(-1, 2, 2)
        joined = [
            LineString([a, *line[1:-1], b]) for line, (a, b) in zip(lines, pairs, strict=True)
        ]
        return list({line.normalize().wkb: line for line in joined if line.length}.values())

    def _enclosed(self, loose: Sequence[LineString], rings: Sequence[Polygon]) -> list[Polygon]:
        if not loose:
            return []
        lines = shapely.MultiLineString(loose)
        tips = shapely.multipoints([line.coords[end] for line in loose for end in (0, -1)])
        # An end that stops just short of another line becomes a corner of that line.
        edges = [
            shapely.snap(line, tips, self._gap) for line in (*loose, *(r.exterior for r in rings))
        ]
        near_loose = lines.buffer(self._gap)
        faces = [
            Polygon(face.exterior)
            for face in polygons_in(shapely.polygonize([shapely.union_all(edges)]))
            if face.exterior.intersection(near_loose).length > 10 * self._gap
            and not any(
                ring.buffer(self._gap).covers(face) and ring.exterior.distance(face) < self._gap
                for ring in rings
            )
        ]
        used = shapely.union_all([face.exterior for face in faces]).buffer(self._gap)
        unused = sum(line.intersection(used).length < line.length / 2 for line in loose)
        self._drawing.left_out["line that closes no outline"] += unused
        if len(faces) > 1:
            self.doubts.append(
                "Where loose lines branch, each area that they enclose is taken as a part, even if "
                "it is a gap; closed polylines, --layer or --drawing-parts settle it."
            )
        return faces

    def _without_border(self, rings: list[Polygon]) -> list[Polygon]:
        """A rectangle drawn clear around everything, parts in contact included, is a frame."""
        frame = max(rings, key=lambda ring: ring.area, default=None)
        if frame is None or frame.area < 0.999 * frame.envelope.area:
            return rings
        if not np.allclose(frame.bounds, self._bounds, rtol=0, atol=self._gap):
            return rings
        strokes = [LineString(s.points) for s in self._drawing.strokes if len(s.points) > 1]
        inner = frame.buffer(-10 * self._gap)
        edge = frame.exterior.buffer(self._gap)
        inside = [line for line in strokes if inner.covers(line)]
        if not inside or len(inside) + sum(map(edge.covers, strokes)) < len(strokes):
            return rings
        areas = [
            Polygon(a.exterior)
            for a in polygons_in(shapely.polygonize([shapely.union_all(inside)]))
        ]
        edges = [area.exterior for area in areas]
        if not edges or len(shapely.STRtree(edges).query(edges, "intersects")[0]) == len(edges):
            return rings
        self._drawing.left_out["sheet border"] += 1
        return [ring for ring in rings if ring is not frame]

    def _with_holes(self, regions: list[_Region]) -> list[_Region]:
        """An outline wholly within the material of a part on another layer is a hole in it."""
        tree, holes = shapely.STRtree([region.area for region in regions]), set()
        for number, region in enumerate(regions):
            around = [
                k for k in tree.query(region.area, "within") if k != number and k not in holes
            ]
            if around and not region.whole and regions[around[0]].area.area > region.area.area:
                regions[around[0]].area = regions[around[0]].area.difference(region.area)
                holes.add(number)
        if holes:
            layers = listed(stroke.layer for stroke in self._drawing.strokes)
            self.doubts.append(
                f"{len(holes)} outlines inside parts on other layers are taken as holes; "
                f"--layer leaves a layer out (there are: {layers})."
            )
        return [region for number, region in enumerate(regions) if number not in holes]


def _nested(rings: Sequence[Polygon]) -> list[BaseGeometry]:
    """A ring within material is a hole, and a ring within a hole is material again."""
    order = sorted(range(len(rings)), key=lambda number: -round(rings[number].area, 9))
    rank = {number: place for place, number in enumerate(order)}
    tree = shapely.STRtree(rings)
    material: dict[int, BaseGeometry] = {}
    repeats = set()
    for number in order:
        ring = rings[number]
        around = [
            int(other)
            for other in tree.query(ring)
            if rank[other] < rank[number]
            and other not in repeats
            and ring.difference(rings[other]).area < 0.01 * ring.area
        ]
        parent = max(around, key=rank.__getitem__, default=-1)
        if parent not in material:
            material[number] = ring
        elif ring.area > 0.999 * rings[parent].area:
            repeats.add(number)
        else:
            material[parent] = material[parent].difference(ring)
    return [material[number] for number in sorted(material) if polygons_in(material[number])]


def _names(regions: Sequence[_Region], drawing: Drawing) -> list[str]:
    """A block's or layer's own name, or else the one short label written on the part."""
    names = []
    for region in regions:
        labels = Counter(
            text
            for text, point in drawing.labels
            if 0 < len(text) <= _LONGEST_LABEL and shapely.contains_xy(region.area, *point)
        )
        own = "" if region.name == "0" or region.name.startswith("*") else region.name
        label = next(iter(labels)) if len(labels) == 1 else ""
        names.append((own or label if region.whole else label or own) or "part")
    return names
