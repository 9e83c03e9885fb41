"""What steps cost: in points, which routes minimise, and in seconds, which reports add up."""

from collections.abc import Mapping

from kumitate.planning.costs import base, handling, holding, tool_changes, turning_over

COSTS: tuple[base.Cost, ...] = (
    handling.Handling(),
    tool_changes.ToolChanges(),
    turning_over.TurningOver(),
    holding.Holding(),
)
TIMES: Mapping[str, float] = {name: time for cost in COSTS for name, time in cost.times.items()}
