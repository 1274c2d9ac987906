"""The values with the least misfit, and how far from them the data allow one to go.

The misfit is the sum of the squared errors.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, minimize

from gridspiral.core.arrays import Floats

OPEN_WITHIN = 2.0  # values are left open if their misfit is at most this times the least
_STEP = 1e-3  # for slopes, in units of a parameter's start
_SLACK = 1.01  # a search may end just beyond its border


class Parameter(NamedTuple):
    """A setting that is free, or one year in its table. The start also gives its scale."""

    key: str
    start: float
    low: float
    high: float
    year: int | None = None

    @property
    def name(self) -> str:
        """The setting, as a report names it."""
        return f"{self.key} ({self.year})" if self.year else self.key


class Misfit:
    """Finds the `best` values. If the errors are `linear`, their slopes stand in for more runs."""

    def __init__(
        self, free: Sequence[Parameter], errors: Callable[[Floats], Floats], linear: bool = False
    ) -> None:
        self.free = free
        self._scale, low, high = np.array([(one.start, one.low, one.high) for one in free]).T
        self._bounds = np.array([low, high]) / self._scale
        self._run = cache(lambda *point: errors(np.array(point) * self._scale))
        start = np.clip(1.0, *self._bounds)
        if linear:
            at_start, slopes = self._errors(start), self._slopes(start)
            self._run = cache(lambda *point: at_start + slopes @ (point - start))
        self._fit = least_squares(
            self._errors, start, self._slopes, self._bounds, ftol=1e-4, xtol=1e-4, max_nfev=30
        )
        self.best: Floats = self._fit.x * self._scale

    def on_bound(self) -> list[bool]:
        """Say of each best value whether a bound stopped it."""
        return list(np.isclose(self._fit.x, self._bounds, rtol=5e-3, atol=5e-3).any(axis=0))

    def correlations(self) -> Floats:
        """Return how the parameters go together near the best values, by the errors' slopes."""
        covariance = np.linalg.pinv(self._fit.jac.T @ self._fit.jac)
        spread = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
        return covariance / np.outer(spread, spread)

    def extremes(self) -> Floats:
        """Return the open values at which each parameter is lowest, and at which it is highest.

        They are by parameter, end and parameter, since the others move to make up for it.
        """
        allowed = OPEN_WITHIN * max(self._misfit(self._fit.x), 1e-12)
        found = [self._fit.x]

        def room(point: Floats) -> float:
            if self._misfit(point) <= allowed * _SLACK:
                found.append(point.copy())
            return 1 - self._misfit(point) / allowed

        def room_slopes(point: Floats) -> Floats:
            return -2 * self._errors(point) @ self._slopes(point) / allowed

        directions = [sign * axis for axis in np.eye(len(self.free)) for sign in (1, -1)]
        # At the best values the misfit has no slope, so each search begins a little way out.
        for direction in directions:
            minimize(
                direction.dot,
                np.clip(self._fit.x - 0.02 * direction, *self._bounds),
                jac=lambda point, slope=direction: slope,
                method="SLSQP",
                bounds=self._bounds.T,
                constraints={"type": "ineq", "fun": room, "jac": room_slopes},
                options={"ftol": 2e-3, "maxiter": 20},
            )
        ends = np.array([min(found, key=direction.dot) for direction in directions])
        return ends.reshape(len(self.free), 2, -1) * self._scale

    def _errors(self, point: Floats) -> Floats:
        return self._run(*np.clip(point, *self._bounds))

    def _misfit(self, point: Floats) -> float:
        return float(np.sum(self._errors(point) ** 2))

    def _slopes(self, point: Floats) -> Floats:
        steps = np.where(point + _STEP > self._bounds[1], -_STEP, _STEP)
        moved = [self._errors(point + step) for step in np.diag(steps)]
        return (moved - self._errors(point)).T / steps
