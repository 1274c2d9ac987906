"""Hourly operation of many connected homes that share a load shape and a sky.

The battery stores the home's own surplus and gives it back as soon as it is needed. Nothing here
knows a tariff: the peak window and the shape of hourly prices are only weights on the hours.
"""

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from households.battery import stored_after, taken_kwh
from households.compiled import LANES, STRIDE, kernel

IMPORT, EXPORT, WINDOW, PEAK, PRICED_IMPORT, PRICED_EXPORT, WEIGHTED = range(7)  # as in `Usage`
FIELDS = WEIGHTED + 1


@kernel
def meter_homes(
    shapes: Floats,
    amounts: Floats,
    storage: Floats,
    efficiencies: tuple[float, float],
    weights: Floats,
    month_ends: Ints,
    watched_hours: Ints,
) -> Floats:
    """Return each field of `Usage` summed over the hours, then the net import in watched hours.

    A home's load is the sum of hourly `shapes`, each times its row of `amounts`. Those, `storage`
    (usable kWh, and kW) and the result have a column for each home of one block. Batteries start
    empty, as they are on 1 January.
    """
    window, price, weight = weights[0], weights[1], weights[2]  # the fields of a `Clock`
    capacity, power = storage[0], storage[1]
    charging, discharging = efficiencies
    sums, nets = np.zeros((FIELDS, LANES)), np.empty((STRIDE, LANES))
    charges, peaks = np.zeros(LANES), np.zeros(LANES)
    watched, month, seen = np.empty((len(watched_hours), LANES)), 0, 0
    for first in range(0, len(price), STRIDE):
        nets[:] = 0.0
        for part in range(len(shapes)):
            for i in range(LANES):
                for later in range(STRIDE):
                    nets[later, i] += amounts[part, i] * shapes[part, np.uint64(first + later)]
        for i in range(LANES):
            charge = charges[i]
            for later in range(STRIDE):
                load = nets[later, i]
                offered = min(max(-load, -power[i]), power[i])
                after = stored_after(charge, offered, capacity[i], charging, discharging)
                net = load + taken_kwh(after - charge, charging, discharging)
                nets[later, i] = max(net, min(load, 0.0))  # or rounding would export from storage
                charge = after
            charges[i] = charge
        for i in range(LANES):
            imports = exports = in_window = priced_imports = priced_exports = weighted = 0.0
            peak = peaks[i]
            for later in range(STRIDE):
                hour = np.uint64(first + later)
                taken = max(nets[later, i], 0.0)
                given = taken - nets[later, i]
                imports += taken
                exports += given
                in_window += window[hour] * taken
                priced_imports += price[hour] * taken
                priced_exports += price[hour] * given
                weighted += weight[hour] * taken
                peak = max(peak, taken)
            peaks[i] = peak
            sums[IMPORT, i] += imports
            sums[EXPORT, i] += exports
            sums[WINDOW, i] += in_window
            sums[PRICED_IMPORT, i] += priced_imports
            sums[PRICED_EXPORT, i] += priced_exports
            sums[WEIGHTED, i] += weighted
        while seen < len(watched_hours) and watched_hours[seen] < first + STRIDE:
            for i in range(LANES):
                watched[seen, i] = nets[watched_hours[seen] - first, i]
            seen += 1
        if first + STRIDE == month_ends[month]:
            for i in range(LANES):
                sums[PEAK, i] += peaks[i] / 12
                peaks[i] = 0.0
            month += 1
    return np.concatenate((sums, watched))
