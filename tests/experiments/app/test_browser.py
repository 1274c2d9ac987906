"""The app as a user meets it: the command in its own process, and the page in Chromium."""

import os
import re
import select
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection
from importlib.util import find_spec
from types import SimpleNamespace
from urllib.parse import urlsplit
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest

import gridspiral as gs
from abm.configuration.writing import to_toml
from experiments.storage.csv_files import csv_text

playwright = pytest.importorskip("playwright.sync_api", reason='needs the extra "dev"')
expect = playwright.expect
expect.set_options(timeout=60_000)

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
pytestmark = [
    pytest.mark.skipif(BROWSER is None, reason="needs Chromium on the PATH"),
    pytest.mark.skipif(find_spec("flask") is None, reason='needs the extra "app"'),
]
PAYBACK = "decision.payback_years"
BOTH_WIDTHS = pytest.mark.parametrize("page", [1200, 390], indirect=True)


@pytest.fixture(scope="module")
def app(small_today, six_types, tmp_path_factory):
    """Serve a user's file. Requests of the server's own would arrive at `proxy`."""
    folder = tmp_path_factory.mktemp("app")
    stock = shutil.copy(six_types().inputs.stock, folder)
    # One value lies between two steps of its slider, and one beyond the end of its slider.
    odd = {"decision__payback_years": 20.2, "pv__hardware_growth": -0.213}
    scenario = small_today(inputs__stock=stock, end_year=2032, **odd).scenario
    (folder / "mine.toml").write_text(to_toml(scenario), encoding="utf-8")
    arguments = ["app", "mine.toml", "--set", "name=<b>mine", "--port", "0", "--no-open"]
    with socket.create_server(("127.0.0.1", 0)) as proxy, (folder / "log").open("w+") as log:
        through = f"http://127.0.0.1:{proxy.getsockname()[1]}"
        proxies = {"http_proxy": through, "https_proxy": through, "no_proxy": ""}
        with subprocess.Popen(
            [sys.executable, "-m", "experiments", *arguments],
            cwd=folder,
            env=os.environ | proxies,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
        ) as server:
            try:
                said = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())
                assert said, (folder / "log").read_text()
                named = gs.load_scenario(scenario, {"name": "<b>mine"})
                yield SimpleNamespace(address=said[0], scenario=named, proxy=proxy)
            finally:
                server.terminate() if os.name == "nt" else server.send_signal(signal.SIGINT)
    assert not re.search("Traceback|Warning", (folder / "log").read_text())


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=BROWSER, args=["--disable-gpu"])


@pytest.fixture
def page(request, app, browser):
    """A new tab. Whatever a test does in it, nothing may fail or go to another host."""
    width, faults = getattr(request, "param", 1200), []
    page = browser.new_page(viewport={"width": width, "height": 800})

    def check(address):
        if not re.match(rf"data:|(blob:)?{re.escape(app.address)}", address):
            faults.append(address)

    page.on("request", lambda request: check(request.url))
    page.on("console", lambda said: "Security Policy" in said.text and faults.append(said.text))
    page.on(
        "response", lambda response: response.status in (200, 204, 422) or faults.append(response)
    )
    page.on("pageerror", lambda error: faults.append(error))
    page.goto(app.address)
    at_rest(page)
    yield page
    page.close()
    assert faults == []
    assert select.select([app.proxy], [], [], 0)[0] == [], "the server called another host"


def at_rest(page):
    expect(page.locator("main")).to_have_attribute("aria-busy", "false")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def open_view(page, name, with_text):
    page.get_by_role("link", name=name).click()
    expect(page.get_by_text(with_text).first).to_be_visible()
    at_rest(page)


def run(app, **changes):
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    return gs.run(gs.load_scenario(app.scenario, changes))


def control(page, key):
    return page.locator(f'[name="{key}"]')


def enter(page, assignment):
    page.get_by_label("KEY=VALUE").fill(assignment)
    page.keyboard.press("Enter")
    at_rest(page)


def download(page, label):
    with page.expect_download() as waiting:
        page.get_by_role("button", name=label).click()
    return waiting.value.path()


def upload(page, name, text):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    page.get_by_label("Meter file").set_input_files(file)
    at_rest(page)


@BOTH_WIDTHS
def test_two_tariffs_stand_side_by_side_with_values_on_hover(app, page):
    page.locator("#peak_load .strip").last.hover()
    for label, design in (("every home", "fixed"), ("plan for 2029", "nl_2029")):
        peak_mw = run(app, dso__design=design).years["peak_load_mw"].iloc[-1]
        expect(page.locator("#tip")).to_contain_text(f"{label}: {peak_mw:.4g}")

    open_view(page, "Equipment and gas", "The scenario '<b>mine'")
    for chart in ("equipment", "heating", "gas_fee", "peaks", "income_share_by_income"):
        expect(page.locator(f"#{chart} .chart")).to_be_visible()


@BOTH_WIDTHS
def test_the_maps_year_moves_and_outlives_a_change(app, page):
    def on_the_map(result):
        rows = result.by("municipality").query("name == 'Utrecht' and year == 2031")
        share = (100 * rows["pv_homes"] / (rows["connected"] + rows["off_grid"])).item()
        return f"Utrecht, 2031. With PV (% of homes): {share:.1f}"

    open_view(page, "Map", "By municipality")
    expect(page.locator("#map_by_province path[data-tip]")).to_have_count(12)
    chart = page.locator("#map_by_municipality")
    chart.locator("[name=place]").select_option(label="Utrecht")
    chart.get_by_role("slider").press("ArrowLeft")
    expect(chart.locator(".reading")).to_have_text(before := on_the_map(run(app)))

    control(page, PAYBACK).press("Home")
    after = on_the_map(run(app, decision__payback_years=1))
    expect(chart.locator(".reading")).to_have_text(after)
    assert after != before


@BOTH_WIDTHS
def test_a_meter_file_gets_its_bill_and_a_bad_one_its_reason(app, page, tmp_path):
    hours = pd.date_range("2021", periods=8760, freq="h", tz="Etc/GMT-1", name="time")
    midday = np.isin(hours.hour, range(10, 14))
    meter = pd.DataFrame({"import (kW)": 0.5 * ~midday, "export (kW)": 1.5 * midday}, hours)
    open_view(page, "Your bill", "Meter file")

    upload(page, "<img src=x>.csv", meter.to_csv())
    expect(page.locator("#view h1")).to_contain_text("<img src=x>.csv")
    expect(page.locator(".lead")).to_have_text(gs.bill(meter, scenario=app.scenario).sentences[0])
    expect(page.locator("#view")).to_contain_text("3,650 kWh a year and feeds in 2,190 kWh")
    expect(page.locator("#view table")).to_have_count(3)

    (bad := tmp_path / "short.csv").write_text(meter.head(48).to_csv())
    with pytest.raises(gs.InputError) as refused:
        gs.bill(bad)
    upload(page, "<i>short.csv", bad.read_text())
    reason = str(refused.value).replace(str(bad), "<i>short.csv")
    expect(page.locator("#problem")).to_have_text(reason)
    expect(page.locator("#view")).to_be_empty()


def test_the_last_of_many_quick_changes_wins_and_can_be_downloaded(app, page):
    assert gs.load_scenario(download(page, "Scenario file")) == app.scenario
    page.get_by_role("button", name="Pin").click()
    expect(page.locator("#view")).to_contain_text("Both sides have the same settings")
    for _ in range(12):
        control(page, PAYBACK).press("ArrowLeft")
    at_rest(page)
    cells = page.get_by_role("row", name=PAYBACK).locator("td")
    expect(cells).to_have_text([PAYBACK, "20.2", "14.0"])
    moved = run(app, decision__payback_years=14)
    assert gs.load_scenario(download(page, "Scenario file")) == moved.scenario
    with ZipFile(download(page, "Tables")) as tables:
        assert tables.read("years.csv").decode() == csv_text(moved.years)
        assert PAYBACK in tables.read("compare/differences.csv").decode()

    # Each rule has its own controls, and picking a scenario resets them all.
    open_view(page, "Your bill", "Meter file")  # which runs nothing
    control(page, "decision.rule").select_option("threshold")
    expect(control(page, "decision.owner_rate")).to_have_count(1)
    expect(control(page, PAYBACK)).to_have_count(0)
    control(page, "start").select_option("slow-change")
    assert gs.load_scenario(download(page, "Scenario file")) == gs.load_scenario("slow-change")


def test_mistakes_are_explained_in_the_page_and_can_be_mended(app, page):
    enter(page, "start_year=2060")
    expect(page.locator("#refusal")).to_contain_text("end_year must be at least start_year")
    expect(page.get_by_label("KEY=VALUE")).to_have_value("start_year=2060")

    stock = app.scenario.inputs.stock
    away = stock.rename(stock.with_suffix(".away"))
    try:
        enter(page, "end_year=2021")
        expect(page.locator("#problem")).to_contain_text(stock.name)
    finally:
        away.rename(stock)
    enter(page, "end_year=2020")
    expect(page.get_by_role("heading", name="All homes in 2020")).to_be_visible()
    expect(page.locator(".problem")).to_have_text(["", ""])


@pytest.mark.parametrize(
    ("header", "status"),
    [({"Host": "elsewhere.invalid"}, 400), ({"Origin": "http://elsewhere.invalid"}, 403)],
)
def test_only_the_apps_own_page_is_answered(app, header, status):
    with closing(HTTPConnection(urlsplit(app.address).netloc)) as connection:
        connection.request("GET", "/", headers=header)
        assert connection.getresponse().status == status
