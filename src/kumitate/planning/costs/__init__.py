"""What work costs: in points, which routes minimise, and in seconds, which full plans do."""

from collections.abc import Mapping

from kumitate.model.plan import Step
from kumitate.planning.costs import (
    base,
    clamping,
    crowding,
    fastening,
    handling,
    holding,
    looseness,
    sight,
    tool_changes,
    turning_over,
)

COSTS: tuple[type[base.Cost], ...] = (
    handling.Handling,
    fastening.Fastening,
    tool_changes.ToolChanges,
    turning_over.TurningOver,
    holding.Holding,
    looseness.Looseness,
    clamping.Clamping,
    crowding.Crowding,
    sight.Sight,
)
TIMES: Mapping[str, float] = {name: time for cost in COSTS for name, time in cost.usual.items()}


def seconds_of(step: Step, setup: base.Setup, times: base.Times) -> float:
    """How long a step takes, with none of the charges that only steer the search."""
    return sum(cost.seconds(step, setup, times) for cost in COSTS)
