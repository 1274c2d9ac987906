"""Figures that change over time: a constant, a start with a growth rate, or a table by year."""

from math import isfinite
from typing import Annotated, Any, get_args

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator
from pydantic.fields import FieldInfo

from gridspiral.core.arrays import Floats
from gridspiral.core.settings import setting

REFERENCE_YEAR = 2017
FIRST_YEAR, LAST_YEAR = 1950, 2200
THESIS = "Waleson (2017)"


def _read(value: Any) -> float | dict[int, float]:
    try:
        if not isinstance(value, dict):
            return _number(value)
        table = {int(str(year)): _number(figure) for year, figure in value.items()}
        if table and all(FIRST_YEAR <= year <= LAST_YEAR for year in table):
            return dict(sorted(table.items()))
    except (TypeError, ValueError):
        pass
    raise ValueError(
        f"must be a number, or a table by year ({FIRST_YEAR} to {LAST_YEAR}) "
        "such as {2017 = 0.15, 2030 = 0.2}"
    )


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isfinite(float(value)):
        raise ValueError(value)
    return float(value)


Trajectory = Annotated[float | dict[int, float], BeforeValidator(_read)]


def goes_by_year(field: FieldInfo) -> bool:
    """Whether a setting may be a table by year."""
    kinds = get_args(field.annotation)
    return dict[int, float] in kinds or Trajectory in kinds  # the second if it may be None


def growth_rate(default: float, of: str, source: str) -> Any:
    """Declare the setting that gives a trajectory its growth."""
    return setting(default, "fraction a year", f"Growth of {of}", source, low=-0.5, high=0.5)


def by_year(
    figure: Trajectory, years: ArrayLike, growth: float = 0.0, start: int = REFERENCE_YEAR
) -> Floats:
    """Return the figure in each of the years.

    A number is the value in `start`. A table is interpolated in a straight line and held before
    its first year. Growth compounds from `start`, or from the last year of a table.
    """
    years = np.asarray(years, dtype=float)
    if not isinstance(figure, dict):
        return figure * (1 + growth) ** (years - start)
    tabled = np.interp(years, list(figure), list(figure.values()))
    return tabled * (1 + growth) ** np.maximum(years - max(figure), 0)
