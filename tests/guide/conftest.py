import os
import shutil
import threading

import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright

from kumitate.guide.server.app import listening

expect.set_options(timeout=30_000)

USUAL_PLACES = (
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)


@pytest.fixture(scope="module")
def browser():
    """The system's own Chromium. Without one the pages go untested, which CI never allows."""
    names = ("chromium", "chromium-browser", "google-chrome", *USUAL_PLACES)
    chromium = next(filter(None, map(shutil.which, names)), None)
    if not chromium:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=chromium, args=["--enable-unsafe-swiftshader"]
        )


@pytest.fixture
def page(browser):
    # Small, and with no animation, since the processor does the drawing.
    page = browser.new_page(viewport={"width": 800, "height": 520}, reduced_motion="reduce")
    faults, own = [], ("file:", "data:", "blob:", "http://127.0.0.1:")
    page.on("pageerror", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda asked: asked.url.startswith(own) or faults.append(asked.url))
    yield page
    page.close()
    assert not faults


@pytest.fixture
def serve():
    """Starts an application on loopback, and gives its address."""
    running = []

    def started(application):
        listener = listening(0)
        server = uvicorn.Server(uvicorn.Config(application, lifespan="off", log_level="error"))
        running.append((server, threading.Thread(target=server.run, args=[[listener]])))
        running[-1][1].start()
        return f"http://127.0.0.1:{listener.getsockname()[1]}/"

    yield started
    for server, thread in running:
        server.should_exit = True
        thread.join()
