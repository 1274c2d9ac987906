import numpy as np
import pytest

from experiments.checks.benchmark.baselines import plain_choice
from households.inputs.assemble import load_inputs
from households.inputs.records import HOURS
from households.offgrid.costs import make_costs
from households.offgrid.simulator import forget_simulators
from households.offgrid.sizing import Optimiser

approx = pytest.approx
COARSE = {"sizing__pv_steps": 5, "sizing__battery_steps": 4}


def optimiser(scenario):
    return Optimiser(scenario, load_inputs(scenario.inputs))


def chosen(found):
    return np.ravel_multi_index(found.choice[2:], found.candidates.shape[2:])


def test_the_search_picks_what_the_plain_loop_picks(six_types):
    found = optimiser(six_types("green-tech", **COARSE))
    assert (chosen(found) == plain_choice(found).ravel()).all()


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("base", {"demand__growth": 0.03, "pv__density_growth": -0.02}),
        ("base", {"battery__power_kw_per_kwh": 0.05, "demand__factor": {2020: 2, 2030: 0.5}}),
        ("base", {"chp__heat_credit": "all", "chp__boiler_efficiency": 0.4}),
        ("base", {"chp__enabled": False, "reliability__max_unserved_share": 0.3}),
        ("realistic", {"demand__heat_factor": {2017: 1, 2040: 0.2}}),
    ],
)
def test_pruning_never_changes_the_answer(six_types, name, changes):
    found = optimiser(six_types(name, **COARSE, **changes))
    picked = found.lifetime_eur(found.choice, found.simulator.sized(found.choice))
    every = tuple(np.indices(found.candidates.shape).reshape(4, -1))
    costs = found.lifetime_eur(every, found.simulator.sized(every)).reshape(len(picked), -1)
    assert picked.tolist() == costs.min(axis=1).tolist()


def test_most_systems_are_never_simulated_and_prices_add_few(six_types):
    forget_simulators()
    found = optimiser(six_types())
    found.best()
    first = found.simulator.simulated
    assert first < np.prod(found.candidates.shape) / 5
    optimiser(six_types(finance__discount_rate=0.031)).best()
    assert found.simulator.simulated < 1.1 * first


def test_lifetime_prices_by_hand(six_types):
    scenario = six_types(finance__discount_rate=0, gas__price_growth=0, end_year=2017)
    costs = make_costs(scenario, np.zeros(1))
    pv = [1460 * 0.91**year + 400 * 0.98**year for year in (0, 10, 20)]
    assert costs.lifetime.pv_kwp == approx([sum(pv) + 30 * 0.005 * 1860])
    assert costs.lifetime.chp_kw == approx([1230 / 0.15 * (2 + 30 * 0.01)])
    assert costs.output_kwh == approx([30 * 0.65 / 9.769 / 0.15])


def test_replacing_the_inverter_alone_by_hand(six_types):
    scenario = six_types(finance__discount_rate=0, pv__replaced="inverter", end_year=2017)
    inverters = 0.15 * 1460 * (0.91**10 + 0.91**20)
    assert make_costs(scenario, np.zeros(1)).lifetime.pv_kwp == approx([1860 * 1.15 + inverters])


def test_without_a_roof_or_battery_the_chp_serves_all(six_types):
    scenario = six_types(pv__density_kwp_per_m2=0, sizing__battery_max_kwh=0, end_year=2017)
    best, profile = optimiser(scenario).best(), load_inputs(scenario.inputs).profile
    annuity = sum(1.03**-year for year in range(1, 31))
    gas_eur = sum(0.65 * 1.01 ** (year - 1) * 1.03**-year for year in range(1, 31)) / 9.769 / 0.15
    chp_eur = profile.max() / 0.15 * 1230 * (1 + 0.01 * annuity + 1.03**-15)
    assert best.lcoe_eur_per_kwh.ravel() == approx([(gas_eur + chp_eur) / annuity] * 6)
    assert best.gas_m3[0, 0] == approx(2000 / 0.15 / 9.769)


def test_pv_and_battery_alone_fail_in_the_dutch_winter(six_types):
    best = optimiser(six_types("realistic", chp__enabled=False, start_year=2050)).best()
    assert np.isnan(best.lcoe_eur_per_kwh).all()
    assert (best.unserved_kwh > 0.03 * best.annual_kwh).all()


def test_a_unit_is_never_smaller_than_the_smallest_on_sale(six_types):
    best = optimiser(six_types(chp__minimum_kw=1.5, start_year=2050)).best()
    assert best.chp_kw.ravel() == approx([1.5] * 6)


def test_an_outage_loses_its_share_of_what_the_chp_serves(six_types):
    best = optimiser(six_types(reliability__chp_outage_hours=HOURS / 10, start_year=2050)).best()
    assert best.unserved_kwh == approx(best.chp_kwh / 10)


def test_years_that_sizing_has_not_seen_show_unserved_energy(six_types):
    single = {"variability__weather": "years", "variability__load": "homes", "start_year": 2050}
    seen = optimiser(six_types(**single, variability__operating_years=0)).best()
    unseen = optimiser(six_types(**single, variability__operating_years=4)).best()
    assert seen.unserved_kwh.sum() == approx(0, abs=1e-6)
    assert unseen.unserved_kwh.sum() > 0.1
    assert unseen.lcoe_eur_per_kwh == approx(seen.lcoe_eur_per_kwh)
