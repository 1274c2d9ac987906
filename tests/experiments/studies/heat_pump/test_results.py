"""The study against the paper and against hand calculations."""

import numpy as np
import pytest

from experiments.studies.heat_pump import StudySettings, published, sensitivities
from experiments.studies.heat_pump.appraisal import appraise, appraise_all, summarise
from experiments.studies.heat_pump.homes import Neighbourhood, spread
from experiments.studies.heat_pump.systems import BOILER, five_systems, simulate, years_of

MEAN = StudySettings(homes={"count": 1})
SYSTEMS = five_systems(MEAN)
YEARS = np.arange(1, 31)


@pytest.fixture(scope="module")
def mean_dwelling():
    designs = [*SYSTEMS.values(), *sensitivities.country_designs(MEAN)]
    return simulate(Neighbourhood(MEAN), designs, MEAN)


@pytest.fixture(scope="module")
def homes():
    settings = StudySettings()
    results = simulate(Neighbourhood(settings), SYSTEMS.values(), settings)
    return appraise_all(results, SYSTEMS, settings)


def indicators(results, system, *changes):
    return appraise(results, SYSTEMS[system], MEAN.changed(dict(changes))).iloc[0]


def test_the_mean_dwelling_meets_the_paper(mean_dwelling):
    pump = indicators(mean_dwelling, "heat_pump")
    assert pump["electricity_kwh"] == pytest.approx(5920, rel=0.002)
    assert mean_dwelling[BOILER].gas_gj == pytest.approx(42.4, rel=0.002)
    assert pump["npv_eur"] == pytest.approx(1100, abs=400)
    assert pump["avoided_co2_t"] == pytest.approx(42.4, rel=0.05)


def test_sixteen_homes_meet_the_paper(homes):
    means = summarise(homes, ["system"]).set_index("system")
    with_pv, all_three = means.loc["heat_pump_pv"], means.loc["heat_pump_pv_battery"]
    assert with_pv["avoided_co2_t"] == pytest.approx(72.7, rel=0.1)
    assert with_pv["self_sufficiency"] == pytest.approx(0.25, abs=0.06)
    assert all_three["self_sufficiency"] == pytest.approx(0.43, abs=0.06)
    assert all_three["import_peak_kw"] <= 0.75 * with_pv["import_peak_kw"]
    assert all_three["npv_eur"] < with_pv["npv_eur"]


@pytest.mark.parametrize("rate", [0, 0.02, 0.07])
def test_npv_of_the_heat_pump_by_hand(mean_dwelling, rate):
    saved_eur = (42.38 * 21.84 - 2630 * 0.176) * 1.005 ** (YEARS - 1) + 50
    parts_eur = 1500 - 0.8 * 14_000 + 1500 / (1 + rate) ** 15 - 3600 / (1 + rate) ** 20
    by_hand = parts_eur + np.sum(saved_eur / (1 + rate) ** YEARS)
    ours = indicators(mean_dwelling, "heat_pump", ("finance.discount_rate", rate))
    assert ours["npv_eur"] == pytest.approx(by_hand, abs=20)


def test_emissions_of_the_heat_pump_by_hand(mean_dwelling):
    in_use_kg = np.sum(42.38 * 50.93 - 2630 * 0.49 * (1 - YEARS / 34))
    ours = indicators(mean_dwelling, "heat_pump")
    assert 1000 * ours["avoided_co2_t"] == pytest.approx(in_use_kg - 2200 + 280, abs=60)
    assert ours["co2_payback_years"] == pytest.approx(2 + (1920 - 908 - 946) / 983, abs=0.02)


def test_npv_of_pv_by_hand(mean_dwelling):
    pv, year = mean_dwelling[SYSTEMS["pv"]], 2016 + YEARS
    bought, sold, kwp = pv.import_kwh[0], pv.export_kwh[0], 3.289
    retail = 0.176 * 1.005 ** (YEARS - 1)
    wholesale = np.where(
        year < 2030, 0.032 + 0.0012 * (year - 2020), 0.044 * 1.005 ** (year - 2030)
    )
    feed_in = np.where(year < 2020, retail, wholesale + np.maximum(0.0075 * (2036 - year), 0))
    saved_eur = (3289 - bought) * retail + sold * feed_in - 12 * kwp - 100 * kwp * (YEARS == 15)
    by_hand = np.sum(saved_eur / 1.02**YEARS) - 1200 * kwp
    assert indicators(mean_dwelling, "pv")["npv_eur"] == pytest.approx(by_hand, abs=0.5)


def test_a_carbon_tax_is_worth_the_emissions_avoided_in_use(mean_dwelling):
    undiscounted = ("finance.discount_rate", 0)
    free = indicators(mean_dwelling, "heat_pump", undiscounted)
    taxed = indicators(mean_dwelling, "heat_pump", undiscounted, ("emissions.tax_eur_per_t", 100))
    assert taxed["npv_eur"] - free["npv_eur"] == pytest.approx(100 * (free["avoided_co2_t"] + 1.92))


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_npv_is_zero_at_the_irr(mean_dwelling, system):
    irr = indicators(mean_dwelling, system)["irr"]
    at_irr = indicators(mean_dwelling, system, ("finance.discount_rate", irr))
    assert at_irr["npv_eur"] == pytest.approx(0, abs=1e-4)


def test_a_part_bought_in_year_30_does_not_turn_a_loss_into_a_payback(mean_dwelling):
    ours = indicators(mean_dwelling, "heat_pump", ("heat_pump.subsidy", 0.1))
    assert -400 < ours["npv_eur"] < 0
    assert 30 < ours["payback_years"] < 31


def test_a_mean_payback_needs_every_home(homes):
    lacking = homes.assign(payback_years=homes["payback_years"].mask(homes.index == 0))
    means = summarise(lacking, ["system"])
    assert means["payback_years"].isna().tolist() == [True, False, False, False, False]
    assert means["homes_with_payback"].tolist() == [15, 16, 16, 16, 16]


def test_other_grids_meet_the_paper(mean_dwelling):
    tables = (
        sensitivities.payback_by_lever(mean_dwelling, MEAN),
        sensitivities.avoided_by_zero_year(mean_dwelling, MEAN),
        sensitivities.avoided_by_country(mean_dwelling, MEAN),
    )
    *_, china, eu, uk, france, eu_in_france = published.sensitivity_results(*tables)
    assert [china.ours, eu.ours] == pytest.approx([2040, 2029], abs=3)
    assert [uk.ours, france.ours] == pytest.approx([22, 45], abs=2)
    assert eu_in_france.ours == pytest.approx(-1.1, abs=0.2)


def test_limits_are_kept_and_energy_balances_for_thirty_years():
    (home,) = Neighbourhood(MEAN)
    for year in years_of(home, SYSTEMS["heat_pump_pv_battery"], MEAN):
        assert -year.grid_kw.min() <= year.plan.charge.limit_kw + 1e-8
        assert year.grid_kw.max() <= year.plan.room.limit_kw + 1e-8
        stored_kw = 12 * np.diff(year.stored_kwh)
        lost_kw = year.pv_kw - year.load_kw - year.grid_kw - stored_kw
        # Never less than standby; never more than that, the idle loss and 8 % of the flow.
        assert lost_kw.min() == pytest.approx(0.001 * 2.959, rel=1e-3)
        assert (lost_kw <= 0.03 + 0.08 * np.abs(year.battery_kw)).all()


@pytest.mark.parametrize("count", [1, 2, 16])
def test_homes_spread_around_the_mean_within_the_published_range(count):
    kwh = 1623 * spread("space_heat", count)
    assert kwh.mean() == pytest.approx(1623)
    assert 1223 <= kwh.min() <= kwh.max() <= 2270


def test_an_air_source_needs_more_power_for_the_same_heat():
    def pump(**heat_pump):
        (home,) = Neighbourhood(StudySettings(homes={"count": 1}, heat_pump=heat_pump))
        heating_kw = home.uses_kw[0, -1]
        return heating_kw.mean(), heating_kw[: 31 * 288].mean(), home.gas_gj[0]

    ground, fixed, curve = pump(), pump(source="air"), pump(source="air", cop="temperature")
    assert [fixed[2], curve[2]] == pytest.approx([ground[2]] * 2, rel=0.002)
    assert fixed[0] == pytest.approx(curve[0], rel=0.002)
    assert curve[0] > 1.3 * ground[0]
    assert curve[1] > fixed[1]  # in January


@pytest.mark.measured
def test_heat_demand_has_the_shape_of_the_gas_meters(data):
    sun, base_c, by_day, by_hour, _, unseen, month = published.heat_against_gas(data).data["Value"]
    assert (sun, base_c) == pytest.approx(
        (MEAN.homes.sun_k_m2_per_kw, MEAN.homes.base_temperature_c), abs=0.15
    )
    assert min(by_day, unseen) > 0.9
    assert by_hour > 0.8
    assert month < 2.5
