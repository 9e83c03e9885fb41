"""The PDF and the Markdown, as other programs read them."""

import io
import re
from dataclasses import replace
from xml.etree import ElementTree

import markdown
import pytest
from markdown_it import MarkdownIt
from PIL import Image
from pypdf import PdfReader
from support.blocks import assembly, box, rod
from support.guides import HOSTILE, casket_plan, instructions, stack_plan
from support.hardware import m6_screw
from support.paper import EXAMPLE_1, drawing
from support.products import casket, chain

import kumitate
from kumitate.api.guiding import manual_of, recognised
from kumitate.guide.print.illustrate import PAPER, SCREEN, illustrate
from kumitate.guide.print.markdown import index
from kumitate.guide.print.pdf import pdf
from kumitate.guide.text.language import LANGUAGES
from kumitate.model.manual import Chapter

MARKUP = HOSTILE + ' #read("/x") $a$ @b `c` &amp; {: .d} \\e ~~f~~'
POINTS = 72 / 25.4


def squeezed(text):
    return "".join(text.split())


def text_of(reader):
    return squeezed("".join(page.extract_text() for page in reader.pages))


def written(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def named(name):
    product = casket()
    return replace(
        product, parts=tuple(replace(p, name=name) if p.id == "lid" else p for p in product.parts)
    )


def tower(top):
    """Each block is smaller than the one below, so the list keeps its order."""
    blocks = {
        f"block {n}": box((0, 0, 9 * n), (90 - 12 * n, 90 - 12 * n, 9 * n + 9)) for n in range(4)
    }
    return assembly(blocks | top)


@pytest.mark.parametrize(
    ("language", "paper", "size"),
    [(code, "a4", (210, 297)) for code in LANGUAGES] + [("en", "letter", (215.9, 279.4))],
)
def test_the_pdf_has_real_text_bookmarks_and_its_own_fonts(tmp_path, language, paper, size):
    (file,) = kumitate.manual(casket_plan(), tmp_path / "m.pdf", language=language, paper=paper)
    reader = PdfReader(file)
    text = text_of(reader)
    said = instructions(casket_plan(), assembling=True, language=language)
    assert all(squeezed(each.sentence) in text for each in said)
    assert sum(not isinstance(mark, list) for mark in reader.outline) >= 5
    for page in reader.pages:
        assert sorted(side / POINTS for side in page.mediabox[2:]) == pytest.approx(size, abs=0.1)
        for font in page["/Resources"]["/Font"].values():
            descriptor = font.get_object()["/DescendantFonts"][0].get_object()["/FontDescriptor"]
            assert re.search("NotoSansCJK|DejaVuSansMono", descriptor["/FontName"])
            assert {"/FontFile2", "/FontFile3"} & set(descriptor)


def test_a_screw_is_placed_in_the_pdf_at_its_true_size(tmp_path):
    (file,) = kumitate.manual(casket_plan(), tmp_path / "m.pdf")
    placed = []

    def note(operator, operands, matrix, _):
        if operator == b"Do":
            placed.append((abs(matrix[0]) / POINTS, abs(matrix[3]) / POINTS))

    for page in PdfReader(file).pages:
        page.extract_text(visitor_operand_before=note)
    # An M6 × 14 with a head 6 high and 10 across, and its line and half a millimetre all round.
    assert sum(size == pytest.approx((21.2, 11.2), abs=0.2) for size in placed) == 2


def test_hardware_too_long_for_the_rest_of_its_row_starts_the_next(tmp_path):
    lengths, block, screws = (14, 50, 60, 100), box((-15, -15, -120), (90, 15, 0)), {}
    for place, length in enumerate(lengths):
        block -= rod(3, -110, 1, (25 * place, 0))
        screws[f"screw-{length}"] = m6_screw(0, length).translate((25 * place, 0, 0))
    plan = kumitate.plan(assembly({"block": block, **screws}))
    (file,) = kumitate.manual(plan, tmp_path / "m.pdf")
    texts = (squeezed(page.extract_text()) for page in PdfReader(file).pages)
    listed = next(text for text in texts if "truesize" in text)
    assert all(f"M6×{length}screw" in listed for length in lengths)


def test_users_text_stays_text(tmp_path):
    plan = kumitate.plan(named(HOSTILE))
    (file,) = kumitate.manual(plan, tmp_path / "m.pdf", title=MARKUP)
    reader = PdfReader(file)
    assert squeezed(MARKUP) in text_of(reader)
    assert squeezed(HOSTILE) in squeezed(reader.pages[-1].extract_text())
    text = kumitate.manual(plan, tmp_path / "md", title=MARKUP)[0].read_text("utf-8")
    github = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(text)
    for html in (github, markdown.markdown(text, extensions=["tables", "attr_list"])):
        page = ElementTree.fromstring(f"<body>{html}</body>")
        assert (page.find("h1").text, len(page.find("h1"))) == (MARKUP, 0)
        assert HOSTILE in [cell.text for cell in page.iter("td")]
        assert not {"a", "b", "em", "script", "code"} & {own.tag for own in page.iter()}
        assert all(image.get("alt") for image in page.iter("img"))


def test_markdown_links_a_picture_for_each_instruction_and_no_other_file_is_written(tmp_path):
    document, *pictures = kumitate.manual(casket_plan(), tmp_path)
    links = re.findall(r"!\[.+?\]\((.+?)\)", document.read_text("utf-8"))
    assert {*links, "index.md"} == set(written(tmp_path)) == {f.name for f in (document, *pictures)}
    assert sum(name.startswith("fit-") for name in links) == len(instructions(casket_plan()))
    for file in pictures:
        Image.open(file).verify()


def test_a_revision_changes_only_the_pictures_that_show_it(tmp_path):
    kumitate.manual(tower({"cap": box((0, 0, 36), (30, 30, 40))}), tmp_path)
    before = written(tmp_path)
    kumitate.manual(tower({"knob": box((5, 5, 36), (25, 25, 60))}), tmp_path)
    after = written(tmp_path)
    assert not any("cap" in name for name in after)
    changed = {name for name in after if after[name] != before.get(name)}
    assert {name for name in changed if "knob" not in name} == {
        "index.md",
        "cover.png",
        "overview.png",
    }
    assert sum(name.startswith("fit-") for name in after.keys() - changed) == 3


def test_the_users_own_files_are_never_replaced_or_removed(tmp_path):
    (tmp_path / "index.md").write_text("mine")
    with pytest.raises(kumitate.InputError, match=r"index\.md: Kumitate did not write this"):
        kumitate.manual(casket_plan(), tmp_path)
    assert written(tmp_path) == {"index.md": b"mine"}
    (tmp_path / "index.md").rename(tmp_path / "notes.md")
    paths = kumitate.manual(casket_plan(), tmp_path)
    photograph = next(path for path in paths if path.name.startswith("fit-"))
    Image.new("RGB", (9, 9)).save(photograph)
    before = written(tmp_path)
    with pytest.raises(kumitate.InputError, match=photograph.name):
        kumitate.manual(casket_plan(), tmp_path)
    assert written(tmp_path) == before
    kumitate.manual(casket_plan(), tmp_path, job="disassembly")
    left = [name for name in written(tmp_path) if name.startswith(("fit-", "notes"))]
    assert sorted(left) == [photograph.name, "notes.md"]


def test_a_target_gets_the_way_there_and_back(tmp_path):
    text = kumitate.manual(casket(), tmp_path, targets="pad")[0].read_text("utf-8")
    assert re.findall("^## (.*ssembly)", text, re.MULTILINE) == ["Disassembly", "Assembly"]
    assert ("| pad |" in text, "| core |" in text) == (True, False)
    assert text.count("](remove-") == text.count("](fit-") > 1


@pytest.mark.parametrize(
    "source",
    [lambda: drawing(EXAMPLE_1), lambda: assembly({"one": box((0, 0, 0), (9, 9, 9))})],
    ids=["a drawing", "one part"],
)
def test_odd_products_have_manuals(tmp_path, source):
    (file,) = kumitate.manual(source(), tmp_path / "m.pdf")
    assert PdfReader(file).pages[0].images


def test_an_instruction_with_too_many_parts_or_no_geometry_loses_no_word():
    plan = recognised(stack_plan([f"shim{n}x" for n in range(60)]))
    manual = manual_of(plan)
    first = next(manual.instructions())[1]
    bare = replace(
        first, steps=(), parts=(), sentence="Wire it.", view=replace(first.view, steps=())
    )
    chapter = Chapter("All", (replace(first, items=manual.items), bare), copies=2)
    manual = replace(manual, assembly=(chapter,))
    reader = PdfReader(io.BytesIO(pdf(illustrate(plan, manual, [True], PAPER), "letter")))
    text = text_of(reader)
    assert all(text.count(squeezed(item.name)) >= 2 for item in manual.items)
    assert all(words in text for words in ("Wireit.", "All×2"))
    assert index(illustrate(plan, manual, [True], SCREEN)).count("](fit-") == 1


@pytest.mark.parametrize(("count", "pages"), [(26, [2]), (40, [1, 2])])
def test_the_parts_list_gets_a_new_page_only_if_that_holds_all_of_it(tmp_path, count, pages):
    plan = stack_plan([f"shim{n}x" for n in range(count)])
    reader = PdfReader(*kumitate.manual(plan, tmp_path / "m.pdf"))
    texts = [squeezed(page.extract_text()) for page in reader.pages]
    front = texts[: next(n for n, text in enumerate(texts) if text.startswith("Explodedview"))]
    assert [n for n, text in enumerate(front) if "shim" in text] == pages


def test_a_steps_box_shows_each_part_of_a_locked_group_once():
    plan = kumitate.plan(chain())
    booklet = illustrate(plan, manual_of(plan), [True], SCREEN)
    (panel,) = booklet.jobs[0].sections[0].panels
    assert sorted(entry.name for entry in panel.entries) == ["link", "ring", "tray"]
