import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from abm import InputError, load_scenario, run
from abm.accounts.downscaling import from_record, scaled_to
from households.inputs.municipalities import municipalities, type_shares
from households.inputs.stock_today import todays_stock

MEANS = ["grid_fee_eur", "electricity_bill_eur", "energy_bill_eur", "energy_poor_share"]
MEANS += ["income_share_total", "mean_import_kwh", "mean_export_kwh", "mean_gas_m3"]
YEARS = np.array([2020, 2021])


def test_growth_goes_to_the_homes_that_lack_it():
    # The types go from 20 to 60 %, so half of the homes without it get it: of 90, and of 70.
    expected, homes = np.array([[20.0, 20], [60, 60]]), np.full((2, 2), 100.0)
    placed = from_record(expected, homes, YEARS, {2020: pd.Series([0.1, 0.3])})
    assert placed == pytest.approx(np.array([[10, 30], [55, 65]]))


def test_a_decline_takes_a_share_and_a_missing_record_follows_the_types():
    expected, homes = np.array([[20.0, 20, 40], [10, 10, 20]]), np.full((2, 3), 100.0)
    placed = from_record(expected, homes, YEARS, {2020: pd.Series([0.1, 0.3, np.nan])})
    assert placed == pytest.approx(np.array([[10, 30, 40], [5, 15, 20]]))


def test_scaling_multiplies_the_odds():
    # Odds of 1 and 1/3, times three, are shares of 3/4 and 1/2.
    placed = scaled_to(np.array([125.0]), np.array([[0.5, 0.25]]), np.full((1, 2), 100.0))
    assert placed == pytest.approx(np.array([[75, 50]]))


@given(
    arrays(float, (2, 4), elements=st.floats(0, 1)),
    arrays(float, (2, 4), elements=st.integers(0, 10**6)),
    arrays(float, 4, elements=st.floats(0, 1) | st.just(np.nan)),
    st.integers(2015, 2025),
)
def test_any_count_adds_up_and_fits(shares, homes, record, year):
    expected = shares * homes
    placed = from_record(expected, homes, YEARS, {year: pd.Series(record.round(6))})
    assert placed.sum(axis=1) == pytest.approx(expected.sum(axis=1), abs=1e-4)
    assert ((placed >= 0) & (placed <= homes)).all()


def test_municipalities_get_their_recorded_homes_and_tenure():
    stock, table = todays_stock(), municipalities()
    homes = stock.households[..., None] * type_shares(stock)
    assert homes.sum(axis=2) == pytest.approx(stock.households)
    assert homes.sum(axis=(0, 1)) == pytest.approx(table["dwellings"].to_numpy(), rel=0.005)
    owned_pct = 100 * homes[:, 0].sum(axis=0) / homes.sum(axis=(0, 1))
    assert owned_pct == pytest.approx(table["owned_pct"].to_numpy(), abs=0.3)
    flats = homes[[name[0] == "F" for name in stock.dwelling]].sum(axis=(0, 1)) / table["dwellings"]
    assert flats["GM0363"] > 0.8 > 0.2 > flats["GM0180"]  # Amsterdam and Staphorst


@pytest.mark.parametrize(
    "changes",
    [
        {"end_year": 2027},
        {"start_year": 2040, "end_year": 2042, "spread__income": 0},
        {"end_year": 2019, "options__recorded_start": False},
    ],
)
def test_a_run_adds_up_to_its_provinces(small_today, changes):
    result = small_today(**changes)
    table, provinces = result.by("municipality"), result.by("province")
    assert list(table)[:4] == ["year", "municipality", "name", "operator"]
    sums = table.drop(columns=MEANS).groupby(["year", "province"]).sum(numeric_only=True)
    wanted = provinces.set_index(["year", "province"]).sort_index()[list(sums)]
    pd.testing.assert_frame_equal(sums, wanted, atol=1e-6, rtol=1e-9)

    homes = table["connected"] + table["off_grid"] + 1e-9
    for mean in MEANS:  # hardly anyone leaves, so all are over the same homes
        national = [np.average(x[mean], weights=homes[x.index]) for _, x in table.groupby("year")]
        assert national == pytest.approx(result.years[mean].to_numpy(), rel=1e-3)
    counts = table.filter(regex="_homes|gas_connected|energy_poor$")
    assert (counts.ge(0) & counts.le(homes, axis=0)).all(axis=None)
    heated = table[["district_heat_homes", "heat_pump_homes", "hybrid_homes"]].sum(axis=1)
    assert (heated <= homes).all()


def test_a_grid_that_all_have_left_is_shared_out_too(six_types):
    leaving = {"decision__owner_threshold": 0, "decision__renter_threshold": 0}
    rates = {"decision__owner_rate": 1, "decision__renter_rate": 1}
    result = run(six_types(dso__grid_fee_eur=5000, end_year=2020, **leaving, **rates))
    final = result.by("municipality").query("year == 2020")
    assert final["off_grid"].sum() == pytest.approx(100_000)
    assert final["grid_fee_eur"].isna().all()
    with pytest.raises(InputError, match="municipality alone"):
        result.by("municipality", "tenure")


def test_only_todays_scenarios_write_the_table(released_today):
    assert load_scenario("nl-today").places.municipalities
    assert not load_scenario(released_today).places.municipalities
