"""Kumitate understands mechanical assemblies: how they come apart, where parts sit, how they move.

Every motion that it prints was checked against the geometry; whatever it could not do, it names.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kumitate.api.checking import check
    from kumitate.api.comparing import diff
    from kumitate.api.explaining import explain
    from kumitate.api.exporting import export
    from kumitate.api.listing import parts
    from kumitate.api.loading import load
    from kumitate.api.mechanisms import mechanism, simulate
    from kumitate.api.planning import Planner, plan
    from kumitate.api.publishing import manual
    from kumitate.api.saving import load_plan, save
    from kumitate.api.solving import solve
    from kumitate.api.verifying import verify
    from kumitate.model.assembly import Assembly, Part
    from kumitate.model.errors import InputError, KumitateError, NoSolutionError
    from kumitate.model.plan import Plan
    from kumitate.model.pose import Pose

__version__ = "0.1.0"
__all__ = [
    "Assembly",
    "InputError",
    "KumitateError",
    "NoSolutionError",
    "Part",
    "Plan",
    "Planner",
    "Pose",
    "check",
    "diff",
    "explain",
    "export",
    "load",
    "load_plan",
    "manual",
    "mechanism",
    "parts",
    "plan",
    "save",
    "simulate",
    "solve",
    "verify",
]

# Imports are lazy, because on a small file they cost more than the planning.
_HOMES = {
    "api.checking": ("check",),
    "api.comparing": ("diff",),
    "api.explaining": ("explain",),
    "api.exporting": ("export",),
    "api.listing": ("parts",),
    "api.loading": ("load",),
    "api.mechanisms": ("mechanism", "simulate"),
    "api.planning": ("Planner", "plan"),
    "api.publishing": ("manual",),
    "api.saving": ("load_plan", "save"),
    "api.solving": ("solve",),
    "api.verifying": ("verify",),
    "model.assembly": ("Assembly", "Part"),
    "model.errors": ("InputError", "KumitateError", "NoSolutionError"),
    "model.plan": ("Plan",),
    "model.pose": ("Pose",),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"kumitate.{home}"), name)
    raise AttributeError(f"module 'kumitate' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
