"""The entry point: finds the command, and turns every failure into one line and an exit code."""

import os
import sys
from pathlib import Path

from kumitate.cli.process import quick_exit, set_encodings, tune_process
from kumitate.model.errors import KumitateError, NoSolutionError


def command() -> None:
    """As a process of its own. A program that calls `main` must keep its own handlers at exit."""
    with quick_exit():
        main()


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        tune_process()
        arguments = sys.argv[1:]
        set_encodings(as_json="--json" in arguments)
    try:
        if arguments[:1] == ["plan"] and arguments[1:]:
            from kumitate.api.starting import start_reader

            start_reader(Path(arguments[1]))  # even before typer loads, if the input comes first
        from kumitate.cli.app import COMMANDS, build_app

        chosen = tuple(name for name in COMMANDS if name in arguments[:1])
        build_app(chosen or COMMANDS)(arguments, prog_name="kumitate")
    except KumitateError as error:
        _fail(str(error), 1 if isinstance(error, NoSolutionError) else 2)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 2)
    except MemoryError:
        _fail("out of memory; try a subassembly, or a coarser --tolerance", 2)
    except Exception as error:
        if os.environ.get("KUMITATE_DEBUG"):
            raise
        _fail(f"internal error: {error!r}; set KUMITATE_DEBUG=1 to see where, and report it", 2)


def _fail(message: str, code: int) -> None:
    print(f"kumitate: {message}", file=sys.stderr)
    sys.exit(code)
