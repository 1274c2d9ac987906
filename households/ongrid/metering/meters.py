"""What every home's meter would record, in every state and year. No price level enters."""

import hashlib
from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from households.inputs.assemble import Inputs
from households.inputs.records import HOURS
from households.offgrid.profiles import Profiles
from households.ongrid.cohorts import Cohorts
from households.ongrid.metering.hours import make_clock, on_one_calendar, price_shape, street_unrest
from households.ongrid.settings import HomeSettings
from households.ongrid.states import CONNECTED, States
from tariffs.grid_fee import TimeBlocks
from tariffs.signal import Signal
from tariffs.usage import Usage


class Metered(NamedTuple):
    """A year's totals, by home and state. A home off the grid has none."""

    usage: Usage
    curtailed_kwh: Floats | float = 0.0
    boiler_kwh: Floats | float = 0.0  # heat that a steered hybrid leaves to its boiler


class Physics:
    """All that the meters depend on. Equal ones share their simulations."""

    def __init__(
        self,
        settings: HomeSettings,
        inputs: Inputs,
        profiles: Profiles,
        states: States,
        cohorts: Cohorts,
        blocks: TimeBlocks,
    ) -> None:
        self.inputs, self.profiles, self.blocks = inputs, profiles, blocks
        self.states, self.cohorts = states, cohorts
        by_type = settings.demand.electricity_kwh(inputs.stock, settings.years).T
        self.use_kwh = by_type[:, cohorts.type_of_home] * cohorts.level_of_home  # by year and home
        self.loads = [(x, load) for x in states.technologies if (load := x.load())]
        follows_heat = any(load.per_heat for _, load in self.loads)
        self.heat_kwh = settings.heat_kwh(inputs.stock).T if follows_heat else np.ones_like(by_type)
        self.storage = np.zeros((2, len(states)))  # usable kWh, and kW
        for technology in states.technologies:
            self.storage += np.outer(technology.storage(), states.sizes[technology.name])
        battery, flexibility = settings.battery, settings.flexibility
        self.efficiencies = battery.charge_efficiency, battery.discharge_efficiency
        self.has_car = states.having(x for x in states.technologies if x.charges_a_car)
        self.car = settings.cars.home_kwh, settings.cars.charger_kw, settings.seed
        self.heat_store_kwh, self.gain_reached = (
            flexibility.heat_store_kwh,
            flexibility.gain_reached,
        )

        arrays = [self.use_kwh, self.heat_kwh, self.storage, *states.sizes.values()]
        arrays += [np.ascontiguousarray(load.shape) for _, load in self.loads]
        digest = hashlib.sha1(usedforsecurity=False)
        for array in arrays:
            digest.update(np.ascontiguousarray(array).data)
        plans = (self.car, self.heat_store_kwh, self.gain_reached) if self.needs_archetypes else ()
        self._key = (inputs, profiles, blocks, self.efficiencies, plans, digest.digest())

    @property
    def needs_archetypes(self) -> bool:
        """Whether some homes have a car or are steered, which takes too long to run for all."""
        return bool(self.has_car.any() or self.states.steered.any())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Physics) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


class Meters(ABC):
    """Numbers of `homes` are by home and state. Steered ones follow the `signal`, if any."""

    hours: Ints  # those for which `load_kw` gives the load

    def __init__(self, physics: Physics) -> None:
        self.physics, self.use_kwh = physics, physics.use_kwh
        self.profiles, self.standard_load, prices = on_one_calendar(
            physics.profiles, physics.inputs
        )
        self.clock = make_clock(physics.blocks, price_shape(self.profiles, prices))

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
