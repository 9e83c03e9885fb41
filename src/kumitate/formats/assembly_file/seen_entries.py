"""The `seen:` of the assembly file: how each part that it names looked, to find that again."""

from dataclasses import replace

from kumitate.formats.assembly_file.entries import Entry, fields, flag, text
from kumitate.model.revision import Mark

SEEN_FIELDS = ("name", "path", "of", "at", "shape", "gone", "parts")


def read_seen(section: Entry | None) -> dict[str, Mark | int]:
    """By key. For one that stands for several parts, just their count."""
    if section is None:
        return {}
    if not section.is_mapping:
        raise section.error(f"needs a mapping from the file's keys, not {section.shown}")
    return {key: _mark(key, section[key].called(f"seen: {key}")) for key in section.data}


def _mark(key: str, entry: Entry) -> Mark | int:
    if count := fields(entry, SEEN_FIELDS).get("parts"):
        return round(count.number())
    given = fields(entry, SEEN_FIELDS, ("name", "at", "shape"))
    x, y, z = _numbers(given["at"], 3)
    return Mark(
        text(given["path"]) if "path" in given else key,
        text(given["name"]),
        _numbers(given["shape"], 5),
        (x, y, z),
        round(given["of"].size(1.0)) if "of" in given else 1,
        gone="gone" in given and flag(given["gone"]),
    )


def _numbers(entry: Entry, count: int) -> tuple[float, ...]:
    words = text(entry).split()
    if len(words) != count:
        raise entry.error(f"needs {count} numbers with spaces between them, not {entry.shown}")
    return tuple(replace(entry, data=word).number() for word in words)


def seen_entry(key: str, mark: Mark | int) -> dict[str, object]:
    """The numbers are one text each, which keeps a line short and a long file quick to write."""
    if isinstance(mark, int):
        return {"parts": mark}
    entry = {
        "name": mark.name,
        "path": mark.path if mark.path != key else None,
        "of": mark.namesakes if mark.namesakes > 1 else None,
        "at": " ".join(f"{round(own, 6) + 0.0:.6g}" for own in mark.at),
        "shape": " ".join(f"{min(float(f'{own:.4g}'), 9e11):g}" for own in mark.shape),
        "gone": mark.gone or None,
    }
    return {name: value for name, value in entry.items() if value is not None}
