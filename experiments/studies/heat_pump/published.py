"""The study beside the figures in the paper's text, and its heat demand beside gas meters."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from abm.accounts.indicators import ratio
from experiments.reports.tables import Table
from experiments.studies.comparison import Comparison, comparison_table
from experiments.studies.heat_pump.appraisal import appraise_all, summarise
from experiments.studies.heat_pump.figures import slope
from experiments.studies.heat_pump.homes import Neighbourhood
from experiments.studies.heat_pump.sensitivities import EU_PANELS
from experiments.studies.heat_pump.settings import HomesSettings, StudyInputs, StudySettings
from experiments.studies.heat_pump.systems import LABELS, five_systems, simulate
from gridspiral.core.arrays import Floats
from households.heat import demand
from households.inputs.meters import read_meters
from households.inputs.records import DAYS, HOURS, MONTH_OF_HOUR, Weather, resample
from households.inputs.weather import read_province_weather

_PV, _PV_BATTERY, _PUMP, _PUMP_PV, _ALL = LABELS
_HOMES = "Other households, and sunshine by the hour"
_MODELLED = "A modelled heat pump; the metered ones ran at other times"
_PEAKS = "The inverter's rating bounds the cut, so it is a smaller share of a higher peak"
_YIELD = "Higher yield and self-sufficiency, and perhaps an earlier first year"

# For each column: its name and unit, and the published mean of each system.
_MEANS: dict[str, tuple[str, dict[str, float]]] = {
    "self_sufficiency": (
        "self-sufficiency (%)",
        {_PV: 31, _PV_BATTERY: 49, _PUMP_PV: 25, _ALL: 43},
    ),
    "self_sufficiency_heat_pump": ("heat pump on own power (%)", {_PUMP_PV: 19, _ALL: 29}),
    "self_sufficiency_space_heat": ("heating on own power (%)", {_PUMP_PV: 9, _ALL: 14}),
    "self_sufficiency_cooling": ("cooling on own power (%)", {_PUMP_PV: 53, _ALL: 94}),
    "import_peak_to_mean": ("import peak ÷ mean", {_PV: 15, _PUMP_PV: 8.1}),
    "export_peak_to_mean": ("export peak ÷ mean", {_PUMP_PV: 3.3, _ALL: 2.1}),
    "pre_charged_share": ("pre-charged (%)", {_ALL: 0.09}),
    "pre_discharged_share": ("pre-discharged (%)", {_ALL: 0.04}),
    "curtailed_at_0.1": ("curtailed at 0.1 kW/kWp (%)", {_PV: 40, _PUMP_PV: 45}),
    "pv_yield_kwh_per_kwp": ("yield (kWh/kWp)", {_PUMP_PV: 853}),
    "npv_eur": ("NPV (€)", {_PUMP: 1100, _PUMP_PV: 5700, _ALL: 4600}),
    "irr": ("IRR (%)", {_PV: 7.5, _PUMP: 2.6, _PUMP_PV: 4.2}),
    "payback_years": ("payback (years)", {_PV: 12}),
    "avoided_co2_t": ("avoided (t)", {_PUMP: 42.4, _PUMP_PV: 72.7}),
    "avoided_co2_dwelling_t": ("avoided, dwelling view (t)", {_PUMP_PV: 44.3, _ALL: 51.6}),
    "co2_reduction": ("emissions cut (%)", {_PUMP: 47, _PUMP_PV: 80}),
    "co2_payback_years": ("emissions payback (years)", {_PUMP: 2.5}),
}
_WHY_OURS_DIFFERS = {
    "self_sufficiency": {_PV: _HOMES, _PUMP_PV: _HOMES, _ALL: _MODELLED},
    "self_sufficiency_heat_pump": {_ALL: _MODELLED},
    "self_sufficiency_space_heat": {_ALL: _MODELLED},
    "import_peak_to_mean": {_PV: "Higher peaks in these households"},
    "pv_yield_kwh_per_kwp": {_PUMP_PV: "Modelled, not metered"},
    "npv_eur": {_PUMP_PV: _YIELD, _ALL: _YIELD},
    "irr": {_PV: _YIELD, _PUMP_PV: _YIELD},
    "payback_years": {_PV: _YIELD},
}
_METERED_YEAR = (2013, 2013)
_PEAK_CUTS = ((_PV, "import", 30), (_PUMP_PV, "import", 45), (_PUMP_PV, "export", 38))
_EUR_PER_T = {_PV: 180, _PV_BATTERY: 170, _PUMP: 275, _ALL: 230}
_PUMP_RANGES = {"npv_eur": (-1600, 6000), "payback_years": (18, 37), "avoided_co2_t": (30.6, 59.2)}


def peak_cut(homes: pd.DataFrame, system: str, side: str) -> float:
    """Return the share of a system's import or export peak that adding the battery takes off."""
    peaks_kw = homes.groupby("system")[f"{side}_peak_kw"].mean()
    return float(1 - ratio(peaks_kw[f"{system}_battery"], peaks_kw[system]))


def main_results(homes: pd.DataFrame) -> list[Comparison]:
    """Compare section 3 of the paper with a table of homes."""
    means = summarise(homes, ["system"]).set_index("system")
    own, rows = dict(list(homes.groupby("system"))), []
    for column, (name, by_system) in _MEANS.items():
        for system, figure in by_system.items() if column in means else ():
            ours = means.at[system, column] * (100 if name.endswith("(%)") else 1)
            note = _WHY_OURS_DIFFERS.get(column, {}).get(system, "")
            rows.append(Comparison(f"{LABELS[system]}: {name}", figure, ours, note))
    for system, side, figure in _PEAK_CUTS:
        quantity = f"{LABELS[system]}: battery's cut in the {side} peak (%)"
        note = _PEAKS if side == "import" else ""
        rows.append(Comparison(quantity, figure, 100 * peak_cut(homes, system, side), note))
    for system, figure in _EUR_PER_T.items():
        ours = slope(own[system]["avoided_co2_t"], own[system]["npv_eur"])
        rows.append(Comparison(f"{LABELS[system]}: NPV for each further tonne (€)", figure, ours))
    for column, (least, most) in _PUMP_RANGES.items():
        name, values = _MEANS[column][0], own[_PUMP][column]
        rows.append(Comparison(f"Heat pump: least {name}", least, values.min()))
        rows.append(Comparison(f"Heat pump: most {name}", most, values.max(skipna=False)))
    losing = 100 * (own["heat_pump"]["npv_eur"] < 0).mean()
    return [*rows, Comparison("Heat pump: homes that lose (%)", 100 * 7 / 16, losing)]


def sensitivity_results(
    levers: pd.DataFrame, zero_years: pd.DataFrame, countries: pd.DataFrame
) -> list[Comparison]:
    """Compare sections 4 and 5 of the paper with the tables of the sensitivities."""
    pump = levers[levers["system"] == "heat_pump"].set_index(["setting", "value"])
    avoided_t = countries.set_index(["system", "country"])["avoided_co2_t"]

    def enough(key: str) -> float:
        longest = pump.loc[key, "longest_years"]
        return longest.index[longest < 30].min()

    def repaid_by(system: str) -> float:
        own = zero_years[zero_years["system"] == system]
        return own.loc[own["avoided_co2_dwelling_t"] > 0, "zero_year"].min()

    def more_in(country: str) -> float:
        at_home_t = avoided_t["heat_pump", "Netherlands"]
        return 100 * float(ratio(avoided_t["heat_pump", country], at_home_t) - 1)

    every, tried = "that pays every heat pump back in 30 years", "The first of the values tried"
    year = "Earliest zero-carbon year at which {} avoids emissions, dwelling view"
    at_three = pump["mean_years"].get(("finance.discount_rate", 0.03), np.nan)
    return [
        Comparison(f"Gas price growth {every} (%)", 1.2, 100 * enough("gas.price_growth"), tried),
        Comparison(f"Carbon tax {every} (€/t)", 70, enough("emissions.tax_eur_per_t"), tried),
        Comparison(f"Subsidy {every} (%)", 31, 100 * enough("heat_pump.subsidy"), tried),
        Comparison("Heat pump: payback at a discount rate of 3 % (years)", 33, at_three),
        Comparison(year.format("PV"), 2040, repaid_by("pv")),
        Comparison(year.format("EU-made PV"), 2029, repaid_by(EU_PANELS)),
        Comparison("Heat pump: more avoided in the UK (%)", 22, more_in("United Kingdom")),
        Comparison("Heat pump: more avoided in France (%)", 45, more_in("France")),
        Comparison("EU-made PV: avoided in France (t)", -1.1, avoided_t[EU_PANELS, "France"]),
    ]


def validation(data: Path | None) -> list[Table]:
    """Put our figures beside the published ones; also on the measurements in `data`."""
    mean = comparison_table("Heat pump: the mean dwelling of Table A.1", _mean_dwelling())
    sixteen = comparison_table(
        "Heat pump: 16 built-in homes", main_results(_homes(StudySettings()))
    )
    if data is None:
        return [mean, sixteen]
    files = StudyInputs(homes=data / "meters" / "zonnedael_2013_import.zip", weather=data / "knmi")
    metered = main_results(_homes(StudySettings(inputs=files)))
    sixteen.data.insert(4, "Zonnedael", [row.ours for row in metered])
    caption = "Zonnedael: the first 16 complete homes instead, in the weather of 2013 and 2014."
    return [mean, replace(sixteen, caption=caption), heat_against_gas(data)]


def heat_against_gas(data: Path) -> Table:
    """Compare the shape of heat demand with the Zonnedael gas meters of 2013."""
    meters, _ = read_meters(data / "meters" / "zonnedael_2013_gas.zip", "m3")
    weather = read_province_weather(data / "knmi", _METERED_YEAR, ["UT"])["UT"]
    each = np.stack([resample(meter.use, HOURS) for meter in meters])
    gas, homes = each.mean(axis=0), HomesSettings()
    heat = _heat(weather, homes.sun_k_m2_per_kw, homes.base_temperature_c)
    monthly_gas, monthly_heat = (np.bincount(MONTH_OF_HOUR, x) / x.sum() for x in (gas, heat))
    sun, base_c = _best_fit(weather, gas)
    unseen = _heat(weather, *_best_fit(weather, each[::2].mean(axis=0)))
    rows = {
        "Best-fitting warmth of the sun (K m²/kW)": sun,
        "Best-fitting base temperature (°C)": base_c,
        "R² of the mean home, by day": _r_squared(heat, gas, DAYS),
        "R² of the mean home, by hour": _r_squared(heat, gas, HOURS),
        "R² by day, median of single homes": np.median([_r_squared(heat, x, DAYS) for x in each]),
        "R² by day of half the homes, fitted to the other half": _r_squared(
            unseen, each[1::2].mean(axis=0), DAYS
        ),
        "Largest error in a month's share (points)": 100 * np.abs(monthly_heat - monthly_gas).max(),
    }
    return Table(
        f"Heat demand against {len(meters)} gas meters",
        pd.DataFrame(rows.items(), columns=["Quantity", "Value"]),
        'With homes.heating = "thermostat" and the weather of Utrecht. The built-in shape was '
        "fitted to these same meters, so this shows how well it fits, not how well it predicts.",
    )


def _mean_dwelling() -> list[Comparison]:
    homes = _homes(StudySettings(homes=HomesSettings(count=1))).set_index("system")
    pump = homes.loc["heat_pump"]
    return [
        Comparison("Electricity with a heat pump (kWh)", 5920, pump["electricity_kwh"]),
        Comparison("Gas with a boiler (GJ)", 42.4, homes.at["pv", "gas_gj"]),
        Comparison("Heat pump: NPV (€)", 1100, pump["npv_eur"]),
        Comparison("Heat pump: avoided (t)", 42.4, pump["avoided_co2_t"]),
    ]


def _homes(settings: StudySettings) -> pd.DataFrame:
    systems = five_systems(settings)
    results = simulate(Neighbourhood(settings), systems.values(), settings)
    return appraise_all(results, systems, settings)


def _heat(weather: Weather, sun_k_m2_per_kw: float, base_c: float) -> Floats:
    return demand.heat_kw(demand.sunlit_temperature_c(weather, sun_k_m2_per_kw)[0], 1.0, base_c)


def _best_fit(weather: Weather, gas: Floats) -> tuple[float, float]:
    tried = ((sun, base_c) for sun in range(0, 32, 2) for base_c in np.arange(13, 20, 0.1).tolist())
    return max(tried, key=lambda pair: _r_squared(_heat(weather, *pair), gas, DAYS))


def _r_squared(modelled: Floats, measured: Floats, steps: int) -> float:
    """Return the share of the variance that the model explains, scaled to the same yearly use."""
    modelled, measured = (resample(x / x.mean(), steps) for x in (modelled, measured))
    return float(1 - np.mean((modelled - measured) ** 2) / measured.var())
