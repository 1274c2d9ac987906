"""The rows of the model's arrays, whose columns are states.

A *home* is a type at one level of use. Its meter and its bills are the same whoever lives in it.
A *cohort* is the owners of such homes, or their renters. Households are counted by cohort.
"""

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from households.compiled import kernel
from households.inputs.builtin import is_flat
from households.inputs.records import Stock
from households.ongrid.settings import Barriers, Spread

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

    def able(self, barriers: Barriers, needs_consent: bool, needs_roof: bool) -> Floats:
        """Return the share of households that no barrier stops, by type and tenure."""
        flats = np.array(list(map(is_flat, self.stock.dwelling)))
        consent = np.outer(1 - barriers.flats * flats, [1, 1 - barriers.renters])
        return consent**needs_consent * (1 - barriers.unsuitable_roofs * needs_roof)


@kernel
def move(homes: Floats, shares: Floats, target: Ints) -> Floats:
    """Move shares of `homes` to their target states, and return the numbers moved.

    All are by cohort and state. `shares` and `target` have a layer for each of several moves,
    which all start from the same homes.
    """
    moved = shares * homes
    for which, cohort, state in np.ndindex(moved.shape):
        moving = moved[which, cohort, state]
        homes[cohort, state] = np.maximum(homes[cohort, state] - moving, 0.0)
        homes[cohort, target[which, cohort, state]] += moving
    return moved


@kernel
def move_all(homes: Floats, shares: Floats, target: Ints) -> float:
    """Make one move, whose `target` is by state alone, and return how many homes moved."""
    moved = shares * homes
    homes -= moved
    for cohort, state in np.ndindex(moved.shape):
        homes[cohort, target[state]] += moved[cohort, state]
    return moved.sum()


@kernel
def fewest_connected(homes: Floats) -> float:
    """Return the connected homes of one type's owners or of its renters, whichever are fewer."""
    renters = len(homes) // 2
    return min(homes[:renters, :-1].sum(), homes[renters:, :-1].sum())


def give(homes: Floats, wanted: Floats, target: Ints) -> None:
    """Move so many homes of each cohort, evenly from the states that `target` leads elsewhere."""
    can_move = target != np.arange(len(target))
    share = wanted / np.maximum(np.einsum("cs,s", homes, can_move), np.maximum(wanted, 1e-300))
    move_all(homes, np.outer(share, can_move), target)
