"""Self-consumption and peak shaving together, after Litjens et al. (2018), Appendix C.

The battery takes every surplus and covers every shortage, as far as two reserves allow. One is
the charge that coming peaks of demand need; the other is the room that coming peaks of PV need.
Both follow from a perfect forecast, backwards in time, for the lowest limits that can be kept.
At or within a reserve the battery only shaves peaks. If the reserve is still short, it pre-charges
from the grid or pre-discharges into it, at the last moment that the limits allow.

A surplus is PV less demand. Battery power is on the AC side, and positive when charging.
"""

from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats
from households.battery import gained_kwh, taken_kwh
from households.compiled import kernel
from households.peak_shaving.inverter import Inverter, input_kw, output_kw

_TOLERANCE = 1e-4  # of a limit, as a share of the peak without a battery


class Battery(NamedTuple):
    """An AC-coupled battery. All of its capacity is usable."""

    capacity_kwh: float
    cell_efficiency: float  # one way
    inverter: Inverter


class Reserve(NamedTuple):
    """A limit, and the charge or room that keeps it: before each step, and after the last."""

    limit_kw: float
    wanted_kwh: Floats  # enough without help from the grid
    least_kwh: Floats  # enough with all the help that the limit allows


class Plan(NamedTuple):
    """The charge reserved for the import limit, and the room reserved for the export limit."""

    charge: Reserve
    room: Reserve


class _Side(NamedTuple):
    """Import or export, and the reserve that it may take."""

    sign: float  # of the surplus that relieves it: 1 for import, -1 for export
    peak_kw: float  # without a battery
    surplus_kw: Floats
    most_kwh: Floats


def make_plan(surplus_kw: Floats, battery: Battery, stored_kwh: float, step_h: float) -> Plan:
    """Find the lowest import limit, and then the lowest export limit that goes with it."""
    most_kwh = np.full(len(surplus_kw) + 1, battery.capacity_kwh)
    most_kwh[0] = stored_kwh
    imports = _Side(1.0, max(0.0, -float(surplus_kw.min())), surplus_kw, most_kwh)
    charge = _reserve(imports, battery, step_h)
    most_kwh -= charge.least_kwh
    most_kwh[0] = battery.capacity_kwh - stored_kwh
    exports = _Side(-1.0, max(0.0, float(surplus_kw.max())), surplus_kw, most_kwh)
    return Plan(charge, _reserve(exports, battery, step_h))


@kernel
def follow_plan(
    surplus_kw: Floats, plan: Plan, battery: Battery, stored_kwh: float, step_h: float
) -> tuple[Floats, Floats]:
    """Return the battery's power in each step, and its charge before each and after the last."""
    power_kw, charge_kwh = np.empty(len(surplus_kw)), np.empty(len(surplus_kw) + 1)
    capacity_kwh, rating_kw = battery.capacity_kwh, battery.inverter.rating_kw
    import_limit_kw, wanted_charge, least_charge = plan.charge
    export_limit_kw, wanted_room, least_room = plan.room
    charge_kwh[0] = stored_kwh
    for step in range(len(surplus_kw)):
        # Where self-consumption would bring the charge, and where peak shaving alone would.
        offered_kw = min(max(surplus_kw[step], -rating_kw), rating_kw)
        greedy_kwh = stored_kwh + step_h * _into_cells_kw(battery, offered_kw)
        peak_kw = surplus_kw[step] - min(max(surplus_kw[step], -import_limit_kw), export_limit_kw)
        shaving_kwh = stored_kwh
        if peak_kw != 0:
            shaving_kwh += step_h * _into_cells_kw(battery, peak_kw)

        if offered_kw > 0:
            next_kwh = min(greedy_kwh, max(shaving_kwh, capacity_kwh - wanted_room[step + 1]))
        else:
            next_kwh = max(greedy_kwh, min(shaving_kwh, wanted_charge[step + 1]))
        next_kwh = max(min(next_kwh, capacity_kwh - least_room[step + 1]), least_charge[step + 1])

        if next_kwh == greedy_kwh:
            power_kw[step] = offered_kw
        elif next_kwh == stored_kwh:
            power_kw[step] = 0.0
        else:
            power_kw[step] = _from_home_kw(battery, (next_kwh - stored_kwh) / step_h)
        charge_kwh[step + 1] = stored_kwh = next_kwh
    return power_kw, charge_kwh


def _reserve(side: _Side, battery: Battery, step_h: float) -> Reserve:
    limit_kw, least_kwh = _lowest_limit(side, battery, step_h)
    return Reserve(limit_kw, _wanted_kwh(side, limit_kw, battery, step_h), least_kwh)


@kernel
def _wanted_kwh(side: _Side, limit_kw: float, battery: Battery, step_h: float) -> Floats:
    """Return the reserve that peaks need if only the home's own flows build it up."""
    sign, _, surplus_kw, _ = side
    reserve_kwh = np.zeros(len(surplus_kw) + 1)
    needed_kwh = 0.0
    for signed_step in range(len(surplus_kw) - 1, -1, -1):
        step = np.uint64(signed_step)
        relief_kw = sign * surplus_kw[step]
        if relief_kw < -limit_kw or (relief_kw > 0 and needed_kwh > 0):
            own_kw = relief_kw if relief_kw > 0 else relief_kw + limit_kw
            power_kw = sign * min(own_kw, battery.inverter.rating_kw)
            needed_kwh -= sign * step_h * _into_cells_kw(battery, power_kw)
            needed_kwh = min(max(needed_kwh, 0.0), battery.capacity_kwh)
        reserve_kwh[step] = needed_kwh
    return reserve_kwh


@kernel
def _lowest_limit(side: _Side, battery: Battery, step_h: float) -> tuple[float, Floats]:
    """Return the lowest limit whose least reserve fits in the battery, and that reserve.

    The inverter bounds the height of what can be shaved. From there the limit rises at each
    spell of peaks that is too long for the battery. Bisecting on that spell alone, and not on
    the whole year, makes the search cost about two passes.
    """
    steps = end = len(side.surplus_kw)
    reserve_kwh = np.zeros(steps + 1)
    limit_kw = max(side.peak_kw - battery.inverter.rating_kw, 0.0)
    while True:
        at = _fill_reserve(reserve_kwh, 0, end, side, limit_kw, battery, step_h)
        if at < 0:
            break
        end = at
        while reserve_kwh[end] > 0:
            end += 1
        start = max(at - max(end - at, int(24 / step_h)), 0)
        too_low_kw, limit_kw = limit_kw, side.peak_kw
        while limit_kw - too_low_kw > _TOLERANCE * side.peak_kw:
            middle_kw = (too_low_kw + limit_kw) / 2
            if _fill_reserve(reserve_kwh, start, end, side, middle_kw, battery, step_h) >= 0:
                too_low_kw = middle_kw
            else:
                limit_kw = middle_kw
    if end < steps:  # the later spells still hold the reserves of a lower limit
        _fill_reserve(reserve_kwh, end, steps, side, limit_kw, battery, step_h)
    return limit_kw, reserve_kwh


@kernel
def _fill_reserve(
    reserve_kwh: Floats,
    start: int,
    end: int,
    side: _Side,
    limit_kw: float,
    battery: Battery,
    step_h: float,
) -> int:
    """Fill in a spell's reserve backwards from zero. Return the step where it overflows, or -1."""
    sign, _, surplus_kw, most_kwh = side
    needed_kwh = 0.0
    for signed_step in range(end - 1, start - 1, -1):
        step = np.uint64(signed_step)  # spares the check for an index from the end
        slack_kw = limit_kw + sign * surplus_kw[step]
        if slack_kw < 0 or needed_kwh > 0:
            power_kw = sign * min(slack_kw, battery.inverter.rating_kw)
            needed_kwh = max(needed_kwh - sign * step_h * _into_cells_kw(battery, power_kw), 0.0)
            if needed_kwh > max(most_kwh[step], 0.0):
                reserve_kwh[step] = needed_kwh
                return signed_step
        reserve_kwh[step] = needed_kwh
    return -1


@kernel
def _into_cells_kw(battery: Battery, power_kw: float) -> float:
    inverter, efficiency = battery.inverter, battery.cell_efficiency
    direct_kw = output_kw(inverter, power_kw) if power_kw > 0 else -input_kw(inverter, -power_kw)
    return gained_kwh(direct_kw, efficiency, efficiency)


@kernel
def _from_home_kw(battery: Battery, cells_kw: float) -> float:
    inverter, efficiency = battery.inverter, battery.cell_efficiency
    direct_kw = taken_kwh(cells_kw, efficiency, efficiency)
    return input_kw(inverter, direct_kw) if direct_kw > 0 else -output_kw(inverter, -direct_kw)
