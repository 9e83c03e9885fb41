"""Mates that can be dropped, all together, without freeing anything. Later ones go first."""

from collections.abc import Sequence

import numpy as np

from kumitate.mating.equations import Equations
from kumitate.mating.network import Clusters, Edge, Network, edges_of
from kumitate.mating.screws import rank_of, split_space
from kumitate.model.arrays import Bools, Floats
from kumitate.model.mates import Mate


def redundant_mates(
    mates: Sequence[Mate], equations: Equations, poses: Floats, fixed: Bools
) -> list[int]:
    """`poses` should be ordinary: at a singular pose a needed mate can seem idle."""
    reading, clusters = equations.at(poses), Clusters.grounded(fixed)
    implied = np.array([mate.implied for mate in mates], dtype=np.bool_)[equations.mate]
    found = set(equations.mate[fixed[equations.owner] & fixed[equations.other] & ~implied].tolist())
    for one, other in zip(equations.owner[implied], equations.other[implied], strict=True):
        clusters.join(one, other)
    bodies = clusters.labels
    edges = sorted(edges_of(reading, bodies), key=lambda e: e.reading.equations.mate.max())
    needed = [edge for edge in edges if not len(edge.twists) and clusters.join(*edge.ends)]
    needed += [e for e in edges if clusters.find(e.ends[0]) != clusters.find(e.ends[1])]
    for edge in set(edges) - set(needed):
        found.update(edge.reading.equations.mate.tolist())
    network = Network(needed, bodies.tolist(), int(bodies[np.argmax(fixed)]), reading.gauge)
    # A screw also ties a slide to a turn, which its equations do not say.
    spare = [number for number, mate in enumerate(mates) if mate.kind != "screw"]
    return sorted((found | _idle(network, set(spare))) & set(spare))


def _idle(network: Network, spare: set[int]) -> set[int]:
    """A mate is idle if it frees no twist, or only twists that the loops' stresses resist."""
    stresses = split_space(network.closure.T, network.noise)[1]
    rows = [edge.reading.wrenches() for edge in network.edges]
    kept = [np.ones(len(own), dtype=np.bool_) for own in rows]
    twists = [edge.twists for edge in network.edges]
    edge_of = {m: n for n, e in enumerate(network.edges) for m in e.reading.equations.mate.tolist()}
    idle = set()
    for mate in sorted(spare & set(edge_of), reverse=True):
        number = edge_of[mate]
        edge = network.edges[number]
        rest = kept[number] & (edge.reading.equations.mate != mate)
        wider = split_space(rows[number][rest], edge.reading.noise)[1]
        if len(wider) > len(twists[number]):
            if not len(stresses) or not network.loops[:, number].any():
                continue
            work = stresses @ _loop_rates(network, edge, number, wider, twists[number]).T
            if rank_of(work, network.noise) < work.shape[1]:
                continue
            stresses = split_space(work.T, network.noise)[1] @ stresses
        kept[number], twists[number] = rest, wider
        idle.add(mate)
    return idle


def _loop_rates(network: Network, edge: Edge, number: int, wider: Floats, before: Floats) -> Floats:
    """What each newly freed twist of an edge would do to every loop."""
    freed = network.shared(split_space(wider - wider @ before.T @ before, 0.5)[0], edge)
    return np.asarray(np.kron(network.loops[:, number], freed), np.float64)
