"""Split delimited text or a workbook into a grid of text cells."""

import csv
import io
import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridspiral.core.errors import InputError
from households.inputs.tables.archives import is_workbook
from households.inputs.tables.limits import MAX_COLUMNS, check_shape
from households.inputs.tables.numerals import is_number
from households.inputs.tables.stamps import is_stamp
from households.inputs.tables.workbooks import Rows, read_workbook
from households.inputs.text import decode

Cells = NDArray[np.object_]

_MAX_LINE_LENGTH = 100_000
_DELIMITERS = "\t;|,"  # in order of trust: commas also occur inside numbers
_NO_DELIMITER = "\x1f"
_UNIX_TIME_DIGITS = 10


@dataclass(frozen=True, eq=False)
class Grid:
    """Every cell of a file or a sheet as text. Row 0 is its first line."""

    cells: Cells
    delimiter: str = ""
    is_ragged: bool = False  # some lines have more fields than others; never so in a spreadsheet
    sheet: str = ""


def split_cells(content: bytes, source: str) -> list[Grid]:
    """Split the content of a CSV file, or each sheet of an xlsx file, the fullest first."""
    if not is_workbook(content, source):
        return [_split_text(decode(content, source), source)]
    grids: list[Grid] = []
    for name, rows in read_workbook(content, source).items():
        try:
            grids.append(replace(_split_sheet(rows, source), sheet=name))
        except InputError:
            if not grids:  # a later sheet may hold anything
                raise
    return grids


def _split_sheet(rows: Rows, source: str) -> Grid:
    if max(map(len, rows)) == 1:  # a CSV file that Excel did not split, or a true single column
        return _split_text("\n".join(map("".join, rows)), source)
    return Grid(_padded(rows))


def _padded(rows: Rows) -> Cells:
    width = max(map(len, rows))
    return np.array([row + [""] * (width - len(row)) for row in rows], object)


def _split_text(text: str, source: str) -> Grid:
    if not text.strip():
        raise InputError(f"{source} is empty. Check that it was saved or downloaded in full.")
    check_shape(text.count("\n"), 1, source)
    lines = text.split("\n")
    is_wide = any(map(_lists_times, lines[:50]))
    if max(map(len, lines)) > _MAX_LINE_LENGTH and not is_wide:
        raise InputError(
            f"{source} has a line of over {_MAX_LINE_LENGTH:,} characters, so it is no table. "
            "Supply a CSV or xlsx file with a row for each record."
        )
    if declared := re.fullmatch(r'"?sep=([^\w"])"?', lines[0]):  # Excel's own hint
        delimiter, text = declared[1], text[len(lines[0]) :]
    else:
        delimiter = _find_delimiter(lines)
    widths = {1 + line.count(delimiter) for line in lines if line}
    width = max(widths)
    text = text.rstrip(f"\n{delimiter}") + "\n"  # spreadsheets leave thousands of empty rows
    check_shape(text.count("\n"), width, source, is_wide)
    del lines
    try:
        if width > MAX_COLUMNS:  # pandas takes long over each column
            rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            return Grid(_padded(list(rows)), delimiter)
        frame = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=delimiter,
            names=range(width),
            index_col=False,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except (pd.errors.ParserError, pd.errors.ParserWarning, csv.Error) as error:
        row = re.search(r"(?:row|line) (\d+)", str(error))
        where = f", near line {int(row[1]) + 1}" if row else ""
        raise InputError(
            f"{source}{where}: a quotation mark is not closed. Close it or remove it."
        ) from None
    return Grid(frame.to_numpy(), delimiter, is_ragged=len(widths) > 1)


def _lists_times(line: str) -> bool:
    cells = re.split(f"[{_DELIMITERS}]", line[:5_000])
    return sum(is_stamp(cell.strip(' "')) for cell in cells) > max(50, len(cells) / 2)


def _find_delimiter(lines: list[str]) -> str:
    filled = [line[:_MAX_LINE_LENGTH] for line in lines if line.strip()]
    sample = filled[:: max(1, len(filled) // 100)]
    with_digits = [line for line in sample if re.search(r"\d", line)] or sample
    # One column with decimal commas looks like two columns.
    numeric = [is_number(line.strip(' "')) for line in filled[:50]]
    numbers = sum(is_number(line.strip(' "')) for line in with_digits)
    if any(numeric) and numbers > 0.8 * len(with_digits):
        first = numeric.index(True)
        has_two_names = first > 0 and "," in filled[first - 1]
        if not _comma_parts_columns(filled[first : first + 500], has_two_names):
            return _NO_DELIMITER
    extra_fields = {
        delimiter: [len(next(csv.reader([line], delimiter=delimiter))) - 1 for line in with_digits]
        for delimiter in _DELIMITERS
    }
    totals = {delimiter: sum(counts) for delimiter, counts in extra_fields.items()}
    if totals[","] > totals["|"] + len(with_digits):  # ENTSO-E names its zones as in BZN|NL
        del extra_fields["|"]
    for delimiter, counts in extra_fields.items():
        if counts.count(0) < len(counts) / 3:
            return delimiter
    # Title lines may outnumber the rows of a short table.
    best = max(totals, key=totals.__getitem__)
    return best if totals[best] >= len(with_digits) / 2 else _NO_DELIMITER


def _comma_parts_columns(lines: list[str], has_two_names: bool) -> bool:
    """Whether lines such as 1672527600,2500 hold two whole numbers rather than one decimal."""
    pairs = [pair for line in lines if (pair := re.fullmatch(r"(-?\d+),(-?\d+)", line.strip()))]
    if len(pairs) < max(3, len(lines) / 2):
        return has_two_names
    if any(re.match(r"0\d", pair[2]) for pair in pairs):  # no whole number starts with a zero
        return False
    steps = np.diff([float(pair[1]) for pair in pairs])
    counts_on = np.median(steps) != 0 and np.mean(steps == np.median(steps)) > 0.95
    are_times = all(len(pair[1]) >= _UNIX_TIME_DIGITS for pair in pairs)
    return bool(has_two_names or are_times or (counts_on and len(pairs) > 20))
