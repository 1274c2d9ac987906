"""What an hour's load costs at the meter: a price that rises with the load, in four steps."""

from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats
from households.compiled import inner_kernel, kernel

UNLIMITED_KW = 1e12  # kernels are compiled on the promise that no number is infinite
OVER_CEILING_EUR_PER_KWH = 1e3  # dearer than any way of staying under it
STEPS = 4


class Meter(NamedTuple):
    """Each hour's terms. Selling never earns more than buying costs."""

    buy_eur_per_kwh: Floats
    sell_eur_per_kwh: Floats
    curtailable_kw: Floats
    ceiling_kw: Floats


@inner_kernel
def price_steps(meter: Meter, hour: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Return the five loads that bound the steps, and the price of a kWh on each step."""
    buy, sell = meter.buy_eur_per_kwh[hour], meter.sell_eur_per_kwh[hour]
    free_kw = meter.curtailable_kw[hour] if sell < 0 else 0.0
    ceiling_kw = meter.ceiling_kw[hour]
    # Exports go first. PV that would be curtailed is free, but imports that pay come before it.
    middle_kw = ceiling_kw - free_kw if buy < 0 else 0.0
    return (
        (-UNLIMITED_KW, -free_kw, middle_kw, ceiling_kw, UNLIMITED_KW),
        (sell, max(min(buy, 0.0), sell), max(buy, 0.0), OVER_CEILING_EUR_PER_KWH),
    )


@inner_kernel
def on_step_kw(bounds_kw: tuple[float, ...], step: int, low_kw: float, high_kw: float) -> float:
    """Return how much of the load between `low_kw` and `high_kw` lies on a step."""
    return max(min(high_kw, bounds_kw[step + 1]) - max(low_kw, bounds_kw[step]), 0.0)


@inner_kernel
def _curtailed_kw(meter: Meter, hour: int, load_kw: float) -> float:
    wanted_kw = meter.ceiling_kw[hour] if meter.buy_eur_per_kwh[hour] < 0 else 0.0
    most_kw = meter.curtailable_kw[hour] if meter.sell_eur_per_kwh[hour] < 0 else 0.0
    return min(max(wanted_kw - load_kw, 0.0), most_kw)


@kernel
def curtail(meter: Meter, load_kw: Floats) -> Floats:
    """Return the PV to switch off: what would cost money to export, or keeps out paid imports."""
    curtailed_kw = np.empty(len(load_kw))
    for hour in range(len(load_kw)):
        curtailed_kw[hour] = _curtailed_kw(meter, hour, load_kw[hour])
    return curtailed_kw


@inner_kernel
def load_cost_eur(meter: Meter, hour: int, load_kw: float) -> float:
    """Return what an hour's load costs, once PV is curtailed."""
    grid_kw = load_kw + _curtailed_kw(meter, hour, load_kw)
    buy, sell = meter.buy_eur_per_kwh[hour], meter.sell_eur_per_kwh[hour]
    return max(grid_kw * buy, grid_kw * sell)


@kernel
def total_cost_eur(meter: Meter, load_kw: Floats) -> float:
    """Return what the load of all hours costs, once PV is curtailed."""
    cost_eur = 0.0
    for hour in range(len(load_kw)):
        cost_eur += load_cost_eur(meter, hour, load_kw[hour])
    return cost_eur
