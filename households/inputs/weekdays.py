"""Lay series from different years side by side, so that their weekends coincide.

A series' *weekdays* are those of its 365 days, Monday 0, or None if it has no dates. They do not
follow from 1 January alone: they jump where 29 February was dropped, and where two years join.
"""

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from households.inputs.records import DAYS


def weekdays_in(year: int) -> Ints:
    """Return the weekdays of a calendar year without its 29 February."""
    days = np.arange(f"{year}-01-01", f"{year + 1}-01-01", dtype="datetime64[D]").astype(np.int64)
    return weekdays_since_1970(days if len(days) == DAYS else np.delete(days, 31 + 28))


def weekdays_since_1970(days: Ints) -> Ints:
    """Return the weekdays of days that count from Thursday 1 January 1970."""
    return (days + 3) % 7


def same_weekdays(one: Ints | None, other: Ints | None) -> bool:
    """Whether both series have dates, and the same calendar."""
    return one is not None and other is not None and np.array_equal(one, other)


def on_weekdays(series: Floats, own: Ints | None, wanted: Ints | None) -> Floats:
    """Give each day of a year (the last axis) the values of the nearest day of its wanted weekday.

    That day is at most three days away, or six at the year's ends, so the seasons stay in place.
    """
    if own is None or wanted is None or same_weekdays(own, wanted):
        return series
    days = np.arange(DAYS)
    distance = np.where(wanted[:, None] == own, np.abs(days[:, None] - days), DAYS)
    by_day = series.reshape(*series.shape[:-1], DAYS, -1)
    return by_day[..., distance.argmin(axis=1), :].reshape(series.shape)


def load_on_weekdays(load: Floats, own: Ints | None, wanted: Ints | None) -> Floats:
    """As `on_weekdays`, but keep each year's energy, although a few days drop out or recur."""
    moved = on_weekdays(load, own, wanted)
    if moved is load:
        return load
    before, after = (values.sum(axis=-1, keepdims=True) for values in (load, moved))
    return moved * np.divide(before, after, out=np.ones_like(before), where=after > 0)
