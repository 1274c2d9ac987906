"""Turn a meter file of any shape into one table: a row for each time, a column for each series."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError
from households.inputs.meters.labels import Kind, column_kind, kind_of
from households.inputs.meters.long_form import to_columns
from households.inputs.records import DAYS, HOURS
from households.inputs.series.gaps import MAX_GAP_H
from households.inputs.series.time_columns import Times, read_times
from households.inputs.series.timeline import Timeline, read_timeline, timeline_of
from households.inputs.tables import Table, list_some, read_sheets
from households.inputs.tables.stamps import MINUTES_A_DAY

_LEAST_PARTS = 20  # of a total: the hours of a day, less a few
_SEARCHED_COLUMNS = 6
_LEAST_YEAR_MIN = DAYS * MINUTES_A_DAY - 60 * MAX_GAP_H


def read_tidy(path: Path) -> Timeline:
    """Read a meter file. Of a workbook, take the fullest sheet that has a year of use."""
    tables = _join_periods(read_sheets(path))
    # Sheets of one size hold series side by side, and then their names tell them apart.
    long_sheets = [table for table in tables if len(table) >= HOURS - MAX_GAP_H]
    timelines, errors = [], {}
    for table in tables:
        try:
            timeline = _tidy(table)
        except InputError as error:
            errors[table] = error
        else:
            timelines.append(_with_sheet_name(timeline) if len(long_sheets) > 1 else timeline)
    years = [timeline for timeline in timelines if np.ptp(timeline.minutes) >= _LEAST_YEAR_MIN]
    of_use = [timeline for timeline in years if _columns(timeline, Kind.USE)]
    if not of_use and tables[0] in errors:
        raise errors[tables[0]]
    chosen = (of_use or years or timelines)[0]
    for other in years:
        if not _columns(chosen, Kind.FEED_IN):
            chosen = _with_feed_in(chosen, other)
    return chosen


def _tidy(table: Table) -> Timeline:
    times = read_times(table)
    if times is None:
        return read_timeline(table)
    return timeline_of(*_without_totals(*to_columns(table, times)))


def _without_totals(table: Table, times: Times) -> tuple[Table, Times]:
    """Leave out the rows that have a time like any other, but hold the sum of other rows."""
    is_suspect = pd.Index(times.stamps.minutes).duplicated(keep=False)
    is_suspect[[0, -1]] = True
    suspects = np.flatnonzero(is_suspect)
    if len(suspects) > len(table) / 10:
        return table, times
    others = (c for c in range(len(table.names)) if c not in times.columns and table.is_numeric(c))
    totals: set[int] = set()
    for column in [*others][:_SEARCHED_COLUMNS]:
        with suppress(InputError):  # which the user hears of if this column is read
            totals.update(_sums_among(np.nan_to_num(table.numbers(column)), suspects))
    if not totals:
        return table, times
    note = (
        f"{table.source}: left out the totals on line {list_some([*table.lines[sorted(totals)]])}."
    )
    rows = np.delete(np.arange(len(table)), [*totals])
    return replace(table.take(rows), notes=(*table.notes, note)), times.take(rows)


def _sums_among(values: Floats, suspects: Ints) -> list[int]:
    """Return the suspects that add up the rows since the last such sum, or all other rows."""
    before = np.r_[0, values.cumsum()]
    counted = np.r_[0, np.cumsum(values != 0)]
    sums: list[int] = []
    for row in suspects[values[suspects] != 0]:
        first = sums[-1] + 1 if sums else 0
        section = (before[row] - before[first], counted[row] - counted[first])
        rest = (before[-1] - values[row] - values[sums].sum(), counted[-1])
        for total, parts in (section, rest):
            if parts >= _LEAST_PARTS / 2 and abs(values[row] - total) < 0.01 * abs(total):
                sums.append(int(row))
                break
    return sums


def _join_periods(sheets: list[Table]) -> list[Table]:
    """Join the sheets that have the same header and follow each other in time, as months do."""
    alike: dict[tuple[str, ...], list[Table]] = {}
    for sheet in sheets:
        alike.setdefault(sheet.names, []).append(sheet)
    return [table for group in alike.values() for table in _joined(group)]


def _joined(sheets: list[Table]) -> list[Table]:
    periods = {}
    with suppress(InputError):
        for sheet in sheets if len(sheets) > 1 else ():
            if times := read_times(sheet):
                periods[sheet] = (times.stamps.minutes.min(), times.stamps.minutes.max())
    parts = sorted(periods, key=periods.__getitem__)
    if len(parts) < len(sheets) or any(periods[a][1] > periods[b][0] for a, b in pairwise(parts)):
        return sheets
    note = f"{parts[0].source}: joined the sheets {list_some([part.sheet for part in parts])}."
    cells, lines = np.vstack([p.cells for p in parts]), np.concatenate([p.lines for p in parts])
    return [replace(parts[0], cells=cells, lines=lines, notes=(note,))]


def _columns(timeline: Timeline, kind: Kind) -> list[int]:
    return [c for c in timeline.value_columns() if column_kind(timeline.table, c) == kind]


def _with_sheet_name(timeline: Timeline) -> Timeline:
    """Pass on to the values what the name of their sheet says, as in 'Gas'."""
    table, columns = timeline.table, _columns(timeline, Kind.USE)
    if kind_of(table.sheet) in (None, Kind.USE):
        return timeline
    return replace(timeline, table=table.captioned(columns, table.sheet))


def _with_feed_in(timeline: Timeline, other: Timeline) -> Timeline:
    """Add the columns of feed-in that another sheet has."""
    table, columns = timeline.table, _columns(other, Kind.FEED_IN)
    if not columns:
        return timeline
    if other.step_min != timeline.step_min:
        note = (
            f"{table.source}: left out sheet '{other.table.sheet}': its feed-in has another step."
        )
        return replace(timeline, notes=(*timeline.notes, note))
    at = np.searchsorted(other.minutes, timeline.minutes).clip(max=len(other.minutes) - 1)
    shared = other.minutes[at] == timeline.minutes
    cells = np.full((len(table), len(columns)), "", object)
    cells[timeline.rows[shared]] = other.table.cells[np.ix_(other.rows[at[shared]], columns)]
    wider = replace(
        table,
        names=(*table.names, *(f"{other.table.sheet} {other.table.names[c]}" for c in columns)),
        captions=(*table.captions, *(other.table.captions[c] for c in columns)),
        cells=np.hstack([table.cells, cells]),
        cell_lines=None,
    )
    note = f"{table.source}: took the feed-in from sheet '{other.table.sheet}'."
    return replace(timeline, table=wider, notes=(*timeline.notes, note))
