import numpy as np
import pandas as pd
import pytest

from gridspiral.core.errors import InputError
from households.inputs.provinces import PROVINCES, stations
from households.inputs.weather import read_province_weather, read_weather

# 250 J/cm² in each hour that ends at 11 to 14 UTC, which start at 11 to 14 on the model clock.
DAY_KW_PER_M2 = np.where(np.isin(np.arange(24), range(11, 15)), 2_500 / 3600, 0)


@pytest.fixture(scope="module")
def de_bilt(knmi_text):
    return knmi_text(260, 2012, 2012)


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text,
        lambda text: text.replace(" ", ""),
        lambda text: text.replace(" ", "").replace(",", ";").encode("utf-16"),
        lambda text: text.replace("   HH", "H"),
        lambda text: text.replace("# STN,", "").replace("\n  260,", "\n"),
    ],
    ids=["as published", "unpadded", "spreadsheet", "H", "no station"],
)
def test_units_hour_ends_utc_and_the_leap_day(save, de_bilt, resave):
    weather = read_weather(save(resave(de_bilt), "knmi.txt"))
    assert weather.years == (2012,)
    np.testing.assert_allclose(weather.irradiance_kw_per_m2[0], np.tile(DAY_KW_PER_M2, 365))
    np.testing.assert_allclose(weather.wind_m_per_s, 3.5)
    day_of_leap_year = np.delete(np.arange(1, 367), 59)
    np.testing.assert_allclose(weather.temperature_c[0, 12::24], (day_of_leap_year - 50) / 10)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("20120228", "20120230", "YYYYMMDD 20120230 and HH 1 is not a station, a date"),
        ("20120228", "20120227", "the hour from 2012-02-27 01:00 twice"),
        ("    Q", "   SQ", "has no column Q"),
        ("   HH", "   TG", "holds daily values"),
        ("  260,201207", "  270,201207", r"several stations \(260, 270\)"),
    ],
)
def test_faulty_files_are_refused(save, de_bilt, old, new, message):
    with pytest.raises(InputError, match=message):
        read_weather(save(de_bilt.replace(old, new), "knmi.txt"))


def test_years_that_the_file_lacks_are_named(save, de_bilt):
    with pytest.raises(InputError, match=r"no irradiance for 2011\. Change inputs\.weather_years"):
        read_weather(save(de_bilt, "knmi.txt"), (2011, 2012))


def test_a_province_is_the_mean_of_its_stations(save, knmi_text):
    one, other = [station.number for station in stations() if station.province == "ZL"]
    for station, peak in ((one, 200), (other, 300), (260, 250)):
        name = f"knmi/uurgeg_{station}_2011-2020.zip"
        folder = save({"uurgeg.txt": knmi_text(station, peak=peak)}, name).parent
    save("Downloaded in May", "knmi/notes.txt")
    weather = read_province_weather(folder, (2013, 2013), ["Zeeland", "UT"])
    for own in weather.values():
        np.testing.assert_allclose(own.irradiance_kw_per_m2[0, :24], DAY_KW_PER_M2)
        assert own.notes[1:] == ("knmi: filled a gap of 60 minutes from 2013-01-01 00:00.",)
        assert "notes.txt is not an hourly KNMI file" in own.notes[0]
    with pytest.raises(InputError, match=r"no hourly KNMI file for Limburg .* Add station 380"):
        read_province_weather(folder, (2013, 2013), ["LB"])


def test_one_file_serves_all_provinces(save, de_bilt):
    weather = read_province_weather(save(de_bilt, "knmi.txt"), (2012, 2012), ["GR", "LB"])
    assert weather["GR"] is weather["LB"]
    assert weather["GR"].notes[-1] == "knmi.txt serves all provinces."


def test_a_folder_without_weather_points_to_the_download(tmp_path):
    with pytest.raises(InputError, match="Run `gridspiral weather`"):
        read_province_weather(tmp_path, (2012, 2012), ["UT"])


@pytest.mark.measured
def test_published_files_agree_with_a_plain_csv_reader(data):
    weather = read_province_weather(data / "knmi", (2010, 2011), list(PROVINCES))
    path = data / "knmi" / "uurgeg_260_2011-2020.zip"
    rows = pd.read_csv(path, skiprows=31, skipinitialspace=True, nrows=8759)
    np.testing.assert_allclose(weather["UT"].irradiance_kw_per_m2[1, 1:], rows["Q"] / 360)
    np.testing.assert_allclose(weather["UT"].temperature_c[1, 1:], rows["T"] / 10)
    np.testing.assert_allclose(weather["UT"].wind_m_per_s[1, 1:], rows["FH"] / 10)
