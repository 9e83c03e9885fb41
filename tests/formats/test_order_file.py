import pytest

from kumitate import Assembly, Part
from kumitate.formats.results.order_file import read_order

PRODUCT = Assembly("pump", (Part("a", "Gehäuse"), Part("b", "O'ring  12")))


@pytest.mark.parametrize(
    "text",
    [
        "Geha\u0308use\nO’ring\xa012\n",
        "#first\n#1 Gehäuse\n#2 O'ring 12\n",
        "step,part\n#1,Gehäuse\n# not yet,lid\n#REF!,O'ring 12\n",
    ],
)
def test_no_row_is_lost_to_its_spelling_or_its_number(tmp_path, text):
    (tmp_path / "order.csv").write_text(text, encoding="utf-8")
    assert read_order(tmp_path / "order.csv", PRODUCT) == [[("a",)], [("b",)]]
