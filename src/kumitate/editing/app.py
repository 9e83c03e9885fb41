"""The editor's local server. It has the guards of the guide's, and reads no path from a request."""

import asyncio
import tempfile
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.requests import Request as Message
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from kumitate.api.guiding import guide_html
from kumitate.api.planning import planner_of
from kumitate.api.publishing import manual
from kumitate.editing.desk import Desk, Request
from kumitate.editing.edits.steps import Say
from kumitate.formats.common.photos import MAX_PHOTO_BYTES, photo_of, too_large
from kumitate.guide.server.app import HEADERS, guarded
from kumitate.model.errors import InputError, KumitateError

MAX_EDIT_BYTES = 5_000_000


def application(desk: Desk) -> ASGIApp:
    def edit(_: Message, body: bytes) -> Response:
        if len(body) > MAX_EDIT_BYTES:
            raise InputError("The edit is too long.")
        return JSONResponse(desk.reply(Request.model_validate_json(body)))

    def add_photo(message: Message, body: bytes) -> Response:
        asked = message.query_params
        name = asked.get("name", "")[:100] or "the photograph"
        if len(body) > MAX_PHOTO_BYTES:
            raise too_large(name)
        said = Say(step=asked.get("step", ""), photo=photo_of.__wrapped__(body, name))
        request = Request(
            edit=said, revision=asked.get("revision", ""), model=asked.get("model", "")
        )
        return JSONResponse(desk.reply(request))

    def photo(message: Message, _: bytes) -> Response:
        found = {own.file: own.jpeg for own in desk.current().manual.photos}
        content = found.get(message.path_params["name"])
        return Response(content, media_type="image/jpeg") if content else Response(status_code=404)

    def guide(*_: object) -> Response:
        plan = desk.current().plan
        return HTMLResponse(guide_html(plan, (), planner_of(plan).net(plan)))

    def booklet(*_: object) -> Response:
        with tempfile.TemporaryDirectory(prefix="kumitate-") as folder:
            (file,) = manual(desk.current().plan, Path(folder, "manual.pdf"))
            return Response(file.read_bytes(), media_type="application/pdf")

    def state(message: Message, _: bytes) -> Response:
        return JSONResponse(desk.state(message.query_params.get("known", "")))

    pages: dict[str, Callable[[Any, bytes], Response]] = {
        "/": lambda *_: HTMLResponse(desk.page()),
        "/state": state,
        "/scenes": lambda *_: JSONResponse(desk.scenes()),
        "/joints": lambda *_: JSONResponse(desk.joints()),
        "/photos/{name}": photo,
        "/guide.html": guide,
        "/manual.pdf": booklet,
    }
    routes = [Route(path, _endpoint(answer)) for path, answer in pages.items()]
    routes += [
        Route("/edit", _endpoint(edit), methods=["POST"]),
        Route("/photos", _endpoint(add_photo), methods=["POST"]),
    ]
    return guarded(Starlette(routes=routes))


def _endpoint(
    answer: Callable[[Message, bytes], Response],
) -> Callable[[Message], Awaitable[Response]]:
    async def endpoint(message: Message) -> Response:
        body = bytearray()
        async for chunk in message.stream():  # all is taken, or the browser would see no reply
            body += chunk if len(body) <= MAX_PHOTO_BYTES else b""
        try:
            response = await _in_background(lambda: answer(message, bytes(body)))
        except asyncio.CancelledError:
            response = JSONResponse({"error": "Kumitate was stopped before it had done that."}, 503)
        except ValidationError as error:
            first = error.errors()[0]
            field = next((own for own in reversed(first["loc"]) if isinstance(own, str)), "edit")
            response = JSONResponse({"error": f"The {field} cannot be used: {first['msg']}."}, 400)
        except KumitateError as error:
            response = JSONResponse({"error": str(error)}, 400)
        response.headers.update(HEADERS)
        return response

    return endpoint


def _in_background(work: Callable[[], Response]) -> Awaitable[Response]:
    """Unlike a pool's thread, this one does not keep the process from ending at Ctrl+C."""
    future = Future[Response]()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    future.set_running_or_notify_cancel()
    threading.Thread(target=run, daemon=True).start()
    return asyncio.wrap_future(future)
