"""Answers the editor's page: one edit at a time, each with the state that has come of it."""

import hashlib
import threading
from typing import Literal

from pydantic import BaseModel

from kumitate.editing.displays import Scenes, corrections, joints_data
from kumitate.editing.edits import AnyEdit
from kumitate.editing.edits.base import RefusalError
from kumitate.editing.outcome import Outcome
from kumitate.editing.session import Session
from kumitate.editing.state import State, refusal_data, vocabulary
from kumitate.guide.pages.guide_data import Json
from kumitate.guide.pages.page import page
from kumitate.model.errors import KumitateError

_STALE = "The guide was changed elsewhere meanwhile, so this was not applied. Look, and try again."


class Request(BaseModel):
    """`revision` names the state that the page shows, and `model` its geometry."""

    edit: AnyEdit | Literal["undo", "redo"]
    revision: str
    model: str


class Desk:
    def __init__(self, session: Session) -> None:
        self.session, self._lock, self._scenes = session, threading.RLock(), Scenes()

    def current(self) -> Outcome:
        with self._lock:
            self.session.refresh()
            return self.session.now

    def page(self) -> str:
        with self._lock:
            now = self.current()
            return page("editor", now.assembly, {**vocabulary(), "state": self._state()})

    def state(self, known: str) -> Json:
        with self._lock:
            self.session.refresh()
            return {} if known == self.session.revision else {"state": self._state()}

    def reply(self, request: Request) -> Json:
        """An edit from a page that is behind is taken, unless it may mean something else by now."""
        with self._lock:
            now, edit, session = self.current(), request.edit, self.session
            placed = isinstance(edit, str) or edit.placed or "own " in getattr(edit, "step", "")
            if request.model != _model(now) or (placed and request.revision != session.revision):
                return {"state": self._state(), "error": _STALE}
            try:
                if isinstance(edit, str):
                    reply: Json = {"done": session.step(-1 if edit == "undo" else 1)}
                else:
                    reply = {"done": session.apply(edit)}
            except RefusalError as refusal:
                reply = {"refusal": refusal_data(now, refusal)}
            except KumitateError as error:
                reply = {"error": str(error)}
            return reply | self.state(request.revision)

    def scenes(self) -> Json:
        with self._lock:
            now, revision = self.current(), self.session.revision
        return {"revision": revision, **self._scenes.of(now)}

    def joints(self) -> Json:
        """The search may take minutes, so edits go on meanwhile."""
        with self._lock:
            now = self.current()
            reply = {"revision": self.session.revision, "corrections": corrections(now)}
        try:
            return reply | joints_data(now, self.session.mechanisms.of(now))
        except KumitateError as error:
            return reply | {"error": str(error)}

    def _state(self) -> Json:
        session = self.session
        return {
            "revision": session.revision,
            "model": _model(session.now),
            "file": session.file.path.name,
            "saved": session.file.text is not None,
            "undo": session.undoing,
            "redo": session.redoing,
            "fault": session.fault or session.warning,
            **State(session.now).data(),
        }


def _model(now: Outcome) -> str:
    """The same for the same parts in the same places, also after the server is started again."""
    digest = hashlib.sha256(now.scene.bounds.tobytes())
    for part in now.assembly.parts:
        digest.update(f"{part.id} {part.shape and part.shape.mesh.digest}".encode())
    return digest.hexdigest()[:16]
