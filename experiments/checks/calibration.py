"""Fit the adoption of rooftop PV to CBS's counts for the ends of 2019 to 2022, and nothing else."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from abm.configuration.writing import to_toml
from abm.runner import run
from abm.scenario import Scenario, load_scenario
from experiments.checks.validation.adoption import (
    adoption_tables,
    counts_beside_recorded,
    through_record,
)
from experiments.reports.page import Report, Section
from experiments.reports.tables import Table, percent
from gridspiral.core.arrays import Floats

# The free parameters: where the search starts, and its bounds. It does not start from the
# scenario's own values, so a refit does not depend on an earlier one. Innovation is not free: when
# the record starts PV is already common, so it cannot be told from imitation.
FREE = {
    "options.pv_installed": (0.75, 0.1, 1.0),
    "decision.imitation": (0.5, 0.0, 10.0),
    "decision.payback_years": (10.0, 2.0, 30.0),
}


def calibrate(scenario: Scenario, tell: Callable[[str], None] = lambda stage: None) -> Scenario:
    """Return the scenario with the parameters that best meet each province's count each year."""
    short = through_record(scenario)
    start, low, high = np.array(list(FREE.values())).T

    def errors(values: Floats) -> Floats:
        trial = load_scenario(short, dict(zip(FREE, values.tolist(), strict=True)))
        counts = counts_beside_recorded(run(trial))
        # Relative errors, weighted so that every home counts alike.
        weights = np.sqrt(counts["recorded"] / counts.groupby("year")["recorded"].transform("sum"))
        return ((counts["ours"] / counts["recorded"] - 1) * weights).to_numpy()

    tell("Fitting")
    best = least_squares(
        errors, start, bounds=(low, high), x_scale=start, diff_step=1e-3, ftol=1e-4
    )
    return load_scenario(
        scenario, {k: float(f"{x:.3g}") for k, x in zip(FREE, best.x, strict=True)}
    )


def calibration_report(before: Scenario, fitted: Scenario) -> Report:
    """Return the fit, and the fitted scenario as a file."""
    result = run(through_record(fitted))
    national = counts_beside_recorded(result).groupby("year")[["ours", "recorded"]].sum()
    worst = (national["ours"] / national["recorded"] - 1).abs().max()
    values = [(key, before.flat()[key], fitted.flat()[key]) for key in FREE]
    parameters = Table("Parameters", pd.DataFrame(values, columns=["Setting", "Before", "Fitted"]))
    return Report(
        title=f"Adoption in '{fitted.name}', fitted to recorded PV",
        finding=[
            f"The fit meets the national counts of 2019–2022 within {percent(worst, 1)}.",
            f"It has {', '.join(f'{key} = {value}' for key, _, value in values)}.",
        ],
        sections=[Section("The fit", [parameters, *adoption_tables(result)])],
        sources=result.sources,
        tables={"fit": counts_beside_recorded(result)},
        texts={"scenario.toml": to_toml(fitted)},
    )
