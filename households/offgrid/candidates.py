"""The systems that each type can choose from, in each year.

Arrays over candidates have four axes: type, year, PV size and battery size. Where there may be a
turbine, the PV sizes come again for each of its sizes.
"""

from dataclasses import dataclass

import numpy as np

from gridspiral.core.arrays import Floats
from gridspiral.core.trajectory import by_year
from households.inputs.builtin import kind_of
from households.inputs.records import Stock
from households.offgrid.settings import OffGridSettings

_UNLIMITED = 1e9


@dataclass(frozen=True, eq=False)
class Candidates:
    """Sizes as bought, and the same systems as the kernels take them."""

    annual_kwh: Floats  # type, year
    pv_kwp: Floats  # type, year, PV size
    wind_kw: Floats  # type, PV size
    battery_kwh: Floats  # battery size
    heat_per_kwh: Floats  # year; the μCHP's heat for each kWh of electricity
    rows: tuple[Floats, ...]  # in the order of `kernels.PV` and on; each broadcasts to `shape`

    @property
    def shape(self) -> tuple[int, ...]:
        """The lengths of the four axes."""
        return (*self.pv_kwp.shape, len(self.battery_kwh))


def has_a_yard(dwelling: str) -> bool:
    """Whether there is room for a turbine: by a detached house, or by a user's own home."""
    return kind_of(dwelling) == "D" or dwelling.lower() in ("detached", "home")


def make_candidates(
    settings: OffGridSettings, stock: Stock, homes: int = 1, annual_kwh: Floats | None = None
) -> Candidates:
    """Lay out the grid of sizes (Waleson 2017, section 5.2.5), for one of so many `homes`."""
    years, demand, pv = settings.years, settings.demand, settings.pv
    battery, chp, sizing = settings.battery, settings.chp, settings.sizing

    if annual_kwh is None:
        annual_kwh = demand.electricity_kwh(stock, years)
    pv_kwp = pv.roof_kwp(stock, years)[..., None] * np.linspace(0, 1, sizing.pv_steps)
    turbines_kw = [0.0, *sorted(set(settings.wind.sizes_kw))] if settings.wind.enabled else [0.0]
    yards = list(map(has_a_yard, stock.dwelling))
    wind_kw = np.outer(yards, np.repeat(turbines_kw, sizing.pv_steps))
    pv_kwp = np.tile(pv_kwp, len(turbines_kw))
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
    smallest = chp.minimum_kw / homes / use
    rows = [pv_kwp[..., None] / use, usable_kwh / use, power, power, smallest, heat, store]
    if settings.wind.enabled:
        rows.append(wind_kw[:, None, :, None] / use)
    return Candidates(annual_kwh, pv_kwp, wind_kw, battery_kwh, heat_per_kwh, tuple(rows))
