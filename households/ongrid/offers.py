"""What each option would cost and save each home, under this year's tariff.

A household expects today's tariff to last. What it already owns is sunk: only the new purchase
counts, against the bill that it has now.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from households.finance import annuity_factor
from households.inputs.records import Floats, Ints, Stock
from households.offgrid.costs import make_costs
from households.offgrid.sizing import BestSystems
from households.ongrid.metering import Meters
from households.ongrid.settings import HomeSettings
from households.ongrid.states import BATTERY, CONNECTED, HEAT_PUMP, PV, Flags
from tariffs.trajectory import by_year

_LEAST_BILL_EUR = 1e-6  # against a bill of nothing or less, any gain is a large saving


class Bills(NamedTuple):
    """A year's bills with VAT, by type, level of use and state."""

    electricity_eur: Floats
    gas_eur: Floats
    exit_fee_eur: float
    gas_fee_rise_eur: float  # against the fee had no one left gas


@dataclass(frozen=True, eq=False)
class Offers:
    """The best size of each option.

    Arrays have the axes type, option, tenure (of length one), level of use and connected state.
    Where an option is not open, its saving is NaN.
    """

    target: Ints  # the state to which it leads
    investment_eur: Floats
    benefit_eur: Floats  # a year: the lower bills, less running costs
    saving: Floats  # after paying off the investment, as a share of the bill that it lowers

    @property
    def payback_years(self) -> Floats:
        """The simple payback time; infinite where the option does not pay within its life."""
        never = np.full(self.saving.shape, np.inf)
        return np.divide(self.investment_eur, self.benefit_eur, never, where=self.saving > 0)


class _Equipment(NamedTuple):
    price_eur: Floats  # of what each state has; by year, type, a spare axis and state
    upkeep: float  # of the price, a year
    annuity: float
    lifetime_years: int
    targets: Ints
    scrapped: Ints


class Adviser:
    """Values every option for all homes in one batch."""

    def __init__(
        self, settings: HomeSettings, stock: Stock, systems: BestSystems, meters: Meters
    ) -> None:
        self.states = meters.states
        self.equipment = _priced(settings, meters)
        roof_kwp = settings.pv.roof_kwp(stock, settings.years).T
        self._fits = self.states.sizes[PV] <= roof_kwp[..., None, None]

        # The type's best off-grid system is scaled to each level of use, but for the μCHP's unit.
        costs = make_costs(settings, np.zeros(len(settings.years)))
        self._annuity, self._off_grid_prices = costs.annuity, costs.investment
        self._levels = settings.spread.levels()[:, None]
        self._systems, self._chp_pays_connection = systems, settings.gas.chp_pays_connection
        self.has_chp = (systems.chp_kw.T > 0)[..., None, None]

        def scaled(total_eur: Floats, unit_eur: Floats) -> Floats:
            unit_eur = unit_eur[:, None, None, None] * self.has_chp
            return total_eur.T[..., None, None] * self._levels + unit_eur * (1 - self._levels)

        yearly_eur = systems.lcoe_eur_per_kwh * systems.annual_kwh
        self.off_grid_eur = scaled(yearly_eur, costs.lifetime.chp_unit / costs.annuity)
        self._off_grid_investment_eur = scaled(systems.investment_eur, costs.investment.chp_unit)

    def offers(self, now: int, bills: Bills) -> Offers:
        """Size each option to the highest net gain."""
        options = [self._buying(kind, now, bills) for kind in self.equipment]
        fields = zip(*options, self._leaving(now, bills), strict=True)
        return Offers(*(np.stack(field, axis=1)[:, :, None] for field in fields))

    def not_worth_renewing(self, kind: str, now: int, bills: Bills) -> Flags:
        """Mark the owners, by type, level and connected state, who would not buy it again."""
        part = self.equipment[kind]
        total_eur = bills.electricity_eur + bills.gas_eur
        yearly_eur = part.price_eur[now] * (part.upkeep + 1 / part.annuity)
        pays = total_eur[..., part.scrapped] > (total_eur + yearly_eur)[..., CONNECTED]
        return (self.states.sizes[kind][CONNECTED] > 0) & ~pays

    def _buying(self, kind: str, now: int, bills: Bills) -> tuple[Ints, Floats, Floats, Floats]:
        part, own = self.equipment[kind], np.arange(len(self.states) - 1)
        bill_eur = bills.electricity_eur + bills.gas_eur * (kind == HEAT_PUMP)
        investment_eur = part.price_eur[now][..., part.targets]
        benefit_eur = bill_eur[..., own, None] - bill_eur[..., part.targets]
        benefit_eur -= part.upkeep * investment_eur
        is_open = part.targets != own[:, None]
        if kind == PV:
            is_open = is_open & self._fits[now][..., part.targets]
        gain_eur = np.where(is_open, benefit_eur - investment_eur / part.annuity, -np.inf)
        best = gain_eur.argmax(axis=-1, keepdims=True)
        target, investment_eur, benefit_eur, gain_eur = (
            np.take_along_axis(np.broadcast_to(field, gain_eur.shape), best, axis=-1)[..., 0]
            for field in (part.targets, investment_eur, benefit_eur, gain_eur)
        )
        saving = gain_eur / np.maximum(bill_eur[..., own], _LEAST_BILL_EUR)
        return target, investment_eur, benefit_eur, np.where(gain_eur > -np.inf, saving, np.nan)

    def _leaving(self, now: int, bills: Bills) -> tuple[Ints, Floats, Floats, Floats]:
        """Value going off-grid. Without equipment, the saving is 1 − LCOE ÷ grid price."""
        sizes, prices, systems = self.states.sizes, self._off_grid_prices, self._systems
        new_eur = self._off_grid_investment_eur[now]
        running_eur = self.off_grid_eur[now] - new_eur / self._annuity
        if self._chp_pays_connection:
            running_eur = running_eur + bills.gas_fee_rise_eur * self.has_chp[now]
        investment_eur = new_eur + bills.exit_fee_eur
        for kind, needed, price_eur in (
            (PV, systems.pv_kwp, prices.pv_kwp),
            (BATTERY, systems.battery_kwh, prices.battery_kwh),
        ):
            reused = np.minimum(sizes[kind][CONNECTED], needed[:, now, None, None] * self._levels)
            investment_eur = investment_eur - price_eur[now] * reused
        bill_eur = bills.electricity_eur[..., CONNECTED]
        benefit_eur = bill_eur - running_eur
        # The system is sized for a home that heats with gas, and no system beats a bill of nothing.
        is_open = (sizes[HEAT_PUMP][CONNECTED] == 0) & (bill_eur > 0)
        saving = np.full(bill_eur.shape, np.nan)
        np.divide(benefit_eur - investment_eur / self._annuity, bill_eur, saving, where=is_open)
        return np.full(saving.shape, len(self.states) - 1), investment_eur, benefit_eur, saving


def _priced(settings: HomeSettings, meters: Meters) -> dict[str, _Equipment]:
    """Return the equipment on sale, with its prices in each year."""
    years, options, states = settings.years, settings.options, meters.states
    pv, battery, pump = settings.pv, settings.battery, settings.heat_pump
    whole = pv.replaced == "system"
    inverter = 0.0 if whole else pv.inverter_share / pv.replacement_years
    pump_eur_per_kw = by_year(pump.price_eur_per_kw, years, pump.price_growth)[:, None]
    terms = {  # a fixed price, a price by size, upkeep and lifetime
        PV: (
            by_year(options.pv_fixed_eur, years),
            pv.eur_per_kwp(years)[:, None],
            pv.upkeep + inverter,
            pv.replacement_years if whole else pv.lifetime_years,
        ),
        BATTERY: (
            by_year(options.battery_fixed_eur, years),
            battery.eur_per_kwh(years)[:, None],
            battery.upkeep,
            battery.lifetime_years,
        ),
        HEAT_PUMP: (
            by_year(pump.fixed_eur, years, pump.price_growth),
            pump_eur_per_kw * meters.heat_pump_kw,
            pump.upkeep,
            pump.lifetime_years,
        ),
    }
    priced = {}
    for kind in states.options[:-1]:
        fixed_eur, by_size_eur, upkeep, lifetime = terms[kind]
        size = states.sizes[kind]
        priced[kind] = _Equipment(
            fixed_eur[:, None, None, None] * (size > 0) + by_size_eur[..., None, None] * size,
            upkeep,
            annuity_factor(settings.finance.discount_rate, lifetime),
            lifetime,
            states.after_buying(kind),
            states.after_scrapping(kind),
        )
    return priced
