"""How what a geometry file holds becomes an Assembly.

Readers give a tree of nodes with bodies. Everything that is the same for all formats happens
here: instance paths, names and ids, which bodies are parts, and making poses rigid.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from kumitate.formats.common.limits import MAX_NESTING, MAX_PARTS, MAX_TRIANGLES, check_limit
from kumitate.formats.common.names import (
    best_name,
    body_name,
    ids_for,
    is_generic,
    listed,
    name_at_top,
    numbered,
)
from kumitate.formats.common.nodes import Body, Instance, Product
from kumitate.formats.common.plausibility import layout_notices, should_split
from kumitate.formats.common.shapes import check_coordinates, is_open, joined, transformed
from kumitate.model.arrays import Floats, Vector
from kumitate.model.assembly import Assembly, Part
from kumitate.model.errors import InputError
from kumitate.model.notice import Notice
from kumitate.model.pose import Pose
from kumitate.model.shape import Shape


@dataclass(frozen=True)
class Occurrence:
    """A product with bodies, where the tree puts it in the world.

    `nameless` means that it shares the name of the level above, for want of its own.
    """

    product: Product
    name: str
    path: tuple[str, ...]
    matrix: Floats
    colour: Vector | None
    hidden: str
    nameless: bool


def assemble(
    root: Product,
    source: str | Path,
    split_solids: bool | None,
    *,
    notices: Sequence[Notice] = (),
    files: Sequence[str | Path] = (),
    unitless: bool = False,
) -> Assembly:
    """The parts of a product tree. `split_solids` None decides product by product."""
    check_limit(source, _count(root, source, {}, 0), MAX_PARTS, "parts")
    top = _without_wrappers(Instance(root))
    name = best_name(top.product.name, root.name, Path(source).stem)
    leaves = list(_occurrences(top, name, (), nameless=False))
    found = [leaf for leaf in leaves if leaf.product.bodies]
    if not found:
        cause = " ".join(["the file holds no solid or surface.", *(n.message for n in notices)])
        raise InputError.at(source, cause.rstrip("."))
    check_coordinates(np.array([leaf.matrix for leaf in found]), source)
    bodies = {body for leaf in found for body in leaf.product.bodies}
    check_limit(
        source, sum(len(b.shape.mesh.triangles) for b in bodies), MAX_TRIANGLES, "triangles"
    )
    if all(leaf.hidden or body.hidden for leaf in found for body in leaf.product.bodies):
        found = [replace(leaf, hidden="") for leaf in found]
        for body in bodies:
            body.hidden = ""
        notices = [*notices, Notice("hidden", "The file hides every part, so all are read.")]
    split, said = _choose_splits(found, split_solids)
    parts, flaws = _parts(found, split, source)
    said += flaws
    if empty := [leaf.name for leaf in leaves if not (leaf.product.bodies or leaf.hidden)]:
        said.append(Notice("empty-product", f"Left out for having no faces: {listed(empty)}."))
    return Assembly(
        name,
        parts,
        notices=(*notices, *said, *layout_notices(parts)),
        unitless=unitless,
        source=str(source),
        files=tuple(str(file) for file in files),
    )


def _count(product: Product, source: str | Path, known: dict[Product, int], depth: int) -> int:
    """Bodies and empty leaves once every instance is expanded, found without expanding them."""
    check_limit(source, depth, MAX_NESTING, "levels of nesting; does it contain itself?")
    if product not in known:
        below = sum(_count(child.product, source, known, depth + 1) for child in product.children)
        known[product] = max(len(product.bodies) + below, 1)
    return known[product]


def _without_wrappers(top: Instance) -> Instance:
    """A file's list of roots, when it has one entry, is not a level of the tree."""
    if len(top.product.children) == 1 and not top.product.bodies:
        return top.product.children[0]
    return top


def _occurrences(
    instance: Instance, name: str, path: tuple[str, ...], *, nameless: bool
) -> Iterator[Occurrence]:
    """The instance has its place in the world, and has inherited its colour and being hidden."""
    product, matrix, colour = instance.product, instance.matrix, instance.colour
    if product.bodies or not product.children:
        yield Occurrence(product, name, path, matrix, colour, instance.hidden, nameless)
    choose = name_at_top if not path and len(product.children) > 1 else best_name
    names = [choose(child.product.name, child.name, name) for child in product.children]
    labels = [
        own if is_generic(child.name) or own.casefold() not in child.name.casefold() else child.name
        for child, own in zip(product.children, names, strict=True)
    ]
    for child, own, label in zip(product.children, names, numbered(labels, ":"), strict=True):
        # A lone unnamed leaf is the product above it, not a further level.
        lone = bool(path) and names == [name] and not product.bodies
        below = path if lone else (*path, label)
        hidden = instance.hidden or child.hidden
        placed = Instance(child.product, matrix @ child.matrix, "", child.colour or colour, hidden)
        yield from _occurrences(placed, own, below, nameless=own == name and len(names) > 1)


def _choose_splits(
    found: Sequence[Occurrence], split_solids: bool | None
) -> tuple[set[Product], list[Notice]]:
    several = {leaf.product: leaf.name for leaf in found if len(leaf.product.bodies) > 1}
    if split_solids is not None:
        return {p for p in several if split_solids and p.split is not False}, []
    told = {product for product in several if product.split}
    if not (several := {p: name for p, name in several.items() if p.split is None}):
        return told, []
    size = _extent(found)
    solids = sum(len(leaf.product.bodies) for leaf in found)
    placed = {leaf.product: leaf for leaf in found}
    split = {
        product
        for product, name in several.items()
        if should_split(
            name,
            np.array([body.shape.mesh.bounds for body in product.bodies]),
            share_of_solids=len(product.bodies) / solids,
            share_of_size=_extent([placed[product]]) / size,
        )
    }
    notices = []
    for products, verdict in (
        (split, "Each solid is taken as a part in: {}. --keep-solids keeps products whole."),
        (set(several) - split, "Solids are kept as one part in: {}. --split-solids parts them."),
    ):  # fmt: skip
        counts = {p: sum(not body.hidden for body in p.bodies) for p in several if p in products}
        if names := [f"{several[p]} ({count})" for p, count in counts.items() if count > 1]:
            notices.append(Notice("multi-solid", verdict.format(listed(names))))
    return split | told, notices


def _extent(leaves: Sequence[Occurrence]) -> float:
    corners = []
    for leaf in leaves:
        boxes = np.array([body.shape.mesh.bounds for body in leaf.product.bodies])
        centres = boxes.mean(axis=1) @ leaf.matrix[:3, :3].T + leaf.matrix[:3, 3]
        reach = (boxes[:, 1] - boxes[:, 0]) / 2 @ np.abs(leaf.matrix[:3, :3]).T
        corners += [centres - reach, centres + reach]
    return max(float(np.linalg.norm(np.ptp(np.vstack(corners), axis=0))), 1e-300)


def _parts(
    found: Sequence[Occurrence], split: set[Product], source: str | Path
) -> tuple[tuple[Part, ...], list[Notice]]:
    pieces = {
        product: product.bodies if product in split else [_whole(product)]
        for product in dict.fromkeys(leaf.product for leaf in found)
    }
    known_flaws = {body: _flaws(body) for bodies in pieces.values() for body in bodies}
    reshaped: dict[tuple[Body, bytes], Shape] = {}
    parts, flaws, reasons = [], [], []
    hidden: dict[str, list[str]] = {}
    for leaf in found:
        pose, rest = _rigid_and_rest(leaf, source)
        bodies = pieces[leaf.product]
        labels = numbered([leaf.name] * len(bodies), ":")
        for body, label in zip(bodies, labels, strict=True):
            key = (body, np.round(rest, 9).tobytes())
            if key not in reshaped:
                reshaped[key] = transformed(body.shape, rest)
            path = (*leaf.path, label) if len(bodies) > 1 or not leaf.path else leaf.path
            colour = leaf.colour or body.colour or leaf.product.colour
            name = leaf.product.title or leaf.name
            if len(bodies) > 1 or leaf.nameless or is_generic(name):
                name = body_name(body.name) or name
            parts.append(Part("", name, reshaped[key], pose, path, colour, density=body.density))
            flaws.append(known_flaws[body])
            reasons.append(leaf.hidden or body.hidden)
            if reasons[-1]:
                hidden.setdefault(reasons[-1], []).append(name)
        if leaf.product not in split and not reasons[-1]:
            for body in (body for body in leaf.product.bodies if body.hidden):
                own = body_name(body.name) or f"a solid of {parts[-1].name}"
                hidden.setdefault(body.hidden, []).append(own)
    ids = ids_for([leaf.name for leaf in found for _ in pieces[leaf.product]])
    shown = [number for number, reason in enumerate(reasons) if not reason]
    flawed: dict[tuple[str, str], list[str]] = {}
    for number in shown:
        for flaw in flaws[number]:
            flawed.setdefault(flaw, []).append(ids[number])
    notices = [
        Notice(kind, f"{what}: {listed(which)}.", tuple(which))
        for (kind, what), which in flawed.items()
    ]
    notices += [
        Notice("hidden", f"Left out, as {reason}: {listed(names)}.")
        for reason, names in hidden.items()
    ]
    return tuple(replace(parts[number], id=ids[number]) for number in shown), notices


def _flaws(body: Body) -> tuple[tuple[str, str], ...]:
    """Gaps in the mesh of a B-rep are the mesher's, and are known to the reader."""
    if body.shape.mesh.patches is None and is_open(body.shape.mesh):
        return (("open-mesh", "The meshes of these parts are not closed"),)
    return body.flaws


def _whole(product: Product) -> Body:
    bodies = [body for body in product.bodies if not body.hidden] or product.bodies
    largest = max(bodies, key=lambda body: float(np.ptp(body.shape.mesh.bounds, axis=0).sum()))
    flaws = tuple(dict.fromkeys(flaw for body in bodies for flaw in body.flaws))
    density = largest.density
    if len(densities := {b.density for b in bodies if b.density}) > 1:  # the mean keeps the mass
        volumes = [
            sum(abs(b.shape.mesh.volume) for b in bodies if b.density == d) for d in densities
        ]
        density = float(np.average(list(densities), weights=np.add(volumes, 1e-300)))
    shape, name = joined([body.shape for body in bodies]), "" if bodies[1:] else largest.name
    return Body(shape, name, largest.colour, flaws, density, largest.hidden)


def _rigid_and_rest(leaf: Occurrence, source: str | Path) -> tuple[Pose, Floats]:
    """`matrix = pose @ rest`, where `rest` holds any mirroring and scaling."""
    matrix = leaf.matrix
    left, stretches, right = np.linalg.svd(matrix[:3, :3])
    if stretches[2] <= stretches[0] * 1e-9:
        raise InputError.at(source, f"the placement of {leaf.name} squashes it flat")
    rotation = left @ right
    mirror = np.diag([np.sign(np.linalg.det(rotation)), 1.0, 1.0])
    rest = np.eye(4)
    # Files store rotations to six or seven digits, which is no reason to copy a shape.
    stretch = np.eye(3) if np.allclose(stretches, 1, atol=1e-5) else right.T * stretches @ right
    rest[:3, :3] = mirror @ stretch + 0.0
    return Pose.of(rotation @ mirror, matrix[:3, 3]), rest
