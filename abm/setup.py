"""What a run and its control share, worked out before the first year."""

import numpy as np

from abm.scenario import Scenario
from households.inputs.records import Floats, Stock
from households.offgrid.sizing import BestSystems
from households.ongrid.metering import Meters
from households.ongrid.offers import Adviser, Bills
from households.ongrid.start import bare_homes, reach, starting_homes
from households.ongrid.states import HEAT_PUMP, OFF_GRID
from tariffs.trajectory import by_year


class Setup:
    """The households at the start, their options, and the prices that no agent sets."""

    def __init__(
        self, scenario: Scenario, stock: Stock, systems: BestSystems, meters: Meters
    ) -> None:
        self.scenario, self.stock, self.systems, self.meters = scenario, stock, systems, meters
        self.states = states = meters.states
        self.adviser = Adviser(scenario, stock, systems, meters)
        self.bare_homes = bare_homes(scenario, stock, states)
        self.starting_homes = starting_homes(scenario, stock, states)
        self.reach = reach(scenario, stock, states)[..., None, None]
        # A worn heat pump is always replaced: its home has no gas to go back to.
        self.lifetimes = {
            kind: part.lifetime_years
            for kind, part in self.adviser.equipment.items()
            if kind != HEAT_PUMP
        }
        self.after_scrapping = {
            kind: np.tile(states.after_scrapping(kind), (1, 1, scenario.spread.use_levels, 1))
            for kind in self.lifetimes
        }

        years, dso, gas = scenario.years, scenario.dso, scenario.gas
        self.tariffs = scenario.retail.tariffs(years, scenario.export)
        self.vat = by_year(scenario.retail.vat, years)
        self.reform = max(dso.reform_year - scenario.start_year, 0)  # in years from the start
        self.recorded_years = max(dso.last_recorded_year + 1 - scenario.start_year, 0)
        self.exit_fee_eur = by_year(dso.exit_fee_eur, years) * (years >= dso.reform_year)
        self.export_charge_eur_per_kwh = by_year(dso.export_charge_eur_per_kwh, years)
        self.operator_of = np.array([dso.operator_of(province) for province in stock.province])

        self.on_gas = states.sizes[HEAT_PUMP] == 0
        self._boiler_eur = meters.boiler_m3 * gas.eur_per_m3(years)[:, None]
        self._gas_fee_eur = gas.fee_if_all_stay_eur(years)
        self._gas_vat = by_year(gas.vat, years)
        self.gas_connection_eur = gas.connection_eur(years)

    def bills(self, now: int, grid_fees_eur: Floats, gas_fee_eur: float) -> Bills:
        """Return what every home would pay in every state, under these operators' fees."""
        electricity_eur = self.tariffs[now].bill_eur(self.meters.usage[now], grid_fees_eur)
        electricity_eur[..., OFF_GRID] = 0
        rise_eur = (gas_fee_eur - self._gas_fee_eur[now]) * (1 + self._gas_vat[now])
        gas_eur = self._boiler_eur[now, :, None, None] + self.gas_connection_eur[now] + rise_eur
        exit_eur = self.exit_fee_eur[now] * (1 + self.vat[now])
        return Bills(electricity_eur, np.where(self.on_gas, gas_eur, 0.0), exit_eur, rise_eur)
