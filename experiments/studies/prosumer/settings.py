"""Every setting of the prosumer study."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from abm.idle import Need
from experiments.studies import declare
from experiments.studies.declare import celsius, euros, own_file
from experiments.studies.prosumer.countries import FINLAND, NETHERLANDS, PAPER, Country
from gridspiral.core.kinds import Kind, azimuth, choice, duration, fraction, tilt
from gridspiral.core.settings import Settings, setting
from households.heat.borehole import Borehole
from households.heat.collector import Collector
from households.heat.tank import Tank
from households.wind import Turbine

_APPENDIX = f"{PAPER}, Appendix A"
_RULES = f"{PAPER}, section 3.3"
_AGENCY = "Danish Energy Agency"
_MARKET_PRICES = "A year of hourly market prices"

_lifetime = Kind("years", low=1, high=200, source=f"{PAPER}, Table B")
_size = Kind("kWp", low=0, high=1000, source=f"{PAPER}, Table 4")


def _upkeep(default: float) -> float:
    return fraction(default, "Yearly upkeep, as a share of the price", _APPENDIX)


class Inputs(Settings):
    """Your own files, for each country."""

    weather_nl: Path | None = own_file("A weather file, or a folder of KNMI files", "nl.climate")
    weather_fi: Path | None = own_file("A weather file", "fi.climate")
    weather_year: int | None = declare.measured_year(
        None,
        "The year to take from measured weather",
        "A file's last whole year; 2016 from a folder",
    )
    prices_nl: Path | None = own_file(_MARKET_PRICES, "nl.tariff.market_eur_per_kwh")
    prices_fi: Path | None = own_file(_MARKET_PRICES, "fi.tariff.market_eur_per_kwh")
    seed: int = declare.random_seed(0, "Seed of the built-in weather and load")


class Finance(Settings):
    """The life-cycle cost."""

    discount_rate: float = fraction(
        0.03, "Interest rate", f"{PAPER}, section 2.3", unit="fraction a year"
    )
    years: int = duration(25, "Period of the study")
    lifetime_years: int = _lifetime(
        25, "Life of PV, turbine, collectors, boiler and borehole", "Assumed"
    )
    installation_share: float = fraction(
        0.25, "Part of the price of PV and wind that is installation work"
    )


class Pv(Settings):
    """PV panels. The collectors lie on the same roof."""

    tilt_deg: float = tilt(35.0, "Slope of the roof")
    azimuth_deg: float = azimuth(180.0, "180 faces south")
    temperature_coefficient: float = declare.pv_temperature_coefficient()
    fixed_eur: float = euros(700.0, "Price of any system", _APPENDIX)
    eur_per_kwp: float = euros(925.0, "Further price", _APPENDIX, unit="€/kWp")
    upkeep: float = _upkeep(0.01)
    inverter_eur_per_kwp: float = euros(
        100.0, "The inverter's part of the price", "Litjens et al. (2018), Table 1", unit="€/kWp"
    )
    inverter_lifetime_years: int = _lifetime(12, "Life of the inverter")


class Wind(Turbine):
    """A small wind turbine. Other sizes have the same output for each rated kW."""

    small_eur_per_kw: float = euros(6000.0, "Price up to 5 kW", _AGENCY, unit="€/kW")
    large_eur_per_kw: float = euros(4000.0, "Price from 10 kW", _AGENCY, unit="€/kW")
    upkeep: float = _upkeep(0.015)


class Collectors(Collector):
    """Flat-plate solar collectors."""

    export_c: float = celsius(
        60.0, "Bottom of the tank from which they may export", _RULES, low=0, high=100
    )
    eur_per_m2: float = euros(671.0, "Price, installed", _AGENCY, unit="€/m²")
    upkeep: float = _upkeep(0.0075)


class Battery(Settings):
    """The battery. Its size counts the charge that must stay in it."""

    min_charge: float = fraction(0.3, "Lowest state of charge", _RULES)
    efficiency: float = fraction(0.95, "Each way", low=0.1)
    first_kwh_eur: float = euros(192.09, "Price of a battery of 1 kWh", _APPENDIX)
    price_exponent: float = setting(
        0.717, "exponent", "Growth of the price with size", _APPENDIX, above=0, high=2
    )
    lifetime_years: int = _lifetime(10, "Life of the battery")


class HeatPump(Settings):
    """The heat pump: air-source in the Netherlands, and ground-source in Finland."""

    kw: float = setting(6.0, "kW", "Heat, if it does not export", _RULES, low=0, high=1000)
    export_kw: float = setting(8.0, "kW", "Heat, if it exports", _RULES, low=0, high=1000)
    cop: Literal["rated", "lift"] = choice(
        "rated",
        "The country's rated COP all year, or a field COP by the lift to the tank's set point",
        f"{PAPER}, Table 5; When2Heat",
    )
    upkeep: float = _upkeep(0.015)
    lifetime_years: int = _lifetime(20, "Life of the heat pump")


class Ground(Borehole):
    """The borehole and piping of a ground-source heat pump."""

    eur_per_m: float = euros(33.45, "Price of drilling", _APPENDIX, unit="€/m")
    piping_eur_per_m2: float = euros(15.0, "Price of piping, by floor area", _APPENDIX, unit="€/m²")


class Search(Settings):
    """The designs to choose from, and the effort spent on each front."""

    max_pv_kwp: float = _size(10.0, "Largest PV system")
    max_wind_kw: float = _size(10.0, "Largest turbine", unit="kW")
    max_collector_m2: float = _size(10.0, "Largest area of collectors", unit="m²")
    max_battery_kwh: float = _size(10.0, "Largest battery", unit="kWh")
    population: int = setting(32, "designs", "Size of a generation", "Assumed", low=4, high=2000)
    generations: int = setting(20, "number", "Generations of NSGA-II", "Assumed", low=1, high=2000)
    grid_points: tuple[int, int, int, int] = setting(
        (11, 11, 5, 5),
        "sizes",
        "Sizes of PV, wind, collectors and battery in the exhaustive check",
        "Assumed",
        low=2,
        high=26,
    )


class Cases(Settings):
    """The further fronts."""

    price_growth: tuple[float, ...] = setting(
        (0.0, 0.02),
        "fraction a year",
        "Other rates of growth of all Dutch energy prices",
        f"{PAPER}, section 4.5",
        low=-0.5,
        high=0.5,
    )
    heat_export_share: tuple[float, ...] = fraction(
        (0.3, 0.5), "Other values of nl.heat_export_share", f"{PAPER}, section 4.5"
    )
    large_pv_kwp: float = _size(20.0, "Largest PV system on a larger roof", f"{PAPER}, Appendix B")


class StudySettings(declare.Parameters):
    """The prosumer study."""

    seed: int = declare.random_seed(0, "Seed of the search")
    inputs: Inputs = Inputs()
    finance: Finance = Finance()
    nl: Country = NETHERLANDS
    fi: Country = FINLAND
    pv: Pv = Pv()
    wind: Wind = Wind()
    collector: Collectors = Collectors()
    battery: Battery = Battery()
    tank: Tank = Tank()
    heat_pump: HeatPump = HeatPump()
    borehole: Ground = Ground()
    search: Search = Search()
    cases: Cases = Cases()

    def country(self, code: str) -> Country:
        """Return the settings of NL or FI."""
        return {"NL": self.nl, "FI": self.fi}[code]


def needs(settings: StudySettings) -> Iterator[Need]:
    """Yield what some settings need to have an effect, whether it is there, and their keys."""
    files, search = settings.inputs, settings.search
    yield "measured weather", files.weather_nl or files.weather_fi, "inputs.weather_year"
    for code in ("nl", "fi"):
        weather, prices = getattr(files, f"weather_{code}"), getattr(files, f"prices_{code}")
        one_file = weather and not weather.is_dir()
        yield "built-in weather, or a folder", not one_file, f"{code}.climate"
        yield f"inputs.prices_{code} unset", not prices, f"{code}.tariff.market_eur_per_kwh"
    yield 'heat_pump.cop = "rated"', settings.heat_pump.cop == "rated", "nl.heat_pump_cop"
    yield "a pv.tilt_deg above 0", settings.pv.tilt_deg, "pv.azimuth_deg"
    has_pv = search.max_pv_kwp or settings.cases.large_pv_kwp
    yield "a search.max_pv_kwp above 0", has_pv, "pv.*eur* pv.upkeep pv.*_years *.pv_vat_refund"
    yield "a search.max_wind_kw above 0", search.max_wind_kw, "wind.*"
    yield "a search.max_collector_m2 above 0", search.max_collector_m2, "collector.*"
    yield "a search.max_battery_kwh above 0", search.max_battery_kwh, "battery.*"
    relief = settings.nl.installation_relief or settings.fi.installation_relief
    yield "an installation_relief above 0", relief, "finance.installation_share"
