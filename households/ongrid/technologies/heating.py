"""What can take the boiler's place: an all-electric heat pump, a hybrid, or district heat."""

from functools import lru_cache

import numpy as np

from gridspiral.core.arrays import Floats
from gridspiral.core.trajectory import by_year
from households.heat.demand import heat_kw, space_heat_kw
from households.heat.heat_pump import COP_CURVES, cop
from households.inputs.builtin import age_class, coefficients, kind_or_row
from households.inputs.stock_today import DISTRICT_HEAT_WEIGHTS
from households.offgrid.profiles import Profiles
from households.ongrid import start
from households.ongrid.building import newest_types
from households.ongrid.technologies.technology import Attitude, Load, Technology

_HYBRID_SUPPLY_C = 40.0
_NEW_AGAINST_OLD = 10  # assumed: how much more often the newest homes are all-electric at the start


class HeatPump(Technology, name="heat_pump", label="heat pump"):
    """Makes all of the home's heat from the outdoor air. The coldest day sets its size."""

    place, replaces = "heating", "hybrid"
    gas_saved, leaves_gas = 1.0, True
    always_renewed = True  # there is no gas to go back to

    def __post_init__(self) -> None:
        _as_heat_pumps_are(self)
        district_share = self.settings.building.district_heat_share
        self.new_home_share = 1 - district_share * self.settings.options.district_heat

    def sizes(self) -> tuple[float, ...]:
        return (1.0,) if self.settings.options.heat_pump else ()

    def price_eur(self, size: float, year: int) -> Floats:
        pump, heat_kwh = self.settings.heat_pump, self.heat_kwh[year - self.settings.start_year]
        output_kw = heat_kwh * _coldest_days(self.profiles)[self.profiles.sky_of]
        unit_eur = by_year(pump.fixed_eur, year, pump.price_growth)
        unit_eur = unit_eur + output_kw * by_year(pump.price_eur_per_kw, year, pump.price_growth)
        # A dwelling of unknown age counts as one of 1975–1991.
        work_eur = np.array([pump.eur_by_age[(age_class(x) or 3) - 1] for x in self.stock.dwelling])
        saved_eur = by_year(pump.subsidy_eur, year) + pump.boiler_eur
        return np.maximum(unit_eur + work_eur - saved_eur, 0)

    def load(self) -> Load:
        air_c, heat = _air_and_heat(self.profiles)
        hourly_cop = cop(COP_CURVES["air"], air_c, self.settings.heat_pump.supply_c)
        return Load(heat / hourly_cop, per_heat=True, cop=hourly_cop)

    def installed(self, able: Floats) -> dict[float, Floats]:
        newest = np.where(newest_types(self.stock), 1, 1 / _NEW_AGAINST_OLD)
        return _as_recorded(self, "all_electric", able * newest[:, None])


class Hybrid(Technology, name="hybrid", label="hybrid"):
    """Gives space heat up to its small power. The boiler does the rest, so gas stays."""

    place = "heating"
    always_renewed = True  # its owners are those for whom it was cheap to fit

    def __post_init__(self) -> None:
        _as_heat_pumps_are(self)
        space_share = 1 - coefficients("heat")["hot_water_share"]
        self.gas_saved = self.settings.hybrid.heat_share * space_share

    def sizes(self) -> tuple[float, ...]:
        return (1.0,) if self.settings.options.hybrid else ()

    def price_eur(self, size: float, year: int) -> Floats:
        hybrid, growth = self.settings.hybrid, self.settings.heat_pump.price_growth
        unit_eur = by_year(hybrid.price_eur, year, growth)
        return np.maximum(unit_eur - by_year(hybrid.subsidy_eur, year), 0)

    def load(self) -> Load:
        hybrid = self.settings.hybrid
        heat, hourly_cop = _hybrid_hours(self.profiles, hybrid.heat_share)
        hourly_cop = hourly_cop * hybrid.seasonal_cop
        return Load(heat * self.gas_saved / hourly_cop, per_heat=True, cop=hourly_cop)

    def installed(self, able: Floats) -> dict[float, Floats]:
        return _as_recorded(self, "hybrid", able)


class DistrictHeat(Technology, name="district_heat", label="district heat"):
    """Heat from a network. The law caps its price at that of gas, and it is taken at that cap."""

    on_sale = needs_consent = False
    place = "heating"
    gas_saved, leaves_gas, priced_as_gas = 1.0, True, True

    def __post_init__(self) -> None:
        self.new_home_share = self.settings.building.district_heat_share

    def sizes(self) -> tuple[float, ...]:
        return (1.0,) if self.settings.options.district_heat else ()

    def installed(self, able: Floats) -> dict[float, Floats]:
        weights = np.array([DISTRICT_HEAT_WEIGHTS[kind_or_row(x)] for x in self.stock.dwelling])
        wanted = start.heating(self.settings.start_year)["district"][list(self.stock.province)]
        return {1.0: self.stock.shared_out(wanted.to_numpy(), able * weights[:, None])}


def _as_heat_pumps_are(technology: Technology) -> None:
    pump = technology.settings.heat_pump
    technology.lifetime_years, technology.upkeep = pump.lifetime_years, pump.upkeep
    technology.attitude = Attitude(
        pump.payback_years,
        pump.imitation,
        price_spread=pump.price_spread,
        deciding_share=pump.deciding_share,
    )


def _as_recorded(technology: Technology, kind: str, able: Floats) -> dict[float, Floats]:
    settings, stock = technology.settings, technology.stock
    if not settings.options.recorded_start:
        return {}
    wanted = start.heating(settings.start_year)[kind][list(stock.province)]
    return {1.0: stock.shared_out(wanted.to_numpy(), able)}


@lru_cache(maxsize=2)
def _air_and_heat(profiles: Profiles) -> tuple[Floats, Floats]:
    """Return the temperature, and each hour's share of a year's heat, by sky and hour."""
    skies = [sky.temperature_for("a heat pump")[: profiles.sizing_years] for sky in profiles.skies]
    heat = [heat_kw(air_c, 1.0).ravel() for air_c in skies]
    return np.reshape(skies, (len(skies), -1)), np.array(heat)


@lru_cache(maxsize=2)
def _coldest_days(profiles: Profiles) -> Floats:
    """Return each sky's highest daily mean of heat, for each kWh a year."""
    _, heat = _air_and_heat(profiles)
    return heat.reshape(len(heat), -1, 24).mean(axis=2).max(axis=1)


@lru_cache(maxsize=2)
def _hybrid_hours(profiles: Profiles, heat_share: float) -> tuple[Floats, Floats]:
    """Return each hour's share of the pump's heat, and its COP against the seasonal one."""
    air_c, _ = _air_and_heat(profiles)
    heat = np.empty_like(air_c)
    for sky, temperature_c in enumerate(air_c):
        demand = space_heat_kw(temperature_c.reshape(profiles.sizing_years, -1), 1.0).ravel()
        # A pump of each hour's size gives all of the lower hours, and its full power in the others.
        sizes = np.sort(demand)
        given = np.cumsum(sizes) + sizes * np.arange(len(sizes))[::-1]
        size = np.interp(heat_share * demand.sum(), given, sizes)
        heat[sky] = np.minimum(demand, size) / heat_share
    hourly_cop = cop(COP_CURVES["air"], air_c, _HYBRID_SUPPLY_C)
    mean_electric = (heat / hourly_cop).sum(axis=1, keepdims=True) / profiles.sizing_years
    return heat, hourly_cop * np.where(mean_electric > 0, mean_electric, 1)
