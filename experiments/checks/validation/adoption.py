"""Modelled rooftop PV beside CBS's record. The model is fitted to it, so this is no forecast."""

import pandas as pd

from abm.results import Result
from abm.scenario import Scenario, load_scenario
from experiments.reports.tables import Table
from gridspiral.core.errors import InputError
from households.inputs import recorded

FIRST_RECORD, LAST_RECORD = 2019, 2022


def through_record(scenario: Scenario) -> Scenario:
    """Return the scenario, ended in the year that starts with the last recorded count."""
    adopts = scenario.options.pv and scenario.decision.rule == "payback"
    if not adopts or scenario.start_year > FIRST_RECORD:
        raise InputError(
            f"'{scenario.name}' cannot be held against the record. It needs options.pv = true, "
            f'decision.rule = "payback" and a start by {FIRST_RECORD}, as in nl-today.'
        )
    return load_scenario(scenario, {"end_year": LAST_RECORD + 1})


def counts_beside_recorded(result: Result) -> pd.DataFrame:
    """Return homes with PV and their kWp, ours and recorded, by province at the end of a year."""
    ours = result.by("province")[["year", "province", "pv_homes", "pv_kwp"]]
    ours = ours.assign(year=ours["year"] - 1)  # our rows are as at the start of a year
    names = {"pv_homes": "ours", "installations": "recorded", "pv_kwp": "ours_kwp"}
    both = ours.merge(recorded.pv().loc[:LAST_RECORD].reset_index(), on=["year", "province"])
    return both.rename(columns=names | {"capacity_kwp": "recorded_kwp"})


def adoption_tables(result: Result) -> list[Table]:
    """Return the fit for the country and by province."""
    counts = counts_beside_recorded(result)
    total = counts.drop(columns="province").groupby("year").sum()
    national = {
        "Recorded homes": total["recorded"],
        "Ours": total["ours"].round(),
        "Error (%)": 100 * (total["ours"] / total["recorded"] - 1),
        "Recorded MWp": total["recorded_kwp"] / 1000,
        "Our MWp": total["ours_kwp"] / 1000,
    }
    errors = counts.assign(error=100 * (counts["ours"] / counts["recorded"] - 1))
    by_province = errors.pivot(index="province", columns="year", values="error")
    return [
        Table(
            "Homes with PV at the end of the year",
            pd.DataFrame(national).rename_axis("Year").reset_index(),
            "Fitted, with three parameters, to these counts by province (CBS table 85005NED): the "
            "PV at the start, imitation and the accepted payback time. The start also "
            "takes its spread over provinces and its sizes from the 2019 record. Later capacity is "
            "not fitted. Innovation, barriers, prices, and that batteries and heat pumps spread "
            "as PV does, are assumed.",
        ),
        Table(
            "Error in homes with PV, by province (%)",
            by_province.rename(columns=str).rename_axis("Province").reset_index(),
            "No parameter is fitted by province.",
        ),
    ]
