"""The record of a run, from which all its tables are made."""

import numpy as np

from abm.setup import Setup
from gridspiral.core.arrays import Floats
from households.ongrid.states import OFF_GRID
from tariffs.grid_fee import Rates
from tariffs.signal import Signal


class History:
    """What happened in a run. The model fills it in, and the first axis is the year."""

    def __init__(self, setup: Setup) -> None:
        years, (cohorts, states) = len(setup.scenario.years), setup.starting_homes.shape
        self.homes = np.zeros((years, cohorts, states))  # as the year begins
        # Those who decide to leave alone, by cohort and move. They are gone from the next year.
        self.defections = np.zeros((years, cohorts, len(setup.leaving.origins)))
        # Those who leave in any other way: by that way, and by the state that they leave.
        ways = len(setup.together.size) if setup.together else 0
        self.joined = np.zeros((years, cohorts, ways))
        self.joined_from = np.zeros((years, cohorts, states if ways else 0))
        self.built, self.demolished = np.zeros((2, years))
        self.signals: list[Signal | None] = [None] * years
        self.rates: list[list[Rates]] = [[]] * years  # of each operator
        by_home = np.zeros((3, years, len(setup.cohorts.type_of_home), states))
        self.grid_fees_eur, self.electricity_eur, self.gas_eur = by_home
        self.gas_fee_eur, self.gas_fee_rise_eur = np.zeros((2, years))
        self.required_eur, self.mean_fee_eur = np.zeros((2, years))
        self.leaving_saves = np.zeros((years, 2))  # the most that it saves anyone, by tenure

    @property
    def off_grid(self) -> Floats:
        """The homes that are off the grid in each year."""
        return self.homes[..., OFF_GRID].sum(axis=1)
