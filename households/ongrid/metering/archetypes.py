"""Meters from a few dozen simulated homes, between which all others are interpolated.

A meter's totals vary smoothly with the home's use, its heat and its sun. An *archetype* has one
rung of a ladder of each, and lives through the first sizing year of the most populous province.
States whose equipment gives the same hours are one *kind*, and are simulated once.
"""

from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats
from households.compiled import in_threads
from households.inputs import car_sessions
from households.inputs.records import HOURS, MONTH_OF_HOUR
from households.ongrid.metering.fleet import Fleet
from households.ongrid.metering.ladders import Archetype, between
from households.ongrid.metering.meters import Metered, Meters
from households.ongrid.metering.physics import Physics
from households.ongrid.states import CONNECTED
from households.ongrid.technologies import Load
from households.planning.steering import Home, steer, unsteered
from tariffs.signal import Signal
from tariffs.usage import Usage

_KEPT_PLANS = 10_000  # of one kind under one signal, at 40 kB each


class Simulated(NamedTuple):
    """One kind, unsteered or under a signal."""

    totals: Floats  # by archetype and field: those of `Usage`, then the others of `Metered`
    shifted_kw: Floats  # by hour: what storing, planning and the car add to a mean home


class Archetypes(Meters):
    """Knows cars and steered homes, and the load in all hours of a year."""

    def __init__(self, physics: Physics) -> None:
        super().__init__(physics)
        profiles, cohorts, states = self.profiles, physics.cohorts, physics.states
        self.hours = np.arange(HOURS)
        self.clock = self.clock.first_year()
        homes_by_sky = np.bincount(profiles.sky_of, cohorts.stock.households.sum(axis=1))
        self._sky = int(homes_by_sky.argmax())
        self._loads = [self._typical_year(load) for _, load in physics.loads]
        self._fleet = Fleet(physics.car, profiles.loads[:, 0], self.clock)

        yields = profiles.suns[:, : profiles.sizing_years].sum(axis=2).mean(axis=1)
        self.sun = yields[profiles.sky_of[cohorts.type_of_home]] / max(yields[self._sky], 1e-9)
        self.heat_kwh = physics.heat_kwh[:, cohorts.type_of_home]
        self.archetypes, self._weights = between(self.use_kwh, self.heat_kwh, self.sun)
        homes = np.bincount(cohorts.home, cohorts.households) / cohorts.households.sum()
        self._commonness = np.mean([homes @ year for year in self._weights], axis=0)

        sizes = [states.sizes[technology.name] for technology, _ in physics.loads]
        traits = np.column_stack([*sizes, *physics.storage, physics.has_car])[CONNECTED]
        _, first, kind = np.unique(traits, axis=0, return_index=True, return_inverse=True)
        self._kind, self._state_of_kind = kind.ravel(), first

        self._household = cache(self._household_of)
        self._simulated = lru_cache(_KEPT_PLANS)(self._simulate)
        self._all_kinds = lru_cache(16)(self._simulate_all)
        self._read = lru_cache(len(self._weights) + 8)(self._interpolated)

    def read(self, now: int, signal: Signal | None = None) -> Metered:
        return self._read(now, signal)

    def load_kw(self, now: int, homes: Floats, signal: Signal | None = None) -> Floats:
        """Add up the smooth shapes of use and equipment, and what homes of each kind shift."""
        states = self.physics.states
        load_kw = homes @ states.connected @ self.use_kwh[now] * self.standard_load
        for (technology, _), load in zip(self.physics.loads, self._loads, strict=True):
            scale = self.heat_kwh[now] if load.per_heat else self.sun if load.is_output else 1.0
            load_kw += np.sum(homes @ states.sizes[technology.name] * scale) * load.shape
        by_state = homes.sum(axis=0)
        for followed, which in ((None, ~states.steered), (signal, states.steered)):
            by_kind = np.bincount(self._kind, (by_state * which)[CONNECTED])
            load_kw += by_kind @ self._all_kinds(followed).shifted_kw
        return load_kw

    def street_kw(self, now: int, homes: Floats, signal: Signal | None = None) -> Floats:
        unrest_kw, physics = super().street_kw(now, homes, signal), self.physics
        if not physics.has_car.any():
            return unrest_kw
        shares = homes.sum(axis=0) / homes[:, CONNECTED].sum()
        planned = shares @ (physics.has_car & physics.states.steered) * physics.gain_reached
        return unrest_kw + self._fleet.street_kw(shares @ physics.has_car, planned, signal)

    def home(self, archetype: Archetype, state: int) -> Home:
        """Return the hours and the equipment of an archetype in a state."""
        use_kwh, heat_kwh, sun = archetype
        use_kw, sessions = self._household(use_kwh)
        home = self.physics.equipped(state, use_kw, self._loads, heat_kwh, sun)
        return replace(home, sessions=sessions) if self.physics.has_car[state] else home

    def _interpolated(self, now: int, signal: Signal | None) -> Metered:
        steered = self.physics.states.steered[CONNECTED]
        passive, planned = (self._all_kinds(x).totals[..., self._kind] for x in (None, signal))
        totals = np.zeros((*passive.shape[:2], len(self.physics.states)))
        totals[..., CONNECTED] = np.where(steered, planned, passive)
        fields = self._weights[now] @ totals.reshape(len(totals), -1)
        *usage, curtailed_kwh, boiler_kwh = fields.reshape(-1, *totals.shape[1:]).swapaxes(0, 1)
        return Metered(Usage(*usage), curtailed_kwh, boiler_kwh)

    def _simulate_all(self, signal: Signal | None) -> Simulated:
        """Return totals by archetype, field and kind, and the shifted load by kind and hour."""
        states = self._state_of_kind.tolist()
        if self.physics.has_car.any():
            self._fleet.mean_kw(signal)  # once, before the threads ask for it
        one = partial(self._steered, signal=signal) if signal else self._simulated
        totals, shifted_kw = zip(*in_threads(one, states), strict=True)
        return Simulated(np.stack(totals, axis=-1), np.array(shifted_kw, dtype=float))

    def _steered(self, state: int, signal: Signal) -> Simulated:
        """What steering changes hardly depends on the sun, so one sun serves to find it."""
        home = self.home(self.archetypes[-1], state)
        may_export = home.pv_kw.max() > 0 or home.battery_kwh > 0
        felt = signal.felt(exports=may_export, gas=home.has_boiler)
        before, after = (self._simulated(state, x, one_sun=True) for x in (None, felt))
        parts = zip(self._simulated(state), before, after, strict=True)
        reached = self.physics.gain_reached
        return Simulated(*(own + reached * (new - old) for own, old, new in parts))

    def _simulate(
        self, state: int, signal: Signal | None = None, one_sun: bool = False
    ) -> Simulated:
        physics, prices = self.physics, signal and self.clock.prices(signal)
        owned = [load for x, load in physics.loads if physics.states.has[x.name][state]]
        heats, makes = any(x.per_heat for x in owned), any(not x.per_heat for x in owned)

        @cache  # archetypes that differ only in what this equipment does not feel are one
        def live(archetype: Archetype) -> tuple[Floats, Floats]:
            home = self.home(archetype, state)
            flows = steer(home, prices) if prices else unsteered(home)
            totals = [*self.clock.usage(flows.grid_kw), flows.curtailed_kw.sum(), flows.boiler_kwh]
            shifted_kw = flows.battery_kw + flows.curtailed_kw + flows.pump_kw - home.pump_kw
            return np.array(totals), shifted_kw

        suns = (1.0 if one_sun or not makes else sun for _, _, sun in self.archetypes)
        pairs = zip(self.archetypes, suns, strict=True)
        lived = (live(Archetype(one.use_kwh, one.heat_kwh * heats, sun)) for one, sun in pairs)
        totals, shifted_kw = zip(*lived, strict=True)
        car_kw = self._fleet.mean_kw(signal) if physics.has_car[state] else 0.0
        mean_kw = self._commonness @ np.array(shifted_kw) + car_kw
        return Simulated(np.array(totals), mean_kw.astype(np.float32))

    def _typical_year(self, load: Load) -> Load:
        """Return a technology's first year under the archetypes' sky, with a mean year's energy."""
        years = load.under(self._sky).reshape(-1, HOURS)
        shape = years[0] * years.sum(axis=1).mean() / (years[0].sum() or 1)
        return load.first_year(self._sky)._replace(shape=shape)

    def _household_of(self, use_kwh: float) -> tuple[Floats, Floats]:
        """Return the hourly use, with each month from another home of like use, and sessions."""
        physics, profiles = self.physics, self.profiles
        unlike = np.abs(np.log(physics.inputs.stock.consumption_kwh / use_kwh))
        nearest = unlike.argsort(kind="stable")
        homes = np.resize(list(dict.fromkeys(profiles.load_of[nearest])), 12)
        shape = profiles.loads[homes[MONTH_OF_HOUR], 0, np.arange(HOURS)]
        annual_kwh, charger_kw, seed = physics.car
        rng = np.random.default_rng([seed, 6, round(use_kwh)])
        sessions = car_sessions.typical_sessions(annual_kwh, charger_kw, rng)
        return use_kwh * shape / shape.sum(), sessions
