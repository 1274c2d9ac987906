"""What steered homes gain in the agent model, beside plans made for each home and year."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.scenario import Scenario, load_scenario
from experiments.checks.validation.model_homes import Drawn, ModelYear, model_years
from experiments.reports.tables import Table
from gridspiral.core.arrays import Floats
from households.inputs.assemble import Inputs
from households.ongrid.metering.meters import Metered
from households.planning.day_ahead import day_ahead_share
from households.planning.home import Flows
from households.planning.sample import sample
from households.planning.steering import steer, unsteered
from tariffs.signal import Signal
from tariffs.usage import Usage

DESIGNS, YEARS = ("fixed", "nl_2029", "peak"), (2026, 2029, 2035, 2050)
_EQUIPMENT = (
    ("car",),
    ("battery",),
    ("heat_pump",),
    ("hybrid",),
    ("pv",),
    ("pv", "car"),
    ("pv", "battery"),
    ("pv", "battery", "car"),
    ("pv", "battery", "car", "heat_pump"),
)
_DAY_AHEAD = (["battery"], ["battery", "car"], ["battery", "car", "pump"], ["car"], ["pump"])
_DAY_AHEAD_HOMES = 48


class Gains(NamedTuple):
    """What steering saves a home in a year, in euros."""

    own_plan: float
    announced: float  # on the home's own hours, planned for the prices that the model announces
    model: float  # as the model bills it, between archetypes


def gain_tables(scenario: Scenario, years: Collection[int] = YEARS, homes: int = 8) -> list[Table]:
    """Compare so many homes with each set of equipment, in each year and under each design."""
    rows = [row for design in DESIGNS for row in _sample(scenario, design, years, homes)]
    gains = pd.DataFrame(rows, columns=["Design", "Year", "Equipment", *Gains._fields])
    caption = (
        "Mean yearly gain over the same home unsteered, on the same hourly contract. An own plan "
        "is for the home's own hours, unrounded prices and the operator's final rates. The last "
        "two columns are shares of its gain: the plan for the prices that the model announces, "
        "and what the model bills. All count flexibility.gain_reached. The target is 90 %."
    )
    return [
        Table("Steered homes by design and year", _means(gains, ["Design", "Year"]), caption),
        Table("Steered homes by equipment", _means(gains, ["Equipment"]), "The same homes."),
    ]


def day_ahead_table(scenario: Scenario, inputs: Inputs, homes: int = _DAY_AHEAD_HOMES) -> Table:
    """Set the share of the gain that a day-ahead plan reaches beside the scenario's."""
    shares = {" + ".join(one): day_ahead_share(*sample(inputs, one, homes)) for one in _DAY_AHEAD}
    table = pd.DataFrame(shares.items(), columns=["Equipment besides PV", "Day ahead"])
    table["flexibility.gain_reached"] = scenario.flexibility.gain_reached
    origin = "measured" if inputs.homes else "generated"
    caption = (
        f"Share of the gain with perfect foresight, in {origin} homes that plan on yesterday's "
        "load and sun. The default is that of battery and car in the Zonnedael homes."
    )
    return Table("Without foresight", table, caption)


def _sample(
    scenario: Scenario, design: str, years: Collection[int], homes: int
) -> Iterator[tuple[object, ...]]:
    if design != DESIGNS[0]:  # before the reform, all designs are the same
        years = [year for year in years if year >= scenario.dso.reform_year]
    rng = np.random.default_rng([scenario.seed, DESIGNS.index(design)])
    for year in model_years(load_scenario(scenario, {"dso.design": design}), years):
        states = year.setup.states
        metered = [year.meters.read(year.now, signal) for signal in (None, year.signal)]
        before_eur, after_eur = (_bill_eur(year, one) for one in metered)
        for equipment in _EQUIPMENT:
            owns = np.array([set(one) == {"steered", *equipment} for one in states.equipment])
            owns = np.append(owns, False)  # off the grid
            for drawn in year.draw(homes, owns, rng) if year.homes[:, owns].any() else ():
                model_eur = (before_eur - after_eur)[drawn.row, drawn.state]
                labels = design, scenario.start_year + year.now, " + ".join(equipment)
                yield *labels, *Gains(*_planned_gains_eur(year, drawn), model_eur)


def _planned_gains_eur(year: ModelYear, drawn: Drawn) -> tuple[float, float]:
    """Return the gain of a home's own plan, and that of a plan for the announced prices."""
    clock, reached = year.meters.clock, year.setup.scenario.flexibility.gain_reached
    before = clock.usage(unsteered(drawn.home).grid_kw)

    def planned(signal: Signal) -> Flows:
        return steer(drawn.home, clock.prices(signal))

    def gain_eur(flows: Flows) -> float:
        change = np.subtract(clock.usage(flows.grid_kw), before)
        after = Metered(Usage(*before + reached * change), boiler_kwh=reached * flows.boiler_kwh)
        return float(_bill_eur(year, Metered(before)) - _bill_eur(year, after))

    def own_signal(usage: Usage) -> Signal:
        return Signal.of(lambda x: _bill_eur(year, Metered(x)), _heat_eur_per_kwh(year), usage)

    # Under net metering, what a kWh costs depends on the home's totals, which a plan changes.
    first = planned(own_signal(before))
    second = planned(own_signal(clock.usage(first.grid_kw)))
    announced_eur = gain_eur(planned(year.signal)) if year.signal else 0.0
    return max(gain_eur(first), gain_eur(second), announced_eur), announced_eur


def _bill_eur(year: ModelYear, metered: Metered) -> Floats:
    tariff, fee_eur = year.setup.tariffs[year.now], year.fee_eur(metered.usage)
    electricity_eur = tariff.bill_eur(metered.usage, fee_eur, hourly=True)
    return electricity_eur + metered.boiler_kwh * _heat_eur_per_kwh(year)


def _heat_eur_per_kwh(year: ModelYear) -> float:
    return float(year.setup.gas_eur_per_m3[year.now] / year.setup.heat_kwh_per_m3)


def _means(gains: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    groups = gains.groupby(by, sort=False)
    means = groups[list(Gains._fields)].mean()
    columns = {
        "Homes": groups.size(),
        "Own plan (€)": means["own_plan"],
        "Announced prices (%)": 100 * means["announced"] / means["own_plan"],
        "In the model (%)": 100 * means["model"] / means["own_plan"],
    }
    return pd.DataFrame(columns).reset_index()
