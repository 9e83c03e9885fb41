"""Recognises a product in an assembly's geometry, after Yamada, Abe and Tsuji."""

from dataclasses import replace

from kumitate.geometry.scene import Scene
from kumitate.model.product import Product, Unit
from kumitate.recognition.fastening import find_hardware, settle_connections
from kumitate.recognition.findings import Findings
from kumitate.recognition.names import find_groups, find_names
from kumitate.recognition.repeats import find_repeats, find_twins
from kumitate.recognition.stacking import find_hosts, find_up
from kumitate.recognition.units import find_units


def recognise(scene: Scene) -> Product:
    """Names only tip the balance; what the user declared overrides everything."""
    found = Findings(scene)
    units: tuple[Unit, ...] = ()
    if not scene.assembly.planar:
        units = find_units(found)
        find_hardware(found)
        settle_connections(found)
    found.apply_declarations()
    hardware = {scene.ids[number]: found.hardware[number] for number in sorted(found.hardware)}
    repeats = find_repeats(scene)
    product = Product(
        scene.assembly,
        hardware,
        tuple(found.connections.values()),
        units,
        repeats,
        find_twins(scene, repeats),
        *find_up(scene, hardware),
        undrawn=tuple(found.undrawn),
        flaws=tuple(found.flaws),
    )
    return described(product, scene)


def described(product: Product, scene: Scene) -> Product:
    """With the names and hosts that follow from its hardware. The scene may hold more parts."""
    names, hosts = find_names(product), find_hosts(product, scene)
    return replace(product, names=names, groups=find_groups(product.assembly), hosts=hosts)
