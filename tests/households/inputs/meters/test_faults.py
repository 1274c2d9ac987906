"""What is repaired is reported, and what cannot be is refused with its cause."""

import numpy as np
import pytest

from gridspiral.core.errors import InputError
from households.inputs.meters import read_meter, read_meters

HOUR = np.arange(8760)


@pytest.fixture(scope="module")
def times(hours):
    return hours.written()


@pytest.fixture
def read(save, times):
    """Read these columns beside hourly times: one for each step, or for each edge."""

    def read(columns, **options):
        rows = len(next(iter(columns.values())))
        return read_meter(save({"time": [*times, "2024-01-01 00:00"][:rows]} | columns), **options)

    return read


def test_a_short_gap_is_filled_and_reported(read, home_kw):
    meter = read({"kWh": np.where(HOUR == 30, np.nan, home_kw)})
    assert meter.use[30] == pytest.approx((home_kw[29] + home_kw[31]) / 2)
    assert meter.notes == ("file.csv, 'kWh': filled a gap of 60 minutes from 2023-01-02 06:00.",)


@pytest.mark.parametrize(
    ("rows", "value", "message"),
    [
        (np.s_[240:480], "", "longest gap is 10 days from 2023-01-11 00:00"),
        (np.s_[4800:], "", "covers only 200 days"),
        (500, "defect", "line 502, column 'kWh': 'defect' is not a number"),
        (500, 9999, "line 502: 9999 in one step is .* times the usual peak"),
        (np.s_[:], 0, "shows no use"),
    ],
)
def test_faulty_values_are_refused(read, home_kw, rows, value, message):
    kwh = home_kw.astype(object)
    kwh[rows] = value
    with pytest.raises(InputError, match=rf"file\.csv.*{message}"):
        read({"kWh": kwh})


@pytest.mark.parametrize(
    ("rows", "value", "note"),
    [
        (np.s_[240:480], 0, "zero for 10 days on end"),
        (HOUR % 4 > 0, 0, "zero in 75% of the steps"),
        (500, 30, "line 502: 30 in one step"),
    ],
)
def test_odd_values_are_kept_and_pointed_out(read, home_kw, rows, value, note):
    kwh = home_kw.copy()
    kwh[rows] = value
    meter = read({"kWh": kwh})
    np.testing.assert_allclose(meter.use, kwh)
    assert note in meter.notes[0]


def test_faulty_times_are_refused(save, times, home_kw):
    for written, message in [
        (np.where(HOUR == 9, times[8], times), "line 11, .*duplicate of line 10"),
        (np.where(HOUR == 9, "2023-02-30 09:00", times), "line 11, .*not a valid date"),
        ([time[:10] for time in times], "a step of a day or more"),
    ]:
        with pytest.raises(InputError, match=message):
            read_meter(save({"time": written, "kWh": home_kw}))
    with pytest.raises(InputError, match="8,000 rows of values and no timestamps"):
        read_meter(save({"kWh": home_kw[:8000]}))


def test_a_replaced_meter_costs_one_step(read, hours, home_kw):
    readings = hours.readings()
    readings[500:] -= 1000
    meter = read({"kWh": readings})
    np.testing.assert_allclose(np.delete(meter.use, 499), np.delete(home_kw, 499))
    assert "line 502: the reading falls" in meter.notes[0]


def test_a_counter_that_restarts_each_day_is_not_taken_for_amounts(read, home_kw):
    meter = read({"kWh": np.r_[0, home_kw.reshape(-1, 24).cumsum(axis=1).ravel()]})
    assert meter.annual_use == pytest.approx(home_kw.sum(), rel=0.01)


@pytest.mark.parametrize("shown", ["nothing", "zero", "the last reading"])
def test_the_use_while_a_logger_was_out_is_spread_over_the_gap(read, hours, home_kw, shown):
    readings = hours.readings()
    readings[501:560] = {"nothing": np.nan, "zero": 0, "the last reading": readings[500]}[shown]
    meter = read({"kWh": readings})
    np.testing.assert_allclose(meter.use[500:560], home_kw[500:560].mean())
    assert meter.annual_use == pytest.approx(home_kw.sum())
    assert "filled a gap of 60 hours" in meter.notes[0]


def test_a_register_that_waits_for_its_tariff_is_no_gap(read, home_kw):
    at_night = HOUR % 24 < 7
    kwh = np.where(HOUR == 240, 2, np.where(at_night, 0.1, home_kw))
    night, day = (np.r_[0, (kwh * counts).cumsum()] for counts in (at_night, ~at_night))
    meter = read({"Import T1 kWh": night, "Import T2 kWh": day})
    np.testing.assert_allclose(meter.use, kwh)


def test_a_reading_that_runs_back_with_feed_in_is_refused(read, home_kw):
    net_kwh = np.where(HOUR % 24 // 2 == 6, -1, home_kw)
    with pytest.raises(InputError, match="Give import and export a column each"):
        read({"kWh": 5000 + net_kwh.cumsum()})


def test_a_home_that_exports_is_told_that_it_hides_use(read, home_kw):
    noon = HOUR % 24 == 12
    use = np.where(noon, 0, home_kw)
    for columns in ({"Import kWh": use, "Export kWh": 1.0 * noon}, {"kWh": use - noon}):
        meter = read(columns)
        np.testing.assert_allclose([meter.use, meter.export], [use, noon])
        assert "true use is higher" in meter.notes[-1]


def test_kw_or_kwh_at_a_quarter_of_an_hour_is_asked_for(save, steps):
    year = steps(step_min=15)
    path = save({"time": year.written(), "value": year.kw})
    with pytest.raises(InputError, match=r"kWh if in kWh, .* kWh if in kW\. .* --unit"):
        read_meter(path)
    assert read_meter(path, unit="KW").annual_use == pytest.approx(year.kwh.sum())


@pytest.mark.parametrize(
    ("name", "scale", "unit", "message"),
    [
        ("kWh", 1000, None, "unlike any home"),
        ("use", 1, "joule", "'joule' is not a unit"),
        ("gas (m3)", 1, None, "is gas, not electricity"),
        ("Price (EUR/MWh)", 300, None, "no column of energy use"),
        ("teruglevering", 1, None, "no column of energy use"),
    ],
)
def test_what_is_no_electricity_use_is_refused(read, home_kw, name, scale, unit, message):
    with pytest.raises(InputError, match=message):
        read({name: scale * home_kw}, unit=unit)


def test_fractions_are_no_meter_values(read, home_kw):
    with pytest.raises(InputError, match="holds fractions of a year"):
        read({"E1A": home_kw / home_kw.sum()})


def test_a_given_unit_overrules_the_header_with_a_note(read, home_kw):
    meter = read({"kWh": 1000 * home_kw}, unit="Wh")
    np.testing.assert_allclose(meter.use, home_kw)
    assert "read in Wh, though the file says kWh" in meter.notes[0]


def test_among_several_columns_the_user_chooses(read, home_kw):
    columns = {"Huis 1 (kWh)": home_kw, "Huis 2 (kWh)": 2 * home_kw}
    with pytest.raises(InputError, match=r"'Huis 1 \(kWh\)', 'Huis 2 \(kWh\)'.* --column"):
        read(columns)
    with pytest.raises(InputError, match=r"Did you mean 'Huis 2 \(kWh\)'"):
        read(columns, column="Huys 2 (kWh)")
    np.testing.assert_allclose(read(columns, column="huis 2 kwh").use, 2 * home_kw)
    np.testing.assert_allclose(read(columns, column=" + ".join(columns)).use, 3 * home_kw)


def test_many_homes_get_one_note_on_those_left_out(save, times, home_kw):
    wh = np.where(HOUR == 9, np.nan, 1000 * home_kw)
    columns = {"time": times, "SOM": 2 * wh, "Klant 1": wh, "Klant 2": wh}
    columns |= {"Klant 3": np.where(HOUR == 99, np.nan, wh), "Klant 4": 0 * wh}
    meters, notes = read_meters(save(columns))
    assert [meter.name for meter in meters] == ["Klant 1", "Klant 2"]
    assert notes == (
        "file.csv: filled a gap of 60 minutes from 2023-01-01 09:00.",
        "file.csv: took the unit to be Wh, from the size of the values.",
        "file.csv: left out 2 of 4 homes, for gaps or unusable values: Klant 3, Klant 4.",
    )


def test_zonnedael_feed_in_comes_from_the_file_beside_it(save, times, home_kw):
    def zonnedael(name, first, second):
        columns = {"datetime": times, "SOM": 1, "Klant 1": first, "Klant 2": second}
        return save(columns, f"Zonnedael - {name}.csv", dutch=True)

    zonnedael("Teruglevering", 0, 500 * (HOUR % 24 == 12))
    meters, _ = read_meters(zonnedael("Levering", 1000 * home_kw, 1000 * home_kw))
    assert [meter.feeds_in for meter in meters] == [False, True]
