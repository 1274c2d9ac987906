"""The cheapest way to run a battery and charge cars, with all hours known."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError
from households.offgrid.reference import Storage
from households.planning import arguments
from households.planning.battery import battery_offers, plan_battery
from households.planning.directions import EITHER, best_ways, close_other_ways
from households.planning.meter import UNLIMITED_KW, Meter, curtail, hourly_cost_eur
from households.planning.routes import route_cars

_NO_BATTERY = Storage(0.0, 0.0, 1.0, 1.0)


@dataclass(frozen=True, eq=False)
class Plan:
    """Hourly power on the home's side: `grid_kw = net_kw + battery_kw + car_kw + curtailed_kw`."""

    grid_kw: Floats  # imports are positive
    battery_kw: Floats  # charging is positive
    car_kw: Floats
    curtailed_kw: Floats
    cost_eur: float  # of imports, less what exports earn


def cheapest_plan(
    net_kw: ArrayLike,
    buy_eur_per_kwh: ArrayLike,
    sell_eur_per_kwh: ArrayLike,
    battery_kwh: float = 0.0,
    battery_kw: float | None = None,
    round_trip: float = 0.9,
    car_sessions: ArrayLike | None = None,
    charger_kw: float = 11.0,
) -> Plan:
    """Return the plan with the lowest cost.

    `net_kw` is use less PV in each hour, and its surplus may be curtailed. A price is one number
    or one for each hour. It may be negative, but selling may not earn more than buying costs.

    The battery starts empty, loses the root of `round_trip` each way, and within an hour either
    charges or discharges. `battery_kw` is half of `battery_kwh` unless given.

    A car session is `(first_hour, end_hour, kwh)`, and the car is gone in `end_hour`. Sessions
    that overlap share the charger.
    """
    net = arguments.hourly("net_kw", net_kw)
    meter = _meter(net, buy_eur_per_kwh, sell_eur_per_kwh)
    arguments.check_times(
        net_kw=net_kw, buy_eur_per_kwh=buy_eur_per_kwh, sell_eur_per_kwh=sell_eur_per_kwh
    )
    battery = _battery(battery_kwh, battery_kw, round_trip)
    charger_kw = arguments.amount("charger_kw", charger_kw)
    sessions = arguments.car_sessions(car_sessions, len(net), charger_kw)

    if not len(sessions):
        return _plan_around(np.zeros(len(net)), meter, net, battery)
    return _plan_with_cars(meter, net, battery, sessions, charger_kw)


def _meter(net_kw: Floats, buy_eur_per_kwh: ArrayLike, sell_eur_per_kwh: ArrayLike) -> Meter:
    buy = arguments.hourly("buy_eur_per_kwh", buy_eur_per_kwh, len(net_kw))
    sell = arguments.hourly("sell_eur_per_kwh", sell_eur_per_kwh, len(net_kw))
    if (above := sell > buy + 1e-12).any():
        hour = above.argmax()
        raise InputError(
            f"sell_eur_per_kwh is above buy_eur_per_kwh in {above.sum()} of the hours, first in "
            f"hour {hour} ({sell[hour]:g} against {buy[hour]:g}). Selling above buying makes the "
            "problem non-convex. Check their order, or pass numpy.minimum(sell, buy)."
        )
    no_ceiling_kw = np.full(len(net_kw), UNLIMITED_KW)
    return Meter(buy, np.minimum(sell, buy), np.maximum(-net_kw, 0), no_ceiling_kw)


def _battery(battery_kwh: float, battery_kw: float | None, round_trip: float) -> Storage:
    capacity_kwh = arguments.amount("battery_kwh", battery_kwh)
    power_kw = (
        capacity_kwh / 2 if battery_kw is None else arguments.amount("battery_kw", battery_kw)
    )
    share = arguments.numbers("round_trip", round_trip, "Give a share, such as 0.9.")
    if share.ndim or not 0 < share <= 1:
        raise InputError(f"round_trip is {round_trip}. Give a share above 0, up to 1, such as 0.9.")
    each_way = float(np.sqrt(share))
    has_battery = capacity_kwh and power_kw
    return Storage(capacity_kwh, power_kw, each_way, each_way) if has_battery else _NO_BATTERY


def _plan_with_cars(
    meter: Meter, net_kw: Floats, battery: Storage, sessions: Floats, charger_kw: float
) -> Plan:
    def plan_keeping(battery: Storage, ways: Ints) -> Plan:
        alone_kw = _battery_kw(meter, net_kw, battery, ways)
        car_kw, unserved = route_cars(meter, net_kw, battery, alone_kw, ways, sessions, charger_kw)
        if unserved >= 0:
            raise InputError(
                f"{arguments.session_name(sessions[unserved])} and the sessions that overlap it "
                f"need more than their one charger of {charger_kw:g} kW gives. Lower their kWh, "
                "lengthen them, or raise charger_kw."
            )
        return _plan_around(car_kw, meter, net_kw, battery)

    ways = _ways(meter, net_kw, battery)
    plan = plan_keeping(battery, ways)
    if not ways.any():
        return plan

    # The best ways depend on the cars. One that is connected may take what the battery gives, so
    # also try the ways that suit a busy charger, and those that suit cars that ignore the battery.
    busy_kw = np.zeros(len(net_kw))
    for first, end, kwh in sessions:
        busy_kw[int(first) : int(end)] = min(kwh, charger_kw)
    heedless = plan_keeping(_NO_BATTERY, np.full(len(net_kw), EITHER))
    plans, tried = [plan], [ways]
    for car_kw in (plan.car_kw, busy_kw, heedless.car_kw):
        ways = _ways(meter, net_kw + car_kw, battery)
        if not any(np.array_equal(ways, other) for other in tried):
            plans.append(plan_keeping(battery, ways))
            tried.append(ways)
    return min(plans, key=lambda plan: plan.cost_eur)


def _plan_around(car_kw: Floats, meter: Meter, net_kw: Floats, battery: Storage) -> Plan:
    """Return the cheapest plan in which the cars charge like this."""
    load_kw = net_kw + car_kw
    battery_kw = _battery_kw(meter, load_kw, battery, _ways(meter, load_kw, battery))
    curtailed_kw = curtail(meter, load_kw + battery_kw)
    grid_kw = load_kw + battery_kw + curtailed_kw
    cost_eur = hourly_cost_eur(grid_kw, meter.buy_eur_per_kwh, meter.sell_eur_per_kwh).sum()
    return Plan(grid_kw, battery_kw, car_kw, curtailed_kw, float(cost_eur))


def _ways(meter: Meter, load_kw: Floats, battery: Storage) -> Ints:
    must_choose = meter.buy_eur_per_kwh < 0
    if battery.charge_efficiency == 1 or not must_choose.any():
        return np.full(len(load_kw), EITHER)
    offers = battery_offers(meter, load_kw, battery, True)
    return best_ways(offers, battery.capacity_kwh, must_choose)


def _battery_kw(meter: Meter, load_kw: Floats, battery: Storage, ways: Ints) -> Floats:
    offers = battery_offers(meter, load_kw, battery, True)
    if ways.any():
        close_other_ways(offers, ways)
    return plan_battery(offers, battery, 0.0)
