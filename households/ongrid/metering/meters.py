"""What every home's meter would record, in every state and year. No price level enters."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from households.inputs.records import HOURS
from households.ongrid.metering.hours import make_clock, on_one_calendar, price_shape, street_unrest
from households.ongrid.metering.physics import Physics
from households.ongrid.states import CONNECTED
from tariffs.signal import Signal
from tariffs.usage import Usage


class Metered(NamedTuple):
    """A year's totals, by home and state. A home off the grid has none."""

    usage: Usage
    curtailed_kwh: Floats | float = 0.0
    boiler_kwh: Floats | float = 0.0  # heat that a steered hybrid leaves to its boiler


class Meters(ABC):
    """Numbers of `homes` are by home and state. Steered ones follow the `signal`, if any."""

    hours: Ints  # those for which `load_kw` gives the load

    def __init__(self, physics: Physics) -> None:
        self.physics, self.use_kwh = physics, physics.use_kwh
        profiles, standard_load, prices = on_one_calendar(physics.profiles, physics.inputs)
        self.profiles, self.standard_load = profiles, standard_load
        self.clock = make_clock(physics.blocks, price_shape(profiles, prices))

    @abstractmethod
    def read(self, now: int, signal: Signal | None = None) -> Metered:
        """Return a year's totals."""

    @abstractmethod
    def load_kw(self, now: int, homes: Floats, signal: Signal | None = None) -> Floats:
        """Return the net import of millions of homes, whose own peaks average out."""

    def street_kw(self, now: int, homes: Floats, signal: Signal | None = None) -> Floats:
        """Return how far a street with the nation's mix of homes strays from it, for each home."""
        connected = homes[:, CONNECTED].sum(axis=1)
        return np.average(self.use_kwh[now], weights=connected) * self._street_unrest

    @cached_property
    def _street_unrest(self) -> Floats:
        return street_unrest(self.profiles, self.standard_load)[self.hours % HOURS]
