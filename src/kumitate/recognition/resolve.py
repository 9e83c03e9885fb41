"""Recognises a product in an assembly's geometry, after Yamada, Abe and Tsuji."""

from dataclasses import replace

from kumitate.geometry.scene import Scene
from kumitate.model.arrays import vector
from kumitate.model.assembly import Part
from kumitate.model.product import Doubt, Product, Thing
from kumitate.recognition.fastening import find_hardware, settle_connections
from kumitate.recognition.findings import Findings
from kumitate.recognition.listing.bom import Listing
from kumitate.recognition.listing.cleaning import speaks, tidied
from kumitate.recognition.listing.doubts import weak_findings
from kumitate.recognition.listing.hosts import find_hosts
from kumitate.recognition.listing.lines import find_lines, numbered
from kumitate.recognition.listing.names import find_groups, find_names
from kumitate.recognition.listing.symmetry import find_oddities
from kumitate.recognition.repeats import centre_of, find_repeats, sides_of
from kumitate.recognition.spares import find_doubles, find_spares
from kumitate.recognition.units.bearings import find_bearings
from kumitate.recognition.units.bodies import find_bodies
from kumitate.recognition.units.bought import find_bought
from kumitate.recognition.units.grouping import Grouping
from kumitate.recognition.upright import find_up
from kumitate.recognition.vocabulary import role_hint


def recognise(scene: Scene) -> Product:
    """Names only tip the balance; what the user declared overrides everything."""
    named, scene = scene, as_evidence(scene)
    found, listing, solid = Findings(scene), Listing(scene), not scene.assembly.planar
    grouping, (repeats, mirrors) = Grouping(found), find_repeats(scene)
    if solid:
        find_bearings(found, grouping)
        find_hardware(found)
        find_bodies(found, grouping)
        find_bought(found, grouping, repeats, listing)
    doubles = find_doubles(found, grouping, repeats)
    spares, unsure = find_spares(found, listing)
    grouping.settle_roles()
    if solid:
        settle_connections(found)
    found.apply_declarations()
    product = Product(
        scene.assembly,
        {scene.ids[number]: found.hardware[number] for number in sorted(found.hardware)},
        tuple(found.connections.values()),
        grouping.units,
        (*spares, *doubles),
        tuple(found.undrawn),
        repeats,
        mirrors,
        sides={piece.part.id: sides_of(piece.shape) for piece in found.pieces},
        centres={p.part.id: vector(p.part.pose.place(centre_of(p.shape))) for p in found.pieces},
        flaws=tuple(found.flaws),
    )
    up, why, close = find_up(product, scene)
    unsure += [Doubt("up", (), f"Which way is up? Taken as {list(up)}.")] * close
    doubts = (*grouping.doubts, *unsure, *weak_findings(product))
    product = replace(product, assembly=named.assembly, up=up, up_evidence=why, doubts=doubts)
    return described(product, named, listing)


def as_evidence(scene: Scene) -> Scene:
    """With the source's own names, so that renaming a part does not change what it is taken for.

    The user's name counts only if it tells a role, and the source's tells nothing.
    """
    assembly, own = scene.assembly, scene.assembly.authoring.renamed

    def restored(part: Part) -> Part:
        if part.id not in own or (role_hint(part.name) and not speaks(tidied(own[part.id]))):
            return part
        return replace(part, name=own[part.id])

    return scene.of(replace(assembly, parts=tuple(map(restored, assembly.parts)))) if own else scene


def described(product: Product, scene: Scene, listing: Listing | None = None) -> Product:
    """With the names, hosts and parts list that follow. The scene may hold more parts."""
    listing = listing or Listing(as_evidence(scene))
    given = listing.names(product) | _renamed(product)
    product = replace(product, names=find_names(product, scene, given))
    lines = find_lines(product)
    rows = listing.matched(lines) if listing.rows else {}
    disagreements = listing.disagreements(lines, rows) if listing.rows else ()
    flaws = (flaw for flaw in product.flaws if not flaw.kind.startswith("bom-"))
    return replace(
        product,
        groups=find_groups(product.assembly),
        hosts=find_hosts(product, scene),
        oddities=find_oddities(product, scene),
        lines=numbered(product, lines, rows),
        flaws=(*flaws, *disagreements),
    )


def _renamed(product: Product) -> dict[Thing, str]:
    """A unit goes by the name that the user gives its largest part."""
    parts, renamed = product.assembly.by_id, product.assembly.authoring.renamed
    things = (own for part in renamed if part in parts for own in ((part,), product.thing(part)))
    return {own: parts[own[0]].name for own in things if own[0] in renamed and own[0] in parts}
