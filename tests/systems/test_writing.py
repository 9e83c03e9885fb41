"""A set of files is replaced together or not at all."""

import contextlib
import os
import sys
from pathlib import Path

import pytest

from kumitate import InputError
from kumitate.formats.common.atomic import write_files


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def after_each_move(monkeypatch, action):
    def replace(source, target, real=os.replace):
        real(source, target)
        action()

    monkeypatch.setattr(os, "replace", replace)


@contextlib.contextmanager
def locked(path, monkeypatch, refusals=100):
    """As a spreadsheet holds a file on Windows, where merely opening it has that effect."""
    left = iter(range(refusals))

    def refusing(real):
        def call(*paths):
            if path in map(Path, paths) and next(left, None) is not None:
                raise PermissionError(13, "The file is being used by another process")
            real(*paths)

        return call

    with monkeypatch.context() as patch, path.open():
        for name in ("replace", "rename", "unlink") if sys.platform != "win32" else ():
            patch.setattr(os, name, refusing(getattr(os, name)))
        yield


@pytest.mark.parametrize("name", ["a", "b", "c", "stale"])
def test_locked_file_leaves_the_earlier_set_whole(tmp_path, monkeypatch, name):
    earlier = dict.fromkeys(("a", "b", "c", "stale"), "old")
    write_files({tmp_path / own: text for own, text in earlier.items()})
    later = {tmp_path / own: "new" for own in "abcd"}
    message = f"{name}: cannot be written.*close it there"
    with locked(tmp_path / name, monkeypatch), pytest.raises(InputError, match=message):
        write_files(later, stale=[tmp_path / "stale"])
    assert contents(tmp_path) == earlier
    write_files(later, stale=[tmp_path / "stale"])
    assert contents(tmp_path) == dict.fromkeys("abcd", "new")


@pytest.mark.skipif(sys.platform == "win32", reason="a real lock does not lift by itself")
def test_brief_lock_is_waited_for(tmp_path, monkeypatch):
    write_files({tmp_path / "a": "old"})
    with locked(tmp_path / "a", monkeypatch, refusals=2):
        write_files({tmp_path / "a": "new"})
    assert contents(tmp_path) == {"a": "new"}


@pytest.mark.parametrize("moves", range(5))
def test_interruption_after_any_move_puts_the_earlier_set_back(tmp_path, monkeypatch, moves):
    write_files({tmp_path / name: "old" for name in "ab"})
    countdown = iter(range(moves, -20, -1))

    def interrupt():
        if not next(countdown):
            raise KeyboardInterrupt

    after_each_move(monkeypatch, interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_files({tmp_path / name: "new" for name in "abc"})
    assert contents(tmp_path) == {"a": "old", "b": "old"}


def test_files_that_cannot_be_put_back_are_kept_and_pointed_to(tmp_path, monkeypatch):
    def fail():
        monkeypatch.setattr(os, "replace", lambda *_: os.close(-1))

    write_files({tmp_path / name: "old" for name in "ab"})
    after_each_move(monkeypatch, fail)
    with pytest.raises(InputError, match=r"names that end in \.old"):
        write_files({tmp_path / name: "new" for name in "ab"})
    assert list(contents(tmp_path).values()) == ["old", "old"]


def test_full_disk_leaves_the_earlier_set_whole(tmp_path, monkeypatch):
    plan, shapes = tmp_path / "plan.json", tmp_path / "parts.glb"
    write_files({plan: "old", shapes: b"old"})
    outcomes = iter([False, True])

    def sync(_):
        if next(outcomes):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", sync)
    with pytest.raises(InputError, match="No space"):
        write_files({plan: "new", shapes: b"new"})
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old", "old"]


def test_a_kill_at_any_moment_would_not_mix_two_sets(tmp_path, monkeypatch):
    files = [tmp_path / name for name in "abc"]
    write_files(dict.fromkeys(files, "old"))
    seen = []
    after_each_move(monkeypatch, lambda: seen.append({f.read_text() for f in files if f.exists()}))
    write_files(dict.fromkeys(files, "new"))
    assert seen == [{"old"}] * 2 + [set()] + [{"new"}] * 3


def test_input_is_never_overwritten_even_by_another_name(tmp_path):
    (tmp_path / "in.glb").write_text("mine")
    (tmp_path / "link.glb").hardlink_to(tmp_path / "in.glb")
    with pytest.raises(InputError, match="is an input"):
        write_files({tmp_path / "in.glb": "new"}, [tmp_path / "link.glb"])
    assert (tmp_path / "in.glb").read_text() == "mine"
