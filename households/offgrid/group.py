"""Size one system for several homes.

A group is sized as its mean home: the members' joint load, roof and battery, each divided by their
number, and with that share of what costs the same at any size. All figures here are for one member.
"""

from dataclasses import replace

import numpy as np

from gridspiral.core.arrays import Flags, Floats
from households.inputs.records import HOURS, Stock
from households.offgrid.candidates import make_candidates
from households.offgrid.costs import Prices, make_costs
from households.offgrid.dispatch import Rules
from households.offgrid.group_settings import Generator
from households.offgrid.kernels import OUTPUT, RATING
from households.offgrid.profiles import Profiles
from households.offgrid.settings import OffGridSettings
from households.offgrid.simulator import Index, shared_simulator
from households.offgrid.sizing import BestSystems, Optimiser

CHP, GENERATOR = "CHP", "generator"


def plants(settings: OffGridSettings, homes: int, has_boiler: bool = True) -> list[str]:
    """Return what a group can choose from. A CHP needs boilers to relieve."""
    if not settings.chp.enabled or (homes == 1 and has_boiler):
        return [CHP]
    return [CHP, GENERATOR] if has_boiler else [GENERATOR]


def with_generator(settings: OffGridSettings, generator: Generator) -> OffGridSettings:
    """Return the settings with a plain generator in the μCHP's place."""
    plain = {"priced_per": "electric_kw", "heat_credit": "none"}
    steady = {"price_growth": 0.0, "unit_price_growth": 0.0}
    chp = settings.chp.model_copy(update=dict(generator) | plain | steady)
    return settings.model_copy(update={"chp": chp})


class GroupOptimiser(Optimiser):
    """Sizes groups of so many `homes` with one kind of plant. `profiles` has their joint loads."""

    def __init__(
        self,
        settings: OffGridSettings,
        generator: Generator,
        plant: str,
        homes: int,
        stock: Stock,
        profiles: Profiles,
        annual_kwh: Floats | None = None,
    ) -> None:
        plain = with_generator(settings, generator)
        # Only a μCHP in a home with a boiler can do without a gas connection of its own.
        self.has_connection = homes > 1 or plant == GENERATOR or settings.gas.chp_pays_connection
        self.settings = _connected(plain if plant == GENERATOR else settings, self.has_connection)
        self.plant, self.homes, self.profiles = plant, homes, profiles
        self.sells_heat = self.settings.chp.sells_heat
        self.candidates = make_candidates(self.settings, stock, homes, annual_kwh)
        self.costs = make_costs(self.settings, self.candidates.heat_per_kwh, homes)
        self._spare = make_costs(_connected(plain, False), self.candidates.heat_per_kwh, homes)
        self.simulator = shared_simulator(profiles, self.candidates, Rules.of(self.settings))

    def needs_spare(self, totals: Floats) -> Flags:
        """Mark the systems in which outages alone would leave more unserved than the target."""
        reliability = self.settings.reliability
        lost_share = totals[OUTPUT] * reliability.chp_outage_hours / HOURS
        return (lost_share > reliability.max_unserved_share) & (self.homes > 1)

    def lifetime_eur(self, at: Index, totals: Floats) -> Floats:
        return super().lifetime_eur(at, totals) + self._spare_eur(self._spare.lifetime, at, totals)

    def best(self) -> BestSystems:
        systems, sized = super().best(), self.simulator.sized(self.choice)
        spare_eur = self._spare_eur(self._spare.investment, self.choice, sized)
        return replace(systems, investment_eur=systems.investment_eur + self._by_year(spare_eur))

    @property
    def has_spare(self) -> Floats:
        """One where the best system has a spare generator of its plant's size, by type and year."""
        return self._by_year(self.needs_spare(self.simulator.sized(self.choice)).astype(float))

    def fixed_eur(self, systems: BestSystems) -> tuple[Floats, Floats]:
        """Return what no size sets of the best systems' price, and of their yearly cost."""

        def units_eur(own: Prices, spare: Prices) -> Floats:
            plant_eur = own.chp_unit * (systems.chp_kw > 0) + spare.chp_unit * self.has_spare
            return plant_eur + own.wind_unit * (systems.wind_kw > 0)

        own, spare = self.costs, self._spare
        lifetime_eur = units_eur(own.lifetime, spare.lifetime)
        return units_eur(own.investment, spare.investment), lifetime_eur / own.annuity

    def _out_of_order(self, sized: Floats) -> Floats | float:
        share = super()._out_of_order(sized)
        return np.where(self.needs_spare(sized), share * share, share)

    def _spare_eur(self, prices: Prices, at: Index, totals: Floats) -> Floats:
        rating_kw = self.candidates.annual_kwh[at[:2]] * totals[RATING]
        price_eur = prices.chp_kw[at[1]] * rating_kw + prices.chp_unit[at[1]]
        return price_eur * self.needs_spare(totals)

    def _by_year(self, figure: Floats) -> Floats:
        return figure.reshape(self.candidates.shape[:2])


def _connected(settings: OffGridSettings, pays: bool) -> OffGridSettings:
    gas = settings.gas.model_copy(update={"chp_pays_connection": pays})
    return settings.model_copy(update={"gas": gas})
