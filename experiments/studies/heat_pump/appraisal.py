"""What a system costs and emits against the gas boiler: Eq. 4 to 11 of the paper.

Arrays are homes by years, from the investment in year 0 unless they say otherwise.
"""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from abm.accounts.indicators import ratio
from experiments.studies.heat_pump.settings import StudySettings
from experiments.studies.heat_pump.systems import BOILER, Design, Lifetimes, Results
from gridspiral.core.arrays import Floats
from gridspiral.core.trajectory import by_year
from households.finance import (
    internal_rate_of_return,
    payback_years,
    present_value,
    replacement_years,
)
from tariffs.export import export_credit_eur

View = Literal["system", "dwelling"]  # exports count as avoided emissions in the first only
VIEWS: dict[View, str] = {"system": "", "dwelling": "_dwelling"}  # and their columns' suffixes


class _Part(NamedTuple):
    """A piece of equipment. A figure is the same for all homes, or an array over them."""

    price_eur: Floats | float
    upkeep_eur: Floats | float
    lifetime_years: int
    replacement_eur: Floats | float
    making_kg: Floats | float
    replacement_kg: Floats | float


def appraise(results: Results, design: Design, settings: StudySettings) -> pd.DataFrame:
    """Return every indicator of a design, by home. One that does not exist is NaN."""
    system, boiler, finance = results[design], results[BOILER], settings.finance
    before, after = (
        np.add(*_costs_eur(case, settings, finance.years)) for case in (boiler, system)
    )
    before_eur, after_eur = (
        costs[:, 0] + present_value(costs[:, 1:], finance.discount_rate)
        for costs in (before, after)
    )
    found = {
        "investment_eur": sum(part.price_eur for part in _parts(system, settings)),
        "npv_eur": before_eur - after_eur,
        "cost_reduction": ratio(before_eur - after_eur, before_eur),
        "irr": [internal_rate_of_return(saved) for saved in before - after],
        "payback_years": discounted_payback_years(results, design, settings),
    }
    for view, suffix in VIEWS.items():
        emitted_t = _emissions_t(boiler, settings, view)
        avoided_t = emitted_t - _emissions_t(system, settings, view)
        found |= {
            f"avoided_co2{suffix}_t": avoided_t.sum(axis=1),
            f"co2_reduction{suffix}": ratio(avoided_t.sum(axis=1), emitted_t.sum(axis=1)),
            f"co2_payback{suffix}_years": payback_years(avoided_t),
        }
    return system.indicators.assign(**found)


def appraise_all(
    results: Results, systems: dict[str, Design], settings: StudySettings
) -> pd.DataFrame:
    """Return every indicator, with a row for each system and home."""
    tables = {name: appraise(results, design, settings) for name, design in systems.items()}
    return pd.concat(tables, names=["system"]).reset_index()


def summarise(homes: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Return the means over homes. A payback or IRR has no mean unless every home has one."""
    groups = homes.drop(columns="home").groupby(by, sort=False)
    means = groups.mean()
    for column in means.filter(regex="payback|irr"):
        means[column] = means[column].where(groups[column].count() == groups.size())
    counts = {
        "homes": groups.size(),
        "homes_with_gain": groups["npv_eur"].agg(lambda npv: (npv > 0).sum()),
        "homes_with_payback": groups["payback_years"].count(),
        "homes_with_irr": groups["irr"].count(),
    }
    return means.assign(**counts).reset_index()


def discounted_payback_years(results: Results, design: Design, settings: StudySettings) -> Floats:
    """Return the length of study at which the NPV first reaches zero, in each home."""
    rate, years = settings.finance.discount_rate, settings.finance.longest_payback_years
    before, after = (_costs_eur(results[case], settings, years) for case in (BOILER, design))
    saved_eur, replacing_eur = np.subtract(before, after)
    # A study that ends with a part's life buys no new one, so that counts from the next year on.
    saved_eur[:, 1:] += (1 + rate) * replacing_eur[:, :-1]
    return payback_years(saved_eur, rate)


def avoided_co2_t(results: Results, design: Design, settings: StudySettings, view: View) -> Floats:
    """Return the life-cycle emissions that a design avoids in each home."""
    before, after = (_emissions_t(results[case], settings, view) for case in (BOILER, design))
    return (before - after).sum(axis=1)


def _costs_eur(system: Lifetimes, settings: StudySettings, years: int) -> tuple[Floats, Floats]:
    """Return the investment and running costs, and apart from them the replacements."""
    costs_eur, replacing_eur = np.zeros((2, len(system.indicators), years + 1))
    costs_eur[:, 1:] = _energy_bills_eur(system, settings, years)
    for part in _parts(system, settings):
        costs_eur[:, 0] += part.price_eur
        costs_eur[:, 1:] += np.reshape(part.upkeep_eur, (-1, 1))
        again = replacement_years(part.lifetime_years, years)
        replacing_eur[:, again] += np.reshape(part.replacement_eur, (-1, 1))
    return costs_eur, replacing_eur


def _energy_bills_eur(system: Lifetimes, settings: StudySettings, years: int) -> Floats:
    """Return the bills from year 1. Years beyond the study use its mean yearly energy."""
    import_kwh, export_kwh, gas_gj = (
        np.hstack([flow, flow.mean(axis=1, keepdims=True).repeat(years, axis=1)])[:, :years]
        for flow in (system.import_kwh, system.export_kwh, system.gas_gj)
    )
    power, gas, first = settings.electricity, settings.gas, settings.finance.first_year
    calendar = first + np.arange(years)
    tax_eur_per_kg = settings.emissions.tax_eur_per_t / 1000
    gas_price = by_year(gas.price_eur_per_gj, calendar, gas.price_growth, first)
    gas_price += tax_eur_per_kg * settings.emissions.gas_kg_per_gj
    retail = by_year(power.price_eur_per_kwh, calendar, power.price_growth, first)
    retail += tax_eur_per_kg * _grid_kg_per_kwh(settings, years)
    netted = calendar <= power.net_metering_until
    feed_in = by_year(power.wholesale_eur_per_kwh, calendar, power.wholesale_growth, first)
    feed_in += by_year(power.premium_eur_per_kwh, calendar) * ~netted
    credit_eur = export_credit_eur(import_kwh, export_kwh, retail, feed_in, netted)
    return gas_gj * gas_price + import_kwh * retail - credit_eur


def _emissions_t(system: Lifetimes, settings: StudySettings, view: View) -> Floats:
    """Return the emissions. As in Eq. 11, year 0 holds all making, that of later parts too."""
    years = settings.finance.years
    making_kg = np.zeros(len(system.indicators))
    for part in _parts(system, settings):
        replacements = len(replacement_years(part.lifetime_years, years))
        making_kg += part.making_kg + replacements * part.replacement_kg
    net_kwh = system.import_kwh - (system.export_kwh if view == "system" else 0)
    grid_kg = net_kwh * _grid_kg_per_kwh(settings, years)
    gas_kg = system.gas_gj * settings.emissions.gas_kg_per_gj
    return np.column_stack([making_kg, grid_kg + gas_kg]) / 1000


def _grid_kg_per_kwh(settings: StudySettings, years: int) -> Floats:
    emissions = settings.emissions
    falling = {emissions.grid_year: emissions.grid_kg_per_kwh, emissions.zero_year: 0.0}
    return by_year(falling, settings.finance.first_year + np.arange(years))


def _parts(system: Lifetimes, settings: StudySettings) -> tuple[_Part, _Part, _Part]:
    pv, battery, later = settings.pv, settings.battery, settings.emissions.replacement_share
    kwp, kwh, kw = system.sizes
    battery_eur = kwh * battery.price_eur_per_kwh + kw * battery.price_eur_per_kw
    battery_kg = kwh * battery.making_kg_per_kwh + kw * battery.making_kg_per_kw
    return (
        _heating(system, settings),
        _Part(
            price_eur=kwp * pv.price_eur_per_kwp,
            upkeep_eur=kwp * pv.price_eur_per_kwp * pv.upkeep,
            lifetime_years=pv.inverter_lifetime_years,
            replacement_eur=kwp * pv.inverter_eur_per_kwp,
            making_kg=kwp * pv.making_kg_per_kwp,
            replacement_kg=kwp * pv.inverter_kg_per_kwp * later,
        ),
        _Part(
            price_eur=battery_eur,
            upkeep_eur=battery_eur * battery.upkeep,
            lifetime_years=battery.lifetime_years,
            replacement_eur=kwh * battery.replacement_eur_per_kwh
            + kw * battery.replacement_eur_per_kw,
            making_kg=battery_kg,
            replacement_kg=battery_kg * later,
        ),
    )


def _heating(system: Lifetimes, settings: StudySettings) -> _Part:
    pump, boiler = settings.heat_pump, settings.boiler
    if system.heat_pump:
        loop_eur = pump.ground_loop_eur if pump.source == "ground" else 0.0
        price_eur = (pump.price_eur + loop_eur) * (1 - pump.subsidy)
        replacement_kg = pump.replacement_kg
    else:
        price_eur = boiler.price_eur
        replacement_kg = boiler.making_kg * settings.emissions.replacement_share
    unit = pump if system.heat_pump else boiler
    return _Part(
        price_eur,
        unit.upkeep_eur,
        unit.lifetime_years,
        unit.replacement_eur,
        unit.making_kg,
        replacement_kg,
    )
