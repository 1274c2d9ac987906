"""The one reader for tables. It finds the header and the rows among titles, notes and totals."""

import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from gridspiral.core.arrays import Flags, Floats, Ints
from gridspiral.core.errors import InputError, did_you_mean
from households.inputs.tables import numerals
from households.inputs.tables.archives import read_unpacked
from households.inputs.tables.cells import Cells, Grid, split_cells
from households.inputs.tables.layout import find_layout, name_key, words_in
from households.inputs.tables.limits import check_shape
from households.inputs.tables.wide import to_long_form

_LISTED = 8
_LONGEST_NAME = 200  # characters. Any real name is shown whole, so that it can be copied


@dataclass(frozen=True, eq=False)
class Table:
    """The rows of a file as text, under their column names. Columns go by their position."""

    source: str
    names: tuple[str, ...]  # empty strings if the file has no header
    cells: Cells
    lines: Ints  # of each row in the file, from 1
    titles: tuple[str, ...] = ()  # the lines above the header
    captions: tuple[str, ...] = ()  # for each column, what stands between its name and its values
    delimiter: str = ""
    notes: tuple[str, ...] = ()
    likely_decimal_mark: str | None = None  # where no cell settles it
    sheet: str = ""
    cell_lines: Ints | None = None  # of each cell, where a row was gathered from several lines
    _numbers: dict[int, Floats] = field(default_factory=dict, init=False)  # of the columns read

    def __len__(self) -> int:
        return len(self.cells)

    def find(self, *names: str) -> int | None:
        """Return the column with the first of these names that the table has."""
        keys = self._keys
        for key in map(name_key, names):
            if key and keys.count(key) > 1:
                raise InputError(
                    f"{self.source} has more than one column '{self.names[keys.index(key)]}'. "
                    "Remove or rename one."
                )
            if key and key in keys:
                return keys.index(key)
        return None

    def require(self, name: str) -> int:
        """Return the column with this name, or explain that it is absent."""
        column = self.find(name)
        if column is None:
            raise InputError(
                f"{self.source} has no column '{name}'.{did_you_mean(name, self.names)} "
                f"Its columns are: {self.list_names(range(len(self.names)))}."
            )
        return column

    def label(self, column: int) -> str:
        """Return a column's name, or its position if it has none."""
        return self.names[column] or f"column {column + 1}"

    def list_names(self, columns: Collection[int]) -> str:
        """List some columns for a message."""
        return list_some([f"'{self.label(column)[:_LONGEST_NAME]}'" for column in columns])

    def where(self, row: int, column: int | None = None) -> str:
        """Name a row or a cell for a message."""
        named = column is not None and self.names[column]
        gathered = self.cell_lines
        line = self.lines[row] if gathered is None or column is None else gathered[row, column]
        return f"{self.source}, line {line}" + (f", column '{named}'" if named else "")

    def take(self, rows: Ints | slice) -> "Table":
        """Return the table with only these rows."""
        cell_lines = None if self.cell_lines is None else self.cell_lines[rows]
        return replace(self, cells=self.cells[rows], lines=self.lines[rows], cell_lines=cell_lines)

    def captioned(self, columns: Collection[int], caption: str) -> "Table":
        """Return the table with more words in the captions of these columns."""
        captions = (f"{c} {caption}" if at in columns else c for at, c in enumerate(self.captions))
        return replace(self, captions=tuple(captions))

    def with_large_numbers(self, columns: Collection[int]) -> "Table":
        """Return the table in the knowledge that 1.234 or 1,234 in these columns is thousands."""
        cells = (cell for column in columns for cell in self.texts(column))
        marks = {numerals.other_mark(cell) for cell in cells if numerals.is_ambiguous(cell)}
        return replace(self, likely_decimal_mark=marks.pop()) if len(marks) == 1 else self

    def texts(self, column: int) -> list[str]:
        """Return a column's cells without the space around them."""
        return [cell.strip() for cell in self.cells[:, column]]

    def sample(self, column: int) -> list[str]:
        """Return some cells that have a value, from all over a column."""
        for stride in (max(1, len(self) // 37), 1):
            cells = dict.fromkeys(cell.strip() for cell in self.cells[::stride, column])
            if found := [cell for cell in cells if not numerals.is_missing(cell)]:
                return found[:40]
        return []

    def mostly(self, column: int, recognise: Callable[[str], object]) -> bool:
        """Whether at least half of a column's values are recognised."""
        sample = self.sample(column)
        return 0 < len(sample) <= 2 * sum(bool(recognise(cell)) for cell in sample)

    def is_numeric(self, column: int) -> bool:
        """Whether a column holds numbers."""
        return self.mostly(column, numerals.is_quantity)

    def words(self, column: int) -> str:
        """Return a column's name and caption as lower-case words with single spaces."""
        return words_in(f"{self.names[column]} {self.captions[column]}")

    def refuse(self, column: int, wrong: Flags, problem: str) -> None:
        """Report the first of the wrong cells in a column, if there are any."""
        if wrong.any():
            row, others = int(wrong.argmax()), wrong.sum() - 1
            cell = self.cells[row, column].strip()
            shown = "the missing value" if numerals.is_missing(cell) else f"'{cell[:60]}'"
            more = f" The same holds for {others} more row(s)." if others else ""
            raise InputError(f"{self.where(row, column)}: {shown} {problem}{more}")

    def numbers(self, column: int) -> Floats:
        """Return a column as numbers, with NaN where a value is missing."""
        if column not in self._numbers:
            self._numbers[column] = self._parse_numbers(column)
        return self._numbers[column].copy()

    def _parse_numbers(self, column: int) -> Floats:
        codes, distinct = pd.factorize(self.cells[:, column])
        cells = [cell.strip() for cell in distinct]
        decimal = self._decimal_mark(cells)
        numbers = [numerals.to_number(cell, decimal or ".") for cell in cells]
        for code, (cell, number) in enumerate(zip(cells, numbers, strict=True)):
            if decimal is None and numerals.is_ambiguous(cell):
                whole = re.sub("[.,]", "", cell)
                problem = (
                    f"'{cell}' is ambiguous: its mark may part thousands or decimals. Write "
                    f"{whole} without a separator, or a fourth decimal as in {cell}0."
                )
            elif number is None and numerals.is_number(cell):
                problem = f"'{cell}' has another decimal mark than the rest. Use one throughout."
            elif number is None and not numerals.is_missing(cell):
                problem = f"'{cell[:60]}' is not a number. Write a plain number."
            else:
                continue
            raise InputError(f"{self.where(int((codes == code).argmax()), column)}: {problem}")
        return np.array(numbers, dtype=float)[codes]

    def _decimal_mark(self, cells: list[str]) -> str | None:
        """Ask the column itself, then the other columns, the caller and the delimiter."""
        if all(map(str.isdecimal, cells)):
            return "."
        mark = numerals.shown_decimal_mark(cells) or numerals.implied_decimal_mark(cells)
        if mark or not any(map(numerals.is_ambiguous, cells)):
            return mark or "."
        if mark := self._shared_decimal_mark or self.likely_decimal_mark:
            return mark
        return "." if self.delimiter == "," and not any("," in cell for cell in cells) else None

    @cached_property
    def _keys(self) -> list[str]:
        return [name_key(name) for name in self.names]

    @cached_property
    def _shared_decimal_mark(self) -> str | None:
        columns = ([cell.strip() for cell in pd.unique(column)] for column in self.cells.T)
        marks = {
            numerals.shown_decimal_mark(cells) or numerals.implied_decimal_mark(cells)
            for cells in columns
        } - {None}
        return marks.pop() if len(marks) == 1 else None


def list_some(items: Sequence[object]) -> str:
    """List the first few items for a message, and count the others."""
    shown, others = ", ".join(map(str, items[:_LISTED])), len(items) - _LISTED
    return f"{shown} and {others} more" if others > 0 else shown


def read_table(path: Path, expected: Collection[str] = ()) -> Table:
    """Read a CSV or xlsx file, zipped or not.

    The header is the row with most of the `expected` names. Without these, it is the fullest
    row above the point where the values start.
    """
    return parse_table(read_unpacked(path), str(path), expected)


def parse_table(content: bytes, source: str, expected: Collection[str] = ()) -> Table:
    """Read a table from the content of a file. See `read_table`."""
    grids = split_cells(content, source)
    return _lay_out(grids[0], source, expected, len(grids))


def read_sheets(path: Path) -> list[Table]:
    """Read the table of each sheet that has one, the fullest first. See `read_table`."""
    grids, tables = split_cells(read_unpacked(path), str(path)), []
    for grid in grids if len(grids) > 1 else ():
        with suppress(InputError):
            tables.append(_lay_out(grid, str(path), (), len(grids)))
    return tables or [_lay_out(grids[0], str(path), (), len(grids))]


def _lay_out(grid: Grid, source: str, expected: Collection[str], sheets: int) -> Table:
    filled = grid.cells != ""
    rows = np.flatnonzero(filled.any(axis=1))
    if not len(rows):
        raise InputError(f"{source} is empty. Check that it was saved or downloaded in full.")
    cells = grid.cells if len(rows) == len(filled) else grid.cells[rows]
    cells = cells if filled.any(axis=0).all() else cells[:, filled.any(axis=0)]
    if (long_form := to_long_form(cells)) is not None:
        cells, rows = long_form[0], rows[long_form[1]]
    check_shape(len(cells), cells.shape[1], source)
    layout = find_layout(cells, expected)
    lines = rows + 1
    notes = (f"{source}: read sheet '{grid.sheet}', one of {sheets}.",) * (sheets > 1)
    if len(layout.totals):
        notes += (f"{source}: left out the totals on line {list_some([*lines[layout.totals]])}.",)
    table = Table(
        source, layout.names, cells, lines, layout.titles, layout.captions, grid.delimiter, notes
    )
    table = replace(table, sheet=grid.sheet).take(layout.body)
    if not len(table):
        raise InputError(f"{source} has no rows of values. Check that it was saved in full.")
    if grid.is_ragged:
        _check_width(table)
    return table


def _check_width(table: Table) -> None:
    """Refuse numbers to the right of the header: a stray delimiter has shifted the values."""
    named = [column for column, name in enumerate(table.names) if name]
    if not named:
        return
    beyond = table.cells[:, named[-1] + 1 :]
    for row, column in np.argwhere(beyond != "")[:100]:
        if numerals.is_number(beyond[row, column].strip()):
            raise InputError(
                f"{table.where(row)} has more values than the header has names. Give each column "
                "a name. If commas are decimal marks too, put semicolons between the columns."
            )
