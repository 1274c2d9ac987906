"""Turn a table with a row for each series and time into one with a column for each series."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from gridspiral.core.arrays import Floats, Ints
from households.inputs.meters.labels import UNIT_COLUMN, Kind, kind_of
from households.inputs.meters.readings import keeps_rising
from households.inputs.series.time_columns import Times
from households.inputs.series.timeline import rounded_times
from households.inputs.tables import Table
from households.inputs.tables.cells import Cells
from households.inputs.tables.layout import words_in
from households.inputs.tables.limits import MAX_COLUMNS, check_shape

_SENSOR = re.compile(r"\b(entity|sensor|statistic|obis)\b")
_TELLS_KIND = re.compile(
    rf"type|typ\b|regist|direction|richt[iu]ng|sens\b|produ[ckit]+\b|soort|sparte|medium|categor"
    rf"|{_SENSOR.pattern}|{UNIT_COLUMN.pattern}"
)
_FEW_REPEATS = 0.05  # of the rows: the autumn hour, totals, and downloads that overlap


def to_columns(table: Table, times: Times) -> tuple[Table, Times]:
    """Give each series a column, named by the cells that told its rows from the others."""
    others = [column for column in range(len(table.names)) if column not in times.columns]
    labels = {c: codes for c in others if (codes := _label_codes(table, c)) is not None}
    if not labels:
        return table, times
    utc_min = times.stamps.minutes - 60 * np.nan_to_num(times.stamps.offset_h)
    keys = _find_keys(table, labels, pd.factorize(np.round(60 * utc_min))[0])
    series = _combined([labels[key] for key in keys], len(table))
    # A unit or a type that never changes within a series describes it too.
    steady = [c for c in labels if _combined([series, labels[c]], len(table)).max() == series.max()]
    telling = [c for c in steady if _TELLS_KIND.search(table.words(c)) or _mixes_kinds(table, c)]
    telling = [column for column in telling if column not in keys]
    values = [c for c in others if c not in keys + steady and table.is_numeric(c)]
    if not keys or not values:
        return _with_captions(table, values, telling), times

    rows = _shared_rows(rounded_times(utc_min, series), series)
    firsts = np.unique(rows, return_index=True)[1]
    check_shape(len(firsts), (series.max() + 1) * len(values), table.source)
    kept = list(dict.fromkeys(times.columns))
    names, captions = [table.names[c] for c in kept], [table.captions[c] for c in kept]
    columns, lines = list(table.cells[firsts][:, kept].T), [table.lines[firsts]] * len(kept)
    for number in range(series.max() + 1):
        own = np.flatnonzero(series == number)
        name, caption = (
            " ".join(map(str.strip, table.cells[own[0], part])) for part in (keys, telling)
        )
        for column in values:
            heading = f"{table.names[column]} {table.captions[column]}".strip()
            if len(values) == 1 and kind_of(name) == Kind.USE:  # under 'import/export (kWh)'
                heading = " ".join(
                    w for w in words_in(heading).split() if kind_of(w) != Kind.FEED_IN
                )
            names.append(name if len(values) == 1 else f"{name} {heading}")
            captions.append(f"{heading} {caption}" if len(values) == 1 else caption)
            columns.append(np.full(len(firsts), "", object))
            columns[-1][rows[own]] = table.cells[own, column]
            lines.append(table.lines[firsts])
            lines[-1][rows[own]] = table.lines[own]
    columns[len(kept) :] = _hold_readings(columns[len(kept) :])
    spread = replace(
        table,
        names=tuple(names),
        captions=tuple(captions),
        cells=np.column_stack(columns),
        lines=table.lines[firsts],
        cell_lines=np.column_stack(lines),
    )
    return spread, replace(times.take(firsts), columns=tuple(range(len(kept))))


def _label_codes(table: Table, column: int) -> Ints | None:
    """Number the distinct cells of a column, if they are few, and are words or codes."""
    if table.is_numeric(column) and not all(map(str.isdigit, table.sample(column))):
        return None
    codes, distinct = pd.factorize(table.cells[:, column])
    if len(distinct) > min(MAX_COLUMNS, len(table) / 100):
        return None
    return pd.factorize(pd.Index([cell.strip().casefold() for cell in distinct]))[0][codes]


def _find_keys(table: Table, labels: dict[int, Ints], moments: Ints) -> list[int]:
    """Return the columns that tell the series apart: as few as leave each one row a time."""

    def repeats(columns: list[int]) -> int:
        codes = _combined([moments, *(labels[column] for column in columns)], len(table))
        return len(table) - int(codes.max()) - 1

    keys = [column for column in labels if _names_series(table, column)]
    # Small whole amounts look like codes, but there are more of them than rows at any one time.
    most_codes = 2 * np.bincount(moments).max()
    free = [c for c in labels if not table.is_numeric(c) or labels[c].max() < most_codes]
    while free and (before := repeats(keys)) > _FEW_REPEATS * len(table):
        best = min(free, key=lambda column: (repeats([*keys, column]), table.is_numeric(column)))
        if before - repeats([*keys, best]) < _FEW_REPEATS * len(table):
            break
        keys.append(best)
    return sorted(keys)


def _names_series(table: Table, column: int) -> bool:
    """Whether a column's cells name different things, even if these never share a time."""
    words = table.words(column)
    if _SENSOR.search(words):
        return len(table.sample(column)) > 1 or _mixes_kinds(table, column)
    is_type = _TELLS_KIND.search(words) and not UNIT_COLUMN.search(words)
    return bool(is_type) and _mixes_kinds(table, column)


def _mixes_kinds(table: Table, column: int) -> bool:
    cells = () if table.is_numeric(column) else pd.unique(table.cells[:, column])
    return len({kind_of(cell) or Kind.USE for cell in cells}) > 1


def _combined(codes: list[Ints], length: int) -> Ints:
    """Number the distinct combinations of several codes, in order of appearance."""
    combined = np.zeros(length, np.int64)
    for more in codes:
        combined = pd.factorize(combined * (more.max() + 1) + more)[0]
    return combined


def _shared_rows(minutes: Floats, series: Ints) -> Ints:
    """Return each row's new row, oldest first. The autumn hour's second pass gets its own."""
    rows = pd.DataFrame({"minutes": minutes, "series": series})
    is_oldest_first = np.sign(rows.groupby("series")["minutes"].diff()).sum() >= 0
    rows["pass"] = rows.groupby(["minutes", "series"]).cumcount(ascending=is_oldest_first)
    return rows.groupby(["minutes", "pass"]).ngroup().to_numpy()


def _hold_readings(columns: list[Cells]) -> list[Cells]:
    """Fill in the counters that have no row while they stand still, and other series go on."""
    texts = (pd.Series(cells[cells != ""]).str.replace(",", ".") for cells in columns)
    logged = [pd.to_numeric(text, errors="coerce").dropna().to_numpy(float) for text in texts]
    if not any(map(keeps_rising, logged)):
        return columns
    held = []
    for cells, values in zip(columns, logged, strict=True):
        always_rises = np.sum(np.diff(values) <= 0) <= 0.05 * len(values)
        latest = np.where(cells != "", np.arange(len(cells)), np.argmax(cells != ""))
        held.append(cells[np.maximum.accumulate(latest)] if always_rises else cells)
    return held


def _with_captions(table: Table, values: list[int], telling: list[int]) -> Table:
    """Pass on to the values what a column says in every row, as in 'Type: Gas'."""
    silent = (None, Kind.USE, Kind.NO_ENERGY)
    said = [cell for cell in table.cells[0, telling] if kind_of(cell) not in silent]
    if not said or sum(kind_of(table.names[c]) != Kind.NO_ENERGY for c in values) > 1:
        return table
    return table.captioned(values, " ".join(said))
