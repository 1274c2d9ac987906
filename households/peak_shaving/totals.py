"""What a year of operation adds up to. No price enters here."""

from typing import Any

import numpy as np

from gridspiral.core.arrays import Floats
from households.compiled import cached_njit
from households.inputs.records import HOURS
from households.peak_shaving.lifetime import Year

_FLOWING_KW = 1e-6  # less is a rounding error, not a flow


def add_up(year: Year, uses_kw: Floats, feed_in_limits_kw: Floats) -> dict[str, Any]:
    """Sum a year. `uses_kw` splits its load into rows, which share own supply in proportion.

    What the battery took from the grid does not count as own supply when it comes out again.
    """
    step_h, grid_kw = HOURS / len(year.load_kw), year.grid_kw
    import_kw, import_steps = _above(grid_kw, -1.0, 0.0)
    export_kw, export_steps = _above(grid_kw, 1.0, 0.0)
    charged, discharged, pre_charged, pre_discharged = _battery(year.battery_kw, year.surplus_kw)
    solar_share = 1 - pre_charged / charged if charged > 0 else 0.0
    supplied = _self_supplied(uses_kw, year.load_kw, year.pv_kw, year.battery_kw, solar_share)
    curtailed = [_above(grid_kw, 1.0, kw)[0] for kw in feed_in_limits_kw]
    return {
        "import_kwh": step_h * import_kw,
        "export_kwh": step_h * export_kw,
        "import_hours": step_h * import_steps,
        "export_hours": step_h * export_steps,
        "import_peak_kw": max(0.0, -float(grid_kw.min())),
        "export_peak_kw": max(0.0, float(grid_kw.max())),
        "pv_kwh": step_h * float(year.pv_kw.sum()),
        "charged_kwh": step_h * charged,
        "discharged_kwh": step_h * discharged,
        "pre_charged_kwh": step_h * pre_charged,  # from the grid
        "pre_discharged_kwh": step_h * pre_discharged,  # into the grid
        "self_supplied_kwh": step_h * supplied,  # for each use
        "curtailed_kwh": step_h * np.array(curtailed),  # for each feed-in limit
    }


@cached_njit(nogil=True, fastmath=True)
def _above(power_kw: Floats, sign: float, level_kw: float) -> tuple[float, float]:
    """Return the sum of what lies above a level, and the number of steps in which it does."""
    total = steps = 0.0
    for step in range(len(power_kw)):
        excess_kw = sign * power_kw[step] - level_kw
        total += excess_kw if excess_kw > _FLOWING_KW else 0.0
        steps += 1.0 if excess_kw > _FLOWING_KW else 0.0
    return total, steps


@cached_njit(nogil=True, fastmath=True)
def _battery(battery_kw: Floats, surplus_kw: Floats) -> tuple[float, float, float, float]:
    charged = discharged = pre_charged = pre_discharged = 0.0
    for step in range(len(battery_kw)):
        charged += max(battery_kw[step], 0.0)
        discharged += max(-battery_kw[step], 0.0)
        pre_charged += max(battery_kw[step] - max(surplus_kw[step], 0.0), 0.0)
        pre_discharged += max(min(surplus_kw[step], 0.0) - battery_kw[step], 0.0)
    return charged, discharged, pre_charged, pre_discharged


@cached_njit(nogil=True, fastmath=True, error_model="numpy")
def _self_supplied(
    uses_kw: Floats, load_kw: Floats, pv_kw: Floats, battery_kw: Floats, solar_share: float
) -> Floats:
    covered = np.empty(len(load_kw))
    for step in range(len(load_kw)):
        direct_kw = min(pv_kw[step], load_kw[step])
        stored_kw = min(max(-battery_kw[step], 0.0), load_kw[step] - direct_kw)
        covered[step] = (direct_kw + solar_share * stored_kw) / max(load_kw[step], _FLOWING_KW)
    supplied = np.empty(len(uses_kw))
    for use in range(len(uses_kw)):
        total = 0.0
        for step in range(len(load_kw)):
            total += covered[step] * uses_kw[use, step]
        supplied[use] = total
    return supplied
