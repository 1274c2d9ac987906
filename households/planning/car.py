"""Three ways to charge a car: at once, in the cheapest hours, or with the lowest peak."""

import numpy as np

from gridspiral.core.arrays import Floats
from households.compiled import inner_kernel, kernel
from households.planning.meter import STEPS, UNLIMITED_KW, Meter, price_steps


@kernel
def charge_on_arrival(hours: int, sessions: Floats, charger_kw: float) -> Floats:
    """Return the power of a car that charges as fast as it can."""
    car_kw = np.zeros(hours)
    for first, end, kwh in sessions:
        for hour in range(int(first), int(end)):
            taken_kw = min(kwh, charger_kw - car_kw[hour])
            car_kw[hour] += taken_kw
            kwh -= taken_kw
    return car_kw


@kernel
def charge_cheaply(
    meter: Meter, load_kw: Floats, sessions: Floats, charger_kw: float
) -> tuple[Floats, Floats]:
    """Return the power that is cheapest on top of a load, and the price of each session's last kWh.

    The earliest of equal hours wins. A session that overlaps an earlier one gets what that leaves.
    """
    car_kw, room_kw, price = np.zeros(len(load_kw)), np.empty(len(load_kw)), np.empty(len(load_kw))
    last_eur_per_kwh = np.zeros(len(sessions))
    for number, row in enumerate(sessions):
        first, end, kwh = int(row[0]), int(row[1]), row[2]
        for hour in range(first, end):
            now_kw, spare_kw = load_kw[hour] + car_kw[hour], charger_kw - car_kw[hour]
            price[hour], room_kw[hour] = _next_step(meter, hour, now_kw, spare_kw)
        while kwh > 1e-12:
            hour = first + int(price[first:end].argmin())
            if room_kw[hour] == 0:
                break  # the charger is at full power throughout
            last_eur_per_kwh[number] = price[hour]
            taken_kw = min(kwh, room_kw[hour])
            car_kw[hour] += taken_kw
            kwh -= taken_kw
            now_kw, spare_kw = load_kw[hour] + car_kw[hour], charger_kw - car_kw[hour]
            price[hour], room_kw[hour] = _next_step(meter, hour, now_kw, spare_kw)
    return car_kw, last_eur_per_kwh


@inner_kernel
def _next_step(meter: Meter, hour: int, load_kw: float, spare_kw: float) -> tuple[float, float]:
    """Return the price of more load, and how much more the charger can take at that price."""
    bounds_kw, prices = price_steps(meter, hour)
    for step in range(STEPS):
        room_kw = min(bounds_kw[step + 1] - load_kw, spare_kw)
        if room_kw > 1e-12:
            return prices[step], room_kw
    return UNLIMITED_KW, 0.0


@kernel
def charge_evenly(load_kw: Floats, sessions: Floats, charger_kw: float) -> Floats:
    """Return the power with the lowest peak: it fills the load's valleys to one level."""
    car_kw = np.zeros(len(load_kw))
    for row in sessions:
        first, end, kwh = int(row[0]), int(row[1]), row[2]
        low_kw, high_kw = load_kw[first:end].min(), load_kw[first:end].max() + charger_kw
        while high_kw - low_kw > 1e-3:
            level_kw, filled_kwh = (low_kw + high_kw) / 2, 0.0
            for hour in range(first, end):
                filled_kwh += min(max(level_kw - load_kw[hour], 0.0), charger_kw)
            low_kw, high_kw = (level_kw, high_kw) if filled_kwh < kwh else (low_kw, level_kw)
        for hour in range(first, end):
            car_kw[hour] = min(max(high_kw - load_kw[hour], 0.0), charger_kw, kwh)
            kwh -= car_kw[hour]
    return car_kw
