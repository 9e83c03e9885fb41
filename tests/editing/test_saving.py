"""Whatever happens round the editor, no decision and no comment is lost."""

import errno
import io
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
import trimesh
from PIL import Image
from pypdf import PdfReader
from starlette.testclient import TestClient
from support.editing import opened, sentences, step_of

import kumitate
from kumitate.editing.app import application
from kumitate.editing.desk import Desk
from kumitate.editing.edits.order import Move
from kumitate.editing.edits.parts import Declare
from kumitate.editing.edits.steps import AddStep, Say
from kumitate.editing.session import Session
from kumitate.formats.common.reading import ReadOptions
from kumitate.model.errors import InputError

HOME = "http://127.0.0.1:8000"
OWN = """\
# The station, as we ship it.
kumitate: 1
source: station.glb   # exported nightly

parts:
    # Ask the supplier.
    lens: {part_number: 007}

    "screw-*":
        note: Use new ones.  # always
# The end.
"""


def names(file):
    return {part.id: part.name for part in kumitate.load(file).parts}


def client_of(session):
    return TestClient(application(Desk(session)), base_url=HOME, headers={"Origin": HOME})


def sent(client, state, edit):
    body = {"edit": edit, "revision": state["revision"], "model": state["model"]}
    return client.post("/edit", json=body).json()


def state_of(client):
    return client.get("/state").json()["state"]


def renaming(part, name):
    return {"kind": "declare", "parts": [part], "name": name}


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_every_line_of_the_users_own_file_stays(cad, ending):
    (file := cad.with_name("notes.yaml")).write_bytes(OWN.replace("\n", ending).encode())
    session = opened(file)
    session.apply(Declare(parts=["horn"], name="siren"))
    session.apply(Move(steps=[step_of(session, "horn")], before=None))
    lines = iter(file.read_bytes().decode().split(ending))
    assert all(line in lines for line in OWN.split("\n")[:-1])
    assert kumitate.load(file).by_id["lens"].declared.part_number == "007"
    session.step(-1)
    session.step(-1)
    assert file.read_bytes() == OWN.replace("\n", ending).encode()


def test_a_file_that_is_not_ours_is_never_written_over(cad):
    (other := cad.with_name("config.yaml")).write_text("colour: red\n")
    with pytest.raises(InputError, match=r"config\.yaml"):
        opened(cad, other)
    assert other.read_text() == "colour: red\n"


def test_a_change_from_outside_is_taken_in_and_can_be_undone(session):
    session.apply(Declare(parts=["horn"], name="siren"))
    file = session.file.path
    file.write_text(file.read_text().replace("parts:\n", "parts:\n  pad: {name: cushion}\n"))
    session.apply(Declare(parts=["core"], name="cell"))
    assert {"siren", "cushion", "cell"} <= set(names(file).values())
    session.step(-1)
    assert "from outside" in session.step(-1)
    assert (names(file)["horn"], names(file)["pad"]) == ("siren", "pad")


def test_a_file_that_was_broken_outside_is_left_until_it_is_mended(session):
    session.apply(Declare(parts=["horn"], name="siren"))
    file, good = session.file.path, session.file.path.read_text()
    file.write_text(broken := good.replace("parts:\n", "parts:\n  pdd: {name: cushion}\n"))
    with pytest.raises(InputError, match="pdd"):
        session.apply(Declare(parts=["core"], name="cell"))
    assert file.read_text() == broken
    file.write_text(good)
    session.apply(Declare(parts=["core"], name="cell"))
    assert names(file)["core"] == "cell"


def test_a_full_disk_leaves_the_file_whole_and_the_edit_can_be_sent_again(session, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    session.apply(Declare(parts=["horn"], name="siren"))
    folder = session.file.path.parent
    before = {file: file.read_bytes() for file in folder.iterdir()}
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(InputError, match="space"):
            session.apply(Declare(parts=["core"], name="cell"))
    assert {file: file.read_bytes() for file in folder.iterdir()} == before
    assert "cell" not in " ".join(sentences(session))
    session.apply(Declare(parts=["core"], name="cell"))
    assert names(session.file.path)["core"] == "cell"


def test_a_second_tab_adds_to_the_first_and_never_overwrites_it_unseen(session):
    client = client_of(session)
    old = state_of(client)
    note = {"kind": "say", "step": "horn", "was": {"note": ""}}
    assert sent(client, old, note | {"note": "First."})["done"]
    assert sent(client, old, renaming("pad", "cushion"))["done"]
    for edit in ("undo", {"kind": "move", "steps": ["horn"], "before": None}, note | {"note": "2"}):
        assert "elsewhere" in sent(client, old, edit)["error"]
    assert all(own in session.file.path.read_text() for own in ("First.", "cushion"))


def test_edits_go_on_while_joints_are_sought(session, monkeypatch):
    client = client_of(session)

    def sought(*_):
        reply = pool.submit(sent, client, state, renaming("pad", "cushion")).result(timeout=60)
        raise InputError(reply["done"])

    state = state_of(client)
    monkeypatch.setattr("kumitate.editing.mechanisms.find_mechanism", sought)
    with ThreadPoolExecutor() as pool:
        assert client.get("/joints").json()["error"] == "Rename pad to cushion"


def test_what_was_answered_outlives_a_killed_server(cad):
    command = [sys.executable, "-m", "kumitate", "edit", str(cad), "--no-open"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            home = server.stdout.readline().split()[-1].rstrip("/")
            options = {"headers": {"Origin": home}, "timeout": 120, "trust_env": False}
            with httpx.Client(base_url=home, **options) as client:
                sent(client, state_of(client), renaming("horn", "siren"))
                last = {"kind": "move", "steps": ["horn"], "before": None}
                shown = sent(client, state_of(client), last)["state"]["steps"]
        finally:
            server.kill()
    assert sentences(opened(cad)) == [step["sentence"] for step in shown]
    assert "siren" in shown[-1]["sentence"]


@pytest.mark.skipif(os.name == "nt", reason="Ctrl+C cannot be sent to just one process")
def test_ctrl_c_waits_for_no_long_search(cad):
    program = (
        "import threading, kumitate.editing.mechanisms as own; from kumitate.cli.main import main;"
        "own.find_mechanism = lambda *_: print(flush=True) or threading.Event().wait(); main()"
    )
    command = [sys.executable, "-c", program, "edit", cad, "--no-open"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as server, ThreadPoolExecutor() as pool:
        try:
            address, _ = server.stdout.readline().split()[-1], server.stdout.readline()
            asked = pool.submit(httpx.get, f"{address}joints", timeout=60, trust_env=False)
            server.stdout.readline()
            server.send_signal(signal.SIGINT)
            assert "Traceback" not in server.communicate(timeout=60)[1]
        finally:
            server.kill()
    assert "was stopped" in asked.result().json()["error"]


def test_the_decisions_hold_without_the_memory_of_the_order(session):
    session.apply(Move(steps=[step_of(session, "horn")], before=None))
    session.file.path.with_suffix(".memory").write_text("{")
    plan = kumitate.plan(session.file.path)
    assert "memory-unread" in [notice.kind for notice in plan.notices]
    assert "horn" in sentences(session.file.path)[-1]


def test_only_its_own_page_is_answered(session):
    client = client_of(session)
    assert client.get("/", headers={"Host": "other.example"}).status_code == 403
    for path in ("/edit", "/photos"):
        assert client.post(path, headers={"Origin": "http://other.example"}).status_code == 403
    assert client.get("/photos/..%2Fstation.glb").status_code == 404


def picture(kind="JPEG", size=(60, 40), **options):
    Image.new("RGB", size, "teal").save(stream := io.BytesIO(), kind, **options)
    return stream.getvalue()


def uploaded(session, content):
    state = state_of(client := client_of(session))
    asked = {"step": "horn", "name": "shot.jpg"} | {k: state[k] for k in ("revision", "model")}
    return client.post("/photos", params=asked, content=content).json()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"<svg xmlns='http://www.w3.org/2000/svg'><script/></svg>", "not a JPEG, PNG"),
        (lambda: picture("PNG", (600, 600))[:200], "damaged"),
        (lambda: picture() + bytes(21_000_000), "20 MB at most"),
        (lambda: picture("PNG", (9000, 8000)), "megapixels at most"),
    ],
    ids=["false", "cut", "heavy", "vast"],
)
def test_a_false_or_oversized_image_is_refused(session, content, cause):
    error = uploaded(session, content())["error"]
    assert "shot.jpg" in error and cause in error
    assert not session.file.path.exists()


def test_only_a_photographs_pixels_are_kept(session):
    tags = Image.Exif()
    tags[0x010E], tags[0x0112] = "our secret workshop", 6  # a description; lying on its side
    assert uploaded(session, picture(exif=tags) + b"<script>")["done"]
    (file,) = session.file.path.parent.glob("station-photos/*")
    assert b"secret" not in file.read_bytes() and b"<script>" not in file.read_bytes()
    assert Image.open(file).size == (40, 60)


@pytest.mark.parametrize(
    "words",
    ["</script><img src=x>", "[a](b) ![c](d)", '#read("x") $y$', "a: {b} # c", "*star", "null"],
)
def test_the_authors_text_stays_text(session, tmp_path, words):
    session.apply(Declare(parts=["horn"], name=words))
    session.apply(Say(step="pad", text=words, note=words, warning=words, uses=[words]))
    session.apply(AddStep(after="pad", text=words))
    plan = kumitate.plan(session.file.path)
    assert plan.assembly.by_id["horn"].name == words
    assert sentences(session.file.path).count(words) == 2
    kumitate.save(plan, tmp_path / "out")
    written = (tmp_path / "out" / name for name in ("guide.html", "instructions.md"))
    page, markdown = (file.read_text("utf-8") for file in written)
    assert "<img src=x>" not in page + client_of(session).get("/").text + markdown
    assert "[a](b)" not in markdown
    if words.startswith("#"):
        (pdf,) = kumitate.manual(plan, tmp_path / "manual.pdf")
        assert "".join(own.extract_text() for own in PdfReader(pdf).pages).count(words) >= 4


def test_a_unit_that_overrules_the_sources_own_is_kept_for_the_source_alone(tmp_path):
    boxes = {"base": ((0, 0, 0), (4, 1, 4)), "lid": ((0, 1, 0), (4, 2, 4))}
    scene = trimesh.Scene({name: trimesh.creation.box(bounds=own) for name, own in boxes.items()})
    scene.export(tmp_path / "a.glb")
    session = Session(tmp_path / "a.glb", None, ReadOptions(unit="cm"))
    session.apply(Declare(parts=["lid"], name="cover"))
    assert "\nsource_units: cm" in session.file.path.read_text()
    assert kumitate.load(session.file.path).size == pytest.approx(60)
