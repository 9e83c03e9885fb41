"""The passes that find what holds parts together, each building on those before it."""

from kumitate.recognition.connections.checks import check_holes, check_screws
from kumitate.recognition.connections.couplings import find_couplings
from kumitate.recognition.connections.declared import apply_declared_joints, apply_declared_threads
from kumitate.recognition.connections.frames import find_butt_joints
from kumitate.recognition.connections.holes import table_of
from kumitate.recognition.connections.seats import find_seats, mark_captives
from kumitate.recognition.connections.snaps import find_snaps
from kumitate.recognition.connections.undrawn import infer_nuts, infer_screws
from kumitate.recognition.findings import Findings
from kumitate.recognition.hardware.fittings import designate_bearings, find_fittings
from kumitate.recognition.hardware.retainers import find_elastic, find_inserts_and_pins
from kumitate.recognition.hardware.screws import find_screws


def find_hardware(found: Findings) -> None:
    """What is drawn. Only rolling bearings are known as units so far."""
    find_fittings(found)
    find_screws(found)
    find_elastic(found)
    find_inserts_and_pins(found)
    find_couplings(found)


def settle_connections(found: Findings) -> None:
    """What depends on knowing the units and the spares."""
    designate_bearings(found)
    apply_declared_threads(found)
    find_seats(found)
    check_screws(found)
    infer_nuts(found)
    holes = table_of(found)
    infer_screws(found, holes)
    check_holes(found, holes)
    find_butt_joints(found)
    find_snaps(found)
    apply_declared_joints(found)
    mark_captives(found)
