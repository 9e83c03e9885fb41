"""Make the README's sample output and its pictures from the product as it is now.

    python scripts/refresh_readme.py

It needs Chromium and pdftoppm.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageOps
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[1]
COMMAND = ("kumitate", "plan", "examples/drill.yaml")
INSTRUCTIONS = 4  # the sample ends with this one, and the picture shows it
PAGE = 6  # of the manual


def sample(printed: str) -> str:
    """The first instructions and the closing lines."""
    opening = re.split(rf"^ *{INSTRUCTIONS + 1}\. ", printed, flags=re.MULTILINE)[0]
    closing = printed.rsplit("\n\n", 1)[1]
    return f"```console\n$ {' '.join(COMMAND)}\n{opening}...\n{closing}```"


def photograph(guide: Path, picture: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("chromium-browser"),
            args=["--enable-unsafe-swiftshader"],
        )
        # Without animation, the page rests at the end of the step's motion.
        page = browser.new_page(viewport={"width": 1280, "height": 740}, reduced_motion="reduce")
        page.goto(f"{guide.as_uri()}#off/{INSTRUCTIONS}")
        page.wait_for_selector("canvas[data-drawn]", timeout=120_000)
        page.screenshot(path=picture, timeout=120_000)


def print_page(folder: str, picture: Path) -> None:
    command = [sys.executable, "-m", "kumitate", "manual", COMMAND[-1], "-o", "drill.pdf"]
    subprocess.run(command, cwd=folder, check=True)
    page = ["-f", str(PAGE), "-l", str(PAGE), "-singlefile", "-r", "90"]
    subprocess.run(["pdftoppm", "-png", *page, "drill.pdf", "page"], cwd=folder, check=True)
    with Image.open(Path(folder, "page.png")) as image:
        ImageOps.expand(image, 1, "silver").save(picture, optimize=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "examples", Path(folder, "examples"))
        printed = subprocess.check_output(
            [sys.executable, "-m", *COMMAND], cwd=folder, encoding="utf-8"
        )
        photograph(Path(folder, "drill-plan", "guide.html"), ROOT / "docs" / "drill.png")
        print_page(folder, ROOT / "docs" / "manual.png")
    readme = ROOT / "README.md"
    before, after = re.split(r"(?s)```console\n.*?```", readme.read_text("utf-8"), maxsplit=1)
    readme.write_text(before + sample(printed) + after, "utf-8")


if __name__ == "__main__":
    main()
