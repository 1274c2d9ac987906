"""What the homes that left together, or with a heat pump or a car, pay, burn and lack."""

import numpy as np

from abm.accounts.vintages import a_year_later, as_bought
from abm.history import History
from abm.setup import Setup
from gridspiral.core.arrays import Floats
from households.ongrid.options.together import Together
from households.ongrid.states import OFF_GRID


class GroupAccounts:
    """Totals by year and cohort, over the members of every way to leave."""

    def __init__(self, setup: Setup, together: Together, history: History) -> None:
        self._setup, self._together, self._history = setup, together, history
        self._home = setup.cohorts.home
        self.members = a_year_later(np.cumsum(history.joined, axis=0))  # by way too

    def systems(self) -> dict[str, Floats]:
        """Return the members' part of the amounts of `OffGridAccounts`."""
        setup, together, history = self._setup, self._together, self._history
        rise_eur = np.nan_to_num(history.gas_fee_rise_eur)[:, None]
        systems_eur = self._bought(together.yearly_eur, follows_use=True)
        plants_rise_eur = self.members @ together.plant_connections * rise_eur
        # The ledger gives every off-grid home the gas bill of one with a boiler.
        too_much_eur = history.gas_eur[..., [OFF_GRID]] - history.gas_eur[..., together.state]
        connection_eur = rise_eur + setup.gas_connection_eur[:, None]
        moved_eur = self.members @ together.moves_connection * connection_eur
        net_gas_m3 = together.amount("gas_m3") - together.amount("boiler_gas_saved_m3")
        return {
            "cost_eur": systems_eur + plants_rise_eur,
            "off_the_gas_bill_eur": self._total(np.nan_to_num(too_much_eur)) + moved_eur,
            "use_kwh": self._total(together.use_kwh),
            "chp_kwh": self._bought(together.amount("chp_kwh"), follows_use=True),
            "chp_gas_m3": self._bought(net_gas_m3, follows_use=True),
            "unserved_kwh": self._bought(together.amount("unserved_kwh"), follows_use=True),
            "near_peak_hours": self._bought(together.figure("near_peak_hours")),
            "loss_of_load_hours": self._bought(together.figure("loss_of_load_hours")),
        }

    def against_boiler_homes(self) -> dict[str, Floats]:
        """Return what the members' fittings add to the totals of homes that have a boiler alone."""
        setup, together, members = self._setup, self._together, self.members
        states, state = setup.states, together.state
        boiler_m3 = setup.boiler_m3[:, self._home]
        equipment_eur = np.zeros(together.yearly_eur.shape)
        for purchase in setup.purchases:
            by_size = np.array([purchase.yearly_eur(now) for now in range(len(members))])
            equipment_eur += by_size[..., purchase.size_owned[state]] * purchase.owners[state]
        return {f"{name}_homes": members @ has[state] for name, has in states.has.items()} | {
            "off_grid_in_groups": members @ (together.size > 1),
            "gas_connected": members @ (together.on_gas - 1.0),
            "boilers_m3": boiler_m3 * (members @ (states.gas_share[state] - 1)),
            "usual_m3": -boiler_m3 * (members @ states.priced_as_gas[state]),
            "equipment_eur": self._total(equipment_eur),
        }

    def _total(self, figure: Floats) -> Floats:
        return np.einsum("ycw,ycw->yc", self.members, figure[:, self._home])

    def _bought(self, figure: Floats, follows_use: bool = False) -> Floats:
        follows = self._together.use_kwh[:, self._home] if follows_use else 1.0
        exists = ~np.isnan(self._together.yearly_eur[:, self._home])
        bought = self._history.joined, self.members, figure[:, self._home], exists, follows
        return as_bought(*bought, self._setup.scenario.decision.keep_system).sum(axis=2)
