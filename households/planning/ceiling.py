"""The monthly ceiling on imports that a home holds under a fee by the peak."""

import numpy as np

from gridspiral.core.arrays import Floats
from households.compiled import inner_kernel, kernel
from households.inputs.records import MONTH_BOUNDS_H
from households.offgrid.reference import Storage
from households.planning.battery import change_kwh
from households.planning.heat import Heating
from households.planning.home import HEAT_KEPT_PER_HOUR

_PRECISION_KW = 0.03
_CANDIDATES = 24


@kernel
def flattest(load_kw: Floats, heating: Heating, battery: Storage) -> tuple[Floats, Floats, Floats]:
    """Return each month's lowest ceiling, and the power of pump and battery that holds it."""
    ceilings_kw = np.empty(12)
    pump_kw, battery_kw = np.empty(len(load_kw)), np.empty(len(load_kw))
    stores_kwh = (0.0, 0.0)
    for month in range(12):
        hours = MONTH_BOUNDS_H[month], MONTH_BOUNDS_H[month + 1]
        low_kw = high_kw = 0.0
        for hour in range(*hours):
            low_kw = max(low_kw, load_kw[hour] - battery.power_kw)
            high_kw = max(high_kw, load_kw[hour] + heating.demand_kw[hour])
        case = load_kw, heating, battery, hours, stores_kwh, pump_kw, battery_kw
        while high_kw - low_kw > _PRECISION_KW:
            middle_kw = (low_kw + high_kw) / 2
            holds, _ = _shave(middle_kw, *case)
            low_kw, high_kw = (low_kw, middle_kw) if holds else (middle_kw, high_kw)
        ceilings_kw[month] = high_kw
        _, stores_kwh = _shave(high_kw, *case)
    return ceilings_kw, pump_kw, battery_kw


@inner_kernel
def _shave(
    ceiling_kw: float,
    load_kw: Floats,
    heating: Heating,
    battery: Storage,
    hours: tuple[int, int],
    stores_kwh: tuple[float, float],
    pump_kw: Floats,
    battery_kw: Floats,
) -> tuple[bool, tuple[float, float]]:
    """Keep both stores as full as a ceiling allows, and draw on them only to hold it.

    Write the power of pump and battery. Return whether the ceiling holds, and what is in store.
    """
    heat_kwh, charge_kwh = stores_kwh
    for hour in range(*hours):
        cop, demand_kw = heating.cop[hour], heating.demand_kw[hour]
        per_cop, room_kw = 1 / cop, ceiling_kw - load_kw[hour]
        heat_kwh *= HEAT_KEPT_PER_HOUR
        least_kw = max(demand_kw - heat_kwh * per_cop, 0.0)
        filling_kw = min(demand_kw + (heating.store_kwh - heat_kwh) * per_cop, heating.most_kw)
        pump_kw[hour] = max(min(room_kw, filling_kw), least_kw)
        heat_kwh += (pump_kw[hour] - demand_kw) * cop

        filling_kw = (battery.capacity_kwh - charge_kwh) * (1 / battery.charge_efficiency)
        battery_kw[hour] = min(room_kw - pump_kw[hour], filling_kw, battery.power_kw)
        charge_kwh += change_kwh(battery, battery_kw[hour])
        if charge_kwh < -1e-9 or battery_kw[hour] < -battery.power_kw - 1e-9:
            return False, stores_kwh
    return True, (heat_kwh, charge_kwh)


@kernel
def spread_imports_kw(grid_kw: Floats, buy_eur_per_kwh: Floats) -> Floats:
    """Return the imports, spread over each run of hours at one price, where moving them is free."""
    spread_kw, first, total_kwh = np.empty(len(grid_kw)), 0, 0.0
    for end in range(1, len(grid_kw) + 1):
        total_kwh += max(grid_kw[end - 1], 0.0)
        if end == len(grid_kw) or buy_eur_per_kwh[end] != buy_eur_per_kwh[first]:
            for hour in range(first, end):
                spread_kw[hour] = total_kwh / (end - first)
            first, total_kwh = end, 0.0
    return spread_kw


@kernel
def best_ceilings(
    lowest_kw: Floats, free_kw: Floats, lowest_costs_eur: Floats, fee_eur_per_kw: float
) -> Floats:
    """Return the ceilings at which a month's fee and the cost of holding them are least together.

    `free_kw` are the imports without a ceiling, and `lowest_costs_eur` what the lowest ceilings add
    to the cost of energy. A ceiling in between pushes less energy into other hours, and into less
    dear ones, so its cost is taken to go with the square of that energy.
    """
    best_kw = np.empty(12)
    for month in range(12):
        imports_kw = free_kw[MONTH_BOUNDS_H[month] : MONTH_BOUNDS_H[month + 1]]
        peak_kw = max(imports_kw.max(), lowest_kw[month])
        shares = np.linspace(0, 1, _CANDIDATES) ** 2  # the best is mostly near the lowest
        ceilings_kw = lowest_kw[month] + shares * (peak_kw - lowest_kw[month])
        moved_kwh = np.zeros(_CANDIDATES)
        for kw in imports_kw:
            if kw > lowest_kw[month]:
                for at in range(_CANDIDATES):
                    moved_kwh[at] += max(kw - ceilings_kw[at], 0.0)
        costs_eur = lowest_costs_eur[month] * (moved_kwh / max(moved_kwh[0], 1e-9)) ** 2
        best_kw[month] = ceilings_kw[(costs_eur + fee_eur_per_kw * ceilings_kw).argmin()]
    return best_kw
