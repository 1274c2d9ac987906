"""A heat pump that may run ahead of demand, and leave heat to a boiler."""

from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats
from households.compiled import kernel
from households.planning.home import HEAT_KEPT_PER_HOUR
from households.planning.meter import STEPS, Meter, on_step_kw, price_steps
from households.planning.store import add_offer, best_changes_kwh, room_for_offers


class Heating(NamedTuple):
    """A heat pump, with its store and perhaps a boiler."""

    demand_kw: Floats  # of electricity, if the pump follows demand
    most_kw: float
    cop: Floats
    store_kwh: float  # of heat
    has_boiler: bool
    boiler_eur_per_kwh: Floats


@kernel
def plan_heat(meter: Meter, load_kw: Floats, heating: Heating) -> tuple[Floats, Floats]:
    """Return the pump's power and the boiler's heat that are cheapest on top of a load."""
    hours = len(load_kw)
    offers, count = room_for_offers(hours, STEPS + 2), 0
    before_gas_kw = np.full(hours, heating.most_kw)  # what the pump does for less than the boiler
    for hour in range(hours):
        bounds_kw, prices = price_steps(meter, hour)
        cop, gas_price = heating.cop[hour], heating.boiler_eur_per_kwh[hour]
        off_kw, full_kw = load_kw[hour], load_kw[hour] + heating.most_kw
        if heating.has_boiler:
            before_gas_kw[hour] = 0.0
            for step in range(STEPS):
                if prices[step] <= gas_price * cop:
                    before_gas_kw[hour] += on_step_kw(bounds_kw, step, off_kw, full_kw)

        # Demand is met in the cheapest way. The store may take more heat, or replace some.
        pump_kw = min(heating.demand_kw[hour], before_gas_kw[hour])
        count = add_offer(offers, count, gas_price, (pump_kw - heating.demand_kw[hour]) * cop)
        for step in range(STEPS):
            more_kw = on_step_kw(bounds_kw, step, off_kw + pump_kw, full_kw)
            less_kw = on_step_kw(bounds_kw, step, off_kw, off_kw + pump_kw)
            if more_kw > 0:
                count = add_offer(offers, count, prices[step] / cop, more_kw * cop)
            if less_kw > 0:
                count = add_offer(offers, count, prices[step] / cop, -less_kw * cop)
        offers.first[hour + 1] = count

    stored_kwh, _ = best_changes_kwh(offers, heating.store_kwh, HEAT_KEPT_PER_HOUR, 0.0)
    needed_kw = np.maximum(heating.demand_kw + stored_kwh / heating.cop, 0.0)
    if not heating.has_boiler:
        return needed_kw, np.zeros(hours)
    by_gas_kw = np.minimum(np.maximum(needed_kw - before_gas_kw, 0.0), heating.demand_kw)
    return needed_kw - by_gas_kw, by_gas_kw * heating.cop
