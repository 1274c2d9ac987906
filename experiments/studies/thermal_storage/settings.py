"""The settings of the thermal-storage study."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args

from pydantic import field_validator

from abm.idle import Need
from experiments.studies import declare
from experiments.studies.declare import celsius, euros, own_file
from gridspiral.core.kinds import Kind, azimuth, fraction, switch, tilt
from gridspiral.core.settings import Settings, setting
from households.heat.converters import LEAST_SET_POINT, BySetPoint, ByTemperature

PAPER = "Facci et al."
Climate = Literal["heating", "moderate", "cooling"]
CLIMATES: tuple[Climate, ...] = get_args(Climate)
_PLANT = f"{PAPER}, section 2.2"

_price = Kind("€/kWh", low=0, high=10, source=f"{PAPER}, Table 4")
_co2 = Kind("kg/kWh", low=0, high=2, source=f"{PAPER}, Table 7")
_pollutant = Kind("kg/MJ", low=0, high=1, source=f"{PAPER}, Table 8")
_curve = Kind("curve", source="The built-in curve")
_store_size = Kind("hours", low=0, high=48, source=_PLANT)


def _load_file(of: str) -> Any:
    return own_file(f"A year of {of}", "a fit to the DOE mid-rise apartment")


def _yearly_total(of: str) -> Any:
    return setting(None, "kWh a year", f"Scale {of} to this total", "The load", low=0, high=1e9)


class Inputs(Settings):
    """Your own files, for all climates. Each climate's section can name single files."""

    folder: Path | None = own_file(
        "A folder with, for each site, weather (SITE.tmy2 or SITE.epw) and SITE_electric, "
        "SITE_space_heating, SITE_domestic_hot_water and SITE_cooling (.dat or .csv)",
        "demand from each city's climate statistics",
    )
    weather: Path | None = own_file(
        "Hourly weather for each climate that names none", "a typical year"
    )
    weather_year: int | None = declare.measured_year(
        None, "The year to take from a longer weather file", "Its last"
    )
    unit: Literal["kW", "kWh", "W", "Wh"] | None = setting(
        None, "name", "kW, kWh, W or Wh, for load files without a yearly total", "The file, or kW"
    )
    electricity_includes_cooling: bool = switch(
        True,
        "Take the cooling file out of the electricity file, where both are given",
        "The DOE reference buildings",
    )


class ClimateSettings(Settings):
    """One climate's prices, weather and loads."""

    site: str | None = setting(
        None,
        "name",
        "A built-in climate (a city or a province's code), or a site in inputs.folder",
        f"Milan, Malaga and Athens ({PAPER}, Table 2); in a folder, the DOE sites",
    )
    electricity_eur_per_kwh: float = _price(0.2427, "Price of electricity")
    gas_eur_per_gj: float = _price(21.80, "Price of gas", unit="€/GJ", high=1000)
    grid_co2_kg_per_kwh: float = _co2(0.433, "CO₂ of grid electricity")
    weather: Path | None = own_file("Hourly weather", "a typical year")
    electricity: Path | None = _load_file("electricity use")
    electricity_kwh: float | None = _yearly_total("electricity use")
    space_heat: Path | None = _load_file("space heat (heat, not fuel)")
    space_heat_kwh: float | None = _yearly_total("space heat")
    hot_water: Path | None = _load_file("hot water (heat, not fuel)")
    hot_water_kwh: float | None = _yearly_total("hot water")
    cooling_electricity: Path | None = _load_file("electricity for cooling")
    cooling_electricity_kwh: float | None = _yearly_total("electricity for cooling")


class Machine(Settings):
    """What all converters have. A curve is a number, or points such as [[0.1, 0.5], [1, 1]]."""

    size_kw: float | None = setting(
        None, "kW", "Rated power", f"From peak demand ({PAPER}, section 2.2)", low=0, high=1e6
    )
    efficiency: ByTemperature | None = _curve(None, "Efficiency or COP at full load, by outdoor °C")
    capacity: ByTemperature | None = _curve(None, "Factor on the rated power, by outdoor °C")
    part_load: BySetPoint | None = _curve(
        None, "Factor on the efficiency, by set-point from 0 to 1"
    )
    least_set_point: float = fraction(0.2, "The lowest load at which it runs", low=LEAST_SET_POINT)
    cycles: bool = switch(
        True,
        "It follows a demand below that by cycling within the hour; if not, it discards the excess",
    )
    min_up_h: int = setting(2, "hours", "Least time on (Eq. 8)", "Assumed", low=1, high=24)
    min_down_h: int = setting(2, "hours", "Least time off (Eq. 8)", "Assumed", low=1, high=24)
    maintenance_eur_per_h: float = setting(
        0.05, "€/hour", "Maintenance for each hour that it is on", "Assumed", low=0, high=1000
    )
    start_eur: float = euros(0.25, "Cost of a cold start", high=1000)


class Heater(Machine):
    """A converter whose price counts: a factor times a power of its size."""

    price_eur: float = euros(510, "Price at 1 kW", f"{PAPER}, Eq. 11", high=1e5)
    price_exponent: float = setting(
        0.61, "exponent", "How the price grows with size", f"{PAPER}, Eq. 11", above=0, high=2
    )


class Boiler(Heater):
    """The condensing gas boiler. Built-in curves: EnergyPlus, Boilers.idf."""

    return_c: float = celsius(40, "Return water, for the built-in curves")


class HeatPump(Heater):
    """The air-source heat pump. Built-in curves: When2Heat (COP) and EnergyPlus."""

    supply_c: float = celsius(
        50,
        "Supply water, for the built-in COP",
        f"The low end of the store's range in {PAPER}, section 1",
        low=25,
    )


class Chiller(Machine):
    """The air-cooled chiller. Built-in curves: PNNL's Copper."""

    leaving_c: float = celsius(7, "Leaving water, for the built-in curves", low=4.4, high=12.2)
    rated_cop: float = setting(
        2.9,
        "ratio",
        "Rated COP, for the built-in curve and to turn electricity for cooling into cold",
        "PNNL's Copper gives 2.6 to 3.2",
        low=1,
        high=10,
    )


class Storage(Settings):
    """The heat store. Its sizes are in hours of the peak heat demand."""

    hours: float = _store_size(3, "Capacity")
    power_share: float = setting(
        1, "of peak demand", "Power limit, in and out", _PLANT, low=0, high=4
    )
    round_trip: float = setting(0.9, "fraction", "Heat out over heat in", _PLANT, above=0, high=1)
    start_share: float = fraction(0.5, "How full it begins and ends the year")
    step_hours: float = setting(
        0.01,
        "hours",
        "Distance between storage levels; half the step is four times the work",
        "Fine enough that halving it moves the yearly cost by under 0.5 %",
        low=0.001,
        high=1,
    )
    price_eur_per_kwh: float = setting(10, "€/kWh", "Price", f"{PAPER}, Eq. 13", low=0, high=1e4)
    sweep_hours: tuple[float, ...] = _store_size(
        (0, 1, 2, 3, 6, 12, 24), "Capacities at which case C is also run", f"{PAPER}, Figure 15"
    )


class Pv(Settings):
    """The PV field."""

    kwp: float = setting(112, "kWp", "Size", f"{PAPER}, Table 6", low=0, high=1e6)
    tilt_deg: float = tilt(0, "Tilt", "Assumed: 750 m² of panels fill the flat roof")
    azimuth_deg: float = azimuth(180, "180 faces south")
    losses: float = fraction(0.14, "Losses after the panels' field rating")
    price_eur_per_kwp: float = setting(1200, "€/kWp", "Price", f"{PAPER}, Eq. 12", low=0, high=1e5)
    export_eur_per_kwh: float = _price(0, "What exports earn", f"{PAPER}, section 2.1")


class Emissions(Settings):
    """Emission factors. The grid's are in each climate's section."""

    gas_co2_kg_per_kwh: float = _co2(0.1998, "CO₂ of gas burnt")
    credit_exports: bool = switch(True, "Exports offset the grid's CO₂", f"{PAPER}, Eq. 14")
    nox_kg_per_mj: float = _pollutant(3.974e-5, "NOx of gas burnt")
    co_kg_per_mj: float = _pollutant(1.680e-5, "CO of gas burnt")
    voc_kg_per_mj: float = _pollutant(2.309e-6, "VOC of gas burnt")
    sox_kg_per_mj: float = _pollutant(2.519e-7, "SOx of gas burnt")
    pm_kg_per_mj: float = _pollutant(3.190e-6, "PM of gas burnt")


class StudySettings(declare.Parameters):
    """Every setting of the study."""

    seed: int = declare.random_seed(1, "Seed of the built-in weather", "Arbitrary")
    climates: tuple[Climate, ...] = setting(
        CLIMATES, "names", "The climates to run", f"{PAPER}, Table 2"
    )
    inputs: Inputs = Inputs()
    heating: ClimateSettings = ClimateSettings()
    moderate: ClimateSettings = ClimateSettings(
        electricity_eur_per_kwh=0.2235, gas_eur_per_gj=21.31, grid_co2_kg_per_kwh=0.341
    )
    cooling: ClimateSettings = ClimateSettings(
        electricity_eur_per_kwh=0.1720, gas_eur_per_gj=16.90, grid_co2_kg_per_kwh=0.767
    )
    boiler: Boiler = Boiler()
    heat_pump: HeatPump = HeatPump(price_eur=579, price_exponent=0.79)
    chiller: Chiller = Chiller()
    storage: Storage = Storage()
    pv: Pv = Pv()
    emissions: Emissions = Emissions()

    @field_validator("climates", mode="before")
    @classmethod
    def _read_climates(cls, value: Any) -> Any:
        names = [name.strip() for name in value.split(",")] if isinstance(value, str) else value
        if not (isinstance(names, list | tuple) and names and all(n in CLIMATES for n in names)):
            raise ValueError(f"must name one or more of {', '.join(CLIMATES)}")
        return tuple(name for name in CLIMATES if name in names)


def needs(settings: StudySettings) -> Iterator[Need]:
    """Yield what some settings need to have an effect, whether it is there, and their keys."""
    for climate in CLIMATES:
        yield f"{climate} among the climates", climate in settings.climates, f"{climate}.*"
    files, run = settings.inputs, [getattr(settings, climate) for climate in settings.climates]
    yield "a climate without its own weather", not all(x.weather for x in run), "inputs.weather"
    measured = [own.weather or files.weather or files.folder for own in run]
    yield "measured weather", any(measured), "inputs.weather_year"
    yield "built-in weather", not all(measured), "seed"
    loads = (x.electricity or x.space_heat or x.hot_water or x.cooling_electricity for x in run)
    yield "a file of loads", files.folder or any(loads), "inputs.unit"
    both = files.folder or any(own.electricity and own.cooling_electricity for own in run)
    yield "files of both electricity and cooling", both, "inputs.electricity_includes_cooling"
    for key, curves in (
        ("boiler.return_c", (settings.boiler.efficiency, settings.boiler.part_load)),
        ("heat_pump.supply_c", (settings.heat_pump.efficiency,)),
        ("chiller.leaving_c", (settings.chiller.efficiency, settings.chiller.capacity)),
    ):
        yield "the built-in curves", None in curves, key
    yield "a storage.hours above 0", settings.storage.hours, "storage.price_eur_per_kwh"
    yield "a pv.kwp above 0", settings.pv.kwp, "pv.*_* pv.losses"
    yield "a pv.tilt_deg above 0", settings.pv.tilt_deg, "pv.azimuth_deg"
