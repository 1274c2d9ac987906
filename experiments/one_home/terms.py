"""The terms on which one home is billed: its supplier's prices, and rates that the nation sets."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from abm.results import customers_of
from abm.runner import run_on
from abm.scenario import Scenario, load_scenario
from gridspiral.core.arrays import Floats
from gridspiral.core.trajectory import by_year
from households.inputs.assemble import Inputs
from tariffs.export import ExportTerms
from tariffs.grid_fee import Rates
from tariffs.retail import Tariff
from tariffs.usage import Usage

CONTRACTS = ("fixed", "hourly")
# Planning steered homes and sizing for leavers take most of a run, and hardly move the rates.
_QUICK = {
    "flexibility.share": 0,
    "sizing.pv_steps": 2,
    "sizing.battery_steps": 2,
    "variability.load": "homes",  # a real home's peaks cannot be set against a smooth profile's
    "variability.sizing_years": 1,
    "variability.operating_years": 1,
}


class Nation(NamedTuple):
    """The connected homes of one year: each kind's share of them, and its meter."""

    shares: Floats
    usage: Usage

    def mean(self, each: Floats) -> float:
        """Return a figure's mean over the homes."""
        return float(np.sum(self.shares * each))


def nation_in(year: int, scenario: Scenario, inputs: Inputs) -> Nation:
    """Return the homes of a quick run. If all have left by that year, the last that stayed."""
    result = run_on(load_scenario(scenario, _QUICK | {"end_year": year}), inputs)
    backwards = (customers_of(result, when) for when in range(year, scenario.start_year - 1, -1))
    homes, usage = next((homes, usage) for homes, usage in backwards if homes.any())
    return Nation(homes / homes.sum(), usage)


class Rules(NamedTuple):
    """What the law and the regulator decide for a year."""

    export: ExportTerms
    design: str
    export_fee_eur_per_kwh: float  # the operator's


class Terms(NamedTuple):
    """All that turns a meter's totals into a bill."""

    tariff: Tariff
    rates: Rates

    def parts_eur(self, usage: Usage) -> dict[str, float]:
        """Return the parts of one home's bill, each with its VAT."""
        parts = self.tariff.parts_eur(usage, self._fee_eur(usage))
        return {name: float(eur) + 0.0 for name, eur in parts.items()}  # no minus zero

    def bill_eur(self, usage: Usage) -> Floats:
        """Return the bill of one or more homes."""
        return self.tariff.bill_eur(usage, self._fee_eur(usage))

    def _fee_eur(self, usage: Usage) -> Floats:
        return self.rates.fee_eur(usage, self.tariff.export.net_metering)


class PriceList:
    """One year's prices and mean grid fee, under the rules of that year or of any other."""

    def __init__(
        self, scenario: Scenario, year: int, nation: Nation, quarter_hour_ratio: float | None
    ) -> None:
        self._scenario, self._nation = scenario, nation
        self.tariff = scenario.retail.tariffs([year], scenario.export, scenario.price_cap)[0]
        self.mean_fee_eur = float(scenario.dso.fee_if_all_stay_eur(year))
        # The home is charged for its own quarter-hours, where the nation has a typical ratio.
        flanders = scenario.dso.flanders
        own_ratio = {"quarter_hour_ratio": quarter_hour_ratio or flanders.quarter_hour_ratio}
        self._own_dso = scenario.dso.model_copy(
            update={"flanders": flanders.model_copy(update=own_ratio)}
        )

    def rules(self, year: int) -> Rules:
        """Return the rules that the scenario has in force in a year."""
        dso, export = self._scenario.dso, self._scenario.export.terms([year])[0]
        if year < dso.reform_year:
            return Rules(export, "fixed", 0.0)
        return Rules(export, dso.design, float(by_year(dso.export_charge_eur_per_kwh, year)))

    def terms(self, rules: Rules, contract: str) -> Terms:
        """Return the terms of a contract under these rules."""
        tariff = replace(self.tariff, export=rules.export, hourly_prices=contract == "hourly")
        return Terms(tariff, self._rates(rules))

    def _rates(self, rules: Rules) -> Rates:
        """Return the rates at which the nation's mean home pays the mean fee."""
        dso = self._scenario.dso.model_copy(update={"design": rules.design})
        mean, usage = self._nation.mean, self._nation.usage
        units = [mean(x.units(usage, rules.export.net_metering)) for x, _ in dso.designs()]
        export_kwh = mean(usage.export_kwh)
        rates = dso.rates(self.mean_fee_eur, units, export_kwh, rules.export_fee_eur_per_kwh)
        own = [(type(design)(self._own_dso), rate) for design, rate in rates.per_unit]
        return rates._replace(per_unit=own)
