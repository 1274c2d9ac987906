"""What a connected home may buy. By default it may buy nothing, as in the thesis."""

from typing import Self

import numpy as np
from pydantic import model_validator
from scipy.special import ndtr, ndtri

from gridspiral.core.arrays import Floats
from gridspiral.core.settings import Settings, setting
from gridspiral.core.trajectory import THESIS, Trajectory, growth_rate
from households.offgrid.settings import OffGridSettings

_NONE = f"{THESIS} has none"
_MOST_SIZES = 8


class Options(Settings):
    """What a household may do besides leaving. Prices and losses are in `pv` and `battery`."""

    pv: bool = setting(False, "switch", "Add PV, and stay connected", _NONE)
    battery: bool = setting(False, "switch", "Add a battery to PV", _NONE)
    heat_pump: bool = setting(False, "switch", "Replace the boiler, and leave gas", _NONE)
    pv_sizes_kwp: tuple[float, ...] = setting(
        (1.5, 3.0, 4.5, 7.0), "kWp", "Sizes on sale", "Assumed", above=0, high=1000
    )
    battery_sizes_kwh: tuple[float, ...] = setting(
        (4.0, 10.0), "kWh", "Sizes on sale", "Assumed", above=0, high=1000
    )
    pv_fixed_eur: Trajectory = setting(600.0, "€", "Price of any PV job", "Assumed", low=0)
    battery_fixed_eur: Trajectory = setting(
        1000.0, "€", "Price of any battery job", "Assumed", low=0
    )
    pv_installed: float = setting(
        0.0,
        "ratio",
        "Homes with PV at the start, against CBS's count by province for the end of 2019",
        "CBS table 85005NED",
        low=0,
        high=10,
    )

    @model_validator(mode="after")
    def _sizes_are_few(self) -> Self:
        for name in ("pv_sizes_kwp", "battery_sizes_kwh"):
            if not 1 <= len(getattr(self, name)) <= _MOST_SIZES:
                raise ValueError(f"{name} must list 1 to {_MOST_SIZES} sizes")
        return self


class HeatPump(Settings):
    """The air-source heat pump that may replace a boiler."""

    fixed_eur: Trajectory = setting(
        6000.0, "€", "Price of any unit, after subsidy and less a new boiler", "Assumed", low=0
    )
    price_eur_per_kw: Trajectory = setting(
        700.0, "€/kW", "Price by heat output, with the work on radiators", "Assumed", low=0
    )
    price_growth: float = growth_rate(-0.01, "both prices", "Assumed")
    upkeep: float = setting(
        0.0, "of the investment a year", "Upkeep beyond the boiler's", "Assumed", low=0, high=1
    )
    lifetime_years: int = setting(15, "years", "Time to replacement", "Assumed", low=1, high=100)
    supply_c: float = setting(
        50.0, "°C", "Water temperature, which sets the COP", "Assumed", low=25, high=80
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

    def levels(self) -> Floats:
        """Return each group's use against its type's: the means of equal slices of a lognormal."""
        borders = ndtri(np.linspace(0, 1, self.use_levels + 1))
        return self.use_levels * np.diff(ndtr(borders - self.use))


class Barriers(Settings):
    """The households that cannot buy PV or a heat pump, or leave, whatever it would save."""

    unsuitable_roofs: float = setting(
        0.0, "fraction", "Roofs that take no PV, on or off the grid", _NONE, low=0, high=1
    )
    renters: float = setting(
        0.0, "fraction", "Renters whose landlord never agrees", _NONE, low=0, high=1
    )
    flats: float = setting(
        0.0, "fraction", "Flats whose building never agrees", _NONE, low=0, high=1
    )


class HomeSettings(OffGridSettings):
    """Everything on which the homes' options depend, apart from the tariff."""

    options: Options = Options()
    heat_pump: HeatPump = HeatPump()
    spread: Spread = Spread()
    barriers: Barriers = Barriers()
