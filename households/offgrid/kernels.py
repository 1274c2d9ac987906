"""Hourly dispatch of many off-grid systems that share a load shape and a sky.

`reference.py` says the same for one system, plainly.

Everything is per kWh of the home's yearly use. A step is one hour, so kW and kWh coincide.
*Backup* is the load that PV and battery leave to the μCHP.
"""

import numpy as np
from numba import njit

from gridspiral.core.arrays import Floats, Ints
from households.battery import stored_after
from households.compiled import LANES, STRIDE, kernel

# Rows of the table of systems. A real battery has POWER equal to DRAIN. See `simulator.py` for the
# imaginary one that delivers up to POWER, but is drained by no more than DRAIN.
# WIND is there only if the kernel is given wind. Without, its lines are not even compiled.
PV, CAPACITY, POWER, DRAIN, MIN_RATING, HEAT, HEAT_STORE, WIND = range(8)
# Rows of the table of totals, which are sums over all hours.
TOTALS = RATING, OUTPUT, UNSERVED, WASTED, RUNNING_HOURS, SHORT_HOURS, NEAR_PEAK_HOURS = range(7)

_ROUNDING = 1e-12


@njit(inline="always")
def _hour(
    net: float,
    stored: float,
    capacity: float,
    power: float,
    drain: float,
    charging: float,
    discharging: float,
) -> tuple[float, float]:
    """Return the charge after an hour with this net production, and the hour's backup."""
    backup = max(-net - min(stored * discharging, power), 0.0)
    offered = min(max(net, -drain), power)
    return stored_after(stored, offered, capacity, charging, discharging), backup


@kernel
def run_through(
    load: Floats,
    sun: Floats,
    wind: Floats | None,
    systems: Floats,
    stored: Floats,
    charging: float,
    discharging: float,
    totals: Floats,
) -> None:
    """Dispatch with a μCHP that covers every hour. Advance `stored`; fill RATING and OUTPUT."""
    for block in range(len(systems)):
        pv, capacity = systems[block, PV], systems[block, CAPACITY]
        power, drain = systems[block, POWER], systems[block, DRAIN]
        # Arrays made here cannot overlap the arguments, which spares the loop a check.
        charges, peaks, sums = np.empty(LANES), np.zeros(LANES), np.zeros(LANES)
        for i in range(LANES):
            charges[i] = stored[block, i]
        for first in range(0, len(load), STRIDE):
            for i in range(LANES):
                charge, peak, total = charges[i], peaks[i], sums[i]
                for later in range(STRIDE):
                    hour = np.uint64(first + later)
                    net = pv[i] * sun[hour] - load[hour]
                    if wind is not None:
                        net += systems[block, WIND, i] * wind[hour]
                    charge, backup = _hour(
                        net, charge, capacity[i], power[i], drain[i], charging, discharging
                    )
                    peak = max(peak, backup)
                    total += backup
                charges[i], peaks[i], sums[i] = charge, peak, total
        for i in range(LANES):
            stored[block, i] = charges[i]
            totals[block, RATING, i] = peaks[i]
            totals[block, OUTPUT, i] = sums[i]


@kernel
def record_backup(
    load: Floats,
    sun: Floats,
    wind: Floats | None,
    systems: Floats,
    stored: Floats,
    charging: float,
    discharging: float,
) -> tuple[Floats, Floats]:
    """Return the backup of one block of systems, as hours by lanes, and each day's peak."""
    pv, capacity, power, drain = systems[PV], systems[CAPACITY], systems[POWER], systems[DRAIN]
    backup, charges = np.empty((len(load), LANES)), np.empty(LANES)
    peaks = np.zeros((len(load) // 24, LANES))
    for i in range(LANES):
        charges[i] = stored[i]
    for first in range(0, len(load), STRIDE):
        day = np.uint64(first // 24)
        for i in range(LANES):
            charge, peak = charges[i], peaks[day, i]
            for later in range(STRIDE):
                hour = np.uint64(first + later)
                net = pv[i] * sun[hour] - load[hour]
                if wind is not None:
                    net += systems[WIND, i] * wind[hour]
                charge, needed = _hour(
                    net, charge, capacity[i], power[i], drain[i], charging, discharging
                )
                backup[hour, i], peak = needed, max(peak, needed)
            charges[i], peaks[day, i] = charge, peak
    return backup, peaks


@kernel
def least_rating(backup: Floats, peaks: Floats, allowed: float) -> Floats:
    """Return the smallest μCHP of each lane that leaves at most the allowed energy unserved.

    The days' peaks alone ask for a smaller one. From there, few days are left to look at.
    """
    rating = np.zeros(LANES)
    _climb(peaks, np.arange(len(peaks)), allowed, rating)

    hours, count = np.arange(len(backup)), 0
    for day in range(len(peaks)):
        short = False
        for i in range(LANES):
            short |= peaks[day, i] > rating[i]
        for hour in range(24 * day, 24 * day + 24 * short):
            hours[count] = hour
            count += 1
    _climb(backup, hours[:count], allowed, rating)
    return rating


@kernel
def _climb(backup: Floats, rows: Ints, allowed: float, rating: Floats) -> None:
    """Raise `rating` until no more than `allowed` is unserved in these rows of `backup`.

    Unserved energy is convex and piecewise linear in the rating, so Newton's method climbs to
    the exact answer from below.
    """
    climbing = True
    while climbing:
        unserved, short_rows = np.zeros(LANES), np.zeros(LANES)
        for row in rows:
            for i in range(backup.shape[1]):
                short = max(backup[np.uint64(row), i] - rating[i], 0.0)
                unserved[i] += short
                short_rows[i] += 1.0 if short > 0 else 0.0
        climbing = False
        for i in range(LANES):
            if unserved[i] > allowed + _ROUNDING:
                rating[i] += (unserved[i] - allowed) / short_rows[i]
                climbing = True


@kernel
def run_chp(backup: Floats, heat: Floats, systems: Floats, totals: Floats) -> None:
    """Serve the backup with μCHPs of the RATING in `totals`, and fill its rows of energy.

    Heat is counted as the electricity that comes with it. What neither the hour's demand nor
    the store takes is WASTED, and so is what the store holds at the end.
    """
    rating, heat_use, store = totals[RATING], systems[HEAT], systems[HEAT_STORE]
    sums, in_store = np.zeros((WASTED + 1, LANES)), np.zeros(LANES)
    for first in range(0, len(backup), 2 * STRIDE):
        for i in range(LANES):
            held = in_store[i]
            served = unserved = wasted = 0.0
            for later in range(2 * STRIDE):
                hour = np.uint64(first + later)
                output = min(backup[hour, i], rating[i])
                spare = max(held + (output - heat_use[i] * heat[hour]), 0.0)
                held = min(spare, store[i])
                served += output
                unserved += backup[hour, i] - output
                wasted += spare - held
            in_store[i] = held
            sums[OUTPUT, i] += served
            sums[UNSERVED, i] += unserved
            sums[WASTED, i] += wasted
    for i in range(LANES):
        sums[WASTED, i] += in_store[i]
        for row in range(OUTPUT, WASTED + 1):
            totals[row, i] = sums[row, i]


@kernel
def count_hours(backup: Floats, near_peak_share: float, totals: Floats) -> None:
    """Fill the rows of hours in `totals`, for μCHPs of its RATING."""
    rating, counts = totals[RATING], np.zeros((NEAR_PEAK_HOURS + 1, LANES))
    for first in range(0, len(backup), 2 * STRIDE):
        for i in range(LANES):
            running = short = near_peak = 0.0
            for later in range(2 * STRIDE):
                needed = backup[np.uint64(first + later), i]
                output = min(needed, rating[i])
                running += 1.0 if output > _ROUNDING else 0.0
                short += 1.0 if needed - output > _ROUNDING else 0.0
                near_peak += 1.0 if output > near_peak_share * rating[i] else 0.0
            counts[RUNNING_HOURS, i] += running
            counts[SHORT_HOURS, i] += short
            counts[NEAR_PEAK_HOURS, i] += near_peak
    totals[RUNNING_HOURS:] = counts[RUNNING_HOURS:]
