from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from abm.configuration.reading import configure
from abm.scenario import load_scenario
from experiments.studies.heat_pump.metered import metered_home
from experiments.studies.prosumer.settings import StudySettings
from experiments.studies.prosumer.sites import load_site
from experiments.studies.thermal_storage import settings as block_settings
from experiments.studies.thermal_storage.sites import load_sites
from households.inputs.assemble import load_inputs
from households.inputs.prices import read_dated_prices
from households.inputs.records import Meter
from households.inputs.weekdays import load_on_weekdays, on_weekdays, weekdays_in
from households.offgrid.profiles import make_profiles
from households.ongrid.metering.hours import on_one_calendar, price_shape


def is_weekend(year):
    return np.array(year.starts.day_of_week >= 5)


def by_day(values):
    return values.reshape(365, -1).mean(axis=1)


@pytest.fixture
def cheap_weekends(save, steps):
    def write(start):
        year = steps(start)
        columns = {"time": year.starts, "EUR/MWh": np.where(is_weekend(year), 20, 100)}
        return save(columns, "prices.csv")

    return write


def grid_hours(changes):
    scenario = load_scenario("base", changes)
    inputs = load_inputs(scenario.inputs)
    profiles, standard_load, prices = on_one_calendar(make_profiles(scenario, inputs), inputs)
    return profiles.hours(0).load, standard_load, price_shape(profiles, prices), inputs


@pytest.mark.parametrize("start", ["2024-01-01", "2023-07-12"])
def test_weekdays_jump_at_a_leap_day_and_where_years_join(cheap_weekends, start):
    dates = pd.date_range(start, periods=366)
    dates = sorted(dates[dates.strftime("%m%d") != "0229"], key=lambda day: (day.month, day.day))
    assert list(read_dated_prices(cheap_weekends(start))[1]) == [day.weekday() for day in dates]


@pytest.mark.parametrize("year", range(2018, 2029))
def test_each_day_takes_a_near_day_of_its_weekday_and_a_load_keeps_its_energy(year):
    own, wanted, days = weekdays_in(year), weekdays_in(2024), np.arange(365.0)
    taken = on_weekdays(days, own, wanted).astype(int)
    assert (own[taken] == wanted).all()
    assert np.abs(taken - days).max() <= 6
    assert np.abs(taken - days)[70:-7].max() <= 3
    assert load_on_weekdays(days, own, wanted).sum() == pytest.approx(days.sum())


@pytest.mark.parametrize("load", ["built-in", "profile", "homes"])
def test_prices_are_cheap_on_the_weekends_of_the_load(cheap_weekends, save, steps, load):
    changes, year = {"inputs.prices": cheap_weekends("2024-01-01")}, steps("2017-01-01")
    if load != "built-in":
        year = steps("2021-01-01")
        key = "inputs.homes" if load == "homes" else "inputs.load_profile"
        changes |= {key: save({"time": year.starts, "kWh": year.kwh}), "variability.load": load}
    _, standard_load, prices, inputs = grid_hours(changes)
    np.testing.assert_array_equal(prices < 1, is_weekend(year))
    if load == "homes":  # 9 January 2021 was a Saturday, as 7 January 2017 was
        assert by_day(standard_load)[8] == pytest.approx(by_day(inputs.profile)[6], rel=0.01)


def test_prices_stay_with_the_weather_of_their_year(cheap_weekends, save, knmi_text):
    weather = {"inputs.weather": save(knmi_text(), "knmi.txt"), "inputs.weather_years": [2013] * 2}
    load, _, prices, inputs = grid_hours(weather | {"inputs.prices": cheap_weekends("2013-01-01")})
    np.testing.assert_allclose(prices, inputs.prices / inputs.prices.mean())
    # 6 January 2013 was a Sunday, as 8 January 2017 was.
    load = load.reshape(365, 24)
    np.testing.assert_allclose(load[5], inputs.profile.reshape(365, 24)[7], rtol=0.01)


def test_the_prosumers_load_moves_to_the_weekdays_of_the_prices(cheap_weekends):
    settings = StudySettings()
    inputs = settings.inputs.model_copy(update={"prices_nl": cheap_weekends("2013-01-01")})
    priced = settings.model_copy(update={"inputs": inputs})
    before, after = (by_day(load_site(s, "NL").conditions.load_kw) for s in (settings, priced))
    np.testing.assert_allclose(after[:360], before[2:362], rtol=0.01)


def test_a_blocks_loads_share_the_weekends_of_the_first(save, steps):
    changes = {"climates": ["heating"]}
    for load, start in {"electricity": "2021-01-01", "hot_water": "2023-01-01"}.items():
        year = steps(start)
        columns = {"time": year.starts, "kWh": 5.0 + is_weekend(year)}
        changes |= {f"heating.{load}": save(columns, f"{load}.csv"), f"heating.{load}_kwh": 5e4}
    (site,) = load_sites(configure(block_settings.StudySettings, changes))
    np.testing.assert_allclose(site.loads.hot_water_kw, site.loads.electricity_kw, rtol=0.01)


def test_a_household_moves_to_the_weekdays_of_its_heat_pump(steps):
    home, pump = (
        Meter("", 1.0 + is_weekend(steps(f"{year}-01-01")), weekdays=weekdays_in(year))
        for year in (2021, 2023)
    )
    metered = metered_home(home, {"heat_pump": pump}, False)
    np.testing.assert_allclose(metered.household_kw, metered.heat_pump_kw, rtol=0.01)
    undated = metered_home(replace(home, weekdays=None), {"heat_pump": pump}, False)
    np.testing.assert_allclose(undated.household_kw[::12], home.use)
