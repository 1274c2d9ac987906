"""Tables as CSV that is safe to open in a spreadsheet, and back."""

import io
import re
from functools import partial
from typing import Any

import pandas as pd

_FORMULA = re.compile(r"[=+\-@\t\r]")


def csv_text(table: pd.DataFrame) -> str:
    """Write a table. A label that a spreadsheet would run as a formula gets a leading quote."""

    def as_text(cell: Any) -> Any:
        if isinstance(cell, str) and _FORMULA.match(cell) and not re.fullmatch(r"-[\d.e-]+", cell):
            return f"'{cell}"
        return cell

    labels = table.select_dtypes(exclude=["number", "bool"]).columns
    safe = table.copy()
    for column in labels:
        safe[column] = table[column].map(as_text)
    return safe.rename(columns=as_text).to_csv(index=False, lineterminator="\n")


def read_csv_text(text: str) -> pd.DataFrame:
    """Return a table of a run as it was before `csv_text`."""
    read = partial(pd.read_csv, keep_default_na=False, na_values=[""])
    table = read(io.StringIO(text), dtype={"dwelling": str})  # a user's label may be "1" or "NA"
    # Older pandas parses the last digit of a float loosely.
    floats = table.select_dtypes("float").columns
    table[floats] = read(io.StringIO(text), dtype=object)[floats].astype(float)
    return table.replace({"dwelling": f"^'(?={_FORMULA.pattern})"}, "", regex=True)
