import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from experiments.storage.csv_files import csv_text


@given(st.lists(st.floats(), max_size=6))
def test_numbers_are_written_as_pandas_writes_them(numbers):
    figures = pd.Series(numbers, dtype=float)
    table = pd.DataFrame({"a": figures, "year": 2030, "label": "x, y", "b": -figures})
    table.index = [0] * len(table)
    assert csv_text(table) == table.to_csv(index=False, lineterminator="\n")
