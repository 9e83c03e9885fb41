"""Recognises a product in an assembly's geometry, after Yamada, Abe and Tsuji."""

from dataclasses import replace

from kumitate.geometry.scene import Scene
from kumitate.model.arrays import vector
from kumitate.model.product import Doubt, Product
from kumitate.recognition.fastening import find_hardware, settle_connections
from kumitate.recognition.findings import Findings
from kumitate.recognition.listing.bom import Listing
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


def recognise(scene: Scene) -> Product:
    """Names only tip the balance; what the user declared overrides everything."""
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
    return described(replace(product, up=up, up_evidence=why, doubts=doubts), scene, listing)


def described(product: Product, scene: Scene, listing: Listing | None = None) -> Product:
    """With the names, hosts and parts list that follow. The scene may hold more parts."""
    listing = listing or Listing(scene)
    product = replace(product, names=find_names(product, scene, listing.names(product)))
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
