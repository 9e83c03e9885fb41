"""Edits follow their parts through new exports. A part's place tells which it truly is."""

import json
from dataclasses import dataclass, replace

import numpy as np
import pytest
from support.blocks import box
from support.cad_files import block, write_step
from support.editing import exported, opened, sentences, station_solids, step_of
from support.mechanisms import run

import kumitate
from kumitate.editing.edits.keys import Settle
from kumitate.editing.edits.order import Move
from kumitate.editing.edits.parts import Declare
from kumitate.editing.edits.steps import Read, Say
from kumitate.model.errors import InputError

KINDS = {"Spacer": 6, "Clip": 4, "Bracket": 2, "Plate": 1, "Cover": 1, "Body1": 1, "Body2": 1}
BRANCHES = ("Frame", "Head", "Drive")


@dataclass(frozen=True)
class Piece:
    name: str
    version: int
    size: tuple
    branch: str
    at: tuple


def design(random):
    """By a number that no export holds. They stand in a grid, namesakes side by side."""
    pieces, sizes = {}, {name: tuple(random.uniform(6, 16, 3).round(1)) for name in KINDS}
    for number, name in enumerate(name for name, count in KINDS.items() for _ in range(count)):
        at = (30.0 * (number % 4), 30.0 * (number // 4), 0.0)
        pieces[number] = Piece(name, 1, sizes[name], str(random.choice(BRANCHES)), at)
    return pieces


def revised(pieces, random):
    """With something of every kind of change, and half the time a new origin."""
    altered, dropped, copied, nudged, *rehoused = map(int, random.permutation(list(pieces))[:7])
    versions = {name: int(random.integers(1, 4)) for name in KINDS}
    grown = tuple(np.multiply(pieces[altered].size, random.uniform(0.85, 1.2, 3)).round(1))
    origin, new = random.uniform(-50, 50, 3) * random.integers(2), {}
    for number, own in pieces.items():
        at = np.add(own.at, random.uniform(-4, 4, 3) * (number == nudged))
        own = replace(own, version=versions[own.name], at=tuple(at + origin))
        own = replace(own, size=grown) if own.name == pieces[altered].name else own
        new[number] = replace(own, branch="Tail") if number in rehoused else own
    new[-1] = replace(new[copied], at=tuple(np.add((150, 0, 0), origin)))
    del new[dropped]
    return {int(number): new[number] for number in random.permutation(list(new))}


def export(path, pieces):
    shapes, branches = {own.name: block(own.size) for own in pieces.values()}, {}
    for own in pieces.values():
        member = (f"{own.name} v{own.version}", shapes[own.name], own.at)
        branches.setdefault(own.branch, []).append(member)
    return write_step(path, [(name, own, (0, 0, 0)) for name, own in branches.items()])


def numbers(assembly, pieces):
    def number(part):
        corner = part.pose.place(part.shape.mesh.vertices).min(axis=0)
        return next(n for n, own in pieces.items() if np.allclose(own.at, corner, atol=0.01))

    return {part.id: number(part) for part in assembly.parts}


def test_edits_land_on_the_right_part_and_never_on_a_wrong_one(tmp_path):
    right = due = 0
    for seed in range(4):
        random, cad = np.random.default_rng(seed), tmp_path / f"design{seed}.step"
        session = opened(export(cad, pieces := design(random)))
        for part, number in numbers(session.now.assembly, pieces).items():
            session.apply(Declare(parts=[part], note=str(number)))
        for revision in range(16):
            if revision == 10:  # as for one who keeps only the assembly file
                session.file.path.with_suffix(".memory").unlink()
            export(cad, new := revised(pieces, random))
            assembly = kumitate.load(session.file.path)
            for part, number in numbers(assembly, new).items():
                note = assembly.by_id[part].declared.note
                assert note in ("", str(number)), (seed, revision, part)
                right, due = right + bool(note), due + (number >= 0)
    assert due == 4 * 16 * 15 and right >= 0.98 * due


def revised_station():
    """The lens is gone, the horn is longer, and the pad has a new name."""
    solids = station_solids()
    solids["horn"] += box((-2, -30, -10), (2, -25, -6))
    solids["pad_v2"] = solids.pop("pad")
    del solids["lens"]
    return solids | {"badge": box((0, -5, 4), (10, 5, 5))}


def test_a_new_export_marks_just_its_steps_and_keeps_the_order_of_the_rest(session, cad):
    session.apply(Move(steps=[step_of(session, "foot")], before=step_of(session, "horn")))
    session.apply(Say(step="pad", note="Foam side down."))
    session.apply(Declare(parts=["lens"], note="No fingerprints."))
    order, text = list(session.now.instructions), session.file.path.read_text()
    exported(cad, revised_station())
    session.refresh()
    now = session.now
    assert now.sequel.changes.summary == "1 added, 1 removed, 1 changed"
    assert {"horn", "badge"} <= now.unread <= {"horn", "badge", "lamp", "lid"}
    kept = ["foot", "horn", "core", "lid"]
    assert [own for own in now.instructions if own in kept] == [o for o in order if o in kept]
    assert "Foam side down." in now.instructions["pad_v2"].notes
    assert session.file.path.read_text() == text

    session.apply(Read(steps=sorted(now.unread)))
    assert not opened(cad).now.unread
    lost = [own for own in kumitate.plan(session.file.path).notices if own.kind == "part-gone"]
    assert len(lost) == 1 and "lens" in lost[0].message
    exported(cad, station_solids())
    assert kumitate.load(session.file.path).by_id["lens"].declared.note == "No fingerprints."


def test_a_lost_parts_edits_can_be_given_to_another(session, cad):
    session.apply(Declare(parts=["lens"], name="window"))
    exported(cad, revised_station())
    session.apply(Settle(key="lens", part="badge"))
    assert any("the window" in own for own in sentences(session.file.path))


def test_a_mistyped_key_stays_an_error(session):
    session.apply(Declare(parts=["lens"], name="window"))
    file = session.file.path
    file.write_text(file.read_text().replace("  lens: {name: window", "  lenz: {name: window"))
    with pytest.raises(InputError, match="lenz"):
        kumitate.load(file)


def test_diff(cad, capsys):
    solids = revised_station()
    solids["foot"] = solids["foot"].translate((0, 0, -1))
    new = exported(cad.with_name("new.glb"), solids)
    code, out, _ = run(capsys, "diff", cad, new, "--json")
    found = json.loads(out)
    lists = [found[kind] for kind in ("added", "removed", "changed", "moved")]
    assert (code, lists) == (0, [["test/badge"], ["test/lens"], ["test/horn"], ["test/foot"]])
    assert found["renamed"] == {"test/pad_v2": "test/pad"}
    said = " ".join(own["text"] for own in found["instructions"])
    assert all(word in said for word in ("badge", "horn", "foot")) and "core" not in said
    assert "Instructions to read again:" in run(capsys, "diff", cad, new)[1]
    assert run(capsys, "diff", cad, cad)[1] == "No part was added, removed, changed or moved.\n"
