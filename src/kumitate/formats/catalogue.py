"""The assemblies in a folder, each with the files that it needs, found without loading any."""

import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from kumitate.formats.assembly_file.memory_file import memory_path
from kumitate.formats.cad.files import referred_names
from kumitate.formats.common.limits import MAX_TEXT_BYTES, read_bytes
from kumitate.formats.common.text import decode, opening
from kumitate.formats.common.zip_file import Archive
from kumitate.formats.readers import ENDINGS, MESH_ENDINGS, STEP_ENDINGS
from kumitate.model.errors import InputError

_TEXTS = (".yaml", ".yml", ".json", ".xml", ".gltf")
_MARKS = re.compile(r"kumitate\"?\s*:|<SimscapeMultibodyImportXML|\"(rootAssembly|subAssemblies)\"")
_NAMES = re.compile(
    r"\"([^\"\n]+)\"|'([^'\n]+)'|\b(?i:file|source|bom|photo):[ \t]*([^\s\"'][^\n,}#]*)"
)
# Besides other inputs: glTF's buffers, bills of materials, and photographs.
_ATTACHED = (
    ".bin", ".csv", ".tsv", ".txt", ".md", ".xls", ".xlsx", ".ods",
    ".jpg", ".jpeg", ".png", ".webp",
)  # fmt: skip


def assemblies_in(folder: Path, skipped: Path) -> dict[Path, list[Path]]:
    """For each input, all its files. A file that another refers to is not an input of its own.

    A subfolder's meshes are the parts of one assembly; those at the top are each a whole one.
    """
    found: dict[Path, list[Path]] = {}
    for place, folders, names in os.walk(folder):
        here = Path(place)
        folders[:] = [
            n for n in sorted(folders) if n[0] != "." and not _is_output(here / n, skipped)
        ]
        for file in (here / name for name in sorted(names) if name[0] != "."):
            if file.suffix.lower() in MESH_ENDINGS and here != folder:
                found.setdefault(here, []).append(file)
            elif _is_input(file):
                found[file] = _needed(file)
    referred = {file for entry, files in found.items() if entry.is_file() for file in files[1:]}
    # Files that refer to each other in a ring stay, so that the fault is reported.
    referred -= {
        e for e, files in found.items() if any(e in found.get(f, ()) for f in files[1:] if f != e)
    }
    return {
        entry: files
        for entry, files in found.items()
        if not referred.issuperset(files if entry.is_dir() else [entry])
    }


def _is_output(folder: Path, skipped: Path) -> bool:
    has_plan = (folder / "plan.json").exists() and (folder / "parts.glb").exists()
    return has_plan or folder.resolve() == skipped.resolve()


def _is_input(file: Path) -> bool:
    """JSON, XML and YAML files are mostly something else, and count only if they look the part."""
    ending = file.suffix.lower()
    if ending in _TEXTS and ending != ".gltf":
        with contextlib.suppress(InputError):
            return bool(_MARKS.search(opening(read_bytes(file, first=65536))))
        return False
    return ending in ENDINGS and file.is_file()


def _needed(entry: Path) -> list[Path]:
    files = [entry]
    for file in files:
        with contextlib.suppress(InputError, OSError):  # planning it will report the cause
            files += [other for other in dict.fromkeys(_referred(file)) if other not in files]
    return files


def _referred(file: Path) -> Iterator[Path]:
    if file.suffix.lower() in (".yaml", ".yml", ".json") and memory_path(file).is_file():
        yield memory_path(file)  # nothing names it, but it holds an edited guide's order
    names = set(_names_in(file))
    if not names:
        return
    beside = {other.name.casefold(): other for other in file.parent.iterdir()}
    for name in sorted(names):
        path = Path(os.path.normpath(file.parent / name))
        with contextlib.suppress(OSError, ValueError):
            path = path if path.exists() else beside.get(path.name.casefold(), path)
            if path.is_file() and path.suffix.lower() in (*ENDINGS, *_ATTACHED):
                yield path
            elif path.is_dir() and file.suffix.lower() != ".xml":
                yield from (f for f in sorted(path.iterdir()) if f.suffix.lower() in MESH_ENDINGS)


def _names_in(file: Path) -> Iterator[str]:
    """Any text in the file that could be the name of another."""
    ending = file.suffix.lower()
    if ending in STEP_ENDINGS:
        yield from referred_names(read_bytes(file))
    elif ending in (*_TEXTS, ".fcstd"):
        packed = ending == ".fcstd"
        data = Archive(file).read("Document.xml") if packed else read_bytes(file, MAX_TEXT_BYTES)
        for groups in _NAMES.findall(decode(data, file).text):
            name = "".join(groups).strip().replace("\\", "/")
            if len(name) < 1000 and not name.startswith("//"):
                yield from (name, unquote(name))
