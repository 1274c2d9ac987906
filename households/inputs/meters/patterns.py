"""What the values of a meter file show, where its labels do not say."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError
from households.inputs.meters.readings import keeps_rising
from households.inputs.series.clock import clock_changes, year_of
from households.inputs.series.timeline import Timeline
from households.inputs.tables.stamps import MINUTES_A_DAY

_DAYS_A_YEAR = 365.25
_COMPARED_DAYS = 28  # on each side of a clock change: whole weeks, with much the same daylight
_LEAST_SHIFT_H, _LEAST_ERRORS = 0.5, 3.5  # short of either, single homes often shift by chance


def is_counter(timeline: Timeline, columns: Sequence[int]) -> bool:
    """Whether these columns hold running totals."""
    return any(keeps_rising(_values(timeline, column)) for column in columns)


def activity(timeline: Timeline, columns: Sequence[int]) -> Floats:
    """Return roughly what the columns count together in each row, with 0 where that is unknown."""
    values = np.array([_values(timeline, column) for column in columns])
    if is_counter(timeline, columns):
        held = pd.DataFrame(values.T).ffill().to_numpy().T
        values = np.diff(held, append=np.nan).clip(min=0)
    return np.nansum(values, axis=0)


def take_turns(timeline: Timeline, columns: Sequence[int]) -> bool:
    """Whether one column rests while another counts, as a meter's tariff registers do."""
    counting = np.sum([activity(timeline, [column]) != 0 for column in columns], axis=0)
    return bool(np.sum(counting > 1) < 0.15 * np.sum(counting > 0))


def follows_the_sun(timeline: Timeline, columns: Sequence[int]) -> bool:
    """Whether the columns count next to nothing in the dark hours of winter."""
    days, minutes = np.divmod(timeline.minutes, MINUTES_A_DAY)
    in_winter = (days + 60) % _DAYS_A_YEAR < 105  # November to mid-February
    is_dark = in_winter & ((minutes < 6 * 60) | (minutes >= 19 * 60))
    amounts = np.abs(activity(timeline, columns))
    return bool(is_dark.any() and amounts[is_dark].mean() < 0.01 * amounts.mean())


def is_other_direction(timeline: Timeline, use: Sequence[int], other: Sequence[int]) -> bool:
    """Whether the use all but stops when the other series is highest.

    That sets feed-in apart from all that the panels produce, beside which a home uses as ever.
    """
    taken, given = activity(timeline, use), np.abs(activity(timeline, other))
    if not given.any():
        return False
    highest = given >= np.quantile(given[given > 0], 0.9)
    return bool(np.median(taken[highest]) < 0.1 * taken.mean())


def routine_moves_in_summer(timeline: Timeline, columns: Sequence[int]) -> bool:
    """Whether the day's rises and falls come an hour earlier in summer time.

    People live by the local clock, so such a file keeps standard time all year.
    """
    amounts, starts = activity(timeline, columns), timeline.starts
    hours = (starts % MINUTES_A_DAY // 60).astype(int)

    def mean_day(first_min: float) -> Floats:
        within = (starts >= first_min) & (starts < first_min + _COMPARED_DAYS * MINUTES_A_DAY)
        # The root keeps a few high peaks from outweighing the routine.
        sums = np.bincount(hours[within], np.sqrt(amounts[within].clip(min=0)), 24)
        day = sums / np.bincount(hours[within], minlength=24).clip(min=1)
        return day / (day.mean() or 1)

    pairs = []
    for year in range(year_of(starts[0]), year_of(starts[-1]) + 1):
        for change, order in zip(clock_changes(year), (1, -1), strict=True):
            days = [mean_day(change - _COMPARED_DAYS * MINUTES_A_DAY), mean_day(change)]
            pairs += [days[::order]] if np.any(days, axis=1).all() else []
    if not pairs:
        return False
    # A day that comes earlier differs by its slope times the shift. Fit that by least squares.
    winter, summer = np.swapaxes(pairs, 0, 1)
    both = (winter + summer) / 2
    slope = (np.roll(both, -1, axis=1) - np.roll(both, 1, axis=1)) / 2
    steepness = np.linalg.norm(slope) or np.inf
    shift_h = np.vdot(summer - winter, slope) / steepness**2
    error_h = np.std(summer - winter - shift_h * slope) / steepness
    return bool(shift_h > max(_LEAST_SHIFT_H, _LEAST_ERRORS * error_h))


def _values(timeline: Timeline, column: int) -> Floats:
    try:
        return timeline.values(column)
    except InputError:  # which the user hears of if this column is read
        return np.full(len(timeline.minutes), np.nan)
