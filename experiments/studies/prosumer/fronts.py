"""The fronts of the study: which there are, and how one is found and checked."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.studies.prosumer import objectives
from experiments.studies.prosumer.objectives import CO2, COST, INVESTMENT, LifeCycleCost, Years
from experiments.studies.prosumer.search import grid_front, hypervolume_ratio, nsga2_front
from experiments.studies.prosumer.settings import Cases, StudySettings
from experiments.studies.prosumer.systems import SUPPLIES, Simulator, Supply, reference_supply
from gridspiral.core.arrays import Floats
from households.prosumer import DESIGN

SIZES = list(DESIGN[:4])
TARIFFS = {True: "with net metering", False: "without net metering"}
_FLOWS = ("import_kwh", "export_kwh", "immersion_kwh")


@dataclass(frozen=True, eq=False)
class Front:
    """One search, which runs when its designs are first asked for."""

    simulator: Simulator
    supply: Supply
    net_metering: bool
    name: str = "base"
    changes: Mapping[str, float] = field(default_factory=dict)  # of money or bounds, not physics
    against: str = COST  # the objective beside CO₂

    @cached_property
    def settings(self) -> StudySettings:
        """The study's settings, with this front's changes."""
        return self.simulator.settings.changed(self.changes)

    @cached_property
    def designs(self) -> pd.DataFrame:
        """The designs that no other beats in both objectives, from the cheapest to the cleanest."""
        found = nsga2_front(self._objectives, self.settings.search, self.settings.seed)
        return self.describe(found)

    @property
    def cheapest(self) -> pd.Series:
        """The design at the cheap end."""
        return self.designs.iloc[0]

    @property
    def cleanest(self) -> pd.Series:
        """The design with the least CO₂."""
        return self.designs.iloc[-1]

    @property
    def rule(self) -> str:
        """The tariff, as words for a sentence."""
        return TARIFFS[self.net_metering]

    @property
    def labels(self) -> dict[str, object]:
        """The columns that name the front in a table."""
        first = {"country": self.supply.country, "net_metering": self.net_metering}
        return first | self.supply._asdict()

    @cached_property
    def reference_cost(self) -> LifeCycleCost:
        """The cost of the country's reference case, under the same tariff."""
        supply = reference_supply(self.settings, self.supply.country)
        bare_year = self.simulator.years(supply, np.zeros((1, len(DESIGN))))
        return objectives.life_cycle_cost(self.settings, supply, bare_year, self.net_metering)

    def describe(self, designs: Floats) -> pd.DataFrame:
        """Return designs as rows of `fronts.csv`."""
        years = self.simulator.years(self.supply, designs)
        columns = {
            **{name: years[name] for name in SIZES},
            **self._scores(years),
            "collector_export": years["collector_export"] > 0,
            **{name: years[name] for name in _FLOWS},
            "heat_export_kwh": objectives.exported_heat_kwh(years),
        }
        return pd.DataFrame(self.labels | columns)

    def check(self) -> dict[str, object]:
        """Hold the front against the exhaustive grid."""
        found = self.designs[[CO2, self.against]].to_numpy()
        grid = self._objectives(grid_front(self._objectives, self.settings.search))
        return {
            "case": self.name,
            **self.labels,
            "objective": self.against,
            "designs": len(found),
            "hypervolume_ratio": hypervolume_ratio(found, grid),
            "cheapest": found[0, 1],
            "grid_cheapest": grid[0, 1],
        }

    def cheapest_terms(self) -> dict[str, float]:
        """Split the ΔLCC of the cheapest design into the terms of Eq. 4, in €/m²."""
        design = self.designs[list(DESIGN)].to_numpy(dtype=float)[:1]
        years = self.simulator.years(self.supply, design)
        cost = objectives.life_cycle_cost(self.settings, self.supply, years, self.net_metering)
        extra_eur = np.subtract(cost, self.reference_cost).ravel()
        area_m2 = self.settings.country(self.supply.country).area_m2
        return dict(zip(cost._fields, extra_eur / area_m2, strict=True))

    def _objectives(self, designs: Floats) -> Floats:
        scores = self._scores(self.simulator.years(self.supply, designs))
        return np.column_stack([scores[CO2], scores[self.against]])

    def _scores(self, years: Years) -> dict[str, Floats]:
        cost = objectives.life_cycle_cost(self.settings, self.supply, years, self.net_metering)
        area_m2 = self.settings.country(self.supply.country).area_m2
        return {
            CO2: objectives.co2_kg(self.settings, self.supply, years) / area_m2,
            COST: (cost.total_eur - self.reference_cost.total_eur) / area_m2,
            INVESTMENT: cost.investment_eur,
        }


class Fronts(NamedTuple):
    """All fronts of the study."""

    cost: list[Front]  # the twelve of sections 4.1 and 4.2
    investment: list[Front]  # section 4.4, with the ΔLCC under each country's own rule
    uncertainty: list[Front]  # section 4.5: the Netherlands, with net metering, at other prices
    large_pv: list[Front]  # Appendix B.2, for the heat supplies that the paper found cheapest

    def of(self, country: str) -> "Fronts":
        """Return one country's."""
        return Fronts(*(pick(group, country=country) for group in self))

    def winners(self) -> list[Front]:
        """Return the cost front with the lowest ΔLCC: with net metering, and without."""
        return [cheapest_front(pick(self.cost, net_metering=rule)) for rule in TARIFFS]

    def base_of(self, variant: Front) -> Front:
        """Return the cost front with the same heat supply and tariff."""
        return pick(self.cost, **variant.labels)[0]


def all_fronts(simulator: Simulator) -> Fronts:
    """Return the fronts of the study, none of which has been searched yet."""
    fronts, cases = Fronts([], [], [], []), simulator.settings.cases
    for code, supplies in SUPPLIES.items():
        for rule, supply in product(TARIFFS, supplies):
            fronts.cost.append(Front(simulator, supply, rule))
        for supply in supplies:
            front = Front(simulator, supply, code == "NL", "investment", against=INVESTMENT)
            fronts.investment.append(front)
    for (name, changes), supply in product(_other_prices(cases).items(), SUPPLIES["NL"]):
        fronts.uncertainty.append(Front(simulator, supply, True, name, changes))
    name, changes = f"up to {cases.large_pv_kwp:g} kWp", {"search.max_pv_kwp": cases.large_pv_kwp}
    for supply, rule in product((SUPPLIES["NL"].exporter, SUPPLIES["FI"].heat_pump), TARIFFS):
        fronts.large_pv.append(Front(simulator, supply, rule, name, changes))
    return fronts


def pick(fronts: Iterable[Front], **wanted: object) -> list[Front]:
    """Return the fronts that have these fields or labels, such as `country="NL"`."""
    return [front for front in fronts if wanted.items() <= (vars(front) | front.labels).items()]


def cheapest_front(fronts: Iterable[Front]) -> Front:
    """Return the front that holds the lowest ΔLCC."""
    return min(fronts, key=lambda front: front.cheapest[COST])


def as_table(fronts: Iterable[Front]) -> pd.DataFrame:
    """Return the designs of these fronts, each with the name of its case."""
    tables = [front.designs.assign(case=front.name) for front in fronts]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _other_prices(cases: Cases) -> dict[str, dict[str, float]]:
    changes, growths = {}, ("nl.electricity_price_growth", "nl.fuel_price_growth")
    for rate in cases.price_growth:
        changes[f"price growth {100 * rate:g} %"] = dict.fromkeys(growths, rate)
    for share in cases.heat_export_share:
        changes[f"heat price {100 * share:g} %"] = {"nl.heat_export_share": share}
    return changes
