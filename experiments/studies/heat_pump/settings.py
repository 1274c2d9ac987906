"""Every setting of the heat-pump study. Prices of equipment are of the year of purchase."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, field_validator, model_validator

from experiments.studies import declare
from experiments.studies.declare import celsius, own_file
from gridspiral.core.kinds import Kind, azimuth, choice, duration, switch, tilt
from gridspiral.core.settings import Settings, setting
from gridspiral.core.trajectory import FIRST_YEAR, LAST_YEAR, Trajectory, growth_rate
from households.heat.heat_pump import HeatSource
from households.inputs.provinces import province_code

PAPER = "Litjens et al. (2018)"
TABLE_1 = f"{PAPER}, Table 1"
SECTION_2 = f"{PAPER}, section 2.1"
APPENDIX_B = f"{PAPER}, Appendix B"
APPENDIX_A = f"{PAPER}, Appendix A"
TABLE_A1 = f"{PAPER}, Table A.1"
GAS_FIT = "Fitted to the Zonnedael gas meters by `gridspiral validate`"
APPENDIX_D = f"{PAPER}, Appendix D"

Province = Annotated[str, AfterValidator(province_code)]
share = Kind("fraction", low=0, high=1, source=TABLE_1)
pv_size = Kind("kWp/MWh", low=0, high=10, source=TABLE_1)
battery_size = Kind("kWh/MWh", low=0, high=10, source=TABLE_1)
_power = Kind("kW", low=0.1, high=50, source=SECTION_2)
_batch = Kind("kWh", low=0, high=20)
_year = Kind("year", low=FIRST_YEAR, high=LAST_YEAR, source=TABLE_1)
_use = Kind("kWh a year", low=0, high=200_000, source=TABLE_A1)


def amount(default: float, unit: str, meaning: str, source: str = TABLE_1) -> Any:
    """Declare a price or an emission."""
    return setting(default, unit, meaning, source, low=0, high=1e6)


def _fixed_cop(of: str, usual: float) -> Any:
    meaning = f"Fixed COP for {of}. Not set: {usual} from the ground, the curve's mean from the air"
    return setting(None, "kWh/kWh", meaning, TABLE_1, low=1, high=15)


def _column(of: str) -> Any:
    meaning = f"The column of {of}: in its own file, or else in inputs.homes"
    return setting(None, "name", meaning, "Recognised by its name")


def _unit(of: str) -> Any:
    return setting(None, "name", f"Wh, kWh, W or kW, if {of} does not settle it", "The file")


class StudyInputs(Settings):
    """Your own files. Columns of different files are paired by name, or else by their order."""

    weather: Path | None = own_file("A weather file, or a folder of KNMI's", "a typical year")
    weather_years: tuple[int, int] | None = declare.measured_year(
        None,
        "First and last year of measured weather. Not set: all of a file, 2013–2014 of a folder",
        SECTION_2,
        unit="years",
    )
    province: Province = setting(
        "UT", "name", "Whose weather: built in, or from a folder", "Assumed"
    )
    homes: Path | None = own_file("Electricity meters, a column for each home", "synthetic homes")
    homes_column: str | None = setting(None, "name", "The one home to take from it", "All homes")
    homes_unit: str | None = _unit("that file")
    homes_include_heat_pump: bool = switch(
        False, "Whether those meters also count the metered heat pump", SECTION_2
    )
    heat_pump: Path | None = own_file("Meters of heat pumps", "modelled")
    heat_pump_column: str | None = _column("the heat pump")
    heat_pump_unit: str | None = _unit("the heat pump's column")
    pv: Path | None = own_file("Meters of PV production", "modelled")
    pv_column: str | None = _column("PV")
    pv_unit: str | None = _unit("PV's column")
    pv_kwp: float | None = setting(
        None, "kWp", "Size of the metered PV", "What the modelled yield implies", low=0.01
    )
    gas: Path | None = own_file("Gas meters in m³, which give each home's yearly heat", "Table A.1")

    @field_validator("weather_years")
    @classmethod
    def _earlier_first(cls, years: tuple[int, int] | None) -> tuple[int, int] | None:
        if years and years[0] > years[1]:
            raise ValueError("must give the earlier year first")
        return years


class HomesSettings(Settings):
    """The mean of the homes, where no meter gives it. They spread around it as in the paper."""

    count: int = setting(
        16, "homes", "How many; a single one is the mean dwelling", SECTION_2, low=1, high=500
    )
    household_kwh: float = _use(3139.0, "Electricity, without the heat pump", low=100)
    space_heat_kwh: float = _use(9251.0, "Heat for the rooms", f"{TABLE_A1}: 1,623 kWh × 5.7")
    hot_water_kwh: float = _use(1729.0, "Heat for hot water", f"{TABLE_A1}: 910 kWh × 1.9")
    cooling_kwh: float = _use(97.0, "Electricity for cooling, with a heat pump only")
    standby_kwh: float = _use(150.0, "Electricity for the heat pump or boiler at rest")
    heating: Literal["floor", "thermostat"] = choice(
        "floor", "Heat day and night, or turn down at night as gas-heated homes do", APPENDIX_A
    )
    sun_k_m2_per_kw: float = setting(
        12.0, "K m²/kW", "Warmth of the sun, as air temperature", GAS_FIT, low=0, high=50
    )
    base_temperature_c: float = setting(
        17.3, "°C", "Temperature, with the sun's, that ends heating", GAS_FIT, low=5, high=25
    )


class HeatPumpSettings(Settings):
    """The heat pump, which runs at full power or not at all."""

    source: HeatSource = choice("ground", "Where it takes its heat from", SECTION_2)
    cop: Literal["fixed", "temperature"] = choice(
        "fixed",
        "One COP for each function, or When2Heat's curve in the temperature lift",
        APPENDIX_B,
    )
    space_heat_cop: float | None = _fixed_cop("space heating", 5.7)
    hot_water_cop: float | None = _fixed_cop("hot water", 1.9)
    space_heat_c: float = celsius(
        28.0, "Supply temperature for heating, on the COP curve", SECTION_2
    )
    hot_water_c: float = celsius(
        60.0, "Temperature of hot water, on the COP curve", SECTION_2, low=30
    )
    space_heat_kw: float = _power(1.1, "Electric power when heating; more if a day needs it")
    hot_water_kw: float = _power(1.8, "Electric power for hot water; more if a day needs it")
    space_heat_batch_kwh: float = _batch(
        3.0, "Heat that the floor gives up between runs", "Assumed: half-hour runs"
    )
    hot_water_batch_kwh: float = _batch(
        2.75, "Heat drawn between runs", "Assumed: a quarter of the 190-litre tank"
    )
    thresholds_kw: tuple[float, float, float] = _power(
        (0.08, 0.2, 1.4),
        "Powers that part a metered heat pump's standby, cooling, heating and hot water",
        low=0,
        high=100,
    )
    price_eur: float = amount(8000.0, "€", "The unit, installed, without a ground loop", APPENDIX_B)
    ground_loop_eur: float = amount(6000.0, "€", "The loop of a ground source", APPENDIX_B)
    subsidy: float = share(0.2, "Subsidy on the first investment")
    upkeep_eur: float = amount(50.0, "€ a year", "Maintenance")
    lifetime_years: int = duration(20, "Time until the unit is replaced", TABLE_1)
    replacement_eur: float = amount(3600.0, "€", "A new unit")
    making_kg: float = amount(1760.0, "kg CO₂-eq", "Emissions of making and installing it")
    replacement_kg: float = amount(440.0, "kg CO₂-eq", "Emissions of a new unit", APPENDIX_B)

    @field_validator("thresholds_kw")
    @classmethod
    def _rising(cls, powers: tuple[float, float, float]) -> tuple[float, float, float]:
        if list(powers) != sorted(powers):
            raise ValueError("must run from low to high")
        return powers


class BoilerSettings(Settings):
    """The condensing gas boiler that every system is compared with."""

    space_heat_efficiency: float = share(0.95, "Of the higher heating value, heating", low=0.1)
    hot_water_efficiency: float = share(0.85, "Of the higher heating value, hot water", low=0.1)
    price_eur: float = amount(1500.0, "€", "The boiler, installed")
    upkeep_eur: float = amount(100.0, "€ a year", "Maintenance")
    lifetime_years: int = duration(15, "Time until the boiler is replaced", TABLE_1)
    replacement_eur: float = amount(1500.0, "€", "A new boiler")
    making_kg: float = amount(160.0, "kg CO₂-eq", "Emissions of making and installing it")


class PvSettings(Settings):
    """The PV system."""

    kwp_per_mwh: float = pv_size(1.0, "Size, by yearly electricity use")
    tilt_deg: float = tilt(10.0, "Tilt of the panels", SECTION_2)
    azimuths_deg: tuple[float, float] = azimuth(
        (170.0, 210.0), "Range in which the roofs face; 180 is south", SECTION_2
    )
    losses: float = share(0.14, "Losses of a new system, apart from heat", "PVWatts' default")
    temperature_coefficient: float = declare.pv_temperature_coefficient("Assumed: silicon")
    degradation: float = share(0.005, "Loss of output", unit="fraction a year", high=0.5)
    price_eur_per_kwp: float = amount(1200.0, "€/kWp", "The system, installed, without VAT")
    upkeep: float = share(0.01, "Yearly maintenance, of the investment")
    inverter_lifetime_years: int = duration(15, "Time until the inverter is replaced", TABLE_1)
    inverter_eur_per_kwp: float = amount(100.0, "€/kWp", "A new inverter")
    making_kg_per_kwp: float = amount(1590.0, "kg CO₂-eq/kWp", "Emissions, if made in China")
    eu_making_kg_per_kwp: float = amount(824.0, "kg CO₂-eq/kWp", "The EU-made sensitivity")
    inverter_kg_per_kwp: float = amount(
        124.0, "kg CO₂-eq/kWp", "Emissions of an inverter", APPENDIX_B
    )


class BatterySettings(Settings):
    """The AC-coupled lithium battery."""

    kwh_per_mwh: float = battery_size(1.0, "Size, by yearly electricity use")
    kw_per_kwh: float = setting(0.5, "kW/kWh", "Rating of its inverter", TABLE_1, low=0, high=5)
    round_trip_efficiency: float = share(0.922, "Of the cells, without the inverter", low=0.1)
    inverter_efficiencies: tuple[float, float, float, float, float] = share(
        (0.852, 0.92, 0.953, 0.969, 0.968),
        "At 5, 10, 20, 50 and 100 % of the rating",
        "California Energy Commission's list: Sunny Boy Storage 3.8",
        low=0.2,
    )
    standby: float = share(0.001, "Standby use, of the rating", APPENDIX_B, high=0.1)
    cycle_life: float = setting(5000.0, "cycles", "Full cycles to end_of_life", TABLE_1, low=1)
    calendar_life_years: float = setting(15.0, "years", "Years to end_of_life", TABLE_1, low=1)
    end_of_life: float = share(0.8, "Capacity left after either of these lives", "Assumed")
    lifetime_years: int = duration(
        15, "Time until the battery with its inverter is replaced", TABLE_1
    )
    price_eur_per_kwh: float = amount(200.0, "€/kWh", "The cells")
    price_eur_per_kw: float = amount(300.0, "€/kW", "The inverter and installation")
    upkeep: float = share(0.01, "Yearly maintenance, of the investment")
    replacement_eur_per_kwh: float = amount(100.0, "€/kWh", "New cells")
    replacement_eur_per_kw: float = amount(100.0, "€/kW", "A new inverter")
    making_kg_per_kwh: float = amount(110.0, "kg CO₂-eq/kWh", "Emissions of making the cells")
    making_kg_per_kw: float = amount(124.0, "kg CO₂-eq/kW", "Emissions of making the inverter")


class FinanceSettings(Settings):
    """The period, and discounting. The investment falls just before the first year."""

    first_year: int = _year(2017, "First year of operation", "The year after the paper's prices")
    years: int = duration(30, "Length of the study", f"{PAPER}, section 2", high=60)
    discount_rate: float = setting(0.02, "fraction a year", "Real", TABLE_1, low=-0.05, high=1)
    longest_payback_years: int = duration(
        50, "How far a payback is sought", f"{PAPER}, section 2.3.2"
    )


class ElectricitySettings(Settings):
    """What electricity costs, and what feeding in earns."""

    price_eur_per_kwh: Trajectory = amount(0.176, "€/kWh", "Retail price in the first year")
    price_growth: float = growth_rate(0.005, "the retail price", TABLE_1)
    net_metering_until: int = _year(2019, "Last year of net metering", APPENDIX_B)
    premium_eur_per_kwh: Trajectory = setting(
        {2020: 0.12, 2036: 0.0}, "€/kWh", "Feed-in premium after that", APPENDIX_B, low=0, high=10
    )
    wholesale_eur_per_kwh: Trajectory = setting(
        {2020: 0.032, 2030: 0.044}, "€/kWh", "Paid for all that is not netted", APPENDIX_B, high=10
    )
    wholesale_growth: float = growth_rate(0.005, "the wholesale price", APPENDIX_B)
    feed_in_limits: tuple[float, ...] = setting(
        (0.1, 0.2, 0.5), "kW/kWp", "Limits for which curtailment is given", APPENDIX_D, low=0
    )


class GasSettings(Settings):
    """Natural gas, at its higher heating value."""

    price_eur_per_gj: Trajectory = amount(21.84, "€/GJ", "Retail price in the first year")
    price_growth: float = growth_rate(0.005, "the gas price", TABLE_1)


class EmissionsSettings(Settings):
    """Emission factors. The grid's falls in a straight line."""

    gas_kg_per_gj: float = amount(50.93, "kg CO₂/GJ", "Of burning gas", APPENDIX_B)
    grid_kg_per_kwh: float = amount(0.49, "kg CO₂-eq/kWh", "Of the grid in grid_year")
    grid_year: int = _year(2016, "Year from which it falls")
    zero_year: int = _year(2050, "Year in which it reaches zero")
    replacement_share: float = share(0.75, "Of a new part, against the first", APPENDIX_B)
    tax_eur_per_t: float = amount(0.0, "€/t", "Carbon tax on gas and electricity", PAPER)

    @model_validator(mode="after")
    def _falls(self) -> Self:
        if self.zero_year <= self.grid_year:
            raise ValueError(f"zero_year must come after grid_year, {self.grid_year}")
        return self


class SizesSettings(Settings):
    """Other sizes to simulate, in every combination. An empty list skips them, which is quicker."""

    pv_kwp_per_mwh: tuple[float, ...] = pv_size((0.5, 1.0, 1.5), "PV sizes", APPENDIX_D)
    battery_kwh_per_mwh: tuple[float, ...] = battery_size(
        (0.0, 1.0, 2.0), "Battery sizes", APPENDIX_D
    )
    step_min: Literal[5, 15, 60] = setting(
        15, "minutes", "Step for these sizes; the five systems keep 5", "That of the paper's meters"
    )


class StudySettings(declare.Parameters):
    """Heat pump, PV and battery over 30 years."""

    seed: int = declare.random_seed(0, "Seed of the synthetic homes and weather")
    inputs: StudyInputs = StudyInputs()
    homes: HomesSettings = HomesSettings()
    heat_pump: HeatPumpSettings = HeatPumpSettings()
    boiler: BoilerSettings = BoilerSettings()
    pv: PvSettings = PvSettings()
    battery: BatterySettings = BatterySettings()
    finance: FinanceSettings = FinanceSettings()
    electricity: ElectricitySettings = ElectricitySettings()
    gas: GasSettings = GasSettings()
    emissions: EmissionsSettings = EmissionsSettings()
    sizes: SizesSettings = SizesSettings()
