"""Names in zip files (PKWARE's APPNOTE, 4.4.4, 4.6.9 and appendix D)."""

import struct
import unicodedata
import zipfile
import zlib

import pytest
from support.cad_files import CASES, box_mesh, names, notices, stacked_step

from kumitate import InputError, load

STL = box_mesh((0, 0, 0), (1, 1, 1)).export(file_type="stl")


def zipped(path, members, extra=lambda name: b""):
    """Python marks every name that is not ASCII as UTF-8, so the bytes are put in afterwards."""
    stand_ins = {name: bytes([65 + k]) * len(name) for k, name in enumerate(members)}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            member = zipfile.ZipInfo(stand_ins[name].decode())
            member.extra = extra(name)
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    data = path.read_bytes()
    for name, stand_in in stand_ins.items():
        data = data.replace(stand_in, name)
    path.write_bytes(data)
    return path


def meshes(stems, encoding):
    return {f"parts\\{stem}.stl".encode(encoding): STL for stem in stems}


@pytest.mark.parametrize(
    ("file", "expected"), [("names", {"台座", "ふた"}), ("backslash-byte", {"台座", "表カバー"})]
)
def test_names_from_japanese_windows(file, expected):
    assembly = load(CASES / f"zip-cp932-{file}.zip")
    assert set(names(assembly)) == expected
    assert "--encoding" in notices(assembly, "encoding")


@pytest.mark.parametrize(
    ("encoding", "stems"),
    [
        ("cp932", ["蓋", "軸"]),
        ("cp932", ["ソケット", "base"]),
        ("cp932", ["ﾍﾞｰｽ", "ｶﾊﾞｰ"]),
        ("gbk", ["底座", "盖板"]),
        ("gbk", ["轴", "盖"]),
        ("cp866", ["Крышка", "основание"]),
        ("cp866", ["вал", "ось"]),
        ("cp1251", ["Крышка", "основание"]),
        ("cp850", ["Gehäuse", "Fuß"]),
        ("cp850", ["écrou", "pièce"]),
        ("cp437", ["TÜR", "base"]),
        ("cp1252", ["Gehäuse", "Tür"]),
        ("utf-8", ["台座", "Gehäuse"]),
    ],
)
def test_code_page_is_guessed(tmp_path, encoding, stems):
    assert set(names(load(zipped(tmp_path / "a.zip", meshes(stems, encoding))))) == set(stems)


def test_option_settles_the_code_page(tmp_path):
    assembly = load(zipped(tmp_path / "a.zip", meshes(["덮개", "받침"], "cp949")), encoding="cp949")
    assert (names(assembly), notices(assembly, "encoding")) == (["덮개", "받침"], "")


def test_accents_that_macos_keeps_apart_are_joined(tmp_path):
    stems = [unicodedata.normalize("NFD", stem) for stem in ("Tür", "ガイド")]
    assert names(load(zipped(tmp_path / "a.zip", meshes(stems, "utf-8")))) == ["Tür", "ガイド"]


def test_unicode_path_field_comes_before_a_guess(tmp_path):
    def extra(raw):
        field = struct.pack("<BI", 1, zlib.crc32(raw)) + raw.decode("cp949").encode()
        return struct.pack("<HH", 0x7075, len(field)) + field

    path = zipped(tmp_path / "a.zip", meshes(["덮개", "받침"], "cp949"), extra)
    assert names(load(path)) == ["덮개", "받침"]


@pytest.mark.parametrize("written", ["表蓋", r"\X2\886884CB\X0" + "\\"])
def test_step_file_finds_its_part_file_and_other_models_are_named(tmp_path, written):
    top = stacked_step(tmp_path / "top.stp", separate=True).read_text()
    members = {
        b"assembly.stp": top.replace("'lid.stp'", f"'{written}.stp'").encode("cp932"),
        b"base.stp": (tmp_path / "base.stp").read_bytes(),
        "表蓋.stp".encode("cp932"): (tmp_path / "lid.stp").read_bytes(),
        b"preview.stl": STL,
    }
    assembly = load(zipped(tmp_path / "a.zip", members))
    assert len(assembly.parts) == 2
    assert notices(assembly, "left-out") == "Not read from a.zip: preview.stl."


def test_password_is_named_as_the_cause(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.stl", STL)
        archive.filelist[0].flag_bits |= 1
    with pytest.raises(InputError, match="needs a password"):
        load(tmp_path / "a.zip")
