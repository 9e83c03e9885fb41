"""Make the README's sample output and its pictures from the product as it is now.

    python scripts/refresh_readme.py

It needs Chromium, pdftoppm and OSMesa.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image, ImageOps
from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
COMMAND = ("kumitate", "plan", "examples/drill.yaml")
INSTRUCTIONS = 4  # the sample ends with this one, and the picture shows it
PAGE = 6  # of the manual
ROW_TOP = {"x": 60, "y": 4}
POSES = ((0, 0, 0, 0), (-0.5, -0.7, -0.4, 0.9), (0.5, 0.5, 0.9, -0.9))


def sample(printed: str) -> str:
    """The first instructions and the closing lines."""
    opening = re.split(rf"^ *{INSTRUCTIONS + 1}\. ", printed, flags=re.MULTILINE)[0]
    closing = printed.rsplit("\n\n", 1)[1]
    return f"```console\n$ {' '.join(COMMAND)}\n{opening}...\n{closing}```"


def run(folder: str, *words: str) -> str:
    command = [sys.executable, "-m", "kumitate", *words]
    return subprocess.check_output(command, cwd=folder, encoding="utf-8")


@contextmanager
def photographed(address: str, picture: Path) -> Iterator[Page]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("chromium-browser"),
            args=["--enable-unsafe-swiftshader"],
        )
        # Without animation, the page rests at the end of the step's motion.
        page = browser.new_page(viewport={"width": 1280, "height": 740}, reduced_motion="reduce")
        page.set_default_timeout(120_000)
        page.goto(address)
        page.wait_for_selector("canvas[data-drawn]")
        yield page
        page.wait_for_timeout(1000)
        page.screenshot(path=picture)


def refused_order(folder: str, picture: Path) -> None:
    command = [sys.executable, "-m", "kumitate", "edit", COMMAND[-1], "--no-open"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            with photographed(server.stdout.readline().split()[-1] + "#steps", picture) as page:
                cap, motor = (page.get_by_role("option", name=n) for n in ("motor cap", "motor "))
                cap.drag_to(motor.filter(has_text="housing").first, target_position=ROW_TOP)
                page.get_by_role("alert").wait_for()
        finally:
            server.terminate()


def robot(folder: str, picture: Path) -> None:
    os.environ["MUJOCO_GL"] = "osmesa"
    import mujoco

    run(folder, "solve", "examples/arm.yaml", "-o", "arm.step")
    run(folder, "mechanism", "arm.step", "-o", "arm.xml")
    model = mujoco.MjModel.from_xml_path(str(Path(folder, "arm.xml")))
    data, camera = mujoco.MjData(model), mujoco.MjvCamera()
    camera.lookat, camera.distance, camera.azimuth, camera.elevation = (
        (0.06, 0, 0.1),
        0.36,
        110,
        -15,
    )
    sheet = Image.new("RGB", (420 * len(POSES), 400))
    with mujoco.Renderer(model, 400, 420) as renderer:
        for place, data.ctrl in enumerate(POSES):
            mujoco.mj_step(model, data, 2000)
            renderer.update_scene(data, camera)
            sheet.paste(Image.fromarray(renderer.render()), (420 * place, 0))
    sheet.save(picture, optimize=True)


def print_page(folder: str, picture: Path) -> None:
    run(folder, "manual", COMMAND[-1], "-o", "drill.pdf")
    page = ["-f", str(PAGE), "-l", str(PAGE), "-singlefile", "-r", "90"]
    subprocess.run(["pdftoppm", "-png", *page, "drill.pdf", "page"], cwd=folder, check=True)
    with Image.open(Path(folder, "page.png")) as image:
        ImageOps.expand(image, 1, "silver").save(picture, optimize=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "examples", Path(folder, "examples"))
        printed, guide = run(folder, *COMMAND[1:]), Path(folder, "drill-plan", "guide.html")
        with photographed(f"{guide.as_uri()}#off/{INSTRUCTIONS}", ROOT / "docs" / "drill.png"):
            pass
        refused_order(folder, ROOT / "docs" / "editor.png")
        robot(folder, ROOT / "docs" / "robot.png")
        print_page(folder, ROOT / "docs" / "manual.png")
    readme = ROOT / "README.md"
    before, after = re.split(r"(?s)```console\n.*?```", readme.read_text("utf-8"), maxsplit=1)
    readme.write_text(before + sample(printed) + after, "utf-8")


if __name__ == "__main__":
    main()
