"""A cost that no plan for a battery and cars can beat, in the time that a battery's plan takes.

Drop the rule that a session gets its kWh. The home instead buys them all at a price, and the car
pays that price back for each kWh that it takes. A plan that keeps the rule costs what it did, so
the cheapest plan without the rule costs no more than any with it (a Lagrangian relaxation). That
plan has only the battery to look after, and the bound is tight if the prices are about right.
"""

import numpy as np

from gridspiral.core.arrays import Floats
from households.compiled import kernel
from households.offgrid.reference import Storage
from households.planning.battery import offer_step, plan_battery
from households.planning.meter import STEPS, UNLIMITED_KW, Meter, load_cost_eur, price_steps
from households.planning.store import room_for_offers


@kernel
def relaxed_plan(
    meter: Meter,
    net_kw: Floats,
    battery: Storage,
    sessions: Floats,
    charger_kw: float,
    session_eur_per_kwh: Floats,
) -> tuple[Floats, float]:
    """Return the battery's power without the rule, and the bound, which holds for any prices."""
    hours, cost_eur = len(net_kw), 0.0
    car_pays = np.full(hours, -UNLIMITED_KW)  # the best price of the sessions that are there
    for number, (first, end, kwh) in enumerate(sessions):
        cost_eur += session_eur_per_kwh[number] * kwh
        for hour in range(int(first), int(end)):
            car_pays[hour] = max(car_pays[hour], session_eur_per_kwh[number])

    offers, count = room_for_offers(hours, STEPS + 2), 0
    for hour in range(hours):
        bounds_kw, prices = price_steps(meter, hour)
        cheap_kw = 0.0  # what the home can add to its load for less than the car pays
        for step in range(STEPS):
            low_kw, high_kw = bounds_kw[step] - net_kw[hour], bounds_kw[step + 1] - net_kw[hour]
            if prices[step] < car_pays[hour]:  # the car goes first, at full power
                cheap_kw, low_kw, high_kw = high_kw, low_kw - charger_kw, high_kw - charger_kw
            count = offer_step(offers, count, battery, low_kw, high_kw, prices[step])
        if prices[0] < car_pays[hour]:
            # Where the cheap steps end, a kWh more for the battery is one less for the car.
            low_kw = cheap_kw - charger_kw
            count = offer_step(offers, count, battery, low_kw, cheap_kw, car_pays[hour])
        offers.first[hour + 1] = count
        car_kw = min(max(cheap_kw, 0.0), charger_kw)
        cost_eur += load_cost_eur(meter, hour, net_kw[hour] + car_kw) - car_pays[hour] * car_kw
    battery_kw, battery_eur = plan_battery(offers, battery, 0.0)
    return battery_kw, cost_eur + battery_eur
