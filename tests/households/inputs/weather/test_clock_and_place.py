"""The same sun, by pvlib's solar position, as suppliers with different clocks would write it."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pvlib import solarposition

from gridspiral.core.errors import InputError
from households.inputs.records import Place
from households.inputs.weather import read_weather

GRONINGEN, DENVER, DELHI, LONDON = (53.2, 6.6), (39.7, -105.2), (28.6, 77.2), (51.5, -0.1)
HOUR = pd.Timedelta(hours=1)

pytestmark = pytest.mark.filterwarnings("ignore:.*dayofyear is deprecated")  # pvlib's use of pandas


@cache
def year(zone="UTC", step="h"):
    return pd.date_range("2023-01-01", "2024-01-01", freq=step, tz=zone, inclusive="left")


def ghi(moments, place=GRONINGEN):
    zenith = solarposition.ephemeris(moments, *place)["zenith"].to_numpy()
    return (700 * np.cos(np.radians(zenith)).clip(0)).round(1)


def written(times, form="%Y-%m-%dT%H:%M"):
    return list(times.tz_localize(None).strftime(form))


def as_csv(columns):
    return pd.DataFrame(columns).to_csv(index=False)


def assert_true_sun(weather, place=GRONINGEN, offset_h=1):
    """An error of ten minutes would make the mean difference 8 W/m²."""
    assert weather.place == Place(*place, offset_h)
    true = ghi(year() + (0.5 - offset_h) * HOUR, place)
    assert np.abs(1000 * weather.irradiance_kw_per_m2[0] - true).mean() < 2.5
    assert not any("De Bilt" in note or "for this place" in note for note in weather.notes)


@pytest.mark.parametrize(
    ("form", "place", "zone", "step", "name", "site_h"),
    [
        ("csv", GRONINGEN, "Etc/GMT-2", "h", "shortwave_radiation", 1),
        ("csv", GRONINGEN, "UTC", "h", "shortwave_radiation_instant", 1),
        ("csv", GRONINGEN, "UTC", "15min", "shortwave_radiation", 1),
        ("json", DENVER, "Etc/GMT+6", "h", "shortwave_radiation", -7),
        ("json", DELHI, "Asia/Kolkata", "h", "shortwave_radiation", 5),
    ],
)
def test_open_meteo(save, form, place, zone, step, name, site_h):
    times = year(zone, step)
    sun = ghi(times if "instant" in name else times - (times[1] - times[0]) / 2, place)
    seconds = int(times[0].utcoffset().total_seconds())
    facts = {"latitude": place[0], "longitude": place[1], "utc_offset_seconds": seconds}
    facts["timezone"] = "Europe/Amsterdam"
    hourly = {"time": written(times), name: list(sun), "wind_speed_10m": [10] * len(sun)}
    units = {"time": "iso8601", name: "W/m²", "wind_speed_10m": "mp/h"}
    if form == "json":
        content = json.dumps(facts | {"hourly_units": units, "hourly": hourly})
    else:
        columns = {f"{key} ({units[key]})": values for key, values in hourly.items()}
        content = as_csv([facts]) + "\n" + as_csv(columns)
    weather = read_weather(save(content))
    assert_true_sun(weather, place, site_h)
    np.testing.assert_allclose(weather.wind_m_per_s, 4.4704)


@pytest.mark.parametrize(
    ("above", "zone", "place", "site_h"),
    [
        ("City,Latitude,Longitude,Time Zone\n,39.7,-105.2,0", "UTC", DENVER, -7),
        ("Lat/Lon: 39.7 N, 105.2 W\nTime zone: UTC-06:00", "Etc/GMT+6", DENVER, -7),
        ("Latitude,51.5\nLongitude,-0.1\nTimezone,Europe/London", "Europe/London", LONDON, 0),
        ("Latitude,51.5\nLongitude,-0.1\nTimezone,Europe/London", "UTC", LONDON, 0),
        ("Lat: 53.2\nLon: 6.6\nTime zone: CET/CEST", "Europe/Amsterdam", GRONINGEN, 1),
        ("Lat: 53.2\nLon: 6.6\nTime zone: UTC+1", "Europe/Amsterdam", GRONINGEN, 1),
        ("Lat: 53.2\nLon: 6.6\nTime zone: n/a", "Etc/GMT-1", GRONINGEN, 1),
        ("01/01/2023 through 12/31/2023 in LST\nLatitude 53.2  Longitude 6.6", "UTC", GRONINGEN, 1),
        (
            "# Latitude (positive North, ISO 19115): 53.2\n# Longitude (ISO 19115): 6.6\n"
            "# Time reference: Universal time (UT)",
            "UTC",
            GRONINGEN,
            1,
        ),
    ],
)
def test_place_and_clock_above_any_table(save, above, zone, place, site_h):
    times = year(zone)
    table = as_csv({"time": written(times), "GHI": ghi(times + HOUR / 2, place)})
    assert_true_sun(read_weather(save(f"{above}\n{table}")), place, site_h)


@pytest.mark.parametrize(("side", "back_h"), [("middle", 0), ("end", 0.5)])
def test_the_sun_shows_which_side_of_the_hour_the_times_mark(save, side, back_h):
    columns = {"lat": 53.2, "lon": 6.6, "GHI": ghi(year() - back_h * HOUR)}
    weather = read_weather(save({"time (UTC)": written(year())} | columns))
    assert_true_sun(weather)
    assert f"as the {side} of the hour" in weather.notes[-1]
    overruled = read_weather(save({"start (UTC)": written(year())} | columns))
    assert not any("going by the sun" in note for note in overruled.notes)


def pvgis_json(minute=0, name="G(i)", mounting="fixed", slope=0, **location):
    times = year() + minute * HOUR / 60
    sun = ghi(times + location.get("irradiance_time_offset", 0) * HOUR)
    records = pd.DataFrame({"time": written(times, "%Y%m%d:%H%M"), name: sun, "T2m": 9.5})
    inputs = {
        "location": {"latitude": 53.2, "longitude": 6.6, **location},
        "mounting_system": {mounting: {"slope": {"value": slope, "optimal": False}}},
    }
    return json.dumps({"inputs": inputs, "outputs": {"hourly": records.to_dict("records")}})


@pytest.mark.parametrize("form", ["csv", "json", "epw", "series"])
def test_pvgis_observes_the_sun_at_its_offset(save, form):
    times, sun = year(), ghi(year() + 0.1761 * HOUR)
    if form == "csv":
        content = "Latitude: 53.2\nLongitude: 6.6\nIrradiance Time Offset (h): 0.1761\n"
        content += as_csv({"time(UTC)": written(times, "%Y%m%d:%H%M"), "G(h)": sun})
    elif form == "epw":
        content = "LOCATION,-,-,-,ECMWF/ERA,-,53.2,6.6,1,2\n" + "COMMENTS,\n" * 5
        content += "COMMENTS 2,Irradiance Time Offset (h):-0.8239\nDATA PERIODS,1\n"
        for time, value in zip(times, sun, strict=True):
            content += f"2023,{time.month},{time.day},{time.hour + 1},0,?,9{',0' * 6},{value}"
            content += ",0" * 21 + "\n"
    elif form == "json":
        content = pvgis_json(name="G(h)", irradiance_time_offset=0.1761)
    else:
        content = pvgis_json(minute=10)
    weather = read_weather(save(content))
    assert_true_sun(weather)
    assert 1000 * weather.irradiance_kw_per_m2.sum() == pytest.approx(sun.sum(), rel=1e-3)


def test_refusals_name_their_cause(save):
    level, table = pvgis_json(), as_csv({"time": written(year()), "GHI": ghi(year())})
    for content, message in [
        (pvgis_json(slope=35), "on a tilted plane"),
        (pvgis_json(mounting="inclined_axis"), "on a tilted plane"),
        (level[:5000], "not valid JSON"),
        (f"[{level}, {level}]", "several places"),
        ('{"error": true}', "no series of weather"),
        ("[" * 5000 + "]" * 5000, "nested more than"),
        (f"Time zone: Europe/Atlantis\n{table}", "does not exist"),
    ]:
        with pytest.raises(InputError, match=message):
            read_weather(save(content))
