"""The commands as one typer application."""

from importlib import import_module
from typing import Annotated

import typer

import kumitate

# Each is a module of this package with a function `run`.
COMMANDS = (
    "plan",
    "parts",
    "manual",
    "explain",
    "check",
    "verify",
    "guide",
    "edit",
    "diff",
    "solve",
    "mechanism",
    "simulate",
    "batch",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"kumitate {kumitate.__version__}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """How an assembly comes apart and goes together, where its parts sit, and how it moves."""


def build_app(commands: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_overview)
    for name in commands:
        app.command(name)(import_module(f"kumitate.cli.{name}").run)
    return app
