"""The Mesa model: one step is one year."""

import mesa
import numpy as np

from abm.agents import HouseholdType
from abm.history import History
from abm.market import open_market
from abm.operators import GasOperator, Operator
from abm.rules import RULES
from abm.setup import Setup
from abm.world import World
from gridspiral.core.arrays import Floats
from households.ongrid.offers import Bills, Outlook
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
        operator_of_home = setup.operator_of[setup.cohorts.type_of_home]
        self.dsos = [Operator(self, operator_of_home == x) for x in np.unique(setup.operator_of)]
        self.gas_dso = GasOperator(self)
        self.rule = RULES[scenario.decision.rule](scenario.decision)
        self.metered = setup.meters.read(0)
        self.rebuilt = np.zeros((len(scenario.years), 2))  # homes built, and homes demolished
        self.datacollector = mesa.DataCollector(
            model_reporters={
                "homes": lambda model: model.homes,
                "signals": lambda model: model.signal,
                "grid_fees_eur": lambda model: model.grid_fees_eur,
                "electricity_eur": lambda model: model.bills.electricity_eur,
                "gas_eur": lambda model: model.bills.gas_eur,
                "gas_fee_eur": lambda model: model.gas_dso.fee_eur,
                "gas_fee_rise_eur": lambda model: model.bills.gas_fee_rise_eur,
                "required_eur": lambda model: sum(dso.required_eur for dso in model.dsos),
                "leaving_saves": lambda model: model.market.leaving_saves,
            }
        )

    def step(self) -> None:
        """Advance one year: live it and pay for it, then respond, demolish and build."""
        setup, now = self.setup, self.elapsed
        # In the control, the operators act as if no one had moved.
        customers = setup.cohorts.by_home(
            self.homes if self.feedback else setup.as_bare(self.homes)
        )
        self.signal = self.announce_prices(customers)
        self.metered = setup.meters.read(now, self.signal)
        self.send_bills(customers)

        outlook = self.look_ahead(customers)
        self.market = open_market(setup, now, self.homes, self.built_with, outlook, self.rule)
        self.datacollector.collect(self)
        if self.market.tempted.any() or setup.wearing:  # or no one has anything to decide
            self.households.do("respond", self.market)
        self.elapsed += 1
        if self.elapsed < len(setup.scenario.years):
            self.renew_stock(now)

    def announce_prices(self, customers: Floats) -> Signal | None:
        """Return what steered homes plan on: the tariff, with rates for last year's usage."""
        setup, now, usage = self.setup, self.elapsed, self.metered.usage
        if not self.homes[:, setup.states.steered].any():
            return None
        tariff = setup.tariffs[now]
        netted = tariff.export.net_metering
        rates = [dso.expected_rates(customers, usage, now, netted) for dso in self.dsos]

        def bill_eur(usage: Usage) -> Floats:
            fee_eur = np.mean([one.fee_eur(usage, netted) for one in rates], axis=0)
            return tariff.bill_eur(usage, fee_eur, hourly=True)

        return Signal.of(bill_eur, setup.gas_eur_per_m3[now] / setup.heat_kwh_per_m3).rounded()

    def send_bills(self, customers: Floats) -> None:
        """Have the operators set their rates for what the meters show, and bill every home."""
        tariff = self.setup.tariffs[self.elapsed]
        rates = [dso.set_rates(customers, self.metered.usage) for dso in self.dsos]
        self.gas_dso.set_fee(self.homes)
        self.grid_fees_eur = self._fees_eur(rates, tariff)
        self.bills = self._bills(tariff, self.grid_fees_eur)

    def look_ahead(self, customers: Floats) -> Outlook:
        """Return the bills that households expect: today's, until announced rules change them."""
        outlook = Outlook([self.bills], [0], self.setup.scenario.finance.discount_rate)
        for wait, tariff, when in self.setup.announced(self.elapsed):
            terms = customers, self.metered.usage, when, tariff.export.net_metering
            fees_eur = self._fees_eur([dso.expected_rates(*terms) for dso in self.dsos], tariff)
            outlook.bills.append(self._bills(tariff, fees_eur))
            outlook.starts.append(wait)
        return outlook

    def renew_stock(self, now: int) -> None:
        """Demolish and build, and give the next year's homes their cars and their steering."""
        demography = self.setup.demography
        if not demography.is_still:
            built, demolished = demography.rebuild(now, self.homes)
            self.built_with += built
            self.rebuilt[now] = built.sum(), demolished.sum()
        demography.allot(now + 1, self.homes)

    def _fees_eur(self, rates: list[Rates], tariff: Tariff) -> Floats:
        fees_eur = np.zeros(self.metered.usage.import_kwh.shape)
        for dso, own in zip(self.dsos, rates, strict=True):
            fee_eur = own.fee_eur(self.metered.usage, tariff.export.net_metering)
            np.copyto(fees_eur, fee_eur, where=np.outer(dso.serves, self.setup.states.connected))
        return fees_eur

    def _bills(self, tariff: Tariff, fees_eur: Floats) -> Bills:
        return self.setup.bills(self.elapsed, tariff, self.metered, fees_eur, self.gas_dso.fee_eur)


def run_all_years(setup: Setup, feedback: bool) -> History:
    """Step a new model from the first year to the last."""
    model = GridModel(setup, feedback)
    for _ in setup.scenario.years:
        model.step()
    collected = model.datacollector.model_vars
    signals = collected.pop("signals")
    recorded = {name: np.array(collected.pop(name)) for name in list(collected)}
    history = History(
        signals=signals, defections=model.defections, rebuilt=model.rebuilt, **recorded
    )
    # Free the model's megabytes now. It and its agents refer to each other, and Mesa 3.3 numbers
    # agents in a table by model that it never empties.
    model.__dict__.clear()
    getattr(mesa.Agent, "_ids", {}).pop(model, None)
    return history
