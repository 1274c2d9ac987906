"""The figures that the paper states in its text, beside ours."""

import numpy as np
import pandas as pd

from abm.indicators import ratio
from experiments.studies.heat_pump.appraisal import summarise
from experiments.studies.heat_pump.distributions import slope
from experiments.studies.heat_pump.sensitivities import EU_PANELS
from experiments.studies.heat_pump.systems import LABELS
from experiments.validation.comparison import Comparison

_HOMES = "Other households, and sunshine by the hour"
_MODELLED = "A modelled heat pump; the metered ones ran at other times"
_PEAKS = "The inverter's rating bounds the cut, so it is a smaller share of a higher peak"
_YIELD = "Higher yield and self-sufficiency, and perhaps an earlier first year"

# The system, its column and unit, the published mean, and why ours differs.
_MEANS = (
    ("pv", "self_sufficiency", "self-sufficiency (%)", 31, _HOMES),
    ("pv_battery", "self_sufficiency", "self-sufficiency (%)", 49, ""),
    ("heat_pump_pv", "self_sufficiency", "self-sufficiency (%)", 25, _HOMES),
    ("heat_pump_pv_battery", "self_sufficiency", "self-sufficiency (%)", 43, _MODELLED),
    ("heat_pump_pv", "self_sufficiency_heat_pump", "heat pump on own power (%)", 19, ""),
    (
        "heat_pump_pv_battery",
        "self_sufficiency_heat_pump",
        "heat pump on own power (%)",
        29,
        _MODELLED,
    ),
    ("heat_pump_pv", "self_sufficiency_space_heat", "heating on own power (%)", 9, ""),
    (
        "heat_pump_pv_battery",
        "self_sufficiency_space_heat",
        "heating on own power (%)",
        14,
        _MODELLED,
    ),
    ("heat_pump_pv", "self_sufficiency_cooling", "cooling on own power (%)", 53, ""),
    ("heat_pump_pv_battery", "self_sufficiency_cooling", "cooling on own power (%)", 94, ""),
    ("pv", "import_peak_to_mean", "import peak ÷ mean", 15, "Higher peaks in these households"),
    ("heat_pump_pv", "import_peak_to_mean", "import peak ÷ mean", 8.1, ""),
    ("heat_pump_pv", "export_peak_to_mean", "export peak ÷ mean", 3.3, ""),
    ("heat_pump_pv_battery", "export_peak_to_mean", "export peak ÷ mean", 2.1, ""),
    ("heat_pump_pv_battery", "pre_charged_share", "pre-charged (%)", 0.09, ""),
    ("heat_pump_pv_battery", "pre_discharged_share", "pre-discharged (%)", 0.04, ""),
    ("pv", "curtailed_at_0.1", "curtailed at 0.1 kW/kWp (%)", 40, ""),
    ("heat_pump_pv", "curtailed_at_0.1", "curtailed at 0.1 kW/kWp (%)", 45, ""),
    ("heat_pump_pv", "pv_yield_kwh_per_kwp", "yield (kWh/kWp)", 853, "Modelled, not metered"),
    ("heat_pump", "npv_eur", "NPV (€)", 1100, ""),
    ("heat_pump_pv", "npv_eur", "NPV (€)", 5700, _YIELD),
    ("heat_pump_pv_battery", "npv_eur", "NPV (€)", 4600, _YIELD),
    ("pv", "irr", "IRR (%)", 7.5, _YIELD),
    ("heat_pump", "irr", "IRR (%)", 2.6, ""),
    ("heat_pump_pv", "irr", "IRR (%)", 4.2, _YIELD),
    ("pv", "payback_years", "payback (years)", 12, _YIELD),
    ("heat_pump", "avoided_co2_t", "avoided (t)", 42.4, ""),
    ("heat_pump_pv", "avoided_co2_t", "avoided (t)", 72.7, ""),
    ("heat_pump_pv", "avoided_co2_dwelling_t", "avoided, dwelling view (t)", 44.3, ""),
    ("heat_pump_pv_battery", "avoided_co2_dwelling_t", "avoided, dwelling view (t)", 51.6, ""),
    ("heat_pump", "co2_reduction", "emissions cut (%)", 47, ""),
    ("heat_pump_pv", "co2_reduction", "emissions cut (%)", 80, ""),
    ("heat_pump", "co2_payback_years", "emissions payback (years)", 2.5, ""),
)
_PEAK_CUTS = (("pv", "import", 30), ("heat_pump_pv", "import", 45), ("heat_pump_pv", "export", 38))
_EUR_PER_T = {"pv": 180, "pv_battery": 170, "heat_pump": 275, "heat_pump_pv_battery": 230}
_HEAT_PUMP_RANGES = (
    ("npv_eur", "NPV (€)", -1600, 6000),
    ("payback_years", "payback (years)", 18, 37),
    ("avoided_co2_t", "avoided (t)", 30.6, 59.2),
)


def peak_cut(homes: pd.DataFrame, system: str, side: str) -> float:
    """Return the share of a system's import or export peak that adding the battery takes off."""
    peaks_kw = homes.groupby("system")[f"{side}_peak_kw"].mean()
    return float(1 - ratio(peaks_kw[f"{system}_battery"], peaks_kw[system]))


def main_results(homes: pd.DataFrame) -> list[Comparison]:
    """Compare section 3 of the paper with a table of homes."""
    means, own = (
        summarise(homes, ["system"]).set_index("system"),
        dict(list(homes.groupby("system"))),
    )
    rows = [
        Comparison(
            f"{LABELS[system]}: {name}",
            figure,
            means.at[system, column] * (100 if name.endswith("(%)") else 1),
            note,
        )
        for system, column, name, figure, note in _MEANS
        if column in means
    ]
    for system, side, figure in _PEAK_CUTS:
        quantity = f"{LABELS[system]}: battery's cut in the {side} peak (%)"
        note = _PEAKS if side == "import" else ""
        rows.append(Comparison(quantity, figure, 100 * peak_cut(homes, system, side), note))
    for system, figure in _EUR_PER_T.items():
        ours = slope(own[system]["avoided_co2_t"], own[system]["npv_eur"])
        rows.append(Comparison(f"{LABELS[system]}: NPV for each further tonne (€)", figure, ours))
    for column, name, least, most in _HEAT_PUMP_RANGES:
        values = own["heat_pump"][column]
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
