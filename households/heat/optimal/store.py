"""A heat store whose content moves in whole steps, as the search for optimal control needs."""

from dataclasses import dataclass
from math import floor

import numpy as np
from numpy.typing import ArrayLike

from gridspiral.core.arrays import Floats, Ints

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Store:
    """A store with a power limit and a round trip (Facci et al., Eq. 2), and no standing loss.

    The whole loss is taken on the way in, so the content is heat that can be drawn. A *level*
    is a content in steps, and a *move* is the change of level in one hour. At one step size, a
    larger store can make every sequence of moves that a smaller one can.
    """

    capacity_kwh: float
    power_kw: float
    step_kwh: float
    round_trip: float = 0.9
    start_share: float = 0.5

    @property
    def top_level(self) -> int:
        """The level of a full store."""
        return self._whole_steps(self.capacity_kwh)

    @property
    def start_level(self) -> int:
        """The level at which the store begins, and must end."""
        return floor(self.start_share * self.top_level)

    @property
    def moves(self) -> Ints:
        """Every move within the power limit, from the fastest draw to the fastest charge."""
        down = min(self._whole_steps(self.power_kw), self.top_level)
        up = min(self._whole_steps(self.power_kw * self.round_trip), self.top_level)
        return np.arange(-down, up + 1)

    def intake_kw(self, moves: ArrayLike) -> Floats:
        """Return the heat that each move takes from the plant; negative where it gives heat."""
        change_kwh = np.multiply(moves, self.step_kwh)
        return np.where(change_kwh > 0, change_kwh / self.round_trip, change_kwh)

    def covering_move(self, demand_kw: Floats) -> Floats:
        """Return the smallest draw that meets a demand alone, whether or not it is in `moves`."""
        return -np.ceil(demand_kw / self.step_kwh - _ROUNDING)

    def _whole_steps(self, energy_kwh: float) -> int:
        return floor(energy_kwh / self.step_kwh + _ROUNDING)


NO_STORE = Store(capacity_kwh=0.0, power_kw=0.0, step_kwh=1.0)
