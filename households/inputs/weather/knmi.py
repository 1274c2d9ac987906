"""Parse KNMI's hourly station files."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError
from households.inputs.records import DUTCH_UTC_OFFSET_H
from households.inputs.tables import Table, parse_table
from households.inputs.tables.layout import name_key
from households.inputs.tables.numerals import is_number
from households.inputs.tables.stamps import YEARS, format_minutes

# From J/cm² in an hour, 0.1 °C and 0.1 m/s, in the order of the fields of `Weather`.
_SCALES = {"Q": 10 / 3600, "T": 0.1, "FH": 0.1}
KNMI_KEYS = ("STN", "YYYYMMDD", "HH")
_HEADER = re.compile(rb"^#? *STN *, *YYYYMMDD *,.*\n\s*?^(?= *\d)", re.MULTILINE)
_HEAD_BYTES = 50_000
_COMMA = ord(",")
_MAX_DIGITS = 9  # what an int32 holds

Columns = dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Observations:
    """One station's hours from one file."""

    station: int  # 0 if the file does not say
    hours: Ints  # the start of each, counted from 1970 on the model clock
    values: Floats  # (3, hours): kW/m², °C and m/s, with NaN for what is missing


def is_knmi(content: bytes) -> bool:
    """Whether text starts as KNMI's station files do, in any of the encodings."""
    head = content[:_HEAD_BYTES].replace(b"\0", b"").upper()
    return re.search(rb"STN\W+YYYYMMDD", head) is not None


def parse_knmi(content: bytes, source: str, years: tuple[int, int] | None) -> list[Observations]:
    """Return each station's observations. Rows far outside `years` may be left out."""
    columns = _fixed_width_columns(content, years)
    if columns is None:
        return table_observations(parse_table(content, source, expected=KNMI_KEYS))
    return _by_station(columns, source)


def table_observations(table: Table) -> list[Observations]:
    """Read a KNMI file that a spreadsheet or an editor has saved in another layout."""
    found = {name: table.find(name) for name in (*KNMI_KEYS, *_SCALES)}
    found["HH"] = table.find("HH", "H")
    keys = table.cells[:, [at for name in KNMI_KEYS if (at := found[name]) is not None]]
    table = table.take(np.flatnonzero([any(map(is_number, map(str.strip, row))) for row in keys]))
    columns = {name: table.numbers(at) for name, at in found.items() if at is not None}
    return _by_station({"STN": np.zeros(len(table)), **columns}, table.source)


def _by_station(columns: Columns, source: str) -> list[Observations]:
    if "HH" not in columns:
        raise InputError(
            f"{source} has no column HH, so it holds daily values. Use KNMI's hourly files "
            "(uurgegevens), which `gridspiral weather` downloads."
        )
    if "Q" not in columns:
        raise InputError(f"{source} has no column Q, the global radiation. Download it with Q.")
    hours = _model_hours(columns, source)
    if not len(hours):
        raise InputError(f"{source} has no rows of values. Download it again.")
    absent = np.full(len(hours), np.nan)
    values = np.array([columns.get(name, absent) * scale for name, scale in _SCALES.items()])
    numbers = pd.unique(columns["STN"])
    rows = [columns["STN"] == number for number in numbers] if len(numbers) > 1 else [slice(None)]
    parts = [
        Observations(int(number), hours[own], values[:, own])
        for number, own in zip(numbers, rows, strict=True)
    ]
    for part in parts:
        _check_repeats(part, source)
    return parts


def _model_hours(columns: Columns, source: str) -> Ints:
    station, date, hour = (columns[name] for name in KNMI_KEYS)
    day_of_row, dates = pd.factorize(date, use_na_sentinel=False)
    year, month_and_day = np.divmod(np.nan_to_num(dates).clip(0, 1e9).astype(np.int64), 10_000)
    month, day = np.divmod(month_and_day, 100)
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    exists = (year >= YEARS.start) & (year < YEARS.stop) & (month >= 1) & (month <= 12)
    exists &= days.astype("datetime64[M]") == months
    valid = exists[day_of_row] & (station >= 0) & (hour >= 1) & (hour <= 24)
    if not valid.all():
        row = valid.argmin()
        raise InputError(
            f"{source}: the row with STN {station[row]:.0f}, YYYYMMDD {date[row]:.0f} and HH "
            f"{hour[row]:.0f} is not a station, a date and an hour from 1 to 24. Correct it, or "
            "download the file again."
        )
    # HH is the end of the hour, in UTC.
    return 24 * days.astype(np.int64)[day_of_row] + hour.astype(np.int64) - 1 + DUTCH_UTC_OFFSET_H


def _check_repeats(observed: Observations, source: str) -> None:
    if (np.diff(observed.hours) > 0).all():
        return
    order = np.argsort(observed.hours, kind="stable")
    changes = (np.abs(np.diff(observed.values[:, order])) > 0).any(axis=0)
    if (conflicts := changes & (np.diff(observed.hours[order]) == 0)).any():
        time = format_minutes(60 * observed.hours[order[conflicts.argmax()]])
        raise InputError(
            f"{source} has the hour from {time} twice, with other values. "
            "Keep one row for each station and hour."
        )


def _fixed_width_columns(content: bytes, years: tuple[int, int] | None) -> Columns | None:
    """Cut the columns straight from the bytes, ten times as fast as a CSV parser.

    Return None unless the file is laid out exactly as KNMI publishes it.
    """
    header = _HEADER.search(content[:_HEAD_BYTES])
    if header is None:
        return None
    names = [name_key(name).upper() for name in header[0].decode("latin-1").split(",")]
    first_row = content[header.end() : content.find(b"\n", header.end()) + 1]
    body = np.frombuffer(content, np.uint8, offset=header.end())
    if first_row.count(b",") != len(names) - 1 or len(body) % len(first_row):
        return None
    rows = body.reshape(-1, len(first_row))
    ends = [match.start() for match in re.finditer(rb",|\r?\n", first_row)]
    starts = [0, *(end + 1 for end in ends[:-1])]
    spans = {
        "HH" if name == "H" else name: (start, end)
        for name, start, end in zip(names, starts, ends, strict=True)
    }

    def cut(rows: NDArray[np.uint8], name: str) -> Floats | None:
        start, end = spans[name]
        # One gather takes the field and the marks on both sides, a character position a row.
        block = np.ascontiguousarray(rows[:, max(start - 1, 0) : end + 1].T)
        aligned = (block[-1] == first_row[end]).all() and (not start or (block[0] == _COMMA).all())
        return _integers(block[bool(start) : -1]) if aligned else None

    dates = cut(rows, "YYYYMMDD")
    if dates is None or np.isnan(dates).any():
        return None
    if years is not None:
        # The model year starts in the last hour of the UTC year before it.
        wanted = (dates >= (years[0] - 1) * 10_000 + 1231) & (dates < (years[1] + 1) * 10_000)
        span = slice(wanted.argmax(), len(rows) - wanted[::-1].argmax())
        rows, dates = rows[span], dates[span]
    columns = {"YYYYMMDD": dates}
    for name in spans.keys() & {"STN", "HH", *_SCALES}:
        if (column := cut(rows, name)) is None:
            return None
        columns[name] = column
    return columns


def _integers(characters: NDArray[np.uint8]) -> Floats | None:
    """Read right-aligned whole numbers, NaN where blank. None if there is anything else.

    The characters have the shape (width, rows).
    """
    digits = characters - np.uint8(ord("0"))
    is_digit, is_minus, is_blank = digits < 10, characters == ord("-"), characters == ord(" ")
    well_formed = (is_digit | is_minus | is_blank).all() and (is_digit[1:] | is_blank[:-1]).all()
    if not (well_formed and 0 < len(characters) <= _MAX_DIGITS):
        return None
    numbers = np.zeros(characters.shape[1], np.int32)
    for digit in digits * is_digit:
        numbers *= 10
        numbers += digit
    np.negative(numbers, out=numbers, where=is_minus.any(axis=0))
    return np.where(is_digit[-1], numbers, np.nan)
