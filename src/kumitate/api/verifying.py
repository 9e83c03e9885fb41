"""Whether a finished plan holds."""

from __future__ import annotations

from os import PathLike

from kumitate.api.saving import load_plan
from kumitate.model.plan import Plan
from kumitate.model.reports import Fault


def verify(plan: Plan | str | PathLike[str]) -> tuple[Fault, ...]:
    """Replay every motion on the parts' true surfaces; return what is wrong, if anything.

    Args:
        plan: A plan or a route, or the plan.json or folder that `save` wrote.
    """
    from kumitate.geometry.kernels.warming import warm_up
    from kumitate.geometry.solid import Body, Solid
    from kumitate.planning.verify import Verifier

    plan = plan if isinstance(plan, Plan) else load_plan(plan)
    warm_up()
    meshes = {part: part.shape.mesh for part in plan.assembly.parts if part.shape}
    solids = {mesh: Solid.of(mesh, plan.tolerance, shrunk=False) for mesh in set(meshes.values())}
    bodies = [Body.of(solids[mesh], part.pose) for part, mesh in meshes.items()]
    return tuple(Verifier([part.id for part in meshes], bodies).faults(plan))
