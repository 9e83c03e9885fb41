"""From the text of an assembly file to its plan, doing again only what a change bears on."""

import os
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from kumitate.api.planning import placed
from kumitate.editing.outcome import Outcome
from kumitate.formats.assembly_file import reader
from kumitate.formats.assembly_file.entries import Entry, text
from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.yaml_file import parse
from kumitate.geometry.copies import with_copies_shared
from kumitate.geometry.scene import Scene
from kumitate.model.assembly import Assembly
from kumitate.model.authoring import Authoring
from kumitate.model.plan import Plan
from kumitate.model.revision import Memory
from kumitate.planning.arranging.course import Course
from kumitate.planning.limits import Limits
from kumitate.planning.planner import Planning
from kumitate.recognition.resolve import as_evidence, described, recognise

RECENT = 4  # ways of seeing the product whose answers are kept, for undo

Stamps = dict[str, tuple[int, int, int] | None]


def stamps_of(files: Iterable[str]) -> Stamps:
    def stamp(file: str) -> tuple[int, int, int] | None:
        try:
            status = os.stat(file)  # noqa: PTH116
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size, status.st_ino

    return {file: stamp(file) for file in files}


class Evaluator:
    """`sources` are the files that the parts were last read from, as they were then."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options = path, replace(options, within=(path.resolve(),))
        self.sources: Stamps = {}
        self._drawn: tuple[object, reader.Drawn] | None = None
        self._scene: tuple[object, Scene] | None = None
        self._plannings: deque[tuple[object, Planning]] = deque(maxlen=RECENT)
        self._last: tuple[Planning, Authoring, Plan, Course] | None = None

    def outcome(self, content: str, memory: Memory | None) -> Outcome:
        sections = reader.sections_of(parse(content, self.path))
        drawn = self._parts(sections)
        assembly, sequel = reader.annotated(drawn, sections, memory)
        scene = self._placed(placed(assembly))
        planning = self._planning(scene)
        plan, course = self._plan(planning, scene.assembly.authoring)
        product = replace(planning.problem.product, assembly=scene.assembly)
        if _names(scene.assembly) != _names(planning.scene.assembly):
            product = described(product, scene)
        others = (own for own in plan.notices if own not in planning.scene.assembly.notices)
        plan = replace(
            plan,
            assembly=replace(scene.assembly, rules=plan.assembly.rules),
            product=product,
            notices=(*scene.assembly.notices, *others),
        )
        return Outcome(content, drawn, sequel, scene, planning, plan, course)

    def _parts(self, sections: dict[str, Entry]) -> reader.Drawn:
        key = reader.drawing_of(sections)
        if self._drawn and self._drawn[0] == key and stamps_of(self.sources) == self.sources:
            return self._drawn[1]
        # Stamped beforehand, so that an export that ends while it is read is read again.
        named = [str(self.path.parent / text(sections["source"]))] if "source" in sections else []
        before = stamps_of(named)
        drawn = reader.drawn_parts(self.path, sections, self.options)
        self._drawn, self.sources = (key, drawn), stamps_of(drawn.assembly.files[1:]) | before
        return drawn

    def _placed(self, assembly: Assembly) -> Scene:
        key = [
            (p.id, p.shape and p.shape.mesh.digest, p.pose.matrix.tobytes()) for p in assembly.parts
        ]
        if self._scene is None or self._scene[0] != key:
            self._scene = key, Scene(with_copies_shared(assembly, None))
            self._plannings.clear()
        pairs = zip(assembly.parts, self._scene[1].assembly.parts, strict=True)
        parts = tuple(replace(new, shape=old.shape, pose=old.pose) for new, old in pairs)
        return self._scene[1].of(replace(assembly, parts=parts))

    def _planning(self, scene: Scene) -> Planning:
        own = as_evidence(scene).assembly
        parts = [(part.name, part.path, part.fixed, part.declared) for part in own.parts]
        key = parts, own.name, own.rules, own.bom, own.solids_split
        for known, planning in self._plannings:
            if known == key:
                self._plannings.remove((known, planning))
                break
        else:
            make = self._plannings[-1][1].successor if self._plannings else Planning
            planning = make(scene, recognise(scene))
        self._plannings.append((key, planning))
        return planning

    def _plan(self, planning: Planning, wishes: Authoring) -> tuple[Plan, Course]:
        if self._last and self._last[0] is planning:
            _, before, plan, course = self._last
            kept = before.earlier.order and wishes.earlier in (before.earlier, course.earlier)
            if kept and wishes.rules == before.rules:
                return plan, course
        plan = planning.plan((), (), Limits(), wishes=wishes)
        self._last = planning, wishes, plan, planning.courses[plan]
        return self._last[2:]


def _names(assembly: Assembly) -> object:
    return {part: assembly.by_id[part].name for part in assembly.authoring.renamed}
