"""The operators of the electricity and gas grids, whose costs do not fall when customers leave."""

from math import nan
from typing import NamedTuple

import mesa

from abm.world import World
from gridspiral.core.arrays import Flags, Floats
from households.ongrid.states import CONNECTED, OFF_GRID


class Customers(NamedTuple):
    """An operator's figures for one year."""

    connections: float
    departed: float
    export_kwh: float
    peak_kw: float
    units: list[float]  # of what each design charges for


class Operator(mesa.Agent):
    """A distribution system operator (DSO), for the homes that it `serves`."""

    model: World

    def __init__(self, model: World, serves: Flags) -> None:
        super().__init__(model)
        self.serves, self.setup, self.dso = serves, model.setup, model.setup.scenario.dso
        self.designs = self.dso.designs()
        self.tabled_fee_eur = self.dso.fee_if_all_stay_eur(self.setup.scenario.years).tolist()
        self.books: list[Customers] = []
        self.required_eur = self.mean_fee_eur = nan

    def set_fees(self, homes: Floats, fees_eur: Floats) -> None:
        """Spread the required revenue over these customers (Eq. 12), and write each one's fee."""
        setup, now = self.setup, self.model.elapsed
        usage, net_metering = setup.meters.usage[now], setup.tariffs[now].export.net_metering
        units = [design.units(usage, net_metering) for design, _ in self.designs]
        self._keep_books(homes * self.serves[:, None], units)
        self.required_eur = self._required_revenue_eur()
        if now < setup.reform:
            connections = self.books[now].connections
            self.mean_fee_eur = self.required_eur / connections if connections else nan
            fees_eur[self.serves, CONNECTED] = self.mean_fee_eur
            return

        known = self.books[max(now - self.dso.lag_years, 0)]
        if known.connections == 0:  # no one is left to charge
            fees_eur[self.serves, CONNECTED] = nan
            return
        export_rate = setup.export_charge_eur_per_kwh[now]
        to_share_eur = max(self._allowed_eur(known) - export_rate * known.export_kwh, 0)
        fee_eur = export_rate * usage.export_kwh
        for (_, share), own, total in zip(self.designs, units, known.units, strict=True):
            fee_eur = fee_eur + own * (share * to_share_eur / total if total > 0 else 0)
        fees_eur[self.serves, CONNECTED] = fee_eur[self.serves, CONNECTED]

    def _keep_books(self, homes: Floats, units: list[Floats]) -> None:
        meters, now = self.setup.meters, self.model.elapsed
        connected = homes[:, CONNECTED]
        self.books.append(
            Customers(
                connected.sum(),
                homes[:, OFF_GRID].sum(),
                (homes * meters.usage[now].export_kwh).sum(),
                meters.load_kw(now, homes).max() if self.dso.peak_revenue_share else nan,
                [(connected * own[:, CONNECTED]).sum() for own in units],
            )
        )

    def _required_revenue_eur(self) -> float:
        """Return the tabled fee for those of the last recorded year, moved by the peak."""
        then, today = self.books[: max(self.setup.recorded_years, 1)][-1], self.books[-1]
        required_eur = self.tabled_fee_eur[self.model.elapsed] * then.connections
        if then.peak_kw > 0:
            required_eur *= 1 + self.dso.peak_revenue_share * (today.peak_kw / then.peak_kw - 1)
        return required_eur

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
        scenario = model.setup.scenario
        self.tabled_fee_eur = scenario.gas.fee_if_all_stay_eur(scenario.years).tolist()
        self.first_connections = self.fee_eur = nan

    def set_fee(self, homes: Floats) -> None:
        """Spread the required revenue over the homes that still use gas."""
        now, setup = self.model.elapsed, self.model.setup
        connections = homes[:, setup.states.on_gas].sum()
        self.fee_eur = self.tabled_fee_eur[now]
        if now < max(setup.recorded_years, 1):
            self.first_connections = connections
        elif self.model.feedback and not setup.states.on_gas.all():
            self.fee_eur *= self.first_connections / connections if connections > 0 else nan
