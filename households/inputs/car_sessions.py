"""Seeded sessions of an electric car at its home charger, like those that ElaadNL measured.

ElaadNL gives arrivals, stays and energy as separate distributions. Norwegian sessions say how
they go together: evening arrivals stay the night, and short stays take little.

Sessions are rows of first hour, end hour and kWh. The hours are whole ones of the model year,
and the end hour is the first in which the car is gone.
"""

from functools import cache
from math import ceil, isfinite

import numpy as np
import pandas as pd
from scipy.special import ndtri

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError
from households.inputs.builtin import DATA, WEEKDAYS, YEAR, coefficients, day_kinds
from households.inputs.records import DAYS, HOURS, MONTH_OF_HOUR
from households.inputs.series.clock import clock_changes, year_start

BLOCK_H = 3  # arrivals within such a block of the clock share a distribution of stays
STAY_QUANTILES = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99)
_LONG_STAY_H = 6  # beyond this, a longer stay takes no more energy
_TYPICAL_OF = 21  # years
_POOL = 2000  # sessions for each day of the week


def sessions(annual_kwh: float, charger_kw: float, rng: np.random.Generator) -> Floats:
    """Return one car's sessions in a year: in order, apart, and adding up to `annual_kwh`.

    A car that needs more comes more often, up to once a day. Beyond that it takes more each
    time, and only if the charger still cannot deliver does it stay longer.
    """
    _check(annual_kwh, charger_kw)
    if annual_kwh == 0:
        return np.empty((0, 3))
    pool_hour, pool_stay_h, pool_kwh = _pool()
    count = np.clip(round(annual_kwh / _mean_session_kwh(charger_kw)), 1, DAYS)
    days = np.sort(rng.choice(DAYS, count, replace=False))
    drawn = WEEKDAYS[days], rng.integers(_POOL, size=count)

    first = _standard_time(24 * days + pool_hour[drawn])
    end = np.minimum(first + pool_stay_h[drawn], np.append(first[1:], HOURS))
    first, end = _lengthened(first, end, ceil(annual_kwh / charger_kw))
    kwh = _shared_out(annual_kwh, pool_kwh[drawn], charger_kw * (end - first))
    return np.column_stack([first, end, kwh])


def typical_sessions(annual_kwh: float, charger_kw: float, rng: np.random.Generator) -> Floats:
    """Return the median of some cars' years, by the power of each month's most hurried session.

    That sets a steered car's fee by the peak, and varies too much for one draw to stand for all.
    """

    def needed_kw(year: Floats) -> float:
        (first, end, kwh), monthly_kw = year.T, np.zeros(12)
        np.maximum.at(monthly_kw, MONTH_OF_HOUR[first.astype(np.int64)], kwh / (end - first))
        return float(monthly_kw.mean())

    years = [sessions(annual_kwh, charger_kw, rng) for _ in range(_TYPICAL_OF)]
    return sorted(years, key=needed_kw)[_TYPICAL_OF // 2]


def stay_scores(stay_h: Floats) -> Floats:
    """Return the normal scores of stays, with all long ones alike. Energy follows these."""
    scores = normal_scores(np.minimum(stay_h, _LONG_STAY_H))
    return (scores - scores.mean()) / scores.std()


def normal_scores(values: Floats) -> Floats:
    """Return standard normal values in the same order."""
    return ndtri(_ranks(values))


def _check(annual_kwh: float, charger_kw: float) -> None:
    if not (isfinite(charger_kw) and charger_kw > 0):
        raise InputError(f"A charger of {charger_kw:g} kW cannot charge. Give a power above 0.")
    if not annual_kwh >= 0:
        raise InputError(f"A car cannot charge {annual_kwh:g} kWh a year. Give 0 or more.")
    if annual_kwh / charger_kw > HOURS:
        raise InputError(
            f"A charger of {charger_kw:g} kW delivers at most {charger_kw * HOURS:,.0f} kWh a "
            f"year, and the car needs {annual_kwh:,.0f}. Give it more power, or the car less."
        )


@cache
def _pool() -> tuple[Ints, Ints, Floats]:
    """Return clock hours of arrival, stays and kWh, each by day of the week and session.

    Only the order of stays and of energies is Norwegian. Their sizes are ElaadNL's.
    """
    fit, rng = coefficients("cars"), np.random.default_rng(0)
    hour = _arrival_hours().ravel()
    norwegian_h = np.empty(len(hour))
    for block, quantiles_h in enumerate(fit["stay_h"]):
        arriving = hour // BLOCK_H == block
        norwegian_h[arriving] = np.interp(rng.random(arriving.sum()), STAY_QUANTILES, quantiles_h)
    stay_h = _as_measured("connected_hours", norwegian_h)

    link, chance = fit["energy_correlation"], rng.standard_normal(len(hour))
    kwh = _as_measured("energy_kwh", link * stay_scores(stay_h) + np.sqrt(1 - link**2) * chance)
    whole_h = np.maximum(stay_h.round(), 1).astype(np.int64)
    return hour.reshape(7, _POOL), whole_h.reshape(7, _POOL), kwh.reshape(7, _POOL)


def _arrival_hours() -> Ints:
    """Return clock hours in the measured proportions, for each day of the week."""
    percent = pd.read_csv(DATA / "charging_arrivals.csv", index_col="hour")
    so_far = percent.cumsum() / percent.sum()
    evenly = (np.arange(_POOL) + 0.5) / _POOL
    columns = np.where(day_kinds(np.arange(7)) == 0, "weekday_pct", "weekend_pct")
    return np.array([np.searchsorted(so_far[column], evenly) for column in columns])


def _as_measured(column: str, order: Floats) -> Floats:
    """Return values with ElaadNL's distribution, that rise as `order` does."""
    table = pd.read_csv(DATA / "charging_exceedance.csv")
    return np.interp(100 * (1 - _ranks(order)), table["sessions_exceeding_pct"], table[column])


def _ranks(values: Floats) -> Floats:
    """Return each value's place between 0 and 1. Equal values share theirs."""
    return (pd.Series(values).rank().to_numpy() - 0.5) / len(values)


def _mean_session_kwh(charger_kw: float) -> float:
    _, stay_h, kwh = _pool()
    return float(np.minimum(kwh, charger_kw * stay_h).mean())


def _standard_time(clock_hours: Ints) -> Ints:
    spring, autumn = (np.array(clock_changes(YEAR)) - year_start(YEAR)) // 60
    return clock_hours - ((clock_hours > spring) & (clock_hours <= autumn))


def _lengthened(first: Ints, end: Ints, needed_h: int) -> tuple[Ints, Ints]:
    """Return stays of at least `needed_h` in all, by shortening every absence in proportion."""
    if (end - first).sum() >= needed_h:
        return first, end
    first = np.append(min(first[0], HOURS - needed_h), first[1:])  # else the year is too short
    lacking_h = max(needed_h - (end - first).sum(), 0)
    away_h = np.append(first[1:], HOURS) - end
    return first, end + np.ceil(away_h * lacking_h / max(away_h.sum(), 1)).astype(np.int64)


def _shared_out(total_kwh: float, wanted_kwh: Floats, most_kwh: Floats) -> Floats:
    """Scale what sessions want by one factor, up to the most that each can take, to a total."""
    full_at = most_kwh / wanted_kwh  # the factor at which a session is full
    order = np.argsort(full_at)
    # Between two such factors, the total rises in a straight line.
    still_growing_kwh = wanted_kwh.sum() - np.cumsum(wanted_kwh[order])
    totals_kwh = np.cumsum(most_kwh[order]) + full_at[order] * still_growing_kwh
    factor = np.interp(total_kwh, np.append(0, totals_kwh), np.append(0, full_at[order]))
    return np.minimum(factor * wanted_kwh, most_kwh)
