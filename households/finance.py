"""Discounting. Yearly flows fall at the end of years 1, 2, ..., and the investment at year 0."""

import numpy as np
from numpy.typing import ArrayLike

from gridspiral.core.arrays import Floats, Ints

# Values of 1 + rate between which an IRR is sought: from -99 % to 10,000 %, in steps of 0.5 %.
_GROWTHS = np.geomspace(0.01, 101, 1845)


def discount_factors(rate: float, years: ArrayLike) -> Floats:
    """Return what a euro paid after each of these numbers of years is worth now."""
    return (1 + rate) ** -np.asarray(years, dtype=float)


def present_value(flows: ArrayLike, rate: float) -> Floats:
    """Return the worth now of the flows of years 1, 2, ... along the last axis."""
    flows = np.asarray(flows, dtype=float)
    return flows @ discount_factors(rate, np.arange(1, flows.shape[-1] + 1))


def annuity_factor(rate: float, years: int) -> float:
    """Return the worth now of one euro a year. As a sum, it holds at a rate of zero too."""
    return float(present_value(np.ones(years), rate))


def replacement_years(lifetime_years: int, horizon_years: int) -> Ints:
    """Return the years in which a part is bought again. None is bought in the last year."""
    return np.arange(lifetime_years, horizon_years, lifetime_years)


def internal_rate_of_return(flows: ArrayLike) -> float:
    """Return the rate that makes the flows of years 0, 1, ... worth nothing, or NaN if none does.

    Replacements can give several such rates. This is the highest at which the worth turns from a
    gain into a loss as the rate rises. Flows that never lose, or never gain, have none.
    """
    from scipy.optimize import brentq  # slow to import, and the agent model does without it

    flows = np.asarray(flows, dtype=float)
    worth = np.polynomial.Polynomial(flows)  # in the discount factor of one year
    signs = np.sign(worth(1 / _GROWTHS))
    turns = np.flatnonzero((signs[:-1] >= 0) & (signs[1:] < 0))
    if not turns.size:
        return np.nan
    return 1 / brentq(worth, 1 / _GROWTHS[turns[-1] + 1], 1 / _GROWTHS[turns[-1]]) - 1


def payback_years(flows: ArrayLike, rate: float = 0.0) -> Floats:
    """Return when the discounted flows of years 0, 1, ... (the last axis) first repay their debt.

    The time is interpolated within the year. It is NaN if the debt is not repaid within the
    flows, and zero if there never is one. A later replacement may bring a new debt.
    """
    flows = np.asarray(flows, dtype=float)
    balance = np.cumsum(flows * discount_factors(rate, np.arange(flows.shape[-1])), axis=-1)
    before, after = balance[..., :-1], balance[..., 1:]
    repaid = (before < 0) & (after >= 0)
    within_year = np.divide(before, before - after, out=np.full_like(before, np.nan), where=repaid)
    first = np.fmin.reduce(np.arange(before.shape[-1]) + within_year, axis=-1, initial=np.nan)
    return np.where((balance >= 0).all(axis=-1), 0.0, first)
