import numpy as np
import pytest

from households.inputs import builtin, dutch_record
from households.inputs.stock import read_stock
from households.inputs.stock_today import todays_stock

approx = pytest.approx
STOCK, THESIS = todays_stock(), read_stock(builtin.STOCK_FILE)
HOMES = STOCK.households.sum(axis=1)


def types(code="", province=None):
    """Mark the types whose label holds `code`, such as F, 4 or F4."""
    labels = zip(STOCK.dwelling, STOCK.province, strict=True)
    return np.array([code in dwelling and province in (None, own) for dwelling, own in labels])


def mean(values, *selection):
    return np.average(values, weights=HOMES * types(*selection))


def test_the_types_and_roofs_are_those_of_the_thesis():
    assert (STOCK.dwelling, STOCK.province) == (THESIS.dwelling, THESIS.province)
    assert (STOCK.roof_m2 == THESIS.roof_m2).all()
    assert (STOCK.households >= 0).all()
    assert all((x > 0).all() for x in (HOMES, STOCK.consumption_kwh, STOCK.gas_m3))


def test_the_counts_are_those_of_2025():
    assert HOMES.sum() == approx(8_274_000)
    assert HOMES[types("", "FL")].sum() == approx(187_199, rel=1e-4)
    assert mean(STOCK.households[:, 0] / HOMES, "", "NH") == approx(0.503)


def test_age_bands_are_split_by_their_years_and_new_homes_are_of_class_4():
    # PBL's national table: flats to 1944, of 1945-1964, of 1965-1984 and of 1985-2004.
    assert HOMES[types("F1")].sum() == approx(540_835 + 389_590)
    assert HOMES[types("F2")].sum() == approx(764_485 / 2)
    assert HOMES[types("F3")].sum() == approx(764_485 / 2 + 620_804 * 7 / 20)
    not_listed = 8_274_000 - 7_948_992
    assert HOMES[types("4")].sum() == approx(1_856_568 * 13 / 20 + 1_040_199 + not_listed)


def test_corner_houses_count_as_row_houses():
    rows, semis = HOMES[types("R")].sum(), HOMES[types("S")].sum()
    assert semis / rows == approx(924_302 / 2_914_640, rel=0.02)  # as in the thesis


def test_incomes_have_their_provinces_mean_and_the_ratios_of_the_thesis():
    here = types("", "GR")
    assert np.average(STOCK.income_eur[here], weights=STOCK.households[here]) == approx(48_700)
    assert np.ptp((STOCK.income_eur / THESIS.income_eur)[here]) < 1e-12


def test_use_is_imports_and_own_pv_without_heat_pumps_and_cars():
    own_pv_kwh, pumps_kwh, cars_kwh = 5_843_084 * 270, 302_743 * 2500, 162_500 * 2900
    by_hand = 2580 + (own_pv_kwh - pumps_kwh - cars_kwh) / 8_046_000
    assert mean(STOCK.consumption_kwh) == approx(by_hand, rel=0.005)
    # Drenthe has 1.17 kWp a home and Noord-Holland 0.48.
    over_imports = mean(STOCK.consumption_kwh, "", "DR") - 2700
    assert over_imports > mean(STOCK.consumption_kwh, "", "NH") - 2370 + 100


def test_nothing_after_2022_enters_electricity_use(monkeypatch):
    for name in ("pv", "heat_pumps", "heating", "energy_use"):
        monkeypatch.setattr(dutch_record, name, getattr(dutch_record, name)().loc[:2022].copy)
    assert (todays_stock.__wrapped__().consumption_kwh == STOCK.consumption_kwh).all()


def test_gas_is_that_of_a_home_with_a_boiler():
    # Drenthe has almost no district heat, and in Flevoland a third of the homes has it.
    assert mean(STOCK.gas_m3, "", "DR") == approx(1590, rel=0.01)
    # Its many homes from after 2017 lower the mean a little.
    assert 0.95 < mean(STOCK.gas_m3, "", "FL") / (810 / (1 - 0.322)) < 1
    assert mean(STOCK.gas_m3, "D", "DR") == approx(2220, rel=0.03)


@pytest.mark.parametrize("kind", "FRSD")
def test_newer_homes_burn_less(kind):
    gas_m3 = [mean(STOCK.gas_m3, f"{kind}{age}") for age in (1, 2, 3, 4)]
    assert gas_m3 == sorted(gas_m3, reverse=True)
