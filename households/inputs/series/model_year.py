"""Cut one full year from a time series, and lay it out from 1 January."""

from dataclasses import dataclass

import numpy as np

from gridspiral.core.arrays import Flags, Floats, Ints
from gridspiral.core.errors import InputError
from households.inputs.records import DAYS, HOURS
from households.inputs.series.clock import clock_changes, year_of, year_start
from households.inputs.series.gaps import MAX_GAP_H, can_fill
from households.inputs.tables.stamps import MINUTES_A_DAY, format_minutes
from households.inputs.weekdays import weekdays_since_1970


@dataclass(frozen=True, eq=False)
class Series:
    """Values at an even step. Step `k` starts `k * step_min` minutes after 1970."""

    step_min: int
    first_step: int
    values: Floats  # NaN where nothing is known
    estimated: Flags  # where a value is missing, or only a sum is known

    @property
    def steps_an_hour(self) -> int:
        return 60 // self.step_min

    def at(self, steps: Ints) -> tuple[Floats, Flags]:
        """Return `values` and `estimated` at these steps, which may lie beyond the series."""
        positions = (steps - self.first_step).clip(0, len(self.values) - 1)
        beyond = positions != steps - self.first_step
        return np.where(beyond, np.nan, self.values[positions]), beyond | self.estimated[positions]


def bin_means(starts_min: Floats, values: Floats, step_min: int) -> Series:
    """Average the values that start within each step."""
    # A logger's clock may be a little early.
    steps = np.floor((starts_min + min(2, step_min / 4)) / step_min).astype(np.int64)
    known, first = ~np.isnan(values), int(steps.min())
    counts = np.bincount(steps - first, weights=known)
    sums = np.bincount(steps - first, weights=np.where(known, values, 0))
    return Series(step_min, first, sums / np.where(counts, counts, np.nan), counts == 0)


@dataclass(frozen=True, eq=False)
class Year:
    """The steps of 365 days in order of time, without 29 February."""

    steps: Ints
    step_min: int
    is_part_of_file: bool

    def when(self, position: int) -> str:
        """Return the time at which a step starts."""
        return format_minutes(self.steps[position] * self.step_min)

    @property
    def weekdays(self) -> Ints:
        """The weekday of each day from 1 January, Monday 0."""
        noons = np.roll(self.steps, -self._new_year).reshape(DAYS, -1)[:, 12 * 60 // self.step_min]
        return weekdays_since_1970(noons * self.step_min // MINUTES_A_DAY)

    @property
    def _new_year(self) -> int:
        start = year_start(year_of(self.steps[-1] * self.step_min))
        return int(np.searchsorted(self.steps, start // self.step_min))

    def from_january(self, values: Floats) -> Floats:
        """Move the months before 1 January to the end."""
        return np.roll(values, -self._new_year)

    def summer(self) -> slice:
        """Return the steps, from January, from the skipped hour to the end of the repeated one."""
        first = self.steps[0] * self.step_min
        now, then = (np.array(clock_changes(year_of(first) + later)) for later in (0, 1))
        positions = np.searchsorted(self.steps, np.where(now >= first, now, then) // self.step_min)
        spring, autumn = (positions - self._new_year) % len(self.steps)
        return slice(spring, autumn + 60 // self.step_min)

    def notes(self, source: str) -> tuple[str, ...]:
        """Say which year was taken, unless the file holds just one calendar year."""
        if not (self.is_part_of_file or self._new_year):
            return ()
        period = f"{self.when(0)} to {format_minutes((self.steps[-1] + 1) * self.step_min)}"
        among = ", of the longer period in the file" if self.is_part_of_file else ""
        return (f"{source}: took the year from {period}{among}.",)


def choose_year(series: Series, subject: str) -> Year:
    """Take the latest calendar year that is whole enough, or else any other twelve months."""
    known = np.flatnonzero(~np.isnan(series.values)) + series.first_step
    if not len(known):
        raise InputError(f"{subject} has no values. Check the column, or export the file again.")
    per_hour, step_min = series.steps_an_hour, series.step_min
    length, margin = HOURS * per_hour, MAX_GAP_H * per_hour
    steps = without_leap_days(np.arange(known[0] - 2 * margin, known[-1] + 2 * margin), step_min)
    first, stop = (int(at) for at in np.searchsorted(steps, (known[0], known[-1] + 1)))
    if stop - first < length - margin:
        raise InputError(
            f"{subject} covers only {(stop - first) / (24 * per_hour):.0f} days, from "
            f"{format_minutes(known[0] * step_min)} to {format_minutes(known[-1] * step_min)}. "
            f"Supply a full year of {DAYS} days. It may start on any date."
        )
    estimated = series.at(steps)[1]

    def flaws(start: int) -> tuple[bool, bool]:
        overhang = max(first - start, start + length - stop)
        return not can_fill(estimated[start : start + length], per_hour), overhang > per_hour

    years = range(year_of(known[-1] * step_min), year_of(known[0] * step_min) - 1, -1)
    calendar = np.searchsorted(steps, [year_start(year) // step_min for year in years])
    latest = max(first, stop - length)
    starts = [*calendar, *range(latest, first, -7 * 24 * per_hour), first]
    in_reach = (at for at in starts if first - margin <= at <= stop + margin - length)
    start = min(in_reach, key=flaws)
    return Year(steps[start : start + length], step_min, stop - first > length + per_hour)


def without_leap_days(steps: Ints, step_min: int) -> Ints:
    """Drop 29 February from consecutive steps."""
    days = steps * step_min // MINUTES_A_DAY
    dates = np.arange(days[0], days[-1] + 1).astype("datetime64[D]")
    is_leap_day = np.char.endswith(np.datetime_as_string(dates), "-02-29")
    return steps[~is_leap_day[days - days[0]]]
