"""The keys, spanners and drivers that are sold."""

from functools import cache, lru_cache

from kumitate.model.hardware import Tool, ToolKind
from kumitate.recognition.standards import inches, table
from kumitate.recognition.standards.heads import heads_of
from kumitate.recognition.standards.threads import Size

_KINDS: dict[str, ToolKind] = {
    "hex": "spanner", "square": "spanner", "hex socket": "hex-key", "torx": "torx",
    "cross": "phillips", "slot": "flat",
}  # fmt: skip
# Shares of the drawn size.
_EXACT = 0.002  # it was typed in
_TIGHT = 0.03  # how far a tool may seem not to fit, since sockets are drawn at their limits
_LOOSE = {"hex-key": 0.12, "spanner": 0.06}  # more play than this rounds the corners off
_SKETCHED = 0.2  # a socket this far above a standard screw's own was drawn by eye
_DRIVER = 0.98  # a star is drawn at its recess's size, or at its driver's, which is 4% less
_TORX = 0.12  # half of the widest step between sizes


@cache
def sold(kind: str, inch: bool) -> tuple[float, ...]:
    data = table("tools")[kind]
    return tuple(map(inches, data["inch"]) if inch else map(float, data["metric"]))


def is_inch(drive: str, across: float) -> bool | None:
    """Whether the flats were drawn for an inch tool or a metric one; None if neither or both."""
    if (kind := _KINDS.get(drive)) not in _LOOSE:
        return None
    metric, inch = (
        any(abs(size - across) < _EXACT * size for size in sold(kind, system))
        for system in (False, True)
    )
    return None if metric == inch else inch


@lru_cache(maxsize=1024)
def tool_for(drive: str, across: float, thread: Size | None) -> Tool:
    """The tool that fits, in the thread's own system. It has no size if none that is sold does."""
    kind = _KINDS[drive]
    if kind == "torx" and across:
        points = table("tools")["torx"]["points"]
        name = min(points, key=lambda name: abs(_DRIVER * points[name] - across))
        fits = abs(points[name] / across - 1) < _TORX
        return Tool(kind, text=f"{name} Torx driver" * fits)
    if kind not in _LOOSE or not across:
        return Tool(kind)

    def fitting(options: tuple[float, ...], loose: float) -> Tool | None:
        sense = -1 if kind == "hex-key" else 1
        fit = [size for size in options if -_TIGHT <= sense * (size / across - 1) <= loose]
        return Tool(kind, min(fit, key=lambda size: abs(size - across))) if fit else None

    options = sold(kind, thread.inch) if thread else sold(kind, False) + sold(kind, True)
    heads = heads_of(thread) if thread and kind == "hex-key" else ()
    own = tuple(head.key for head in heads if head.drive == drive)
    return fitting(own, _SKETCHED) or fitting(options, _LOOSE[kind]) or Tool(kind)
