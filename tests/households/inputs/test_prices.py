import numpy as np
import pandas as pd
import pytest

from gridspiral.core.errors import InputError
from households.inputs.prices import read_dated_prices


@pytest.fixture(scope="module")
def eur_per_kwh(home_kw):
    """Prices that are negative now and then."""
    return as_price(home_kw) / 1000


def as_price(kw):
    return np.round(400 * kw - 50, 2)


def test_an_entsoe_export_of_a_leap_year(save, steps, eur_per_kwh):
    year = steps("2024-01-01")
    starts = pd.DatetimeIndex(year.written())
    form = "%d.%m.%Y %H:%M"
    periods = starts.strftime(form) + " - " + (starts + pd.Timedelta(hours=1)).strftime(form)
    rows = [f'"{p}","{v}","EUR"' for p, v in zip(periods, as_price(year.kw), strict=True)]
    rows.insert(90 * 24 + 2, '"31.03.2024 02:00 - 31.03.2024 03:00","",""')
    header = '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|NL"'
    prices, _, notes = read_dated_prices(save("\n".join([header, *rows])))
    np.testing.assert_allclose(prices, eur_per_kwh)
    assert notes == ()


def test_the_newer_entsoe_export_with_quarter_hours_and_a_bar_in_every_row(
    save, steps, eur_per_kwh
):
    year, form = steps("2025-01-01", 15), "%d/%m/%Y %H:%M:%S"
    columns = {
        "MTU (CET/CEST)": year.written(form=form) + " - " + year.written("ends", form),
        "Area": "BZN|NL",
        "Sequence": "Without Sequence",
        "Day-ahead Price (EUR/MWh)": as_price(year.kw) + np.tile([3, -1, -1, -1], 8760),
        "Intraday Price (EUR/MWh)": "",
    }
    np.testing.assert_allclose(read_dated_prices(save(columns))[0], eur_per_kwh)


@pytest.mark.parametrize(
    ("name", "scale"), [("prijs (€/kWh)", 1), ("ct/kWh", 100), ("price", 1000), ("price", 1)]
)
def test_units(save, hours, eur_per_kwh, name, scale):
    path = save({"tijd": hours.written(), name: scale * eur_per_kwh}, dutch=True)
    prices, _, notes = read_dated_prices(path)
    np.testing.assert_allclose(prices, eur_per_kwh)
    assert any("from their size" in note for note in notes) == (name == "price")


@pytest.mark.parametrize(
    ("names", "scale", "message"),
    [
        (["price"], 100, "could be in several units"),
        (["EUR/kWh"], 1000, "which no market does"),
        (["GBP/MWh"], 1000, "Convert them to euros"),
        (["price a", "price b"], 1000, "several columns of prices"),
    ],
)
def test_doubtful_prices_are_refused(save, hours, eur_per_kwh, names, scale, message):
    with pytest.raises(InputError, match=message):
        read_dated_prices(
            save({"time": hours.written()} | dict.fromkeys(names, scale * eur_per_kwh))
        )


@pytest.mark.measured
def test_dutch_prices_of_2024_move_from_summer_time_to_the_model_clock(data):
    path = data / "prices" / "nl_day_ahead_2024.csv"
    written = pd.read_csv(path, index_col=0).iloc[:, 0] / 1000
    prices = read_dated_prices(path)[0]
    assert prices[14 * 24 + 18] == pytest.approx(written["2024-01-15 18:00:00"])
    assert prices[181 * 24 + 18] == pytest.approx(written["2024-07-01 19:00:00"])
