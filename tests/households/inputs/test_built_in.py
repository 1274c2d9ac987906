from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pvlib import solarposition

from households import fit, pv
from households.inputs import builtin
from households.inputs.records import HOURS, MONTH_OF_HOUR, resample
from households.inputs.sun import sun_height
from households.inputs.synthetic_homes import synthetic_loads_kw
from households.inputs.synthetic_weather import mean_weather, synthetic_weather, typical_weather

approx = pytest.approx
UTRECHT = builtin.climate("UT")


def test_the_suns_height_agrees_with_pvlib():
    place = UTRECHT.place
    times = pd.date_range("2017-01-01 00:07:30+01:00", periods=4 * HOURS, freq="15min")
    elevation = solarposition.spa_python(times, place.latitude, place.longitude)["elevation"]
    theirs = np.maximum(np.sin(np.radians(elevation.to_numpy())), 0).reshape(-1, 4).mean(axis=1)
    assert np.abs(sun_height(place).ravel() - theirs).max() < 0.01


def test_the_mean_year_keeps_the_monthly_sunshine():
    sun = mean_weather(UTRECHT).irradiance_kw_per_m2[0]
    assert np.bincount(MONTH_OF_HOUR, sun) == approx(UTRECHT.irradiation_kwh_per_m2)


def test_fitting_generated_years_gives_back_their_climate():
    refitted = fit.fit_climates({"UT": synthetic_weather(UTRECHT, 60, 0)})
    sun, air = refitted["irradiation_kwh_per_m2"], refitted["mean_temperature_c"]
    assert sun.tolist() == approx(UTRECHT.irradiation_kwh_per_m2, rel=0.06)
    assert air.tolist() == approx(UTRECHT.mean_temperature_c, abs=0.7)


def test_generated_sunshine_stays_below_that_above_the_air():
    above_kw = 1.361 * sun_height(UTRECHT.place).ravel()
    for weather in (synthetic_weather(UTRECHT, 5, 0), typical_weather(UTRECHT, 0)):
        assert (weather.irradiance_kw_per_m2 <= 0.83 * above_kw).all()
    monthly = np.bincount(MONTH_OF_HOUR, weather.irradiance_kw_per_m2[0])
    assert monthly == approx(UTRECHT.irradiation_kwh_per_m2, rel=0.01)


def test_generators_follow_their_seed():
    for draw in (
        lambda years, seed: synthetic_weather(UTRECHT, years, seed).irradiance_kw_per_m2,
        lambda years, seed: synthetic_loads_kw(3, years, seed)[0],
    ):
        assert (draw(1, 7)[0] == draw(2, 7)[0]).all()
        assert (draw(1, 7) != draw(1, 8)).any()


def test_a_pitched_south_roof_gains_what_is_known_for_the_netherlands():
    weather = synthetic_weather(UTRECHT, 3, 0)
    flat, south, north = (pv.output_kw_per_kwp(weather, *at).sum() for at in ((0,), (35,), (35, 0)))
    assert 1.1 < south / flat < 1.22
    assert north < 0.8 * flat


def test_built_in_prices_go_negative_at_sunny_middays_only():
    prices = builtin.prices_under(synthetic_weather(UTRECHT, 1, 0).irradiance_kw_per_m2[0])
    hours = np.flatnonzero(prices < 0) % 24
    assert len(hours) > 100
    assert 8 <= hours.min() <= hours.max() <= 17


def test_resampling_keeps_the_energy():
    assert resample(np.array([1.0, 2, 3, 6]), 2).tolist() == [1.5, 4.5]
    assert resample(np.array([1.0, 4]), 3).tolist() == [1, 2.5, 4]


@pytest.mark.measured
@pytest.mark.usefixtures("undrawn")
def test_the_fit_command_gives_the_shipped_files(command, data):
    status, printed = command(
        *("fit", "--weather", data / "knmi", "--out", "fitted"),
        *("--load-profile", data / "profiles/e1a_2017_hourly.csv"),
        *("--homes", data / "meters/zonnedael_2013_import.zip"),
        *("--gas", data / "meters/zonnedael_2013_gas.zip"),
        *("--block", data / "apartment_block"),
        *("--cars", data / "cars/norway_charging_sessions.zip"),
        *("--prices", data / "prices/nl_day_ahead_2024.csv"),
    )
    assert status == 0, printed
    assert "0 of the 8 refitted files differ" in Path("fitted/report.html").read_text("utf-8")
