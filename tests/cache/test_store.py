import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from kumitate import InputError, Part, Pose
from kumitate.cache import entries, store
from kumitate.cache.fingerprints import fingerprint
from kumitate.model.shape import Mesh, Shape


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "kumitate" / "results"


def test_a_key_follows_content_options_and_version(monkeypatch):
    keys = {store.key("a", *inputs) for inputs in ((b"xy", 1), (b"x", b"y1"), (b"xy", 2))}
    monkeypatch.setattr(store, "version", lambda: "the next")
    assert len(keys | {store.key("a", b"xy", 1)}) == 4


def test_a_fingerprint_sees_every_field_but_not_what_was_derived():
    def part(corner=1.0):
        return Part("a", "A", Shape(Mesh(np.eye(3) * corner, np.array([[0, 1, 2]]))))

    used = part()
    assert used.bounds.any()
    assert fingerprint(used) == fingerprint(part())
    moved = replace(used, pose=Pose.of(position=(0, 0, 1e-12)))
    others = (used, moved, part(1 + 1e-12), replace(used, name="B"), replace(used, fixed=True))
    assert len(set(map(fingerprint, others))) == len(others)


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-9], lambda b: b[:-99] + bytes([b[-99] ^ 1]) + b[-98:]]
)
def test_a_damaged_entry_is_a_miss(folder, damage):
    store.keep(name := store.key("a"), np.arange(100.0))
    assert store.fetch(name).tolist() == list(range(100))
    (folder / name).write_bytes(damage((folder / name).read_bytes()))
    assert store.fetch(name) is None


def test_an_entry_under_another_name_or_open_to_others_is_a_miss(folder):
    store.keep(name := store.key("a"), 1)
    (folder / (other := store.key("b"))).write_bytes((folder / name).read_bytes())
    assert store.fetch(other) is None
    (folder / name).chmod(0o666)
    assert store.fetch(name) is None


def test_an_entry_can_call_nothing(folder, tmp_path):
    class Call:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    name = store.key("a")
    entries.write(folder / name, name, pickle.dumps(Call()))
    assert store.fetch(name) is None
    assert not (tmp_path / "made").exists()


def test_the_folder_stays_within_its_limit_and_keeps_what_is_used(folder, monkeypatch):
    monkeypatch.setenv("KUMITATE_CACHE_MB", "1")
    store.keep(favourite := store.key("a"), bytes(50_000))
    for number in range(60):
        store.keep(name := store.key("b", number), bytes(50_000))
        os.utime(folder / name, (number, number))
        assert store.fetch(favourite)
        assert sum(file.stat().st_size for file in folder.iterdir()) <= 1e6


def test_it_can_be_switched_off_and_needs_no_writable_folder(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("KUMITATE_CACHE_MB", "0")
    store.keep(store.key("a"), 1)
    assert not folder.exists()
    monkeypatch.setenv("KUMITATE_CACHE_MB", "lots")
    with pytest.raises(InputError, match="KUMITATE_CACHE_MB"):
        store.fetch(store.key("a"))
    monkeypatch.delenv("KUMITATE_CACHE_MB")
    (tmp_path / "kumitate").write_text("a file in the folder's place")
    store.keep(store.key("a"), 1)
    assert store.remembered(store.key("a"), lambda: 2) == 2


def test_concurrent_runs_see_whole_entries_or_none(monkeypatch):
    monkeypatch.setenv("KUMITATE_CACHE_MB", "1")
    script = """
from kumitate.cache import store
for turn in range(300):
    name, value = store.key("a", turn % 30), bytes([turn % 30]) * 60_000
    assert store.fetch(name) in (None, value)
    store.keep(name, value)
"""
    with ThreadPoolExecutor(3) as pool:
        runs = pool.map(lambda _: subprocess.run([sys.executable, "-c", script]), range(3))
    assert [run.returncode for run in runs] == [0, 0, 0]


@pytest.mark.skipif(sys.platform != "linux", reason="each system has its own folders")
def test_the_cache_is_in_the_home_folder_and_a_user_with_none_goes_without(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", "not/absolute")
    monkeypatch.setenv("HOME", str(tmp_path))
    assert entries.user_folder() == tmp_path / ".cache/kumitate"
    monkeypatch.delenv("HOME")
    monkeypatch.setattr("pwd.getpwuid", {}.__getitem__)
    store.keep(name := store.key("a"), 1)
    assert store.fetch(name) is None
