"""A table for people to read, on a page or in the terminal, and the wording of numbers."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import floor, log10
from numbers import Real

import pandas as pd


@dataclass(frozen=True, eq=False)
class Table:
    """Column names are shown as they are, so they should carry the units."""

    title: str
    data: pd.DataFrame
    caption: str = ""
    folded: bool = False  # a page shows its title, and the rest on a click

    @property
    def rows(self) -> list[list[str]]:
        """Every cell as text."""
        return [[readable(cell) for cell in row] for row in self.data.itertuples(index=False)]

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it is set flush right."""
        return [pd.api.types.is_numeric_dtype(kind) for kind in self.data.dtypes]


def readable(cell: object) -> str:
    """Write a number to three significant digits or whole, and a dash for what does not exist."""
    if pd.isna(cell):
        return "–"
    if isinstance(cell, bool) or not isinstance(cell, Real):
        return str(cell)
    number = float(cell)
    if number.is_integer() or abs(number) >= 100:
        return f"{number + 0:.0f}" if abs(number) < 10_000 else f"{number:,.0f}"
    decimals = min(2 - floor(log10(abs(number))), 5)
    return f"{round(number, decimals) + 0:.{decimals}f}"


def amount(number: float) -> str:
    """Write a count for a sentence: 6.58 million, 532,000 or 12."""
    if abs(number) >= 1e9:
        return f"{number / 1e9:,.2f} billion"
    if abs(number) >= 1e6:
        return f"{number / 1e6:.2f} million"
    digits = -3 if abs(number) >= 1e5 else -2 if abs(number) >= 1e4 else 0
    return f"{round(number, digits) + 0:,.0f}"


def percent(share: float, digits: int = 0) -> str:
    """Write a fraction for a sentence."""
    return f"{round(100 * share, digits) + 0:.{digits}f} %"


def listed(items: Iterable[str]) -> str:
    """Write "a, b and c"."""
    words = list(items)
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
