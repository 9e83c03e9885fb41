import sys

import pytest
from starlette.testclient import TestClient
from support.guides import casket_plan

from kumitate.api.guiding import guide_application
from kumitate.guide.server.app import listening
from kumitate.guide.server.progress import progress_file
from kumitate.model.errors import InputError

HOME = "http://127.0.0.1:8000"


@pytest.fixture(autouse=True)
def _own_state(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))


def started(**options):
    return TestClient(guide_application(casket_plan(), **options)[0], base_url=HOME)


def state(client):
    return client.get("/state").json()["state"]


def answer(client, kind, headers=None, **fields):
    body = {"kind": kind, "revision": state(client)["revision"], "done": 0, **fields}
    return client.post(
        "/answer", json=body, headers={"Origin": HOME} if headers is None else headers
    )


def test_it_listens_on_loopback_and_names_a_port_in_use():
    with listening(0) as listener:
        host, port = listener.getsockname()
        assert host == "127.0.0.1"
        with pytest.raises(InputError, match=f"port {port} .*in use"):
            listening(port)


@pytest.mark.parametrize("host", ["other.example", "127.0.0.1.other.example:8000", ""])
def test_another_host_name_gets_nothing(host):
    assert started().get("/", headers={"Host": host}).status_code == 403


@pytest.mark.parametrize("origin", ["http://other.example", "http://127.0.0.1:9", "null", None])
def test_another_page_cannot_answer(origin):
    client = started()
    assert answer(client, "go", {"Origin": origin} if origin else {}, done=4).status_code == 403
    assert state(client)["done"] == 0


@pytest.mark.parametrize("path", ["/static/guide.js", "/pyproject.toml", "/%2e%2e/README.md"])
def test_it_serves_only_the_guide(path):
    client = started()
    assert (client.get("/").status_code, client.get(path).status_code) == (200, 404)


@pytest.mark.parametrize(
    ("kind", "fields"),
    [("dance", {}), ("go", {"done": 99}), ("aim", {"parts": ["hinge"]}), ("seized", {})],
)
def test_a_bad_answer_is_refused_and_changes_nothing(kind, fields):
    client = started()
    before, reply = state(client), answer(client, kind, **fields)
    assert (reply.status_code, list(reply.json())) == (400, ["error"])
    assert state(client) == before


def test_a_second_tab_is_brought_up_to_date_and_not_obeyed():
    client = started()
    old = state(client)["revision"]
    answer(client, "aim", parts=["pad"])
    reply = answer(client, "go", revision=old, done=4).json()
    assert (reply["stale"], reply["state"]["done"]) == (True, 0)


def test_progress_survives_a_restart_unless_it_is_set_aside(tmp_path):
    client = started()
    answer(client, "aim", parts=["pad"])
    answer(client, "go", done=4, returning=5)
    again = state(started())
    assert (again["done"], again["returning"], again["job"]) == (4, 5, state(client)["job"])
    assert state(started(restart=True))["done"] == 0
    assert len(list(tmp_path.rglob("*.old.json"))) == 1


def test_the_dialogue_goes_on_and_says_so_when_progress_cannot_be_saved(tmp_path):
    client = started()
    (tmp_path / "kumitate").write_text("a file where the folder should be")
    reply = answer(client, "came-off", parts=["screw-1"]).json()
    assert reply["state"]["done"] == 1
    assert reply["error"].startswith("Progress is not being saved")


@pytest.mark.skipif(sys.platform != "linux", reason="each system has its own folders")
def test_progress_is_kept_in_the_home_folder_by_default(tmp_path, monkeypatch):
    monkeypatch.delenv("XDG_STATE_HOME")
    monkeypatch.setenv("HOME", str(tmp_path))
    assert progress_file(casket_plan().assembly).parent == tmp_path / ".local/state/kumitate"
