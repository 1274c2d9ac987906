"""The electricity of an on-off heat pump, by function: modelled, or split from its meter."""

from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats
from households.compiled import cached_njit
from households.heat.demand import scaled_to
from households.inputs.records import DAYS, HOURS

_MOST_HOT_WATER_HOURS = 12  # a day, which leaves the rest for space heating


class Functions(NamedTuple):
    """A heat pump's electricity in kW, as years by steps."""

    standby: Floats
    cooling: Floats
    hot_water: Floats
    space_heat: Floats


class Duty(NamedTuple):
    """One of the compressor's two jobs. The series are years by steps."""

    heat_kw: Floats
    cop: Floats
    electric_kw: float  # while it runs
    batch_kwh: float  # heat that the tank or floor gives up before the compressor starts


def run_heat_pump(
    hot_water: Duty, space_heat: Duty, cooling_kw: Floats, standby_kwh: float
) -> Functions:
    """Run the compressor at full power in batches, hot water first. Standby fills the pauses.

    A compressor that could not keep up on the hardest day is enlarged until it can.
    """
    water_kwh, space_kwh = (
        24 * (duty.heat_kw / duty.cop).reshape(-1, duty.cop.shape[-1] // DAYS).mean(axis=1)
        for duty in (hot_water, space_heat)
    )
    water_kw = max(hot_water.electric_kw, water_kwh.max() / _MOST_HOT_WATER_HOURS)
    space_kw = max(space_heat.electric_kw, (space_kwh / (24 - water_kwh / water_kw)).max())

    free = np.ones(cooling_kw.shape)
    water_on = _share_on(hot_water._replace(electric_kw=water_kw), free)
    space_on = _share_on(space_heat._replace(electric_kw=space_kw), free - water_on)
    standby_kw = scaled_to(free - water_on - space_on, standby_kwh)
    return Functions(standby_kw, cooling_kw, water_kw * water_on, space_kw * space_on)


def split_by_power(metered_kw: Floats, thresholds_kw: tuple[float, float, float]) -> Functions:
    """Give each step to one function by its power, as Litjens et al. (2018), section 2.1, do.

    From low to high, the thresholds part standby, cooling, space heating and hot water.
    """
    band = np.digitize(metered_kw, thresholds_kw)
    standby, cooling, space_heat, hot_water = (metered_kw * (band == at) for at in range(4))
    return Functions(standby, cooling, hot_water, space_heat)


def _share_on(duty: Duty, free: Floats) -> Floats:
    step_h = HOURS / free.shape[-1]
    asked_kwh, full_kwh = step_h * duty.heat_kw, step_h * duty.electric_kw * duty.cop
    shares = _batches(asked_kwh.ravel(), full_kwh.ravel(), free.ravel(), duty.batch_kwh)
    return shares.reshape(free.shape)


@cached_njit()
def _batches(asked_kwh: Floats, full_kwh: Floats, free: Floats, batch_kwh: float) -> Floats:
    """Return the share of each step that the compressor runs, of the share that it is free."""
    on = np.zeros(len(free))
    owed_kwh, running = 0.0, False
    for step in range(len(free)):
        owed_kwh += asked_kwh[step]
        if running or owed_kwh >= batch_kwh:
            running = owed_kwh > free[step] * full_kwh[step]
            on[step] = free[step] if running else owed_kwh / full_kwh[step]
            owed_kwh = owed_kwh - on[step] * full_kwh[step] if running else 0.0
    return on
