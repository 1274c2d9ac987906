"""All that the meters depend on: the homes' use, and what their equipment does to it."""

import hashlib
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats
from households.inputs.assemble import Inputs
from households.offgrid.profiles import Profiles
from households.ongrid.cohorts import Cohorts
from households.ongrid.settings import HomeSettings
from households.ongrid.states import States
from households.ongrid.technologies import Load
from households.planning.home import Home
from tariffs.grid_fee import TimeBlocks


class Charging(NamedTuple):
    """What a car takes at home, and the seed of its sessions."""

    annual_kwh: float
    charger_kw: float
    seed: int


class Physics:
    """Equal ones share their simulations."""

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
        self.car = Charging(settings.cars.home_kwh, settings.cars.charger_kw, settings.seed)
        self.heat_store_kwh = flexibility.heat_store_kwh
        self.gain_reached = flexibility.gain_reached

        plans = (self.car, self.heat_store_kwh, self.gain_reached) if self.needs_archetypes else ()
        self._key = (inputs, profiles, blocks, self.efficiencies, plans, self._digest())

    @property
    def needs_archetypes(self) -> bool:
        """Whether some homes have a car or are steered, which takes too long to run for all."""
        return bool(self.has_car.any() or self.states.steered.any())

    def equipped(
        self, state: int, use_kw: Floats, loads: list[Load], heat_kwh: float, sun: float = 1.0
    ) -> Home:
        """Return a home with a state's equipment, but without a car's sessions.

        `loads` are those of `self.loads` in one year and under one sky. `sun` scales any output.
        """
        capacity_kwh, power_kw = self.storage[:, state]
        charging, discharging = self.efficiencies
        home = Home(
            use_kw,
            heat_store_kwh=self.heat_store_kwh,
            battery_kwh=capacity_kwh,
            battery_kw=power_kw,
            charge_efficiency=charging,
            discharge_efficiency=discharging,
            charger_kw=self.car.charger_kw,
        )
        for (technology, _), load in zip(self.loads, loads, strict=True):
            if size := self.states.sizes[technology.name][state]:
                load_kw = load.shape * size * (heat_kwh if load.per_heat else 1)
                if load.cop is not None:
                    has_boiler = not technology.leaves_gas
                    home = replace(home, pump_kw=load_kw, cop=load.cop, has_boiler=has_boiler)
                elif load.is_output:
                    made_kw = -load_kw * sun
                    home = replace(home, net_kw=home.net_kw - made_kw, pv_kw=home.pv_kw + made_kw)
                else:
                    home = replace(home, net_kw=home.net_kw + load_kw)
        return home

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Physics) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def _digest(self) -> bytes:
        """Stand in for the arrays, which cannot be hashed."""
        arrays = [self.use_kwh, self.heat_kwh, self.storage, *self.states.sizes.values()]
        digest = hashlib.sha1(usedforsecurity=False)
        for array in (*arrays, *(load.shape for _, load in self.loads)):
            digest.update(np.ascontiguousarray(array).data)
        return digest.digest()
