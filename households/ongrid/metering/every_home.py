"""Meters from simulating every home in every state.

A few *anchor* years are simulated, and the years between are interpolated for each kWh of use,
which is exact without equipment. The grid's peak is sought among some *watched* hours.
"""

from functools import cached_property

import numpy as np

from gridspiral.core.arrays import Floats, Ints, knot_weights
from households.compiled import in_blocks, in_threads
from households.inputs.records import DAYS_IN_MONTH
from households.ongrid.metering import kernel
from households.ongrid.metering.meters import Metered, Meters
from households.ongrid.metering.physics import Physics
from households.ongrid.states import CONNECTED
from tariffs.signal import Signal
from tariffs.usage import Usage

_BEND = 0.01  # how far demand may stray from a straight line between two anchors
_STRETCH = 1.25  # and by what factor it may differ between them
_WATCHED = 24  # hours kept for each future in which the grid's peak is sought


class EveryHome(Meters):
    """Runs the sizing years of each type's own load and sky. It knows no cars and no steering."""

    def __init__(self, physics: Physics) -> None:
        super().__init__(physics)
        self._standard_load = np.tile(self.standard_load, self.profiles.sizing_years)
        # For each technology that uses or makes electricity:
        loads, skies = physics.loads, len(self.profiles.skies)
        self._shapes = np.empty((len(loads), skies, len(self._standard_load)))
        self._scales = np.empty((len(loads), *physics.heat_kwh.shape))  # by year and type
        self._sizes = np.empty((len(loads), len(physics.states)))
        for row, (technology, load) in enumerate(loads):
            self._shapes[row], self._sizes[row] = load.shape, physics.states.sizes[technology.name]
            self._scales[row] = physics.heat_kwh if load.per_heat else 1.0

        anchors = anchor_years(self._scales.sum(axis=2) / self.use_kwh.sum(axis=1))
        self._weights = knot_weights(range(len(self.use_kwh)), anchors)  # by year and anchor
        self.hours = self._peak_candidates()
        self._per_kwh, self._watched = self._simulate(anchors)

    def read(self, now: int, signal: Signal | None = None) -> Metered:
        return self._years[now]

    def load_kw(self, now: int, homes: Floats, signal: Signal | None = None) -> Floats:
        kwh, weights = (homes * self.use_kwh[now, :, None]).ravel(), self._weights[now]
        # einsum, because a matrix product would start BLAS's threads beside a sweep's workers.
        near = [weights[a] * np.einsum("i,ij", kwh, self._watched[a]) for a in weights.nonzero()[0]]
        return np.sum(near, axis=0)

    @cached_property
    def _years(self) -> list[Metered]:
        per_kwh = np.tensordot(self._weights, self._per_kwh, 1)
        pairs = zip(per_kwh, self.use_kwh, strict=True)
        return [Metered(Usage(*fields * use_kwh[:, None])) for fields, use_kwh in pairs]

    def _peak_candidates(self) -> Ints:
        """Return the hours of the highest imports or exports, under more and less adoption."""
        physics, cohorts = self.physics, self.physics.cohorts
        load = cohorts.households @ self.use_kwh[0, cohorts.home] * self._standard_load
        households = cohorts.stock.households.sum(axis=1)
        used, made = np.zeros((2, len(load)))  # if every home had the largest of everything
        for shape, scale, sizes in zip(self._shapes, self._scales, self._sizes, strict=True):
            by_sky = np.bincount(physics.profiles.sky_of, households * scale[0] * sizes.max())
            added = np.einsum("s,sh", by_sky, shape)
            used, made = used + np.maximum(added, 0), made + np.maximum(-added, 0)
        futures = [load + a * used - b * made for a in (0, 0.05, 0.2, 1) for b in (0, 0.1, 1)]
        futures += [b * made - load for b in (0.1, 1)]
        return np.unique([np.argpartition(-future, _WATCHED)[:_WATCHED] for future in futures])

    def _simulate(self, anchors: Ints) -> tuple[Floats, Floats]:
        """Return the fields of `Usage` and the watched hours' load, for each kWh of use."""
        physics, profiles = self.physics, self.profiles
        years = profiles.sizing_years
        weights = np.array([self.clock.in_window, self.clock.price, self.clock.weight])
        calendar = weights, 24 * np.cumsum(DAYS_IN_MONTH * years), self.hours
        type_of_home = physics.cohorts.type_of_home
        shape = (len(anchors), len(type_of_home), physics.storage.shape[1])
        sums = np.zeros((kernel.FIELDS, *shape))
        watched = np.zeros((*shape, len(self.hours)))

        def run(alike: Ints) -> None:
            """Run homes with the same load shape and sky, in each anchor year and state."""
            year, home, state = np.ix_(anchors, alike, np.arange(shape[2] - 1))
            kind, first = type_of_home[home], type_of_home[alike[0]]
            use_kwh, own_load = self.use_kwh[year, home], profiles.hours(first).load
            amounts = self._scales[:, year, kind] * self._sizes[:, state]
            rows = np.array(np.broadcast_arrays(use_kwh, *amounts, *physics.storage[:, state]))
            table = (rows / use_kwh).reshape(len(rows), -1)
            shapes = np.vstack([own_load, self._shapes[:, profiles.sky_of[first]]])
            blocks = [
                kernel.meter_homes(shapes, block[:-2], block[-2:], physics.efficiencies, *calendar)
                for block in in_blocks(table)
            ]
            totals, loads = np.split(np.hstack(blocks)[:, : table.shape[1]], [kernel.FIELDS])
            # A few dozen single homes peak together more than millions do, so the grid's load
            # takes its household use from the standard profile.
            loads += (self._standard_load - own_load)[self.hours, None]
            sums[:, :, alike, CONNECTED] = totals.reshape(-1, *rows.shape[1:])
            watched[:, alike, CONNECTED] = loads.T.reshape(*rows.shape[1:], -1)

        groups = profiles.group_of[type_of_home]
        in_threads(run, [np.flatnonzero(groups == group) for group in np.unique(groups)])
        return sums.swapaxes(0, 1) / years, watched.reshape(len(anchors), -1, len(self.hours))


def anchor_years(drivers: Floats) -> Ints:
    """Return the indices of years between which each row is nearly straight, and changes little."""
    drivers = drivers[drivers.any(axis=1)]

    def split(first: int, last: int) -> set[int]:
        part = drivers[:, first : last + 1]
        if last - first < 2:
            return {first, last}
        straight = np.linspace(part[:, 0], part[:, -1], part.shape[1], axis=1)
        excess = (np.abs(straight - part) - _BEND * part).max(axis=0)
        if excess.max() > 0:
            middle = first + int(excess.argmax())
        elif (part.max(axis=1) > _STRETCH * part.min(axis=1)).any():
            middle = (first + last) // 2
        else:
            return {first, last}
        return split(first, middle) | split(middle, last)

    steady = (drivers == drivers[:, :1]).all()
    return np.array([0] if steady else sorted(split(0, drivers.shape[1] - 1)))
