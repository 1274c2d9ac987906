"""A run beside the Dutch record. Each frame has `ours` and `recorded`, by the record's year.

Our rows are as at the start of a year. So the next year's row meets a count at a year's end, and
the year's own row meets a mean over it.
"""

import pandas as pd

from abm.results import Result
from households.inputs import dutch_record
from households.ongrid import start


def pv_by_province(result: Result) -> pd.DataFrame:
    """Return the homes with PV at the end of a year, and their `ours_kwp` and `recorded_kwp`."""
    ours = result.by("province")[["year", "province", "pv_homes", "pv_kwp"]]
    ours = ours.assign(year=ours["year"] - 1)
    record = dutch_record.pv().mul(_covered(result), axis=0, level="province").reset_index()
    names = {"pv_homes": "ours", "installations": "recorded", "pv_kwp": "ours_kwp"}
    both = ours.merge(record, on=["year", "province"])
    return both.rename(columns=names | {"capacity_kwp": "recorded_kwp"})


def heat_pumps(result: Result) -> pd.DataFrame:
    """Return the homes with a heat pump or a hybrid, at the end of each year of the run."""
    years = result.years.set_index("year")
    ours = years.filter(["heat_pump_homes", "hybrid_homes"]).sum(axis=1)
    homes = start.dwellings(result.scenario.start_year)
    covered = (_covered(result) * homes).sum() / homes.sum()
    return beside(ours.iloc[1:].rename(lambda year: year - 1), dutch_record.heat_pumps() * covered)


def mean_use(result: Result, column: str, recorded_column: str) -> pd.DataFrame:
    """Return a column of `years.csv` beside one of the country's means over a year."""
    record = dutch_record.energy_use().xs("NL", level="region")[recorded_column]
    return beside(result.years.set_index("year")[column], record)


def imports(result: Result) -> pd.DataFrame:
    """Return the mean imports of a home in kWh, by year."""
    return mean_use(result, "mean_import_kwh", "delivered_kwh")


def imports_by_province(result: Result) -> pd.DataFrame:
    """Return the mean imports of a home in kWh, by year and province."""
    ours = result.by("province").set_index(["year", "province"])["mean_import_kwh"]
    return beside(ours, dutch_record.energy_use()["delivered_kwh"].rename_axis(ours.index.names))


def beside(ours: pd.Series, record: pd.Series) -> pd.DataFrame:
    """Return the rows that both have."""
    return pd.concat({"ours": ours, "recorded": record}, axis=1, join="inner").dropna()


def errors(both: pd.DataFrame) -> pd.Series:
    """Return how far ours lies above the record, as a fraction of it."""
    return both["ours"] / both["recorded"] - 1


def _covered(result: Result) -> pd.Series:
    """Return the part of each province's dwellings that the stock stands for.

    A recorded start gives your own stock its share of the counts, so it is held to that share.
    """
    scenario = result.scenario
    homes = start.dwellings(scenario.start_year)
    if not (scenario.options.recorded_start and scenario.inputs.stock):
        return pd.Series(1, homes.index)
    first = result.households.query(f"year == {scenario.start_year}")
    return first.groupby("province")["connected"].sum().reindex(homes.index, fill_value=0) / homes
