"""What going off the grid would cost and save each home."""

from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from households.offgrid.costs import Costs, Prices, make_costs
from households.offgrid.sizing import BestSystems
from households.ongrid.bills import Bills, Outlook
from households.ongrid.cohorts import Cohorts
from households.ongrid.options.option import Offer, Option
from households.ongrid.settings import HomeSettings
from households.ongrid.states import States


class Part(NamedTuple):
    """Equipment that a home may already own, and that its off-grid system then takes over."""

    name: str  # of its size in `BestSystems`
    owned: Floats  # by state
    price_eur: Floats  # of one unit of size, by year

    def saved_eur(self, now: int, needed: Floats, origins: Ints) -> Floats:
        """Return what homes in these states need not buy, of the size that is needed."""
        return self.price_eur[now] * np.minimum(needed, self.owned[origins])


def reusable_parts(states: States, costs: Costs) -> list[Part]:
    """Return the technologies that can be part of an off-grid system."""
    return [
        Part(name, states.sizes[technology.name], getattr(costs.investment, name))
        for technology in states.technologies
        if (name := technology.off_grid_part)
    ]


class Leaving(Option):
    """The option of buying the type's best off-grid system. Its figures are by year and home."""

    place, leaves = "leaving", True

    def __init__(
        self, settings: HomeSettings, systems: BestSystems, states: States, cohorts: Cohorts
    ) -> None:
        self.taken = self.visible = ~states.connected
        self.markets = np.ones((len(states), 1))
        self._horizon_years = settings.finance.horizon_years
        self.able = cohorts.able(settings, needs_consent=True, needs_roof=True)
        self._cohorts, level = cohorts, cohorts.level_of_home
        costs = make_costs(settings, np.zeros(len(settings.years)))
        self.annuity = costs.annuity
        has_chp = self.of_type(systems.chp_kw) > 0
        has_turbine = self.of_type(systems.wind_kw) > 0
        self.pays_gas_connection = has_chp & settings.gas.chp_pays_connection

        def scaled(total_eur: Floats, prices: Prices, years: float = 1.0) -> Floats:
            """Scale the system to each level of use, but for what costs the same at any size."""
            units_eur = prices.chp_unit[:, None] * has_chp + prices.wind_unit[:, None] * has_turbine
            return self.of_type(total_eur) * level + units_eur / years * (1 - level)

        yearly_eur = systems.lcoe_eur_per_kwh * systems.annual_kwh
        self.yearly_eur = scaled(yearly_eur, costs.lifetime, costs.annuity)
        self._new_eur = scaled(systems.investment_eur, costs.investment)

        # The system takes over the home's own parts. It is not sized for any other equipment.
        self.origins = np.flatnonzero(states.connected & ~states.having(states.fittings))
        self._parts = [
            (self.of_type(getattr(systems, part.name)) * level, part)
            for part in reusable_parts(states, costs)
        ]

    def of_type(self, figure: Floats) -> Floats:
        """Return a figure of the best systems by year and home."""
        return figure[self._cohorts.type_of_home].T

    def offer(self, now: int, outlook: Outlook) -> Offer:
        """Value leaving. Without equipment, the saving is 1 − LCOE ÷ grid price."""
        bills = outlook.over(self._horizon_years)
        running_eur = self.yearly_eur[now] - self._new_eur[now] / self.annuity
        running_eur += np.where(self.pays_gas_connection[now], bills.gas_fee_rise_eur, 0)
        exit_fees_eur = np.full(len(self.origins), bills.exit_fee_eur)
        investment_eur = self._new_eur[now, :, None] + exit_fees_eur
        for needed, part in self._parts:
            investment_eur -= part.saved_eur(now, needed[now, :, None], self.origins)
        return leaving_offer(self, bills, investment_eur, running_eur[:, None])


def leaving_offer(
    option: Option, bills: Bills, investment_eur: Floats, running_eur: Floats
) -> Offer:
    """Set a system's costs, by home and origin, against the bill that it ends."""
    bill_eur = bills.electricity_eur.take(option.origins, axis=1)
    benefit_eur = bill_eur - running_eur
    gain_eur = benefit_eur - investment_eur / option.annuity
    is_open = bill_eur > 0  # no system beats a bill of nothing
    saving = np.divide(gain_eur, bill_eur, np.full(bill_eur.shape, np.nan), where=is_open)
    off_grid = np.full(bill_eur.shape, len(option.taken) - 1)
    return Offer(off_grid, investment_eur, benefit_eur, saving)
