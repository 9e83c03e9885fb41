"""What the commands that serve a page share."""

import contextlib
import socket
import threading
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from starlette.types import ASGIApp

Port = Annotated[
    int, typer.Option("--port", metavar="N", min=0, max=65535, help="0 takes any free port.")
]
Show = Annotated[bool, typer.Option("--open/--no-open", help="Open it in a browser.")]


def run(app: "ASGIApp", listener: socket.socket, what: str, kept: str, show: bool) -> None:
    """Until the user interrupts it."""
    import webbrowser

    from kumitate.guide.server.app import LOOPBACK, serve

    address = f"http://{LOOPBACK}:{listener.getsockname()[1]}/"
    print(f"The {what} is at {address}", flush=True)
    print(f"{kept} Press Ctrl+C to stop.", flush=True)
    if show:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    with contextlib.suppress(KeyboardInterrupt):
        serve(app, listener)
