"""The joint load of a group's homes, heat pumps and cars, for one member."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from households.inputs import car_sessions
from households.inputs.assemble import Inputs
from households.inputs.records import HOURS
from households.offgrid.profiles import Profiles, make_profiles
from households.ongrid.settings import HomeSettings
from households.ongrid.states import Equipment
from households.ongrid.technologies import TECHNOLOGIES, Load, Technology
from households.planning.car import charge_on_arrival


class GroupLoads:
    """Loads of groups whose members are of one type, and have the same `fitting`.

    A fitting is the equipment that an off-grid system must supply, such as a heat pump and a car.
    """

    def __init__(self, settings: HomeSettings, inputs: Inputs) -> None:
        self._settings, self._inputs = settings, inputs
        self.profiles = make_profiles(settings, inputs)
        self._years = self.profiles.suns.shape[1]
        # A technology gives its load for the sizing years, and reliability needs the others too.
        every_year = replace(self.profiles, sizing_years=self._years)
        known = (kind(settings, inputs.stock, every_year) for kind in TECHNOLOGIES.values())
        self._technologies = {x.name: x for x in known if x.sizes() and not x.off_grid_part}
        self._loads = {name: x.load() for name, x in self._technologies.items()}

    def annual_kwh(self, fitting: Equipment) -> Floats:
        """Return a member's use by type and year."""
        settings, stock = self._settings, self._inputs.stock
        annual_kwh = settings.demand.electricity_kwh(stock, settings.years)
        for technology, size, load in self._parts(fitting):
            annual_kwh += settings.cars.home_kwh * technology.charges_a_car
            if load:
                each_kwh = np.sum(load.shape, axis=-1) / self._years
                by_type = np.broadcast_to(each_kwh, len(self.profiles.suns))[self.profiles.sky_of]
                annual_kwh += size * by_type[:, None] * self._units(technology, load)
        return annual_kwh

    def shapes(self, fitting: Equipment, homes: int, types: Ints) -> Profiles:
        """Return the profiles of these types. The parts of a load weigh as in the last year."""
        settings, profiles = self._settings, self.profiles
        use_kwh = settings.demand.electricity_kwh(self._inputs.stock, settings.years)[types, -1]
        own = profiles.loads[profiles.load_of[types]] if homes == 1 else self._joint(homes)
        load_kw = np.zeros((len(types), self._years, HOURS)) + use_kwh[:, None, None] * own
        for technology, size, load in self._parts(fitting):
            if technology.charges_a_car:
                load_kw += self._cars_kw[:homes].mean(axis=0)
            if load:
                in_years = np.reshape(load.shape, (-1, self._years, HOURS))
                by_sky = np.broadcast_to(in_years, profiles.suns.shape)
                units = size * self._units(technology, load)[types, -1, None, None]
                load_kw += units * by_sky[profiles.sky_of[types]]
        loads = load_kw / load_kw.sum(axis=2).mean(axis=1)[:, None, None]
        return replace(
            profiles, loads=loads, load_of=np.arange(len(types)), sky_of=profiles.sky_of[types]
        )

    def using(self, fitting: Equipment) -> tuple[tuple[str, float], ...]:
        """Return the parts of a fitting that use electricity, as district heat does not."""
        parts = self._parts(fitting)
        return tuple((x.name, size) for x, size, load in parts if load or x.charges_a_car)

    def _parts(self, fitting: Equipment) -> list[tuple[Technology, float, Load | None]]:
        return [(self._technologies[x], size, self._loads[x]) for x, size in fitting.items()]

    def _units(self, technology: Technology, load: Load) -> Floats:
        heat_kwh = technology.heat_kwh.T
        return heat_kwh if load.per_heat else np.ones_like(heat_kwh)

    def _joint(self, homes: int) -> Floats:
        """Add up different homes, spread evenly from small users to large ones.

        Where there are too few, they come again some days earlier or later.
        """
        varied = self._settings.variability.model_copy(update={"load": "homes"})
        with_homes = self._settings.model_copy(update={"variability": varied})
        known = make_profiles(with_homes, self._inputs)
        assert known.load_kwh is not None
        ranks = (np.arange(homes) + 0.5) * len(known.load_kwh) // homes
        members = np.argsort(known.load_kwh, kind="stable")[ranks.astype(np.int64)]
        again = np.arange(homes) - np.searchsorted(ranks, ranks)
        shifts = (again + 1) // 2 * (-1) ** again  # 0, -1, 1, -2, 2 and so on
        joint_kw = np.zeros(known.loads.shape[1:])
        for home, days in zip(members, shifts, strict=True):
            joint_kw += known.load_kwh[home] * np.roll(known.loads[home], 24 * days, axis=1)
        return joint_kw / known.load_kwh[members].sum()

    @cached_property
    def _cars_kw(self) -> Floats:
        """A year of different cars, which charge as they arrive."""
        cars, rng = self._settings.cars, np.random.default_rng([self._settings.seed, 8])
        count = max(self._settings.groups.sizes)
        each = (car_sessions.sessions(cars.home_kwh, cars.charger_kw, rng) for _ in range(count))
        return np.array([charge_on_arrival(HOURS, x, cars.charger_kw) for x in each])
