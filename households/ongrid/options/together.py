"""Leaving the grid with neighbours, or alone with a heat pump or a car.

A *way* to leave is a size of group and a fitting. A member pays what it would in a group of its
like. Figures are by year, home and way.
"""

from math import ceil

import numpy as np
from scipy.special import bdtrc

from gridspiral.core.arrays import Floats, Ints, share_of
from households.inputs.assemble import Inputs
from households.inputs.records import Stock
from households.offgrid.costs import make_costs
from households.ongrid.bills import Outlook
from households.ongrid.cohorts import Cohorts
from households.ongrid.groups.systems import group_systems
from households.ongrid.options.leaving import Leaving, leaving_offer, reusable_parts
from households.ongrid.options.option import Offer, Option
from households.ongrid.settings import HomeSettings
from households.ongrid.states import BARE, States


class Together:
    """The ways to leave, their systems, and an option for each size of group."""

    def __init__(
        self,
        settings: HomeSettings,
        inputs: Inputs,
        states: States,
        cohorts: Cohorts,
        alone: Leaving,
    ) -> None:
        self.settings, self.states, self.cohorts = settings, states, cohorts
        supplied = [technology.name for technology in states.fittings]
        fittings = [{x: one[x] for x in supplied if x in one} for one in states.equipment]
        # Each fitting is known by the state that has nothing else.
        plain = np.array([states.equipment.index(fitting) for fitting in fittings])
        sizes = sorted({1, *settings.groups.sizes})
        ways = [(n, state) for n in sizes for state in np.unique(plain) if (n, state) != (1, BARE)]
        self.size, self.state = np.array(ways, dtype=np.int64).reshape(-1, 2).T
        self._systems = [
            group_systems(settings, inputs, int(n), fittings[state], float(states.gas_share[state]))
            for n, state in ways
        ]
        self._connect_to_gas()
        self._share_the_costs(inputs.stock)

        self.options = []
        for n in np.unique(self.size).tolist():
            origins = np.array([x for x, state in enumerate(plain) if (n, state) in ways])
            way = np.array([ways.index((n, state)) for state in plain[origins]])
            self.options.append(Joining(self, n, origins, way, alone))

    def _connect_to_gas(self) -> None:
        """A plant has a gas connection of its own, but for a single home's μCHP."""
        has_plant, chp_pays = self.settings.chp.enabled, self.settings.gas.chp_pays_connection
        single, on_gas = self.size == 1, self.states.on_gas[self.state]
        self.moves_connection = single & on_gas & chp_pays & has_plant
        own_connection = (~single | ~on_gas | self.moves_connection) & has_plant
        self.plant_connections = own_connection / self.size
        self.on_gas = on_gas | (single & has_plant)

    def _share_the_costs(self, stock: Stock) -> None:
        """Members differ in their household use, and pay for the system's size by it."""
        settings, cohorts = self.settings, self.cohorts
        of_type_kwh = settings.demand.electricity_kwh(stock, settings.years)
        above_mean_kwh = of_type_kwh[cohorts.type_of_home].T * (cohorts.level_of_home - 1)
        mean_kwh = self.figure("annual_kwh")
        self.use_kwh = mean_kwh + above_mean_kwh[..., None]
        self._use_share = self.use_kwh / mean_kwh
        self.yearly_eur = self.amount("variable_yearly_eur") + self.figure("fixed_yearly_eur")
        self.new_eur = self.amount("variable_eur") + self.figure("fixed_eur")
        costs = make_costs(settings, np.zeros(len(settings.years)))
        self.parts = [(self.amount(x.name), x) for x in reusable_parts(self.states, costs)]

    def of_types(self, name: str) -> Floats:
        """Return a figure of `group_systems` by year, type and way."""
        shape = len(self._systems), len(self.cohorts.stock), len(self.settings.years)
        return np.reshape([systems[name] for systems in self._systems], shape).T

    def figure(self, name: str) -> Floats:
        """Return a figure that is the same for all members."""
        return self.of_types(name)[:, self.cohorts.type_of_home]

    def amount(self, name: str) -> Floats:
        """Return a figure that members share by their use."""
        return self.figure(name) * self._use_share


class Joining(Option):
    """The option of leaving in a group of one size. `way` is that of each of its origins."""

    leaves = True

    def __init__(self, together: Together, size: int, origins: Ints, way: Ints, alone: Leaving):
        self._together, self.size, self.origins, self.way = together, size, origins, way
        self.taken, self.visible, self.markets = alone.taken, alone.visible, alone.markets
        self.able, self.annuity, self.place = alone.able, alone.annuity, alone.place

    def offer(self, now: int, outlook: Outlook) -> Offer:
        """Value a member's share of the system, whose parts its own PV and battery can be."""
        together, way = self._together, self.way
        bills = outlook.over(together.settings.finance.horizon_years)
        running_eur = together.yearly_eur[now] - together.new_eur[now] / self.annuity
        running_eur += together.plant_connections * bills.gas_fee_rise_eur
        investment_eur = together.new_eur[now][:, way] + bills.exit_fee_eur
        for needed, part in together.parts:
            investment_eur -= part.saved_eur(now, needed[now][:, way], self.origins)
        return leaving_offer(self, bills, investment_eur, running_eur[:, way])

    def agreed(self, now: int, wanting: Floats, homes: Floats) -> Floats:
        """Return the share whose group would leave, from the share that wants to itself.

        Both are by type, tenure, level of use and origin. Neighbours are drawn at random from the
        connected homes of the same type and tenure.
        """
        together, others = self._together, self.size - 1
        if others == 0 or not wanting.any():
            return wanting
        voters = homes[:, self.origins].reshape(wanting.shape)

        def of_neighbours(amount: Floats) -> Floats:
            return amount.sum(axis=(2, 3), keepdims=True)

        ayes = share_of(of_neighbours(voters * wanting), of_neighbours(voters)).clip(0, 1)
        needed = ceil(together.settings.groups.majority * self.size - 1e-9)
        # `bdtrc(k, n, p)` is the chance of more than k in n.
        if_for, if_against = bdtrc(needed - 2, others, ayes), bdtrc(needed - 1, others, ayes)
        exists = ~np.isnan(together.yearly_eur[now][:, self.way])
        share = wanting * if_for + (1 - wanting) * if_against
        types, _, levels = together.cohorts.shape
        share *= exists.reshape(types, 1, levels, -1)  # the same for both tenures
        return share * (of_neighbours(voters * share) >= self.size)  # enough for one group
