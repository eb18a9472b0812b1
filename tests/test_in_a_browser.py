"""JupyterLab, the slides and the site in Chromium. Nothing but loopback is reachable."""

import functools
import http.server
import json
import os
import secrets
import shutil
import subprocess
import sys
import threading
import time
from urllib.parse import unquote, urldefrag, urlparse

import nbformat
import pytest

import run
from tools import NOTEBOOKS, lessons

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
playwright = pytest.importorskip("playwright.sync_api", reason="needs the dev extra and Chromium")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium on the PATH")


@pytest.fixture(scope="module")
def browser():
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=[offline])


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
        context.set_default_timeout(120_000)
        yield context.new_page()


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """A function from a path to its address, in a JupyterLab on a copy of the notebooks."""
    home, token = tmp_path_factory.mktemp("lab"), secrets.token_hex()
    shutil.copytree(NOTEBOOKS, home / "notebooks")
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    env = os.environ | {name: str(home / name) for name in folders} | {"JUPYTER_TOKEN": token}
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"]
    options += ["--LabApp.extension_manager=readonly", "--LabApp.expose_app_in_browser=True"]
    with (home / "log").open("w") as log:
        command = [sys.executable, "-m", "jupyterlab", *options]
        server = subprocess.Popen(command, cwd=home, env=env, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + 120
        while "Use Control-C" not in (home / "log").read_text():
            assert server.poll() is None and time.monotonic() < deadline, (home / "log").read_text()
            time.sleep(0.2)
        (info,) = (home / "JUPYTER_RUNTIME_DIR").glob("jpserver-*.json")
        port = json.loads(info.read_text())["port"]
        yield lambda path: f"http://127.0.0.1:{port}{path}?token={token}"
    finally:
        server.terminate()
        server.wait(60)


def move_slider_and_see_a_change(page):
    picture = page.locator("img.widget-image")
    picture.wait_for(state="attached")
    picture.scroll_into_view_if_needed()
    before = picture.screenshot()
    source = picture.get_attribute("src")
    track = page.locator(".noUi-base").first
    track.click(position={"x": 0.8 * track.bounding_box()["width"], "y": 2})
    playwright.expect(picture).not_to_have_attribute("src", source, timeout=60_000)
    page.wait_for_function("image => image.complete", arg=picture.element_handle())
    assert picture.screenshot() != before


def test_a_lesson_runs_in_jupyterlab_and_its_slider_works(page, lab):
    page.goto(lab(run.FIRST_LESSON))
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    cells = page.evaluate("jupyterapp.shell.currentWidget.model.toJSON().cells")
    outputs = [output["output_type"] for cell in cells for output in cell.get("outputs", [])]
    assert outputs and "error" not in outputs
    explorer = next(i for i, c in enumerate(cells) if "explorer" in c["metadata"].get("tags", []))
    page.evaluate("i => jupyterapp.shell.currentWidget.content.scrollToItem(i, 'center')", explorer)
    move_slider_and_see_a_change(page)


# The slide show rewrites the address by itself, so ask until it has arrived.
GO_TO = """id => {
    if (document.querySelector(`#${id}.present`)) return true;
    location.hash = `#/${id}`;
}"""


def slides(page, lab, lesson):
    """Step through a lesson's slide show."""
    cells = nbformat.read(lesson, as_version=4).cells
    starts = [cell for cell in cells if cell.metadata.slideshow.slide_type == "slide"]
    page.goto(lab(f"/rise/notebooks/{lesson.name}"))
    page.wait_for_selector("section.present h1")
    page.wait_for_selector("mjx-container", state="attached")
    page.wait_for_function("[...document.styleSheets].some(s => s.href?.includes('rise.css'))")
    for number, cell in enumerate(starts):
        page.wait_for_function(GO_TO, arg=f"slide-{number}-0", polling=100)
        slide = page.locator(f"#slide-{number}-0.present")
        page.wait_for_timeout(100)
        yield cell, slide


CUT_OFF = """slide => {
    slide.querySelectorAll('details').forEach(answer => { answer.open = true });
    const parts = slide.querySelectorAll('p, li, pre, img, table, .cm-line, mjx-math');
    const boxes = [...parts].map(part => {
        const range = document.createRange();
        range.selectNode(part);
        return range.getBoundingClientRect();
    });
    return [Math.max(...boxes.map(box => box.right)), Math.max(...boxes.map(box => box.bottom))];
}"""


@pytest.mark.parametrize("lesson", lessons(), ids=lambda path: path.name[:2])
def test_nothing_is_cut_off_a_slide(page, lab, lesson):
    cut = []
    for cell, slide in slides(page, lab, lesson):
        right, bottom = slide.evaluate(CUT_OFF)
        if not (0 < right <= 1280 and 0 < bottom <= 720):
            cut.append((cell.id, round(right), round(bottom)))
    assert not cut
    assert page.locator("mjx-merror").count() == 0


def test_sliders_are_live_in_a_slide_show(page, lab):
    for cell, slide in slides(page, lab, lessons()[0]):
        tags = cell.metadata.get("tags", [])
        if "setup" in tags or "explorer" in tags:
            slide.locator(".cm-content" if "setup" in tags else "img").first.click()
            page.keyboard.press("Control+Enter")
        if "explorer" in tags:
            break
    move_slider_and_see_a_change(page)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    pytest.importorskip("myst_nb", reason="needs the site extra: python run.py install site")
    from tools.site import build

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    folder = tmp_path_factory.mktemp("site")
    assert build(folder) == 0
    handler = functools.partial(Handler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield folder, f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_every_page_of_the_site(page, site):
    folder, address = site
    failed, links, anchors = [], set(), {}
    page.on("response", lambda response: response.status < 400 or failed.append(response.url))
    page.on("requestfailed", lambda request: failed.append((request.url, request.failure)))
    pages = [path for path in folder.rglob("*.html") if "_static" not in path.parts]
    assert {lesson.stem for lesson in lessons()} | {"reference"} <= {path.stem for path in pages}
    for path in pages:
        url = f"{address}/{path.relative_to(folder).as_posix()}"
        page.goto(url)
        formulas = page.locator(".math").count()
        assert formulas or not path.stem[0].isdigit(), url
        if formulas:
            page.evaluate("MathJax.startup.promise")
            assert page.locator(".math mjx-container").count() == formulas, url
        # MathJax shows an unknown command in red, without an error element.
        assert page.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0, url
        assert "$" not in "".join(page.locator("article p").all_inner_texts()), url
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)"), url
        links |= set(page.evaluate("[...document.links].map(link => link.href)"))
        anchors[url] = page.evaluate("[...document.querySelectorAll('[id]')].map(part => part.id)")
    assert not failed
    for link in (link for link in links if link.startswith(address)):
        url, anchor = urldefrag(link)
        assert (folder / unquote(urlparse(url).path[1:])).is_file(), link
        assert not anchor or unquote(anchor) in anchors[url], link


def test_the_site_can_be_searched_and_holds_no_solutions(page, site):
    folder, address = site
    page.goto(f"{address}/search.html?q=Feller")
    page.wait_for_selector("ul.search a[href*='05_conditional_heston']")
    texts = [path.read_bytes() for path in folder.rglob("*") if path.is_file()]
    assert not any(b"homework.require(" in text or b"Marking: one point" in text for text in texts)
