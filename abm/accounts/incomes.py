"""Incomes: their bands, and who is below a line. Within a cohort they are lognormal."""

import numpy as np
from scipy.special import ndtr

from gridspiral.core.arrays import Floats, Ints
from households.inputs.records import Stock

_INCOME_BORDERS_EUR = (25_000, 35_000, 45_000, 55_000)
_INCOME_BANDS = ("under €25k", "€25–35k", "€35–45k", "€45–55k", "€55k and over")
# Most of today's homes would share that last band. Stored scenarios keep it.
_TODAYS_BORDERS_EUR = (*_INCOME_BORDERS_EUR, 70_000, 85_000)
_TODAYS_BANDS = (*_INCOME_BANDS[:-1], "€55–70k", "€70–85k", "€85k and over")


def share_below(log_ratio: Floats, spread: float) -> Floats:
    """Return the share whose income is below a line, from the log of that line over the mean."""
    if spread == 0:
        return np.where(log_ratio > 0, 1.0, 0.0)
    return ndtr(log_ratio / spread + spread / 2)


def poorest_fifth(stock: Stock, spread: float) -> Floats:
    """Return the share of each type and tenure that is in the nation's lowest fifth."""
    spread, logs = max(spread, 0.01), np.log(stock.income_eur)
    lines = np.linspace(logs.min() - 3 * spread, logs.max(), 50)
    below = share_below(np.subtract.outer(lines, logs), spread)
    of_nation = np.einsum("ltk,tk", below, stock.households) / stock.households.sum()
    share = share_below(np.interp(0.2, of_nation, lines) - logs, spread)
    return share * 0.2 / np.average(share, weights=stock.households)


def income_bands(stock: Stock, is_todays: bool) -> tuple[Ints, tuple[str, ...]]:
    """Return the number of the band of each type and tenure, and the names of the bands."""
    if is_todays:
        return np.digitize(stock.income_eur, _TODAYS_BORDERS_EUR), _TODAYS_BANDS
    return np.digitize(stock.income_eur, _INCOME_BORDERS_EUR), _INCOME_BANDS
