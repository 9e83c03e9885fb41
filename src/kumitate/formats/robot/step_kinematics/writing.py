"""Writes a mechanism as AP242, with SU parameters, or as AP214, whose schema has none."""

import math
import re
from dataclasses import replace
from typing import Literal

from kumitate.formats.cad.step_writer import step_bytes
from kumitate.formats.robot.step_kinematics.exchange import (
    DERIVED,
    Entity,
    Exchange,
    Reference,
    Verbatim,
    real,
)
from kumitate.formats.robot.step_kinematics.pairs import (
    FLAGLESS,
    VARIABLES,
    StepPair,
    is_expressed,
    pairs_of,
)
from kumitate.formats.robot.step_kinematics.products import Products
from kumitate.kinematics.su import SuParameters
from kumitate.model.errors import InputError
from kumitate.model.mechanism import Mechanism
from kumitate.model.notice import Notice
from kumitate.model.pose import Pose

_AP242_SCHEMA = (
    "FILE_SCHEMA(('AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 1 1 4 }'));"
)
_AP242_PROTOCOL = "'ap242_managed_model_based_3d_engineering',2014"
# For a mechanism whose parts have no shapes.
_EMPTY_ASSEMBLY = """ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('Kinematic model'),'2;1');
FILE_NAME('','',(''),(''),'Kumitate','Kumitate','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));
ENDSEC;
DATA;
#1 = APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,#2);
#2 = APPLICATION_CONTEXT('core data for automotive mechanical design processes');
#3 = SHAPE_DEFINITION_REPRESENTATION(#4,#10);
#4 = PRODUCT_DEFINITION_SHAPE('','',#5);
#5 = PRODUCT_DEFINITION('design','',#6,#9);
#6 = PRODUCT_DEFINITION_FORMATION('','',#7);
#7 = PRODUCT('mechanism','mechanism','',(#8));
#8 = PRODUCT_CONTEXT('',#2,'mechanical');
#9 = PRODUCT_DEFINITION_CONTEXT('part definition',#2,'design');
#10 = SHAPE_REPRESENTATION('',(#11),#13);
#11 = AXIS2_PLACEMENT_3D('',#12,$,$);
#12 = CARTESIAN_POINT('',(0.,0.,0.));
#13 = (GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT((#14,#15))
  REPRESENTATION_CONTEXT('',''));
#14 = (LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.));
#15 = (NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.));
ENDSEC;
END-ISO-10303-21;
"""
_NO_TURN = Verbatim("YPR_ROTATION((0.,0.,0.))")


def kinematic_step(
    mechanism: Mechanism, protocol: Literal["ap242", "ap214"]
) -> tuple[bytes, list[Notice]]:
    flags = protocol == "ap242"
    pairs = list(pairs_of(mechanism, flags))
    if not pairs:
        raise InputError.at(mechanism.assembly.source, "a single part makes no mechanism to write")
    writer = (_Ap242 if flags else _Ap214)(mechanism)
    writer.write(pairs)
    notices = [
        Notice(
            "export", f"{protocol.upper()} has no pair like {j.name}, so it is left unconstrained."
        )
        for j in mechanism.joints
        if not is_expressed(j, flags)
    ]
    return writer.text().encode(), notices


class _Writer:
    """The shapes, and what the two protocols share."""

    def __init__(self, mechanism: Mechanism) -> None:
        self.mechanism, assembly = mechanism, mechanism.assembly
        self.labels = {part.id: assembly.label(part) for part in assembly.parts}
        paths = {
            part.id: tuple(" ".join(step.split()) for step in self.labels[part.id].split("/"))
            for part in assembly.parts
        }
        shaped = tuple(replace(part, path=paths[part.id]) for part in assembly.parts if part.shape)
        text = step_bytes(replace(assembly, parts=shaped)).decode() if shaped else _EMPTY_ASSEMBLY
        self.file = Exchange(text)
        self.add, products = self.file.add, Products(self.file)
        self.root, self.context = products.root, products.context_of(products.root)
        found = products.occurrences(self.root)
        self.occurrences = {part.id: found[part.path] for part in shaped if part.path in found}
        self.frames: dict[str, list[Reference]] = {part: [] for part in self.labels}
        self.contexts: set[Reference] = set()
        self.base = mechanism.links[0].parts[0]

    def text(self) -> str:
        return self.file.with_additions()

    def link_pose(self, part: str) -> Pose:
        """A link with no shape has nothing to place it, so its frame is the world's."""
        return self.mechanism.assembly.by_id[part].pose if part in self.occurrences else Pose()

    def link_context(self, part: str) -> Reference:
        return self.occurrences[part].context if part in self.occurrences else self.context

    def pair_frames(self, pair: StepPair) -> list[Reference]:
        for part, frame in zip(pair.parts, pair.frames, strict=True):
            self.frames[part].append(self.rigid_placement(self.link_pose(part).inverse() @ frame))
        return [self.frames[part][-1] for part in pair.parts]

    def rigid_placement(self, pose: Pose) -> Reference:
        return self.axes(pose)

    def axes(self, pose: Pose) -> Reference:
        origin, x, z = self.point_and_directions(pose, (0, 2))
        return self.add("AXIS2_PLACEMENT_3D", "", origin, z, x)

    def point_and_directions(self, pose: Pose, axes: tuple[int, ...]) -> list[Reference]:
        point = self.add("CARTESIAN_POINT", "", pose.position.tolist())
        return [point, *(self.add("DIRECTION", "", pose.rotation[:, k].tolist()) for k in axes)]

    def values_at_rest(self, pair: StepPair) -> list[object]:
        if pair.type == "UNCONSTRAINED":
            return [self.axes(Pose())]
        return [_NO_TURN] if pair.type == "SPHERICAL" else [0.0] * len(VARIABLES[pair.type])

    def associate(self, part: str, representation: Reference) -> Reference:
        shape = self.occurrences[part].shape
        return self.add(
            "KINEMATIC_LINK_REPRESENTATION_ASSOCIATION", "", None, representation, shape
        )

    def write(self, pairs: list[StepPair]) -> None:
        raise NotImplementedError


class _Ap242(_Writer):
    def text(self) -> str:
        text = re.sub(
            r"FILE_SCHEMA\(.*?\);", _AP242_SCHEMA, super().text(), count=1, flags=re.DOTALL
        )
        return re.sub(r"'automotive_design',\s*2000", _AP242_PROTOCOL, text)

    def rigid_placement(self, pose: Pose) -> Reference:
        su = SuParameters.of(pose)
        alpha, beta, gamma = map(math.radians, (su.alpha, su.beta, su.gamma))
        return self.add("SU_PARAMETERS", "", su.a, alpha, su.b, beta, su.c, gamma)

    def write(self, pairs: list[StepPair]) -> None:
        add, name = self.add, self.mechanism.assembly.name
        links = {part: add("KINEMATIC_LINK", label) for part, label in self.labels.items()}
        joints = [add("KINEMATIC_JOINT", p.name, *(links[end] for end in p.parts)) for p in pairs]
        written = [self._pair(pair, joint) for pair, joint in zip(pairs, joints, strict=True)]
        shown = {part: self._link(part, link) for part, link in links.items()}
        relations, values = [], []
        for pair, own in zip(pairs, written, strict=True):
            ends = (shown[part] for part in pair.parts)
            relations.append(
                add("PAIR_REPRESENTATION_RELATIONSHIP", "", pair.name, None, *ends, own)
            )
            if rest := self.values_at_rest(pair):
                values.append(add(f"{pair.type}_PAIR_VALUE", "", own, *rest))
        topology = add("KINEMATIC_TOPOLOGY_STRUCTURE", name, joints, self.context)
        whole = add("MECHANISM_REPRESENTATION", name, relations, self.context, topology)
        product = add("PRODUCT_DEFINITION_KINEMATICS", name, None, self.root)
        add("KINEMATIC_PROPERTY_MECHANISM_REPRESENTATION", product, whole, shown[self.base])
        if values:
            add("MECHANISM_STATE_REPRESENTATION", "as assembled", values, DERIVED, whole)

    def _pair(self, pair: StepPair, joint: Reference) -> Reference:
        flags = () if pair.type in FLAGLESS else (DERIVED,) * 6
        head = pair.name, DERIVED, None, *self.pair_frames(pair), joint, *flags, *pair.extra
        if pair.limited:
            return self.add(
                f"{pair.type}_PAIR_WITH_RANGE", *head, *(e for own in pair.limits for e in own)
            )
        return self.add(f"{pair.type}_PAIR", *head)

    def _link(self, part: str, link: Reference) -> Reference:
        """No two links may share a context, so a second copy of a product gets one of its own."""
        items, context = self.frames[part], self.link_context(part)
        shared = context in self.contexts or part not in self.occurrences
        if shared:
            context, items = self._context_like(context, part), [*items, self.axes(Pose())]
        self.contexts.add(context)
        shown = self.add("RIGID_LINK_REPRESENTATION", self.labels[part], items, context, link)
        if occurrence := self.occurrences.get(part):
            usage = self.add(
                "PRODUCT_DEFINITION_RELATIONSHIP_KINEMATICS", "", None, occurrence.usage
            )
            association = (
                self._carried(shown, items[-1], occurrence.shape)
                if shared
                else self.associate(part, shown)
            )
            self.add("CONTEXT_DEPENDENT_KINEMATIC_LINK_REPRESENTATION", association, usage)
        return shown

    def _context_like(self, context: Reference, part: str) -> Reference:
        units = self.file[context].partial("GLOBAL_UNIT_ASSIGNED_CONTEXT")
        return self.file.add_complex(
            Entity("GEOMETRIC_REPRESENTATION_CONTEXT", [Verbatim("3")]),
            Entity("REPRESENTATION_CONTEXT", [self.labels[part], "link"]),
            *filter(None, [units]),
        )

    def _carried(self, shown: Reference, origin: Reference, shape: Reference) -> Reference:
        """Ties a link to a shape in another context. A shape's first item is its own origin."""
        same = self.add(
            "ITEM_DEFINED_TRANSFORMATION", "", None, origin, self.file[shape].values[1][0]
        )
        return self.file.add_complex(
            Entity("KINEMATIC_LINK_REPRESENTATION_ASSOCIATION", []),
            Entity("REPRESENTATION_RELATIONSHIP", ["", None, shown, shape]),
            Entity("REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION", [same]),
        )


class _Ap214(_Writer):
    def write(self, pairs: list[StepPair]) -> None:
        add, name = self.add, self.mechanism.assembly.name
        links = {part: add("KINEMATIC_LINK") for part in self.labels}
        joints = [add("KINEMATIC_JOINT", *(links[end] for end in pair.parts)) for pair in pairs]
        values = [v for p, j in zip(pairs, joints, strict=True) for v in self._pair(p, j)]
        for part, link in links.items():
            label = self.labels[part]
            add("APPLIED_NAME_ASSIGNMENT", label, [link])
            shown = add(
                "KINEMATIC_LINK_REPRESENTATION", label, self.frames[part], self.link_context(part)
            )
            add("KINEMATIC_LINK_REPRESENTATION_RELATION", link, shown)
            if part in self.occurrences:
                self.associate(part, shown)
        product = add("KINEMATIC_PROPERTY_DEFINITION", name, None, self.root, self.root)
        whole = add("MECHANISM", add("KINEMATIC_STRUCTURE", joints), links[self.base], product)
        origin, x, y, z = self.point_and_directions(self.link_pose(self.base), (0, 1, 2))
        placement = add("CARTESIAN_TRANSFORMATION_OPERATOR_3D", "", "", None, x, y, origin, None, z)
        ground = add("KINEMATIC_GROUND_REPRESENTATION", name, [placement], self.context)
        add("KINEMATIC_PROPERTY_REPRESENTATION_RELATION", product, ground)
        add("MECHANISM_BASE_PLACEMENT", "", None, ground, DERIVED, placement, whole)
        if values:
            add("CONFIGURATION_DEFINITION", values, Verbatim("PARAMETER_VALUE(0.)"))

    def _pair(self, pair: StepPair, joint: Reference) -> list[Reference]:
        """Returns its value, if it has one."""
        own = self.add(
            f"{pair.type}_PAIR", pair.name, None, *self.pair_frames(pair), joint, *pair.extra
        )
        if pair.limited:
            coded = zip(VARIABLES[pair.type], pair.limits, strict=True)
            ends = (_measure(code, end) for code, limits in coded for end in limits)
            self.add(f"{pair.type}_PAIR_RANGE", own, *ends)
        rest = self.values_at_rest(pair)
        return [self.add(f"{pair.type}_PAIR_VALUE", own, *rest)] if rest else []


def _measure(code: str, value: float | None) -> Verbatim:
    if value is None:
        return Verbatim("UNLIMITED_RANGE(.UNLIMITED.)")
    return Verbatim(f"{'PLANE_ANGLE' if code[0] == 'r' else 'LENGTH'}_MEASURE({real(value)})")
