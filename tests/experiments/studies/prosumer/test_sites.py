import numpy as np
import pandas as pd
import pytest

from abm.configuration.reading import configure
from experiments.studies.prosumer import StudySettings
from experiments.studies.prosumer.sites import STEP_H, load_site
from gridspiral.core.errors import InputError

HOURS = pd.date_range("2017-01-01", periods=8760, freq="h", tz="Etc/GMT-1")


def site(code, changes=None):
    return load_site(configure(StudySettings, changes or {}), code)


def weather_file(folder, **columns):
    sun = np.maximum(-500 * np.cos(2 * np.pi * (HOURS.hour + 0.5 - 0.7) / 24) - 100, 0)
    table = pd.DataFrame({"time": HOURS, "ghi (W/m2)": sun, **columns})
    table.to_csv(folder / "weather.csv", index=False)
    return folder / "weather.csv"


@pytest.mark.parametrize(
    ("code", "load_kwh", "heat_kwh", "litres", "pv_kwh"),
    [("NL", 104 * 33.7, 104 * 37.9, 4 * 58.8, 1111), ("FI", 175 * 29.2, 175 * 47.6, 4 * 36.5, 907)],
)
def test_the_built_in_year_has_the_papers_totals(code, load_kwh, heat_kwh, litres, pv_kwh):
    year = site(code)
    demand = [series.sum() * STEP_H for series in year.conditions[:3]]
    assert len(year.conditions.load_kw) == 35_040
    assert demand == pytest.approx([load_kwh, 365 * litres * 45 * 4.186 / 3600, heat_kwh])
    assert year.pv_kwh_per_kwp == pytest.approx(pv_kwh, rel=0.08)


@pytest.mark.parametrize(("code", "hour"), [("NL", 18), ("FI", 19)])
def test_market_prices_are_put_on_the_homes_clock(tmp_path, code, hour):
    prices = pd.DataFrame({"time": HOURS, "Price (EUR/MWh)": np.where(HOURS.hour == 18, 200, 30)})
    prices.to_csv(tmp_path / "prices.csv", index=False)
    weight = site(
        code, {f"inputs.prices_{code.lower()}": tmp_path / "prices.csv"}
    ).conditions.weight
    assert weight[:96:4] == pytest.approx(np.where(np.arange(24) == hour, 0.2, 0.03))


def test_weather_without_wind_serves_only_without_a_turbine(tmp_path):
    own = {"inputs.weather_nl": weather_file(tmp_path, temp_air=5)}
    with pytest.raises(InputError, match=r"search\.max_wind_kw=0"):
        site("NL", own)
    year = site("NL", own | {"search.max_wind_kw": 0})
    assert (year.conditions.air_c == 5).all()
    assert year.sources[0].kind == "measured"


def test_heating_needs_a_cold_day(tmp_path):
    with pytest.raises(InputError, match=r"nl\.space_heat_kwh_per_m2=0"):
        site("NL", {"inputs.weather_nl": weather_file(tmp_path, temp_air=25, wind_speed=3)})


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        ({"fi.climate": "Helsinky"}, "Did you mean 'Helsinki'"),
        ({"nl.district_heat_eur_per_kwh": 0.1}, "give both"),
        ({"inputs.weather_fi": "no-such-file.epw"}, "does not exist"),
    ],
)
def test_mistakes_name_their_remedy(changes, remedy):
    with pytest.raises(InputError, match=remedy):
        site("FI", changes)


@pytest.mark.measured
@pytest.mark.parametrize(
    ("code", "path", "pv_kwh"), [("NL", "knmi", 1111), ("FI", "weather/Vantaa-TRY2020.csv", 907)]
)
def test_pv_yields_on_measured_weather(data, code, path, pv_kwh):
    year = site(code, {f"inputs.weather_{code.lower()}": data / path})
    assert year.pv_kwh_per_kwp == pytest.approx(pv_kwh, rel=0.08)
