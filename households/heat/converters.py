"""Boiler, heat pump and chiller as black boxes: Eq. 3 and 4 of Facci et al.

A converter is three curves: its full-load efficiency and its capacity by outdoor temperature,
and a factor on that efficiency by set-point. The set-point is the hour's mean output as a share
of the capacity in that hour.
"""

from dataclasses import dataclass
from itertools import pairwise
from math import isfinite
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from pydantic import BeforeValidator

from gridspiral.core.arrays import Floats
from households.heat.heat_pump import COP_CURVES, cop

Points = tuple[tuple[float, float], ...]
Curve = float | Points  # straight between its points, and level beyond them

_SET_POINTS = np.linspace(0, 1, 101)
_OUTDOOR_C = np.linspace(-40, 50, 181)
_LEAST_VALUE, _MOST_VALUE = 0.001, 20.0
_ROUNDING = 1e-9
LEAST_SET_POINT = 1e-4  # of any machine that is on (Eq. 8)


class Curves(NamedTuple):
    """What a data sheet says of a converter."""

    efficiency: Curve  # output over input at full load, by outdoor temperature
    capacity: Curve  # factor on the rated power, by outdoor temperature
    part_load: Curve  # factor on the efficiency, by set-point


def value_at(curve: Curve, x: ArrayLike) -> Floats:
    """Read a curve."""
    return np.interp(np.asarray(x, dtype=float), *_columns(curve))


def boiler_curves(return_c: float) -> Curves:
    """Return the condensing boiler of EnergyPlus's `Boilers.idf`, at this return water."""
    x = _SET_POINTS
    by_load = polyval(x, (1.12497, 0.014964, -0.025998))
    efficiency = 0.89 * (by_load - 1.40464e-6 * return_c**2 - 0.00153624 * x * return_c)
    return Curves(float(efficiency[-1]), 1.0, _points(x, efficiency / efficiency[-1]))


def heat_pump_curves(supply_c: float) -> Curves:
    """Return an air-source heat pump: When2Heat's COP, and EnergyPlus's small-office unit."""
    # The cubic would turn negative in deep frost, and grow without end in summer.
    air_c = _OUTDOOR_C.clip(-20, 20)
    capacity = polyval(air_c, (0.758746, 0.027626, 1.48716e-4, 3.4992e-6))
    efficiency = cop(COP_CURVES["air"], _OUTDOOR_C, supply_c)
    part_load = ((0.0, 0.85), (1.0, 1.0))
    return Curves(_points(_OUTDOOR_C, efficiency), _points(_OUTDOOR_C, capacity), part_load)


def chiller_curves(leaving_c: float, rated_cop: float) -> Curves:
    """Return the air-cooled chiller of PNNL's Copper, at this leaving water."""
    air_c = _OUTDOOR_C.clip(23.9, 46.1)  # the range of the fit
    terms = np.broadcast_arrays(1.0, leaving_c, leaving_c**2, air_c, air_c**2, leaving_c * air_c)
    capacity = np.dot((1.02138, 0.0370206, 2.3328e-4, -0.0038934, -6.48e-5, -2.6892e-4), terms)
    per_output = np.dot((0.702194, -0.0044658, 5.346e-4, -0.0055062, 5.4432e-4, -7.29e-4), terms)
    power = polyval(_SET_POINTS, (0.06369, 0.58489, 0.35280))
    return Curves(
        _points(_OUTDOOR_C, rated_cop / per_output),
        _points(_OUTDOOR_C, capacity),
        _points(_SET_POINTS, _SET_POINTS / power),
    )


def size_for_peak_kw(curves: Curves, demand_kw: Floats, outdoor_c: Floats) -> float:
    """Return the rated power that meets the peak demand at the year's worst temperature."""
    return float(demand_kw.max() / value_at(curves.capacity, outdoor_c).min())


@dataclass(frozen=True, eq=False)
class Converter:
    """A machine of a given size. Its methods broadcast over their arguments.

    When on, it runs at `least_set_point` or more. One that `cycles` within the hour can also
    follow a demand below that. It cannot idle while a store does its work, which would be a way
    round its cold starts and its least time off.
    """

    curves: Curves
    rated_kw: float
    least_set_point: float = 0.2
    cycles: bool = True

    def output_kw(self, set_point: ArrayLike, outdoor_c: ArrayLike) -> Floats:
        """Return the heat or cold that it makes (Eq. 3)."""
        return np.multiply(set_point, self.rated_kw * value_at(self.curves.capacity, outdoor_c))

    def input_kw(self, set_point: ArrayLike, outdoor_c: ArrayLike) -> Floats:
        """Return the fuel or electricity that it takes (Eq. 4)."""
        at_full_load = self.output_kw(1.0, outdoor_c) / value_at(self.curves.efficiency, outdoor_c)
        return at_full_load * self._input_share(set_point)

    def set_point_for(self, demand_kw: Floats, intake_kw: Floats, outdoor_c: Floats) -> Floats:
        """Return the thriftiest set-point that covers a demand and a store's intake, or NaN."""
        capacity_kw = np.maximum(self.output_kw(1.0, outdoor_c), _ROUNDING)
        following = demand_kw / capacity_kw if self.cycles else 1.0
        wanted = (demand_kw + intake_kw) / capacity_kw
        best = np.clip(wanted, np.clip(following, LEAST_SET_POINT, self.least_set_point), 1.0)
        # On a very steep curve, more output takes less input. Between two points of the curve the
        # input only rises or only falls, so the best set-point is the wanted one or such a point.
        corners = np.unique(np.clip([0, *_columns(self.curves.part_load)[0], 1], best.min(), 1))
        shares = self._input_share(corners)
        for corner in corners[1:][np.diff(shares) < -_ROUNDING]:
            is_better = (corner > best) & (self._input_share(corner) < self._input_share(best))
            best = np.where(is_better, corner, best)
        return np.where(wanted <= 1 + _ROUNDING, best, np.nan)

    def _input_share(self, set_point: ArrayLike) -> Floats:
        factor = value_at(self.curves.part_load, set_point)
        return np.divide(set_point, np.maximum(factor, _ROUNDING))


def _points(x: Floats, y: Floats) -> Points:
    return tuple(zip(x.tolist(), y.tolist(), strict=True))


def _columns(curve: Curve) -> tuple[Floats, Floats]:
    x, y = np.array(curve if isinstance(curve, tuple) else [(0.0, curve)], dtype=float).T
    return x, y


def _read_curve(value: Any, example: str, starts_at_zero: bool = False) -> Curve:
    is_table = isinstance(value, list | tuple)
    try:
        points = tuple((float(x), float(y)) for x, y in (value if is_table else [(1, value)]))
    except (TypeError, ValueError):
        points = ()
    if not points or not all(isfinite(x) for x, _ in points):
        raise ValueError(f"must be a number, or a list of points such as {example}")
    if any(left[0] >= right[0] for left, right in pairwise(points)):
        raise ValueError(f"must list its points from low to high, such as {example}")
    from_origin = starts_at_zero and len(points) > 1 and points[0] == (0, 0)
    if not all(_LEAST_VALUE <= y <= _MOST_VALUE for _, y in points[from_origin:]):
        raise ValueError(
            f"must have values between {_LEAST_VALUE} and {_MOST_VALUE:g}. Write 0.9 for 90 %"
        )
    return points if is_table else points[0][1]


def _read_by_set_point(value: Any) -> Curve:
    curve = _read_curve(value, "[[0.1, 0.5], [0.4, 0.9], [1, 1]]", starts_at_zero=True)
    if not all(0 <= set_point <= 1 for set_point in _columns(curve)[0]):
        raise ValueError("must have set-points between 0 and 1. Write 0.4 for 40 % load")
    return curve


# The types of the settings with which a user replaces a curve.
ByTemperature = Annotated[Curve, BeforeValidator(lambda x: _read_curve(x, "[[-10, 0.6], [15, 1]]"))]
BySetPoint = Annotated[Curve, BeforeValidator(_read_by_set_point)]
