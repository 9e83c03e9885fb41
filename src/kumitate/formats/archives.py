"""Folders, and zip and gzip files, which are unpacked and then read like what they hold."""

import tempfile
from dataclasses import replace
from pathlib import Path

from kumitate.formats.cad.files import referred_names
from kumitate.formats.common.limits import check_limit, gunzip, read_bytes
from kumitate.formats.common.names import listed
from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.zip_file import Archive
from kumitate.formats.mesh import meshes
from kumitate.formats.readers import ENDINGS, MESH_ENDINGS, STEP_ENDINGS, read
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError
from kumitate.model.notice import Notice

_MOST_LAYERS = 3
_PREFIX = "kumitate-unpacked-"


def read_folder(folder: Path, options: ReadOptions) -> Assembly:
    if files := meshes.mesh_files(folder):
        return meshes.read_folder(folder, files, options)
    others = [file.name for file in _readable(sorted(folder.iterdir()))]
    hint = f"; name the file to read, such as: {listed(others)}" if others else ""
    raise InputError.at(folder, f"the folder holds no STL, OBJ or PLY file{hint}")


def read_archive(path: Path, options: ReadOptions) -> Assembly:
    layers = sum(_PREFIX in str(outer) for outer in options.within)
    check_limit(path, layers, _MOST_LAYERS, "archives within archives")
    with tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch, path.stem.strip(".") or "archive")
        folder.mkdir()
        if read_bytes(path, first=2) == b"\x1f\x8b":
            inner = folder / _unpacked_name(path)
            gunzip(path, inner)
            notices: tuple[Notice, ...] = ()
        else:
            (archive := Archive(path, options.encoding)).extract(folder)
            inner, notices = _main_entry(folder, path, options.encoding), archive.notices
        try:
            assembly = read(inner, options)
        except InputError as error:
            raise InputError(str(error).replace(str(folder), str(path))) from None
        used = {Path(file).resolve() for file in (str(inner), *assembly.files)}
        if unused := [
            f.name for f in _readable(sorted(folder.rglob("*"))) if f.resolve() not in used
        ]:
            notices += (Notice("left-out", f"Not read from {path.name}: {listed(unused)}."),)
    notices += assembly.notices
    return replace(assembly, source=str(path), files=(str(path),), notices=notices)


def _unpacked_name(path: Path) -> str:
    ending = path.suffix.lower()
    return {".gz": path.stem, ".stpz": f"{path.stem}.stp"}.get(ending, path.name)


def _readable(files: list[Path]) -> list[Path]:
    return [
        file
        for file in files
        if file.suffix.lower() in ENDINGS
        and file.name[0] != "."
        and file.is_file()
        and "__MACOSX" not in file.parts
    ]


def _main_entry(folder: Path, archive: Path, encoding: str | None) -> Path:
    """The one file that no other refers to, or else the one folder of meshes."""
    everything = sorted(file for file in folder.rglob("*") if file.is_file())
    files = _readable(everything) or everything[:1]
    if not files:
        raise InputError.at(archive, "the archive is empty")
    if len(files) == 1:
        return files[0]
    homes = {file.parent for file in files if file.suffix.lower() in MESH_ENDINGS}
    models = [file for file in files if file.suffix.lower() not in (*MESH_ENDINGS, ".json")]
    referred = set()
    for model in models:
        content = read_bytes(model)
        if model.suffix.lower() in STEP_ENDINGS:
            content = "".join(f"'{name}" for name in referred_names(content, encoding)).encode()
        referred |= {f for f in models if f != model and _mentions(content, f.name.encode())}
    tops = [model for model in models if model not in referred] or sorted(homes)
    if len(tops) == 1:
        return tops[0]
    names = listed(str(top.relative_to(folder)) for top in tops or files)
    raise InputError.at(archive, f"the archive holds several models ({names}); unpack and name one")


def _mentions(content: bytes, name: bytes) -> bool:
    return any(before + name in content for before in (b"'", b'"', b" ", b"/"))
