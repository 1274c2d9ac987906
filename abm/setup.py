"""What a run and its control share, worked out before the first year."""

import numpy as np

from abm.scenario import Scenario
from gridspiral.core.arrays import Floats
from gridspiral.core.trajectory import by_year
from households.inputs.assemble import Inputs
from households.offgrid.profiles import make_profiles
from households.offgrid.sizing import BestSystems
from households.ongrid.cohorts import Cohorts, move_all
from households.ongrid.leaving import Leaving
from households.ongrid.metering import make_meters
from households.ongrid.offers import Bills, Purchase
from households.ongrid.states import BARE, OFF_GRID, States


class Setup:
    """The households at the start, their options, and the prices that no agent sets."""

    def __init__(self, scenario: Scenario, inputs: Inputs, systems: BestSystems) -> None:
        self.scenario, self.stock, self.systems = scenario, inputs.stock, systems
        years, dso, gas = scenario.years, scenario.dso, scenario.gas
        profiles = make_profiles(scenario, inputs)
        self.states = states = States(scenario, self.stock, profiles)
        self.cohorts = cohorts = Cohorts(self.stock, scenario.spread)
        self.meters = make_meters(scenario, inputs, profiles, states, cohorts, dso.peak_hours)

        self.purchases = [Purchase(one, states, cohorts) for one in states.technologies]
        self.leaving = Leaving(scenario, systems, states, cohorts)
        self.options: list[Purchase | Leaving] = [*self.purchases, self.leaving]
        self.wearing = [one for one in self.purchases if not one.technology.leaves_gas]
        self.bare_homes = np.outer(cohorts.households, np.arange(len(states)) == BARE)
        self.starting_homes = self._starting_homes()

        self.tariffs = scenario.retail.tariffs(years, scenario.export)
        self.vat = by_year(scenario.retail.vat, years)
        self.reform = max(dso.reform_year - scenario.start_year, 0)  # in years from the start
        self.recorded_years = max(dso.last_recorded_year + 1 - scenario.start_year, 0)
        self.exit_fee_eur = by_year(dso.exit_fee_eur, years) * (years >= dso.reform_year)
        self.export_charge_eur_per_kwh = by_year(dso.export_charge_eur_per_kwh, years)
        self.operator_of = np.array(list(map(dso.operator_of, self.stock.province)))

        self.boiler_m3 = scenario.demand.gas_m3(self.stock, years)[cohorts.type_of_home].T
        self._gas_eur_per_m3 = gas.eur_per_m3(years)
        self._gas_fee_eur = gas.fee_if_all_stay_eur(years)
        self._gas_vat = by_year(gas.vat, years)
        self.gas_connection_eur = gas.connection_eur(years)

    def bills(self, now: int, grid_fees_eur: Floats, gas_fee_eur: float) -> Bills:
        """Return what every home would pay in every state, under these operators' fees."""
        electricity_eur = self.tariffs[now].bill_eur(self.meters.usage[now], grid_fees_eur)
        electricity_eur[:, OFF_GRID] = 0
        rise_eur = (gas_fee_eur - self._gas_fee_eur[now]) * (1 + self._gas_vat[now])
        gas_eur = np.outer(self.boiler_m3[now] * self._gas_eur_per_m3[now], self.states.gas_share)
        gas_eur += np.where(self.states.on_gas, self.gas_connection_eur[now] + rise_eur, 0)
        exit_eur = self.exit_fee_eur[now] * (1 + self.vat[now])
        return Bills(electricity_eur, gas_eur, exit_eur, rise_eur)

    def _starting_homes(self) -> Floats:
        """Return the households with the equipment that is already installed."""
        homes = self.bare_homes.copy()
        for purchase in self.purchases:
            lacking = np.ones(len(homes))
            for size, installed in purchase.technology.installed(purchase.able).items():
                share = self.cohorts.of(installed)
                of_the_rest = share / np.maximum(lacking, np.maximum(share, 1e-300))
                target = self.states.after_buying(purchase.technology, size)
                move_all(homes, np.outer(of_the_rest, ~purchase.taken), target)
                lacking -= share
        return homes
