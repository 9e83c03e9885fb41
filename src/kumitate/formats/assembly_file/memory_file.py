"""The file beside an assembly file in which the editor keeps the last export and its order."""

import json
from dataclasses import asdict
from pathlib import Path

from kumitate.formats.common.limits import MAX_TEXT_BYTES, read_bytes
from kumitate.model.errors import InputError
from kumitate.model.notice import Notice
from kumitate.model.revision import Memory

FORMAT = "kumitate-memory/1"


def memory_path(assembly_file: Path) -> Path:
    return assembly_file.with_suffix(".memory")


def read_memory(assembly_file: Path) -> tuple[Memory | None, tuple[Notice, ...]]:
    """It holds none of the user's decisions, so work goes on without one that is damaged."""
    if not (path := memory_path(assembly_file)).exists():
        return None, ()
    from pydantic import TypeAdapter

    try:
        document = json.loads(read_bytes(path, MAX_TEXT_BYTES))
        memory = TypeAdapter(Memory).validate_python(document)
        if document["format"] == FORMAT and memory.is_sound:
            return memory, ()
    except (InputError, ValueError, KeyError, RecursionError):
        pass
    message = f"{path} is damaged, or is of a later release, so the order is planned afresh."
    return None, (Notice("memory-unread", message),)


def memory_text(memory: Memory) -> str:
    """A line for each part and each step, so that two versions differ in few."""

    def rounded(value: object) -> object:
        if isinstance(value, dict):
            return {key: rounded(own) for key, own in value.items() if own is not False}
        if isinstance(value, tuple):
            return list(map(rounded, value))
        return float(f"{value:.9g}") if isinstance(value, float) else value

    def laid_out(value: object) -> str:
        if not isinstance(value, tuple) or not value:
            return json.dumps(value)
        return "[\n" + ",\n".join(json.dumps(rounded(own)) for own in value) + "\n]"

    entries = {"format": FORMAT, **asdict(memory)}.items()
    return "{\n" + ",\n".join(f'"{key}": {laid_out(own)}' for key, own in entries) + "\n}\n"
