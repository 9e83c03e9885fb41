"""The guide in real Chromium. A console error, or a request to another host, fails a test."""

import base64
import io
import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from support.blocks import assembly, box
from support.guides import HOSTILE, casket_plan, drill_plan, hostile_plan, instructions
from support.paper import EXAMPLE_1, drawing
from support.products import lamp

import kumitate
from kumitate.api.guiding import guide_application, guide_html
from kumitate.api.planning import planner_of


@pytest.fixture
def offline(page, tmp_path):
    def opened(plan, place="", routes=()):
        planner, file = planner_of(plan), tmp_path / "guide.html"
        file.write_text(guide_html(plan, planner.routes(plan, routes), planner.net(plan)), "utf-8")
        page.goto(f"{file.as_uri()}#{place}")
        page.wait_for_selector("canvas[data-drawn]")

    return opened


@pytest.fixture
def served(page, serve, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    return lambda plan: page.goto(serve(guide_application(plan)[0]))


def click(page, name):
    page.get_by_role("button", name=name, exact=True).last.click()


def says(page, text):
    expect(page.locator(".card .sentence")).to_contain_text(text)


def pixels(page):
    """Of the model's next frame, as rows of red, green, blue and opacity."""
    address = page.evaluate(
        """() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() =>
            done(document.querySelector(".frame > canvas").toDataURL()))))"""
    )
    return np.array(Image.open(io.BytesIO(base64.b64decode(address.split(",")[1]))), dtype=int)


def highlighted(page):
    """Where the moving parts' orange is, as shares down and across."""
    red, green, blue, _ = np.moveaxis(picture := pixels(page), 2, 0)
    return np.argwhere((red > green + 40) & (green > blue + 30)) / picture.shape[:2]


def aim_at(page, name):
    click(page, "Parts")
    page.get_by_role("searchbox").fill(name)
    page.locator(".leaf").first.click()
    click(page, "Show the way to it")
    click(page, "Steps")


def test_arrow_keys_step_through_the_drill_with_every_part_in_view(page, offline):
    offline(drill_plan())
    expect(page.locator(".list")).to_contain_text("3 mm hex key")
    said = instructions(drill_plan())
    for instruction in said:
        page.keyboard.press("ArrowRight")
        says(page, instruction.sentence)
        shown = highlighted(page)
        assert len(shown) > 40, instruction.sentence
        assert 0.01 < shown.min() < shown.max() < 0.99, instruction.sentence
    page.keyboard.press("ArrowRight")
    says(page, "It is all apart")
    page.keyboard.press("ArrowLeft")
    page.reload()
    says(page, said[-1].sentence)


def test_a_fallen_part_changes_the_drills_route_and_is_put_back(page, served):
    served(drill_plan())
    aim_at(page, "slinger")
    says(page, "cover screws")
    for number in (1, 2):
        click(page, "Help")
        click(page, "Something else came off")
        expect(page.locator(".help .tile").first).to_be_visible()
        click(page, "Parts")
        page.get_by_role("searchbox").fill(f"case-screw-{number}")
        page.locator(".leaf").click()
        click(page, "It is this one")
        expect(page.locator(".news")).to_contain_text("Noted as off: M4 case screw")
    says(page, "Unscrew the two M4 case screws")  # the front has become the cheaper way
    page.reload()
    says(page, "Unscrew the two M4 case screws")
    steps = page.locator(".steps .row")
    assert not any("cover" in text for text in steps.all_text_contents())
    count = steps.count()
    steps.last.click()
    click(page, "Done")
    says(page, "It is out: slinger")
    click(page, "Put it back together")
    expect(page.locator(".count")).to_have_text(f"Step 1 of {count}")
    for _ in range(count - 1):
        click(page, "Done")
    says(page, "Screw the two M4 case screws")
    click(page, "Done")
    says(page, "It is all together")


def test_help_finds_the_screw_left_on_and_gives_up_on_a_seized_one(page, served):
    served(casket_plan())
    aim_at(page, "pad")
    click(page, "Done")
    click(page, "Help")
    click(page, "It won't move")
    expect(page.locator(".help .tile")).to_have_count(4)
    page.locator(".help .tile").first.click()
    says(page, "Unscrew the M6 × 14 screw from the lid")
    click(page, "Help")
    click(page, "Which tool?")
    expect(page.locator(".help")).to_contain_text("L-shaped")
    page.locator(".help").get_by_role("button", name="Back").click()
    click(page, "I can't remove this one")
    says(page, "No way was found to free: pad")
    click(page, "Undo")
    says(page, "Unscrew the M6 × 14 screw")
    served(casket_plan())  # as after a restart
    says(page, "Unscrew the M6 × 14 screw")


@pytest.mark.parametrize("routes", [["lid"], []])
def test_clicking_a_part_in_the_file_gives_the_way_to_it(page, offline, routes):
    offline(casket_plan(), routes=routes)
    canvas = page.locator(".frame > canvas")
    size = canvas.bounding_box()
    canvas.click(position={"x": 0.5 * size["width"], "y": 0.3 * size["height"]})
    expect(page.locator(".chosen strong")).to_have_text("lid")
    click(page, "Show the way to it")
    expect(page.locator(".aim")).to_contain_text("The way to: lid")
    page.locator(".steps .row").last.click()
    says(page, "ift the lid")


def test_the_way_to_a_part_of_a_large_plan_leaves_out_what_the_net_does_not_need(
    page, offline, monkeypatch
):
    for module in ("planning.planner", "guide.pages.guide_data"):
        monkeypatch.setattr(f"kumitate.{module}.MOST_ROUTED", 0)
    solids = {"bed": box((0, 0, -5), (90, 30, 0)), "cap": box((2, 2, 9), (8, 8, 12))}
    solids |= {f"post {n}": box((20 * n, 0, 0), (20 * n + 10 + n, 10, 9)) for n in range(4)}
    offline(kumitate.plan(assembly(solids)))
    click(page, "Parts")
    page.locator(".row", has_text="post 0").click()
    click(page, "Show the way to it")
    click(page, "Steps")
    expect(page.locator(".steps .row")).to_have_text([re.compile("cap"), re.compile("post 0")])


def test_the_lid_rises_on_the_screen_and_comes_down_in_assembly(page, offline):
    offline(casket_plan(), "off/1")
    for mode, sign in (("Take apart", 1), ("Put together", -1)):
        click(page, mode)
        page.locator(".steps .row", has_text="the lid o").click()
        heights = []
        for share in ("0", "1"):
            page.get_by_role("slider").fill(share)
            heights.append(-highlighted(page)[:, 0].mean())
        assert sign * (heights[1] - heights[0]) > 0.05


def test_names_stay_text_on_the_screen_and_on_paper(page, offline, tmp_path):
    plan = hostile_plan()
    offline(plan, "off/2")
    expect(page.locator(".steps")).to_contain_text(HOSTILE)
    page.keyboard.press("ArrowLeft")
    says(page, HOSTILE)
    assert page.title() == HOSTILE
    click(page, "Order of work")
    expect(page.locator(".node.now")).to_contain_text(HOSTILE)
    expect(page.locator(".node.ahead").first).to_contain_text("pad")
    page.keyboard.press("Escape")
    click(page, "Print")
    expect(page.get_by_role("button", name="Print or save")).to_be_enabled()
    assert page.locator("b", has_text="*x*").count() == 0
    said = instructions(plan)
    assert page.locator(".plates img[src^='data:']").count() == len(said)
    page.pdf(path=tmp_path / "guide.pdf")
    if not shutil.which("pdftotext") and not os.environ.get("CI"):
        pytest.skip("no pdftotext on PATH")
    text = subprocess.check_output(["pdftotext", "-raw", tmp_path / "guide.pdf", "-"], text=True)
    assert all("".join(each.sentence.split()) in "".join(text.split()) for each in said)


def test_japanese_and_dark_fit_a_phone(page, offline):
    page.set_viewport_size({"width": 360, "height": 700})
    offline(casket_plan(), "off/1")
    click(page, "Light or dark")
    page.get_by_role("combobox", name="Language").select_option(label="日本語")
    page.reload()
    says(page, "ねじ4本")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    for selector in (".card .sentence", ".pager .primary", ".frame"):
        expect(page.locator(selector)).to_be_in_viewport(ratio=0.99)


def test_the_file_says_how_to_line_a_part_up_in_german_too(page, offline):
    offline(casket_plan(), "on/3")
    page.get_by_role("combobox", name="Language").select_option(label="Deutsch")
    page.get_by_text("Mehr Einzelheiten").click()
    click(page, "So wird es ausgerichtet")
    expect(page.locator(".fitting")).to_contain_text("„lid“ bis zur Auflage auf „body“ bewegen.")


def test_a_subassembly_that_is_shown_once_is_built_twice(page, offline):
    offline(kumitate.plan(lamp()), "off/2")
    expect(page.locator(".preparation")).to_have_text("There are two alike.")
    page.keyboard.press("ArrowRight")
    says(page, "It is all apart")


def test_an_overlap_is_listed_and_marked_on_the_model(page, offline):
    solids = {"base": box((0, 0, 0), (40, 40, 10)), "foot": box((10, 10, 8), (20, 20, 20))}
    offline(kumitate.plan(assembly(solids)))
    page.get_by_role("button", name="Warnings").click()
    before = pixels(page)
    page.get_by_role("button", name="overlap by 2 mm").click()
    pink = [np.sum(p[..., 0] > p[..., 1] + 90) for p in (before, pixels(page))]
    assert (pink[0], pink[1] > 1000) == (0, True)


def test_a_drawing_is_seen_flat_however_it_is_dragged(page, offline):
    offline(kumitate.plan(drawing(EXAMPLE_1)), "off/1")
    shares = []
    for _ in range(2):
        page.wait_for_selector("canvas[data-drawn=fine]")
        shares.append(np.ptp(highlighted(page), axis=0))
        page.mouse.move(300, 300)
        page.mouse.down()
        page.mouse.move(312, 308)
        page.mouse.up()
    assert shares[1] == pytest.approx(shares[0], abs=0.01)


def test_a_question_mark_typed_with_shift_opens_help(page, offline):
    offline(casket_plan(), "off/1")
    page.keyboard.press("Shift+Slash")
    expect(page.locator(".help")).to_be_visible()
