import pytest

from kumitate import InputError
from kumitate.formats.common.csv_table import csv_bytes, read_table


@pytest.mark.parametrize("headings", [(), ("time",)])
@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("time,x\n0,1.5\n1,-2.125\n", "utf-8"),
        ("time;x\r\n0;1,5\r\n1;-2,125\r\n", "utf-8-sig"),
        ("Run 3, März\n\nTime\tX\n0\t1.5\n\t\n1\t-2.125", "utf-16"),
        ('Läufe,,\n,,\n,time,x\n,0,"1,5"\n,1,"-2,125"\n', "cp1252"),
        ("sep=;\ntime ; x\n0 ; 1.5\n1 ; -2.125\n", "utf-8"),
    ],
)
def test_ways_of_saving_a_table_give_the_same_numbers(tmp_path, text, encoding, headings):
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    table = read_table(tmp_path / "a.csv", headings)
    assert [table.number(row, table.column("x")) for row in table.rows] == [1.5, -2.125]


def test_ambiguous_number_names_its_line(tmp_path):
    (tmp_path / "a.csv").write_text("time;x\n0;1\n1;1,234\n")
    table = read_table(tmp_path / "a.csv")
    with pytest.raises(InputError, match=r':3: "1,234" under "x" may be a decimal or thousands'):
        table.number(table.rows[1], 1)


def test_text_is_not_written_as_a_formula_and_reads_back(tmp_path):
    data = csv_bytes([["name", "x"], ["=1+1", -2]])
    assert data == b"\xef\xbb\xbfname,x\r\n'=1+1,-2\r\n"
    (tmp_path / "a.csv").write_bytes(data)
    assert read_table(tmp_path / "a.csv").rows[0].cells == ("=1+1", "-2")
