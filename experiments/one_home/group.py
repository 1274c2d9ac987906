"""Metered homes that would share one off-grid system."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from abm.scenario import Scenario, load_scenario
from gridspiral.core.arrays import Floats
from households.inputs.assemble import Inputs
from households.inputs.records import HOURS, Meter, resample
from households.inputs.weekdays import load_on_weekdays
from households.offgrid.group import GroupOptimiser, plants
from households.offgrid.profiles import make_profiles

_CHARTED_SIZES = (1, 2, 3, 5, 10, 20, 40, 80)
_MOST_GROUPS = 8  # of each size, in the chart


def mean_home(members: Sequence[Meter]) -> Meter:
    """Return the members' joint load by the hour, divided by their number."""
    weekdays = members[0].weekdays
    uses = [resample(load_on_weekdays(x.use, x.weekdays, weekdays), HOURS) for x in members]
    return Meter(f"{len(members)} homes", np.mean(uses, axis=0), weekdays=weekdays)


@dataclass(frozen=True, eq=False)
class Group:
    """So many homes, whose mean one is the stock of `inputs`. `kind` is a dwelling's code."""

    scenario: Scenario
    inputs: Inputs
    homes: int
    kind: str

    def optimiser(self, plant: str) -> GroupOptimiser:
        """Return what sizes the group with this plant."""
        scenario, profiles = self.scenario, make_profiles(self.scenario, self.inputs)
        generator = scenario.groups.generator
        return GroupOptimiser(scenario, generator, plant, self.homes, self.inputs.stock, profiles)

    def network_eur_per_kwh(self, optimiser: GroupOptimiser) -> Floats:
        """Return what wires, pipes and management add to the LCOE in each year."""
        once_eur, yearly_eur = self._network_eur(optimiser)
        [annual_kwh] = optimiser.candidates.annual_kwh
        return (once_eur / optimiser.costs.annuity + yearly_eur) / annual_kwh

    def best(self) -> pd.DataFrame:
        """Return the cheapest system in each year. Sizes and amounts are the whole group's."""
        options = []
        for plant in plants(self.scenario, self.homes):
            optimiser = self.optimiser(plant)
            figures = {name: x[0] for name, x in vars(optimiser.best()).items()}
            table = pd.DataFrame(figures, pd.Index(self.scenario.years, name="year"))
            table["lcoe_eur_per_kwh"] += self.network_eur_per_kwh(optimiser)
            table["investment_eur"] += self._network_eur(optimiser)[0]
            table["spare_kw"] = optimiser.has_spare[0] * table["chp_kw"]
            table[[x for x in table if not x.endswith(("_per_kwh", "_hours"))]] *= self.homes
            options.append(table.assign(plant=plant))
        by_cost = pd.concat(options).sort_values("lcoe_eur_per_kwh", kind="stable")
        return by_cost[~by_cost.index.duplicated()].sort_index()

    def by_size(self, members: Sequence[Meter], year: int) -> pd.Series:
        """Return the mean LCOE of groups of each size, into which these homes are split in turn."""
        scenario = load_scenario(self.scenario, {"start_year": year, "end_year": year})
        stock, lcoe = self.inputs.stock, {}
        gas_m3 = None if stock.gas_m3 is None else stock.gas_m3[0]
        site = stock.province[0], stock.roof_m2[0], gas_m3
        for homes in sorted({*(x for x in _CHARTED_SIZES if x <= len(members)), self.homes}):
            firsts = range(0, len(members) - homes + 1, homes)[:_MOST_GROUPS]
            means = (mean_home(members[first : first + homes]) for first in firsts)
            each = (self.inputs.of_one_home(mean, *site) for mean in means)
            best = pd.concat(Group(scenario, inputs, homes, self.kind).best() for inputs in each)
            lcoe[homes] = np.average(best["lcoe_eur_per_kwh"], weights=best["annual_kwh"])
        return pd.Series(lcoe, name="lcoe_eur_per_kwh").rename_axis("homes")

    def _network_eur(self, optimiser: GroupOptimiser) -> tuple[float, float]:
        return self.scenario.groups.network_eur(self.homes, self.kind, optimiser.sells_heat)
