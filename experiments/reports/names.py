"""The names that a reader sees in the place of codes. CSV files keep the codes."""

from collections.abc import Iterable

import pandas as pd

from households.inputs.provinces import PROVINCES

_KINDS = {"F": "Flat", "R": "Row house", "S": "Semi-detached", "D": "Detached"}
_AGES = {"1": "pre-1965", "2": "1965–74", "3": "1975–91", "4": "post-1991"}
_DWELLINGS = {
    letter + digit: f"{kind}, {age}"
    for letter, kind in _KINDS.items()
    for digit, age in _AGES.items()
}


def names(group: str, codes: Iterable[str]) -> dict[str, str]:
    """Name a group's codes. A stock with labels of the user's own keeps them all."""
    known = {"dwelling": _DWELLINGS, "province": PROVINCES}.get(group, {})
    return known if set(codes) <= set(known) else {}


def named(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table whose rows or columns are dwellings or provinces, under their names."""
    rows, columns = (names(str(labels.name), labels) for labels in table.axes)
    return table.rename(index=rows, columns=columns)
