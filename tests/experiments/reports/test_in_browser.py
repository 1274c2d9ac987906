"""Reports as a reader meets them: files, opened in Chromium."""

import shutil

import pytest

import gridspiral as gs
from experiments.reports.compare import compare_report

playwright = pytest.importorskip("playwright.sync_api", reason='needs the extra "dev"')

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
pytestmark = pytest.mark.skipif(BROWSER is None, reason="needs Chromium on the PATH")
NAME = "<img src=x> mine"
UNREADABLE = """() => [...document.querySelectorAll(".chart text")].filter(text => {
    const box = text.getBoundingClientRect();
    return box.width && (box.left < 0 || box.right > innerWidth || box.height < 12);
}).map(text => text.textContent)"""


@pytest.fixture(scope="module")
def results(six_types, small_today):
    mine = gs.load_scenario(six_types(), {"name": NAME})
    return {"base": gs.run(mine), "today": small_today(end_year=2032)}


@pytest.fixture(scope="module")
def folder(results, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    for name, result in results.items():
        result.save(folder / name)
    compare_report(list(results.values())).save(folder / "compare", "compare")
    return folder


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=BROWSER, args=["--disable-gpu"])


@pytest.fixture(params=[1200, 390])
def opened(request, browser, folder):
    """Open a report. Whatever a test does in it, nothing may fail or ask for another file."""
    page, faults = browser.new_page(viewport={"width": request.param, "height": 800}), []
    page.on("request", lambda x: x.url.endswith("/report.html") or faults.append(x.url))
    page.on("pageerror", lambda error: faults.append(error))

    def open_report(name):
        page.goto((folder / name / "report.html").as_uri())
        return page

    yield open_report
    page.close()
    assert faults == []


def test_values_show_on_hover_and_by_keyboard(opened, results):
    page, fees = opened("base"), results["base"].years.set_index("year")["grid_fee_eur"]
    tip, drawing = page.locator("#tip"), page.locator("#grid_fee svg").first
    box = drawing.bounding_box()
    drawing.hover(position={"x": box["width"] * (2030 - 2017) / (2050 - 2017), "y": 100})
    assert tip.inner_text().startswith(f"2030 · € a year\nWith feedback: {fees[2030]:.4g}")
    shown = tip.bounding_box()
    assert 0 <= shown["x"] <= page.viewport_size["width"] - shown["width"]
    page.mouse.move(0, 0)
    assert tip.inner_text() == ""

    page.locator("#grid_fee figcaption a").focus()
    for key, year in (
        ("Shift+Tab", 2017),
        ("ArrowRight", 2018),
        ("End", 2050),
        ("ArrowRight", 2050),
    ):
        page.keyboard.press(key)
        assert tip.inner_text().startswith(f"{year} · € a year\nWith feedback: {fees[year]:.4g}")
    page.keyboard.press("Escape")
    assert tip.inner_text() == ""


def test_every_chart_fits_and_can_be_read(opened, folder):
    for name in ("base", "today", "compare"):
        page = opened(name)
        assert page.locator(".chart").count() > 10
        assert page.evaluate(UNREADABLE) == []
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert (folder / name / "report.html").stat().st_size < 2e6
    assert NAME in page.locator("#outcomes").inner_text()
