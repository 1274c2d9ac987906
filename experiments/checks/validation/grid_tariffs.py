"""The model beside published figures on grid tariffs and peaks. It is fitted to none of them."""

from collections.abc import Sequence

import numpy as np

from abm.scenario import Scenario, load_scenario
from experiments.checks.validation.model_homes import ModelYear, model_years
from experiments.one_home.meter import peak_ratio
from experiments.reports.tables import Table
from experiments.studies.comparison import Comparison, comparison_table
from gridspiral.core.arrays import Flags
from households.inputs.records import Meter
from households.ongrid.states import BARE
from households.planning.steering import unsteered

# Percent of imports at each weight (Netbeheer Nederland, BR-2026-2242: profile E1A, 2023–2025).
WEIGHTS = (0.0, 0.3, 0.5, 0.7, 1.0)
SHARES = {False: (15, 16, 26, 22, 21), True: (4, 12, 29, 26, 29)}  # by whether homes have PV
_PROFILE_YEAR, _FLEMISH_YEAR, _DUTCH_YEAR = 2024, 2023, 2029
_HOMES, _FEEDER_HOMES, _FEEDERS = 400, 40, 10


def tariff_tables(scenario: Scenario, meters: Sequence[Meter] | None) -> list[Table]:
    """Run a scenario like nl-today under each tariff. `meters` are measured homes, if any."""
    proposal = load_scenario(scenario, {"dso.nl_2029.version": "proposal", "dso.design": "nl_2029"})
    profile_year, proposed = model_years(proposal, [_PROFILE_YEAR, _DUTCH_YEAR])
    [drafted] = model_years(load_scenario(scenario, {"dso.design": "nl_2029"}), [_DUTCH_YEAR])
    rng = np.random.default_rng(scenario.seed)
    by_weight = [row for with_pv in SHARES for row in _by_weight(profile_year, with_pv, rng)]
    rows = [
        Comparison("Homes that pay less: draft (%)", 58.5, _paying_less(drafted), "ACM: 53–64"),
        Comparison("The same: proposal (%)", np.nan, _paying_less(proposed)),
        *_flemish(scenario),
        *_added_peaks(profile_year, rng),
    ]
    if meters:
        used = scenario.dso.flanders.quarter_hour_ratio
        note = "Published is the setting; ours is of your meters"
        rows.append(Comparison("Quarter-hour over hourly peak", used, peak_ratio(meters), note))
    caption = (
        f"{_HOMES} unsteered homes of {_PROFILE_YEAR} in each group, beside the profiles of "
        "Netbeheer Nederland's proposal. The aim is 4 points."
    )
    return [
        comparison_table("Imports by the weights of 2029", by_weight, caption),
        comparison_table("Fees and peaks", rows, "docs/validation.md explains the differences."),
    ]


def _by_weight(year: ModelYear, with_pv: bool, rng: np.random.Generator) -> list[Comparison]:
    drawn = year.draw(_HOMES, year.setup.states.has["pv"] == with_pv, rng)
    import_kw = np.sum([np.maximum(unsteered(one.home).grid_kw, 0) for one in drawn], axis=0)
    shares = np.equal.outer(WEIGHTS, year.meters.clock.weight) @ import_kw / import_kw.sum()
    group = "With PV" if with_pv else "Without PV"
    return [
        Comparison(f"{group}, weight {weight:g} (%)", published, 100 * share)
        for weight, published, share in zip(WEIGHTS, SHARES[with_pv], shares, strict=True)
    ]


def _paying_less(year: ModelYear) -> float:
    """Return the percentage of homes below the mean fee, which a flat one would be."""
    fees_eur = year.fee_eur(year.usage)
    return 100 * year.mean(fees_eur < year.mean(fees_eur))


def _flemish(scenario: Scenario) -> list[Comparison]:
    """Bring the Flemish tariff in when Flanders did, and compare with the flat fee."""
    reformed = {"dso.design": "flanders", "dso.reform_year": _FLEMISH_YEAR}
    [before], [after] = (
        list(model_years(load_scenario(scenario, changes), [_FLEMISH_YEAR]))
        for changes in ({"dso.design": "fixed"}, reformed)
    )
    has_car, steered = before.setup.states.has["car"], before.setup.states.steered

    def fall(states: Flags | bool) -> float:
        old, new = (before.mean(year.usage.peak_kw, states) for year in (before, after))
        return 100 * (1 - new / old)

    peak_kw = after.mean(after.usage.peak_kw) * scenario.dso.flanders.quarter_hour_ratio
    paper = "Ovaere and Vergouwen"
    return [
        Comparison("Flanders: mean monthly peak (kW)", 4.37, peak_kw, "VREG"),
        Comparison("Its fall, all homes (%)", 2, fall(True), f"{paper}: 1–3"),
        Comparison("Its fall, homes with a car (%)", 5, fall(has_car), f"{paper}: up to 5"),
        Comparison("Its fall, if those are steered (%)", np.nan, fall(has_car & steered)),
    ]


def _added_peaks(year: ModelYear, rng: np.random.Generator) -> list[Comparison]:
    states = year.setup.states

    def peak_kw(rows: list[int], state: int) -> float:
        loads_kw = [unsteered(year.own_home(row, state, rng)).grid_kw for row in rows]
        return float(np.mean(loads_kw, axis=0).max())

    is_bare = np.arange(len(states)) == BARE
    feeders = [[one.row for one in year.draw(_FEEDER_HOMES, is_bare, rng)] for _ in range(_FEEDERS)]

    def added_kw(name: str) -> float:
        state = states.equipment.index({name: 1.0})
        return float(np.mean([peak_kw(rows, state) - peak_kw(rows, BARE) for rows in feeders]))

    where = f"adds on a feeder of {_FEEDER_HOMES} (kW)"
    return [
        Comparison(f"A car {where}", 2.0, added_kw("car"), "VITO, above 6.5 kW; 1.4 for all cars"),
        Comparison(f"A heat pump {where}", 1.2, added_kw("heat_pump"), "VITO; 1.7 in Britain"),
    ]
