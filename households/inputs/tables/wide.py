"""Turn a table whose times run across its columns into one with a row for each value."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from gridspiral.core.arrays import Ints
from households.inputs.tables.cells import Cells
from households.inputs.tables.layout import TOTAL
from households.inputs.tables.numerals import is_missing, is_number
from households.inputs.tables.stamps import is_stamp, time_of_day

_SEARCHED_ROWS = 50
_LEAST_TIMES = 23  # the hours of the shortest day
_MOST_SERIES = 12  # rows with the same date. With more, the rows are that day's hours
# The day on which summer time ends has an hour more.
_STEPS_AN_HOUR = {hours * steps: steps for hours in (24, 25) for steps in (1, 2, 4)}
_NUMBERED = re.compile(r"(\D*)(\d{1,3})(\D*)")
_UNIT = re.compile(r"\s*[(\[]?\b([km]?wh?|m[3³])[)\]]?$", re.IGNORECASE)
_MIDNIGHT = re.compile(r"[ T]00:00(:00)?$")


def to_long_form(cells: Cells) -> tuple[Cells, Ints] | None:
    """Return the new cells and the row that each new row came from. None if the table is not wide.

    Titles stay above the header. What labels a row is repeated beside each of its values.
    """
    if cells.shape[1] < _LEAST_TIMES:
        return None
    for header, row in enumerate(cells[:_SEARCHED_ROWS]):
        names = [_UNIT.sub("", cell.strip()) for cell in row]
        if dates := _recognised([name if is_stamp(name) else "" for name in names]):
            return _stacked(cells, header, dates, "time")
        clock = _recognised([name if time_of_day(name) else "" for name in names])
        if (times := clock or _numbered_steps(names)) and _has_a_row_a_day(cells[header + 1 :]):
            return _stacked(cells, header, times, "time" if clock else "hour end")
    return None


def _recognised(times: Sequence[str]) -> dict[int, str]:
    """Return the times by their column, if they fill most of the row."""
    found = {column: time for column, time in enumerate(times) if time}
    return found if len(set(found.values())) >= max(_LEAST_TIMES, len(times) / 2) else {}


def _numbered_steps(names: list[str]) -> dict[int, str]:
    """Return the hour at which each step ends, for names such as H1 to H24, or 0 to 95."""
    matches = {at: match for at, name in enumerate(names) if (match := _NUMBERED.fullmatch(name))}
    forms = Counter(match.group(1, 3) for match in matches.values())
    form = max(forms, key=forms.__getitem__, default=None)
    numbers = {at: int(match[2]) for at, match in matches.items() if match.group(1, 3) == form}
    counts_up = [*numbers.values()] in ([*range(first, first + len(numbers))] for first in (0, 1))
    if not counts_up or len(numbers) not in _STEPS_AN_HOUR:
        return {}
    return {at: f"{n / _STEPS_AN_HOUR[len(numbers)]:g}" for n, at in enumerate(numbers, 1)}


def _has_a_row_a_day(body: Cells) -> bool:
    for column in body[:200].T:
        dates = Counter(_MIDNIGHT.sub("", cell.strip()) for cell in column if cell.strip())
        if sum(is_stamp(date) and ":" not in date for date in dates) > len(dates) / 2:
            return max(dates.values()) <= _MOST_SERIES
    return False


def _stacked(cells: Cells, header: int, times: dict[int, str], name: str) -> tuple[Cells, Ints]:
    across = np.array([*times])
    others = [column for column in range(cells.shape[1]) if column not in times]
    labels = [column for column in others if _is_label(cells[header:, column])]
    body = np.arange(header + 1, len(cells))
    filled = cells[np.ix_(body, across)] != ""
    # Both ways, the values come out day by day.
    by_column = is_stamp(times[across[0]])
    at, step = np.nonzero(filled.T)[::-1] if by_column else np.nonzero(filled)
    rows = body[at]
    time_cells = np.array([*times.values()], object)[step]
    values = np.column_stack([cells[:, labels][rows], time_cells, cells[rows, across[step]]])
    top = np.full((header + 1, values.shape[1]), "", object)
    top[:header, 0] = [" ".join(filter(None, row)) for row in cells[:header]]
    unit = _UNIT.search(cells[header, across[0]].strip())
    top[header] = [*cells[header, labels], name, f"value {unit[1]}" if unit else "value"]
    return np.vstack([top, values]), np.r_[np.arange(header + 1), rows]


def _is_label(column: Cells) -> bool:
    """Whether a column says what its rows are, unlike a total or a mean of their values."""
    name, *cells = (cell.strip() for cell in column)
    distinct = {cell for cell in cells if not is_missing(cell)}
    if not any(map(is_number, distinct)) or any(map(is_stamp, distinct)):
        return True
    is_code = all(map(str.isdigit, distinct)) and len(distinct) <= 100
    return is_code and not TOTAL.match(name)
