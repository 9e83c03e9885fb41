"""The assembly file on disk: which one it is, how it starts, and how it is saved."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from kumitate.editing.recent import Recent
from kumitate.formats.assembly_file.document import Document
from kumitate.formats.assembly_file.memory_file import memory_path, memory_text
from kumitate.formats.assembly_file.reader import VERSION, is_unitless, sections_of
from kumitate.formats.common.atomic import check_targets, write_files
from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.text import read_text
from kumitate.formats.common.yaml_file import parse
from kumitate.model.errors import InputError
from kumitate.model.revision import Memory

ENDINGS = (".yaml", ".yml", ".json")


class SavedFile:
    """`text` is what the file held when it was last read or written; None, while there is none.

    `held` has its bytes, when it was opened or last saved.
    """

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path, self.encoding = path, encoding
        self.held, self.text = self.content(), self.read()
        self._memories = Recent[str]()

    @classmethod
    def of(cls, source: Path, output: Path | None, encoding: str | None) -> "SavedFile":
        if not source.exists():
            raise InputError.at(source, "no such file")
        if output is None:
            whole = source if source.name not in ("", "..") else source.resolve()
            name = whole.name if source.is_dir() else whole.stem
            output = (
                source if source_of(source, encoding) else whole.with_name(f"{name}.kumitate.yaml")
            )
        if output.suffix.lower() not in ENDINGS:
            raise InputError.at(
                output, "the edits are saved as YAML, so its name must end in .yaml"
            )
        is_own = output.exists() and source_of(output, encoding)
        check_targets([output], [] if is_own else [source])
        if output.exists() and not is_own:
            sections_of(parse(read_text(output, encoding).text, output))  # tells best what is wrong
            raise InputError.at(output, "it has no `source`, so it is kept; choose another -o")
        return cls(output, encoding)

    def content(self) -> bytes:
        try:
            return self.path.read_bytes()
        except OSError:
            return b""

    def read(self) -> str | None:
        return read_text(self.path, self.encoding).text if self.path.exists() else None

    def opening(self, source: Path, options: ReadOptions) -> str:
        """Its text for this input and these options, which other commands then need not have."""
        blank = (
            f'{{"kumitate": {VERSION}}}'
            if self.path.suffix.lower() == ".json"
            else f"kumitate: {VERSION}\n"
        )
        named = source_of(self.path, self.encoding) if self.text else None
        drawn = named if named and source.resolve() == self.path.resolve() else source
        units = "units" if is_unitless(drawn) or drawn.suffix.lower() in ENDINGS else "source_units"
        settings: dict[str, object] = {units: options.unit, "split_solids": options.split_solids}
        settings["bom"] = options.bom and self._relative(options.bom)
        if source.resolve() not in (self.path.resolve(), named):
            settings = {"source": self._relative(source), **settings}
        if self.text and all(value is None for value in settings.values()):
            return self.text
        document = Document(self.text or blank, self.path)
        for field, value in settings.items():
            if value is not None:
                document.put(document.data, field, value)
        return document.text()

    def add(self, files: Mapping[Path, bytes]) -> None:
        for path, content in files.items():
            write_files({path: content})

    def save(self, text: str, memory: Memory) -> str:
        """Each file is replaced in one go, and either can be read without the other.

        Returns a warning if the decisions are saved, but the order that came of them is not.
        """
        if (held := self.read()) not in (self.text, None):
            raise InputError.at(self.path, "it has just been changed elsewhere; apply yours again")
        place = self.path.resolve()  # through a link, which is to stay one
        content = self.content()
        if held != text:
            mode = place.stat().st_mode if content else None
            content = (text.replace("\n", "\r\n") if b"\r\n" in content else text).encode()
            write_files({place: content})
            if mode:
                with suppress(OSError):
                    place.chmod(mode)
        self.held, self.text = content, text
        remembered = self._memories.of(memory, lambda: memory_text(memory))
        try:
            write_files({memory_path(self.path): remembered})
        except InputError as error:
            return f"Your edit is saved, but not the order of the other steps: {error}"
        return ""

    def _relative(self, file: Path) -> str:
        try:
            return Path(
                os.path.relpath(file.parent.resolve() / file.name, self.path.parent.resolve())
            ).as_posix()
        except ValueError:  # no relative path leads to another drive
            return file.resolve().as_posix()


def source_of(path: Path, encoding: str | None) -> Path | None:
    """What an assembly file takes its parts from; nothing, for any other file."""
    if path.suffix.lower() not in ENDINGS or not path.is_file():
        return None
    document = parse(read_text(path, encoding).text, path)
    keys = {key.casefold(): key for key in document.data} if document.is_mapping else {}
    name = document.data[keys["source"]] if {"kumitate", "source"} <= keys.keys() else None
    return (path.parent / name.replace("\\", "/")).resolve() if isinstance(name, str) else None
