"""Seeded electricity use of single homes, with the peaks that a national profile averages out.

Each hour gets a normal score: a part for the month, a part for the time of day, a part that
lasts days and a part that lasts hours. The home's own load duration curve turns score into load.
"""

import numpy as np
from scipy.special import ndtri

from gridspiral.core.arrays import Floats
from households.inputs.builtin import WEEKDAYS, coefficients, day_kinds
from households.inputs.records import DAYS, HOURS, MONTH_OF_DAY, Meter
from households.inputs.synthetic_weather import persistent

# The scores at which a load duration curve is tabled. The last is about one hour a year.
SCORES = np.array([-3, -2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2, 2.5, 3, 3.4, 3.8])
TYPICAL_KWH = 3000.0


def synthetic_loads_kw(homes: int, years: int, seed: int) -> Floats:
    """Return hourly loads as homes by years by hours, from the smallest user to the largest.

    Yearly use and peakiness are spread evenly over their fitted distributions, so that a few
    homes already represent many. A home uses the same energy in each of its years.
    """
    fit = coefficients("homes")
    evenly = ndtri((np.arange(homes) + 0.5) / homes)
    log_use = fit["log_use_mean"] + fit["log_use_sd"] * evenly
    peakiness = np.random.default_rng([seed, 2]).permutation(evenly)
    traits = np.column_stack([np.ones(homes), log_use, peakiness])
    curves = np.sort(traits @ np.array(fit["log_duration_curve"]), axis=1)
    routine = np.array(fit["day_scores"])[day_kinds(WEEKDAYS)]
    routine = routine + np.array(fit["month_scores"])[MONTH_OF_DAY, None]

    loads = np.empty((homes, years, HOURS))
    for year in range(years):
        rng = np.random.default_rng([seed, 3, year])
        days = persistent(rng.standard_normal((homes, DAYS)), fit["day_persistence"])
        hours = persistent(rng.standard_normal((homes, DAYS, 24)), fit["hour_persistence"])
        scores = routine + fit["day_sd"] * days[..., None] + fit["hour_sd"] * hours
        for home, score in enumerate(scores.reshape(homes, HOURS)):
            standard = (score - score.mean()) / score.std()
            loads[home, year] = np.exp(np.interp(standard, SCORES, curves[home]))
    annual_kwh = TYPICAL_KWH * np.exp(log_use)
    return loads * annual_kwh[:, None, None] / loads.sum(axis=2, keepdims=True)


def synthetic_meters(homes: int, seed: int) -> list[Meter]:
    """Return one year of each home by the quarter of an hour, as a smart meter records it."""
    fit = coefficients("homes")
    hourly_kw = synthetic_loads_kw(homes, 1, seed)[:, 0, :, None]
    spread = np.interp(hourly_kw, fit["level_kw"], fit["quarter_spread"])
    noise = np.random.default_rng([seed, 4]).standard_normal((homes, HOURS, 4))
    weights = np.exp(spread * noise)
    quarters_kw = hourly_kw * weights / weights.mean(axis=2, keepdims=True)
    return [
        Meter(f"Synthetic home {number}", use.ravel(), weekdays=WEEKDAYS)
        for number, use in enumerate(quarters_kw, 1)
    ]
