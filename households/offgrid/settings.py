"""The settings that decide which off-grid system is best. Defaults are as published."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.kinds import azimuth, choice, duration, fraction, switch, tilt
from gridspiral.core.settings import Settings, setting
from gridspiral.core.trajectory import THESIS, Trajectory, by_year, growth_rate
from households.inputs.builtin import typical_gas_m3
from households.inputs.records import HOURS, Stock
from households.inputs.settings import InputFiles, Variability
from households.wind import Turbine
from tariffs.gas import Gas

_PV = f"{THESIS}, Table 5.2"
_BATTERY = f"{THESIS}, Table 5.3"
_CHP = f"{THESIS}, Table 5.4"
_SCRIPT = f"{THESIS}, Appendix II"
_NONE = f"{THESIS} has none"
_WIND = "Assumed, from €20,000 for 2 kW (Alles Duurzaam) and €90,000 for 15 kW (E.A.Z. Wind)"


class Demand(Settings):
    """How every household's yearly use changes."""

    factor: Trajectory = setting(
        1.0, "ratio", "Use against the housing stock's table", _SCRIPT, low=0.01, high=100
    )
    growth: float = growth_rate(-0.005, "electricity use", f"{THESIS}, section 5.2.2")
    growth_until: int = setting(
        2030, "year", "Last year of that growth", f"{THESIS}, section 5.2.2", low=2017, high=2200
    )
    heat_factor: Trajectory = setting(
        1.0,
        "ratio",
        "Heat use against that of 2017, from CBS table 81528NED",
        _NONE,
        low=0,
        high=10,
    )

    def electricity_kwh(self, stock: Stock, years: Ints) -> Floats:
        """Return the mean use of each type in each year."""
        last_tabled = max(self.factor) if isinstance(self.factor, dict) else 0
        growing = np.minimum(years, max(self.growth_until, last_tabled))
        return np.outer(stock.consumption_kwh, by_year(self.factor, growing, self.growth))

    def gas_m3(self, stock: Stock, years: Ints) -> Floats:
        """Return what each type's boiler burns in each year."""
        return np.outer(boiler_m3(stock), by_year(self.heat_factor, years))


def boiler_m3(stock: Stock) -> Floats:
    """Return each type's gas use: as the stock gives it, or else as was typical in 2017."""
    typical = map(typical_gas_m3, stock.dwelling, stock.province)
    return np.array(list(typical)) if stock.gas_m3 is None else stock.gas_m3


class Pv(Settings):
    """Solar panels."""

    hardware_eur_per_kwp: Trajectory = setting(1460.0, "€/kWp", "Panels and inverter", _PV, low=0)
    hardware_growth: float = growth_rate(-0.09, "the hardware price", _PV)
    installation_eur_per_kwp: Trajectory = setting(400.0, "€/kWp", "Installation", _PV, low=0)
    installation_growth: float = growth_rate(-0.02, "the installation price", _PV)
    vat: Trajectory = setting(
        0.0, "fraction", "VAT on top of all PV prices, less what is refunded", _NONE, low=0, high=1
    )
    upkeep: float = setting(0.005, "of the investment a year", "Upkeep", _PV, low=0, high=1)
    density_kwp_per_m2: Trajectory = setting(
        0.143, "kWp/m²", "PV that fits on a m² of roof", _PV, low=0, high=1
    )
    density_growth: float = growth_rate(
        0.01, "that density", f"Inferred from {THESIS}, Table 6.2; its text says constant"
    )
    replaced: Literal["system", "inverter"] = choice(
        "system", "What is bought again after replacement_years", _SCRIPT
    )
    replacement_years: int = duration(10, "Time to replacement", _SCRIPT)
    inverter_share: float = fraction(0.15, "The inverter's part of the hardware price")
    lifetime_years: int = duration(30, "Life of the panels, if the inverter alone is replaced", _PV)
    tilt_deg: float = tilt(0.0, "Tilt; 0 is flat", _SCRIPT)
    azimuth_deg: float = azimuth(180.0, "Direction of a tilted panel; 180 is south", _NONE)
    losses: float = fraction(0.0, "Inverter, wiring and dirt", _NONE)
    temperature_coefficient: float = setting(
        0.0, "fraction per K", "Change in output above 25 °C", _NONE, low=-0.01, high=0
    )

    def eur_per_kwp(self, years: Ints | int) -> Floats:
        """Return the installed price in each year."""
        installation = by_year(self.installation_eur_per_kwp, years, self.installation_growth)
        return self.hardware_with_vat(years) + installation * (1 + by_year(self.vat, years))

    def hardware_with_vat(self, years: Ints | int) -> Floats:
        """Return the price of a kWp of hardware in each year."""
        bare_eur = by_year(self.hardware_eur_per_kwp, years, self.hardware_growth)
        return bare_eur * (1 + by_year(self.vat, years))

    def roof_kwp(self, stock: Stock, years: Ints) -> Floats:
        """Return what fits on each type's roof in each year."""
        return np.outer(stock.roof_m2, by_year(self.density_kwp_per_m2, years, self.density_growth))


class Battery(Settings):
    """The battery."""

    hardware_eur_per_kwh: Trajectory = setting(430.0, "€/kWh", "Hardware", _BATTERY, low=0)
    hardware_growth: float = growth_rate(-0.08, "the hardware price", _BATTERY)
    installation_eur_per_kwh: Trajectory = setting(100.0, "€/kWh", "Installation", _BATTERY, low=0)
    installation_growth: float = growth_rate(-0.02, "the installation price", _BATTERY)
    upkeep: float = setting(0.005, "of the investment a year", "Upkeep", _BATTERY, low=0, high=1)
    lifetime_years: int = duration(10, "Time to replacement", _BATTERY)
    charge_efficiency: float = fraction(0.85, "Charging", _BATTERY, low=0.01)
    discharge_efficiency: float = fraction(1.0, "Discharging", _BATTERY, low=0.01)
    depth_of_discharge: float = fraction(0.8, "Usable part of the capacity", _BATTERY)
    start: Literal["full", "cyclic"] = choice(
        "full", "Start the year full, or with what a year before it leaves", _SCRIPT
    )
    end_of_life_capacity: float = fraction(
        1.0,
        "Capacity left at replacement. Dispatch uses the mean over the battery's life",
        _BATTERY,
    )
    power_kw_per_kwh: float | None = setting(
        None, "kW/kWh", "Limit on charging and discharging", _NONE, above=0
    )

    def eur_per_kwh(self, years: Ints | int) -> Floats:
        """Return the installed price in each year."""
        installation = by_year(self.installation_eur_per_kwh, years, self.installation_growth)
        return by_year(self.hardware_eur_per_kwh, years, self.hardware_growth) + installation

    @property
    def usable_share(self) -> float:
        """The usable part of the capacity, as the mean over the battery's life."""
        return self.depth_of_discharge * (1 + self.end_of_life_capacity) / 2

    @property
    def most_kw_per_kwh(self) -> float:
        """The limit on its power, or a number so high that it never binds."""
        return self.power_kw_per_kwh or 1e9


class Chp(Settings):
    """The gas-fired micro combined heat and power unit (μCHP)."""

    enabled: bool = switch(
        True, "If false, PV and battery alone must meet the reliability target", _CHP
    )
    price_eur_per_kw: Trajectory = setting(1230.0, "€/kW", "Price by size", _CHP, low=0)
    price_growth: float = growth_rate(0.0, "the price by size", _CHP)
    priced_per: Literal["fuel_kw", "electric_kw"] = choice(
        "fuel_kw", "The kW to which that price applies", f"{THESIS}, Eq. 4"
    )
    unit_price_eur: Trajectory = setting(0.0, "€", "Price of a unit of any size", _NONE, low=0)
    unit_price_growth: float = growth_rate(0.0, "the price of a unit", _NONE)
    minimum_kw: float = setting(0.0, "electric kW", "Smallest unit on sale", _NONE, low=0, high=100)
    upkeep: float = setting(0.01, "of the investment a year", "Upkeep", _CHP, low=0, high=1)
    lifetime_years: int = duration(15, "Time to replacement", _CHP)
    efficiency: Trajectory = fraction(
        {2017: 0.15, 2022: 0.2}, "Electricity from fuel", _SCRIPT, low=0.01
    )
    heat_credit: Literal["none", "matched", "all"] = choice(
        "none",
        "Heat that saves boiler gas: none, what the hour's demand and the store take, or all",
        _SCRIPT,
    )
    total_efficiency: float = fraction(0.9, "Electricity and heat from fuel")
    boiler_efficiency: float = fraction(
        0.9,
        "Of the boiler whose gas is saved",
        "Litjens et al. (2018): between 0.85 and 0.95",
        low=0.1,
    )
    heat_store_kwh: float = setting(
        7.0, "kWh", "Store for matched heat", "Assumed: 150 litres over 40 K", low=0, high=1e5
    )

    @property
    def sells_heat(self) -> bool:
        """Whether its heat is worth anything."""
        return self.enabled and self.heat_credit != "none"


class Wind(Turbine):
    """A small wind turbine, which detached homes and their groups may add to an off-grid system."""

    enabled: bool = switch(False, "Try a turbine as a further size", _NONE)
    shelter: float = fraction(
        0.6,
        "Wind in a yard against that at the province's weather station",
        "The field test at Schoondijke: 3.7 m/s at 12 m, where Vlissingen had 6.0 at 10 m",
    )
    sizes_kw: tuple[float, ...] = setting(
        (0.5, 1.0, 2.1), "kW a home", "Sizes to try, besides none", "Assumed", above=0, high=1000
    )
    unit_price_eur: float = setting(10_000.0, "€", "Price of a turbine of any size", _WIND, low=0)
    price_eur_per_kw: float = setting(5000.0, "€/kW", "Price by size", _WIND, low=0)
    upkeep: float = fraction(0.02, "Upkeep", unit="of the investment a year")
    lifetime_years: int = duration(20, "Time to replacement")


class Finance(Settings):
    """Discounting."""

    discount_rate: float = fraction(
        0.03, "Discount rate", f"{THESIS}, Eq. 8", unit="fraction a year"
    )
    horizon_years: int = duration(30, "Years over which costs are levelised", f"{THESIS}, Eq. 8")


class Sizing(Settings):
    """The grid of sizes that each household tries."""

    pv_steps: int = setting(
        11, "count", "Sizes from no PV to a full roof, in equal steps", _SCRIPT, low=2, high=101
    )
    battery_steps: int = setting(
        11, "count", "Sizes from no battery to the largest", _SCRIPT, low=2, high=101
    )
    battery_max_kwh: float = setting(20.0, "kWh", "Largest battery", _SCRIPT, low=0, high=1e5)


class Reliability(Settings):
    """How sure an off-grid supply has to be, and how that is measured."""

    max_unserved_share: float = fraction(
        0.0,
        "Target: the part of its use that a system may leave unserved in the sizing years",
        _SCRIPT,
        high=0.5,
    )
    chp_outage_hours: float = setting(
        0.0, "hours a year", "Time that the μCHP is out of order", _NONE, low=0, high=HOURS
    )
    near_peak_share: float = fraction(0.95, "μCHP load that is near its peak", f"{THESIS}, Eq. 10")


class OffGridSettings(Settings):
    """Everything on which the best systems depend, and nothing else: it keys their cache."""

    start_year: int = setting(2017, "year", "First year", THESIS, low=2000, high=2100)
    end_year: int = setting(2050, "year", "Last year", THESIS, low=2000, high=2100)
    seed: int = setting(
        0, "integer", "Seed of the generated homes and weather years", "Arbitrary", low=0
    )
    inputs: InputFiles = InputFiles()
    variability: Variability = Variability()
    demand: Demand = Demand()
    pv: Pv = Pv()
    battery: Battery = Battery()
    chp: Chp = Chp()
    wind: Wind = Wind()
    gas: Gas = Gas()
    finance: Finance = Finance()
    sizing: Sizing = Sizing()
    reliability: Reliability = Reliability()

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.end_year < self.start_year:
            raise ValueError(f"end_year must be at least start_year ({self.start_year})")
        return self

    @property
    def years(self) -> Ints:
        """The years of the run."""
        return np.arange(self.start_year, self.end_year + 1)

    def heat_kwh(self, stock: Stock) -> Floats:
        """Return the heat that each type needs in each year."""
        gas_kwh = self.demand.gas_m3(stock, self.years) * self.gas.kwh_per_m3
        return gas_kwh * self.chp.boiler_efficiency
