"""The editor in real Chromium. What it has done is read from the manual of the saved file."""

import os
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect
from support.blocks import box
from support.editing import exported, linked_solids, opened, station_solids
from support.guides import HOSTILE
from support.robots import servo_arm

import kumitate
from kumitate.editing.app import application
from kumitate.editing.desk import Desk

AXE = Path(__file__).parents[2] / "web/node_modules/axe-core/axe.min.js"
TOP = {"x": 60, "y": 4}
SHOWS_A_BLOCKER = """() => {
    const shown = document.querySelector(".frame > canvas");
    const pen = new OffscreenCanvas(100, 100).getContext("2d");
    pen.drawImage(shown, 0, 0, 100, 100);
    const { data } = pen.getImageData(0, 0, 100, 100);
    const crimson = (red, n) => n % 4 === 0 && red > 2.5 * data[n + 1] && data[n + 2] > data[n + 1];
    return data.filter(crimson).length > 100;
}"""

SHOWS_A_CHOSEN_PART = SHOWS_A_BLOCKER.replace(
    "red > 2.5 * data[n + 1] && data[n + 2] > data[n + 1]", "red > 100 + data[n + 2]"
)


class Author:
    def __init__(self, page, folder):
        self.page, self.cad = page, folder / "product.glb"
        self.file, self.folder = folder / "product.kumitate.yaml", folder / "manual"

    def settled(self):
        self.page.wait_for_selector("main[aria-busy=false]")

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def click(self, name):
        self.page.get_by_role("button", name=name).first.click()
        self.settled()

    def choose(self, *names):
        self.tab("Parts")
        for place, name in enumerate(names):
            item = self.page.get_by_role("treeitem", name=name, exact=True)
            item.click(modifiers=["Control"] * bool(place))

    def write(self, label, text, key="Enter"):
        field = self.page.get_by_role("textbox", name=label, exact=True)
        field.fill(text)
        field.press(key)
        self.settled()

    def select(self, label, value):
        self.page.get_by_role("combobox", name=label).select_option(value)
        self.settled()

    def step(self, words):
        return self.page.get_by_role("listbox", name="Steps").get_by_role("option", name=words)

    def drag(self, words, before):
        self.step(words).drag_to(self.step(before).locator(".line"), target_position=TOP)
        self.settled()

    def manual(self):
        self.settled()
        return kumitate.manual(self.file, self.folder)[0].read_text("utf-8")


@pytest.fixture
def editing(serve, page, tmp_path):
    def started(solids):
        author = Author(page, tmp_path)
        page.set_viewport_size({"width": 1100, "height": 760})
        page.goto(serve(application(Desk(opened(exported(author.cad, solids))))))
        page.wait_for_selector("canvas[data-drawn]")
        return author

    yield started
    page.goto("about:blank")  # or it would go on asking a server that has stopped


def in_order(text, *phrases):
    places = [text.index(own) for own in phrases]
    return places == sorted(places)


def test_parts_are_corrected(editing, page):
    author = editing(station_solids())
    author.click("Reject")
    author.choose("horn")
    author.write("Name", HOSTILE)
    expect(page.get_by_role("treeitem", name=HOSTILE)).to_be_visible()
    author.choose("lamp", "lens")
    author.click("One bought item")
    author.write("Name", "beacon")
    author.choose("pad")
    page.get_by_role("checkbox", name="Spare").check()
    author.choose("core", "body")
    author.select("How these two are joined", "glued")
    page.get_by_role("searchbox").fill("screw")
    expect(page.get_by_role("treeitem")).to_have_count(4)
    page.get_by_role("searchbox").press("Enter")
    author.select("Role", "bolt")
    author.write("Size", "M5")
    author.select("Tool", "spanner")
    author.write("Across flats, mm", "8")
    text = author.manual()
    assert all(own in text for own in ("Glue the core", "the beacon", "M5", "8 mm spanner"))
    assert not any(own in text for own in ("M4", "lens", "the pad", "</script>"))

    page.get_by_role("searchbox").fill("")
    author.choose("beacon", "lens")
    author.click("Break into parts")
    author.choose("foot")
    author.click("Restore")
    author.click("Accept")
    author.write("Screw", "M4x12")
    text = author.manual()
    assert "the lens" in text and "M4 × 12" in text


def test_a_clicked_face_becomes_the_top(editing, page):
    author = editing({"slab": box((0, 0, 0), (60, 60, 60)), "cap": box((0, 0, 60), (9, 9, 62))})
    author.click("Click a face")
    canvas = page.locator(".frame > canvas")
    size = canvas.bounding_box()
    canvas.click(position={"x": size["width"] * 0.42, "y": size["height"] * 0.6})
    expect(page.get_by_role("status").first).to_contain_text("which way is up")
    assert kumitate.plan(author.file).product.up == (0, -1, 0)


def test_a_part_too_small_to_see_is_closed_in_on_and_not_drawn_again_for_a_new_name(editing, page):
    author = editing({"bed": box((0, 0, 0), (900, 900, 50)), "pip": box((0, 0, 50), (6, 6, 56))})
    author.choose("pip")
    page.wait_for_function(SHOWS_A_CHOSEN_PART)
    canvas = page.locator(".frame > canvas")
    expect(canvas).to_have_attribute("data-drawn", "fine")
    canvas.evaluate("own => own.dataset.drawn = 'before'")
    author.write("Name", "stud")
    page.evaluate("new Promise(requestAnimationFrame)")
    assert canvas.get_attribute("data-drawn") == "before"


def test_a_long_list_shows_its_top_after_a_search_has_scrolled_it_back(editing, page):
    tiles = {
        f"tile {n}x": box((0, 0, 0), (5, 5, 5)).translate((n % 18 * 9, n // 18 * 9, 0))
        for n in range(310)
    }
    editing({"bed": box((0, 0, -5), (170, 170, 0))} | tiles)
    page.locator(".rows").evaluate("own => own.scrollTo(0, 1e5)")
    expect(page.get_by_role("treeitem", name="tile 309x")).to_be_visible()
    page.get_by_role("searchbox").fill("bed")
    expect(page.get_by_role("treeitem")).to_have_count(1)
    page.get_by_role("searchbox").fill("")
    expect(page.get_by_role("treeitem", name="tile 3x")).to_be_visible()


def test_a_question_is_answered_with_one_click(editing, page):
    author = editing(linked_solids())
    author.tab("Questions")
    expect(page.get_by_text("Answers for all 2")).to_be_visible()
    author.click("One bought item")
    expect(page.get_by_text("Nothing is in doubt.")).to_be_visible()
    assert "cord" not in author.manual()


def test_steps_are_dragged_refused_merged_split_and_gathered(editing, page):
    author = editing(station_solids())
    author.tab("Steps")
    author.drag("the foot", before="the horn")
    author.drag("the horn", before="the lid")
    author.drag("the lid", before="the core")
    expect(page.get_by_role("alert")).to_contain_text("could not get past the lid")
    page.wait_for_function(SHOWS_A_BLOCKER)
    author.click("instead")
    assert in_order(author.manual(), "the foot", "the pad", "the lid", "the horn")

    author.step("the lid").click()
    author.click("Split")
    expect(author.step("M6")).not_to_contain_text("Place the lid")
    author.step("the horn").click()
    author.click("Merge")
    expect(author.step("the horn")).to_contain_text("M6")
    author.choose("core", "pad")
    author.click("Build together first")
    assert in_order(author.manual(), "the pad", "core assembly in the body")
    author.click("Undo")
    assert "core assembly" not in author.file.read_text() + author.manual()
    author.click("Redo")
    assert "subassemblies" in author.file.read_text()


def test_what_only_the_author_knows_reaches_the_manual_and_the_guide(editing, page, tmp_path):
    author = editing(station_solids())
    author.tab("Steps")
    author.step("the lid").click()
    author.write("Wording", "Close it.")
    author.write("Note", HOSTILE, "Control+Enter")
    author.write("Warning", "Mind your fingers.")
    author.write("Torque, N·m", "2,5")
    author.write("Consumables", "threadlocker, grease")
    Image.new("RGB", (80, 60), "teal").save(photo := tmp_path / "lid.png")
    page.locator("input[type=file]").set_input_files(photo)
    expect(page.get_by_role("img", name="For step")).to_be_visible()
    author.click("Add")
    author.write("Wording", "Test the seal.")
    text = author.manual()
    assert in_order(text, "Close it.", "2.5 N·m", "Mind your fingers.", "Test the seal.")
    assert "threadlocker and grease" in text and "</script>" not in text
    (kept,) = author.folder.rglob("photo-*.jpg")
    assert kept.name in text

    pictures = {file: file.read_bytes() for file in author.folder.glob("*.png")}
    author.step("the horn").click()
    page.locator(".frame > canvas").hover()
    page.mouse.down()
    page.mouse.move(700, 200, steps=3)
    page.mouse.up()
    author.click("Save this view")
    author.manual()
    redrawn = [file.name for file, was in pictures.items() if file.read_bytes() != was]
    assert [name[:8] for name in redrawn] == ["fit-horn"]

    page.goto(page.url.partition("#")[0] + "guide.html#on/6")
    expect(page.locator(".card")).to_contain_text(HOSTILE)
    expect(page.locator(".card img")).to_be_visible()
    page.keyboard.press("ArrowRight")
    expect(page.locator(".card .sentence")).to_have_text("Test the seal.")


def test_a_new_export_is_noticed(editing, page):
    author = editing(solids := station_solids())
    author.choose("horn")
    author.write("Name", "siren")
    solids["horn_v2"] = solids.pop("horn") + box((-2, -30, -10), (2, -25, -6))
    exported(author.cad, solids)
    expect(page.get_by_text("1 changed. 1 step to read again.")).to_be_visible()
    author.click("Show")
    expect(author.step("the siren")).to_contain_text("Read again")
    author.click("Mark as read")
    expect(page.get_by_text("Read again", exact=True)).to_have_count(0)
    assert "the siren" in author.manual()


def test_joints_are_moved_and_corrected(editing, page):
    author = editing(servo_arm())
    author.tab("Joints")
    expect(page.get_by_text("2 joints")).to_be_visible()
    canvas = page.locator(".frame > canvas")
    before = canvas.screenshot()
    page.get_by_role("slider").first.fill("45")
    expect(page.get_by_text("45.0°")).to_be_visible()
    assert canvas.screenshot() != before
    author.write("Name", "waist")
    expect(page.get_by_role("group", name="waist")).to_be_visible()
    author.click("Flip")
    page.get_by_role("slider").last.focus()
    author.click("Drop")
    expect(page.get_by_text("1 joint ")).to_be_visible()
    author.choose("servo 2", "fore")
    author.tab("Joints")
    author.select("Kind", "prismatic")
    author.select("Axis", "z")
    author.click("Add the joint")
    author.choose("fore")
    author.tab("Joints")
    author.click("Make this the base")
    found = kumitate.mechanism(author.file)
    assert {own.kind: own.name == "waist" for own in found.joints} == {
        "revolute": True,
        "prismatic": False,
    }
    assert "fore" in found.links[0].parts and "flip: true" in author.file.read_text()


def test_by_keyboard_alone(editing, page):
    author = editing(station_solids())

    def keys(*names):
        for name in names:
            page.keyboard.press(name)
            page.wait_for_timeout(30)  # the focus moves after the page is drawn
            author.settled()

    def reach(control):
        for _ in range(40):
            if control.evaluate("own => own === document.activeElement"):
                return
            page.keyboard.press("Tab")
        pytest.fail("Tab does not lead there")

    keys("/", *"horn", "Enter", "Enter", *"siren", "Enter")
    reach(page.get_by_role("tab", selected=True))
    keys("ArrowRight", "ArrowRight")
    reach(page.get_by_role("option", selected=True))
    keys("ArrowDown", "Alt+ArrowDown", "Alt+ArrowDown", "Control+z")
    reach(page.get_by_role("textbox", name="Warning"))
    keys(*"Loud", "Enter")
    assert in_order(author.manual(), "the core", "the siren", "Loud", "lamp assembly into")


def test_axe_finds_nothing_serious_in_the_editor_or_the_guide(editing, page):
    if not AXE.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("run `npm install` in web/")
    author, found = editing(station_solids() | far(linked_solids())), []

    def check(where):
        page.evaluate(AXE.read_text("utf-8") + ";0")
        for own in page.evaluate("axe.run({resultTypes: ['violations']})")["violations"]:
            if own["impact"] in ("serious", "critical"):
                found.append((where, own["id"], [node["html"][:90] for node in own["nodes"][:3]]))

    check("product")
    author.choose("screw-1")
    for theme in ("light", "dark"):
        for tab in ("Parts", "Questions", "Steps", "Joints"):
            author.tab(tab)
            check(f"{tab}, {theme}")
        author.click("Light or dark")
    home = page.url.partition("#")[0]
    for theme in ("light", "dark"):
        page.evaluate("localStorage.clear()")
        page.emulate_media(color_scheme=theme)
        for place in ("", "off/2", "on/3"):
            page.goto("about:blank")
            page.goto(f"{home}guide.html#{place}")
            page.wait_for_selector("canvas[data-drawn]")
            check(f"guide {place}, {theme}")
    assert not found


def far(solids):
    return {name: solid.translate((0, 80, -29)) for name, solid in solids.items()}
