"""STEP, IGES and BREP files: checked here, then read by OpenCascade in its own process."""

import contextlib
import os
import re
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from kumitate.cache import store
from kumitate.formats.cad import worker
from kumitate.formats.common.limits import MAX_NESTING, check_limit, read_bytes
from kumitate.formats.common.nodes import Instance, Product
from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.scene import assemble
from kumitate.formats.common.shapes import joined
from kumitate.formats.common.text import decode
from kumitate.formats.robot.step_kinematics.exchange import unescaped
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError
from kumitate.model.notice import Notice
from kumitate.model.paths import reachable
from kumitate.model.shape import Shape

_REFERENCE = re.compile(rb"DOCUMENT_FILE\s*\(\s*'((?:[^']|'')+\.(?i:ste?p))'")
# Fusion and Inventor are missing, since their users choose either.
_USUAL_UPS = {
    rb"SolidWorks|Creo Parametric|Pro/ENGINEER": (0.0, 1.0, 0.0),
    rb"FreeCAD|Onshape|CATIA|Siemens PLM|Solid Edge|Rhino": (0.0, 0.0, 1.0),
}
_NOT_A_NUMBER = re.compile(rb"CARTESIAN_POINT\s*\(\s*'[^']*'\s*,\s*\([^)]*?(?i:nan|inf|#ind)")


def read_step(path: Path, options: ReadOptions) -> Assembly:
    """The shapes, and the kinematics where there are any."""
    data = read_bytes(path)
    if not re.search(rb"KINEMATIC_JOINT\s*\(", data) or b"END-ISO-10303-21" not in data[-4096:]:
        return _step_shapes(data, path, options)
    from kumitate.formats.robot.step_kinematics.reading import with_kinematics

    text = decode(data, path, options.encoding).text
    if not re.search(r"(_FACE|FACE_SURFACE|DOCUMENT_FILE)\s*\(", text):
        return with_kinematics(text, path, None)
    # A link is a whole product, however many solids it has.
    shapes = _step_shapes(data, path, replace(options, split_solids=bool(options.split_solids)))
    if options.split_solids:
        return shapes
    try:
        return with_kinematics(text, path, shapes)
    except InputError as error:
        notice = Notice("mate-left-out", f"The kinematics are left out, since {error}.")
        return replace(shapes, notices=(*shapes.notices, notice))


def _step_shapes(data: bytes, path: Path, options: ReadOptions) -> Assembly:
    recoded = None
    notices: list[Notice] = []
    if not data.isascii() or b"\0" in data[:100]:
        decoded = decode(data, path, options.encoding)
        notices += decoded.notices
        data = recoded = decoded.text.encode()
    if b"ISO-10303-21" not in data[:4096]:
        raise InputError.at(path, "not a STEP file: it does not begin with ISO-10303-21")
    if data.rfind(b"END-ISO-10303-21") < 0:
        raise InputError.at(path, "the STEP file is cut short: it has no END-ISO-10303-21")
    if found := _NOT_A_NUMBER.search(data):
        line = data.count(b"\n", 0, found.end()) + 1
        raise InputError.at(path, "a coordinate is not a number (NaN)", line)
    files: dict[Path, None] = {path: None}
    _follow_references(path, data, (path.resolve(),), files, notices)
    size = sum(file.stat().st_size for file in files)
    beside = [
        (str(file).removeprefix(str(path.parent)), read_bytes(file)) for file in list(files)[1:]
    ]

    def read() -> Any:
        with _within_reach(list(files)) as plain:
            job = "documents:read_step"
            return worker.call(job, plain, path, recoded, options, source=path, size=size)

    root = store.remembered(
        store.key("step", options.tolerance, data, *(item for pair in beside for item in pair)),
        read,
    )
    assembly = assemble(root, path, options.split_solids, notices=notices, files=list(files))
    header = data[:4096].partition(b"ENDSEC")[0]
    ups = (up for writer, up in _USUAL_UPS.items() if re.search(writer, header, re.IGNORECASE))
    return replace(assembly, usual_up=next(ups, None))


@contextlib.contextmanager
def _within_reach(files: list[Path]) -> Iterator[Path]:
    """The first file, or a copy of them all if OpenCascade could not open them where they are.

    It takes no name that is not Unicode, and no path in Windows' long form. Nor does it find
    part files from a path that climbs with "..".
    """
    whole = [file.parent.resolve() / file.name for file in files]
    if not any(re.search(r"^\\\\\?|[\ud800-\udfff]", str(reachable(file))) for file in whole):
        yield whole[0]
        return
    places = [Path(os.path.normpath(file.absolute())) for file in files]
    shared = os.path.commonpath([place.parent for place in places])
    with tempfile.TemporaryDirectory(prefix="kumitate-") as folder:
        copies = [Path(folder, place.relative_to(shared)) for place in places]
        copies[0] = copies[0].with_name(f"{Path(folder).name}.stp")
        for file, copy in zip(files, copies, strict=True):
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(read_bytes(file))
        yield copies[0]


def read_iges(path: Path, options: ReadOptions) -> Assembly:
    data = read_bytes(path).removeprefix(b"\xef\xbb\xbf")
    if not re.search(rb"T[ 0]*\d+[\s\x1a\0]*$", data[-400:]):
        raise InputError.at(path, "not an IGES file, or one cut short: it has no closing record")

    def read() -> Any:
        with tempfile.TemporaryDirectory(prefix="kumitate-") as folder:
            plain, size = Path(folder, "model.igs"), len(data)
            plain.write_bytes(data)
            return worker.call("documents:read_iges", plain, path, options, source=path, size=size)

    root = store.remembered(store.key("iges", options.tolerance, data), read)
    return assemble(root, path, options.split_solids, files=[path])


def read_brep(path: Path, options: ReadOptions) -> Assembly:
    (product,) = brep_products([read_bytes(path)], path, options)
    root = Product("", children=[Instance(product)])
    return assemble(root, path, options.split_solids, files=[path])


def brep_products(
    breps: Sequence[bytes], source: str | Path, options: ReadOptions
) -> list[Product]:
    job = partial(worker.call, "documents:read_breps", list(breps), options, source=source)
    name = store.key("brep", options.tolerance, *breps)
    return list(store.remembered(name, lambda: job(size=sum(map(len, breps)))))


def brep_shapes(
    breps: Sequence[bytes], source: str | Path, options: ReadOptions
) -> list[Shape | None]:
    """One Shape for each BREP text or binary, with its stored placement applied; None if empty."""
    return [
        joined([body.shape for body in product.bodies]) if product.bodies else None
        for product in brep_products(breps, source, options)
    ]


def referred_names(data: bytes, encoding: str | None = None) -> list[str]:
    """The part files that a STEP file names."""
    names = b"\n".join(re.sub(rb"[\r\n]", b"", raw) for raw in _REFERENCE.findall(data))
    try:
        text = names.decode()
    except UnicodeError:
        text = decode(names, "a part file's name", encoding).text
    return [unescaped(name) for name in dict.fromkeys(text.split("\n")) if name]


def _follow_references(
    path: Path, data: bytes, chain: tuple[Path, ...], files: dict[Path, None], notices: list[Notice]
) -> None:
    """List the part files that OpenCascade will open, as it skips missing ones in silence."""
    check_limit(path, len(chain), MAX_NESTING, "levels of files that refer to files")
    for name in referred_names(data):
        if name.startswith(("//", "\\\\")):
            raise InputError.at(path, f"refers to {name} on another machine, which is not opened")
        file = path.parent / name
        if file.resolve() in chain[:-1]:
            raise InputError.at(path, f"the assembly contains itself, through {name}")
        if not file.is_file():
            message = f"{path.name} refers to {name}, which is missing, and so are its parts."
            notices.append(Notice("missing-file", message))
        elif file not in files and file.resolve() != chain[-1]:
            files[file] = None
            _follow_references(file, read_bytes(file), (*chain, file.resolve()), files, notices)
