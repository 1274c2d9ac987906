"""Tables of a fitted run beside the record, with each row marked for what it can show."""

import numpy as np
import pandas as pd

from abm.results import Result
from experiments.checks import record
from experiments.checks.calibration import FIRST_RECORD
from experiments.reports.tables import Table

INPUT, FITTED, PREDICTED = "recorded input", "fitted", "predicted"
PV_HOMES, PV_MWP = "Homes with PV", "Their PV (MWp)"
HEAT_PUMPS, IMPORTS = "Heat pumps with hybrids", "Mean imports (kWh)"
READING = (
    "Counts are at the end of the year, and means over it. The trend carries the last fitted "
    "year's change on in a straight line. Capacity is not fitted, but follows the fitted count."
)


def scores(quantity: str, both: pd.DataFrame, until: int, kind: str = FITTED) -> pd.DataFrame:
    """Return a row for each year. Those up to `until` are of this kind, and the rest predicted."""
    both = both.loc[FIRST_RECORD:]
    years, counted = both.index.to_numpy(), both["recorded"]
    known, later = counted.loc[:until], years > until
    trend = known.iloc[-1] + known.diff().iloc[-1] * (years - until)
    columns = {
        "Quantity": quantity,
        "Year": years,
        "Kind": np.where(later, PREDICTED, kind),
        "Recorded": counted,
        "Ours": both["ours"],
        "Error (%)": 100 * record.errors(both),
        "Trend's error (%)": (100 * (trend / counted - 1)).where(later),
    }
    return pd.DataFrame(columns).reset_index(drop=True)


def fitted_scores(result: Result, until: int) -> pd.DataFrame:
    """Return the rows of all that `calibrate` fits in this scenario."""
    options, pv = result.scenario.options, _national_pv(result)
    mwp = record.beside(pv["ours_kwp"], pv["recorded_kwp"]) / 1000
    compared = {PV_HOMES: pv, PV_MWP: mwp}
    if options.recorded_start:
        if options.heat_pump or options.hybrid:
            compared[HEAT_PUMPS] = record.heat_pumps(result)
        compared[IMPORTS] = record.imports(result)
    rows = [scores(quantity, both, until) for quantity, both in compared.items()]
    return pd.concat(rows, ignore_index=True)


def pv_tables(result: Result, until: int) -> list[Table]:
    """Return PV for the country and by province."""
    counts, total = record.pv_by_province(result), _national_pv(result)
    national = {
        "Recorded homes": total["recorded"],
        "Ours": total["ours"].round(),
        "Error (%)": 100 * record.errors(total),
        "Recorded MWp": total["recorded_kwp"] / 1000,
        "Our MWp": total["ours_kwp"] / 1000,
        "Kind": np.where(total.index > until, PREDICTED, FITTED),
    }
    errors = counts.assign(error=100 * record.errors(counts)).dropna()
    by_province = errors.pivot(index="province", columns="year", values="error")
    return [
        Table(
            "Homes with PV at the end of the year",
            pd.DataFrame(national).rename_axis("Year").reset_index(),
            "The record is CBS table 85005NED.",
        ),
        Table(
            "Error in homes with PV, by province (%)",
            by_province.rename(columns=str).rename_axis("Province").reset_index(),
            f"Fitted up to {until}, and predicted in any later year. No parameter is by province.",
        ),
    ]


def _national_pv(result: Result) -> pd.DataFrame:
    return record.pv_by_province(result).drop(columns="province").groupby("year").sum()
