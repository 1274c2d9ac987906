"""Find a table's header and its rows of values among titles, units, notes and totals."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridspiral.core.arrays import Ints
from households.inputs.tables.cells import Cells
from households.inputs.tables.numerals import is_missing, is_number
from households.inputs.tables.stamps import is_stamp
from households.inputs.tables.workbooks import Rows

_SEARCHED_ROWS = 200  # from the top for the header, and from the bottom for the last values
_MOST_TITLES = 12  # lines that hold a date above the header
TOTAL = re.compile(
    r"\W*(grand |sub|eind|jaar|dag|maand)?(totaa?l(s|en)?|sum|som|summe|gesamt)\b", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Layout:
    """The parts of a grid of cells. See `Table` for their meaning."""

    titles: tuple[str, ...]
    names: tuple[str, ...]
    captions: tuple[str, ...]
    body: Ints
    totals: Ints  # the rows among the body that were left out as totals


def name_key(name: str) -> str:
    """Reduce a column's name to what does not vary with case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name).casefold())


def words_in(text: str) -> str:
    """Return a label as lower-case words with single spaces."""
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z]|k[Ww])", " ", text)  # startTime, usagekWh
    return " ".join(re.findall(r"[^\W_]+|€", text.lower()))


def find_layout(cells: Cells, expected: Collection[str]) -> Layout:
    """Lay out a grid that has no empty rows, by the `expected` names if it has some of them."""
    top = [[" ".join(cell.split()) for cell in row] for row in cells[:_SEARCHED_ROWS]]
    header = _named_header(top, expected)
    if header is None:
        header, start, stop = _find_values(cells, top)
    else:
        start, stop = header + 1, len(cells)
    blank = [""] * cells.shape[1]
    names = blank if header is None else top[header]
    between = [] if header is None else top[header + 1 : start]
    rows = np.arange(start, stop)
    labels = [cells[row, 0].strip() or _first_text(cells[row]) for row in range(start, stop)]
    worded = [at for at, label in enumerate(labels) if not label[:1].isdigit()]
    totals = [at for at in worded if TOTAL.match(labels[at])]
    totals = sorted({*totals, *_totals_named_later(cells[start:stop])})
    asides = [at for at in worded if _is_aside(labels[at], cells[start + at], names)]
    return Layout(
        titles=tuple(" ".join(row).strip() for row in top[: start if header is None else header]),
        names=tuple(names),
        captions=tuple(" ".join(column).strip() for column in zip(blank, *between, strict=True)),
        body=np.delete(rows, totals + asides),
        totals=rows[totals],
    )


def _totals_named_later(body: Cells) -> list[int]:
    """Return the rows that start with a date like the others, and say 'Total' further on."""
    rows: list[int] = []
    if not is_stamp(body[len(body) // 2, 0].strip() if len(body) else ""):
        return rows
    for column in body.T[1:8]:
        named = [cell for cell in pd.unique(column) if TOTAL.fullmatch(cell.strip(" :"))]
        found = np.flatnonzero(np.isin(column, np.array(named, object)))
        if len(found) < len(body) / 10:  # more often, it is the name of a series
            rows.extend(found)
    return rows


def _named_header(top: Rows, expected: Collection[str]) -> int | None:
    keys = set(map(name_key, expected))
    matches = [len(keys.intersection(map(name_key, row))) for row in top] if keys else [0]
    return matches.index(max(matches)) if max(matches) > 1 else None


def _find_values(cells: Cells, top: Rows) -> tuple[int | None, int, int]:
    """Return the header's row, the first row of values, and the row after the last."""
    sampled = cells[len(cells) // 4 :: max(1, len(cells) // 20)]
    used = np.flatnonzero((sampled != "").mean(axis=0) > 0.2)
    dated = [c for c in used if np.mean([is_stamp(cell.strip()) for cell in sampled[:, c]]) > 0.5]
    numeric = [c for c in used if any(is_number(cell.strip()) for cell in sampled[:, c])]

    def has_values(row: int) -> bool:
        if dated:
            return is_stamp(cells[row, dated[0]].strip())
        filled = [cell.strip() for cell in cells[row, numeric] if cell.strip()]
        numbers, missing = sum(map(is_number, filled)), sum(map(is_missing, filled))
        is_units_row = not numbers and len(numeric) > 1  # which has a dash for "no unit"
        return 2 * (numbers + missing) > len(numeric) and not is_units_row

    def is_header(row: int) -> bool:
        return len(used) > 1 and all(_is_word(top[row][column]) for column in used)

    # A title may hold a date or a number too, but the next row then does not, or a header follows.
    first = next((row for row in range(len(top)) if is_header(row)), 0)
    first *= sum(map(has_values, range(first))) <= _MOST_TITLES and bool(dated)
    rows = range(first, len(top) - 1)
    starts = (row for row in rows if has_values(row) and has_values(row + 1))
    start = next(starts, max(1, len(top) - 1) if numeric or dated else 1)
    last_rows = range(len(cells), max(start, len(cells) - _SEARCHED_ROWS), -1)
    stop = next((row for row in last_rows if has_values(row - 1)), len(cells))

    def likeness_to_header(row: int) -> tuple[int, int, int]:
        names = {top[row][column] for column in used} - {""}
        return len(names), sum(map(_is_word, names)), row

    worded = [row for row in range(start) if any(_is_word(top[row][c]) for c in used)]
    header = max(worded, key=likeness_to_header, default=None)
    is_title = header is not None and len(used) > 1 and not any(top[header][1:])
    return None if is_title else header, start, stop


def _is_word(cell: str) -> bool:
    return not (is_missing(cell) or is_number(cell) or is_stamp(cell))


def _first_text(row: Cells) -> str:
    return next(filter(None, map(str.strip, row)), "")


def _is_aside(label: str, row: Cells, names: list[str]) -> bool:
    """Whether a row is blank, a comment, or the header of a file that was appended."""
    is_comment = label.startswith("#") and not is_missing(label) and not _first_text(row[1:])
    is_header = label in names and [" ".join(cell.split()) for cell in row] == names
    return not label or is_comment or is_header
