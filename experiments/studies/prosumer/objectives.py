"""What a design emits and costs: Eq. 3 and 4 of the paper, with the prices of Appendix A."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from experiments.studies.prosumer.settings import Finance, StudySettings, Wind
from experiments.studies.prosumer.systems import Supply, capacity_kw
from gridspiral.core.arrays import Floats
from households.finance import annuity_factor, discount_factors, present_value, replacement_years
from households.heat.borehole import depth_m
from tariffs.prosumer import Exchange

Years = Mapping[str, Floats]  # designs and their energy totals, by column
CO2, COST, INVESTMENT = "co2_kg_per_m2", "delta_lcc_eur_per_m2", "investment_eur"
_SMALL_TURBINE_KW, _LARGE_TURBINE_KW = 5.0, 10.0


class Purchase(NamedTuple):
    """One piece of equipment, priced for each design. Tax relief is given on the first one only."""

    price_eur: Floats | float
    lifetime_years: int
    upkeep_eur: Floats | float = 0.0
    relief_eur: Floats | float = 0.0


class LifeCycleCost(NamedTuple):
    """The terms of Eq. 4, each as its worth now."""

    investment_eur: Floats
    upkeep_eur: Floats
    replacements_eur: Floats
    energy_eur: Floats
    salvage_eur: Floats  # an income, so negative

    @property
    def total_eur(self) -> Floats:
        """The life-cycle cost."""
        return np.sum(self, axis=0)


def exported_heat_kwh(years: Years) -> Floats:
    """Return the heat from heat pump and collectors to the grid."""
    return years["heat_pump_export_kwh"] + years["collector_export_kwh"]


def co2_kg(settings: StudySettings, supply: Supply, years: Years) -> Floats:
    """Return a year's operational emissions, less those that exports replace (Eq. 3)."""
    country = settings.country(supply.country)
    bought_kg_per_kwh = _bought_heat(
        settings, supply, country.fuel_kg_per_kwh, country.heat_kg_per_kwh
    )
    return (
        (years["import_kwh"] - years["export_kwh"]) * country.electricity_kg_per_kwh
        + years["supplied_heat_kwh"] * bought_kg_per_kwh
        - exported_heat_kwh(years) * country.heat_kg_per_kwh
    )


def life_cycle_cost(
    settings: StudySettings, supply: Supply, years: Years, net_metering: bool
) -> LifeCycleCost:
    """Return the terms of Eq. 4."""
    finance = settings.finance
    investment, upkeep, replacements, salvage = np.zeros((4, len(years["import_kwh"])))
    for part in _purchases(settings, supply, years):
        again, left = _renewal(finance, part.lifetime_years)
        investment += part.price_eur - part.relief_eur
        upkeep += part.upkeep_eur
        replacements += part.price_eur * again
        salvage -= part.price_eur * left
    upkeep *= annuity_factor(finance.discount_rate, finance.years)
    energy = _energy_eur(settings, supply, years, net_metering)
    return LifeCycleCost(investment, upkeep, replacements, energy, salvage)


def _bought_heat(settings: StudySettings, supply: Supply, of_fuel: float, of_grid: float) -> float:
    """Return the price or CO₂ of a kWh of the supply's heat. A heat pump's is on the power bill."""
    if supply.is_boiler:
        return of_fuel / settings.country(supply.country).boiler_efficiency
    return 0.0 if supply.is_heat_pump else of_grid


def _energy_eur(
    settings: StudySettings, supply: Supply, years: Years, net_metering: bool
) -> Floats:
    country, finance = settings.country(supply.country), settings.finance
    exchange = Exchange(
        years["import_kwh"], years["export_kwh"], years["weighted_import"], years["weighted_export"]
    )
    heat_eur = years["supplied_heat_kwh"] * _bought_heat(
        settings, supply, country.fuel_eur_per_kwh, country.heat_eur_per_kwh
    )
    heat_eur -= exported_heat_kwh(years) * country.heat_export_share * country.heat_eur_per_kwh

    def escalated(first_year_eur: Floats, growth: float) -> Floats:
        prices = (1 + growth) ** np.arange(1, finance.years + 1)
        return first_year_eur * present_value(prices, finance.discount_rate)

    bill_eur = country.tariff.bill_eur(exchange, net_metering)
    power_eur = escalated(bill_eur, country.electricity_price_growth)
    return power_eur + escalated(heat_eur, country.fuel_price_growth)


def _renewal(finance: Finance, lifetime_years: int) -> tuple[float, float]:
    """Return the worth now of a part's replacements and of its unused life, for each euro."""
    bought_again = replacement_years(lifetime_years, finance.years)
    unused = -finance.years % lifetime_years / lifetime_years
    return (
        float(discount_factors(finance.discount_rate, bought_again).sum()),
        float(unused * discount_factors(finance.discount_rate, finance.years)),
    )


def _purchases(settings: StudySettings, supply: Supply, years: Years) -> Iterator[Purchase]:
    country, life = settings.country(supply.country), settings.finance.lifetime_years
    pv, collector, battery = settings.pv, settings.collector, settings.battery
    relief = country.installation_relief * settings.finance.installation_share

    pv_eur = (years["pv_kwp"] > 0) * pv.fixed_eur + years["pv_kwp"] * pv.eur_per_kwp
    inverter_eur = np.minimum(years["pv_kwp"] * pv.inverter_eur_per_kwp, pv_eur)
    paid_eur = pv_eur / (1 + country.pv_vat_refund) * (1 - relief)
    yield Purchase(pv_eur - inverter_eur, life, pv_eur * pv.upkeep, pv_eur - paid_eur)
    yield Purchase(inverter_eur, pv.inverter_lifetime_years)

    wind_eur = _turbine_eur(settings.wind, years["wind_kw"])
    yield Purchase(wind_eur, life, wind_eur * settings.wind.upkeep, wind_eur * relief)

    collector_eur = years["collector_m2"] * collector.eur_per_m2
    yield Purchase(collector_eur, life, collector_eur * collector.upkeep)

    battery_eur = battery.first_kwh_eur * years["battery_kwh"] ** battery.price_exponent
    yield Purchase(battery_eur, battery.lifetime_years)

    yield from _heat_supply(settings, supply, years)


def _turbine_eur(wind: Wind, wind_kw: Floats) -> Floats:
    """Return the price: by the kW outside the two quoted sizes, and on a straight line between."""
    sizes_kw = np.array([0, _SMALL_TURBINE_KW, _LARGE_TURBINE_KW])
    prices_eur = sizes_kw * [0, wind.small_eur_per_kw, wind.large_eur_per_kw]
    beyond_kw = np.maximum(wind_kw - _LARGE_TURBINE_KW, 0)
    return np.interp(wind_kw, sizes_kw, prices_eur) + beyond_kw * wind.large_eur_per_kw


def _heat_supply(settings: StudySettings, supply: Supply, years: Years) -> Iterator[Purchase]:
    country, life = settings.country(supply.country), settings.finance.lifetime_years
    pump, ground = settings.heat_pump, settings.borehole

    on_heat_grid = supply.heat_export or supply.heat_system == "district_heat"
    yield Purchase(
        np.maximum(years["collector_export"], on_heat_grid) * country.heat_connection_eur, life
    )
    if supply.is_boiler:
        yield Purchase(country.boiler_eur, life, country.boiler_upkeep_eur)
    if supply.is_heat_pump:
        pump_eur = country.export_heat_pump_eur if supply.heat_export else country.heat_pump_eur
        yield Purchase(pump_eur, pump.lifetime_years, pump_eur * pump.upkeep)
    if supply.heat_system == "gshp":
        peak_kw = capacity_kw(settings, supply) * (1 - 1 / country.heat_pump_cop)
        heat_kwh = years["supplied_heat_kwh"] + years["heat_pump_export_kwh"]
        ground_kwh = heat_kwh - years["heat_pump_kwh"]
        drilling_eur = depth_m(ground, peak_kw, ground_kwh) * ground.eur_per_m
        yield Purchase(drilling_eur + country.area_m2 * ground.piping_eur_per_m2, life)
