"""How much of the gain from steering is left without foresight of load and sun."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError
from households.compiled import kernel
from households.offgrid.reference import Storage
from households.planning.battery import battery_offers, change_kwh, plan_battery
from households.planning.meter import Meter, curtail
from households.planning.steering import Flows, Home, Prices, meter_of, steer, unsteered


def day_ahead_share(homes: Iterable[Home], prices: Prices) -> float:
    """Return the homes' gain over `unsteered` from `day_ahead`, as a share of that from `steer`."""
    reached_eur = possible_eur = 0.0
    for home in homes:
        before_eur = prices.bill_eur(unsteered(home))
        reached_eur += before_eur - prices.bill_eur(day_ahead(home, prices))
        possible_eur += before_eur - prices.bill_eur(steer(home, prices))
    if possible_eur < 0.01:
        raise InputError(
            "Steering gains these homes nothing. Give them equipment, or hourly prices."
        )
    return reached_eur / possible_eur


def day_ahead(home: Home, prices: Prices) -> Flows:
    """Plan on yesterday's load and sun, and live the real day.

    Prices, sessions and heat demand are known. Car and pump keep to their plan. The battery and
    the inverter see the meter, so they answer the real load of the hour that they are in.
    """
    if prices.peak_eur_per_kw:
        raise InputError("A day's forecast cannot set a month's ceiling. Set peak_eur_per_kw to 0.")
    expected = replace(home, net_kw=_yesterday(home.net_kw), pv_kw=_yesterday(home.pv_kw))
    plan, meter = steer(expected, prices), meter_of(home, prices)
    planned_kw = plan.car_kw + plan.pump_kw
    load_kw, battery_kw = home.net_kw + planned_kw, plan.battery_kw
    if home.battery.power_kw:
        expected_kw = expected.net_kw + planned_kw
        battery_kw = _live(meter, load_kw, expected.pv_kw, expected_kw, home.battery)
    curtailed_kw = curtail(meter, load_kw + battery_kw)
    grid_kw = load_kw + battery_kw + curtailed_kw
    return replace(plan, grid_kw=grid_kw, battery_kw=battery_kw, curtailed_kw=curtailed_kw)


def _yesterday(hourly: Floats) -> Floats:
    return np.roll(hourly, 24)


@kernel
def _live(
    meter: Meter, load_kw: Floats, expected_pv_kw: Floats, expected_kw: Floats, battery: Storage
) -> Floats:
    """Return the power of a battery that looks 24 hours ahead, and knows only the first."""
    battery_kw, stored_kwh = np.empty(len(load_kw)), 0.0
    buy, sell, pv_kw, ceiling_kw = meter
    for hour in range(len(load_kw)):
        day = slice(hour, hour + 24)
        seen_kw, seen_pv_kw = expected_kw[day].copy(), expected_pv_kw[day].copy()
        seen_kw[0], seen_pv_kw[0] = load_kw[hour], pv_kw[hour]
        terms = Meter(buy[day], sell[day], seen_pv_kw, ceiling_kw[day])
        offers = battery_offers(terms, seen_kw, battery, False)
        planned_kw, _ = plan_battery(offers, battery, stored_kwh)
        battery_kw[hour] = planned_kw[0]
        stored_kwh += change_kwh(battery, battery_kw[hour])
    return battery_kw
