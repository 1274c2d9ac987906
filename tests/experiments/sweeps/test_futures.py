from functools import partial

import numpy as np
import pandas as pd
import pytest

from abm import InputError, load_scenario
from abm.configuration.reading import fields_of
from experiments.sweeps.discovery import Condition, box_table, find_box
from experiments.sweeps.futures import Exploration
from experiments.sweeps.record import Record
from experiments.sweeps.regret import outcome_table, regret_table
from experiments.sweeps.schedule import Survey
from experiments.sweeps.sensitivity import Factor
from gridspiral.core.trajectory import by_year, goes_by_year

TODAY = load_scenario("nl-today")
RECORDED = np.arange(2019, 2027)


def recorded_inputs(scenario):
    """Every figure by year, and those that grow as the model works them out."""
    fields, pump = fields_of(type(scenario)), scenario.heat_pump
    growing = ("pv.", "battery.", "chp.")
    keys = [key for key, x in fields.items() if goes_by_year(x) and not key.startswith(growing)]
    values, past = scenario.flat(), partial(by_year, years=RECORDED)
    pv, battery = scenario.pv, scenario.battery
    return np.array(
        [past(values[key]) for key in keys]
        + [past(pv.hardware_eur_per_kwp, growth=pv.hardware_growth)]
        + [past(pv.installation_eur_per_kwp, growth=pv.installation_growth)]
        + [past(battery.hardware_eur_per_kwh, growth=battery.hardware_growth)]
        + [past(pump.fixed_eur, growth=pump.price_growth), scenario.gas.eur_per_m3(RECORDED)]
    )


@pytest.mark.parametrize(
    "vary",
    [
        None,
        {"cars.fleet": "0:9e6", "pv.installation_growth": "-0.1:0.1", "hybrid.subsidy_eur": "0:99"},
        {"pv.hardware_growth": "-0.1:0", "pv.hardware_eur_per_kwp": "9:99", "gas.vat": "0,1"},
    ],
)
def test_recorded_inputs_are_the_same_in_every_future_and_policy(vary):
    design = Exploration(TODAY, vary, {"heat_pump.subsidy_eur": [0, 5000]}, 4).design()
    scenarios = [design.scenario_of(run) for run in range(design.size)]
    assert len({scenario.model_dump_json() for scenario in scenarios}) == 8
    for scenario in scenarios:
        assert np.array_equal(recorded_inputs(scenario), recorded_inputs(TODAY))
    assert by_year(scenarios[1].heat_pump.subsidy_eur, [2027, 2050]).tolist() == [5000, 5000]


def test_a_path_is_scaled_gradually_to_its_drawn_value():
    table = {2026: 0.1, 2030: 0.2, 2050: 0.8}
    ranged = {"low": 0, "high": 1, "year": 2030, "source": "A guess"}
    changes = {"flexibility.share": table, "uncertainty.flexibility.share": ranged}
    [path] = Record(load_scenario(TODAY, changes)).in_future({"flexibility.share": 0.4}).values()
    # Half-way, 0.15 is scaled by 1.5. From 2030 on all doubles, up to the largest share there is.
    expected = {2026: 0.1, 2028: 0.225, 2030: 0.4, 2035: 0.7, 2050: 1}
    assert {year: path[year] for year in expected} == pytest.approx(expected)


def test_without_a_record_a_number_is_varied_as_a_sweep_would():
    drawn = {"gas.price_eur_per_m3": 1.0, "gas.price_growth": 0.01}
    assert Record(load_scenario()).in_future(drawn) == drawn


def test_a_range_for_a_recorded_year_is_refused():
    with pytest.raises(InputError, match="until 2026 are never varied"):
        Exploration(load_scenario(TODAY, {"uncertainty.cars.fleet.year": 2025}), None, None, 4)


def test_a_worker_does_all_policies_of_a_future_and_keeps_to_one_physics(small):
    vary = {"gas.price_growth": "0:0.1", "cars.fleet": "1:9", "flexibility.share": "0.1:0.9"}

    def taken(policy):
        design = Exploration(small, vary, policy, 5).design()
        queue = Survey(design).queue(np.ones(design.size, bool))
        return [queue.take(worker, {"a", "b"}) for worker in "abababa"]

    assert taken({"dso.design": "fixed,peak,volumetric"}) == [0, 9, 1, 10, 2, 11, 3]
    assert taken({"dso.peak_hours": [[16, 21], [17, 20]]}) == [0, 1, 2, 3, 4, 5, 6]


def drawn(seed, count=300):
    table = pd.DataFrame(np.random.default_rng(seed).random((count, 5)), columns=list("abcde"))
    return table, dict.fromkeys(table, Factor([0.0, 1.0], True))


@pytest.mark.parametrize(("seed", "low", "high"), [(0, 0.6, 0.5), (1, 0.15, 0.85), (2, 0.7, 0.3)])
def test_the_box_names_the_two_planted_settings_near_their_limits(seed, low, high):
    table, factors = drawn(seed)
    box = find_box(table, factors, ((table["b"] > low) & (table["d"] < high)).to_numpy())
    near = partial(pytest.approx, abs=0.05)
    assert box.limits == {"b": (near(low), 1), "d": (0, near(high))}
    assert min(box.coverage, box.density) > 0.75


def test_the_box_is_scored_on_futures_that_it_has_not_seen():
    table, factors = drawn(0, 90)
    holds = (table["a"] > 0.5).to_numpy() ^ (np.arange(90) >= 60)  # the last third defies the rule
    box = find_box(table, factors, holds)
    assert (list(box.limits), box.held_out) == (["a"], 30)
    assert max(box.coverage, box.density) < 0.1


def test_chance_alone_gives_no_box():
    table, factors = drawn(3, 150)
    assert find_box(table, factors, np.random.default_rng(9).random(150) < 0.3).limits == {}


def test_choices_and_whole_numbers_can_be_in_a_box():
    table = pd.DataFrame({"kind": list("xyz") * 40, "lag": np.arange(120) % 7})
    factors = {"kind": Factor(list("xyz"), False), "lag": Factor([0, 6], True)}
    box = find_box(table, factors, ((table["kind"] != "y") & (table["lag"] >= 3)).to_numpy())
    rows = box_table({"only": box}, factors).to_numpy().tolist()
    assert rows == [["kind", "x,z", "x,z", 1, 1], ["lag", 3, 6, 1, 1]]


def test_a_year_that_never_comes_is_later_than_any():
    table = pd.DataFrame({"collapse_year": [2030, np.nan]})
    assert Condition.read("collapse_year >= 2040").holds(table).tolist() == [False, True]


def test_regret_and_outcomes_by_hand():
    figures = [10, 12, 20, 15, 30, 30 + 1e-12, 5, np.nan]  # the last future lacks a run
    runs = pd.DataFrame({"future": np.arange(8) // 2, "policy": list("ba") * 4})
    runs = runs.assign(co2_final_t=figures, connected_final=figures)
    assert regret_table(runs, ["b", "a"]).iloc[:, :5].to_numpy().tolist() == [
        ["b", "connected_final", "higher", 2 / 3, 2],
        ["a", "connected_final", "higher", 2 / 3, 5],
        ["b", "co2_final_t", "lower", 2 / 3, 5],
        ["a", "co2_final_t", "lower", 2 / 3, 2],
    ]
    last = outcome_table(runs, ["b", "a"]).iloc[-1]
    shown = last[["median", "p5", "p95", "difference_median", "beats_first", "futures"]]
    assert shown.tolist() == pytest.approx([15, 12.3, 28.5, 0, 1 / 3, 3])
