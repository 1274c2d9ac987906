"""Steered homes beside their own plans, and the model beside published figures on tariffs."""

import numpy as np
import pytest

from abm import load_scenario
from experiments.checks.validation import grid_tariffs, steering
from experiments.checks.validation.model_homes import model_years
from households.inputs.assemble import load_inputs
from households.inputs.records import HOURS, Meter
from households.inputs.settings import InputFiles
from households.planning.steering import unsteered
from tariffs.published_terms import FlemishTerms
from tariffs.signal import Signal

approx = pytest.approx


@pytest.fixture(scope="module")
def today(six_types):
    few = {"options__pv_sizes_kwp": [3], "options__battery_sizes_kwh": [5], "spread__use_levels": 1}
    few |= {"sizing__pv_steps": 3, "sizing__battery_steps": 3, "options__hybrid": False}
    return six_types("nl-today", **few, start_year=2023, end_year=2029)


@pytest.fixture(scope="module")
def late(today):
    return load_scenario(today, {"start_year": 2028})


def test_steered_homes_reach_the_gain_of_their_own_plans(late):
    by_design, by_equipment = (x.data for x in steering.gain_tables(late, [2029], homes=3))
    assert by_design["Design"].tolist() == ["fixed", "nl_2029", "peak"]
    assert by_design["Announced prices (%)"].min() > 98
    assert by_design["In the model (%)"].between(90, 115).all()
    assert {"car", "heat_pump", "pv + battery"} <= set(by_equipment["Equipment"])


def test_homes_that_are_told_no_hourly_prices_fall_short(late, monkeypatch):
    monkeypatch.setattr(steering, "DESIGNS", ("fixed",))
    monkeypatch.setattr(Signal, "rounded", lambda signal: signal._replace(buy_swing=0))
    [row] = steering.gain_tables(late, [2029], homes=1)[0].data.to_dict("records")
    assert max(row["Announced prices (%)"], row["In the model (%)"]) < 50


def test_a_model_year_has_the_final_rates_and_homes_like_its_meters(late):
    scenario = load_scenario(late, {"dso.design": "nl_2029", "flexibility.share": 0})
    flat = load_scenario(scenario, {"dso.design": "fixed"})
    [year], [flat_year] = (list(model_years(one, [2029])) for one in (scenario, flat))
    fee_eur, flat_eur = (x.mean(x.fee_eur(x.usage)) for x in (year, flat_year))
    assert fee_eur == approx(flat_eur, rel=1e-3)
    for row, state, home in year.draw(20, year.setup.states.has["car"], np.random.default_rng(0)):
        net_kwh = (year.usage.import_kwh - year.usage.export_kwh)[row, state]
        assert unsteered(home).grid_kw.sum() == approx(net_kwh, abs=300)


def test_the_model_is_near_the_published_figures(today, monkeypatch):
    monkeypatch.setattr(grid_tariffs, "_HOMES", 60)
    monkeypatch.setattr(grid_tariffs, "_FEEDERS", 2)
    weights, rest = (x.data.set_index("Quantity") for x in grid_tariffs.tariff_tables(today, None))
    assert weights["Ours"].sum() == approx(200)
    assert weights["Difference"].abs().max() < 9
    assert rest["Ours"].filter(like="adds").tolist() == approx([2.0, 1.2], rel=0.5)
    falls = rest["Ours"].filter(like="fall").tolist()  # all homes, with a car, and steered too
    assert 0 < falls[0] < falls[1] < falls[2]


def test_the_day_ahead_share_stands_beside_the_setting(today):
    table = steering.day_ahead_table(today, load_inputs(InputFiles()), homes=1).data
    assert table["Day ahead"].between(0.5, 1).all()
    assert set(table["flexibility.gain_reached"]) == {0.79}


def test_the_peak_ratio_of_a_kettle_that_boils_for_a_quarter_of_each_hour():
    assert grid_tariffs.peak_ratio([Meter("home", np.tile([5.0, 1, 1, 1], HOURS))]) == approx(2.5)


@pytest.mark.measured
def test_the_default_peak_ratio_is_that_of_the_measured_homes(data):
    homes = load_inputs(InputFiles(homes=data / "meters/zonnedael_2013_import.zip")).homes
    assert grid_tariffs.peak_ratio(homes) == approx(FlemishTerms().quarter_hour_ratio, abs=0.005)
