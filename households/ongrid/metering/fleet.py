"""The charging of many cars, each with sessions of its own: what the grid and a street see."""

from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import cycle, islice

import numpy as np
from scipy.sparse import csr_array

from gridspiral.core.arrays import Floats
from households.compiled import in_threads
from households.inputs import car_sessions
from households.inputs.records import HOURS
from households.ongrid.metering.hours import STREET_HOMES, Clock
from households.ongrid.metering.physics import Charging
from households.planning.car import charge_on_arrival
from households.planning.steering import Home, steer
from tariffs.signal import Signal

_CARS = 1000  # chance then adds about a tenth to their joint peak
_KEPT_PLANS = 100
_HOUSEHOLD_KWH = 3000  # what else their homes use, which counts under a ceiling


class Fleet:
    """Cars charge on arrival if there is no signal, and otherwise plan for its prices."""

    def __init__(self, car: Charging, loads: Floats, clock: Clock) -> None:
        self._car, self._clock = car, clock
        self._use_kw = _HOUSEHOLD_KWH * loads
        self._charged = lru_cache(_KEPT_PLANS)(self._charge)

    def mean_kw(self, signal: Signal | None) -> Floats:
        """Return the hourly load of the mean car."""
        return self._charged(signal and signal.felt())[0]

    def street_kw(self, share: float, planned: float, signal: Signal | None) -> Floats:
        """Return how far a street's cars stray from mean ones, for each of its homes.

        A `share` of the homes has a car, and the share `planned` has one that follows prices.
        """
        place = np.arange(STREET_HOMES)
        has_car, plans = (np.clip(STREET_HOMES * x - place, 0, 1) for x in (share, planned))
        strays_kw = np.zeros(HOURS)
        for cars, followed in ((has_car - plans, None), (plans, signal)):
            mean_kw, each_kw = self._charged(followed and followed.felt())
            strays_kw += cars @ each_kw - cars.sum() * mean_kw
        return strays_kw / STREET_HOMES

    def _charge(self, signal: Signal | None) -> tuple[Floats, csr_array]:
        """Return the mean car's load, and that of a street's worth of cars."""
        prices = signal and self._clock.prices(signal)

        def car_kw(home: Home) -> Floats:
            if prices is None:
                return charge_on_arrival(HOURS, home.sessions, float(home.charger_kw))
            return steer(home, prices).car_kw

        each_kw = np.array(in_threads(car_kw, self._homes))
        return each_kw.mean(axis=0), csr_array(each_kw[:STREET_HOMES])

    @cached_property
    def _homes(self) -> list[Home]:
        annual_kwh, charger_kw, seed = self._car
        rng = np.random.default_rng([seed, 7])
        bare, homes = Home(self._use_kw[0], charger_kw=charger_kw), []
        for use_kw in islice(cycle(self._use_kw), _CARS):
            sessions = car_sessions.sessions(annual_kwh, charger_kw, rng)
            homes.append(replace(bare, net_kw=use_kw, sessions=sessions))
        return homes
