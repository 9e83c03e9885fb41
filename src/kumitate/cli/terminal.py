"""What the commands show on standard error: progress and warnings."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from kumitate.model.notice import Notice

if TYPE_CHECKING:
    import rich.progress


def warn(notices: Iterable[Notice]) -> None:
    for notice in notices:
        print(f"warning: {plain(notice.message)}", file=sys.stderr)


def plain(text: str) -> str:
    """Without the control characters by which a part's name could steer the terminal."""
    return "".join(
        letter if (letter >= " " and not "\x7f" <= letter <= "\x9f") or letter == "\n" else " "
        for letter in text
    )


class Progress:
    """One line that names the stage. Where standard error is no terminal, it shows nothing."""

    def __init__(self, display: rich.progress.Progress | None) -> None:
        self._display = display

    def stage(self, words: str, total: int | None = None) -> None:
        if self._display:
            for task in self._display.task_ids:
                self._display.remove_task(task)
            self._display.add_task(plain(words), total=total)

    def advance(self) -> None:
        if self._display:
            self._display.advance(self._display.task_ids[0])

    def reach(self, done: int, total: int) -> None:
        if self._display:
            self._display.update(self._display.task_ids[0], completed=done, total=total)


@contextmanager
def progress() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield Progress(None)
        return
    from rich import progress as shown
    from rich.console import Console

    words = shown.TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    spinner = shown.SpinnerColumn("line" if console.options.ascii_only else "dots")
    columns = spinner, words, shown.BarColumn(), shown.TaskProgressColumn()
    with shown.Progress(*columns, console=console, transient=True) as display:
        yield Progress(display)
