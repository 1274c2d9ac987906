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
        self.datacollector = mesa.DataCollector(
            model_reporters={
                "homes": lambda model: model.homes,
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
        """Advance one year: set the fees, record how things stand, and let households respond."""
        self.set_fees()
        self.market = open_market(self.setup, self.elapsed, self.homes, self.bills, self.rule)
        self.datacollector.collect(self)
        if self.market.tempted.any() or self.setup.wearing:  # or no one has anything to decide
            self.households.do("respond", self.market)
        self.elapsed += 1

    def set_fees(self) -> None:
        """Have the operators set their fees. In the control, they act as if no one had moved."""
        homes = self.homes if self.feedback else self.setup.bare_homes
        customers = self.setup.cohorts.by_home(homes)
        self.grid_fees_eur = np.zeros(customers.shape)
        for dso in self.dsos:
            dso.set_fees(customers, self.grid_fees_eur)
        self.gas_dso.set_fee(self.homes)
        self.bills = self.setup.bills(self.elapsed, self.grid_fees_eur, self.gas_dso.fee_eur)


def run_all_years(setup: Setup, feedback: bool) -> History:
    """Step a new model from the first year to the last."""
    model = GridModel(setup, feedback)
    for _ in setup.scenario.years:
        model.step()
    recorded = {name: np.array(years) for name, years in model.datacollector.model_vars.items()}
    history = History(defections=model.defections, **recorded)
    # Free the model's megabytes now. It and its agents refer to each other, and Mesa 3.3 numbers
    # agents in a table by model that it never empties.
    model.__dict__.clear()
    getattr(mesa.Agent, "_ids", {}).pop(model, None)
    return history
