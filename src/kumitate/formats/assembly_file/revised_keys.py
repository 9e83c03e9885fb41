"""Gives the file's keys the parts that they have become in a new export of its source."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from kumitate.formats.assembly_file.annotation_entries import selected
from kumitate.formats.assembly_file.entries import Entry
from kumitate.formats.assembly_file.seen_entries import read_seen
from kumitate.model.assembly import Assembly
from kumitate.model.notice import Notice
from kumitate.model.revision import Memory
from kumitate.recognition.revisions.following import Sequel, follow
from kumitate.recognition.revisions.marks import unversioned


def with_keys_followed(
    assembly: Assembly, section: Entry | None, memory: Memory | None
) -> tuple[Assembly, Sequel]:
    """A key that was never seen to match is left as it is, so that a typing error stays one."""
    seen = read_seen(section)
    sequel = follow(assembly, seen, memory)
    followed = dict(sequel.followed)
    for key in [key for key in seen if key not in followed]:
        parts = selected(key, assembly) or selected(key, assembly, unversioned)
        followed[key] = tuple(part.id for part in parts)
    authoring = replace(assembly.authoring, followed=followed)
    notices = (*assembly.notices, *_notices(assembly, section, sequel, followed))
    return replace(assembly, authoring=authoring, notices=notices), replace(
        sequel, followed=followed
    )


def _notices(
    assembly: Assembly, section: Entry | None, sequel: Sequel, followed: dict[str, tuple[str, ...]]
) -> Iterator[Notice]:
    name = Path(assembly.source).name
    if sequel.changes and (summary := sequel.changes.summary):
        advice = "`kumitate edit` marks the steps to read again"
        yield Notice("source-changed", f"The source of {name} has changed ({summary}); {advice}.")
    for key in section.data if section else ():
        if not followed[key]:
            kept = "what the file says of it is kept, and waits until it is back"
            yield Notice("part-gone", f'{name} names "{key}", which the source has lost; {kept}.')
