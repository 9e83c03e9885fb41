"""Zip files: within the limits, and with their names in whatever code page they were written."""

import io
import struct
import unicodedata
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from kumitate.formats.common import limits
from kumitate.formats.common.limits import check_limit, read_bytes
from kumitate.formats.common.text import DOS_CODE_PAGES, Decoded, decode
from kumitate.model.errors import InputError
from kumitate.model.paths import reachable

_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    ValueError,
    OSError,
    struct.error,
)
_UTF8_FLAG, _UNICODE_PATH = 0x800, 0x7075  # APPNOTE 4.4.4 and 4.6.9


class Archive:
    """`names` are the files', separated by `/`. `notices` says if their encoding was a guess."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path = path
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(read_bytes(path)))
        except _ERRORS:
            raise InputError.at(path, "not a zip archive, or one that is cut short") from None
        members = self._zip.infolist()
        names = [_name(member) for member in members]
        # All at once, since one name is too little to tell a code page by.
        legacy = b"\n".join(b" ".join(n.splitlines()) for n in names if isinstance(n, bytes))
        decoded = decode(legacy, path, encoding, DOS_CODE_PAGES) if legacy else Decoded("")
        lines = iter(unicodedata.normalize("NFC", decoded.text).split("\n"))
        # Only now is a backslash one: in cp932 its byte is also the half of some letters.
        named = {
            (name if isinstance(name, str) else next(lines, "")).replace("\\", "/"): member
            for name, member in zip(names, members, strict=True)
        }
        self._members = {name: member for name, member in named.items() if name[-1:] != "/"}
        self.names, self.notices = list(self._members), decoded.notices
        check_limit(path, len(self.names), limits.MAX_PARTS, "files in an archive")
        # zipfile never yields more than a member declares, so the declared sizes are binding.
        size = sum(member.file_size for member in members)
        check_limit(path, size, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")

    def read(self, name: str, limit: int = limits.MAX_UNPACKED_BYTES) -> bytes:
        if name not in self._members:
            raise InputError.at(self.path, f"the archive has no {name}")
        member = self._members[name]
        check_limit(self.path, member.file_size, limit, f"bytes in {name}")
        if member.flag_bits & 1:
            raise InputError.at(self.path, f"{name} needs a password; unpack the archive first")
        try:
            return self._zip.read(member)
        except Exception as error:  # each method of compression has errors of its own
            raise InputError.at(self.path, f"{name} cannot be unpacked: {error}") from None

    def extract(self, folder: Path) -> None:
        for name in self.names:
            steps = PurePosixPath(name).parts
            target = folder.joinpath(*steps)
            outside = ".." in steps or not target.is_relative_to(folder)
            if not steps or outside or ":" in steps[0]:
                raise InputError.at(self.path, f'the member "{name}" points outside the archive')
            try:
                target = reachable(target)
                target.parent.mkdir(parents=True, exist_ok=True)
                # Where letter case is ignored, one member would otherwise replace another.
                with target.open("xb") as file:
                    file.write(self.read(name))
            except OSError as error:
                cause = f"{name} cannot be unpacked on this system: {error.strerror}"
                raise InputError.at(self.path, cause) from None


def _name(member: zipfile.ZipInfo) -> str | bytes:
    """Text where the archive says how it is encoded, and otherwise the bytes."""
    name = member.orig_filename.partition("\0")[0]
    if member.flag_bits & _UTF8_FLAG or name.isascii():
        return name
    raw, extra = name.encode("cp437"), member.extra
    while len(extra) >= 4:
        kind, size = struct.unpack_from("<HH", extra)
        field, extra = extra[4 : 4 + size], extra[4 + size :]
        if kind == _UNICODE_PATH and field[:5] == struct.pack("<BI", 1, zlib.crc32(raw)):
            return field[5:].decode(errors="replace").partition("\0")[0]
    return raw
