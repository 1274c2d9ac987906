"""A heat pump's coefficient of performance (COP)."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from gridspiral.core.arrays import Floats
from households.inputs.records import HOURS

HeatSource = Literal["air", "ground"]

# Quadratics in the temperature lift, constant first, from the When2Heat data set.
COP_CURVES: dict[HeatSource, tuple[float, float, float]] = {
    "air": (6.08, -0.0941, 0.000464),
    "ground": (10.29, -0.2084, 0.001322),
}
FIELD_FACTOR = 0.85  # installed units against the laboratory
LEAST_LIFT_K = 15.0

_BRINE_BELOW_SOIL_K = 5.0
_SOIL_DEPTH = 2.0  # in damping depths, each about 2.5 m in moist sand


def cop(curve: tuple[float, float, float], source_c: ArrayLike, sink_c: ArrayLike) -> Floats:
    """Return the COP at a lift, never below that of a resistance heater.

    The lift is bounded below, where the fit promises too much, and above, where it turns up.
    """
    constant, linear, square = curve
    turning_point = -linear / (2 * square) if square > 0 else np.inf
    lift = np.subtract(sink_c, source_c, dtype=float)
    lift = np.clip(lift, LEAST_LIFT_K, max(turning_point, LEAST_LIFT_K))
    return np.maximum(FIELD_FACTOR * (constant + linear * lift + square * lift**2), 1.0)


def source_temperature_c(source: HeatSource, air_c: Floats) -> Floats:
    """Return the hourly temperature of the outdoor air, or of the brine from the ground.

    Conduction damps and delays the yearly wave of the air: at a depth of d damping depths, by a
    factor exp(-d) and by d radians. The brine is a few degrees colder than the soil.
    """
    if source == "air":
        return air_c
    turn = np.exp(2j * np.pi * np.arange(HOURS) / HOURS)
    wave = 2 * (air_c / turn).mean(axis=-1, keepdims=True) * turn
    in_soil = (wave * np.exp(-_SOIL_DEPTH * (1 + 1j))).real
    return air_c.mean() + in_soil - _BRINE_BELOW_SOIL_K
