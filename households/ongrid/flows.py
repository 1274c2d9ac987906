"""How households pass from state to state. `homes` is by cohort and state, and changes in place.

The last state is off the grid. Of one type's cohorts, the owners come before the renters.
"""

import numpy as np

from gridspiral.core.arrays import Flags, Floats, Ints
from households.compiled import kernel
from households.ongrid.cohorts import TENURES

LAST_FRACTION = 0.5  # of a household; fewer than this do not stay when the others leave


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
