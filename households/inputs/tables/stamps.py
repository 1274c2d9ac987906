"""Dates and times as files write them. Which clock they keep is settled in `clock`."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError

MINUTES_A_DAY = 24 * 60
EPOCH = datetime.datetime(1970, 1, 1)
YEARS = range(1900, 2101)

_MONTH_NAMES = "jan feb mar|mrt|maa|mär apr may|mei|mai jun jul aug sep oct|okt nov dec|dez"
_MONTHS = {
    name: month for month, names in enumerate(_MONTH_NAMES.split(), 1) for name in names.split("|")
}
_ZONES_H = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2}
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_DATE = (
    r"(?!\d\.\d\.\d(?!\d))"  # 1.8.1 is a meter's register
    r"\d{1,4}(?P<mark>[-/.])\d{1,2}(?P=mark)\d{1,4}"
    rf"|\d{{1,2}}[-/. ]+{_MONTH}[-/, ]+\d{{2,4}}|{_MONTH} \d{{1,2}},? \d{{4}}"
    r"|(?:19|20)\d\d[01]\d[0-3]\d"
)
_TIME = (
    r"\d{1,2}[:.]\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[ap]\.?m\.?)?|\d{4}(?:\d\d)?|\d\d?\s*[ap]m"
    r"|(?<=\d{8})\d\d"
)
_ZONE = r"(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?|z|utc|gmt|ces?t"
_STAMP = re.compile(
    rf"'?(?:[a-z]{{2,9}}\.?,? )??(?P<date>{_DATE})"
    rf"(?:[\s,t:_]*(?P<time>{_TIME})\s*\(?(?P<zone>{_ZONE})?\)?)?"
    r"(?P<end>\s+(?:-|–|tot|to)\s+\d.*)?"
)
_TIME_OF_DAY = re.compile(r"(\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?:\s*[ap]m)?)(\s*[-–]\s*\d.*)?")


@dataclass(frozen=True, eq=False)
class Stamps:
    """Times as written, in minutes since 1970, and the UTC offsets that came with them."""

    minutes: Floats
    offset_h: Floats  # NaN where the file gives none
    are_periods: bool = False  # written as "start - end", of which this is the start


def is_stamp(cell: str) -> bool:
    """Whether a cell is a date, with or without a time."""
    return len(cell) < 100 and _STAMP.fullmatch(cell.lower()) is not None


def time_of_day(cell: str) -> str | None:
    """Return the time in a cell such as 13:45 or 13:45-14:00, or None."""
    match = _TIME_OF_DAY.fullmatch(cell.lower())
    return match[1] if match else None


def format_minutes(minutes: float) -> str:
    """Write minutes since 1970 as a date and time."""
    return f"{EPOCH + datetime.timedelta(minutes=float(minutes)):%Y-%m-%d %H:%M}"


def parse_stamps(cells: Sequence[str], where: Callable[[int], str]) -> Stamps:
    """Read a column of timestamps. `where` names the place of a row, for messages."""
    # Each distinct part is kept and read once, as a file may have millions of rows.
    date_codes: dict[str, int] = {}
    clock_codes: dict[tuple[str | None, ...], int] = {}
    date_at, clock_at, are_periods = [], [], True
    for row, cell in enumerate(cells):
        match = _STAMP.fullmatch(cell[:100].lower())
        if match is None:
            raise _not_a_time(cell, where(row))
        date_at.append(date_codes.setdefault(match["date"], len(date_codes)))
        clock_at.append(clock_codes.setdefault(match.group("time", "zone"), len(clock_codes)))
        are_periods = are_periods and bool(match["end"])
    days = np.array([*_read_dates([*date_codes]).values()], float)
    clocks = np.array([(_read_time(time), zone_offset_h(zone)) for time, zone in clock_codes])
    minutes, offset_h = clocks[clock_at].T
    minutes = minutes + days[date_at] * MINUTES_A_DAY
    if np.isnan(minutes).any():
        row = int(np.isnan(minutes).argmax())
        raise _not_a_time(cells[row], where(row))
    return Stamps(minutes, offset_h, are_periods)


def stamps_from_numbers(numbers: Floats) -> Stamps | None:
    """Read Unix times or a spreadsheet's day numbers. None if the numbers are neither."""
    scales = (  # minutes in a unit, minutes from its zero to 1970, and the UTC offset
        (MINUTES_A_DAY, 25_569 * MINUTES_A_DAY, np.nan),
        (1 / 60, 0, 0.0),
        (1 / 60_000, 0, 0.0),
    )
    for minutes_a_unit, minutes_to_epoch, offset_h in scales:
        minutes = numbers * minutes_a_unit - minutes_to_epoch
        years = 1970 + minutes[~np.isnan(minutes)] / (365.25 * MINUTES_A_DAY)
        if len(years) and ((years > 1990) & (years < YEARS.stop)).all():
            return Stamps(minutes, np.full(len(minutes), offset_h))
    return None


def _not_a_time(cell: str, where: str) -> InputError:
    return InputError(
        f"{where}: '{cell[:60]}' is not a valid date and time, or not in the order of the other "
        "rows. Write it as 2023-06-14 00:15 or 14-06-2023 00:15."
    )


def _read_dates(dates: list[str]) -> dict[str, float]:
    """Return days since 1970, in the one order of day, month and year that fits all dates.

    A full year always settles it: the wrong order meets a thirteenth month, or scatters the days.
    """

    def misfit(days: list[float]) -> tuple[int, float]:
        valid = [day for day in days if not np.isnan(day)] or [0]
        return len(days) - len(valid), max(valid) - min(valid)

    readings = ([_read_date(date, order) for date in dates] for order in ("dmy", "mdy", "ymd"))
    return dict(zip(dates, min(readings, key=misfit), strict=True))


def _read_date(date: str, order: str) -> float:
    fields = re.findall(r"\d+|[a-z]+", date)
    if len(fields) == 1:
        fields = [date[:4], date[4:6], date[6:]]
    if fields[0].isalpha():
        order = "mdy"
    elif len(fields[0]) == 4:
        order = "ymd"
    elif fields[1].isalpha():
        order = "dmy"
    day, month, year = (fields[order.index(part)] for part in "dmy")
    century = 0 if len(year) > 2 else 2000 if int(year) < 70 else 1900
    try:
        read = datetime.datetime(century + int(year), int(_MONTHS.get(month[:3], month)), int(day))
    except ValueError:
        return np.nan
    return (read - EPOCH).days if read.year in YEARS else np.nan


def _read_time(time: str | None) -> float:
    if time is None:  # spreadsheets leave out midnight
        return 0
    fields = [int(field) for field in re.findall(r"\d\d?", time)]
    hour, minute, second = [*fields, 0, 0][:3]
    if "m" in time:
        hour = hour % 12 + 12 * ("p" in time)
    minutes = 60 * hour + minute + second / 60
    return minutes if minute < 60 and minutes <= MINUTES_A_DAY else np.nan


def zone_offset_h(zone: str | None) -> float:
    """Return the hours by which a zone such as cet or +01:00 is ahead of UTC, NaN for none."""
    if zone is None:
        return np.nan
    if offset := re.search(r"([+-])(\d\d?):?(\d\d)?$", zone):
        return (int(offset[2]) + int(offset[3] or 0) / 60) * (-1 if offset[1] == "-" else 1)
    return _ZONES_H[zone]
