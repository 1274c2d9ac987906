"""What `gridspiral calibrate` shows: the fitted values, their ranges, and the fit."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations

import pandas as pd

from abm.configuration.writing import to_toml
from abm.runner import run
from abm.scenario import Scenario
from experiments.checks import record
from experiments.checks.calibration import FIRST_RECORD, Calibration, rounded, through_record
from experiments.checks.misfit import Misfit, Parameter
from experiments.checks.scoreboard import FITTED, PV_HOMES, READING, fitted_scores, pv_tables
from experiments.reports.page import Report, Section
from experiments.reports.tables import Table, listed, percent
from gridspiral.core.arrays import Floats
from gridspiral.core.trajectory import by_year

_STRONG = 0.7  # a correlation worth a warning


def calibration_report(before: Scenario, fit: Calibration, tell: Callable[[str], None]) -> Report:
    """Return the fit, and the fitted scenario as a file."""
    tell("Finding the ranges that the record leaves open")
    extremes = {name: misfit.extremes() for name, misfit in fit.misfits.items()}
    parameters = _parameter_table(before, fit, extremes)
    tell("Running the fitted scenario")
    result = run(through_record(fit.scenario))
    scores = fitted_scores(result, fit.until)
    homes = scores[(scores["Quantity"] == PV_HOMES) & (scores["Kind"] == FITTED)]
    values = parameters.data[["Setting", "Fitted"]].itertuples(index=False)
    tables = [parameters, Table("Beside the record", scores, READING)]
    return Report(
        title=f"'{before.name}', fitted to the record up to {fit.until}",
        finding=[
            f"The fit meets the national counts of PV for {FIRST_RECORD}–{fit.until} within "
            f"{percent(homes['Error (%)'].abs().max() / 100, 1)}.",
            f"It has {', '.join(f'{name} = {value:g}' for name, value in values)}.",
            *warnings(fit.misfits.values()),
        ],
        sections=[Section("The fit", [*tables, pv_tables(result, fit.until)[1]])],
        sources=result.sources,
        tables={
            "fit": record.pv_by_province(result).query(f"year <= {fit.until}"),
            "parameters": parameters.data,
            "range_ends": _range_ends(fit, extremes),
            "scores": scores,
        },
        texts={"scenario.toml": to_toml(fit.scenario)},
    )


def warnings(misfits: Iterable[Misfit]) -> Iterator[str]:
    """Yield a sentence on the values that ended on a bound, and on those that go together."""
    stopped, pairs = [], []
    for misfit in misfits:
        names, correlations = [one.name for one in misfit.free], misfit.correlations()
        stopped += [name for name, on in zip(names, misfit.on_bound(), strict=True) if on]
        pairs += [
            f"{names[one]} with {names[other]} ({correlations[one, other]:+.2f})"
            for one, other in combinations(range(len(names)), 2)
            if abs(correlations[one, other]) >= _STRONG
        ]
    if stopped:
        yield f"On a bound, so not settled by the record: {listed(stopped)}."
    if pairs:
        yield f"Strongly correlated, so not to be varied each alone: {listed(pairs)}."


def _parameter_table(before: Scenario, fit: Calibration, extremes: dict[str, Floats]) -> Table:
    rows = []
    for name, misfit in fit.misfits.items():
        for number, one in enumerate(misfit.free):
            figures = map(rounded, (misfit.best[number], *extremes[name][number, :, number]))
            rows.append((one.name, _value(before, one), *figures, f"{one.low:g} to {one.high:g}"))
    columns = ["Setting", "Before", "Fitted", "Lowest", "Highest", "Bounds"]
    return Table(
        "Parameters",
        pd.DataFrame(rows, columns=columns),
        "From lowest to highest, the misfit is at most twice the least, if the technology's other "
        "parameters move to make up for it. range_ends.csv has those sets of values. Where a range "
        "reaches a bound, the record sets no limit.",
    )


def _range_ends(fit: Calibration, extremes: dict[str, Floats]) -> pd.DataFrame:
    """Return a row for each end of each range, with the values that go with it."""
    rows = []
    for name, misfit in fit.misfits.items():
        names = [one.name for one in misfit.free]
        for setting, ends in zip(names, extremes[name], strict=True):
            for end, values in zip(("lowest", "highest"), ends, strict=True):
                together = dict(zip(names, map(rounded, values), strict=True))
                rows.append({"setting": setting, "end": end} | together)
    return pd.DataFrame(rows)


def _value(scenario: Scenario, parameter: Parameter) -> float | None:
    value = scenario.flat().get(parameter.key)
    return float(by_year(value, parameter.year)) if value and parameter.year else value
