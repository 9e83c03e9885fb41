"""A quick start: OpenCascade loads in its process while the planner loads in this one."""

import contextlib
from functools import cache
from importlib import import_module
from pathlib import Path

from kumitate.formats.cad import worker

_CAD_ENDINGS = (".step", ".stp", ".p21", ".stpz", ".iges", ".igs", ".brep", ".brp", ".fcstd")
_NEEDED_LATER = (
    "planning.planner", "planning.selective.service", "geometry.moving.envelope", "api.guiding",
    "formats.mesh.glb", "formats.results.net_files", "formats.results.service_report",
    "formats.results.plan_json", "geometry.copies", "guide.report", "guide.text.markdown",
)  # fmt: skip


@cache
def start_reader(source: Path) -> None:
    """It is stopped again if the file was read before, and so is likely to be in the cache."""
    if source.suffix.lower() in _CAD_ENDINGS:
        with contextlib.suppress(OSError, ValueError):  # reading will name the cause
            status = source.stat()
            worker.start()
            from kumitate.cache import store  # only now, since the reader is waited for

            name = store.key("seen", source.resolve(), status.st_size, status.st_mtime_ns)
            if store.fetch(name):
                worker.dismiss()
            else:
                store.keep(name, True)


def loading_planner() -> contextlib.AbstractContextManager[None]:
    """Within this, the time spent waiting for OpenCascade goes into loading the planner."""
    return worker.meanwhile(_load_planner)


def _load_planner() -> None:
    from kumitate.geometry.kernels.warming import warm_up
    from kumitate.guide.text.language import LANGUAGES, language_of
    from kumitate.recognition.standards import TABLES, table

    warm_up()
    for module in _NEEDED_LATER:
        import_module(f"kumitate.{module}")
    for code in LANGUAGES:
        language_of(code)
    for name in TABLES:
        table(name)
