import pytest

from kumitate.formats.bom import with_bom
from kumitate.formats.catalogue import assemblies_in
from kumitate.model.assembly import Assembly


def test_parts_may_be_listed_by_their_files_alone(tmp_path):
    (tmp_path / "bom.csv").write_text("File name,Qty\nbase.stl,1\nfoot.stl,4\nTotal,5\n")
    lines = with_bom(Assembly("stool", ()), tmp_path / "bom.csv").bom
    assert [(line.name, line.quantity) for line in lines] == [("base.stl", 1), ("foot.stl", 4)]


@pytest.mark.parametrize(
    "counts",
    [
        {"1,000": 1000},
        {"1,000": 1000, "1,250 pcs": 1250, "2,00": 2, "1,5": None, "0,500": None, "1.000": 1},
        {"1,000.00": 1000, "1.000,00": 1000, "1 000": 1000, "1'000": 1000, "1,000,000": 1e6},
        {"1,000": 1, "12,000": 12, "1,500": None, "1.000,000": 1000},
    ],
)
def test_thousands_are_told_from_a_decimal_comma(tmp_path, counts):
    (tmp_path / "bom.csv").write_text("Name;Qty\n" + "".join(f"rivet;{n}\n" for n in counts))
    lines = with_bom(Assembly("hull", ()), tmp_path / "bom.csv").bom
    assert [line.quantity for line in lines] == list(counts.values())


def test_bill_of_materials_and_photographs_travel_with_their_assembly_file(tmp_path):
    text = "kumitate: 1\nBOM: list.csv\nsteps: [{text: Glue it., photo: glue.jpg}]\n"
    for name in ("kit.yaml", "list.csv", "glue.jpg", "other.csv"):
        (tmp_path / name).write_text(text)
    (files,) = assemblies_in(tmp_path, tmp_path / "out").values()
    assert [file.name for file in files] == ["kit.yaml", "glue.jpg", "list.csv"]
