"""Incomes within a cohort are lognormal: who is energy-poor, and who is in the poorest fifth."""

import numpy as np
from scipy.special import ndtr

from gridspiral.core.arrays import Floats
from households.inputs.records import Stock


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
