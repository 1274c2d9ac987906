"""The largest thresholds at which anyone still defects (Waleson 2017, Figure 6.15)."""

from collections.abc import Iterable, Mapping
from math import isnan, nan
from typing import Any

import pandas as pd

from abm.scenario import Scenario, load_scenario
from experiments.many_runs.api import sweep
from experiments.reports.tables import Table
from experiments.studies.comparison import Comparison, comparison_table
from gridspiral.core.errors import InputError

_PUBLISHED_PERCENT = {"owner": 39, "renter": 43}
_STEPS_PER_MILLE = (200, 40, 8, 2, 1)  # each sweep divides one step of the sweep before it


def threshold_table(overrides: Mapping[str, Any] | None = None) -> Table:
    """Put our thresholds for `base`, with these overrides, beside the published ones."""
    scenario = load_scenario("base", overrides)
    rows, last = [], scenario.end_year
    for tenure, published in _PUBLISHED_PERCENT.items():
        readings = (f"have left by {last}", f"decide to leave by {last}")
        for reading, ours in zip(readings, _largest_thresholds(scenario, tenure), strict=True):
            quantity = f"Largest threshold at which {tenure}s {reading} (%)"
            note = "None do, even for no saving" if isnan(ours) else ""
            rows.append(Comparison(quantity, published, 100 * ours, note))
    caption = (
        "The thesis reads its figures from the last year's connections, which is 'have left', "
        "found here by sweeps to 0.1 point. Those who decide in that year are still connected; "
        "their threshold is the best saving in the sweep's run in which none of them leave. "
        "Renters see higher savings, because the owners who leave before them raise the fee."
    )
    return comparison_table("Thresholds at which households still defect", rows, caption)


def _largest_thresholds(scenario: Scenario, tenure: str) -> tuple[float, float]:
    """Return the largest at which some have left, and at which some decide to. NaN is none."""

    def swept(per_mille: Iterable[int]) -> pd.DataFrame:
        vary = {f"decision.{tenure}_threshold": [x / 1000 for x in per_mille]}
        runs = sweep(scenario, vary, jobs=1, progress=False)
        if runs["error"].notna().any():
            raise InputError(runs["error"].dropna().iloc[0])
        return runs

    # No one leaves at a threshold of 1, so that run has only the other tenure's defectors.
    unmoved, best_saving = swept([1000]).loc[0, ["connected_final", f"best_{tenure}_saving"]]
    low, width = 0, 1000
    for step in _STEPS_PER_MILLE:
        tried = range(low, low + width, step)
        connected = swept(tried)["connected_final"]
        leaving = [x for x, count in zip(tried, connected, strict=True) if count < unmoved]
        if not leaving:
            break
        low, width = max(leaving), step
    return low / 1000 if leaving else nan, best_saving if best_saving >= 0 else nan
