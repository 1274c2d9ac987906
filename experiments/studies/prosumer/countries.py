"""The two homes of the paper, with the prices and emission factors of their countries."""

from typing import Self

from pydantic import field_validator, model_validator

from experiments.studies.declare import euros
from gridspiral.core.errors import InputError
from gridspiral.core.kinds import Kind, fraction
from gridspiral.core.settings import Settings, setting
from gridspiral.core.trajectory import growth_rate
from households.inputs.builtin import climate
from tariffs.prosumer import ProsumerTariff

PAPER = "Manrique Delgado et al. (2018)"
NAMES = {"NL": "the Netherlands", "FI": "Finland"}
_HOME, _SUPPLY = f"{PAPER}, Table 1", f"{PAPER}, Table 5"
_PRICES = f"{PAPER}, section 2.3"

_per_m2 = Kind("kWh/m²", low=0, high=1000, source=_HOME)
_co2 = Kind("kg/kWh", low=0, high=9, source=f"{PAPER}, section 2.4")


class Country(Settings):
    """A home, its heat supplies, and what its country charges and emits."""

    climate: str = setting(
        "UT", "name", "Built-in climate: a province's code or a city", "De Bilt; Helsinki"
    )
    area_m2: float = setting(104.0, "m²", "Heated floor area", _HOME, low=1, high=10_000)
    occupants: int = setting(4, "people", "Users of hot water", "Assumed", low=0, high=100)
    space_heat_kwh_per_m2: float = _per_m2(37.9, "Yearly space heating")
    hot_water_l_per_day: float = setting(
        58.8, "litres", "Hot water for each occupant", _HOME, low=0, high=1000
    )
    electricity_kwh_per_m2: float = _per_m2(33.7, "Yearly use of appliances and lights")
    pv_losses: float = fraction(
        0.04,
        "Loss of PV output, apart from that by heat",
        "Inferred from the paper's yields: the inverter in NL, and PVWatts' 14 % too in FI",
    )

    heat_pump_cop: float = setting(4.4, "ratio", "Rated COP", _SUPPLY, low=1, high=20)
    heat_pump_eur: float = euros(12_995.0, "Heat pump that does not export", f"{PAPER}, Table C")
    export_heat_pump_eur: float = euros(13_545.0, "Heat pump that exports", f"{PAPER}, Table C")
    boiler_kw: float = setting(18.0, "kW", "Heat from the boiler", _SUPPLY, low=0, high=1000)
    boiler_efficiency: float = fraction(
        0.917, "Heat for each kWh of fuel", _SUPPLY, low=0.1, high=1.2
    )
    boiler_eur: float = euros(1099.0, "Boiler: gas in NL, wood pellets in FI", f"{PAPER}, Table C")
    boiler_upkeep_eur: float = euros(130.44, "Its upkeep", f"{PAPER}, Table C", unit="€ a year")

    electricity_price_growth: float = growth_rate(0.01, "all electricity prices", _PRICES)
    fuel_eur_per_kwh: float = euros(0.077, "The boiler's fuel", _PRICES, unit="€/kWh")
    fuel_price_growth: float = growth_rate(0.01, "the prices of fuel and of heat", _PRICES)
    district_heat_eur_per_kwh: float | None = setting(
        None,
        "€/kWh",
        "District heat, which is then the reference case. If none, the boiler is",
        f"{_PRICES}: in FI, 40 % of it is €0.038",
        low=0,
        high=100,
    )
    heat_export_share: float = fraction(
        0.4, "Price of exported heat, against that of the reference case's heat", _PRICES
    )
    heat_connection_eur: float = euros(
        0.0, "Connection to the heat grid, to export or import", "The paper gives no figure"
    )
    pv_vat_refund: float = fraction(0.21, "Rate of VAT, which is returned on PV", _PRICES)
    installation_relief: float = fraction(0.0, "Tax relief on installing PV and wind", _PRICES)

    electricity_kg_per_kwh: float = _co2(0.540, "CO₂ of the grid")
    fuel_kg_per_kwh: float = _co2(0.202, "CO₂ of the fuel")
    district_heat_kg_per_kwh: float | None = _co2(None, "CO₂ of district heat")
    tariff: ProsumerTariff = ProsumerTariff()

    @field_validator("climate")
    @classmethod
    def _is_built_in(cls, site: str) -> str:
        try:
            climate(site)
        except InputError as error:
            raise ValueError(str(error).removesuffix(".")) from None
        return site

    @model_validator(mode="after")
    def _district_heat_is_whole(self) -> Self:
        if (self.district_heat_eur_per_kwh is None) != (self.district_heat_kg_per_kwh is None):
            raise ValueError(
                "give both district_heat_eur_per_kwh and district_heat_kg_per_kwh, "
                "or set both to none"
            )
        return self

    @property
    def heat_eur_per_kwh(self) -> float:
        """The price of the reference case's heat."""
        price = self.district_heat_eur_per_kwh
        return self.fuel_eur_per_kwh / self.boiler_efficiency if price is None else price

    @property
    def heat_kg_per_kwh(self) -> float:
        """The CO₂ of the reference case's heat, which is what exported heat replaces."""
        factor = self.district_heat_kg_per_kwh
        return self.fuel_kg_per_kwh / self.boiler_efficiency if factor is None else factor


NETHERLANDS = Country()
FINLAND = Country(
    climate="Helsinki",
    area_m2=175.0,
    space_heat_kwh_per_m2=47.6,
    hot_water_l_per_day=36.5,
    electricity_kwh_per_m2=29.2,
    pv_losses=0.174,
    heat_pump_cop=3.5,
    heat_pump_eur=5300.0,
    export_heat_pump_eur=5500.0,
    boiler_kw=7.0,
    boiler_efficiency=0.9,
    boiler_eur=3582.0,
    boiler_upkeep_eur=139.2,
    electricity_price_growth=0.04,
    fuel_eur_per_kwh=0.058,
    fuel_price_growth=0.035,
    district_heat_eur_per_kwh=0.095,
    pv_vat_refund=0.0,
    installation_relief=0.45,
    electricity_kg_per_kwh=0.173,
    fuel_kg_per_kwh=0.043,
    district_heat_kg_per_kwh=0.245,
    tariff=ProsumerTariff(
        netted_eur_per_kwh=0.153,
        surplus_eur_per_kwh=0.032,
        market_eur_per_kwh=0.032,
        surcharge_eur_per_kwh=0.0677,
        commission_eur_per_kwh=0.0024,
    ),
)
