"""The highest hours of each year: of the nation's homes together, and of a street."""

import numpy as np

from abm.history import History
from abm.setup import Setup
from gridspiral.core.arrays import Floats
from households.inputs.records import HOURS
from households.ongrid.metering.hours import O_CLOCK
from households.ongrid.states import CONNECTED

_KW_PER_MW = 1000


def peaks(setup: Setup, history: History) -> dict[str, Floats]:
    """Return those columns of `years.csv`. Once all homes have left, there is no peak hour."""
    meters, loads_kw = setup.meters, []
    street_kw = np.full(len(history.signals), np.nan)
    for now, signal in enumerate(history.signals):
        homes = setup.cohorts.by_home(history.homes[now])
        loads_kw.append(meters.load_kw(now, homes, signal))
        if connected := homes[:, CONNECTED].sum():
            mean_home_kw = loads_kw[now] / connected
            street_kw[now] = np.max(mean_home_kw + meters.street_kw(now, homes, signal))
    peak_hours = O_CLOCK[meters.hours[np.argmax(loads_kw, axis=1)] % HOURS]
    return {
        "peak_load_mw": np.max(loads_kw, axis=1) / _KW_PER_MW,
        "peak_feed_in_mw": np.maximum(-np.min(loads_kw, axis=1), 0) / _KW_PER_MW,
        "peak_hour": np.where(np.isnan(street_kw), np.nan, peak_hours),
        "street_peak_kw_per_home": street_kw,
    }
