import json
from pathlib import Path

import pandas as pd
import pytest

import gridspiral as gs
from abm import load_scenario, run
from experiments.one_home.sizing import AS_METERED, Home, HomeSizing
from households.inputs.assemble import read_whole_homes
from households.inputs.builtin import standard_profile
from households.inputs.synthetic_homes import synthetic_meters

approx = pytest.approx


def write(name, values, header, step="15min", **options):
    times = pd.date_range("2021-01-01", periods=len(values), freq=step, tz="Etc/GMT-1")
    pd.DataFrame({"time": times, header: values}).to_csv(name, index=False, **options)
    return name


@pytest.fixture
def size(command, capsys):
    def answer(*arguments):
        status, printed = command("size", "--json", "--load", *arguments)
        assert status == 0, printed
        return json.JSONDecoder().raw_decode(printed)[0]

    return answer


def test_the_standard_home_gets_the_answer_of_its_type(size):
    meter = write("home.csv", 2203 * standard_profile(), "kWh", "h")
    answer = size(meter, "--province", "Utrecht", "--roof-m2", 21.7, "--year", 2040)
    scenario = load_scenario("base", AS_METERED | {"dso.feedback": False})
    homes = (
        run(scenario).households.query("dwelling == 'F1' and province == 'UT'").set_index("year")
    )
    for key in ("annual_kwh", "lcoe_eur_per_kwh", "price_eur_per_kwh", "pv_kwp", "chp_kw"):
        assert answer[key] == approx(homes.loc[2040, key])
    pays = homes["lcoe_eur_per_kwh"] < homes["price_eur_per_kwh"]
    assert answer["first_year_leaving_pays"] == pays.idxmax()


def test_the_same_home_in_other_forms_gets_the_same_answer(size):
    kw = synthetic_meters(3, 0)[1].use
    answer = size(write("power.csv", kw, "kW"))
    assert answer["annual_kwh"] == approx(kw.sum() / 4)
    assert answer["peak_kw"] == approx(kw.reshape(-1, 4).mean(axis=1).max())
    dutch = write("dutch.csv", 250 * kw, "Verbruik (Wh)", sep=";", decimal=",", encoding="utf-16")
    hourly = write("hourly.csv", kw.reshape(-1, 4).mean(axis=1), "kWh", "h")
    assert size(dutch) == approx(answer)
    assert size(hourly) == approx(answer)


def test_the_cost_map_and_the_hours_belong_to_the_best_system(command):
    meter = write("home.csv", synthetic_meters(3, 0)[1].use, "kW")
    assert command("size", "--load", meter, "--scenario", "realistic", "--out", "a")[0] == 0
    answer = json.loads(Path("a/run.json").read_text())["answer"]
    cost_map = pd.read_csv("a/figures/cost_map.csv", index_col=0)
    assert cost_map.min(axis=None) == approx(answer["lcoe_eur_per_kwh"])
    hours = pd.read_csv("a/hours.csv")
    assert hours["chp_kw"].max() == approx(answer["chp_kw"])
    assert hours["load_kw"].sum() == approx(answer["annual_kwh"])
    assert len(pd.read_csv("a/figures/winter_week.csv")) == 168


def test_a_system_that_does_not_exist_is_null(size):
    meter = write("home.csv", 3000 * standard_profile(), "kWh", "h")
    answer = size(meter, "--roof-m2", 0, "--set", "chp.enabled=false")
    assert (answer["lcoe_eur_per_kwh"], answer["first_year_leaving_pays"]) == (None, None)


@pytest.mark.parametrize(
    ("flags", "message"),
    [("--unit m3", "is gas"), ("--unit Wh", "unlike any home"), ("--province Utrect", "Utrecht")],
)
def test_mistakes_are_named(command, flags, message):
    meter = write("home.csv", 3000 * standard_profile(), "use", "h")
    status, printed = command("size", "--load", meter, *flags.split())
    assert status == 2
    assert message in printed


@pytest.mark.measured
def test_all_whole_zonnedael_homes_are_sized(data, monkeypatch):
    path = data / "meters/zonnedael_2013_import.zip"
    meters = {meter.name: meter for meter in read_whole_homes(path, None)[0]}
    assert len(meters) == 48
    monkeypatch.setattr(
        "experiments.one_home.sizing.read_meter", lambda path, column, unit: meters[column]
    )
    scenario = load_scenario("base", AS_METERED | {"start_year": 2030, "end_year": 2030})
    for name, meter in meters.items():
        answer = HomeSizing(Home(path, "UT", 30, name), scenario, 2030).answer
        assert answer["annual_kwh"] == approx(meter.annual_use)
        assert 0.3 < answer["lcoe_eur_per_kwh"] < 5


@pytest.fixture(scope="module")
def use_kwh():
    times = pd.date_range("2021-01-01", periods=8760, freq="h", tz="Etc/GMT-1")
    return pd.Series((3000 * standard_profile()).round(3), times, name="kWh")


@pytest.mark.parametrize(
    ("form", "options"),
    [
        (lambda use: use, {}),
        (lambda use: use.tz_convert("Europe/Amsterdam"), {}),
        (lambda use: use.tz_convert("Europe/Amsterdam").tz_localize(None), {}),
        (lambda use: use.tz_convert("UTC").rename(None)[::-1] * 1000, {"unit": "Wh"}),
        (lambda use: pd.DataFrame({"a": 2 * use, "b": use}), {"column": "b", "unit": "kW"}),
        (lambda use: pd.DataFrame({7: 2 * use, 8: use}), {"column": 8, "unit": "kW"}),
    ],
)
def test_pandas_data_gets_the_answer_of_its_file(size, use_kwh, form, options):
    answer = gs.size(form(use_kwh), **options).answer
    assert answer["annual_kwh"] == approx(use_kwh.sum())
    assert answer == approx(size(write("home.csv", use_kwh.to_numpy(), "kWh", "h")))


@pytest.mark.usefixtures("undrawn")
def test_a_sized_home_is_saved_plotted_and_shown(use_kwh, tmp_path):
    home = gs.size(use_kwh.tz_localize(None).to_period(), changes={"chp.enabled": False})
    home.save(tmp_path)
    assert json.loads((tmp_path / "run.json").read_text())["answer"]["chp_kw"] == 0
    assert home.plot("cost_map").axes[0].get_xlabel() == "PV (kWp)"
    assert "no μCHP" in home._repr_html_()


@pytest.mark.parametrize(
    ("form", "options", "message"),
    [
        (lambda use: use.to_numpy(), {}, "no time index"),
        (lambda use: use.reset_index(), {}, "no time index"),
        (lambda use: use[:100], {}, "^The load, as CSV"),
        (lambda use: use, {"year": 2030.5}, "whole year"),
        (lambda use: use, {"roof_m2": -1}, "0 or more"),
    ],
)
def test_mistakes_in_python_are_named(use_kwh, form, options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.size(form(use_kwh), **options)
