"""What a plan must respect besides the geometry."""

from kumitate.planning.constraints import (
    access,
    base,
    clamps,
    refuted,
    rules,
    stability,
    threads,
    units,
)

CONSTRAINTS: tuple[type[base.Constraint], ...] = (
    rules.UserRules,
    refuted.Refuted,
    threads.Threads,
    clamps.Clamps,
    units.CertainUnits,
    units.Units,
    access.ToolAccess,
    stability.Stability,
)
