"""The settings of connected homes: how many there are, how they differ, and what stops them."""

import numpy as np
from scipy.special import ndtr, ndtri

from gridspiral.core.arrays import Floats
from gridspiral.core.settings import Settings, setting
from gridspiral.core.trajectory import THESIS, Trajectory
from households.offgrid.group_settings import Groups
from households.offgrid.settings import OffGridSettings
from households.ongrid.equipment_settings import Cars, Flexibility, HeatPump, Hybrid, Options

_NONE = f"{THESIS} has none"


class Building(Settings):
    """Building and demolition. New homes are of the newest age class."""

    dwellings: Trajectory = setting(
        8_274_000.0,
        "count",
        "Dwellings in the country on 1 January. Your own stock grows in proportion",
        "CBS, for 2025",
        above=0,
    )
    demolition: float = setting(
        0.0, "fraction a year", "Older homes that are demolished", _NONE, low=0, high=0.1
    )
    gas_share: Trajectory = setting(
        0.0,
        "fraction",
        "New homes that still get a boiler",
        "The law allows it only on permits from before July 2018",
        low=0,
        high=1,
    )
    district_heat_share: float = setting(
        0.3,
        "fraction",
        "New homes without gas that are on district heat. The others get a heat pump",
        "Assumed, from the growth in CBS table 84948NED",
        low=0,
        high=1,
    )


class Spread(Settings):
    """How the households of one type differ. By default they do not, as in the thesis."""

    use_levels: int = setting(
        1, "count", "Equally large groups, by their use of electricity", _NONE, low=1, high=9
    )
    use: float = setting(
        0.35, "log standard deviation", "Spread of that use", "Assumed", low=0, high=1.5
    )
    income: float = setting(
        0.45, "log standard deviation", "Spread of income, for poverty", "Assumed", low=0, high=2
    )
    archetypes: bool = setting(
        False,
        "switch",
        "Simulate a few dozen homes and interpolate, rather than every one. Cars and steered "
        "homes always are",
        _NONE,
    )

    def levels(self) -> Floats:
        """Return each group's use against its type's: the means of equal slices of a lognormal."""
        borders = ndtri(np.linspace(0, 1, self.use_levels + 1))
        return self.use_levels * np.diff(ndtr(borders - self.use))


class Barriers(Settings):
    """The households that cannot buy PV or a heat pump, or leave, whatever it would save."""

    unsuitable_roofs: float = setting(
        0.0, "fraction", "Roofs that take no PV, on or off the grid", _NONE, low=0, high=1
    )
    renters: Trajectory = setting(
        0.0, "fraction", "Renters whose landlord never agrees", _NONE, low=0, high=1
    )
    flats: Trajectory = setting(
        0.0, "fraction", "Flats whose building never agrees", _NONE, low=0, high=1
    )


class HomeSettings(OffGridSettings):
    """Everything on which the homes' options depend, apart from the tariff."""

    options: Options = Options()
    heat_pump: HeatPump = HeatPump()
    hybrid: Hybrid = Hybrid()
    building: Building = Building()
    cars: Cars = Cars()
    flexibility: Flexibility = Flexibility()
    spread: Spread = Spread()
    barriers: Barriers = Barriers()
    groups: Groups = Groups()
