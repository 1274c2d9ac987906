"""A battery as a store: the offers that the meter makes it, and its plan."""

import numpy as np

from gridspiral.core.arrays import Floats
from households.compiled import inner_kernel, kernel
from households.offgrid.reference import Storage
from households.planning.meter import STEPS, Meter, price_steps
from households.planning.store import Offers, add_offer, best_changes_kwh, room_for_offers


@kernel
def battery_offers(meter: Meter, load_kw: Floats, battery: Storage, may_dump: bool) -> Offers:
    """Return the offers on top of a load. To dump is to discharge where that costs money."""
    offers, count = room_for_offers(len(load_kw), STEPS + 1), 0
    for hour in range(len(load_kw)):
        bounds_kw, prices = price_steps(meter, hour)
        for step in range(STEPS):
            low_kw, high_kw = bounds_kw[step] - load_kw[hour], bounds_kw[step + 1] - load_kw[hour]
            if not may_dump and prices[step] <= 0:
                low_kw = max(low_kw, 0.0)
            count = offer_step(offers, count, battery, low_kw, high_kw, prices[step])
        offers.first[hour + 1] = count
    return offers


@inner_kernel
def offer_step(
    offers: Offers, count: int, battery: Storage, low_kw: float, high_kw: float, price: float
) -> int:
    """Add the offers of a price that holds between two powers of the battery."""
    _, power_kw, charging, discharging = battery
    if low_kw >= min(high_kw, power_kw):  # as for most steps, so it pays to look first
        return count
    more_kw = min(high_kw, power_kw) - max(low_kw, 0.0)
    less_kw = min(high_kw, 0.0) - max(low_kw, -power_kw)
    if more_kw > 0:
        count = add_offer(offers, count, price * (1 / charging), more_kw * charging)
    if less_kw > 0:
        count = add_offer(offers, count, price * discharging, -less_kw * (1 / discharging))
    return count


@kernel
def plan_battery(offers: Offers, battery: Storage, stored_kwh: float) -> tuple[Floats, float]:
    """Return the power on the home's side that takes the best of these offers, and their cost."""
    changes_kwh, cost_eur = best_changes_kwh(offers, battery.capacity_kwh, 1.0, stored_kwh)
    for hour, kwh in enumerate(changes_kwh):
        changes_kwh[hour] = max(kwh / battery.charge_efficiency, kwh * battery.discharge_efficiency)
    return changes_kwh, cost_eur


@kernel
def change_kwh(battery: Storage, power_kw: float) -> float:
    """Return what an hour at this power adds to the charge."""
    return min(power_kw * battery.charge_efficiency, power_kw / battery.discharge_efficiency)


@kernel
def self_consume(load_kw: Floats, battery: Storage) -> Floats:
    """Return the power of a battery that stores any surplus and covers any deficit."""
    capacity_kwh, power_kw, charging, discharging = battery
    battery_kw, stored_kwh = np.empty(len(load_kw)), 0.0
    for hour in range(len(load_kw)):
        wanted_kwh = change_kwh(battery, min(max(-load_kw[hour], -power_kw), power_kw))
        before_kwh, stored_kwh = stored_kwh, min(max(stored_kwh + wanted_kwh, 0.0), capacity_kwh)
        kwh = stored_kwh - before_kwh
        battery_kw[hour] = max(kwh / charging, kwh * discharging)
    return battery_kw
