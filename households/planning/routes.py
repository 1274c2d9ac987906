"""Cars and a battery planned together, by successive shortest paths in a network with losses.

Start from the best plan without cars, and bring each session its energy by the cheapest route that
has room, until it is full. A route may run through the battery, undo some of the battery's plan,
or move another session to other hours. A plan that was the cheapest stays so after each step.
"""

import numpy as np
from numpy.typing import NDArray

from gridspiral.core.arrays import Floats, Ints
from households.compiled import inner_kernel, kernel
from households.offgrid.reference import Storage
from households.planning.battery import change_kwh
from households.planning.directions import CHARGE, DISCHARGE
from households.planning.meter import STEPS, Meter, on_step_kw, price_steps
from households.planning.store import WEAR_EUR_PER_KWH

_REACH_H = 96  # how far before and after a session its routes follow the battery
_LATE_EUR_PER_KWH_H = 1e-11  # so that the earliest of equal hours wins
_NO_ROUTE_EUR = 1e30
_ROUNDING, _NO_KWH, _SERVED_KWH = 1e-14, 1e-11, 1e-8
_MOST_SWEEPS = 40  # of a search through the battery, which a loop could keep going for ever

# Nodes are numbered in fours: three for an hour, and one for the session of the same number.
_HOME, _BATTERY, _CHARGER, _CAR, _NODES = 1, 2, 3, 4, 4
_OUTSIDE = 0  # where all energy comes from
_AT_THE_TAIL = ("kwh", "most_kwh", "efficiency", "eur_per_kwh")
_LINK = np.dtype([("tail", "i4"), ("head", "i4"), *((name, "f8") for name in _AT_THE_TAIL)])
Links = NDArray[np.void]


@kernel
def route_cars(
    meter: Meter,
    net_kw: Floats,
    battery: Storage,
    battery_kw: Floats,
    ways: Ints,
    sessions: Floats,
    charger_kw: float,
) -> tuple[Floats, int]:
    """Return the charger's power, and the first session that does not fit, or else -1.

    `battery_kw` is the best plan without cars, and sessions are in order of arrival.
    """
    hours = len(net_kw)
    links, first = _network(meter, net_kw, battery, battery_kw, ways, sessions, charger_kw)
    nodes = _NODES * max(hours, len(sessions)) + 1
    price, via = np.zeros(nodes), np.zeros(nodes, np.int64)
    spanned = np.zeros(hours + 1, np.bool_)  # whether a session runs across the start of an hour
    for number, (first_hour, end_hour, kwh) in enumerate(sessions):
        spanned[int(first_hour) + 1 : int(end_hour)] = True
        near = _within_reach(links, first, spanned, int(first_hour), int(end_hour))
        car = _NODES * number + _CAR
        while kwh > _SERVED_KWH:
            for use_battery in (True, False):
                _find_routes(near, price, via, use_battery)
                route = _trace(near, price, via, car)
                if route:
                    break
            else:
                return np.zeros(hours), number
            kwh -= _send(near, route, kwh)

    car_kw = np.zeros(hours)
    for link in links:
        if link.head % _NODES == _CHARGER:
            car_kw[link.head // _NODES] = link.kwh
    return car_kw, -1


@kernel
def _network(
    meter: Meter,
    net_kw: Floats,
    battery: Storage,
    battery_kw: Floats,
    ways: Ints,
    sessions: Floats,
    charger_kw: float,
) -> tuple[Links, Ints]:
    """Return the links in order of time, with the plan so far, and the first of each hour."""
    capacity_kwh, power_kw, charging, discharging = battery
    hours = len(net_kw)
    plugged_h = int((sessions[:, 1] - sessions[:, 0]).sum())
    links, first = np.empty((STEPS + 4) * hours + plugged_h, _LINK), np.zeros(hours + 1, np.int64)
    count, stored_kwh, oldest = 0, 0.0, 0
    for hour in range(hours):
        base = _NODES * hour
        home, store, charger = base + _HOME, base + _BATTERY, base + _CHARGER
        bounds_kw, prices = price_steps(meter, hour)
        least_kw, now_kw = net_kw[hour] - power_kw, net_kw[hour] + battery_kw[hour]
        for step in range(STEPS):
            used_kw = on_step_kw(bounds_kw, step, least_kw, now_kw)
            most_kw = on_step_kw(bounds_kw, step, least_kw, bounds_kw[-1])
            count = _add(links, count, _OUTSIDE, home, used_kw, most_kw, 1.0, prices[step])

        kwh = change_kwh(battery, battery_kw[hour])
        stored_kwh += kwh
        if ways[hour] != DISCHARGE:
            in_kw, wear = max(battery_kw[hour], 0.0), WEAR_EUR_PER_KWH * charging
            count = _add(links, count, home, store, in_kw, power_kw, charging, wear)
        if ways[hour] != CHARGE:
            out_kwh, most_kwh = max(-kwh, 0.0), power_kw / discharging
            count = _add(
                links, count, store, home, out_kwh, most_kwh, discharging, WEAR_EUR_PER_KWH
            )

        while oldest < len(sessions) and sessions[oldest, 1] <= hour:
            oldest += 1
        if oldest < len(sessions) and sessions[oldest, 0] <= hour:
            late = _LATE_EUR_PER_KWH_H * hour
            count = _add(links, count, home, charger, 0.0, charger_kw, 1.0, late)
        for number in range(oldest, len(sessions)):
            if sessions[number, 0] > hour:
                break
            if sessions[number, 1] > hour:
                car = _NODES * number + _CAR
                count = _add(links, count, charger, car, 0.0, charger_kw, 1.0, 0.0)

        later = store + _NODES if hour + 1 < hours else _OUTSIDE
        _add(links, count, store, later, stored_kwh, capacity_kwh, 1.0, 0.0)
        first[hour + 1] = count = count + 1  # every hour ends with this link, if only of size 0
    return links[:count], first


@inner_kernel
def _add(
    links: Links,
    count: int,
    tail: int,
    head: int,
    kwh: float,
    most_kwh: float,
    efficiency: float,
    eur_per_kwh: float,
) -> int:
    link = links[count]
    link.tail, link.head, link.kwh, link.most_kwh = tail, head, kwh, most_kwh
    link.efficiency, link.eur_per_kwh = efficiency, eur_per_kwh
    return count + (most_kwh > 0)


@kernel
def _within_reach(
    links: Links, first: Ints, spanned: NDArray[np.bool_], start: int, end: int
) -> Links:
    """Return the links of these hours, and of those around from which energy can come.

    A battery brings no more from before it was last full, and borrows none from after it is next
    empty. Another session carries energy across all of its hours.
    """
    earliest, latest = max(start - _REACH_H, 0), min(end + _REACH_H, len(first) - 1)
    while spanned[start] or (start > earliest and _room_kwh(links, first[start] - 1) > _NO_KWH):
        start -= 1
    while spanned[end] or (end < latest and links[first[end] - 1].kwh > _NO_KWH):
        end += 1
    return links[first[start] : first[end]]


@inner_kernel
def _room_kwh(links: Links, at: int) -> float:
    return links[at].most_kwh - links[at].kwh


@inner_kernel
def _find_routes(links: Links, price: Floats, via: Ints, use_battery: bool) -> None:
    """Find the price of one more kWh at each node, and the link it comes by (Bellman and Ford)."""
    for link in links:
        price[link.tail] = price[link.head] = _NO_ROUTE_EUR
    price[_OUTSIDE] = 0.0
    for sweep in range(_MOST_SWEEPS if use_battery else len(links)):
        changed = False
        for turn in range(len(links)):
            at = len(links) - 1 - turn if sweep % 2 else turn
            link = links[at]
            at_tail = price[link.tail] + link.eur_per_kwh
            at_head = price[link.head] * link.efficiency
            no_gain = _ROUNDING * (1 + abs(at_tail))
            if at_tail < at_head - no_gain and _room_kwh(links, at) > _NO_KWH:
                source, node, offered = link.tail, link.head, at_tail / link.efficiency
            elif at_head < at_tail - no_gain and link.kwh > _NO_KWH:
                source, node, offered = link.head, link.tail, at_head - link.eur_per_kwh
            else:
                continue
            if node == _OUTSIDE or price[source] == _NO_ROUTE_EUR:
                continue
            if node % _NODES == _BATTERY and not use_battery:
                continue
            # Turning straight back would charge and discharge the battery at once.
            if source != _OUTSIDE and _other_end(links, via[source], source) == node:
                continue
            price[node], via[node], changed = offered, at, True
        if not changed:
            break


@inner_kernel
def _other_end(links: Links, at: int, node: int) -> int:
    return links[at].tail + links[at].head - node


@kernel
def _trace(links: Links, price: Floats, via: Ints, car: int) -> list[tuple[int, float]]:
    """Return the links of a car's route, each with its change in flow for a kWh in the car.

    A route starts outside, or in a loop that frees energy by undoing a loss. If it starts in any
    other loop, or there is none, the list is empty.
    """
    route = []
    nodes, needs_kwh = [car], [1.0]
    while nodes[-1] != _OUTSIDE and price[car] < _NO_ROUTE_EUR:
        at = via[nodes[-1]]
        link = links[at]
        if link.head == nodes[-1]:
            node, need_kwh = link.tail, needs_kwh[-1] / link.efficiency
            route.append((at, need_kwh))
        else:
            node, need_kwh = link.head, needs_kwh[-1] * link.efficiency
            route.append((at, -needs_kwh[-1]))
        if node in nodes:
            entry = nodes.index(node)
            freed = 1 - need_kwh / needs_kwh[entry]
            if freed < 1e-9:
                return route[:0]
            return route[:entry] + [(at, flow / freed) for at, flow in route[entry:]]
        nodes.append(node)
        needs_kwh.append(need_kwh)
    return route


@kernel
def _send(links: Links, route: list[tuple[int, float]], kwh: float) -> float:
    """Send as much of `kwh` as the route has room for, and return that."""
    for at, flow in route:
        room_kwh = _room_kwh(links, at) if flow > 0 else links[at].kwh
        kwh = min(kwh, room_kwh / abs(flow))
    for at, flow in route:
        links[at].kwh += flow * kwh
    return kwh
