"""The cheapest way to run a battery and charge cars, with all hours known."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError
from households.offgrid.reference import Storage
from households.planning import arguments
from households.planning.battery import battery_offers, plan_battery
from households.planning.bound import relaxed_plan
from households.planning.car import charge_cheaply, charge_on_arrival
from households.planning.directions import EITHER, best_ways, close_other_ways
from households.planning.meter import Meter, curtail, total_cost_eur
from households.planning.routes import route_cars

_SHORT_H = 31 * 24  # up to here, the joint plan takes too little time to save any
_GAIN_LEFT = 0.0075  # by the bound; what is really left is mostly a tenth of this
_ROUNDS = 4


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
    that overlap share the charger. With cars, a plan for more than 31 days may leave up to 0.75 %
    of the gain over a home without a battery, whose cars charge on arrival.
    """
    net = arguments.hourly("net_kw", net_kw)
    meter = arguments.meter(net, buy_eur_per_kwh, sell_eur_per_kwh)
    arguments.check_times(
        net_kw=net_kw, buy_eur_per_kwh=buy_eur_per_kwh, sell_eur_per_kwh=sell_eur_per_kwh
    )
    battery = arguments.battery(battery_kwh, battery_kw, round_trip)
    charger_kw = arguments.amount("charger_kw", charger_kw)
    sessions = arguments.car_sessions(car_sessions, len(net), charger_kw)

    if not len(sessions):
        return _plan_around(np.zeros(len(net)), meter, net, battery, _ways(meter, net, battery))
    case = meter, net, battery, sessions, charger_kw
    quick = _nearly_cheapest(*case) if len(net) > _SHORT_H else None
    return quick or _jointly_cheapest(*case)


def _nearly_cheapest(
    meter: Meter, net_kw: Floats, battery: Storage, sessions: Floats, charger_kw: float
) -> Plan | None:
    """Plan battery and cars in turn, until a bound proves that little is left to gain, or give up.

    The gain is that over a home without a battery, whose cars charge on arrival.
    """
    on_arrival_kw = charge_on_arrival(len(net_kw), sessions, charger_kw)
    before_eur = total_cost_eur(meter, net_kw + on_arrival_kw)
    _, prices = charge_cheaply(meter, net_kw, sessions, charger_kw)
    for _ in range(_ROUNDS):
        battery_kw, bound_eur = relaxed_plan(meter, net_kw, battery, sessions, charger_kw, prices)
        car_kw, paid = charge_cheaply(meter, net_kw + battery_kw, sessions, charger_kw)
        if min(car_kw.sum(), on_arrival_kw.sum()) < sessions[:, 2].sum() - 1e-7:
            return None  # a session took the hours that an overlapping one needs
        plan = _plan_around(car_kw, meter, net_kw, battery, _any_way(net_kw))
        if plan.cost_eur - bound_eur <= _GAIN_LEFT * (before_eur - bound_eur):
            return plan
        prices = (prices + paid) / 2  # going all the way would overshoot
    return None


def _jointly_cheapest(
    meter: Meter, net_kw: Floats, battery: Storage, sessions: Floats, charger_kw: float
) -> Plan:
    """Route the cars' energy through the battery's plan. It takes about ten times as long."""

    def plan_keeping(battery: Storage, ways: Ints) -> Plan:
        alone_kw = _battery_kw(meter, net_kw, battery, ways)
        car_kw, unserved = route_cars(meter, net_kw, battery, alone_kw, ways, sessions, charger_kw)
        if unserved >= 0:
            raise InputError(
                f"{arguments.session_name(sessions[unserved])} and the sessions that overlap it "
                f"need more than their one charger of {charger_kw:g} kW gives. Lower their kWh, "
                "lengthen them, or raise charger_kw."
            )
        return _plan_around(car_kw, meter, net_kw, battery, _ways(meter, net_kw + car_kw, battery))

    ways = _ways(meter, net_kw, battery)
    plan = plan_keeping(battery, ways)
    if not ways.any():
        return plan

    # The best ways depend on the cars. One that is connected may take what the battery gives, so
    # also try the ways that suit a busy charger, and those that suit cars that ignore the battery.
    busy_kw = np.zeros(len(net_kw))
    for first, end, kwh in sessions:
        busy_kw[int(first) : int(end)] = min(kwh, charger_kw)
    heedless = plan_keeping(arguments.NO_BATTERY, _any_way(net_kw))
    plans, tried = [plan], [ways]
    for car_kw in (plan.car_kw, busy_kw, heedless.car_kw):
        ways = _ways(meter, net_kw + car_kw, battery)
        if not any(np.array_equal(ways, other) for other in tried):
            plans.append(plan_keeping(battery, ways))
            tried.append(ways)
    return min(plans, key=lambda plan: plan.cost_eur)


def _plan_around(
    car_kw: Floats, meter: Meter, net_kw: Floats, battery: Storage, ways: Ints
) -> Plan:
    """Return the cheapest plan in which the cars charge like this."""
    load_kw = net_kw + car_kw
    battery_kw = _battery_kw(meter, load_kw, battery, ways)
    load_kw += battery_kw
    curtailed_kw, cost_eur = curtail(meter, load_kw), total_cost_eur(meter, load_kw)
    return Plan(load_kw + curtailed_kw, battery_kw, car_kw, curtailed_kw, cost_eur)


def _any_way(load_kw: Floats) -> Ints:
    return np.full(len(load_kw), EITHER)


def _ways(meter: Meter, load_kw: Floats, battery: Storage) -> Ints:
    """Choose between charging and discharging, in the hours in which imports pay."""
    must_choose = meter.buy_eur_per_kwh < 0
    if battery.charge_efficiency == 1 or not must_choose.any():
        return _any_way(load_kw)
    offers = battery_offers(meter, load_kw, battery, True)
    return best_ways(offers, battery.capacity_kwh, must_choose)


def _battery_kw(meter: Meter, load_kw: Floats, battery: Storage, ways: Ints) -> Floats:
    offers = battery_offers(meter, load_kw, battery, True)
    if ways.any():
        close_other_ways(offers, ways)
    battery_kw, _ = plan_battery(offers, battery, 0.0)
    return battery_kw
