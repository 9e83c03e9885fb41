"""What has changed between two exports of a design."""

from kumitate.api.loading import load
from kumitate.api.planning import Planner, placed
from kumitate.model.revision import Rereading, Revision


def diff(
    old: object, new: object, *, language: str = "en", tolerance: float | None = None
) -> Revision:
    """Tell which parts were added, removed, changed and moved, and the instructions affected.

    Parts are matched by path, name, shape and place, so a new version suffix or instance number
    is no change. Instructions are numbered as in the manual of `new`.

    Args:
        old: Anything that `kumitate.load` takes, as is `new`.
        language: Of the instructions.
        tolerance: How deep parts may graze each other, in mm.
    """
    from kumitate.api.guiding import manual_of
    from kumitate.guide.rereading import affected
    from kumitate.guide.text.language import language_of
    from kumitate.model.manual import Instruction
    from kumitate.recognition.revisions.changes import changes_between
    from kumitate.recognition.revisions.marks import marks_of

    def instructions(source: object) -> list[Instruction]:
        manual = manual_of(Planner(source, tolerance=tolerance).plan(), language)
        return [said for _, said in manual.instructions(assembling=True)]

    language_of(language)
    before, after = (placed(load(own, tolerance=tolerance)) for own in (old, new))
    changes = changes_between(marks_of(before), marks_of(after))
    was, now = ([own.path_of(part) for part in own.parts] for own in (before, after))
    heirs = {before.parts[place].id: after.parts[to].id for place, to in changes.found.items()}
    touched = {after.parts[n].id for n in (*changes.added, *changes.changed, *changes.moved)}
    said = instructions(after) if changes.summary and all(own.shape for own in after.parts) else []
    former = [
        [heirs[part] for part in own.subjects if part in heirs]
        for own in (instructions(before) if said and changes.removed else ())
        if not heirs.keys() >= set(own.subjects)
    ]
    return Revision(
        added=tuple(now[place] for place in changes.added),
        removed=tuple(was[place] for place in changes.removed),
        changed=tuple(now[place] for place in changes.changed),
        moved=tuple(now[place] for place in changes.moved),
        renamed={
            now[to]: was[place]
            for place, to in sorted(changes.found.items())
            if before.parts[place].path != after.parts[to].path
        },
        instructions=tuple(
            Rereading(
                place + 1,
                said[place].text,
                tuple(after.path_of(after.by_id[part]) for part in said[place].subjects),
            )
            for place in sorted(affected(said, touched, former))
        ),
    )
