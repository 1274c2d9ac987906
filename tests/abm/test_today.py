"""The stock, the heating, the cars and the foresight of nl-today."""

import numpy as np
import pytest

from abm import load_scenario, run

approx = pytest.approx
UNSTEERED = {"flexibility__share": 0}


@pytest.fixture(scope="module")
def years(small_today):
    return lambda **changes: small_today(**UNSTEERED | changes).years.set_index("year")


@pytest.mark.parametrize(
    ("start", "dwellings", "pv_homes", "heat_pumps"),
    [(2020, 7_892_000, 960_248, 181_088), (2025, 8_274_000, 2_916_906, 699_132)],
)
def test_any_year_starts_from_its_record(start, dwellings, pv_homes, heat_pumps):
    quick = {"variability.load": "profile", "variability.weather": "mean", "flexibility.share": 0}
    scenario = load_scenario("nl-today", quick | {"start_year": start, "end_year": start})
    first = run(scenario).years.iloc[0]
    assert first["connected"] == approx(dwellings)
    assert first["pv_homes"] == approx(pv_homes, rel=0.001)
    assert first["heat_pump_homes"] + first["hybrid_homes"] == approx(heat_pumps, rel=0.001)
    assert 0.06 < first["district_heat_homes"] / dwellings < 0.07


def test_new_homes_have_no_gas(years):
    table = years(
        heat_pump__deciding_share=0, building__demolition=0, end_year=2030, building__gas_share=0
    )
    assert table["gas_connected"].tolist() == approx([table["gas_connected"].iloc[0]] * 12)
    added = table.loc[2030] - table.loc[2019]
    assert added["connected"] == approx(100_000 * (8608 / 7815 - 1))
    assert added["district_heat_homes"] == approx(0.3 * added["connected"])
    assert added["heat_pump_homes"] == approx(0.7 * added["connected"])


def test_new_homes_on_older_permits_get_a_boiler(years):
    permits = {"building__gas_share": {2019: 0.25, 2020: 0}, "building__demolition": 0}
    added = years(heat_pump__deciding_share=0, end_year=2021, **permits).diff().loc[2020:]
    assert (added["gas_connected"] / added["connected"]).tolist() == approx([0.25, 0], abs=1e-9)
    assert (added["heat_pump_homes"] / added["connected"]).tolist() == approx([0.525, 0.7])


def test_no_more_homes_change_their_heating_than_decide(years):
    still = {"building__dwellings": 8e6, "building__demolition": 0, "end_year": 2021}
    eager = {
        "decision__innovation": 1,
        "heat_pump__payback_years": 1000,
        "gas__price_eur_per_m3": 20,
    }
    table = years(**still, **eager, barriers__flats=0, barriers__renters=0)
    boilers = table["gas_connected"] - table["hybrid_homes"]
    assert (boilers / boilers.shift()).dropna().tolist() == approx([0.92] * 2, abs=0.005)


def test_a_hybrid_keeps_its_connection_and_saves_gas_as_measured(small_today):
    alone = {"options__pv": False, "options__battery": False, "options__district_heat": False}
    result = small_today(**UNSTEERED, **alone, cars__fleet=0, end_year=2019)
    rows = result.by("dwelling", "technology").query("dwelling == 'S1'").set_index("technology")
    bare, hybrid = rows.loc["no equipment"], rows.loc["hybrid"]
    assert hybrid["gas_connected"] == approx(hybrid["connected"])
    saved_m3 = bare["mean_gas_m3"] - hybrid["mean_gas_m3"]
    # BDH's Installatiemonitor: 2.1 kWh for each m³ saved, from 68 % of the space heat.
    assert (hybrid["mean_import_kwh"] - bare["mean_import_kwh"]) / saved_m3 == approx(2.1, abs=0.1)
    assert 0.5 < saved_m3 / bare["mean_gas_m3"] < 0.68


def test_uptake_rises_smoothly_with_the_gas_price(years):
    pumps = [
        years(gas__price_growth=x).loc[2050, "heat_pump_homes"] for x in np.linspace(0, 0.04, 5)
    ]
    steps = np.diff(pumps)
    assert steps.min() > 0
    assert steps.max() < steps.sum() / 2


def test_the_gas_fee_pays_for_removals_once(years):
    table = years(end_year=2030)
    removed = -table["gas_connected"].diff()
    more_eur = 800 * (removed[2029] - removed[2026])  # the recorded fee holds those of 2026
    paid_eur = table["gas_fee_eur"] * table["gas_connected"]
    assert paid_eur[2029] == approx(221.79 * table.loc[2026, "gas_connected"] + more_eur)


def test_cars_add_their_charging_and_few_are_in_flats(small_today):
    bare = {"options__pv": False, "options__battery": False, "start_year": 2030, "end_year": 2030}
    results = [small_today(**UNSTEERED, **bare, cars__fleet=fleet) for fleet in (0, 2e6)]
    without, with_cars = (result.years.iloc[0] for result in results)
    assert with_cars["import_kwh"] - without["import_kwh"] == approx(2900 * with_cars["car_homes"])
    # Cars come whatever homes choose, so the tax on their charging makes up for no loss.
    assert with_cars["lost_energy_tax_eur"] == approx(without["lost_energy_tax_eur"], abs=1)
    by_kind = results[1].by("dwelling").set_index("dwelling")
    shares = by_kind["car_homes"] / by_kind["connected"]
    assert shares["F1"] / shares["D1"] == approx(0.08 / 0.95)


def test_the_price_cap_by_hand(small_today):
    def bare_home(**changes):
        result = small_today(**UNSTEERED, start_year=2023, end_year=2023, cars__fleet=0, **changes)
        rows = result.by("dwelling", "technology")
        return rows.query("dwelling == 'D1' and technology == 'no equipment'").iloc[0]

    capped, free = bare_home(), bare_home(price_cap__year="none")
    rebate_eur = 2900 * ((0.2332 + 0.12599) * 1.21 - 0.40)
    assert free["electricity_bill_eur"] - capped["electricity_bill_eur"] == approx(rebate_eur)
    gas_rebate_eur = (free["gas_cost_eur"] - capped["gas_cost_eur"]) / free["connected"]
    assert gas_rebate_eur == approx(1200 * (1.6478 - 1.45))


def test_pv_sales_fall_when_the_end_of_net_metering_is_announced(years):
    knowing, unaware = (
        years(decision__foresight=x, end_year=2027)["pv_homes"] for x in (True, False)
    )
    assert knowing[2023] == approx(unaware[2023])
    assert knowing.diff()[2026] < 0.8 * unaware.diff()[2026]


def test_a_design_changes_purchases_from_its_notice(years):
    fixed, by_kwh = (years(dso__design=x, end_year=2029) for x in ("fixed", "volumetric"))
    assert by_kwh.loc[2027, "pv_homes"] == approx(fixed.loc[2027, "pv_homes"])
    assert by_kwh.loc[2028, "pv_homes"] > 1.001 * fixed.loc[2028, "pv_homes"]


def test_a_reform_that_changes_nothing_may_come_in_any_year(years):
    assert years(dso__reform_year=2026).equals(years(dso__reform_year=2040))


def test_only_the_peak_beyond_the_forecast_is_paid_for(years):
    table = years(end_year=2040)
    homes, peak_kw = table["connected"] + table["off_grid"], 1000 * table["peak_load_mw"]
    assert table.loc[2030, "grid_fee_eur"] == approx(554, rel=1e-3)
    added_kw = peak_kw[2040] - peak_kw[2030] * homes[2040] / homes[2030]
    repayment = 0.03 / (1 - 1.03**-40)
    expected_eur = 654 * homes[2040] + 2420 * repayment * added_kw
    assert table.loc[2040, "required_revenue_eur"] == approx(expected_eur, rel=1e-3)


def test_equipment_costs_its_owners_a_repayment_and_upkeep(six_types):
    level = {"pv__hardware_growth": 0, "pv__installation_growth": 0, "options__pv_installed": 1}
    result = run(six_types(**level, options__pv=True, options__pv_sizes_kwp=[2], end_year=2018))
    first = result.by("technology").query("technology == 'PV'").iloc[0]
    each_eur = (600 + 2 * 1860) * (0.005 + 0.03 / (1 - 1.03**-10))
    assert first["equipment_cost_eur"] == approx(each_eur * first["connected"])
    owners = result.by("dwelling", "tenure").query("dwelling == 'S1'").iloc[0]
    extra_share = owners["equipment_cost_eur"] / 10_000 / 50_000
    assert owners["income_share_total"] == approx(owners["income_share_energy"] + extra_share)


def test_the_poorest_fifth_against_drawn_incomes(six_types):
    result, stock = (
        run(six_types(end_year=2017)),
        np.genfromtxt(six_types().inputs.stock, delimiter=","),
    )
    counts, means = (stock[1:, 4:6] * 5).astype(int).ravel(), stock[1:, 6:8].ravel()
    incomes = np.repeat(means, counts) * np.random.default_rng(0).lognormal(
        -(0.45**2) / 2, 0.45, 500_000
    )
    rents = np.repeat([False, True] * 6, counts)[incomes < np.quantile(incomes, 0.2)]
    assert result.by("tenure")["poorest_fifth"].tolist() == approx(np.bincount(rents) / 5, rel=0.02)
