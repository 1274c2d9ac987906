"""The best use of any store, by dynamic programming without a grid of levels.

A store meets a row of *offers*: to put in, or to take out, up to so many kWh at a price. What its
content is worth is a stack of layers, each with a size and a worth per kWh. The first kWh in the
store is worth most, because it can wait for the best offer.

Going back in time, an offer to put in at a price caps the worth of the dearest layers at that
price: they could be bought here instead. An offer to take out lifts the cheapest ones likewise.
The layers that an offer beats give the level up to which it is worth taking. Going forward, the
store then moves towards each of these levels as far as the offer goes.
"""

from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from households.compiled import inner_kernel, kernel

# A charge on each kWh moved, too small to count, so that a cycle that gains nothing is not made.
WEAR_EUR_PER_KWH = 1e-7
WORTH, SIZE = 0, 1  # the columns of a stack, whose rows run from the cheapest to the dearest


class Offers(NamedTuple):
    """Offers in order of time. Those of an hour run from `first[hour]` to `first[hour + 1]`."""

    first: Ints
    eur_per_kwh: Floats
    kwh: Floats  # into the store; negative for an offer to take out


@kernel
def room_for_offers(hours: int, most_per_hour: int) -> Offers:
    """Return offers that are yet to be written."""
    most = hours * most_per_hour + 1
    return Offers(np.zeros(hours + 1, np.int64), np.empty(most), np.empty(most))


@inner_kernel
def add_offer(offers: Offers, count: int, eur_per_kwh: float, kwh: float) -> int:
    """Write an offer after the first `count`, and return the new count. An empty one drops out."""
    offers.eur_per_kwh[count] = eur_per_kwh + np.copysign(WEAR_EUR_PER_KWH, kwh)
    offers.kwh[count] = kwh
    return count + (kwh != 0)


@kernel
def best_changes_kwh(
    offers: Offers, capacity_kwh: float, kept_share: float, stored_kwh: float
) -> tuple[Floats, float]:
    """Return what goes into the store in each hour, and what that costs.

    The store keeps `kept_share` from hour to hour.
    """
    target_kwh = _targets_kwh(offers, capacity_kwh, kept_share)
    changes_kwh, cost_eur = np.empty(len(offers.first) - 1), 0.0
    for hour in range(len(changes_kwh)):
        stored_kwh = before_kwh = stored_kwh * kept_share
        for offer in range(offers.first[hour], offers.first[hour + 1]):
            kwh = offers.kwh[offer]
            lowest_kwh, highest_kwh = stored_kwh + min(kwh, 0.0), stored_kwh + max(kwh, 0.0)
            level_kwh = min(max(target_kwh[offer], lowest_kwh), highest_kwh)
            cost_eur += (level_kwh - stored_kwh) * offers.eur_per_kwh[offer]
            stored_kwh = level_kwh
        changes_kwh[hour] = stored_kwh - before_kwh
    return changes_kwh, cost_eur


@kernel
def _targets_kwh(offers: Offers, capacity_kwh: float, kept_share: float) -> Floats:
    """Return the level to which each offer should fill or empty the store."""
    count = offers.first[-1]
    target_kwh = np.empty(count)
    stack = np.empty((2 * count + 1, 2))  # each offer adds at most one layer, at either end
    cheapest = dearest = count
    stack[count, WORTH], stack[count, SIZE] = 0.0, capacity_kwh  # what is left over is worthless
    for hour in range(len(offers.first) - 2, -1, -1):
        for offer in range(offers.first[hour + 1] - 1, offers.first[hour] - 1, -1):
            price, kwh = offers.eur_per_kwh[offer], offers.kwh[offer]
            if kwh > 0:
                dearest, beaten_kwh, _ = meet(stack, dearest, cheapest, 1, price, kwh)
                target_kwh[offer] = beaten_kwh
            else:
                cheapest, beaten_kwh, _ = meet(stack, cheapest, dearest, -1, price, -kwh)
                target_kwh[offer] = capacity_kwh - beaten_kwh
        if kept_share < 1:
            # An hour earlier, it takes more kWh to have the same effect, and not all of them fit.
            total_kwh = 0.0
            for layer in range(cheapest, dearest + 1):
                stack[layer, WORTH] *= kept_share
                stack[layer, SIZE] *= 1 / kept_share
                total_kwh += stack[layer, SIZE]
            cheapest, _ = _trim(stack, cheapest, dearest, -1, total_kwh - capacity_kwh)
    return target_kwh


@inner_kernel
def meet(
    stack: Floats, near: int, far: int, way: int, price: float, kwh: float
) -> tuple[int, float, float]:
    """Work an offer into the stack, from its dearest end (`way` 1) or its cheapest (-1).

    Return the new row of that end, the kWh that the offer beats, and the gain on those that it
    replaces. It wins a tie, so a store acts as early as it can.
    """
    if way * stack[near, WORTH] < way * price:
        return near, 0.0, 0.0
    at, beaten_kwh = near, 0.0
    while at != far - way and way * stack[at, WORTH] > way * price:
        beaten_kwh += stack[at, SIZE]
        at -= way
    if at == far - way or stack[at, WORTH] != price:
        for row in range(near, at, -way):
            stack[row + way, WORTH], stack[row + way, SIZE] = stack[row, WORTH], stack[row, SIZE]
        at, near = at + way, near + way
        stack[at, WORTH], stack[at, SIZE] = price, 0.0
    tied_kwh, replaced_kwh = stack[at, SIZE], min(kwh, beaten_kwh)
    stack[at, SIZE] += replaced_kwh
    near, worth_eur = _trim(stack, near, at, way, replaced_kwh)
    return near, beaten_kwh + tied_kwh, way * (worth_eur - price * replaced_kwh)


@inner_kernel
def _trim(stack: Floats, near: int, far: int, way: int, kwh: float) -> tuple[int, float]:
    """Take `kwh` off one end of the stack. Return the new row of that end, and their worth."""
    worth_eur = 0.0
    while near != far and stack[near, SIZE] <= kwh + 1e-12:
        kwh -= stack[near, SIZE]
        worth_eur += stack[near, SIZE] * stack[near, WORTH]
        near -= way
    stack[near, SIZE] -= kwh
    return near, worth_eur + kwh * stack[near, WORTH]
