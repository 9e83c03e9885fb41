"""Turns an assembly file's recipes into Shapes, each distinct one once."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from kumitate.cache import store
from kumitate.cache.fingerprints import fingerprint
from kumitate.formats.assembly_file.entries import Entry
from kumitate.formats.assembly_file.recipes import (
    COMBINATIONS,
    FLAT_KINDS,
    Recipe,
    kind_of,
    pose_of,
    primitives,
)
from kumitate.formats.cad import worker
from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.shapes import transformed
from kumitate.formats.readers import one_shape, read
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError
from kumitate.model.pose import Pose
from kumitate.model.shape import Shape


@dataclass(frozen=True)
class Order:
    """A part's recipe, the entry to blame for it, and the part's pose."""

    recipe: Recipe
    entry: Entry
    pose: Pose

    @property
    def key(self) -> str:
        return json.dumps(self.recipe)


def is_drawing(orders: Sequence[Order]) -> bool:
    flat = [{kind_of(p.recipe) in FLAT_KINDS for p in primitives(o.recipe)} for o in orders]
    for order, kinds in zip(orders, flat, strict=True):
        if len(kinds | flat[0]) > 1:
            raise order.entry.error(
                "mixes flat shapes with solids; give a polygon height as a prism"
            )
    return bool(flat) and True in flat[0]


def solid_shapes(
    orders: Sequence[Order], options: ReadOptions
) -> tuple[list[Shape], list[Assembly]]:
    """A Shape for each order, and what was read from the files that they name."""
    distinct = {order.key: order for order in reversed(orders)}
    loaded = _files(list(distinct.values()), options)
    stock = {name: one_shape(assembly) for name, assembly in loaded.items()}
    shapes = {
        key: transformed(stock[order.recipe["file"]], pose_of(order.recipe.get("pose")).matrix)
        for key, order in distinct.items()
        if "file" in order.recipe
    }
    if rest := [order for key, order in distinct.items() if key not in shapes]:
        shapes |= _built(rest, {name: s.brep for name, s in stock.items() if s.brep}, options)
    shapes = {key: replace(shape, recipe=distinct[key].recipe) for key, shape in shapes.items()}
    return [shapes[order.key] for order in orders], list(loaded.values())


def flat_shapes(orders: Sequence[Order], options: ReadOptions) -> list[Shape]:
    from kumitate.formats.drawing.outlines import polygons_in, slab, thickness_for

    regions = {order.key: _region(order.recipe, order.entry, options) for order in orders}
    for order in orders:
        if not polygons_in(regions[order.key]):
            raise order.entry.error("leaves no material")
    thickness = thickness_for([_placed(regions[o.key], o.pose, o.entry) for o in orders])
    recipes = {order.key: order.recipe for order in orders}
    shapes = {key: replace(slab(regions[key], thickness), recipe=recipes[key]) for key in regions}
    return [shapes[order.key] for order in orders]


def _files(orders: Sequence[Order], options: ReadOptions) -> dict[str, Assembly]:
    loaded = {}
    for order in orders:
        for primitive in primitives(order.recipe):
            if (name := primitive.recipe.get("file")) and name not in loaded:
                try:
                    loaded[name] = read(Path(name), replace(options, split_solids=False))
                except InputError as error:
                    raise order.entry.error(f"cannot be read: {error}") from None
    return loaded


def _built(
    orders: Sequence[Order], breps: Mapping[str, bytes], options: ReadOptions
) -> dict[str, Shape]:
    for order in orders:
        if any(
            p.recipe["file"] not in breps for p in primitives(order.recipe) if "file" in p.recipe
        ):
            raise order.entry.error("combines a mesh with other shapes, which needs STEP or IGES")
    recipes = [order.recipe for order in orders]
    arguments, source = (recipes, breps, options), orders[0].entry.source
    results = store.remembered(
        store.key("shapes", fingerprint((recipes, breps, options.tolerance))),
        lambda: worker.call("primitives:build", *arguments, source=source),
    )
    for order, result in zip(orders, results, strict=True):
        if isinstance(result, str):
            raise order.entry.error(result)
    return {order.key: result for order, result in zip(orders, results, strict=True)}


def _region(recipe: Recipe, entry: Entry, options: ReadOptions) -> Any:
    import shapely

    kind = kind_of(recipe)
    if kind in COMBINATIONS:
        combine = getattr(shapely, "union" if kind == "sum" else kind)
        region = reduce(combine, (_region(member, entry, options) for member in recipe[kind]))
    elif kind == "circle":
        radius = recipe[kind]["radius"]
        step = 2 * np.arccos(max(1 - options.deflection(2 * radius) / radius, 0))
        region = shapely.Point(0, 0).buffer(radius, quad_segs=max(int(np.pi / 2 / step) + 1, 16))
    else:
        region = shapely.Polygon(recipe[kind], recipe.get("holes"))
    return _placed(region, pose_of(recipe.get("pose")), entry)


def _placed(region: Any, pose: Pose, entry: Entry) -> Any:
    import shapely

    if not np.allclose(pose.matrix[2], (0, 0, 1, 0), atol=1e-6):
        raise entry.error("is part of a drawing, so its pose must keep it in the xy plane")
    return shapely.transform(region, lambda xy: xy @ pose.rotation[:2, :2].T + pose.position[:2])
