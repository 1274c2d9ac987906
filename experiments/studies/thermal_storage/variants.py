"""The cases run again with one thing changed: the store's size, or the heat pump's curves."""

from math import nan
from typing import Any

import pandas as pd

from experiments.studies.thermal_storage.cases import CASES, Building
from households.compiled import in_threads

# The paper shows its part-load curves only as a picture, in which they fall steeply below 40 %.
# These bracket such a fall; they are not read from it.
_PART_LOAD_VARIANTS: dict[str, dict[str, Any]] = {
    "as set": {},
    "falls to half": {"heat_pump.part_load": ((0.0, 0.5), (0.4, 0.9), (1.0, 1.0))},
    "falls to a fifth": {"heat_pump.part_load": ((0.0, 0.2), (0.4, 0.9), (1.0, 1.0))},
    "cannot cycle": {"heat_pump.cycles": False},
}


def storage_sweep(building: Building, sizes_h: tuple[float, ...]) -> pd.DataFrame:
    """Return case C's cost at each size of the store, and what it saves on having none."""
    hours = sorted({0.0, *sizes_h})
    costs = in_threads(
        lambda size_h: building.running_cost_eur("C", {"storage.hours": size_h}), hours
    )
    table = pd.DataFrame({"storage_hours": hours, "running_cost_eur": costs})
    saving_eur = table["running_cost_eur"][0] - table["running_cost_eur"]
    return _labelled(building, table.assign(saving_eur=saving_eur).round(2))


def control_gain(building: Building) -> pd.DataFrame:
    """Return each case's cost beside that of the same plant with its store left idle."""
    table = building.summary()[["case", "running_cost_eur"]]
    following_eur = [building.running_cost_eur(case, {"storage.hours": 0}) for case in CASES]
    # The solver's tie-break is far below a cent.
    gain_eur = (following_eur - table["running_cost_eur"]).round(2).clip(lower=0)
    return _labelled(building, table.assign(following_demand_eur=following_eur, gain_eur=gain_eur))


def part_load_sensitivity(building: Building) -> pd.DataFrame:
    """Return the cost of cases C and D with heat pumps that do worse at low load."""

    def row(variant: str) -> tuple[str, float, float, float]:
        changes = _PART_LOAD_VARIANTS[variant]
        c_eur, d_eur = (building.running_cost_eur(case, changes) for case in "CD")
        return variant, c_eur, d_eur, d_eur / (c_eur or nan) - 1

    columns = ["variant", "c_eur", "d_eur", "d_above_c"]
    return _labelled(building, pd.DataFrame(in_threads(row, _PART_LOAD_VARIANTS), columns=columns))


def _labelled(building: Building, table: pd.DataFrame) -> pd.DataFrame:
    site = building.site
    return table.assign(climate=site.climate, site=site.name)[["climate", "site", *table.columns]]
