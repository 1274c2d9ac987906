"""Read what a user passes to `cheapest_plan`, or refuse it by name."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError
from households.offgrid.reference import Storage
from households.planning.meter import UNLIMITED_KW, Meter

NO_BATTERY = Storage(0.0, 0.0, 1.0, 1.0)
_LARGEST = 1e9  # of any power, energy or price


def numbers(name: str, given: Any, remedy: str) -> Floats:
    """Return finite numbers, of any shape."""
    try:
        raw = np.asarray(given)
        if given is None or raw.dtype.kind not in "iufO":
            raise TypeError
        values = np.where(pd.isna(raw), np.nan, raw).astype(float) if raw.dtype == object else raw
    except (TypeError, ValueError):
        raise InputError(f"{name} is not made of numbers. {remedy}") from None
    values = np.array(values, dtype=float, order="C")
    unusable = ~(np.abs(values) <= _LARGEST) | np.ma.getmask(given)
    if unusable.any():
        at = np.argwhere(unusable)[0]
        place = f" at position {at[0]}" if values.ndim else ""
        raise InputError(f"{name} is missing or far too large{place}. {remedy}")
    return values


def amount(name: str, given: Any) -> float:
    """Return one number of zero or more."""
    remedy = "Give one number of 0 or more."
    value = numbers(name, given, remedy)
    if value.ndim or value < 0:
        raise InputError(f"{name} is {given!r}. {remedy}")
    return float(value)


def hourly(name: str, given: Any, hours: int | None = None) -> Floats:
    """Return a value for each hour. If the `hours` are known, one number serves them all."""
    remedy = "Give a number for each hour, in a list, an array or a Series."
    values = numbers(name, given, remedy)
    if values.ndim == 0 and hours is not None:
        return np.full(hours, values)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values.ravel()
    if values.ndim != 1 or not len(values):
        raise InputError(f"{name} has the shape {values.shape}. {remedy}")
    if hours not in (None, len(values)):
        raise InputError(
            f"{name} has {len(values)} values, and net_kw has {hours}. Give one for each hour, or "
            "one number for all."
        )
    return values


def check_times(**series: Any) -> None:
    """Refuse pandas objects whose times are not hourly, or not the same for all."""
    timed = {
        name: given.index
        for name, given in series.items()
        if isinstance(getattr(given, "index", None), pd.DatetimeIndex) and len(given) > 1
    }
    for name, times in timed.items():
        steps_h = ((times[1:] - times[:-1]) / pd.Timedelta(hours=1)).to_numpy()
        # A local clock without a zone skips and repeats an hour, and 29 February may be left out.
        if np.median(steps_h) != 1 or not np.isin(steps_h, (0, 1, 2, 25)).all():
            raise InputError(
                f"{name} does not go hour by hour. Use .resample('h').mean(), and fill any gaps."
            )
        other, other_times = next(iter(timed.items()))
        same_clock = (times.tz is None) == (other_times.tz is None)
        if not (same_clock and (times == other_times).all()):
            raise InputError(
                f"{name} and {other} have different times. Align them, or pass .to_numpy() to "
                "pair them by position."
            )


def meter(net_kw: Floats, buy_eur_per_kwh: ArrayLike, sell_eur_per_kwh: ArrayLike) -> Meter:
    """Return each hour's terms, under which the surplus may be curtailed."""
    buy = hourly("buy_eur_per_kwh", buy_eur_per_kwh, len(net_kw))
    sell = hourly("sell_eur_per_kwh", sell_eur_per_kwh, len(net_kw))
    if (above := sell > buy + 1e-12).any():
        hour = above.argmax()
        raise InputError(
            f"sell_eur_per_kwh is above buy_eur_per_kwh in {above.sum()} of the hours, first in "
            f"hour {hour} ({sell[hour]:g} against {buy[hour]:g}). Selling above buying makes the "
            "problem non-convex. Check their order, or pass numpy.minimum(sell, buy)."
        )
    no_ceiling_kw = np.full(len(net_kw), UNLIMITED_KW)
    return Meter(buy, np.minimum(sell, buy), np.maximum(-net_kw, 0), no_ceiling_kw)


def battery(battery_kwh: float, battery_kw: float | None, round_trip: float) -> Storage:
    """Return a battery that loses as much on the way in as on the way out."""
    capacity_kwh = amount("battery_kwh", battery_kwh)
    power_kw = capacity_kwh / 2 if battery_kw is None else amount("battery_kw", battery_kw)
    share = numbers("round_trip", round_trip, "Give a share, such as 0.9.")
    if share.ndim or not 0 < share <= 1:
        raise InputError(f"round_trip is {round_trip}. Give a share above 0, up to 1, such as 0.9.")
    each_way = float(np.sqrt(share))
    has_battery = capacity_kwh and power_kw
    return Storage(capacity_kwh, power_kw, each_way, each_way) if has_battery else NO_BATTERY


def car_sessions(given: Any, hours: int, charger_kw: float) -> Floats:
    """Return rows of first hour, end hour and kWh, each of which could be served alone."""
    remedy = "Give a list of (first_hour, end_hour, kwh)."
    if isinstance(given, Iterator):
        given = list(given)
    rows = numbers("car_sessions", () if given is None else given, remedy)
    if rows.size and (rows.ndim != 2 or rows.shape[1] != 3):
        raise InputError(f"car_sessions has the shape {rows.shape}. {remedy}")
    rows = rows.reshape(-1, 3)
    first, end, kwh = rows.T
    outside = (first < 0) | (end > hours)
    faults = {
        "has a part of an hour. Give whole hours": (first % 1 != 0) | (end % 1 != 0),
        f"lies outside the {hours} hours of net_kw. Count hours from 0": outside,
        "does not end after it starts. Count on past midnight: 7 the next day is 31": end <= first,
        "asks for less than 0 kWh. A car can only charge": kwh < 0,
        f"needs more than a charger of {charger_kw:g} kW gives in that time. Lower its kWh, "
        "lengthen it, or raise charger_kw": kwh > charger_kw * (end - first) + 1e-9,
    }
    for fault, found in faults.items():
        if found.any():
            raise InputError(f"{session_name(rows[found.argmax()])} {fault}.")
    return rows[np.argsort(first, kind="stable")]


def session_name(row: Floats) -> str:
    """Return the start of a message about one session."""
    return "car_sessions: ({:g}, {:g}, {:g})".format(*row)
