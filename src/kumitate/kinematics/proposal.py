"""Pairs for CAD that has no mates, proposed from its fasteners and contacts."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kumitate.geometry.scene import Scene
from kumitate.kinematics.joints import pair_frame
from kumitate.kinematics.pairs import reduced
from kumitate.mating.equations import Equations, fixed_of, poses_of
from kumitate.mating.network import Clusters, edges_of
from kumitate.model.assembly import Assembly
from kumitate.model.mates import Feature, Mate, MateKind
from kumitate.model.notice import Notice
from kumitate.model.pose import Pose
from kumitate.model.product import Product
from kumitate.recognition.mates import ContactMates


def proposed(scene: Scene, product: Product) -> Assembly:
    """The assembly with a fixed part and inferred mates."""
    proposal = _Proposal(scene)
    for group in (*(c.rigid for c in product.connections), *(u.parts for u in product.units)):
        for part in group[1:]:
            proposal.lock(scene.index[group[0]], scene.index[part])
    joints = list(proposal.joints())
    proposal.attach_the_rest()
    message = (
        "The input has no mates, so its pairs are inferred from fasteners and contacts. "
        "Write them with `-o FILE.yaml`, check them, and use that file."
    )
    parts = zip(scene.assembly.parts, proposal.fixed.tolist(), strict=True)
    return replace(
        scene.assembly,
        parts=tuple(replace(part, fixed=fixed) for part, fixed in parts),
        mates=(*joints, *proposal.locks),
        notices=(*scene.assembly.notices, Notice("inferred", message)),
    )


class _Proposal:
    def __init__(self, scene: Scene) -> None:
        self.scene, self.parts = scene, scene.assembly.parts
        self.fixed, self.poses = fixed_of(scene.assembly), poses_of(scene.assembly)
        if not self.fixed.any():
            volumes = [abs(p.shape.mesh.volume) if p.shape else 0 for p in self.parts]
            self.fixed[np.argmax(volumes)] = True
        self.clusters = Clusters.grounded(self.fixed)
        self.locks: list[Mate] = []
        self.jointed: list[tuple[int, int]] = []

    def lock(self, one: int, other: int) -> None:
        if self.clusters.join(one, other):
            self.locks.append(self._mate("lock", one, other, self.parts[other].pose))

    def _mate(self, kind: MateKind, one: int, other: int, frame: Pose) -> Mate:
        first, second = self.parts[one], self.parts[other]
        features = (
            Feature.at(first.pose.inverse() @ frame, f"to-{second.id}"),
            Feature.at(second.pose.inverse() @ frame, f"to-{first.id}"),
        )
        name = f"{first.id}+{second.id}"
        return Mate(name, kind, (first.id, second.id), features, sense="aligned", inferred=True)

    def joints(self) -> Iterator[Mate]:
        """Lock what the contacts hold rigidly, and reduce those that are left between clusters."""
        contacts, find = ContactMates(self.scene), self.clusters.find
        touching = (pair for pair in self.scene.contacts if find(pair[0]) != find(pair[1]))
        mates = [mate for pair in touching for mate in contacts.between(*pair)]
        equations = Equations.between(mates, self.scene.index, self.scene.assembly.source)
        reading = equations.at(self.poses)
        edges = edges_of(reading, self.clusters.labels)
        while rigid := [edge for edge in edges if not len(edge.twists)]:
            for edge in rigid:
                self.lock(*edge.reading.equations.ends())
            edges = edges_of(reading, self.clusters.labels)
        labels = self.clusters.labels
        for edge in edges:
            one, other = edge.reading.equations.ends()
            self.jointed.append((one, other))
            pair = reduced(edge.reading.equations, mates, self.poses, labels == labels[other])
            if pair.kind in ("revolute", "prismatic", "cylindrical", "planar"):
                frame = pair_frame(pair, (), edge.reading.gauge.centre)
                yield self._mate(pair.kind, one, other, frame)
            else:
                yield from (mates[number] for number in np.unique(edge.reading.equations.mate))

    def attach_the_rest(self) -> None:
        """What no flat or round contact explains is locked to what it touches, or to the base."""
        reached = Clusters(self.clusters.labels.tolist())
        for one, other in self.jointed:
            reached.join(one, other)
        base = int(np.argmax(self.fixed))
        for one, other in (*self.scene.contacts, *((base, n) for n in range(len(self.parts)))):
            if reached.join(one, other):
                self.lock(one, other)
