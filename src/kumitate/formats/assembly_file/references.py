"""The places at which an assembly file names parts."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from kumitate.formats.assembly_file.entries import field_name

_EACH, _KEYS = "*", "keys"
_PATHS = (
    ("parts", _KEYS),
    *(("parts", _EACH, field) for field in ("engages", "clamps", "host", "passes")),
    *(("parts", _EACH, field, _KEYS) for field in ("connections", "undrawn")),
    *(("rules", field) for field in ("before", "together")),
    ("base",),
    ("joints", _EACH, "between"),
    *(("order", _EACH, field) for field in ("join", "before", "after")),
    ("subassemblies",),
    *(("steps", _EACH, field) for field in ("at", "before", "after")),
)


class Reference(NamedTuple):
    """`key` is a key of `holder`, or else the value at `slot`.

    `trail` has each container from the document down, with the slot that leads on from it.
    """

    key: str
    trail: tuple[tuple[Any, Any], ...]
    is_key: bool = False

    @property
    def holder(self) -> Any:
        return self.trail[-1][0]

    @property
    def slot(self) -> Any:
        return self.trail[-1][1]


def references(document: Any) -> list[Reference]:
    return [found for path in _PATHS for found in _below(document, path, ())]


def _below(
    node: Any, path: tuple[str, ...], trail: tuple[tuple[Any, Any], ...]
) -> Iterator[Reference]:
    slots = (
        list(node) if isinstance(node, dict) else range(len(node) if isinstance(node, list) else 0)
    )
    if path == (_KEYS,):
        # Among the screws for empty holes, a star stands for any part, and is no pattern.
        keys = (key for key in slots if isinstance(key, str) and (key != "*" or len(trail) == 1))
        yield from (Reference(key, (*trail, (node, key)), True) for key in keys)
    elif not path and isinstance(node, str | int | float):
        yield Reference(str(node), trail)
    else:
        for slot in slots:
            if not path or path[0] in (_EACH, field_name(str(slot))):
                yield from _below(node[slot], path[1:], (*trail, (node, slot)))
