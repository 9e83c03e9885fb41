"""The size of guide.html, and how soon headless Chromium draws its first step.

python benchmarks/guide_page.py INPUT... [--split-solids]
"""

import argparse
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import kumitate
from kumitate.api.guiding import guide_html
from kumitate.planning.planner import MOST_ROUTED

RUNS = 3
NOTE_FIRST_FRAME = """new MutationObserver(() => { window.drawn ??= performance.now(); })
    .observe(document, { subtree: true, attributeFilter: ["data-drawn"] })"""


def first_step_seconds(playwright, file):
    """In a new browser each time, so that no shader is compiled already."""
    browser = playwright.chromium.launch(
        executable_path=shutil.which("chromium"), args=["--enable-unsafe-swiftshader"]
    )
    page = browser.new_page(viewport={"width": 1280, "height": 760})
    page.add_init_script(NOTE_FIRST_FRAME)
    page.goto(f"{file.as_uri()}#off/1")
    page.wait_for_selector("canvas[data-drawn]", timeout=120_000)
    seconds = page.evaluate("window.drawn") / 1000
    browser.close()
    return seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", nargs="+", type=Path)
    parser.add_argument("--split-solids", action="store_const", const=True)
    arguments = parser.parse_args()
    print(
        "| Input | Parts | Triangles | File | Writing it | First step |\n|---|--:|--:|--:|--:|--:|"
    )
    for source in arguments.inputs:
        planner = kumitate.Planner(kumitate.load(source, split_solids=arguments.split_solids))
        plan = planner.plan()
        routed = len(plan.assembly.parts) <= MOST_ROUTED
        routes, net = list(planner.routes(plan)) if routed else [], planner.net(plan)
        start = time.process_time()
        html = guide_html(plan, routes, net).encode()
        writing = time.process_time() - start
        with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
            (file := Path(folder) / "guide.html").write_bytes(html)
            first = statistics.median(first_step_seconds(playwright, file) for _ in range(RUNS))
        parts = plan.assembly.parts
        triangles = sum(len(part.shape.mesh.triangles) for part in parts)
        print(
            f"| {source.name} | {len(parts)} | {triangles:,} | {len(html) / 1e6:.1f} MB "
            f"| {writing:.2f} s | {first:.1f} s |",
            flush=True,
        )


if __name__ == "__main__":
    main()
