import hashlib
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from abm import load_scenario, run

STORED = Path(__file__).with_name("stored-version-1")
YEARS = """year connected off_grid defections grid_fee_eur dso_revenue_eur income_share_on_grid
income_share_off_grid near_peak_hours grid_co2_t off_grid_co2_t avoided_co2_t
avoided_co2_as_published_t pv_homes pv_kwp battery_homes heat_pump_homes
gas_connected gas_fee_eur"""
HOUSEHOLDS = """year dwelling province connected off_grid lcoe_eur_per_kwh price_eur_per_kwh pv_kwp
battery_kwh chp_kw investment_eur gas_m3 pv_homes"""


def text(path):
    return Path(path).read_text(encoding="utf-8")


def test_a_run_writes_the_promised_files_and_a_page_that_stands_alone(command, six_types):
    stock = Path("stock.csv")
    stock.write_text(text(six_types().inputs.stock).replace("D1", "=<b>$x$</b>"))
    status, printed = command("run", "green-tech", "--set", "inputs.stock=stock.csv", "--out", "a")
    assert status == 0
    assert re.search(r"start to leave the grid in 20\d\d", printed)
    assert set(YEARS.split()) <= set(pd.read_csv("a/years.csv"))
    assert set(HOUSEHOLDS.split()) <= set(pd.read_csv("a/households.csv"))
    assert "'=<b>" in text("a/households.csv")

    record = json.loads(text("a/run.json"))
    assert (record["format_version"], record["seed"]) == (1, 0)
    assert [source["kind"] for source in record["inputs"]] == ["measured", "built-in", "built-in"]
    assert record["inputs"][0]["sha256"] == {
        "stock.csv": hashlib.sha256(stock.read_bytes()).hexdigest()
    }

    page = text("a/report.html")
    assert page.count("Numbers (CSV)") == len(list(Path("a/figures").iterdir())) == 17
    assert "<b>" not in page
    assert not re.search("https?:|src=", page)


@pytest.mark.usefixtures("undrawn")
def test_the_written_scenario_gives_the_same_tables(command, six_types):
    stock = f"inputs.stock={six_types().inputs.stock}"
    command("run", "nl-today", "--set", stock, "--set", "end_year=2028", "--out", "a")
    assert command("run", "a/scenario.toml", "--out", "b")[0] == 0
    for name in ("years.csv", "households.csv", "by_technology.csv"):
        assert text(f"a/{name}") == text(f"b/{name}")
    assert "Who pays" in text("b/report.html")


@pytest.mark.usefixtures("undrawn")
@pytest.mark.parametrize(
    ("settings", "finding"),
    [
        (
            "decision={owner_threshold=-9,renter_threshold=-9,owner_rate=1,renter_rate=1}",
            "collapses",
        ),
        ("chp.enabled=false", "No system meets the reliability target"),
        (
            "decision={owner_threshold=0,renter_threshold=0,owner_rate=0.9,renter_rate=0.9}",
            "), a sp",
        ),
        ("dso.feedback=false", "control run"),
        ("dso.max_rise=0", "too little"),
        ("end_year=2017", "No household leaves the grid by 2017"),
    ],
)
def test_the_finding_follows_the_results(command, six_types, settings, finding):
    stock = f"inputs.stock={six_types().inputs.stock}"
    status, printed = command("run", "--set", stock, "--set", settings)
    assert status == 0
    assert finding in printed
    assert not re.search(r"\bnan\b", text("results/base/report.html"), re.IGNORECASE)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run --set decision.owner_rat=1", "Did you mean 'decision.owner_rate'"),
        ("run --set seed", "needs a key, '=' and a value"),
        ("run bsae", "Did you mean 'base'"),
        ("run --set inputs.weather=nowhere", "nowhere does not exist"),
        ("study heatpump", "Did you mean 'heat-pump'"),
        ("validate theses", "Did you mean 'thesis'"),
        ("validate --data .", "lacks knmi"),
        ("calibrate base", "options.pv = true"),
    ],
)
def test_a_mistake_exits_with_2_and_writes_nothing(command, arguments, message):
    status, printed = command(*arguments.split())
    assert status == 2
    assert message in printed
    assert not list(Path().iterdir())


def test_new_writes_a_scenario_and_never_over_one(command):
    assert command("new", "mine.toml", "--from", "green-tech")[0] == 0
    assert load_scenario("mine.toml").pv == load_scenario("green-tech").pv
    assert command("new", "mine.toml")[0] == 2
    assert "nl-today" in command("scenarios")[1]


def test_help_imports_nothing_heavy():
    heavy = "{'numba', 'pandas', 'seaborn', 'SALib', 'pvlib', 'mesa', 'flask'}"
    code = f"import sys, experiments.cli; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.usefixtures("undrawn")
@pytest.mark.parametrize("name", ["base", "nl-today"])
def test_results_stored_in_format_1_open_and_run_the_same(command, name):
    """These folders are never rewritten: they stand for what users have on their disks."""
    shutil.copytree(STORED, "stored")
    stored = pd.read_csv(f"stored/{name}/years.csv")
    again = run(f"stored/{name}/scenario.toml").years[list(stored)]
    pd.testing.assert_frame_equal(again, stored, rtol=1e-6, atol=1e-3, check_dtype=False)
    assert command("run", f"stored/{name}/scenario.toml", "--out", f"stored/{name}")[0] == 0
