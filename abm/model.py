"""The Mesa model: one step is one year."""

import mesa
import numpy as np

from abm.agents import HouseholdType
from abm.history import History
from abm.market import Market, open_market
from abm.operators import GasOperator, Operator
from abm.rules import RULES
from abm.setup import Setup
from abm.world import World
from gridspiral.core.arrays import Floats
from households.ongrid.bills import Bills, Outlook
from households.ongrid.flows import add_by_column
from households.ongrid.states import CONNECTED, OFF_GRID
from tariffs.grid_fee import Rates
from tariffs.retail import Tariff
from tariffs.signal import Signal
from tariffs.usage import Usage


class GridModel(World):
    """Households that may buy equipment or leave, and the operators that charge those who stay."""

    def __init__(self, setup: Setup, feedback: bool) -> None:
        scenario, stock = setup.scenario, setup.stock
        super().__init__(setup, feedback)
        self.households = HouseholdType.create_agents(self, len(stock), list(range(len(stock))))
        served = np.array(list(setup.served.values()))  # by operator and type
        self.dsos = [Operator(self, shares[setup.cohorts.type_of_home]) for shares in served]
        customers = served @ stock.households.sum(axis=1)
        self._dso_shares = customers / customers.sum()
        self.gas_dso = GasOperator(self)
        self.rule = RULES[scenario.decision.rule](scenario.decision)
        self.metered = setup.meters.read(0)
        self.history = History(setup)

    def step(self) -> None:
        """Advance one year: live it and pay for it, then respond, demolish and build."""
        outlook = self.pay_the_year()
        market = open_market(self, outlook, self.rule)
        self.moved[:] = 0
        if any(market.tempted) or self.setup.wearing:  # or no one has anything to decide
            self.households.do("respond", market)
        self.note_who_left(market)
        self.turn_the_year()

    def pay_the_year(self) -> Outlook:
        """Announce prices, read the meters and send the bills. Return what households expect."""
        setup, now, history = self.setup, self.elapsed, self.history
        history.homes[now] = self.homes
        # In the control, the operators act as if no one had moved.
        customers = setup.cohorts.by_home(
            self.homes if self.feedback else setup.states.had_none_chosen(self.homes)
        )
        history.signals[now] = self.signal = self.announce_prices(customers)
        self.metered = setup.meters.read(now, self.signal)
        return self.look_ahead(customers, self.send_bills(customers))

    def announce_prices(self, customers: Floats) -> Signal | None:
        """Return what steered homes plan on: the tariff, with rates for last year's usage."""
        setup, now = self.setup, self.elapsed
        if not setup.steered_share[now]:
            return None
        tariff = setup.tariffs[now]
        rates = self._expected_rates(customers, now, tariff)

        def bill_eur(usage: Usage) -> Floats:
            # One signal serves the country, so each operator's rates count for its size.
            fees_eur = [one.fee_eur(usage, tariff.export.net_metering) for one in rates]
            return tariff.bill_eur(usage, np.tensordot(self._dso_shares, fees_eur, 1), hourly=True)

        return Signal.of(bill_eur, setup.gas_eur_per_m3[now] / setup.heat_kwh_per_m3).rounded()

    def send_bills(self, customers: Floats) -> Bills:
        """Have the operators set their rates for what the meters show, and bill every home."""
        now, history = self.elapsed, self.history
        rates = [dso.set_rates(customers, self.metered.usage) for dso in self.dsos]
        history.rates[now] = rates
        self.gas_dso.set_fee(self.homes)
        history.grid_fees_eur[now] = fees_eur = self._fees_eur(rates, self.setup.tariffs[now])
        bills = self._bills(self.setup.tariffs[now], fees_eur)

        history.mean_fee_eur[now] = _mean_fee_eur(customers, fees_eur)
        history.electricity_eur[now], history.gas_eur[now] = bills.electricity_eur, bills.gas_eur
        history.required_eur[now] = sum(dso.required_eur for dso in self.dsos)
        history.gas_fee_eur[now] = self.gas_dso.fee_eur
        history.gas_fee_rise_eur[now] = bills.gas_fee_rise_eur
        return bills

    def look_ahead(self, customers: Floats, bills: Bills) -> Outlook:
        """Return the bills that households expect: today's, until announced rules change them."""
        outlook = Outlook([bills], [0], self.setup.scenario.finance.discount_rate)
        for wait, tariff, when in self.setup.announced(self.elapsed):
            fees_eur = self._fees_eur(self._expected_rates(customers, when, tariff), tariff)
            outlook.bills.append(self._bills(tariff, fees_eur))
            outlook.starts.append(wait)
        return outlook

    def note_who_left(self, market: Market) -> None:
        """Record who left alone or in any other way, and how many of those had no gas."""
        now, history, moves = self.elapsed, self.history, self.setup.moves
        history.leaving_saves[now] = market.leaving_saves
        history.defections[now] = self.moved[:, moves.leaving_alone]
        if together := self.setup.together:
            for option in together.options:
                joined = self.moved[:, moves.of_option[option]]
                add_by_column(history.joined[now], joined, option.way)
                add_by_column(history.joined_from[now], joined, option.origins)
            self.off_both_grids += history.joined[now].sum(axis=0) @ ~together.on_gas

    def turn_the_year(self) -> None:
        """Demolish and build, and give the next year's homes their cars and their steering."""
        now, demography = self.elapsed, self.setup.demography
        self.elapsed += 1
        if self.elapsed == len(self.history.homes):
            return
        if not demography.is_still:
            built, self.history.demolished[now] = demography.rebuild(now, self.homes)
            self.built_with += built @ self.setup.moves.has_taken
            self.history.built[now] = built.sum()
        demography.allot(now + 1, self.homes)

    def _expected_rates(self, customers: Floats, when: int, tariff: Tariff) -> list[Rates]:
        usage, netted = self.metered.usage, tariff.export.net_metering
        return [dso.expected_rates(customers, usage, when, netted) for dso in self.dsos]

    def _fees_eur(self, rates: list[Rates], tariff: Tariff) -> Floats:
        """Return each home's fee: the mean of its operators', by the share that they serve."""
        usage, netted = self.metered.usage, tariff.export.net_metering
        if len(rates) == 1:
            fees_eur = rates[0].fee_eur(usage, netted)
        else:
            fees_eur = np.zeros(usage.import_kwh.shape)
            for dso, own in zip(self.dsos, rates, strict=True):
                homes = dso.serves > 0  # an operator without customers has no fee to average
                fees_eur[homes] += dso.serves[homes, None] * own.fee_eur(usage, netted)[homes]
        fees_eur[:, OFF_GRID] = 0
        return fees_eur

    def _bills(self, tariff: Tariff, fees_eur: Floats) -> Bills:
        return self.setup.bills(self.elapsed, tariff, self.metered, fees_eur, self.gas_dso.fee_eur)


def _mean_fee_eur(customers: Floats, fees_eur: Floats) -> float:
    connected = customers[:, CONNECTED]
    paid_eur = np.nansum(np.einsum("hs,hs->h", connected, fees_eur[:, CONNECTED]))
    return paid_eur / connected.sum() if connected.any() else np.nan


def run_all_years(setup: Setup, feedback: bool) -> History:
    """Step a new model from the first year to the last."""
    model = GridModel(setup, feedback)
    for _ in setup.scenario.years:
        model.step()
    history = model.history
    # Free the model's megabytes now. It and its agents refer to each other, and Mesa 3.3 numbers
    # agents in a table by model that it never empties.
    model.__dict__.clear()
    getattr(mesa.Agent, "_ids", {}).pop(model, None)
    return history
