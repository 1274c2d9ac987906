"""Fill the short gaps of a time series, and refuse the long ones."""

from collections.abc import Callable

import numpy as np

from gridspiral.core.arrays import Flags, Floats, Ints
from gridspiral.core.errors import InputError

MAX_GAP_H = 72
MAX_MISSING_SHARE = 0.05
_BRIDGED_H = 2  # a straight line over a longer gap would miss the daily cycle


def find_runs(flags: Flags) -> tuple[Ints, Ints]:
    """Return where each run of true values starts, and its length."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2] - edges[::2]


def can_fill(missing: Flags, steps_an_hour: int) -> bool:
    """Whether the gaps are short and few enough to fill."""
    longest = find_runs(missing)[1].max(initial=0)
    return bool(longest <= MAX_GAP_H * steps_an_hour and missing.mean() <= MAX_MISSING_SHARE)


def report_gaps(
    missing: Flags, steps_an_hour: int, subject: str, when: Callable[[int], str]
) -> tuple[str, ...]:
    """Return a note on the gaps, or refuse them. `when` gives the time of a position."""
    starts, lengths = find_runs(missing)
    if not len(starts):
        return ()
    duration = format_duration(lengths.max() / steps_an_hour)
    longest = f"{duration} from {when(starts[lengths.argmax()])}"
    if not can_fill(missing, steps_an_hour):
        raise InputError(
            f"{subject}: {missing.mean():.1%} of the values are missing, and the longest gap is "
            f"{longest}. Gaps are filled up to {MAX_GAP_H} hours each and "
            f"{MAX_MISSING_SHARE:.0%} in all. Supply the missing values, or use another year."
        )
    if len(starts) == 1:
        return (f"{subject}: filled a gap of {longest}.",)
    total = format_duration(lengths.sum() / steps_an_hour)
    return (f"{subject}: filled {len(starts)} gaps, {total} in all. The longest is {longest}.",)


def fill_gaps(series: Floats, steps_an_hour: int) -> Floats:
    """Bridge brief gaps with a line, and fill others from the same time on the days around."""
    missing = np.isnan(series)
    if not missing.any():
        return series
    gaps, lengths = np.flatnonzero(missing), find_runs(missing)[1]
    filled = series.copy()
    filled[gaps] = _interpolate(series, gaps)
    long = gaps[np.repeat(lengths > _BRIDGED_H * steps_an_hour, lengths)]
    steps_a_day = 24 * steps_an_hour
    days, steps = np.divmod(long, steps_a_day)
    for step in np.unique(steps):
        daily, own = series[step::steps_a_day], steps == step
        if not np.isnan(daily).all():
            filled[long[own]] = _interpolate(daily, days[own])
    return filled


def _interpolate(series: Floats, positions: Ints) -> Floats:
    known = np.flatnonzero(~np.isnan(series))
    return np.interp(positions, known, series[known])


def format_duration(hours: float) -> str:
    """Write a span of time in minutes, hours or days."""
    if hours < 2:
        return f"{60 * hours:.0f} minutes"
    return f"{hours:.4g} hours" if hours <= 2 * MAX_GAP_H else f"{hours / 24:.0f} days"
