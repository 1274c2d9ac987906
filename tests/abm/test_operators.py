import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abm import run
from abm.areas import served_shares
from households.inputs.municipalities import municipalities
from households.inputs.stock_today import todays_stock
from tariffs.grid_fee import DESIGNS, Design, Dso

approx = pytest.approx
EVERYONE = 100_000
HALF_A_YEAR = {
    **{f"decision__{who}_threshold": -10 for who in ("owner", "renter")},
    **{f"decision__{who}_rate": 0.5 for who in ("owner", "renter")},
    "dso__revenue_growth": 0,
    "dso__grid_fee_eur": 100,
    "end_year": 2020,
}
designs = st.fixed_dictionaries(
    {
        "dso__design": st.sampled_from(
            ["fixed", "volumetric", "time_of_use", "peak", "mix", "nl_2029", "flanders"]
        ),
        "dso__operators": st.sampled_from(["national", "regional"]),
        "dso__areas": st.sampled_from(["province", "municipality"]),
        "dso__export_charge_eur_per_kwh": st.sampled_from([0, 0.02]),
        "dso__exit_fee_eur": st.sampled_from([0, 300]),
        "dso__peak_revenue_share": st.floats(0, 1),
        "dso__reform_year": st.integers(2025, 2030),
        "retail__hourly_prices": st.booleans(),
        "decision__rule": st.sampled_from(["threshold", "payback"]),
        "decision__owner_threshold": st.floats(-3, 0.2),
        "decision__owner_rate": st.floats(0, 0.3),
    }
)
AROUND_THE_REFORM = {"start_year": 2025, "end_year": 2032}
building = st.fixed_dictionaries(
    {
        "building__dwellings": st.floats(7e6, 10e6).map(lambda last: {2025: 8e6, 2032: last}),
        "building__demolition": st.floats(0, 0.05),
        "building__district_heat_share": st.floats(0, 1),
    }
)
frictions = st.fixed_dictionaries(
    {"dso__max_rise": st.sampled_from(["none", 0.01]), "dso__lag_years": st.integers(0, 3)}
)


@settings(max_examples=14)
@given(designs)
def test_every_design_recovers_the_required_revenue_after_homes_respond(small_today, design):
    years = small_today(**AROUND_THE_REFORM, **design).years
    np.testing.assert_allclose(years["dso_revenue_eur"], years["required_revenue_eur"])


@given(designs, frictions, building)
def test_fees_add_up_and_households_are_conserved(small_today, design, friction, building):
    result = small_today(
        **AROUND_THE_REFORM, flexibility__share=0, **design, **friction, **building
    )
    years, groups = result.years, result.by("technology")
    paid = (groups["grid_fee_eur"] * groups["connected"]).fillna(0) + groups["exit_fees_eur"]
    np.testing.assert_allclose(paid.groupby(groups["year"]).sum(), years["dso_revenue_eur"])
    recovered = years["dso_revenue_eur"] + years["revenue_shortfall_eur"]
    np.testing.assert_allclose(recovered, years["required_revenue_eur"])
    everyone = EVERYONE + (years["built"] - years["demolished"]).cumsum().shift(fill_value=0)
    growth = np.linspace(1, building["building__dwellings"][2032] / 8e6, len(years))
    np.testing.assert_allclose(everyone, EVERYONE * growth)
    np.testing.assert_allclose(years["connected"] + years["off_grid"], everyone)
    heated = years[["gas_connected", "heat_pump_homes", "district_heat_homes"]].sum(axis=1)
    np.testing.assert_allclose(heated, everyone)
    np.testing.assert_allclose(np.diff(years["off_grid"]), years["defections"][:-1], atol=1e-6)
    assert (groups["connected"] >= 0).all()


@pytest.mark.parametrize(
    ("changes", "fees", "shortfalls_million"),
    [
        ({}, [100, 200, 400, 800], [0, 0, 0, 0]),
        ({"dso__lag_years": 1}, [100, 100, 200, 400], [0, 5, 5, 5]),
        ({"dso__max_rise": 0.5}, [100, 150, 225, 337.5], [0, 2.5, 4.375, 5.78125]),
        # As many pay the exit fee as stay, so it takes its own amount off the fee.
        ({"dso__exit_fee_eur": 60}, [100, 140, 340, 740], [0, 0, 0, 0]),
        ({"dso__reform_year": 2019}, [100, 100, 200, 400], [0, 0, 0, 0]),
    ],
)
def test_fees_by_hand_when_half_leave_each_year(six_types, changes, fees, shortfalls_million):
    years = run(six_types(**HALF_A_YEAR, **changes)).years
    assert years["grid_fee_eur"].tolist() == approx(fees)
    assert (years["revenue_shortfall_eur"] / 1e6).tolist() == approx(shortfalls_million)


def test_a_volumetric_fee_is_in_proportion_to_use(six_types):
    result = run(six_types(dso__design="volumetric", end_year=2017))
    fees = result.by("dwelling").set_index("dwelling")["grid_fee_eur"]
    assert fees["D1"] / fees["S1"] == approx(4500 / 3600)


def test_each_regional_operator_charges_its_own_customers(six_types):
    leaving = HALF_A_YEAR | {"decision__renter_rate": 0}
    result = run(six_types(**leaving, dso__operators="regional"))
    fees = result.by("operator").query("year == 2018").set_index("operator")["grid_fee_eur"]
    expected = {"Stedin": 100 * 65 / 47.5, "Enexis": 100 * 25 / 19.5, "Liander": 200}
    assert fees.to_dict() == approx(expected)


@pytest.mark.parametrize("design", ["fixed", "volumetric"])
def test_operators_by_municipality_each_get_their_own_revenue(six_types, design, tmp_path):
    stock = six_types().inputs.stock.read_text().replace("UT", "ZH").replace("GR", "OV")
    (tmp_path / "stock.csv").write_text(stock.replace("GD", "DR"))
    changes = {"dso__operators": "regional", "dso__areas": "municipality", "dso__design": design}
    changes |= {"inputs__stock": tmp_path / "stock.csv", "decision__renter_rate": 0}
    result = run(six_types(**HALF_A_YEAR | changes | {"end_year": 2019}))
    operators = result.by("operator")
    homes = operators["connected"] + operators["off_grid"]
    assert operators["grid_fees_eur"].tolist() == approx((100 * homes).tolist())
    for column in ("connected", "grid_fees_eur", "energy_cost_eur"):
        assert operators.groupby("year")[column].sum().tolist() == approx(result.years[column])

    shared = result.by("province", "operator").query("year == 2019 and province == 'ZH'")
    assert set(shared["operator"]) == {"Liander", "Stedin", "Westland Infra"}
    assert operators.query("year == 2019")["grid_fee_eur"].round(2).nunique() == 6
    if design == "fixed":
        both = result.by("municipality").merge(operators, on=["year", "operator"])
        assert both["grid_fee_eur_x"].tolist() == approx(both["grid_fee_eur_y"].tolist())


def test_an_operator_serves_the_homes_of_its_municipalities():
    stock = todays_stock()
    served = served_shares(Dso(operators="regional", areas="municipality"), stock)
    homes = {name: share @ stock.households.sum(axis=1) for name, share in served.items()}
    recorded = municipalities().groupby("operator")["dwellings"].sum()
    assert homes == approx(recorded.to_dict(), rel=0.005)
    assert {"Westland Infra", "Coteq", "Rendo"} < set(homes)


def test_a_new_design_is_one_class(six_types, request):
    class Squared(Design, name="squared"):
        def units(self, usage, net_metering):
            return usage.import_kwh**2

    request.addfinalizer(lambda: DESIGNS.pop("squared"))
    fees = run(six_types(dso__design="squared", end_year=2017)).by("dwelling")["grid_fee_eur"]
    assert fees[2] / fees[3] == approx((4500 / 3600) ** 2)
