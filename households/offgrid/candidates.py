"""The systems that each type can choose from, in each year.

Arrays over candidates have four axes: type, year, PV size and battery size.
"""

from dataclasses import dataclass

import numpy as np

from gridspiral.core.arrays import Floats
from gridspiral.core.trajectory import by_year
from households.inputs.records import Stock
from households.offgrid.settings import OffGridSettings

_UNLIMITED = 1e9


@dataclass(frozen=True, eq=False)
class Candidates:
    """Sizes as bought, and the same systems as the kernels take them."""

    annual_kwh: Floats  # type, year
    pv_kwp: Floats  # type, year, PV size
    battery_kwh: Floats  # battery size
    heat_per_kwh: Floats  # year; the μCHP's heat for each kWh of electricity
    rows: tuple[Floats, ...]  # in the order of `kernels.PV` and on; each broadcasts to `shape`

    @property
    def shape(self) -> tuple[int, ...]:
        """The lengths of the four axes."""
        return (*self.pv_kwp.shape, len(self.battery_kwh))


def make_candidates(settings: OffGridSettings, stock: Stock) -> Candidates:
    """Lay out the grid of sizes (Waleson 2017, section 5.2.5)."""
    years, demand, pv = settings.years, settings.demand, settings.pv
    battery, chp, sizing = settings.battery, settings.chp, settings.sizing

    annual_kwh = demand.electricity_kwh(stock, years)
    pv_kwp = pv.roof_kwp(stock, years)[..., None] * np.linspace(0, 1, sizing.pv_steps)
    battery_kwh = np.linspace(0, sizing.battery_max_kwh, sizing.battery_steps)
    usable_kwh = battery_kwh * battery.usable_share
    efficiency = by_year(chp.efficiency, years)
    heat_per_kwh = np.maximum(chp.total_efficiency - efficiency, 0) / efficiency

    use = annual_kwh[..., None, None]
    power = np.full_like(use, _UNLIMITED)
    if battery.power_kw_per_kwh is not None:
        power = battery_kwh * battery.power_kw_per_kwh / use
    heat = store = np.zeros_like(use)
    if chp.heat_credit == "matched":
        heat_kwh = settings.heat_kwh(stock)
        heat_made = use * np.maximum(heat_per_kwh, 1 / _UNLIMITED)[:, None, None]
        heat, store = heat_kwh[..., None, None] / heat_made, chp.heat_store_kwh / heat_made
    rows = (pv_kwp[..., None] / use, usable_kwh / use, power, power, chp.minimum_kw / use)
    return Candidates(annual_kwh, pv_kwp, battery_kwh, heat_per_kwh, (*rows, heat, store))
