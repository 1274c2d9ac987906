"""Long and wide tables, what surrounds a table, and steps that are uneven or very short."""

import numpy as np
import pandas as pd
import pytest

from gridspiral.core.errors import InputError
from households.inputs.meters import read_meter, read_meters, read_profile


def assert_is_the_home(meter, home, but=()):
    for read, right in ((meter.hourly_import_kwh, home.taken), (meter.hourly_export_kwh, home.fed)):
        np.testing.assert_allclose(np.delete(read, but), np.delete(right, but), atol=1e-6)


def blocks(*parts):
    return pd.concat(pd.DataFrame(part) for part in parts)


def interleaved(*parts):
    return blocks(*parts).sort_index(kind="stable")


def tariff(home, low="nacht", normal="dag"):
    return pd.Series(np.where(home.low, low, normal))


def changes(home, name, kwh, late_s=0):
    """A counter that is logged only when it has moved."""
    state = (500 + kwh.cumsum() - kwh).round(3)
    time = home.utc.str.replace("00.000Z", f"{late_s:02}.000Z")
    return pd.DataFrame({"entity_id": name, "state": state, "changed": time})[state.diff() != 0]


LONG = {
    "blocks": lambda h: blocks(
        *(
            {"Datum": h.time, "EAN": ean, "Verbruik": kwh, "Type": name, "Piek": ~h.low}
            for name, ean, kwh in (("Gas", 2, h.gas), ("Stroom", 1, h.taken), ("Retour", 1, h.fed))
        )
    ),
    "tariffs in the name": lambda h: interleaved(
        {"Van": h.time, "Register": "Afname " + tariff(h), "Volume": h.taken, "Eenheid": "kWh"},
        {"Van": h.time, "Register": "Injectie " + tariff(h), "Volume": h.fed, "Eenheid": "kWh"},
        {"Van": h.time, "Register": "Reactief", "Volume": h.use, "Eenheid": "kVArh"},
    ),
    "newest first, with costs": lambda h: interleaved(
        {"Wert (kWh)": h.taken, "Kosten": h.taken / 4, "Richtung": "Bezug", "Zeit": h.time},
        {"Wert (kWh)": h.fed, "Kosten": h.fed / 8, "Richtung": "Einspeisung", "Zeit": h.time},
    )[::-1],
    "direction and tariff apart": lambda h: interleaved(
        *(
            {"time": h.time, "tariff": number, "way": way, "Wh": (1000 * kwh * runs).round()}
            for way, kwh in (("import", h.taken), ("export", h.fed))
            for number, runs in ((1, h.low), (2, ~h.low))
        )
    ),
    "codes": lambda h: interleaved(
        {"time": h.utc, "code": 180, "value": h.taken}, {"time": h.utc, "code": 280, "value": h.fed}
    ),
    "OBIS, under both names": lambda h: interleaved(
        {"time": h.utc, "OBIS": "1.8.0", "import/export (kWh)": h.taken},
        {"time": h.utc, "OBIS": "2.8.0", "import/export (kWh)": h.fed},
    ),
    "gas at a shorter step": lambda h: blocks(
        {"time": h.utc, "type": "import", "value": h.taken},
        {"time": h.utc, "type": "export", "value": h.fed},
        {"time": h.utc, "type": "gas", "value": h.gas},
        {"time": h.utc.str.replace(":00:00", ":30:00"), "type": "gas", "value": h.gas},
    ),
    "unknown words": lambda h: blocks(
        {"tid": h.time, "x": "B", "kWh": h.fed}, {"tid": h.time, "x": "A", "kWh": h.taken}
    ),
    "gas by its unit": lambda h: blocks(
        {"time": h.utc, "way": "Afname", "value": h.taken, "unit": "kWh"},
        {"time": h.utc, "way": "Injectie", "value": h.fed, "unit": "kWh"},
        {"time": h.utc, "way": "Afname", "value": h.gas, "unit": "m³"},
    ),
    "no rows for zeros": lambda h: interleaved(
        {"time": h.utc, "type": "consumption", "kWh": h.taken},
        {"time": h.utc, "type": "production", "kWh": h.fed},
    ).query("kWh > 0"),
    "counters that are logged as they move": lambda h: blocks(
        changes(h, "sensor.energy_import_t1", h.taken * h.low),
        changes(h, "sensor.energy_import_t2", h.taken * ~h.low, late_s=2),
        changes(h, "sensor.energy_export", h.fed, late_s=5),
    ),
}


@pytest.mark.parametrize("form", LONG)
def test_long_forms(save, home, form):
    meter = read_meter(save(LONG[form](home), dutch=True))
    still = np.flatnonzero(home.taken + home.fed == 0)  # no rows at all: a gap
    assert_is_the_home(meter, home, but=[*still, *(still + 1), 8759])


def test_one_counter_that_is_logged_as_it_moves(save, home):
    meter = read_meter(save(changes(home, "sensor.energy_import", home.taken)))
    assert meter.annual_use == pytest.approx(home.taken.sum(), rel=1e-3)
    assert np.mean(np.isclose(meter.use, home.taken)) > 0.99


def test_a_long_form_of_homes_and_the_line_of_a_fault(save, home):
    table = blocks(*({"time": home.time, "home": n, "kWh": n * home.use} for n in (1, 2)))
    meters, _ = read_meters(save(table))
    np.testing.assert_allclose([meter.use for meter in meters], [home.use, 2 * home.use])
    table["kWh"] = np.where(np.arange(len(table)) == 9000, "defect", table["kWh"])
    with pytest.raises(InputError, match="line 9002, column '2': 'defect' is not a number"):
        read_meter(save(table), "2")


def test_a_column_for_each_hour_of_the_year(save, home):
    rows = {("grid_consumption", "kWh"): home.taken, ("grid_return", "kWh"): home.fed}
    rows |= {("solar_production", "kWh"): home.pv, ("gas_consumption", "m³"): home.gas}
    table = pd.DataFrame(rows).set_axis(home.utc).T.assign(Total=lambda t: t.sum(axis=1))
    assert_is_the_home(read_meter(save(table.to_csv(index_label=["type", "unit"]))), home)


HEADINGS = {
    "starts": [f"{hour:02}:00" for hour in range(24)],
    "with a unit": [f"{hour:02}:00 (kWh)" for hour in range(24)],
    "ends": [f"{hour % 24}:00" for hour in range(1, 25)],
    "periods": [f"{hour:02}:00-{hour + 1:02}:00" for hour in range(24)],
    "numbers": [*range(1, 25)],
    "names": [f"H{hour}" for hour in range(24)],
}


@pytest.mark.parametrize("heading", HEADINGS)
@pytest.mark.parametrize("order", [1, -1])
def test_a_row_for_each_day_and_direction(save, home, heading, order):
    days = pd.date_range("2023-01-01", periods=365).strftime("%d-%m-%Y")
    table = interleaved(
        *(
            {"Dag": days, "Richting": way, "Eenheid": "kWh", "Totaal": kwh.sum(axis=1)}
            | dict(zip(HEADINGS[heading], kwh.T, strict=True))
            for way, flow in (("Afname", home.taken), ("Injectie", home.fed))
            for kwh in [flow.to_numpy().reshape(365, 24)]
        )
    )
    meter = read_meter(save("Verbruik per uur\n" + table[::order].to_csv(index=False, sep=";")))
    assert_is_the_home(meter, home, but=np.s_[2000:7300])  # the clock of summer is not stated
    assert meter.annual_use == pytest.approx(home.taken.sum())


def test_days_with_as_many_numbered_quarters_as_they_have(save, steps, home_kw):
    year = steps(step_min=15)
    rows = pd.DataFrame({"date": year.written(form="%Y-%m-%d"), "kWh": year.kwh})
    rows["quarter"] = rows.groupby("date").cumcount() + 1
    table = rows.pivot(index="date", columns="quarter", values="kWh")
    meter = read_meter(save(table.to_csv()), unit="kWh")
    np.testing.assert_allclose(meter.hourly_import_kwh, home_kw)


def test_a_column_for_each_day(save, hours, home_kw):
    rows = {"day": hours.written(form="%d-%m-%Y"), "at": hours.written(form="%H:%M"), "x": home_kw}
    table = pd.DataFrame(rows).pivot_table("x", "at", "day", sort=False)
    meter = read_meter(save(table.to_csv()))
    np.testing.assert_allclose(np.delete(meter.use, [7225, 7226]), np.delete(home_kw, [7225, 7226]))


def test_24_numbered_homes_are_not_the_hours_of_a_day(save, hours, home_kw):
    times = {"date": hours.written(form="%d-%m-%Y"), "time": hours.written(form="%H:%M")}
    path = save(times | {f"Home {number}": home_kw for number in range(1, 25)})
    np.testing.assert_allclose(read_meter(path, "Home 24").use, home_kw)


@pytest.mark.parametrize(
    ("above", "below"),
    [
        ("2023-01-01 00:00;\n2024-01-01 00:00;\n", ""),
        ("2023-01-01;2023-12-31\n2024-02-03 10:15;7\n2024-02-03;\n", ""),
        ("", "2023-12-31 23:00;{total}\n"),
        ("", "2023-01-01 00:00;{total}\n"),
        ("", "2024-01-01 00:00;{total}\n"),
        ("", "2023-12-31 23:00;;Totaal\n"),
    ],
)
def test_dates_above_the_header_and_totals_with_a_time(save, home, above, below):
    rows = home[["time", "use"]].assign(note="").to_csv(sep=";", index=False)
    meter = read_meter(save(above + rows + below.format(total=round(home.use.sum()))))
    np.testing.assert_allclose(meter.use, home.use)
    assert meter.name == "use"
    assert any("left out the totals on line 8762" in note for note in meter.notes) == bool(below)


def test_a_total_after_each_day(save, home):
    sums = home.groupby(home.time.str[:10]).agg({"time": "first", "use": "sum"}).round(2)
    after = home.index.to_series().groupby(home.time.str[:10]).max()
    table = interleaved(home[["time", "use"]], sums.set_axis(after))
    np.testing.assert_allclose(read_meter(save(table)).use, home.use)


def workbook(path, sheets):
    with pd.ExcelWriter(path) as book:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=name, index=False)
    return path


def test_the_sheets_with_a_year_of_each_direction_are_found(tmp_path, home):
    minutes = pd.date_range("2023-12-01", periods=9000, freq="min")
    sheets = {"Info": {"Klant": ["Jansen"]}, "Minuten": {"time": minutes, "kWh": 0.01}}
    for name, kwh in (("Gas", home.gas), ("Teruglevering", home.fed), ("Stroom", home.taken)):
        sheets[name] = {"time": home.time, "kWh": kwh}
    meter = read_meter(workbook(tmp_path / "book.xlsx", sheets))
    assert_is_the_home(meter, home)
    assert "read sheet 'Stroom'" in meter.notes[0]


def test_a_sheet_for_each_month(tmp_path, home):
    months = dict(iter(home[["time", "use"]].groupby(home.time.str[:7])))
    np.testing.assert_allclose(read_meter(workbook(tmp_path / "book.xlsx", months)).use, home.use)


@pytest.mark.parametrize("which", ["starts", "ends"])
@pytest.mark.parametrize(("first_min", "then_min"), [(60, 15), (15, 60), (30, 20)])
@pytest.mark.parametrize("name", ["kWh", "kW", "reading", "no unit"])
def test_a_step_that_changes(save, steps, home_kw, which, first_min, then_min, name):
    parts = steps(step_min=first_min, days=40), steps("2023-02-10", then_min, days=325)
    times = np.concatenate([part.written(which) for part in parts])
    values = np.concatenate([part.kw if name == "kW" else part.kwh for part in parts])
    if name == "reading":
        values = 100 + values.cumsum() - values * (which == "starts")
    path = save({"time": times, name: values.round(6)})
    use = read_profile(path).hourly_import_kwh * home_kw.sum()
    np.testing.assert_allclose(use[1:-1], home_kw[1:-1], rtol=1e-3)
    if name in ("kWh", "kW"):
        meter = read_meter(path)
        assert meter.annual_use == pytest.approx(home_kw.sum())
        assert any(f"changes from {first_min} to {then_min} min" in note for note in meter.notes)


@pytest.mark.parametrize("name", ["W", "Wh", "reading (Wh)"])
def test_rows_every_ten_seconds_through_the_autumn_clock_change(save, hours, home_kw, name):
    fine = pd.date_range("2023-10-28", "2023-10-30", freq="10s", tz=hours.starts.tz)
    starts = hours.starts.union(fine)
    length_h = np.diff(starts.append(hours.ends[-1:])) / pd.Timedelta(hours=1)
    watt = 1000 * home_kw[24 * (starts.day_of_year - 1) + starts.hour]
    wh = (watt * length_h).astype(float)
    values = {"W": watt, "Wh": wh, "reading (Wh)": 5e6 + wh.cumsum() - wh}[name]
    times = starts.tz_convert("Europe/Amsterdam").tz_localize(None)
    meter = read_meter(save({"time": times, name: values.round(6)}))
    np.testing.assert_allclose(meter.hourly_import_kwh[:-1], home_kw[:-1], rtol=1e-4)


@pytest.mark.parametrize("unit", ["s", "ms"])
def test_unix_times_and_a_counter_without_a_header(save, hours, home_kw, unit):
    edges = hours.starts.append(hours.ends[-1:]).as_unit(unit).asi8
    rows = zip(edges, np.round(1000 * hours.readings()), strict=True)
    meter = read_meter(save("".join(f"{time},{wh:.0f}\n" for time, wh in rows)))
    np.testing.assert_allclose(meter.use, home_kw)


@pytest.mark.parametrize("zone", ["Etc/GMT-1", "Europe/Amsterdam"])
def test_the_routine_tells_which_clock_a_regular_grid_keeps(save, hours, zone):
    """A home that cooks at 19:00 does so at 18:00 UTC+1 in summer, however its file is kept."""
    grid = hours.starts.tz_localize(None)
    local = grid if zone == "Europe/Amsterdam" else hours.starts.tz_convert("Europe/Amsterdam")
    kw = 0.2 + np.exp(-((local.hour.to_numpy() - 19) ** 2) / 4)
    profile = read_profile(
        save({"time": grid, "use": kw * np.random.default_rng(3).gamma(9, 1, 8760)})
    )
    days = profile.use.reshape(365, 24)
    assert (days[:60].mean(axis=0).argmax(), days[150:240].mean(axis=0).argmax()) == (19, 18)
    assert ("UTC+1 all year" in profile.notes[0]) == (zone == "Etc/GMT-1")
