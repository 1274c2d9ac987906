"""Whether a lossy battery charges or discharges, in the hours in which imports pay.

In such an hour it would earn by doing both at once, turning paid imports into heat. No battery
can, so each of these hours is a choice between two ways. The search goes back in time as
`store.py` does, with a stack for each row of choices that is still best at some level of charge.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridspiral.core.arrays import Floats, Ints
from households.compiled import kernel
from households.planning.store import SIZE, WORTH, Offers, meet

CHARGE, EITHER, DISCHARGE = 1, 0, -1
_LEVELS = 65  # of charge, at which rows of choices are compared


class _Branch(NamedTuple):
    stack: Floats
    empty_eur: float  # what an empty battery gains from here on
    choice: int  # its latest, as a place in the list of all choices


@kernel
def best_ways(offers: Offers, capacity_kwh: float, must_choose: NDArray[np.bool_]) -> Ints:
    """Return `CHARGE` or `DISCHARGE` for the hours that must choose, and `EITHER` for the rest."""
    choices = [(0, EITHER, 0)]  # hour, way, and the choice that follows it in time
    branches = [_Branch(np.array([[0.0, capacity_kwh]]), 0.0, 0)]
    end, earliest = len(must_choose), must_choose.argmax()
    while end > earliest or (end > 0 and len(branches) > 1):
        hour = end - 1
        while len(branches) == 1 and not (must_choose[hour] or must_choose[hour - 1]):
            hour -= 1  # with nothing to choose or compare, take many hours at once
        grown = []
        for stack, empty_eur, choice in branches:
            if not must_choose[hour]:
                grown.append(_earlier(_Branch(stack, empty_eur, choice), offers, hour, end, EITHER))
                continue
            for way in (CHARGE, DISCHARGE):
                choices.append((hour, way, choice))
                chosen = _Branch(stack, empty_eur, len(choices) - 1)
                grown.append(_earlier(chosen, offers, hour, end, way))
        end = hour
        branches = _best_somewhere(grown, capacity_kwh) if len(grown) > 1 else grown

    ways = np.full(len(must_choose), EITHER)
    choice = branches[0].choice
    while choice:
        hour, way, choice = choices[choice]
        ways[hour] = way
    return ways


@kernel
def _earlier(branch: _Branch, offers: Offers, hour: int, end_hour: int, way: int) -> _Branch:
    """Take a branch back from `end_hour` to `hour`."""
    first, end = offers.first[hour], offers.first[end_hour]
    cheapest, dearest = end - first, end - first + len(branch.stack) - 1
    stack, empty_eur = np.empty((cheapest + dearest + 1, 2)), branch.empty_eur
    for row, (worth, size) in enumerate(branch.stack):
        stack[cheapest + row, WORTH], stack[cheapest + row, SIZE] = worth, size
    for offer in range(end - 1, first - 1, -1):
        price, kwh = offers.eur_per_kwh[offer], offers.kwh[offer]
        if kwh > 0 and way != DISCHARGE:
            dearest, _, gain_eur = meet(stack, dearest, cheapest, 1, price, kwh)
            empty_eur += gain_eur
        elif kwh < 0 and way != CHARGE:
            cheapest, _, _ = meet(stack, cheapest, dearest, -1, price, -kwh)
    return _Branch(stack[cheapest : dearest + 1], empty_eur, branch.choice)


@kernel
def _best_somewhere(branches: list[_Branch], capacity_kwh: float) -> list[_Branch]:
    """Keep the branches that gain most at some level, from that of an empty battery up."""
    best_eur, best = np.full(_LEVELS, -1e300), np.zeros(_LEVELS, np.int64)
    for number, (stack, below_eur, _) in enumerate(branches):
        row, below_kwh = len(stack) - 1, 0.0
        for level in range(_LEVELS):
            kwh = capacity_kwh * level / (_LEVELS - 1)
            while row > 0 and below_kwh + stack[row, SIZE] < kwh:
                below_kwh += stack[row, SIZE]
                below_eur += stack[row, SIZE] * stack[row, WORTH]
                row -= 1
            gain_eur = below_eur + (kwh - below_kwh) * stack[row, WORTH]
            if gain_eur > best_eur[level] + 1e-10:
                best_eur[level], best[level] = gain_eur, number
    kept = [best[0]]
    for winner in best:
        if winner not in kept:
            kept.append(winner)
    return [branches[number] for number in kept]


@kernel
def close_other_ways(offers: Offers, ways: Ints) -> None:
    """Empty the offers that go against their hour's way."""
    for hour, way in enumerate(ways):
        for offer in range(offers.first[hour], offers.first[hour + 1]):
            if way * offers.kwh[offer] < 0:
                offers.kwh[offer] = 0.0
