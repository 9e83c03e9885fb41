"""One author's work on one file: edits, their undoing, and changes that come from outside."""

import secrets
from dataclasses import dataclass, replace
from pathlib import Path

from kumitate.editing.edits.base import Edit
from kumitate.editing.edits.joints import JointChange
from kumitate.editing.evaluating import Evaluator, stamps_of
from kumitate.editing.ledger import Ledger
from kumitate.editing.mechanisms import Mechanisms
from kumitate.editing.outcome import Outcome
from kumitate.editing.saved_file import SavedFile, source_of
from kumitate.formats.assembly_file.memory_file import read_memory
from kumitate.formats.common.reading import ReadOptions
from kumitate.model.errors import InputError, KumitateError
from kumitate.model.revision import Memory

HISTORY = 200


@dataclass(frozen=True)
class Version:
    """A state of the file, and the change that led to it."""

    text: str
    memory: Memory
    words: str = ""


class Session:
    """Nothing changes here until it is on the disk. Not for use from two threads at once.

    `revision` names the state. `fault` says why the files, as they now are, cannot be used, and
    `warning` what the last save left undone.
    """

    def __init__(self, source: Path, output: Path | None, options: ReadOptions) -> None:
        self.file = SavedFile.of(source, output, options.encoding)
        self._evaluator = Evaluator(self.file.path, ReadOptions(encoding=options.encoding))
        self._stamps: object = None
        self.mechanisms, self.fault, self.warning = Mechanisms(), "", ""
        text, memory = self.file.opening(source, options), None
        if self.file.text:
            memory = read_memory(self.file.path)[0]
        memory = memory or self._evaluator.outcome(text, None).memory()
        self._show(self._evaluator.outcome(text, memory))
        self._history, self._place = [Version(text, memory)], 0
        if self.file.text not in (None, text):
            self._check_kinship(source, options)
            self.warning = self.file.save(text, memory)
        self._stamp()

    @property
    def undoing(self) -> str:
        return self._history[self._place].words if self._place else ""

    @property
    def redoing(self) -> str:
        return self._history[self._place + 1].words if self._place + 1 < len(self._history) else ""

    def refresh(self) -> None:
        """Takes in what has changed on the disk. A new export alters no file by itself."""
        stamps, version = (
            (stamps_of(self._watched), self.file.content()),
            self._history[self._place],
        )
        if stamps == self._stamps:
            return
        self._stamps = stamps
        try:
            if (text := self.file.read()) not in (None, self.file.text):
                memory = read_memory(self.file.path)[0] or version.memory
                version = Version(
                    text or "", memory, f"The change to {self.file.path.name} from outside"
                )
            outcome = self._evaluator.outcome(version.text, version.memory)
        except KumitateError as error:
            self.fault, self.revision = str(error), secrets.token_hex(8)
            return
        self.fault, self.file.text = "", text
        self._show(outcome)
        self._stamps = stamps_of(self._watched) | self._evaluator.sources, stamps[1]
        if version is not self._history[self._place]:
            self._add(version)

    def apply(self, edit: Edit) -> str:
        """Returns what it did, in a few words; nothing, if it changes nothing."""
        now, ledger = self._ready(), Ledger(self.now, self.file.path)
        if isinstance(edit, JointChange):
            words = edit.change(ledger, now, self.mechanisms.of(now))
        else:
            words = edit.apply(ledger, now)
        text, memory = ledger.text(), now.memory(ledger.earlier, ledger.read)
        if (text, memory) == (now.text, now.memory()) and not ledger.files:
            return ""
        self.file.add(ledger.files)
        after = self._evaluator.outcome(text, memory)
        edit.check(now, after)
        if isinstance(edit, JointChange):
            self.mechanisms.of(after)
        if not memory.order:  # as any later plan will follow from the memory
            after = self._evaluator.outcome(text, after.memory())
        self._save(version := Version(text, after.memory(), words), after)
        self._add(version)
        return words

    def step(self, by: int) -> str:
        """Back or forward in the history."""
        words = self.undoing if by < 0 else self.redoing
        self._ready()
        if words:
            version = self._history[self._place + by]
            self._save(version, self._evaluator.outcome(version.text, version.memory))
            self._place += by
        return words and f"{'Undone' if by < 0 else 'Redone'}: {words}"

    def _ready(self) -> Outcome:
        self.refresh()
        if self.fault:
            raise InputError(f"Nothing is changed until this is mended: {self.fault}")
        return self.now

    def _save(self, version: Version, outcome: Outcome) -> None:
        self.warning = self.file.save(version.text, version.memory)
        self._show(outcome)
        self._stamp()

    def _stamp(self) -> None:
        """The file itself goes by its bytes, since two changes may have the same time."""
        self._stamps = stamps_of(self._watched) | self._evaluator.sources, self.file.held

    def _add(self, version: Version) -> None:
        before = self._history[self._place].memory
        if version.memory.parts == before.parts:
            version = replace(version, memory=replace(version.memory, parts=before.parts))
        self._history[self._place + 1 :] = [version]
        del self._history[:-HISTORY]
        self._place = len(self._history) - 1

    def _show(self, outcome: Outcome) -> None:
        self.now, self.revision = outcome, secrets.token_hex(8)

    @property
    def _watched(self) -> list[str]:
        return [*self._evaluator.sources, *self.now.assembly.files[1:]]

    def _check_kinship(self, source: Path, options: ReadOptions) -> None:
        """A file may be moved on to a new export, but not to another product."""
        named, sequel = source_of(self.file.path, options.encoding), self.now.sequel
        if source.resolve() in (named, self.file.path.resolve()):
            return
        fates = [bool(own) for own in sequel.followed.values()]
        if sequel.changes and read_memory(self.file.path)[0]:
            fates = [True] * len(sequel.changes.found) + [False] * len(sequel.changes.removed)
        if 2 * sum(fates) < len(fates):
            cause = (
                f"it is for {named and named.name}, and most of its parts are not in {source.name}"
            )
            raise InputError.at(self.file.path, f"{cause}; choose another -o")
