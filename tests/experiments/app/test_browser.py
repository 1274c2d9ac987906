"""The app as a user meets it: the command in its own process, and the page in Chromium."""

import os
import re
import select
import shutil
import signal
import socket
import subprocess
import sys
from http.client import HTTPConnection
from importlib.util import find_spec
from types import SimpleNamespace
from urllib.parse import urlsplit
from zipfile import ZipFile

import pytest

from abm import load_scenario, run
from abm.configuration.writing import to_toml
from experiments.reports.finding import finding
from experiments.storage.csv_files import csv_text

playwright = pytest.importorskip("playwright.sync_api", reason='needs the extra "dev"')
expect = playwright.expect
expect.set_options(timeout=60_000)

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
pytestmark = [
    pytest.mark.skipif(BROWSER is None, reason="needs Chromium on the PATH"),
    pytest.mark.skipif(find_spec("solara_assets") is None, reason='needs the extra "app"'),
]
THRESHOLD = "decision.owner_threshold"


@pytest.fixture(scope="module")
def app(six_types, tmp_path_factory):
    """Serve a user's file. Requests of the server's own would arrive at `proxy`."""
    folder = tmp_path_factory.mktemp("app")
    stock = shutil.copy(six_types().inputs.stock, folder)
    # One value lies between two steps of its slider, and one beyond the end of its slider.
    scenario = six_types(
        inputs__stock=stock, decision__owner_rate=0.0263, pv__hardware_growth=-0.213
    )
    (folder / "mine.toml").write_text(to_toml(scenario), encoding="utf-8")
    arguments = ["app", "mine.toml", "--set", "name=<b>mine", "--port", "0", "--no-open"]
    with socket.create_server(("127.0.0.1", 0)) as proxy, (folder / "log").open("w+") as log:
        through = f"http://127.0.0.1:{proxy.getsockname()[1]}"
        proxies = {"http_proxy": through, "https_proxy": through, "no_proxy": ""}
        with subprocess.Popen(
            [sys.executable, "-m", "experiments", *arguments],
            cwd=folder,
            env=os.environ | proxies | {"SOLARA_HOME": str(folder)},
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
        ) as server:
            try:
                said = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())
                assert said, (folder / "log").read_text()
                named = load_scenario(scenario, {"name": "<b>mine"})
                yield SimpleNamespace(address=said[0], scenario=named, proxy=proxy)
            finally:
                server.terminate() if os.name == "nt" else server.send_signal(signal.SIGINT)
    assert not re.search("Traceback|Warning", (folder / "log").read_text())


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=BROWSER, args=["--disable-gpu"])


@pytest.fixture
def page(app, browser):
    """A new tab. Whatever a test does in it, nothing may fail or go to another host."""
    page, faults = browser.new_page(), []

    def check(address):
        if not re.match(rf"data:|(blob:)?(http|ws){re.escape(app.address[4:])}", address):
            faults.append(address)

    page.on("request", lambda request: check(request.url))
    page.on("websocket", lambda connection: check(connection.url))
    page.on("response", lambda response: response.status < 400 or faults.append(response.url))
    page.on("pageerror", lambda error: faults.append(error))
    page.goto(app.address)
    shows(page, app.scenario)
    yield page
    page.close()
    assert faults == []
    assert select.select([app.proxy], [], [], 0)[0] == [], "the server called another host"


def shows(page, scenario, **changes):
    """Wait until the page is at rest on the finding of a run made here."""
    result = run(load_scenario(scenario, {k.replace("__", "."): x for k, x in changes.items()}))
    expect(page.locator(".lead")).to_have_text(finding(result)[0])
    expect(page.locator("figure > div")).to_have_count(5)
    expect(page.locator("[aria-busy=true]")).to_have_count(0)
    return result


def slider(page, key):
    return page.locator(f'[data-key="{key}"]').get_by_role("slider")


def choose(page, selector, option):
    page.click(selector)
    page.get_by_role("option", name=option).click()


def enter(page, assignment):
    page.get_by_label("KEY=VALUE").fill(assignment)
    page.keyboard.press("Enter")


def download(page, label):
    with page.expect_download() as waiting:
        page.get_by_role("button", name=label).click()
    return waiting.value.path()


def test_moving_a_threshold_changes_the_result_and_the_downloads(app, page):
    assert load_scenario(download(page, "Scenario file")) == app.scenario
    figures = page.locator("figure > div")
    before = figures.evaluate_all("all => all.map(x => x.outerHTML)")
    pinned = run(app.scenario)

    slider(page, THRESHOLD).press("Home")
    moved = shows(page, app.scenario, decision__owner_threshold=-0.5)
    assert moved.headline["off_grid_final"] > pinned.headline["off_grid_final"]
    after = figures.evaluate_all("all => all.map(x => x.outerHTML)")
    assert all(old != new for old, new in zip(before, after, strict=True))
    expect(page.get_by_role("row", name=THRESHOLD).locator("td")).to_have_text(
        [THRESHOLD, "0.1", "-0.5"]
    )
    assert load_scenario(download(page, "Scenario file")) == moved.scenario
    with ZipFile(download(page, "Tables")) as tables:
        assert tables.read("years.csv").decode() == csv_text(moved.years)

    page.get_by_role("button", name="Previous year").click()
    expect(page.locator("#provinces h2")).to_have_text("Households off the grid (%) in 2049")
    page.get_by_role("button", name="Pin").click()
    expect(page.get_by_text("These are the pinned settings")).to_be_visible()


def test_the_last_of_many_quick_changes_wins(app, page):
    for _ in range(12):
        slider(page, THRESHOLD).press("ArrowLeft")
    shows(page, app.scenario, decision__owner_threshold=-0.02)
    expect(page.get_by_role("row", name=THRESHOLD)).to_contain_text("-0.02")

    # Each rule has its own controls, and picking a scenario resets them all.
    choose(page, '[data-key="decision.rule"]', "payback")
    expect(slider(page, "decision.payback_years")).to_have_count(1)
    expect(slider(page, THRESHOLD)).to_have_count(0)
    choose(page, ".scenario", "slow-change")
    shows(page, "slow-change")
    expect(slider(page, THRESHOLD)).to_have_attribute("aria-valuenow", "0.1")
    assert load_scenario(download(page, "Scenario file")) == load_scenario("slow-change")


def test_mistakes_are_explained_in_the_page_and_can_be_mended(app, page):
    enter(page, "start_year=2060")
    expect(page.locator(".problem")).to_contain_text("end_year must be at least start_year")

    stock = app.scenario.inputs.stock
    away = stock.rename(stock.with_suffix(".away"))
    try:
        enter(page, "decision.owner_rate=0.2")
        expect(page.locator("main .problem")).to_contain_text(stock.name)
    finally:
        away.rename(stock)
    enter(page, "decision.owner_rate=0.1")
    shows(page, app.scenario, decision__owner_rate=0.1)
    expect(page.locator(".problem")).to_have_count(0)


def test_only_local_names_are_answered(app):
    connection = HTTPConnection(urlsplit(app.address).netloc)
    connection.request("GET", "/", headers={"Host": "elsewhere.invalid"})
    status = connection.getresponse().status
    connection.close()
    assert status == 400
