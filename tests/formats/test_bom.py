from kumitate.formats.bom import with_bom
from kumitate.formats.catalogue import assemblies_in
from kumitate.model.assembly import Assembly


def test_parts_may_be_listed_by_their_files_alone(tmp_path):
    (tmp_path / "bom.csv").write_text("File name,Qty\nbase.stl,1\nfoot.stl,4\nTotal,5\n")
    lines = with_bom(Assembly("stool", ()), tmp_path / "bom.csv").bom
    assert [(line.name, line.quantity) for line in lines] == [("base.stl", 1), ("foot.stl", 4)]
