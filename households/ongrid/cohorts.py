"""The rows of the model's arrays, whose columns are states.

A *home* is a type at one level of use. Its meter and its bills are the same whoever lives in it.
A *cohort* is the owners of such homes, or their renters. Households are counted by cohort.
"""

import numpy as np

from gridspiral.core.arrays import Flags, Floats, Ints
from gridspiral.core.trajectory import by_year
from households.compiled import kernel
from households.inputs.builtin import is_flat
from households.inputs.records import Stock
from households.ongrid.settings import HomeSettings, Spread

TENURES = ("owners", "renters")
LAST_FRACTION = 0.5


class Cohorts:
    """Says which type, tenure and home each cohort is, and which type and level each home."""

    def __init__(self, stock: Stock, spread: Spread) -> None:
        self.stock, levels = stock, spread.levels()
        self.shape = (len(stock), len(TENURES), len(levels))
        self.type, self.tenure, level = np.indices(self.shape).reshape(3, -1)
        self.home = self.type * len(levels) + level
        self.type_of_home = np.repeat(np.arange(len(stock)), len(levels))
        self.level_of_home = np.tile(levels, len(stock))  # its use against its type's
        self.households = self.of(stock.households) / len(levels)

    def of(self, by_type_and_tenure: Floats) -> Floats:
        """Return each cohort's figure from a table like the stock's."""
        return by_type_and_tenure[self.type, self.tenure]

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


@kernel
def one_thing_a_year(uptake: Floats, origin: Ints) -> Floats:
    """Scale down the shares, by cohort and move, that together exceed their state's households."""
    for cohort in range(len(uptake)):
        shares = uptake[cohort]
        leaving_state = np.bincount(origin, shares)
        for which, state in enumerate(origin):
            if leaving_state[state] > 1:
                shares[which] /= leaving_state[state]
    return uptake


@kernel
def move(homes: Floats, shares: Floats, origin: Ints, target: Ints, moved: Floats) -> float:
    """Move shares of `homes` from each move's origin to its target, and fill in how many.

    All moves start from the homes as they were. The rest is by cohort and move. Returns the
    connected homes that remain of the owners or of the renters, whichever are fewer.
    """
    for cohort in range(len(homes)):
        by_state = homes[cohort]
        for which, state in enumerate(origin):
            moved[cohort, which] = shares[cohort, which] * by_state[state]
        for which, state in enumerate(origin):
            by_state[state] = max(by_state[state] - moved[cohort, which], 0.0)
            by_state[target[cohort, which]] += moved[cohort, which]
    renters = len(homes) // len(TENURES)
    return min(homes[:renters, :-1].sum(), homes[renters:, :-1].sum())


@kernel
def last_ones_follow(homes: Floats, moved: Floats, origin: Ints, first_leaving: int) -> None:
    """Where a type's owners or renters are leaving, less than half a household does not stay."""
    levels = len(homes) // len(TENURES)
    for first in range(0, len(homes), levels):
        own, left = homes[first : first + levels], moved[first : first + levels, first_leaving:]
        if left.sum() > 0 and own[:, :-1].sum() < LAST_FRACTION:
            for level in range(levels):
                for which, state in enumerate(origin[first_leaving:]):
                    left[level, which] += own[level, state]
                    own[level, -1] += own[level, state]
                    own[level, state] = 0.0
                left[level, 0] += own[level, :-1].sum()  # from states with no such move
                own[level, -1] += own[level, :-1].sum()
                own[level, :-1] = 0.0


@kernel
def renew_or_scrap(
    homes: Floats, due: Floats, bought: Floats, not_renewed: Flags, owners: Flags, scrapped: Ints
) -> None:
    """Wear out one type's equipment. `due` counts it by the years that it has left, from none."""
    due[-1] += bought.sum()
    if due[0] == 0:
        return
    worn_share, owned, gone = due[0] / due.sum(), 0.0, 0.0
    for cohort in range(len(homes)):
        by_state = homes[cohort]
        for state in range(len(owners)):
            owned += by_state[state] * owners[state]
            if not_renewed[cohort, state]:
                worn = worn_share * by_state[state]
                by_state[state] -= worn
                by_state[scrapped[state]] += worn
                gone += worn
    due *= owned / due.sum()  # those who left the grid took a share of every vintage
    due[-1] += max(due[0] - gone, 0)


@kernel
def give(homes: Floats, wanted: Floats, target: Ints) -> None:
    """Move so many homes of each cohort, evenly from the states that `target` leads elsewhere."""
    movable = np.flatnonzero(target != np.arange(len(target)))
    for cohort in range(len(homes)):
        by_state = homes[cohort]
        if wanted[cohort] > 0:
            before = by_state[movable]
            share = wanted[cohort] / max(before.sum(), wanted[cohort])
            for which, state in enumerate(movable):
                by_state[state] -= share * before[which]
                by_state[target[state]] += share * before[which]


@kernel
def add_by_column(total: Floats, moved: Floats, column: Ints) -> None:
    """Add each cohort's moves to the columns of `total` in which they count."""
    for cohort in range(len(total)):
        for which in range(len(column)):
            total[cohort, column[which]] += moved[cohort, which]
