"""Small files that would grow without bound are refused, within a cap on memory and time."""

import gzip
import json
import re
import subprocess
import sys
import zipfile

import pytest
from support import freecad, onshape, simscape

import kumitate
from kumitate.formats.common import limits
from kumitate.formats.mates import cad_mates

CAPPED = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
import kumitate
def refuse(event, _):
    if event.startswith(("socket.", "urllib.", "os.system")):
        raise SystemExit(event)
sys.addaudithook(refuse)
said = {}
for path in sys.argv[1:]:
    try:
        said[path] = " ".join(notice.message for notice in kumitate.load(path).notices)
    except kumitate.InputError as error:
        said[path] = str(error)
print(json.dumps(said))
"""
DEEP = 100_000
LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
ENTITIES = f'<!DOCTYPE a [<!ENTITY e0 "ha">{LAUGHS}]><a>&e12;</a>'
FETCHED = '<!DOCTYPE a [<!ENTITY e SYSTEM "other.txt">]><a>&e;</a>'
ALIASES = "kumitate: 1\nshapes:\n- &a0 [1]\n"
ALIASES += "".join(f"- &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(30))


def zipped(path, name, content, declared=None):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
        archive.filelist[0].file_size = declared or len(content)


def nested_archives(path):
    data = b"solid"
    for _ in range(20):
        data = gzip.compress(data)
    path.write_bytes(data)


def freecad_in_itself(path):
    link = {"LinkedObject": '<XLink file="" name="Assembly"/>'}
    objects = {"Assembly": ("Assembly::AssemblyObject", {"Group": freecad.group("Again")})}
    freecad.freecad_document(path, objects | {"Again": ("App::Link", link)})


def onshape_in_itself(path):
    inner = {
        **onshape.SUB,
        "instances": [{**onshape.SUB, "id": "s", "name": "s", "type": "Assembly"}],
    }
    occurrences = [{"path": ["s"] * depth} for depth in range(1, 200)]
    root = {"occurrences": occurrences, **inner}
    path.write_text(json.dumps({"rootAssembly": root, "subAssemblies": [inner]}))


def simscape_nested(path):
    start = simscape.instance("a", entity="none").removesuffix("</Instance>")
    tree = f"<InstanceTree>{start * 5000}{'</Instance>' * 5000}</InstanceTree>"
    path.write_text(f'<a><DataUnits length="mm"/><RootAssembly>{tree}</RootAssembly></a>')


def gltf(nodes, **more):
    return json.dumps(
        {"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": nodes} | more
    )


def dxf_in_itself(path):
    import ezdxf

    document = ezdxf.new()
    document.blocks.new("b").add_blockref("b", (1, 0))
    document.modelspace().add_blockref("b", (0, 0))
    document.saveas(path)


def step_kinematics(body):
    return f"ISO-10303-21;DATA;#1=KINEMATIC_JOINT();{body}ENDSEC;END-ISO-10303-21;"


# The content or its maker, and what the refusal says.
CASES = {
    "aliases.yaml": (ALIASES, "values, with aliases expanded"),
    "deep.yaml": ("kumitate: 1\nparts: " + "[" * DEEP, "nesting"),
    "deep.json": ('{"a":' * DEEP, "levels of nesting"),
    "tag.yaml": ("kumitate: !!python/object/apply:os.system [exit]", "needs a finite number"),
    "source.yaml": ("kumitate: 1\nsource: source.yaml", "contains itself"),
    "shape.yaml": ("kumitate: 1\nparts: {a: {shape: {file: shape.yaml}}}", "contains itself"),
    "deep-onshape.json": ('{"rootAssembly":' + "[" * DEEP, "nested too deeply"),
    "digits-onshape.json": ('{"rootAssembly":' + "9" * DEEP + "}", "too many digits"),
    "itself-onshape.json": (onshape_in_itself, "levels of nesting"),
    "entities.xml": (ENTITIES, "entities"),
    "fetched.xml": (FETCHED, "entities"),
    "deep.xml": (simscape_nested, "levels of nesting"),
    "entities.FCStd": (lambda path: zipped(path, "Document.xml", ENTITIES), "entities"),
    "large.FCStd": (lambda path: zipped(path, "Document.xml", "<", 10**9), "bytes in Document.xml"),
    "itself.FCStd": (freecad_in_itself, "levels of nesting"),
    "entities.3mf": (lambda path: zipped(path, "3D/3dmodel.model", ENTITIES), "entities"),
    "large.zip": (lambda path: zipped(path, "a.stl", "x", 3 * 10**9), "bytes when unpacked"),
    "lying.zip": (lambda path: zipped(path, "a.stl", "x" * 10**7, 10), "cannot be unpacked"),
    "outside.zip": (lambda path: zipped(path, "../a.stl", "x"), "outside the archive"),
    "nested.stl.gz": (nested_archives, "archives within archives"),
    "itself.gltf": (gltf([{"children": [0]}]), "itself|nesting"),
    "deep.gltf": ("[" * DEEP, "deep|not valid|damaged"),
    "count.stl": (" " * 80 + "\x7f\x7f\x7f\x7f" + " " * 50, "cut short|limit|triangles"),
    "count.ply": (
        "ply\nformat ascii 1.0\nelement vertex 9999999999\nproperty float x\nend_header\n1\n",
        ".",
    ),
    "itself.dxf": (dxf_in_itself, "itself|nesting"),
    "deep.stp": (step_kinematics("#2=RIGID_LINK_REPRESENTATION" + "(" * DEEP + ";"), "too deeply"),
    "comments.stp": (step_kinematics("/* " * DEEP), "missing"),
    "unended.stp": (step_kinematics("#2=A(" * DEEP + "'"), "missing"),
}


@pytest.fixture(scope="module")
def said(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    for name, (content, _) in CASES.items():
        content(folder / name) if callable(content) else (folder / name).write_text(content)
    command = [sys.executable, "-c", CAPPED, *CASES]
    return json.loads(
        subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout
    )


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
@pytest.mark.parametrize("name", CASES)
def test_file_is_refused_in_one_line(said, name):
    assert re.fullmatch(f"{name}.*({CASES[name][1]}).*", said[name])


def test_gzip_stops_at_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10**6)
    (tmp_path / "a.stpZ").write_bytes(gzip.compress(bytes(2 * 10**6)))
    with pytest.raises(kumitate.InputError, match="1,000,000 bytes when unpacked"):
        kumitate.load(tmp_path / "a.stpZ")


@pytest.mark.parametrize("what", ["parts", "mates"])
def test_parts_and_mates_are_counted_once_for_each_instance(tmp_path, monkeypatch, what):
    monkeypatch.setattr(cad_mates, f"MAX_{what.upper()}", 1)
    with pytest.raises(kumitate.InputError, match=f"limit of 1 {what}"):
        kumitate.load(onshape.onshape_file(tmp_path, []))
