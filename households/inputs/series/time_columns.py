"""Find the columns of a table that tell the time, and what their names say of the clock."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gridspiral.core.arrays import Ints
from gridspiral.core.errors import InputError
from households.inputs.records import DUTCH_UTC_OFFSET_H
from households.inputs.series.clock import to_standard_time
from households.inputs.tables import Table
from households.inputs.tables.stamps import (
    MINUTES_A_DAY,
    Stamps,
    is_stamp,
    parse_stamps,
    stamps_from_numbers,
    time_of_day,
    zone_offset_h,
)

STANDARD_PROFILE = re.compile(r"(^|[_ ])[EG]\d[A-D]([_ ]|$)", re.IGNORECASE)
_CALENDAR = (("year", "jaar", "yyyy"), ("month", "mon", "maand", "mo"), ("day", "dag", "dy"))
_HOUR = re.compile(
    r"(hour|uur|uurvak|stunde|heure|hh|hr)( (end(ing)?|start|of day|ces?t|utc|gmt|local|\d+))*"
)
_MINUTE = ("minute", "minuut", "min")
_TIME_WORDS = re.compile(r"\b(time|tijd|zeit|date|datum|epoch|unix|ts\b)")
_END_WORDS = re.compile(r"\b(end(ing|time|date)?|eind\w*|to|tot|until|bis|ende|fin)\b")
_START_WORDS = re.compile(r"\b(start\w*|begin\w*|from|van|von|d[eé]but)\b")
_STANDARD_WORDS = re.compile(r"\b(cet|standard|standaard\w*|winter\w*)\b")
LOCAL_WORDS = re.compile(r"\b(cest|local|lokaal|lokale|amsterdam)\b")
_UTC = re.compile(r"(?<![a-z])(?:utc|gmt)(?:[+-]\d\d?(?::?\d\d)?)?(?![a-z])")


@dataclass(frozen=True, eq=False)
class Times:
    """The time of each row as written, and what the file says about it."""

    stamps: Stamps
    columns: tuple[int, ...]  # all that hold times, used or not
    marks_end: bool | None  # of its step; None if the file does not say
    says_standard_time: bool = False

    def take(self, rows: Ints) -> "Times":
        """Return the times of only these rows."""
        minutes, offset_h = self.stamps.minutes[rows], self.stamps.offset_h[rows]
        return replace(self, stamps=replace(self.stamps, minutes=minutes, offset_h=offset_h))


def read_times(table: Table) -> Times | None:
    """Read the timestamps of a table. None if it has none."""
    dated, timed = _columns_of(table, is_stamp), _columns_of(table, time_of_day)
    if len(dated) >= 3 and any(STANDARD_PROFILE.search(name) for name in table.names):
        return _standard_profile_times(table, dated)
    calendar = [column for names in _CALENDAR if (column := table.find(*names)) is not None]
    if dated and table.find("night", "nacht") is not None:  # then 'day' is a tariff
        calendar = []
    hour = next((c for c in range(len(table.names)) if _HOUR.fullmatch(table.words(c))), None)
    minute = table.find(*_MINUTE)
    columns = tuple(c for c in (*dated, *timed, *calendar, hour, minute) if c is not None)

    if dated:
        # A start is safer than an end, and UTC than local time.
        source = min(dated, key=lambda c: (_marks_end(table, c) is True, not _zone(table, c)))
        stamps = parse_stamps(table.texts(source), lambda row: table.where(row, source))
    elif len(calendar) == len(_CALENDAR):
        source, stamps = calendar[-1], _from_calendar(table, calendar)
    elif (numeric := _numeric_stamps(table)) is not None:
        source, stamps = numeric
        columns = (*columns, source)
    else:
        return None
    if not (stamps.minutes % MINUTES_A_DAY).any():  # dates only: the time has its own column
        if timed:
            clock = min(timed, key=lambda c: _marks_end(table, c) is True)
            return _described(table, _with_times(table, stamps, clock), clock, columns)
        if hour is not None:
            return _numbered_hours(table, stamps, hour, minute, columns)
    return _described(table, stamps, source, columns)


def _columns_of(table: Table, recognise: Callable[[str], object]) -> list[int]:
    return [column for column in range(len(table.names)) if table.mostly(column, recognise)]


def _from_calendar(table: Table, columns: list[int]) -> Stamps:
    parts = [table.numbers(column) for column in columns]
    for column, part in zip(columns, parts, strict=True):
        table.refuse(column, np.isnan(part), "leaves this row without a date. Fill it in.")
    dates = ["{:g}-{:g}-{:g}".format(*date) for date in zip(*parts, strict=True)]
    return parse_stamps(dates, table.where)


def _standard_profile_times(table: Table, dated: list[int]) -> Times:
    """One column runs on without clock changes. Another, the local start, anchors it."""
    columns = [parse_stamps(table.texts(column), table.where).minutes for column in dated]
    ends = columns.pop(int(np.argmin([len(set(np.diff(column))) for column in columns])))
    starts = to_standard_time(min(columns, key=np.sum))
    minutes = ends - np.nanmedian(ends - starts)
    offset_h = np.full(len(table), float(DUTCH_UTC_OFFSET_H))
    return Times(Stamps(minutes, offset_h), tuple(dated), marks_end=False)


def _numeric_stamps(table: Table) -> tuple[int, Stamps] | None:
    for column in range(len(table.names)):
        is_named = _TIME_WORDS.search(table.words(column))
        if table.is_numeric(column) and (is_named or _ticks_like_a_clock(table, column)):
            stamps = stamps_from_numbers(table.numbers(column))
            if stamps is not None:
                table.refuse(column, np.isnan(stamps.minutes), "leaves this row without a time.")
                return column, stamps
    return None


def _ticks_like_a_clock(table: Table, column: int) -> bool:
    """Whether the first rows hold times that are evenly apart, as no meter's readings are."""
    try:
        stamps = stamps_from_numbers(table.take(slice(200)).numbers(column))
    except InputError:
        return False
    if stamps is None or len(steps := np.diff(np.unique(stamps.minutes))) < 2:
        return False
    step_min = np.nanmedian(steps)
    return bool(step_min <= 60.5 and np.mean(np.abs(steps / step_min - 1) <= 0.11) > 0.8)


def _with_times(table: Table, dates: Stamps, column: int) -> Stamps:
    cells = table.texts(column)
    on_day_zero = [f"1970-01-01 {time_of_day(cell) or cell or '(no time)'}" for cell in cells]
    times = parse_stamps(on_day_zero, lambda row: table.where(row, column))
    # Where times are the ends of steps, a day may close with 00:00 under its own date.
    opening = dates.minutes + times.minutes
    closing = opening + MINUTES_A_DAY * (times.minutes == 0)
    same_day = np.diff(dates.minutes) == 0
    minutes = min(opening, closing, key=lambda minutes: np.abs(np.diff(minutes))[same_day].sum())
    return replace(times, minutes=minutes, are_periods="-" in cells[0])


def _numbered_hours(
    table: Table, dates: Stamps, hour: int, minute: int | None, columns: tuple[int, ...]
) -> Times:
    hours = table.numbers(hour)
    minutes = 60 * hours + (0 if minute is None else table.numbers(minute))
    table.refuse(
        hour, ~((hours >= 0) & (minutes <= 25 * 60)), "is no hour. Count from 0 or 1 each day."
    )
    stamps = replace(dates, minutes=dates.minutes + minutes)
    if hours.max() == 25:  # markets count on through a clock change, to 23 or 25
        summer_h = (dates.minutes - to_standard_time(dates.minutes)) / 60
        stamps = replace(stamps, offset_h=DUTCH_UTC_OFFSET_H + summer_h)
    times = _described(table, stamps, hour, columns)
    return replace(times, marks_end=True) if hours.min() == 1 else times


def _described(table: Table, stamps: Stamps, column: int, columns: tuple[int, ...]) -> Times:
    if zone := _zone(table, column):
        offset_h = np.nan_to_num(stamps.offset_h, nan=zone_offset_h(zone))
        stamps = replace(stamps, offset_h=offset_h)
    words = table.words(column)
    standard = bool(_STANDARD_WORDS.search(words)) and not LOCAL_WORDS.search(words)
    marks_end = False if stamps.are_periods else _marks_end(table, column)
    return Times(stamps, columns, marks_end, standard)


def _zone(table: Table, column: int) -> str | None:
    match = _UTC.search(f"{table.names[column]} {table.captions[column]}".lower())
    return match[0] if match else None


def _marks_end(table: Table, column: int) -> bool | None:
    words = table.words(column)
    if _START_WORDS.search(words):
        return False
    return True if _END_WORDS.search(words) else None
