"""Meters from a few dozen simulated homes, between which all others are interpolated.

A meter's totals vary smoothly with the home's use, its heat and its sun. An *archetype* has one
rung of a ladder of each, and lives through the first sizing year of the most populous province.
"""

from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from gridspiral.core.arrays import Floats
from households.compiled import in_threads
from households.inputs import car_sessions
from households.inputs.records import HOURS, MONTH_OF_HOUR
from households.ongrid.fleet import Fleet
from households.ongrid.hours import Clock
from households.ongrid.meters import Metered, Meters, Physics
from households.ongrid.states import CONNECTED
from households.planning.steering import Flows, Home, steer, unsteered
from tariffs.signal import Signal
from tariffs.usage import Usage

_USE_LADDER, _HEAT_LADDER, _SUN_LADDER = (3000, 2), (9000, 3), (1, 1.15)  # a rung, and their ratio
_TOTALS = len(Usage._fields) + 2  # and the other two fields of `Metered`
_KEPT_PLANS = 64


class Archetype(NamedTuple):
    """A home before any equipment."""

    use_kwh: float
    heat_kwh: float
    sun: float  # the yield of PV, against that of the simulated year


class Simulated(NamedTuple):
    """All archetypes in all states, under one signal or none."""

    totals: Floats  # by archetype, field and state
    shifted_kw: (
        np.ndarray
    )  # by state and hour: what storing, planning and the car add to a mean home


class Archetypes(Meters):
    """Knows cars and steered homes, and the load in all hours of a year."""

    def __init__(self, physics: Physics) -> None:
        super().__init__(physics)
        self.hours = np.arange(HOURS)
        self.clock = Clock(*(weights[:HOURS] for weights in vars(self.clock).values()))
        profiles, cohorts, type_of_home = (
            self.profiles,
            physics.cohorts,
            physics.cohorts.type_of_home,
        )
        self._sky = np.bincount(profiles.sky_of, cohorts.stock.households.sum(axis=1)).argmax()
        yields = profiles.suns[:, : profiles.sizing_years].sum(axis=2).mean(axis=1)
        by_sky = yields / max(yields[self._sky], 1e-9)
        self.sun, self.heat_kwh = (
            by_sky[profiles.sky_of[type_of_home]],
            physics.heat_kwh[:, type_of_home],
        )
        self.archetypes, self._weights = _between(self.use_kwh, self.heat_kwh, self.sun)
        self._shapes = [self._typical_year(load.shape) for _, load in physics.loads]

        homes = np.bincount(cohorts.home, cohorts.households)
        self._commonness = (
            sum(homes @ year for year in self._weights) / homes.sum() / len(self._weights)
        )
        self._household = lru_cache(maxsize=None)(self._household_of)
        self._read = lru_cache(maxsize=len(self._weights) + 8)(self._interpolated)
        self._steered = lru_cache(maxsize=_KEPT_PLANS)(self._steered_by)
        self._fleet = (
            Fleet(*physics.car, profiles.loads[:, 0], self.clock) if physics.has_car.any() else None
        )

    def read(self, now: int, signal: Signal | None = None) -> Metered:
        return self._read(now, signal)

    def _interpolated(self, now: int, signal: Signal | None) -> Metered:
        totals = self._simulated(signal).totals
        fields = (self._weights[now] @ totals.reshape(len(totals), -1)).reshape(
            -1, *totals.shape[1:]
        )
        *usage, curtailed_kwh, boiler_kwh = fields.swapaxes(0, 1)
        return Metered(Usage(*usage), curtailed_kwh, boiler_kwh)

    def load_kw(self, now: int, homes: Floats, signal: Signal | None = None) -> Floats:
        """Add up the smooth shapes of use and equipment, and what homes in each state shift."""
        load_kw = homes[:, CONNECTED].sum(axis=1) @ self.use_kwh[now] * self.standard_load
        for (technology, load), shape in zip(self.physics.loads, self._shapes, strict=True):
            size = np.einsum("hs,s", homes, self.physics.states.sizes[technology.name])
            scale = self.heat_kwh[now] if load.per_heat else self.sun if shape.min() < 0 else 1.0
            load_kw += np.sum(size * scale) * shape
        by_state, shifted_kw = homes.sum(axis=0), self._simulated(signal).shifted_kw
        return load_kw + np.einsum("s,sh", by_state.astype(shifted_kw.dtype), shifted_kw)

    def street_kw(self, now: int, homes: Floats, signal: Signal | None = None) -> Floats:
        unrest_kw = super().street_kw(now, homes, signal)
        if self._fleet is None:
            return unrest_kw
        physics, shares = self.physics, homes.sum(axis=0) / homes[:, CONNECTED].sum()
        planned = shares @ (physics.has_car & physics.states.steered) * physics.steering[1]
        return unrest_kw + self._fleet.street_kw(shares @ physics.has_car, planned, signal)

    def home(self, archetype: Archetype, state: int) -> Home:
        """Return the hours and the equipment of an archetype in a state."""
        physics = self.physics
        use_kw, sessions = self._household(archetype.use_kwh)
        capacity_kwh, power_kw = physics.storage[:, state]
        home = Home(
            use_kw,
            heat_store_kwh=physics.steering[0],
            battery_kwh=capacity_kwh,
            battery_kw=power_kw,
            charge_efficiency=physics.efficiencies[0],
            discharge_efficiency=physics.efficiencies[1],
            sessions=sessions[: len(sessions) * physics.has_car[state]],
            charger_kw=physics.car[1],
        )
        for (technology, load), shape in zip(physics.loads, self._shapes, strict=True):
            if size := physics.states.sizes[technology.name][state]:
                load_kw = shape * size * (archetype.heat_kwh if load.per_heat else 1)
                if load.cop is not None:
                    cop, has_boiler = load.cop[self._sky, :HOURS], not technology.leaves_gas
                    home = replace(home, pump_kw=load_kw, cop=cop, has_boiler=has_boiler)
                elif shape.min() < 0:
                    made_kw = -load_kw * archetype.sun
                    home = replace(home, net_kw=home.net_kw - made_kw, pv_kw=home.pv_kw + made_kw)
                else:
                    home = replace(home, net_kw=home.net_kw + load_kw)
        return home

    def _simulated(self, signal: Signal | None) -> Simulated:
        return self._unsteered if signal is None else self._steered(signal)

    @cached_property
    def _unsteered(self) -> Simulated:
        return self._run(self.archetypes, np.arange(len(self.physics.states) - 1), None)

    @cached_property
    def _under_one_sun(self) -> tuple[list[Archetype], Simulated]:
        """What steering changes hardly depends on the sun, so one sun serves to find it."""
        archetypes = [one._replace(sun=1.0) for one in self.archetypes]
        return archetypes, self._run(archetypes, np.flatnonzero(self.physics.states.steered), None)

    def _steered_by(self, signal: Signal) -> Simulated:
        archetypes, before = self._under_one_sun
        after = self._run(archetypes, np.flatnonzero(self.physics.states.steered), signal)
        reached, parts = self.physics.steering[1], zip(self._unsteered, before, after, strict=True)
        return Simulated(*(own + reached * (new - old) for own, old, new in parts))

    def _run(
        self, archetypes: list[Archetype], states: np.ndarray, signal: Signal | None
    ) -> Simulated:
        """Simulate these states, once for all that have the same hours."""
        physics, prices = self.physics, signal and self.clock.prices(signal)
        totals = np.zeros((len(archetypes), _TOTALS, len(physics.states)))
        shifted_kw = np.zeros((len(physics.states), HOURS), dtype=np.float32)
        sizes = [physics.states.sizes[technology.name] for technology, _ in physics.loads]
        traits = np.column_stack([*sizes, *physics.storage, physics.has_car])[states]
        kind = np.unique(traits, axis=0, return_inverse=True)[1].ravel()

        def run(alike: np.ndarray) -> None:
            keys = [self._felt(archetype, alike[0]) for archetype in archetypes]
            for key in dict.fromkeys(keys):
                home, rows = self.home(key, alike[0]), np.flatnonzero([key == x for x in keys])
                flows = steer(home, prices) if prices else unsteered(home)
                totals[rows[:, None], :, alike] = self._totals(flows)
                shifted = flows.battery_kw + flows.curtailed_kw + flows.pump_kw - home.pump_kw
                shifted_kw[alike[0]] += self._commonness[rows].sum() * shifted
            shifted_kw[alike] = shifted_kw[alike[0]]

        in_threads(run, [states[kind == one] for one in np.unique(kind)])
        if self._fleet:
            shifted_kw[states[physics.has_car[states]]] += self._fleet.mean_kw(signal)
        return Simulated(totals, shifted_kw)

    def _felt(self, archetype: Archetype, state: int) -> Archetype:
        """Drop the heat or the sun of an archetype whose equipment does not depend on it."""
        owned = [load for x, load in self.physics.loads if self.physics.states.has[x.name][state]]
        heats, makes = any(x.per_heat for x in owned), any(not x.per_heat for x in owned)
        return Archetype(archetype.use_kwh, archetype.heat_kwh * heats, archetype.sun * makes)

    def _totals(self, flows: Flows) -> Floats:
        usage = self.clock.usage(flows.grid_kw)
        return np.array([*usage, flows.curtailed_kw.sum(), flows.boiler_kwh])

    def _typical_year(self, shape: Floats) -> Floats:
        """Return a technology's first year under the archetypes' sky, with a mean year's energy."""
        years = (shape if shape.ndim == 1 else shape[self._sky]).reshape(-1, HOURS)
        return years[0] * years.sum(axis=1).mean() / (years[0].sum() or 1)

    def _household_of(self, use_kwh: float) -> tuple[Floats, Floats]:
        """Return the hourly use, with each month from another home of like use, and sessions."""
        physics, profiles = self.physics, self.profiles
        nearest = np.abs(np.log(physics.inputs.stock.consumption_kwh / use_kwh)).argsort(
            kind="stable"
        )
        homes = np.resize(list(dict.fromkeys(profiles.load_of[nearest])), 12)
        shape = profiles.loads[homes[MONTH_OF_HOUR], 0, np.arange(HOURS)]
        annual_kwh, charger_kw, seed = physics.car
        rng = np.random.default_rng([seed, 6, round(use_kwh)])
        return use_kwh * shape / shape.sum(), car_sessions.typical_sessions(
            annual_kwh, charger_kw, rng
        )


def _between(
    use_kwh: Floats, heat_kwh: Floats, sun: Floats
) -> tuple[list[Archetype], list[csr_array]]:
    """Return the archetypes around these homes, and each year's weights by home and archetype."""
    ladders = zip((use_kwh, heat_kwh, sun), (_USE_LADDER, _HEAT_LADDER, _SUN_LADDER), strict=True)
    (uses, by_use), (heats, by_heat), (suns, by_sun) = (_rungs(x, *ladder) for x, ladder in ladders)
    weights = np.einsum("yhu,yhq,hs->yhuqs", by_use, by_heat, by_sun).reshape(*use_kwh.shape, -1)
    every = [Archetype(use, heat, one) for use in uses for heat in heats for one in suns]
    needed = np.flatnonzero(weights.any(axis=(0, 1)))
    return [every[number] for number in needed], [csr_array(year[:, needed]) for year in weights]


def _rungs(values: Floats, rung: float, ratio: float) -> tuple[list[float], Floats]:
    """Return the rungs that span the values, from zero, and each value's weight on each."""
    steps = np.log(np.maximum(values, rung / 100) / rung) / np.log(ratio)
    rungs = [
        0.0,
        *(rung * float(ratio) ** np.arange(np.floor(steps.min()), np.ceil(steps.max()) + 1)),
    ]
    return rungs, np.stack([np.interp(values, rungs, peak) for peak in np.eye(len(rungs))], axis=-1)
