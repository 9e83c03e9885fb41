"""Each limit that the manual states admits exactly that much, and refuses one more.

Where the true figure would take minutes or gigabytes, the same code runs under a smaller one.
"""

import gzip
import json
import zipfile

import ezdxf
import pytest
from support import freecad, onshape, simscape
from support.cad_files import block, box_mesh, mesh_3mf, write_3mf, write_step

import kumitate
from kumitate.formats.common import limits
from kumitate.formats.common.text import read_text
from kumitate.formats.common.yaml_file import parse
from kumitate.formats.common.zip_file import Archive

CUBE = box_mesh((0, 0, 0), (1, 1, 1))
STL = CUBE.export(file_type="stl")


def of_size(path, size):
    with path.open("wb") as file:
        file.truncate(size)
    return path


def declaring(path, size):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("Document.xml", "<Document><Objects/><ObjectData/></Document>")
        archive.filelist[0].file_size = size
    return path


def loaded(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return kumitate.load(path)


def padded(make):
    def load(folder, size):
        path = make(folder)
        loaded(path, path.read_bytes().ljust(size))

    return load


def freecad_xml(folder, size):
    with zipfile.ZipFile(path := freecad.freecad_file(folder, {})) as archive:
        document = archive.read("Document.xml")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("Document.xml", document)
        archive.filelist[0].file_size = size
    kumitate.load(path)


def zipped_files(folder, count):
    with zipfile.ZipFile(folder / "a.zip", "w") as archive:
        for number in range(count):
            archive.writestr(f"{number}.stl", STL)
    kumitate.load(folder / "a.zip")


def archives(folder, count):
    data = gzip.compress(STL)
    for _ in range(count):
        data = gzip.compress(data)
    loaded(folder / f"a.stl.gz{'.gz' * count}", data)


def values(folder, count):
    thousands, rest = divmod(count - 1, 1000)
    parse(f"[&a [{'0,' * 999}], {'*a,' * (thousands - 1)}{'0,' * rest}]", folder / "a.yaml")


def nested_objects(_, depth):
    thing = CUBE
    for _ in range(depth - 1):  # the part is a level too
        thing = [thing]
    kumitate.load(thing)


def nested_gltf(folder, depth):
    root = json.loads((files := CUBE.scene().export(file_type="gltf"))["model.gltf"])
    for name, content in files.items():
        (folder / name).write_bytes(content)
    root["nodes"] = [*({"children": [k]} for k in range(1, depth)), {"mesh": 0}]
    loaded(folder / "model.gltf", json.dumps(root | {"scenes": [{"nodes": [0]}]}))


def model_3mf(folder, depth=1, copies=1):
    objects = f'<object id="1">{mesh_3mf(CUBE)}</object>' + "".join(
        f'<object id="{k + 1}"><components><component objectid="{k}"/></components></object>'
        for k in range(1, depth)
    )
    items = f'<item objectid="{depth}"/>' * copies
    model = f"<model><resources>{objects}</resources><build>{items}</build></model>"
    kumitate.load(write_3mf(folder / "a.3mf", model))


def nested_step(folder, depth):
    content = block()
    for level in range(depth - 1):  # the part is a level too
        content = [(f"level {level}", content, (0, 0, 0))]
    kumitate.load(write_step(folder / "a.stp", content))


def drawing(folder, depth=0, circles=1):
    space = (document := ezdxf.new()).modelspace()
    for level in range(depth):
        space.add_blockref(f"b{level}", (0, 0))
        space = document.blocks.new(f"b{level}")
    for number in range(circles):
        space.add_circle((3 * number, 0), 1)
    document.saveas(folder / "a.dxf")
    kumitate.load(folder / "a.dxf")


def chained_files(folder, count):
    (folder / "0.yaml").write_text("kumitate: 1\nparts: {a: {}}")
    for level in range(1, count + 1):
        (folder / f"{level}.yaml").write_text(f"kumitate: 1\nsource: {level - 1}.yaml")
    kumitate.load(folder / f"{count}.yaml")


def listed_parts(folder, count):
    parts = {f"p{number}": {} for number in range(count)}
    loaded(folder / "a.json", json.dumps({"kumitate": 1, "parts": parts}))


def triangles(folder, count):
    corners = "".join(f"v {k} {k * k} {k**3}\n" for k in range(count + 2))
    loaded(folder / "a.obj", corners + "".join(f"f 1 {k + 2} {k + 3}\n" for k in range(count)))


def mates(folder, count):
    own = [onshape.on_base("FASTENED")] * (count - 2)  # each arm has one too
    kumitate.load(onshape.onshape_file(folder, own))


def onshape_parts(folder, count, depth=1):
    """Within `depth` subassemblies, which are no parts."""
    instances = [{"id": str(k), "type": "Part", "name": str(k)} for k in range(count)]
    paths = [["s"] * depth + [part["id"]] for part in instances]
    definitions = []
    for level in range(depth):
        key = {**onshape.SUB, "elementId": str(level)}
        definitions.append({**key, "instances": instances})
        instances = [{**key, "id": "s", "type": "Assembly", "name": "s"}]
        paths.append(["s"] * (level + 1))
    place = kumitate.Pose().matrix.ravel().tolist()
    root = {"occurrences": [{"path": p, "transform": place} for p in paths], "instances": instances}
    loaded(folder / "a.json", json.dumps({"rootAssembly": root, "subAssemblies": definitions}))


# The limit, what tries it, and the constant that is lowered to it, if any.
EDGES = {
    "file": (2 * 10**9, lambda f, n: limits.read_bytes(of_size(f / "a", n), first=1), None),
    "zip": (2 * 10**9, lambda f, n: Archive(declaring(f / "a.zip", n)), None),
    "gzip": (
        1000,
        lambda f, n: loaded(f / "a.stl.gz", gzip.compress(STL.ljust(n))),
        "common.limits.MAX_UNPACKED_BYTES",
    ),
    "text": (50 * 10**6, lambda f, n: read_text(of_size(f / "a", n)), None),
    "Simscape": (50 * 10**6, padded(lambda f: simscape.simscape_file(f, "")), None),
    "Onshape": (50 * 10**6, padded(lambda f: onshape.onshape_file(f, [])), None),
    "FreeCAD": (200 * 10**6, freecad_xml, None),
    "archives": (3, archives, None),
    "values": (5 * 10**6, values, None),
    "objects": (64, nested_objects, None),
    "glTF nodes": (64, nested_gltf, None),
    "3MF components": (64, model_3mf, None),
    "STEP assemblies": (64, nested_step, None),
    "Onshape assemblies": (64, lambda f, n: onshape_parts(f, 1, n - 1), None),
    "blocks": (64, drawing, None),
    "files": (64, chained_files, None),
    "lists": (64, lambda f, n: parse("[" * n + "]" * n, f / "a.yaml"), None),
    "placed parts": (9, lambda f, n: model_3mf(f, copies=n), "common.scene.MAX_PARTS"),
    "zipped files": (9, zipped_files, "common.limits.MAX_PARTS"),
    "listed parts": (9, listed_parts, "assembly_file.reader.MAX_PARTS"),
    "mated parts": (9, onshape_parts, "mates.cad_mates.MAX_PARTS"),
    "instances": (9, lambda f, n: onshape_parts(f, n - 1), "mates.cad_mates.MAX_INSTANCES"),
    "mates": (9, mates, "mates.cad_mates.MAX_MATES"),
    "triangles": (9, triangles, "common.scene.MAX_TRIANGLES"),
    "entities": (9, lambda f, n: drawing(f, 1, n - 1), "drawing.dxf_curves._MOST_ENTITIES"),
}


@pytest.mark.parametrize("name", EDGES)
def test_limit_is_exact(tmp_path, monkeypatch, name):
    limit, attempt, constant = EDGES[name]
    if constant:
        monkeypatch.setattr(f"kumitate.formats.{constant}", limit)
    attempt(tmp_path, limit)
    with pytest.raises(kumitate.InputError, match=f"over the limit of {limit:,} "):
        attempt(tmp_path, limit + 1)
    for file in tmp_path.iterdir():  # some are large
        file.unlink()
