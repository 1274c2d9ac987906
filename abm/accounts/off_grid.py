"""What the homes that left the grid pay, burn and lack. Amounts are by year and cohort."""

import numpy as np

from abm.accounts.groups import GroupAccounts
from abm.accounts.vintages import a_year_later, as_bought
from abm.history import History
from abm.setup import Setup
from gridspiral.core.arrays import Floats
from households.ongrid.states import OFF_GRID


class OffGridAccounts:
    """Totals over each cohort's off-grid homes, from the systems of the years that they left in."""

    def __init__(self, setup: Setup, history: History) -> None:
        self._setup, self._cohorts = setup, setup.cohorts
        self.homes, self._leaving = history.homes[..., OFF_GRID], history.defections.sum(axis=2)
        groups = setup.together and GroupAccounts(setup, setup.together, history)
        self._alone = a_year_later(np.cumsum(self._leaving, axis=0)) if groups else self.homes
        self._use_kwh = setup.meters.use_kwh[:, self._cohorts.home]
        self._exists = ~np.isnan(setup.systems.lcoe_eur_per_kwh[self._cohorts.type].T)
        systems, leaving = setup.systems, setup.leaving

        # By a setting, the gas connection and the rise in its fee count towards a μCHP's costs.
        paying = self._bought(leaving.pays_gas_connection)
        rise_eur = np.nan_to_num(history.gas_fee_rise_eur)[:, None]
        self.cost_eur = self._bought(leaving.yearly_eur, self._use_kwh) + paying * rise_eur
        self.off_the_gas_bill_eur = paying * (rise_eur + setup.gas_connection_eur[:, None])
        everyone = self._leaving + history.joined.sum(axis=2)
        self.exit_fees_eur = a_year_later(everyone * setup.exit_fee_eur[:, None])

        self.use_kwh = self._alone * self._use_kwh
        self.chp_kwh = self._amount(systems.chp_kwh)
        self.chp_gas_m3 = self._amount(systems.gas_m3 - systems.boiler_gas_saved_m3)
        self.unserved_kwh = self._amount(systems.unserved_kwh)
        self.near_peak_hours = self._bought(leaving.of_type(systems.near_peak_hours))
        self.loss_of_load_hours = self._bought(leaving.of_type(systems.loss_of_load_hours))

        self.fittings: dict[str, Floats] = {}  # what they add to the ledger's other totals
        if groups:
            self.fittings = groups.against_boiler_homes()
            for name, amount in groups.systems().items():
                setattr(self, name, getattr(self, name) + amount)

    def _amount(self, amount: Floats) -> Floats:
        """Total an amount of the type's best system, which scales with a home's use."""
        of_home = self._setup.leaving.of_type(amount) * self._cohorts.level_of_home
        return self._bought(of_home, self._use_kwh)

    def _bought(self, figure: np.ndarray, follows: Floats | float = 1.0) -> Floats:
        """Total a figure by year of purchase and home. It may follow later changes in use."""
        bought = self._leaving, self._alone, figure[:, self._cohorts.home], self._exists, follows
        return as_bought(*bought, self._setup.scenario.decision.keep_system)
