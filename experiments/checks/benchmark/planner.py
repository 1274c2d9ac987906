"""`cheapest_plan` and HiGHS, on the same home-year."""

from collections.abc import Collection
from time import perf_counter
from typing import NamedTuple

import numpy as np

from households.inputs.assemble import Inputs
from households.planning.cheapest import cheapest_plan
from households.planning.reference import least_cost_eur
from households.planning.sample import sample
from households.planning.steering import unsteered


class Race(NamedTuple):
    """The gain is that over a home without a battery, whose car charges on arrival."""

    planner_seconds: float
    highs_seconds: float
    share_of_gain: float


def race(inputs: Inputs, equipment: Collection[str], repeats: int = 2) -> Race:
    """Return the best times of HiGHS in so many tries, and of the planner in ten times as many."""
    [home], prices = sample(inputs, equipment, 1)
    buy, sell = prices.buy_eur_per_kwh, np.minimum(prices.sell_eur_per_kwh, prices.buy_eur_per_kwh)
    battery = home.battery_kwh, home.battery_kw, home.charge_efficiency * home.discharge_efficiency
    case = home.net_kw, buy, sell, *battery, home.sessions, home.charger_kw
    planner_seconds, highs_seconds = [], []
    for _ in range(repeats):
        start = perf_counter()
        least_eur = least_cost_eur(*case)
        highs_seconds.append(perf_counter() - start)
        for _ in range(10):
            start = perf_counter()
            plan = cheapest_plan(*case)
            planner_seconds.append(perf_counter() - start)
    before_eur = cheapest_plan(home.net_kw + unsteered(home).car_kw, buy, sell).cost_eur
    share = (before_eur - plan.cost_eur) / (before_eur - least_eur)
    return Race(min(planner_seconds), min(highs_seconds), share)
