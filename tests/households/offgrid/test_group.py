from dataclasses import replace

import numpy as np
import pytest

from abm import InputError, load_scenario
from experiments.checks.benchmark.baselines import microgrids_output
from experiments.checks.validation.generators import RECORDED_PEAKS_KW, peak_table
from households.inputs.assemble import load_inputs
from households.inputs.builtin import climate
from households.inputs.records import Meter, Weather
from households.inputs.synthetic_homes import synthetic_loads_kw
from households.inputs.synthetic_weather import typical_weather
from households.offgrid.group import CHP, GENERATOR, GroupOptimiser
from households.offgrid.profiles import make_profiles
from households.offgrid.reference import Storage
from households.offgrid.sizing import Optimiser

approx = pytest.approx
COARSE = {"sizing__pv_steps": 3, "sizing__battery_steps": 4, "start_year": 2036}
CHEAP_WIND = {"wind__enabled": True, "wind__unit_price_eur": 500, "wind__price_eur_per_kw": 900}
CHEAP_WIND |= {"wind__shelter": 1}


def group(scenario, plant, homes, inputs=None):
    inputs = inputs or load_inputs(scenario.inputs)
    profiles = make_profiles(scenario, inputs)
    return GroupOptimiser(scenario, scenario.groups.generator, plant, homes, inputs.stock, profiles)


def street(scenario, homes):
    """Return the joint load of so many homes, and the inputs of their mean one."""
    load_kw = synthetic_loads_kw(homes, 1, 0)[:, 0].sum(axis=0)
    return load_kw, load_inputs(scenario.inputs).of_one_home(Meter("", load_kw / homes), "GR", 30)


@pytest.mark.parametrize(("name", "changes"), [("base", {}), ("realistic", CHEAP_WIND)])
def test_a_group_of_one_is_the_single_home(six_types, name, changes):
    scenario = six_types(name, **COARSE, **changes)
    single = Optimiser(scenario, load_inputs(scenario.inputs)).best()
    for column, figure in vars(group(scenario, CHP, 1).best()).items():
        assert figure.tolist() == getattr(single, column).tolist(), column
    assert scenario.groups.network_eur(1, "D1", sells_heat=True) == (0, 0)


@pytest.mark.parametrize(
    ("plant", "homes", "changes"),
    [
        (CHP, 1, CHEAP_WIND | {"demand__growth": 0.03, "demand__growth_until": 2050}),
        (CHP, 10, {}),
        (GENERATOR, 20, CHEAP_WIND | {"reliability__chp_outage_hours": 30}),
    ],
)
def test_pruning_equals_trying_every_size(six_types, plant, homes, changes):
    found = group(six_types("realistic", **COARSE, **changes), plant, homes)
    picked = found.lifetime_eur(found.choice, found.simulator.sized(found.choice))
    every = tuple(np.indices(found.candidates.shape).reshape(4, -1))
    costs = found.lifetime_eur(every, found.simulator.sized(every)).reshape(len(picked), -1)
    assert picked.tolist() == costs.min(axis=1).tolist()
    is_detached = [False, False, "wind__enabled" in changes, False, False, False]
    assert found.best().wind_kw.any(axis=1).tolist() == is_detached


@pytest.mark.parametrize("target", [0, 1e-12])  # each has a kernel of its own
def test_a_groups_dispatch_with_wind_agrees_with_microgrids(six_types, target):
    scenario = six_types(**COARSE, **CHEAP_WIND, reliability__max_unserved_share=target)
    scenario = load_scenario(scenario, {"demand.growth": 0})
    load_kw, inputs = street(scenario, 12)
    found = group(scenario, GENERATOR, 12, inputs)
    best = {name: 12 * x[0, -1] for name, x in vars(found.best()).items()}
    assert min(best["wind_kw"], best["pv_kwp"], best["battery_kwh"]) > 0
    made_kw = best["pv_kwp"] * found.profiles.hours(0).sun + best["wind_kw"] * found.profiles.wind(
        0
    )
    battery = Storage(0.8 * best["battery_kwh"], 1e6, 0.85, 1.0)
    assert best["chp_kwh"] == approx(microgrids_output(load_kw, made_kw, battery))


@pytest.mark.parametrize(("outage_hours", "units"), [(0, 1), (87.6, 2)])
def test_a_generator_and_its_spare_by_hand(six_types, outage_hours, units):
    plain = {"pv__density_kwp_per_m2": 0, "sizing__battery_max_kwh": 0, "end_year": 2017}
    plain |= {"finance__discount_rate": 0, "gas__price_growth": 0}
    scenario = six_types(**plain, reliability__chp_outage_hours=outage_hours)
    load_kw, inputs = street(scenario, 10)
    best, kwh = group(scenario, GENERATOR, 10, inputs).best(), load_kw.sum()
    price_eur = units * (5000 + 600 * load_kw.max())
    yearly_eur = price_eur * (0.1 + 0.05) + (148.54 + 46.76) * 1.21 + kwh / 0.27 / 9.769 * 0.65
    assert 10 * best.investment_eur.item() == approx(price_eur)
    assert best.lcoe_eur_per_kwh.item() == approx(yearly_eur / kwh)
    assert 10 * best.unserved_kwh.item() == approx(kwh * (outage_hours / 8760) ** 2, abs=1e-6)


def test_a_turbine_stands_in_sheltered_wind(six_types):
    scenario, sky = (
        six_types(wind__enabled=True, wind__hub_height_m=10),
        typical_weather(climate("GR"), 0),
    )
    steady = replace(sky, wind_m_per_s=np.full((1, 8760), 10.0))
    inputs = street(scenario, 1)[1]
    # Six tenths of 10 m/s, at which the Skystream gives 0.39 of its 2.1 kW.
    assert make_profiles(scenario, inputs.changed(weather={"GR": steady})).wind(0) == approx(
        0.39 / 2.1
    )
    without = Weather(sky.place, sky.irradiance_kw_per_m2)
    with pytest.raises(InputError, match="no wind speed"):
        make_profiles(scenario, inputs.changed(weather={"GR": without}))


def test_one_number_sets_the_wire_of_every_kind():
    groups = load_scenario("base", {"groups.wire_eur_per_home": 700}).groups
    assert groups.network_eur(10, "F1", True) == (700 + 600, 40 + 100)
    assert groups.network_eur(10, "D1", True) == (700 + 600 + 14_000, 40 + 100)
    for wrong in ([1, 2], "cheap", -1, True, [1, 2, 3, -4]):
        with pytest.raises(InputError, match=r"groups\.wire_eur_per_home"):
            load_scenario("base", {"groups.wire_eur_per_home": wrong})


def test_built_in_homes_meet_the_recorded_peaks_of_groups():
    assert peak_table(None).data["Difference (%)"].abs().max() < 15


@pytest.mark.measured
def test_built_in_homes_meet_zonnedaels_peak_for_every_size(data):
    table = peak_table(data / "meters" / "zonnedael_2013_import.zip").data.set_index("Homes")
    assert table.index.tolist() == list(range(1, 41))
    assert table["Difference (%)"].abs().max() < 15
    recorded = table["Measured (kW)"][list(RECORDED_PEAKS_KW)].to_dict()
    assert recorded == approx(RECORDED_PEAKS_KW, abs=1e-3)
