"""Tables as CSV that is safe to open in a spreadsheet, and back."""

import io
import re
from functools import partial
from math import isnan
from typing import Any

import numpy as np
import pandas as pd

_FORMULA = re.compile(r"[=+\-@\t\r]")


def csv_text(table: pd.DataFrame) -> str:
    """Write a table. A label that a spreadsheet would run as a formula gets a leading quote."""

    def as_text(cell: Any) -> Any:
        if isinstance(cell, str) and _FORMULA.match(cell) and not re.fullmatch(r"-[\d.e-]+", cell):
            return f"'{cell}"
        return cell

    safe = table.copy()
    for column in table.select_dtypes(exclude=["number", "bool"]).columns:
        safe[column] = table[column].map(as_text)
    floats = np.flatnonzero(table.dtypes == "float64")
    texts = _written(table.iloc[:, floats].to_numpy(dtype=float))
    for place, cells in zip(floats, texts.T, strict=True):
        safe.isetitem(place, pd.Series(cells, table.index, dtype=object))
    return safe.rename(columns=as_text).to_csv(index=False, lineterminator="\n")


def _written(numbers: np.ndarray) -> np.ndarray:
    """Write floats as pandas does, but each different one only once, which is quicker."""
    bits, places = np.unique(numbers.ravel().view(np.int64), return_inverse=True)
    texts = ["" if isnan(x) else repr(x) for x in bits.view(float).tolist()]
    return np.array(texts, dtype=object)[places].reshape(numbers.shape)


def read_csv_text(text: str) -> pd.DataFrame:
    """Return a table of a run as it was before `csv_text`."""
    read = partial(pd.read_csv, keep_default_na=False, na_values=[""])
    table = read(io.StringIO(text), dtype={"dwelling": str})  # a user's label may be "1" or "NA"
    # Older pandas parses the last digit of a float loosely.
    floats = table.select_dtypes("float").columns
    table[floats] = read(io.StringIO(text), dtype=object)[floats].astype(float)
    return table.replace({"dwelling": f"^'(?={_FORMULA.pattern})"}, "", regex=True)
