"""The guide's local server: the page, and the dialogue's answers. It serves nothing else."""

import secrets
import socket
import threading
from collections.abc import Callable
from typing import Literal

import uvicorn
from pydantic import BaseModel, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from kumitate.guide.pages.guide_data import Json, PageData
from kumitate.guide.pictures.views import Viewfinder
from kumitate.guide.server.dialogue import Dialogue
from kumitate.guide.server.progress import Progress
from kumitate.model.errors import InputError, KumitateError

LOOPBACK = "127.0.0.1"
HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


class Answer(BaseModel):
    """`revision` names the job that the page shows, and `done` is its place in that job."""

    kind: Literal[
        "go", "aim", "restart", "came-off", "still-on", "seized", "undo",
        "fallen?", "mistaken?", "holders?", "fitting?",
    ]  # fmt: skip
    revision: str
    done: int
    returning: int | None = None
    parts: list[str] = []


class Consultant:
    """Takes one answer at a time, and has the progress kept after each."""

    def __init__(self, dialogue: Dialogue, keep: Callable[[Progress], None]) -> None:
        self.dialogue, self.keep = dialogue, keep
        self.finder = Viewfinder(dialogue.plan.product)
        self.revision = secrets.token_hex(8)
        self._lock = threading.RLock()

    def state(self) -> Json:
        with self._lock:
            progress, data = self.dialogue.progress, PageData(self.finder)
            return {
                "job": data.job(self.dialogue.manuals(), progress.targets, progress.cheapest),
                "done": progress.done,
                "returning": progress.returning,
                "stuck": data.parts(progress.stuck),
                "revision": self.revision,
                **data.tables(),
            }

    def reply(self, answer: Answer) -> Json:
        """A page that shows an older job, as in a second tab, gets the present one instead."""
        with self._lock:
            if answer.revision != self.revision:
                return {"state": self.state(), "stale": True}
            self.dialogue.go(answer.done, answer.returning)
            reply = self._heard(answer)
            try:
                self.keep(self.dialogue.progress)
            except InputError as error:  # a full disk must not stop the work in hand
                reply["error"] = f"Progress is not being saved: {error}"
            return reply

    def _heard(self, answer: Answer) -> Json:
        dialogue = self.dialogue
        parts = [dialogue.plan.assembly.find(name).id for name in answer.parts]
        suspects = {
            "fallen?": dialogue.likely_fallen,
            "mistaken?": dialogue.likely_mistaken,
            "holders?": dialogue.holders,
        }
        reports = {
            "came-off": dialogue.came_off,
            "still-on": dialogue.still_on,
            "seized": dialogue.seized,
        }
        if answer.kind == "go":
            return {}
        if answer.kind == "fitting?":
            return {"sentences": dialogue.fitting()}
        if answer.kind in suspects:
            return {"parts": PageData(self.finder).parts(suspects[answer.kind]())}
        if answer.kind in reports:
            if len(parts) != 1:
                raise InputError("name one part")
            reports[answer.kind](parts[0])
        elif answer.kind == "undo":
            dialogue.undo()
        else:
            dialogue.aim(parts, afresh=answer.kind == "restart")
        self.revision = secrets.token_hex(8)
        return {"state": self.state()}


def application(page: str, consultant: Consultant) -> ASGIApp:
    async def home(_: Request) -> Response:
        return HTMLResponse(page, headers=HEADERS)

    async def state(_: Request) -> Response:
        return JSONResponse({"state": await run_in_threadpool(consultant.state)}, headers=HEADERS)

    async def answer(request: Request) -> Response:
        try:
            heard = Answer.model_validate_json(await request.body())
            return JSONResponse(await run_in_threadpool(consultant.reply, heard), headers=HEADERS)
        except ValidationError:
            return JSONResponse({"error": "The answer was not understood."}, 400)
        except KumitateError as error:
            return JSONResponse({"error": str(error)}, 400)

    routes = [Route("/", home), Route("/state", state), Route("/answer", answer, methods=["POST"])]
    return guarded(Starlette(routes=routes))


def guarded(app: ASGIApp) -> ASGIApp:
    """Other sites reach loopback through the user's browser: by a name that they point at it,
    which shows in Host, or by a request from their own page, which shows in Origin."""

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        origin = headers.get(
            "origin", f"http://{host}" if scope["method"] in ("GET", "HEAD") else ""
        )
        # Any port, since a tunnel such as `ssh -L` may give the guide another one.
        if host.partition(":")[0] in (LOOPBACK, "localhost") and origin == f"http://{host}":
            await app(scope, receive, send)
        else:
            await PlainTextResponse("This guide answers only its own page.", 403)(
                scope, receive, send
            )

    return guard


def listening(port: int) -> socket.socket:
    """Port 0 takes any that is free."""
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = (error.strerror or "").partition(" (")[0].lower()
        raise InputError(f"port {port} cannot be used: {cause}; choose another --port") from None


def serve(app: ASGIApp, listener: socket.socket) -> None:
    """Until the process is interrupted."""
    config = uvicorn.Config(
        app, log_level="warning", lifespan="off", ws="none", timeout_graceful_shutdown=2
    )
    uvicorn.Server(config).run([listener])
