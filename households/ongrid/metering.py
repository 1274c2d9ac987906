"""What every home's meter would record in every state and year. Nothing here knows a price.

A few *anchor* years are simulated, and the years between are interpolated for each kWh of use,
which is exact without equipment.
"""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from households.compiled import in_blocks, in_threads
from households.inputs.assemble import Inputs
from households.inputs.records import DAYS_IN_MONTH, HOURS
from households.offgrid.profiles import Profiles
from households.ongrid import kernel
from households.ongrid.cohorts import Cohorts
from households.ongrid.hours import in_window, on_one_calendar, price_shape
from households.ongrid.settings import HomeSettings
from households.ongrid.states import CONNECTED, States
from tariffs.usage import Usage

_BEND = 0.01  # how far demand may stray from a straight line between two anchors
_STRETCH = 1.25  # and by what factor it may differ between them
_WATCHED = 24  # hours kept for each future in which the grid's peak is sought


@dataclass(frozen=True)
class Physics:
    """All that the meters depend on. It keys their cache, with a digest in place of its arrays."""

    inputs: Inputs
    profiles: Profiles
    window: tuple[int, int]
    efficiencies: tuple[float, float]
    digest: str
    cohorts: Cohorts = field(compare=False)
    use_kwh: Floats = field(compare=False)  # by year and home
    storage: Floats = field(compare=False)  # usable kWh and kW, by state
    # For each technology that uses or makes electricity:
    shapes: Floats = field(compare=False)  # by sky and hour
    scales: Floats = field(compare=False)  # by year and type
    sizes: Floats = field(compare=False)  # by state


class Meters:
    """The usage of all homes, and their load in the hours in which the grid may peak."""

    def __init__(self, physics: Physics) -> None:
        self._physics, self.use_kwh = physics, physics.use_kwh
        self._profiles, standard, self._prices = on_one_calendar(physics.profiles, physics.inputs)
        self._standard_load = np.tile(standard, physics.profiles.sizing_years)
        anchors = anchor_years(physics.scales.sum(axis=2) / self.use_kwh.sum(axis=1))
        years = np.arange(len(self.use_kwh))
        tents = [np.interp(years, anchors, peak) for peak in np.eye(len(anchors))]
        self._weights = np.column_stack(tents)  # year by anchor
        self._per_kwh, self._watched = self._simulate(anchors, self._peak_candidates())

    @cached_property
    def usage(self) -> list[Usage]:
        """Each year's usage, by home and state. A home off the grid has none."""
        per_kwh = np.tensordot(self._weights, self._per_kwh, 1)
        pairs = zip(per_kwh, self.use_kwh, strict=True)
        return [Usage(*fields * use_kwh[:, None]) for fields, use_kwh in pairs]

    def load_kw(self, now: int, homes: Floats) -> Floats:
        """Return the net import of these numbers of homes, in the hours in which it may peak."""
        kwh, weights = (homes * self.use_kwh[now, :, None]).ravel(), self._weights[now]
        # einsum, because a matrix product would start BLAS's threads beside a sweep's workers.
        near = [weights[a] * np.einsum("i,ij", kwh, self._watched[a]) for a in weights.nonzero()[0]]
        return np.sum(near, axis=0)

    def _peak_candidates(self) -> Ints:
        """Return the hours of the highest imports or exports, under more and less adoption."""
        physics, cohorts = self._physics, self._physics.cohorts
        load = cohorts.households @ self.use_kwh[0, cohorts.home] * self._standard_load
        households = cohorts.stock.households.sum(axis=1)
        used, made = np.zeros((2, len(load)))  # if every home had the largest of everything
        for shape, scale, sizes in zip(physics.shapes, physics.scales, physics.sizes, strict=True):
            by_sky = np.bincount(physics.profiles.sky_of, households * scale[0] * sizes.max())
            added = np.einsum("s,sh", by_sky, shape)
            used, made = used + np.maximum(added, 0), made + np.maximum(-added, 0)
        futures = [load + a * used - b * made for a in (0, 0.05, 0.2, 1) for b in (0, 0.1, 1)]
        futures += [b * made - load for b in (0.1, 1)]
        return np.unique([np.argpartition(-future, _WATCHED)[:_WATCHED] for future in futures])

    def _simulate(self, anchors: Ints, watched_hours: Ints) -> tuple[Floats, Floats]:
        """Return the fields of `Usage` and the watched hours' load, for each kWh of use."""
        physics, profiles = self._physics, self._profiles
        years = profiles.sizing_years
        window = np.tile(in_window(*physics.window), years)
        weights = np.array([window, price_shape(profiles, self._prices)])
        calendar = weights, 24 * np.cumsum(DAYS_IN_MONTH * years), watched_hours
        type_of_home = physics.cohorts.type_of_home
        shape = (len(anchors), len(type_of_home), physics.storage.shape[1])
        sums = np.zeros((kernel.FIELDS, *shape))
        watched = np.zeros((*shape, len(watched_hours)))

        def run(alike: Ints) -> None:
            """Run homes with the same load shape and sky, in each anchor year and state."""
            year, home, state = np.ix_(anchors, alike, np.arange(shape[2] - 1))
            kind, first = type_of_home[home], type_of_home[alike[0]]
            use_kwh, own_load = self.use_kwh[year, home], profiles.hours(first).load
            amounts = physics.scales[:, year, kind] * physics.sizes[:, state]
            rows = np.array(np.broadcast_arrays(use_kwh, *amounts, *physics.storage[:, state]))
            table = (rows / use_kwh).reshape(len(rows), -1)
            shapes = np.vstack([own_load, physics.shapes[:, profiles.sky_of[first]]])
            blocks = [
                kernel.meter_homes(shapes, block[:-2], block[-2:], physics.efficiencies, *calendar)
                for block in in_blocks(table)
            ]
            totals, loads = np.split(np.hstack(blocks)[:, : table.shape[1]], [kernel.FIELDS])
            # A few dozen single homes peak together more than millions do, so the grid's load
            # takes its household use from the standard profile.
            loads += (self._standard_load - own_load)[watched_hours, None]
            sums[:, :, alike, CONNECTED] = totals.reshape(-1, *rows.shape[1:])
            watched[:, alike, CONNECTED] = loads.T.reshape(*rows.shape[1:], -1)

        groups = profiles.group_of[type_of_home]
        in_threads(run, [np.flatnonzero(groups == group) for group in np.unique(groups)])
        return sums.swapaxes(0, 1) / years, watched.reshape(len(anchors), -1, len(watched_hours))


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


def make_meters(
    settings: HomeSettings,
    inputs: Inputs,
    profiles: Profiles,
    states: States,
    cohorts: Cohorts,
    window: tuple[int, int],
) -> Meters:
    """Return the meters of these homes, simulating them only if their physics is new."""
    by_type = settings.demand.electricity_kwh(inputs.stock, settings.years).T
    use_kwh = by_type[:, cohorts.type_of_home] * cohorts.level_of_home
    storage = np.zeros((2, len(states)))
    for technology in states.technologies:
        storage += np.outer(technology.storage(), states.sizes[technology.name])
    loads = {x.name: load for x in states.technologies if (load := x.load())}
    shapes = np.empty((len(loads), len(profiles.skies), profiles.sizing_years * HOURS))
    scales, sizes = np.empty((len(loads), *by_type.shape)), np.empty((len(loads), len(states)))
    for row, (name, load) in enumerate(loads.items()):
        shapes[row], sizes[row] = load.shape, states.sizes[name]
        scales[row] = settings.heat_kwh(inputs.stock).T if load.per_heat else 1.0

    arrays = (use_kwh, storage, shapes, scales, sizes)
    digest = hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()
    efficiencies = settings.battery.charge_efficiency, settings.battery.discharge_efficiency
    return _meters(Physics(inputs, profiles, window, efficiencies, digest, cohorts, *arrays))


_meters = lru_cache(maxsize=2)(Meters)
forget_meters = _meters.cache_clear
