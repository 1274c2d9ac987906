"""The recorded figures that charts set beside a run's, in the units and years of `years.csv`."""

import pandas as pd

from abm.results import Result
from households.inputs import dutch_record

NO_TEST = " The record is an input of the run or was used to fit it, so it is no test."
_WHOLE = 0.15  # how far a stock of the whole country may be from the count of dwellings
_BATTERIES_YEAR = 2027  # they were counted in late 2026


def record_for(result: Result) -> dict[str, pd.Series]:
    """Return series by year; none unless the run is of the whole country, from a recorded start."""
    first, dwellings = result.years.iloc[0], dutch_record.dwellings()
    counted = dwellings.get(first["year"], dwellings.iloc[0])
    if not result.scenario.options.recorded_start or abs(first["connected"] / counted - 1) > _WHOLE:
        return {}
    use, batteries = dutch_record.energy_use().xs("NL", level="region"), dutch_record.batteries()
    return {
        "connected": dwellings,
        "pv_homes": _a_year_later(dutch_record.pv()["installations"].groupby("year").sum()),
        "any_heat_pump_homes": _a_year_later(dutch_record.heat_pumps()),
        "district_heat_homes": use["district_heat_pct"] / 100 * dwellings,
        "battery_homes": batteries.set_axis([_BATTERIES_YEAR] * len(batteries)),
        "mean_import_kwh": use["delivered_kwh"],
        "mean_gas_m3": use["gas_m3"],
    }


def _a_year_later(at_year_end: pd.Series) -> pd.Series:
    """The model counts homes as a year starts."""
    return at_year_end.set_axis(at_year_end.index + 1)
