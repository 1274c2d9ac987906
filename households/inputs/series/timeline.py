"""Give each row of a table its place in continuous time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError
from households.inputs.records import DAYS, DUTCH_UTC_OFFSET_H
from households.inputs.series.clock import shows_clock_changes, to_standard_time, year_start
from households.inputs.series.gaps import find_runs
from households.inputs.series.time_columns import Times, read_times
from households.inputs.tables import Table
from households.inputs.tables.stamps import MINUTES_A_DAY, format_minutes

STEPS_MIN = (60, 30, 20, 15, 12, 10, 6, 5, 4, 3, 2, 1)
COMMON_YEAR, _LEAP_YEAR = 2001, 2004  # stand in where a file names no year
_MAX_STEPS = 5_000_000
_LEAST_RUN = 12  # equal steps in a row that are a step of their own, and not gaps


@dataclass(frozen=True, eq=False)
class Timeline:
    """The rows of a table in order of time, in minutes since 1970."""

    table: Table
    rows: Ints
    minutes: Floats  # of `rows`, on UTC+1 unless `is_unzoned`
    step_min: int
    columns: tuple[int, ...] = ()  # those that hold the times; none if rows are only counted
    marks_end: bool = False  # a time is the end of its step
    is_unzoned: bool = False  # the times name no zone and show no clock change
    notes: tuple[str, ...] = ()

    @property
    def starts(self) -> Floats:
        """The start of each row's step."""
        return self.minutes - self.step_min * self.marks_end

    @property
    def has_extra_row(self) -> bool:
        """Whether counted rows are one more than a year has steps."""
        return not self.columns and self.minutes[-1] % MINUTES_A_DAY == 0

    @property
    def end_notes(self) -> tuple[str, ...]:
        """What to tell the user if `starts` are not the times in the file."""
        note = f"{self.table.source}: took each time as the end of its step."
        return (note,) if self.marks_end else ()

    @property
    def local_time_note(self) -> str:
        """What to tell the user if unzoned times are taken as local."""
        return (
            f"{self.table.source}: the times show no clock change, and were taken as Dutch local "
            "time. If they are not, name their zone in the header, as in 'time (UTC+1)'."
        )

    def value_columns(self) -> list[int]:
        """Return the columns that hold numbers other than times and row numbers."""
        others = (c for c in range(len(self.table.names)) if c not in self.columns)
        return [c for c in others if self.table.is_numeric(c) and not self._counts_rows(c)]

    def where(self, minutes: float) -> str:
        """Name the line of the first row from this time on, for a message."""
        position = min(int(np.searchsorted(self.minutes, minutes)), len(self.rows) - 1)
        return self.table.where(self.rows[position])

    def values(self, column: int) -> Floats:
        """Return a column in order of time. Of a repeated row, only one value is kept."""
        return self.in_order(self.table.numbers(column), column)

    def in_order(self, by_row: Floats, column: int | None = None) -> Floats:
        """Put a value for each row of the table in order of time, as `values` does."""
        values = by_row[self.rows]
        values[np.isin(values, (-999, -9999, -999.9, -9999.9))] = np.nan  # codes for "missing"
        known = np.flatnonzero(~np.isnan(values))
        again = np.flatnonzero(np.diff(self.minutes[known]) == 0)
        first, second = known[again], known[again + 1]
        if (differs := values[first] != values[second]).any():
            one, other = sorted(self.rows[[first[differs][0], second[differs][0]]])
            raise InputError(
                f"{self.table.where(other, column)}: this time is a duplicate of line "
                f"{self.table.lines[one]}, with another value. Keep one row for each time, and "
                "give each home or series a column of its own."
            )
        values[second] = np.nan
        return values

    def at_step_of(self, columns: Sequence[int]) -> "Timeline":
        """Leave out the rows that only a series with a shorter step than these columns has."""
        filled = (self.table.cells[:, columns] != "").any(axis=1)[self.rows]
        apart_min = np.diff(self.minutes[filled])
        step_min = np.median(apart_min) if len(apart_min) else 0
        if step_min <= self.step_min or step_min not in STEPS_MIN:
            return self
        if np.mean(apart_min == step_min) < 0.9:  # gaps rather than another step
            return self
        rows, minutes = self.rows[filled], self.minutes[filled]
        return replace(self, rows=rows, minutes=minutes, step_min=int(step_min))

    @cached_property
    def own_steps_min(self) -> Floats:
        """The step that the file keeps after each row. It may change, or be under a minute."""
        moments, position = np.unique(self.minutes, return_inverse=True)
        apart_min = np.round(60 * np.diff(moments)) / 60
        kept = np.full(len(moments), np.nan)
        starts, lengths = find_runs(apart_min[1:] == apart_min[:-1])
        starts = starts[lengths >= _LEAST_RUN]
        kept[starts] = apart_min[starts]
        if not len(starts):  # a logger that writes whenever it can, or a file full of gaps
            has_seconds = (moments % 1).any()
            kept[0] = min(60, np.quantile(apart_min, 0.99)) if has_seconds else self.step_min
        return pd.Series(kept).ffill().bfill().to_numpy()[position]

    def _counts_rows(self, column: int) -> bool:
        first = [cell.strip() for cell in self.table.cells[:100, column]]
        return any(first == [str(start + row) for row in range(len(first))] for start in (0, 1))


def read_timeline(table: Table) -> Timeline:
    """Work out a table's step and clock, from its timestamps or else from its number of rows."""
    times = read_times(table)
    return _counted_timeline(table) if times is None else timeline_of(table, times)


def timeline_of(table: Table, times: Times) -> Timeline:
    """Work out the step and the clock of these times."""
    written = rounded_times(times.stamps.minutes)
    rows = np.arange(len(table))
    if np.sign(np.diff(written)).sum() < 0:  # newest first
        rows = rows[::-1]
    written, offset_h = written[rows], times.stamps.offset_h[rows]
    step_min = _find_step(table, np.round(written))
    zoned = ~np.isnan(offset_h)
    local = None if zoned.all() else _from_local_time(written, step_min)
    minutes = written if local is None else local
    minutes = np.where(zoned, written - 60 * (offset_h - DUTCH_UTC_OFFSET_H), minutes)

    order = np.argsort(minutes, kind="stable")[: np.count_nonzero(~np.isnan(minutes))]
    is_unzoned = local is None and not zoned.all() and not times.says_standard_time
    timeline = Timeline(table, rows[order], minutes[order], step_min, times.columns)
    notes = list(table.notes)
    if repeats := np.count_nonzero(np.diff(timeline.minutes) == 0):
        notes.append(f"{table.source}: left out {repeats} row(s) that repeat an earlier time.")
    marks_end = times.marks_end
    if marks_end is None:
        # At an hourly step, days in UTC would pass for Dutch days labelled by their ends.
        clocks = (written,) if step_min == 60 else (written, timeline.minutes)
        marks_end = any(_ends_at_midnight(clock, step_min) for clock in clocks)
    return replace(timeline, marks_end=marks_end, is_unzoned=is_unzoned, notes=tuple(notes))


def rounded_times(minutes: Floats, series: Ints | int = 0) -> Floats:
    """Round times to minutes, or to seconds if a series has several rows a minute."""
    to_minutes, to_seconds = np.round(minutes), np.round(60 * minutes) / 60
    if (to_minutes == to_seconds).all():
        return to_minutes
    apart_min = (np.ptp(minutes) + 2) * series
    merged = len(np.unique(to_seconds + apart_min)) - len(np.unique(to_minutes + apart_min))
    return to_seconds if merged > _LEAST_RUN else to_minutes


def _ends_at_midnight(minutes: Floats, step_min: int) -> bool:
    """Whether times run from one step after a midnight up to and including another."""
    first, second = np.unique(minutes)[:2]
    opens = first % MINUTES_A_DAY in (step_min, second - first)  # the step may change later
    return bool(opens and minutes.max() % MINUTES_A_DAY == 0)


def _find_step(table: Table, minutes: Floats) -> int:
    steps, counts = np.unique(np.diff(np.unique(minutes)), return_counts=True)
    if not len(steps):
        raise InputError(f"{table.source} holds one moment only. Supply a full year.")
    step_min = int(steps[counts.argmax()])
    if step_min not in STEPS_MIN:
        step = f"{step_min} minutes" if step_min < MINUTES_A_DAY else "a day or more"
        raise InputError(
            f"{table.source} has a step of {step}. Export a full year with a row, and its date "
            "and time, for every 5, 10, 15, 20, 30 or 60 minutes."
        )
    if np.ptp(minutes) > _MAX_STEPS * step_min:
        raise InputError(
            f"{table.source} runs from {format_minutes(minutes.min())} to "
            f"{format_minutes(minutes.max())}, which is too long. Correct the wrong date, or keep "
            "only the years that you need."
        )
    return step_min


def _from_local_time(written: Floats, step_min: int) -> Floats | None:
    """Convert to UTC+1, or return None if the times show no clock change."""

    def misfits(minutes: Floats) -> int:
        return len(minutes) - len(np.unique(minutes[~np.isnan(minutes)]))

    # Some files write the end of a step on the clock of its start: 02:00 in spring, not 03:00.
    readings = [
        to_standard_time(written - lag) + lag
        for lag in (0, step_min)
        if shows_clock_changes(written - lag)
    ]
    return min(readings, key=misfits, default=None)


def _counted_timeline(table: Table) -> Timeline:
    """Take the rows as one year from 1 January. Meter readings have one row more."""
    # An empty cell in a single column is an empty line.
    for positions in (np.arange(len(table)), table.lines - table.lines[0]):
        for step_min in STEPS_MIN:
            days, extra = divmod(positions[-1] + 1, MINUTES_A_DAY // step_min)
            if days in (DAYS, DAYS + 1) and extra <= 1:
                start = year_start(COMMON_YEAR if days == DAYS else _LEAP_YEAR)
                minutes = start + step_min * positions.astype(float)
                return Timeline(table, np.arange(len(table)), minutes, step_min, notes=table.notes)
    raise not_a_year(table)


def not_a_year(table: Table) -> InputError:
    """The error for a table without timestamps that has the wrong number of rows."""
    return InputError(
        f"{table.source} has {len(table):,} rows of values and no timestamps, which is not a full "
        "year. Supply 8,760 hours or 35,040 quarter-hours from 1 January, or add a column of "
        "times such as 2023-06-14 00:15."
    )
