"""The depth of a ground-source heat pump's borehole, by rule of thumb."""

import numpy as np
from numpy.typing import ArrayLike

from gridspiral.core.arrays import Floats
from gridspiral.core.settings import Settings, setting


class Borehole(Settings):
    """What a metre of borehole can give."""

    peak_w_per_m: float = setting(40.0, "W/m", "Heat at full power", "Assumed: rock", low=1)
    yearly_kwh_per_m: float = setting(100.0, "kWh/m", "Heat in a year", "Assumed: rock", low=1)


def depth_m(borehole: Borehole, peak_kw: float, yearly_kwh: ArrayLike) -> Floats:
    """Return the depth that gives both the peak and the year's heat from the ground."""
    return np.maximum(
        1000 * peak_kw / borehole.peak_w_per_m, np.divide(yearly_kwh, borehole.yearly_kwh_per_m)
    )
