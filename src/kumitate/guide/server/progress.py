"""How far a job has got, and the file that keeps that across restarts."""

import hashlib
import json
import os
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

import platformdirs
from pydantic import ConfigDict, TypeAdapter, ValidationError, with_config

from kumitate.guide.server.bench import with_rests, without_rests
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError
from kumitate.model.plan import Step

FORMAT, VERSION = "kumitate-progress", 1


@with_config(ConfigDict(populate_by_name=True))  # a step's `rest` is not "from" in this file
@dataclass(frozen=True)
class Progress:
    """The first `done` of `steps` are what is off, in the order that it came off.

    The others lead on to `targets` or, with none, take everything apart. Reassembly lowers
    `done` from `returning`, where it began. Steps keep only the first part of their `rest`.
    `stuck` parts will not come off.
    """

    steps: tuple[Step, ...]
    done: int = 0
    returning: int | None = None
    targets: tuple[str, ...] = ()
    stuck: tuple[str, ...] = ()
    cheapest: bool = False


_SCHEMA = TypeAdapter(Progress)


def progress_file(assembly: Assembly) -> Path:
    """Named by the parts and their places, so that only a changed design starts afresh."""
    digest = hashlib.sha256()
    for part in assembly.parts:
        digest.update(part.id.encode() + (part.bounds.round(2) + 0.0).tobytes())
    return _state_folder() / "kumitate" / f"progress-{digest.hexdigest()[:16]}.json"


def progress_text(progress: Progress) -> str:
    document = {"format": f"{FORMAT}/{VERSION}", **_SCHEMA.dump_python(progress, mode="json")}
    return json.dumps(document) + "\n"


def read_progress(file: Path, assembly: Assembly) -> Progress:
    advice = "--restart sets it aside and starts again"
    try:
        document = json.loads(file.read_bytes())
        name, _, version = document["format"].partition("/")
        if name == FORMAT and int(version) > VERSION:
            cause = f"this progress was saved by a newer Kumitate (version {version} of the format)"
            raise InputError.at(file, f"{cause}; upgrade to go on with it, or {advice}")
        progress = _SCHEMA.validate_python(document)
    except (ValueError, ValidationError, LookupError, TypeError, AttributeError):
        raise InputError.at(file, f"the saved progress is damaged; {advice}") from None
    if name != FORMAT or not _fits(progress, assembly):
        raise InputError.at(file, f"the saved progress does not fit {assembly.source}; {advice}")
    return progress


def narrowed(progress: Progress, whole: Collection[str], kept: Collection[str]) -> Progress:
    """Progress that was saved with more parts, such as spares, for just those that are kept."""
    gone = set(whole).difference(kept)
    if not gone:
        return progress
    steps = [step.without(gone) for step in with_rests(whole, progress.steps)]
    counts = [0, *accumulate(bool(step.remove and step.rest) for step in steps)]
    return replace(
        progress,
        steps=without_rests(step for step in steps if step.remove and step.rest),
        done=counts[progress.done],
        returning=progress.returning and counts[progress.returning],
        targets=tuple(part for part in progress.targets if part not in gone),
        stuck=tuple(part for part in progress.stuck if part not in gone),
    )


def _fits(progress: Progress, assembly: Assembly) -> bool:
    named = {*progress.targets, *progress.stuck}
    for step in progress.steps:
        named.update(step.remove, step.rest, step.hold)
        named.update(*(move.parts for move in step.moves), *(n.parts for n in step.cautions))
    last = progress.returning or progress.done
    return named <= assembly.by_id.keys() and 0 <= progress.done <= last <= len(progress.steps)


def _state_folder() -> Path:
    """The variables count on every system, where platformdirs takes only that system's own."""
    chosen = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(chosen or platformdirs.user_state_dir())
