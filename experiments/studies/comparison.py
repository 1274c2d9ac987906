"""One form for every comparison with a publication."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from experiments.reports.tables import Table


class Comparison(NamedTuple):
    """A published figure and ours. The quantity names the unit; the note explains a gap."""

    quantity: str
    published: float
    ours: float
    note: str = ""


def comparison_table(title: str, rows: Iterable[Comparison], caption: str = "") -> Table:
    """Put comparisons in a table, with their differences."""
    data = pd.DataFrame(rows, columns=["Quantity", "Published", "Ours", "Note"])
    data.insert(3, "Difference", data["Ours"] - data["Published"])
    return Table(title, data if data["Note"].any() else data.drop(columns="Note"), caption)
