"""From twelve monthly figures to a year of days."""

import numpy as np

from gridspiral.core.arrays import Floats
from households.inputs.records import DAYS, DAYS_IN_MONTH, MONTH_OF_DAY


def smooth_days(monthly_means: Floats, weights: Floats | None = None) -> Floats:
    """Return daily values without steps, whose weighted monthly means are those given."""
    middles = np.cumsum(DAYS_IN_MONTH) - np.array(DAYS_IN_MONTH) / 2
    days = np.arange(DAYS) + 0.5
    tents = np.column_stack([np.interp(days, middles, peak, period=DAYS) for peak in np.eye(12)])
    in_month = np.eye(12)[:, MONTH_OF_DAY] * (1.0 if weights is None else weights)
    means = in_month / in_month.sum(axis=1, keepdims=True)
    return tents @ np.linalg.solve(means @ tents, monthly_means)
