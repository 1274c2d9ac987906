"""One metered home's bill: by part, under each design and contract, and with a battery."""

from collections.abc import Mapping
from dataclasses import replace
from fnmatch import fnmatch
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm.configuration.reading import flatten
from abm.idle import setting_notes
from abm.scenario import Scenario, ScenarioLike, load_scenario
from experiments.one_home.batteries import saving_eur
from experiments.one_home.meter import price_shape_for, quarter_hour_ratio, usage_of
from experiments.one_home.terms import CONTRACTS, PriceList, Rules, nation_in
from gridspiral.core.errors import InputError
from households.finance import payback_years
from households.inputs.assemble import load_inputs
from households.inputs.records import Meter
from households.inputs.sources import Source
from households.ongrid.metering.hours import make_clock
from households.ongrid.technologies.battery import battery_price_eur
from tariffs.grid_fee import DESIGNS

# A change to these is the home's own contract or quote, and leaves the nation as it is.
_OWN = (
    "retail.* dso.grid_fee_eur export.payment_share export.supplier_charge_* battery.* "
    "options.battery_sizes_kwh options.battery_fixed_eur"
)
_GROWING = "retail.*_eur* dso.grid_fee_eur battery.*_eur_per_kwh"
# A bill shows every design, contract and battery, so it reads what a run may leave idle.
_ALWAYS_READ = (
    f"{_OWN} export.* inputs.prices flexibility.gain_reached dso.peak_hours* dso.nl_2029.* "
    "dso.flanders.*"
)


class HomeBill:
    """A meter's year, billed at the prices and under the rules of `year`."""

    def __init__(
        self,
        meter: Meter,
        source: Source,
        year: int,
        scenario: ScenarioLike,
        changes: Mapping[str, Any],
    ) -> None:
        changes = flatten(Scenario, changes, Path())
        self.scenario = _priced_in(year, load_scenario(scenario, changes), changes)
        self.meter, self.year = meter, int(year)
        self.contract = "hourly" if self.scenario.retail.hourly_prices else "fixed"

        inputs = load_inputs(self.scenario.inputs)
        self.sources = [source, *(one for one in inputs.sources if one.role == "prices")]
        national = {key: value for key, value in changes.items() if not _is_among(key, _OWN)}
        nation = nation_in(self.year, load_scenario(scenario, national), inputs)
        self.prices = PriceList(self.scenario, self.year, nation, quarter_hour_ratio(meter))
        self.rules = self.prices.rules(self.year)
        self._clock = make_clock(self.scenario.dso.time_blocks, price_shape_for(meter, inputs))
        self.usage = usage_of(meter, self._clock)

        self.parts_eur = self._parts_eur(self.rules, self.contract)
        names = dict.fromkeys([*DESIGNS, self.scenario.dso.design])  # which may be a mix
        self.designs = pd.DataFrame([self._under(x, one) for x in names for one in CONTRACTS])
        sizes_kwh = sorted(set(self.scenario.options.battery_sizes_kwh))
        self.options = pd.DataFrame([self._battery(x, one) for x in sizes_kwh for one in CONTRACTS])

    @property
    def answer(self) -> dict[str, Any]:
        """The figures that `bill --json` prints. None marks what does not exist."""
        return {
            "year": self.year,
            "design": self.rules.design,
            "contract": self.contract,
            "import_kwh": float(self.usage.import_kwh),
            "export_kwh": float(self.usage.export_kwh),
            "bill_eur": sum(self.parts_eur.values()),
            "grid_fee_eur": self.parts_eur["grid_fee"],
            "parts_eur": self.parts_eur,
            "end_of_net_metering_eur": self.end_of_net_metering_eur,
            "designs": _records(self.designs),
            "options": _records(self.options),
        }

    @property
    def around_the_end(self) -> tuple[Rules, Rules]:
        """This year's rules with the nearest year's export terms that net, and that do not."""
        ends = self.scenario.export.net_metering_ends
        before, after = self.scenario.export.terms([min(self.year, ends - 1), max(self.year, ends)])
        return self.rules._replace(export=before), self.rules._replace(export=after)

    @property
    def end_of_net_metering_eur(self) -> float:
        """How much higher a year's bill is without net metering, at this year's prices."""
        before, after = (self._parts_eur(rules, self.contract) for rules in self.around_the_end)
        return sum(after.values()) - sum(before.values())

    @property
    def notes(self) -> list[str]:
        """What the user should know of the settings."""
        of_a_run, dso = setting_notes([self.scenario]), self.scenario.dso
        notes = [note for note in of_a_run if not _is_among(note.split()[0], _ALWAYS_READ)]
        if dso.design != self.rules.design:
            notes.append(
                f'The design "{dso.design}" starts in {dso.reform_year}, so the fee of {self.year} '
                f"is still fixed. To start it sooner, set dso.reform_year={self.year}."
            )
        return notes

    def _parts_eur(self, rules: Rules, contract: str) -> dict[str, float]:
        return self.prices.terms(rules, contract).parts_eur(self.usage)

    def _under(self, design: str, contract: str) -> dict[str, Any]:
        parts = self._parts_eur(self.rules._replace(design=design), contract)
        row = {"design": design, "contract": contract, "bill_eur": sum(parts.values())}
        return row | {f"{name}_eur": eur for name, eur in parts.items()}

    def _battery(self, size_kwh: float, contract: str) -> dict[str, Any]:
        """Follow a battery through its life, at this year's prices and under each year's rules."""

        @cache
        def saves_eur(rules: Rules, is_first_year: bool) -> float:
            terms = self.prices.terms(rules, contract)
            if not is_first_year:  # a price cap lasts one year
                terms = terms._replace(tariff=replace(terms.tariff, cap=None))
            return saving_eur(size_kwh, self.meter, self._clock, terms, self.scenario)

        battery = self.scenario.battery
        life = range(self.year, self.year + battery.lifetime_years)
        savings_eur = np.array([saves_eur(self.prices.rules(x), x == self.year) for x in life])
        price_eur = float(battery_price_eur(self.scenario, size_kwh, self.year))
        flows_eur = np.array([-price_eur, *(savings_eur - battery.upkeep * price_eur)])
        return {
            "battery_kwh": size_kwh,
            "contract": contract,
            "investment_eur": price_eur,
            "saving_eur": savings_eur[0],
            "mean_saving_eur": savings_eur.mean(),
            "lifetime_gain_eur": flows_eur.sum(),
            "payback_years": float(payback_years(flows_eur)),
        }


def _priced_in(year: int, scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """Make a changed price that of `year`. In a run, a plain number would grow from 2017."""
    if year not in range(scenario.start_year, scenario.end_year + 1):
        raise InputError(
            f"--year is {year!r}, and '{scenario.name}' covers {scenario.start_year} to "
            f"{scenario.end_year}. Give one of those years, or set start_year or end_year."
        )
    values = scenario.flat()
    plain = [key for key in changes if _is_among(key, _GROWING) and isinstance(values[key], float)]
    return load_scenario(scenario, {key: {int(year): values[key]} for key in plain})


def _is_among(key: str, patterns: str) -> bool:
    return any(fnmatch(key, pattern) for pattern in patterns.split())


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    rows = table.to_dict("records")
    return [{str(key): None if pd.isna(x) else x for key, x in row.items()} for row in rows]
