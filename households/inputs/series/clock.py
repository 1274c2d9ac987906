"""The Dutch clock: from local time, with its two changes a year, to continuous UTC+1."""

import datetime

import numpy as np
import pandas as pd

from gridspiral.core.arrays import Flags, Floats
from households.inputs.tables.stamps import EPOCH, MINUTES_A_DAY

_FIRST_YEAR_TO_OCTOBER = 1996  # summer time ended in September before


def year_start(year: int) -> int:
    """Return 1 January 00:00 in minutes since 1970."""
    return (datetime.datetime(year, 1, 1) - EPOCH).days * MINUTES_A_DAY


def year_of(minutes: float) -> int:
    """Return the year of a time in minutes since 1970."""
    return (EPOCH + datetime.timedelta(minutes=float(minutes))).year


def clock_changes(year: int) -> tuple[int, int]:
    """Return the starts of the hour that the local clock skips, and of the one that it repeats."""

    def last_sunday_at_two(month: int) -> int:
        next_month = datetime.datetime(year, month + 1, 1)
        sunday = next_month - datetime.timedelta(days=next_month.isoweekday())
        return (sunday - EPOCH).days * MINUTES_A_DAY + 120

    return last_sunday_at_two(3), last_sunday_at_two(10 if year >= _FIRST_YEAR_TO_OCTOBER else 9)


def shows_clock_changes(local_minutes: Floats) -> bool:
    """Whether the times repeat the autumn hour, or skip the spring hour and no more."""
    to_spring, to_autumn = _since_changes(local_minutes)
    repeated = local_minutes[_within_hour(to_autumn)]
    around = _within_hour(to_spring + 60).any() and _within_hour(to_spring - 60).any()
    skips = around and not _within_hour(to_spring).any()
    return bool(skips or len(np.unique(repeated)) < len(repeated))


def to_standard_time(local_minutes: Floats) -> Floats:
    """Convert local times in rising order to UTC+1. A time that never existed becomes NaN."""
    to_spring, to_autumn = _since_changes(local_minutes)
    repeated = np.flatnonzero(_within_hour(to_autumn))
    second_pass = np.zeros(len(local_minutes), bool)
    for change in np.unique(np.round(local_minutes[repeated] - to_autumn[repeated])):
        rows = repeated[np.abs(local_minutes[repeated] - change) < MINUTES_A_DAY]
        second_pass[rows] = _is_second_pass(local_minutes[rows])
    in_summer = (to_spring >= 60) & (to_autumn < 60) & ~second_pass
    return np.where(_within_hour(to_spring), np.nan, local_minutes - 60 * in_summer)


def _is_second_pass(minutes: Floats) -> Flags:
    """Tell the passes of the autumn hour apart: by the one step back, or else by the repeats."""
    steps_back = np.diff(minutes, prepend=-np.inf) < 0
    return steps_back.cumsum() > 0 if steps_back.sum() == 1 else pd.Index(minutes).duplicated()


def _since_changes(minutes: Floats) -> tuple[Floats, Floats]:
    years = range(year_of(minutes.min()), year_of(minutes.max()) + 1)
    year = np.searchsorted([year_start(year) for year in years], minutes, side="right") - 1
    spring, autumn = np.array([clock_changes(year) for year in years])[year].T
    return minutes - spring, minutes - autumn


def _within_hour(minutes_since: Floats) -> Flags:
    return (minutes_since >= 0) & (minutes_since < 60)
