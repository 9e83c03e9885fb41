"""From the text of an assembly file to its plan, doing again only what a change bears on."""

import os
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from kumitate.api.planning import placed
from kumitate.editing.outcome import Outcome
from kumitate.editing.recent import RECENT, Recent
from kumitate.formats.assembly_file import reader
from kumitate.formats.assembly_file.entries import Entry, text
from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.yaml_file import parse
from kumitate.geometry.copies import with_copies_shared
from kumitate.geometry.scene import Scene
from kumitate.guide.compose import Composer
from kumitate.model.assembly import Annotation, Assembly
from kumitate.model.authoring import Authoring
from kumitate.model.plan import Plan
from kumitate.model.product import Product
from kumitate.model.revision import Memory
from kumitate.planning.arranging.course import Course
from kumitate.planning.limits import Limits
from kumitate.planning.planner import Planning
from kumitate.recognition.resolve import as_evidence, described, recognise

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
        self._plannings, self._products = Recent[Planning](), Recent[Product]()
        self._plans: deque[tuple[Planning, Authoring, Plan, Course]] = deque(maxlen=RECENT)
        self._composers = Recent[Composer]()

    def outcome(self, content: str, memory: Memory | None) -> Outcome:
        sections = reader.sections_of(parse(content, self.path))
        drawn = self._parts(sections)
        assembly, sequel = reader.annotated(drawn, sections, memory)
        scene = self._placed(placed(assembly))
        planning = self._planning(scene)
        bare, course = self._plan(planning, scene.assembly.authoring)
        product, words = planning.problem.product, _words(scene.assembly)
        if words != _words(planning.scene.assembly):
            worded = replace(product, assembly=scene.assembly)
            product = self._products.of((planning, words), lambda: described(worded, scene))
        others = (own for own in bare.notices if own not in planning.scene.assembly.notices)
        plan = replace(
            bare,
            assembly=replace(scene.assembly, rules=bare.assembly.rules),
            product=replace(product, assembly=scene.assembly),
            notices=(*scene.assembly.notices, *others),
        )
        # A composer keeps its sentences, and sets the author's remarks into them each time.
        built = plan.without_spares()
        composer = self._composers.of((bare, words), lambda: Composer(built, ["en"]))
        (manual,) = composer.compose(built)
        return Outcome(content, drawn, sequel, scene, planning, plan, course, built, manual)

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
            self._plannings = Recent()
        pairs = zip(assembly.parts, self._scene[1].assembly.parts, strict=True)
        parts = tuple(replace(new, shape=old.shape, pose=old.pose) for new, old in pairs)
        return self._scene[1].of(replace(assembly, parts=parts))

    def _planning(self, scene: Scene) -> Planning:
        own = as_evidence(scene).assembly
        parts = [(part.name, part.path, part.fixed, _unworded(part.declared)) for part in own.parts]
        key = parts, own.name, own.rules, own.bom, own.solids_split
        make = latest.successor if (latest := self._plannings.latest) else Planning
        return self._plannings.of(key, lambda: make(scene, recognise(scene)))

    def _plan(self, planning: Planning, wishes: Authoring) -> tuple[Plan, Course]:
        for planner, before, plan, course in reversed(self._plans):
            kept = before.earlier.order and wishes.earlier in (before.earlier, course.earlier)
            if planner is planning and kept and wishes.rules == before.rules:
                return plan, course
        plan = planning.plan((), (), Limits(), wishes=wishes)
        self._plans.append((planning, wishes, plan, planning.courses[plan]))
        return self._plans[-1][2:]


def _words(assembly: Assembly) -> object:
    """What the author says of the parts that bears only on the guide's words and its list."""
    renamed = assembly.authoring.renamed
    return [
        (part.id in renamed and part.name, part.declared.note, part.declared.part_number)
        for part in assembly.parts
    ]


def _unworded(declared: Annotation) -> Annotation:
    worded = declared.note or declared.part_number
    return replace(declared, note="", part_number=None) if worded else declared
