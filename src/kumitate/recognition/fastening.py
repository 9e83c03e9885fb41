"""The passes that find what holds parts together, each building on those before it."""

from kumitate.recognition.connections import apply_declared_connections, find_couplings
from kumitate.recognition.findings import Findings
from kumitate.recognition.hardware.retainers import find_elastic, find_inserts_and_pins
from kumitate.recognition.hardware.screws import find_screws


def find_hardware(found: Findings) -> None:
    """What is drawn. Only rolling bearings are known as units so far."""
    find_screws(found)
    find_elastic(found)
    find_inserts_and_pins(found)
    find_couplings(found)


def settle_connections(found: Findings) -> None:
    """What depends on knowing the units and the spares."""
    apply_declared_connections(found)
