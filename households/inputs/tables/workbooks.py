"""Read the sheets of a workbook as rows of text."""

import datetime
import io
import warnings
from typing import Any

from gridspiral.core.errors import InputError, refusing
from households.inputs.tables.limits import check_shape
from households.inputs.tables.numerals import is_ambiguous

Rows = list[list[str]]


def read_workbook(content: bytes, source: str) -> dict[str, Rows]:
    """Return the visible sheets that are not empty by their name, the fullest first."""
    import openpyxl  # slow to import, and most files are CSV

    def damaged(error: Exception) -> str:
        return f"{source} is a damaged workbook ({error}). Save it again, as .xlsx or CSV."

    # openpyxl passes on whatever its XML and zip readers raise, and warns of styles.
    with refusing(damaged, Exception), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        sheets = {sheet.title: _sheet_rows(sheet, source) for sheet in visible}
    sizes = {name: sum(bool(cell) for row in rows for cell in row) for name, rows in sheets.items()}
    if not any(sizes.values()):
        raise InputError(f"{source} is empty. Check that it was saved in full.")
    return {name: sheets[name] for name in sorted(sizes, key=lambda n: -sizes[n]) if sizes[name]}


def _sheet_rows(sheet: Any, source: str) -> Rows:
    """Return the rows up to the last value. Cells that are only formatted do not count."""
    sheet.reset_dimensions()  # some programs state them wrongly
    rows: Rows = []
    width = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        check_shape(number, 1, source)
        cells = [_as_text(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            width = max(width, len(cells))
            check_shape(number, width, source, is_wide=True)
            rows += [[]] * (number - len(rows)) + [cells]
    return rows


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):  # a true number must not be taken for grouped thousands
        return f"{value}0" if is_ambiguous(str(value)) else str(value)
    if isinstance(value, datetime.timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return str(value)
