"""The operators of the electricity and gas grids, whose costs do not fall when customers leave."""

from math import isnan, nan
from typing import NamedTuple

import mesa
import numpy as np

from abm.world import World
from gridspiral.core.arrays import Floats
from households.finance import annuity_factor
from households.ongrid.states import CONNECTED, OFF_GRID
from tariffs.grid_fee import Fixed, Rates
from tariffs.usage import Usage

_GRID_LIFETIME_YEARS = 40


class Customers(NamedTuple):
    """An operator's figures for one year."""

    connections: float
    departed: float
    export_kwh: float
    units: list[float]  # of what each design charges for

    @property
    def everyone(self) -> float:
        """The homes in its area, on the grid or off it."""
        return self.connections + self.departed


class Operator(mesa.Agent):
    """A distribution system operator (DSO), which `serves` a share of each kind of home."""

    model: World

    def __init__(self, model: World, serves: Floats) -> None:
        super().__init__(model)
        scenario = model.setup.scenario
        self.serves, self.setup, self.dso = serves, model.setup, scenario.dso
        self.tabled_fee_eur = self.dso.fee_if_all_stay_eur(scenario.years).tolist()
        annuity = annuity_factor(scenario.finance.discount_rate, _GRID_LIFETIME_YEARS)
        self.yearly_eur_per_kw = self.dso.reinforcement_eur_per_kw / annuity
        self.designs = self.dso.designs()
        self.books: list[Customers] = []
        self.required_eur = self.mean_fee_eur = self.forecast_kw_per_home = nan
        self.reinforced_kw = 0.0

    def set_rates(self, homes: Floats, usage: Usage) -> Rates:
        """Spread the required revenue over these customers (Eq. 12)."""
        setup, now = self.setup, self.model.elapsed
        homes = self._own(homes)
        self.books.append(self._count(homes, usage, setup.tariffs[now].export.net_metering))
        self.required_eur = self._required_revenue_eur(homes)
        known = self.books[max(now - self.dso.lag_years, 0) if now >= setup.reform else now]
        if known.connections == 0:  # no one is left to charge
            return self._flat(nan)
        if now < setup.reform:
            self.mean_fee_eur = self.required_eur / known.connections
            return self._flat(self.mean_fee_eur)
        export_rate = setup.export_charge_eur_per_kwh[now]
        return self.dso.rates(self._allowed_eur(known), known.units, known.export_kwh, export_rate)

    def expected_rates(self, homes: Floats, usage: Usage, when: int, net_metering: bool) -> Rates:
        """Return the rates that would give the latest mean fee, under the rules of some year."""
        fee_eur = self.tabled_fee_eur[0] if isnan(self.mean_fee_eur) else self.mean_fee_eur
        if when < self.setup.reform:
            return self._flat(fee_eur)
        known = self._count(self._own(homes), usage, net_metering)
        export_rate = self.setup.export_charge_eur_per_kwh.take(when, mode="clip")
        revenue_eur = fee_eur * known.connections
        return self.dso.rates(revenue_eur, known.units, known.export_kwh, export_rate)

    def _own(self, homes: Floats) -> Floats:
        return homes if len(self.setup.served) == 1 else homes * self.serves[:, None]

    def _flat(self, fee_eur: float) -> Rates:
        return Rates([(Fixed(self.dso), fee_eur)])

    def _count(self, homes: Floats, usage: Usage, net_metering: bool) -> Customers:
        def total(each: Floats) -> float:
            return float(np.einsum("hs,hs", homes[:, CONNECTED], each[:, CONNECTED]))

        units = [total(design.units(usage, net_metering)) for design, _ in self.designs]
        connections, departed = homes[:, CONNECTED].sum(), homes[:, OFF_GRID].sum()
        return Customers(connections, departed, total(usage.export_kwh), units)

    def _required_revenue_eur(self, homes: Floats) -> float:
        """Return the tabled fee for those of the last recorded year and for homes built since."""
        then, today = self.books[: max(self.setup.recorded_years, 1)][-1], self.books[-1]
        budgeted_homes = then.connections + today.everyone - then.everyone
        tabled_eur = self.tabled_fee_eur[self.model.elapsed] * budgeted_homes
        if today.everyone and (self.dso.peak_revenue_share or self.yearly_eur_per_kw):
            return self._with_the_peak_eur(tabled_eur, homes)
        return tabled_eur

    def _with_the_peak_eur(self, tabled_eur: float, homes: Floats) -> float:
        """The table holds the peak's growth up to some year, had no one steered. More is extra."""
        meters, now, everyone = self.setup.meters, self.model.elapsed, self.books[-1].everyone
        if now < self.setup.forecast_years:
            self.forecast_kw_per_home = meters.load_kw(now, homes).max() / everyone
            return tabled_eur
        peak_kw = meters.load_kw(now, homes, self.model.signal).max()
        forecast_kw = self.forecast_kw_per_home * everyone
        self.reinforced_kw = max(self.reinforced_kw, peak_kw - forecast_kw)  # cables stay
        if forecast_kw > 0:
            tabled_eur *= 1 + self.dso.peak_revenue_share * (peak_kw / forecast_kw - 1)
        return tabled_eur + self.yearly_eur_per_kw * self.reinforced_kw

    def _allowed_eur(self, known: Customers) -> float:
        """Return what yearly fees should bring in: less exit fees, and within the cap."""
        allowed_eur, now = self.required_eur, self.model.elapsed
        if now > 0:
            left = self.books[now].departed - self.books[now - 1].departed
            allowed_eur = max(allowed_eur - left * self.setup.exit_fee_eur[now - 1], 0)
            if self.dso.max_rise is not None and self.mean_fee_eur > 0:
                most_eur = self.mean_fee_eur * (1 + self.dso.max_rise) * known.connections
                allowed_eur = min(allowed_eur, most_eur)
        self.mean_fee_eur = allowed_eur / known.connections
        return allowed_eur


class GasOperator(mesa.Agent):
    """Charges a fixed fee to every home that is on gas, off-grid homes included."""

    model: World

    def __init__(self, model: World) -> None:
        super().__init__(model)
        self.gas = model.setup.scenario.gas
        self.tabled_fee_eur = self.gas.fee_if_all_stay_eur(model.setup.scenario.years).tolist()
        self.first_connections = self.connections = self.fee_eur = nan
        self.first_removed = 0.0

    def set_fee(self, homes: Floats) -> None:
        """Spread the revenue, and last year's removals, over the homes that still use gas."""
        now, setup = self.model.elapsed, self.model.setup
        on_gas = homes.sum(axis=0) @ setup.states.on_gas - self.model.off_both_grids
        before, self.connections = self.connections, on_gas
        self.fee_eur = self.tabled_fee_eur[now]
        removed = max(before - self.connections, 0) if now else 0.0
        if now < max(setup.recorded_years, 1):
            self.first_connections, self.first_removed = self.connections, removed
        elif self.model.feedback and not setup.states.on_gas.all():
            # The last recorded fee already paid for that year's removals.
            removals_eur = self.gas.removal_eur * (removed - self.first_removed)
            required_eur = max(self.fee_eur * self.first_connections + removals_eur, 0)
            self.fee_eur = required_eur / self.connections if self.connections > 0 else nan
