from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gridspiral.core.errors import InputError
from households.inputs.records import Place
from households.inputs.weather import read_weather
from households.pv import plane_irradiance_kw_per_m2

HOUR = np.arange(8760)
# Sun from 11:00 to 15:00 on the site's standard time, a little more each day.
GHI = np.where(np.isin(HOUR % 24, range(11, 15)), 500 + HOUR // 24, 0)
PLACE = "Latitude: 52.1\nLongitude: 5.2\n"


def as_csv(columns):
    return pd.DataFrame(columns).to_csv(index=False)


def epw(hours):
    starts = hours.starts
    rows = (
        f"1999,{month},{day},{hour + 1},60,?,9.5{',0' * 6},{ghi}{',0' * 7},4{',0' * 13}\n"
        for month, day, hour, ghi in zip(starts.month, starts.day, starts.hour, GHI, strict=True)
    )
    header = "LOCATION,Test,-,NLD,Test,0,52.1,5.2,1,2\n" + "COMMENTS,\n" * 6 + "DATA PERIODS,1\n"
    return header + "".join(rows)


def tmy3(hours):
    columns = {
        "Date (MM/DD/YYYY)": hours.starts.strftime("%m/%d/1999"),
        "Time (HH:MM)": [f"{hour % 24 + 1:02}:00" for hour in HOUR],
        "GHI (W/m^2)": GHI,
        "GHI source": 1,
        "Dry-bulb (C)": 9.5,
        "Wspd (m/s)": 4,
    }
    return '1,"TEST",NL,1.0,52.1,5.2,2\n' + as_csv(columns)


def pvgis(hours, column="G(h)", title=""):
    times = hours.written(form="%Y%m%d:%H30", zone="UTC")
    table = as_csv({"time": times, "T2m": 9.5, column: GHI, "Gb(n)": 1, "WS10m": 4})
    return f"{PLACE}{title}\n{table}\nT2m: air temperature\n"


def own_table(hours):
    columns = {"straling (J/cm2)": GHI * 0.36, "temperatuur (K)": 282.65, "wind (km/h)": 14.4}
    return PLACE + as_csv({"eindtijd": hours.written("ends")} | columns)


@pytest.mark.parametrize("write", [epw, tmy3, pvgis, own_table])
def test_the_same_weather_in_any_format(save, hours, write):
    weather = read_weather(save(write(hours)))
    assert weather.place == Place(52.1, 5.2, 1)
    np.testing.assert_allclose(weather.irradiance_kw_per_m2, [GHI / 1000])
    np.testing.assert_allclose(weather.temperature_c, 9.5)
    np.testing.assert_allclose(weather.wind_m_per_s, 4)


def test_a_table_of_several_years_gives_those_asked_for(save, steps):
    years = steps("2021-01-01", days=730)
    path = save({"time": years.written(), "GHI": np.r_[GHI, 1.5 * GHI]})
    assert read_weather(path).years == (2021, 2022)
    np.testing.assert_allclose(
        read_weather(path, (2022, 2022)).irradiance_kw_per_m2, [GHI * 0.0015]
    )


def test_sunlight_at_the_wrong_hour_is_pointed_out(save, hours):
    weather = read_weather(save({"time": hours.written(zone="UTC"), "GHI": np.roll(GHI, -1)}))
    assert "hours early for this place" in weather.notes[-1]


def test_faulty_weather_is_refused(save, hours):
    times = hours.written(form="%Y-%m-%d %H:%MZ", zone="UTC")
    for content, message in [
        (epw(hours)[:400_000], "of the values are missing"),
        (epw(hours).replace("52.1", "152.1"), "no place on Earth"),
        (epw(hours).replace(",9.5,", ",warm,"), "not a sound EPW file"),
        (pvgis(hours, "G(i)", "Slope: 35 deg."), "on a tilted plane"),
        ({"time": times, "GHI": GHI * 0.36}, "Check the column and its unit"),
        ({"time": times, "kWh": GHI}, "no column of global irradiance"),
        ({"time": times.repeat(2), "GHI": np.c_[GHI, GHI / 2].ravel()}, "duplicate of line"),
    ]:
        with pytest.raises(InputError, match=message):
            read_weather(save(content))


def hours_after_solar_noon(weather):
    mean_day = weather.irradiance_kw_per_m2.reshape(-1, 24).mean(axis=0)
    noon = 12 + weather.place.utc_offset_h - weather.place.longitude / 15
    return np.average(np.arange(24) + 0.5, weights=mean_day) - noon


@pytest.mark.parametrize("name", ["12839.tm2", "723170TYA.CSV"])
def test_the_sun_of_the_tmy_files_that_pvlib_ships_is_centred_on_noon(name):
    weather = read_weather(Path(str(files("pvlib") / "data" / name)))
    assert abs(hours_after_solar_noon(weather)) < 0.1
    assert 10 < weather.temperature_c.mean() < 25


@pytest.mark.measured
def test_pvgis_csv_and_epw_agree_and_all_suns_are_centred_on_noon(data):
    names = ["pvgis_tmy_45N_8E.csv", "pvgis_tmy_45N_8E.epw", "Vantaa-TRY2020.csv"]
    csv, epw, vantaa = (read_weather(data / "weather" / name) for name in names)
    np.testing.assert_allclose(csv.irradiance_kw_per_m2, epw.irradiance_kw_per_m2, atol=0.001)
    assert abs(hours_after_solar_noon(csv)) < 0.1
    # With the sun's position taken at the file's own offset, the planes get these kWh/m².
    planes = [plane_irradiance_kw_per_m2(csv, 35, azimuth).sum() for azimuth in (90, 270)]
    assert planes == pytest.approx([1280, 1324], rel=0.005)
    assert abs(hours_after_solar_noon(vantaa)) < 0.1
