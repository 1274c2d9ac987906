"""The scoreboard of `nl-today`: fitted on the record up to 2022, it predicts the years after."""

import numpy as np
import pandas as pd

from abm.results import Result
from abm.runner import run
from abm.scenario import Scenario, load_scenario
from experiments.checks import record
from experiments.checks.calibration import (
    LAST_RECORD,
    Calibration,
    calibrate,
    rounded,
    through_record,
)
from experiments.checks.calibration_report import warnings
from experiments.checks.scoreboard import (
    FITTED,
    INPUT,
    PREDICTED,
    READING,
    fitted_scores,
    pv_tables,
    scores,
)
from experiments.reports.tables import Table
from gridspiral.core.trajectory import by_year
from households.inputs import dutch_record

LAST_FITTED = 2022
_BATTERY_YEAR, _CAP_YEAR, _FEE_YEAR = 2027, 2023, 2030
_FEE_FORECASTS_EUR = (637, 772)  # with VAT: CE Delft (2026), and HIER


def adoption_tables(shipped: Scenario) -> list[Table]:
    """Return the predictions of a fit that has not seen their years, and then the shipped fit."""
    fit = calibrate(shipped, LAST_FITTED)
    predicted = run(through_record(fit.scenario))
    as_shipped = run(load_scenario(shipped, {"end_year": _FEE_YEAR}))
    last_year = fitted_scores(as_shipped, LAST_RECORD).query(f"Year == {LAST_RECORD}")
    last_year = last_year.drop(columns="Trend's error (%)")  # nothing is predicted here
    return [
        *pv_tables(predicted, LAST_FITTED),
        _scoreboard(predicted, fit),
        Table(f"As shipped: fitted up to {LAST_RECORD}", last_year),
        _provinces(as_shipped),
        _without_a_record(as_shipped),
    ]


def _scoreboard(result: Result, fit: Calibration) -> Table:
    years = result.years.set_index("year")
    homes = years["connected"] + years["off_grid"]
    dwellings = record.beside(homes, dutch_record.dwellings())
    gas = record.mean_use(result, "mean_gas_m3", "gas_m3")
    district_heat = record.beside(
        100 * years["district_heat_homes"] / homes,
        dutch_record.energy_use().xs("NL", level="region")["district_heat_pct"],
    )
    rows = [
        fitted_scores(result, fit.until),
        scores("District heat (% of homes)", district_heat, fit.until, INPUT),
        scores("Mean gas (m³)", gas, LAST_RECORD, INPUT),
        scores("Dwellings on 1 January", dwellings, LAST_RECORD + 1, INPUT),
    ]
    values = [
        f"{one.name} = {rounded(value):g}"
        for misfit in fit.misfits.values()
        for one, value in zip(misfit.free, misfit.best, strict=True)
    ]
    caption = [
        READING,
        "The predictions know their years' prices, building and use of heat.",
        f"The fit has {', '.join(values)}.",
        *warnings(fit.misfits.values()),
    ]
    title = f"The scoreboard: fitted up to {fit.until}"
    return Table(title, pd.concat(rows, ignore_index=True), " ".join(caption))


def _provinces(result: Result) -> Table:
    both = record.imports_by_province(result).loc[LAST_FITTED]
    errors = 100 * record.errors(both)
    columns = {
        "Kind": INPUT,
        "Recorded": both["recorded"],
        "Ours": both["ours"],
        "Error (%)": errors,
    }
    return Table(
        f"As shipped: mean imports by province in {LAST_FITTED} (kWh)",
        pd.DataFrame(columns).rename_axis("Province").reset_index(),
        f"The mean error is {errors.abs().mean():.1f} %. The stock's use is derived from these "
        "figures, so they show only that PV, heat pumps and cars are added back as they should be.",
    )


def _without_a_record(result: Result) -> Table:
    scenario, years = result.scenario, result.years.set_index("year")
    uncapped = run(load_scenario(scenario, {"end_year": _CAP_YEAR, "price_cap.year": None}))
    batteries = years["battery_homes"][_BATTERY_YEAR]
    fee_eur = years["grid_fee_eur"][_FEE_YEAR] * (1 + by_year(scenario.retail.vat, _FEE_YEAR))
    counted = dutch_record.batteries()
    poor, unknown = f"Energy-poor homes in {_CAP_YEAR}", (np.nan, np.nan)
    rows = [
        (f"Batteries at the start of {_BATTERY_YEAR}", FITTED, batteries, *counted),
        (f"Grid fee in {_FEE_YEAR}, with VAT (€)", INPUT, fee_eur, *_FEE_FORECASTS_EUR),
        (poor, PREDICTED, years["energy_poor"][_CAP_YEAR], *unknown),
        (f"{poor}, without the cap", PREDICTED, uncapped.years["energy_poor"].iloc[-1], *unknown),
    ]
    return Table(
        "As shipped: figures without a single record",
        pd.DataFrame(rows, columns=["Quantity", "Kind", "Ours", "Published low", "Published high"]),
        "None is a test. The batteries' settings were chosen knowing the registered count and the "
        "market's estimate, and the fee knowing the forecasts of CE Delft and HIER. We have no "
        "count of energy poverty by our definition.",
    )
