"""The rows of the model's arrays, whose columns are states.

A *home* is a type at one level of use. Its meter and its bills are the same whoever lives in it.
A *cohort* is the owners of such homes, or their renters. Households are counted by cohort.
"""

import numpy as np

from gridspiral.core.arrays import Floats
from gridspiral.core.trajectory import by_year
from households.inputs.builtin import is_flat
from households.inputs.records import Stock
from households.ongrid.settings import HomeSettings, Spread

TENURES = ("owners", "renters")


class Cohorts:
    """Says which type, tenure and home each cohort is, and which type and level each home."""

    def __init__(self, stock: Stock, spread: Spread) -> None:
        self.stock, levels = stock, spread.levels()
        self.shape = (len(stock), len(TENURES), len(levels))
        self.type, self.tenure, level = np.indices(self.shape).reshape(3, -1)
        self.home = self.type * len(levels) + level
        self.type_of_home = np.repeat(np.arange(len(stock)), len(levels))
        self.level_of_home = np.tile(levels, len(stock))  # its use against its type's
        self.households = self.spread_over(stock.households)

    def of(self, by_type_and_tenure: Floats) -> Floats:
        """Return each cohort's figure from a table like the stock's."""
        return by_type_and_tenure[self.type, self.tenure]

    def spread_over(self, by_type_and_tenure: Floats) -> Floats:
        """Return each cohort's part of such a table of counts. Levels of use are equally common."""
        _, _, levels = self.shape
        return self.of(by_type_and_tenure) / levels

    def rows_of(self, household_type: int) -> slice:
        """Return where a type's cohorts are: first the owners, then the renters."""
        _, tenures, levels = self.shape
        return slice(household_type * tenures * levels, (household_type + 1) * tenures * levels)

    def by_home(self, homes: Floats) -> Floats:
        """Add up owners and renters: from cohort × state to home × state."""
        by_tenure = homes.reshape(*self.shape, -1)
        return (by_tenure[:, 0] + by_tenure[:, 1]).reshape(len(self.type_of_home), -1)

    def able(self, settings: HomeSettings, needs_consent: bool, needs_roof: bool) -> Floats:
        """Return the share of households that no barrier stops, by year, type and tenure."""
        barriers, years = settings.barriers, settings.years
        flats = np.outer(by_year(barriers.flats, years), list(map(is_flat, self.stock.dwelling)))
        renters = np.outer(by_year(barriers.renters, years), [False, True])
        consent = np.einsum("yt,yk->ytk", 1 - flats, 1 - renters)
        return consent**needs_consent * (1 - barriers.unsuitable_roofs * needs_roof)
