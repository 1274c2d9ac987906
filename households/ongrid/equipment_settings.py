"""The equipment that a connected home may have. By default it has none, as in the thesis."""

from typing import Self

from pydantic import model_validator

from gridspiral.core.settings import Settings, setting
from gridspiral.core.trajectory import THESIS, Trajectory, growth_rate

_NONE = f"{THESIS} has none"
_CHARGING = "Nationaal Laadonderzoek 2022"
_MOST_SIZES = 8


class Options(Settings):
    """What a household may do besides leaving. Prices and losses are in `pv` and `battery`."""

    pv: bool = setting(False, "switch", "Add PV, and stay connected", _NONE)
    battery: bool = setting(False, "switch", "Add a battery", _NONE)
    battery_needs_pv: bool = setting(True, "switch", "If false, any home may buy one", _NONE)
    heat_pump: bool = setting(False, "switch", "Replace the boiler, and leave gas", _NONE)
    hybrid: bool = setting(False, "switch", "Add a small heat pump, and keep gas", _NONE)
    district_heat: bool = setting(
        False,
        "switch",
        "The recorded share of homes has district heat, and no boiler to replace",
        "CBS table 84948NED",
    )
    groups: bool = setting(
        False,
        "switch",
        "Leave with neighbours, or with a heat pump or car. Dutch law hardly allows the first",
        _NONE,
    )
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
    battery_keen_share: Trajectory = setting(
        0.0,
        "fraction",
        "Homes with PV that want a battery whatever it saves, for backup or self-reliance",
        _NONE,
        low=0,
        high=1,
    )
    battery_innovation: float | None = setting(
        None, "fraction a year", "In place of decision.innovation", _NONE, low=0, high=1
    )
    battery_price_spread: float = setting(
        0.0, "log standard deviation", "Spread of the price between homes", _NONE, low=0, high=2
    )
    recorded_start: bool = setting(
        False,
        "switch",
        "Start with the PV and heat pumps that were recorded as start_year began",
        "CBS tables 85005NED and 85523NED",
    )
    pv_installed: float = setting(
        0.0,
        "ratio",
        "Homes with PV at the start, against CBS's count by province: that of the recorded start, "
        "or else of the end of 2019",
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
    """The air-source heat pump that may replace a boiler. From `price_growth` on, hybrids too."""

    fixed_eur: Trajectory = setting(6000.0, "€", "Price of any unit", "Assumed", low=0)
    price_eur_per_kw: Trajectory = setting(700.0, "€/kW", "Price by heat output", "Assumed", low=0)
    subsidy_eur: Trajectory = setting(0.0, "€", "Subsidy, if not in that price", _NONE, low=0)
    boiler_eur: float = setting(
        0.0, "€", "The new boiler that it saves, if not in that price", _NONE, low=0
    )
    eur_by_age: tuple[float, float, float, float] = setting(
        (0.0, 0.0, 0.0, 0.0),
        "€",
        "Work on radiators and insulation, for each age class from old to new",
        _NONE,
        low=0,
    )
    supply_c: float = setting(
        50.0, "°C", "Water temperature, which sets the COP", "Assumed", low=25, high=80
    )
    price_growth: float = growth_rate(-0.01, "the units' prices", "Assumed")
    upkeep: float = setting(
        0.0, "of the investment a year", "Upkeep beyond the boiler's", "Assumed", low=0, high=1
    )
    lifetime_years: int = setting(15, "years", "Time to replacement", "Assumed", low=1, high=100)
    price_spread: float = setting(
        0.0, "log standard deviation", "Spread of the price between homes", _NONE, low=0, high=2
    )
    deciding_share: float = setting(
        1.0,
        "fraction a year",
        "Homes that choose their heating: those whose boiler wears out, and any that choose early",
        _NONE,
        low=0,
        high=1,
    )
    payback_years: Trajectory | None = setting(
        None, "years", "In place of decision.payback_years", _NONE, above=0
    )
    imitation: float | None = setting(
        None, "fraction a year", "In place of decision.imitation", _NONE, low=0, high=50
    )


class Hybrid(Settings):
    """The small heat pump beside a boiler, which still makes hot water and helps on cold days."""

    price_eur: Trajectory = setting(
        6200.0, "€", "Installed, without the boiler", "Milieu Centraal, 2026", low=0
    )
    subsidy_eur: Trajectory = setting(0.0, "€", "Subsidy", _NONE, low=0)
    heat_share: float = setting(
        0.68, "fraction", "Its part of the space heat", "BDH, Installatiemonitor", above=0, high=1
    )
    seasonal_cop: float = setting(
        4.3, "ratio", "Heat for each kWh", "BDH, Installatiemonitor", low=1, high=10
    )


class Cars(Settings):
    """Electric cars. They follow an outlook, and only their charging at home is counted."""

    fleet: Trajectory = setting(0.0, "count", "Battery cars in the country", _NONE, low=0)
    home_share: float = setting(
        0.65,
        "fraction",
        "Cars with a home charger, while there are homes enough that can have one",
        _CHARGING,
        low=0,
        high=1,
    )
    can_charge: tuple[float, float, float, float] = setting(
        (0.08, 0.45, 0.85, 0.95),
        "fraction",
        "Flats, row houses, semi-detached and detached houses that can have a charger",
        "Assumed",
        low=0,
        high=1,
    )
    home_kwh: float = setting(
        2900.0, "kWh a year", "What a home charger delivers", _CHARGING, low=0, high=10_000
    )
    charger_kw: float = setting(11.0, "kW", "Its power", "Assumed: three phases", low=1.4, high=22)


class Flexibility(Settings):
    """Homes whose car, battery, heat pump and PV follow prices. They pay by the hour."""

    share: Trajectory = setting(0.0, "fraction", "Homes that are steered", _NONE, low=0, high=1)
    gain_reached: float = setting(
        0.79,
        "fraction",
        "Part of the gain of a plan with perfect foresight that they reach",
        "Measured, by planning a day ahead on yesterday's load and sun",
        low=0,
        high=1,
    )
    heat_store_kwh: float = setting(
        10.0,
        "kWh",
        "Heat that a steered heat pump can make in advance",
        "Assumed: a comfort band of 1 K, in a house that holds 10 kWh a degree",
        low=0,
        high=1000,
    )
