"""Experiments across uncertain futures. They take `out` and `progress` as those of `api.py` do."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from abm.scenario import ScenarioLike, load_scenario
from experiments.many_runs.api import Folder, publish, with_remarks
from experiments.many_runs.progress import Progress, watcher
from experiments.reports.headline import INDICATORS
from experiments.storage.folders import check_folder
from experiments.sweeps.discovery import Box, Condition, find_box
from experiments.sweeps.execution import Execution
from experiments.sweeps.futures import Exploration, Futures
from experiments.sweeps.values import Vary
from gridspiral.core.errors import InputError, did_you_mean

_FEWEST_SAMPLES, _FEWEST_FOR_A_BOX = 4, 20


def explore(
    scenario: ScenarioLike = "base",
    vary: Vary | None = None,
    *,
    policy: Vary | None = None,
    samples: int = 200,
    when: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Folder = None,
    progress: Progress = True,
) -> pd.DataFrame:
    """Run every policy in each of `samples` futures, and return a row for each run.

    Futures come from `vary`, which gives each key a pair (low, high), or else from the scenario's
    ranges. Each combination of the values in `policy` is a policy. `when` is a condition such as
    "off_grid_final>1e5", whose futures are then described. The table's `attrs` hold the `finding`,
    and the rows of `outcomes`, `regret` and `box`. With `out`, another `when` needs no new runs.
    """
    from experiments.reports.boxes import Discovery
    from experiments.reports.explore import explore_report

    execution, base = Execution(jobs, scheduler, watcher(progress)), load_scenario(scenario)
    condition = None if when is None else Condition.read(when)
    if condition:
        _check_column(condition.column)
    if samples < (fewest := _FEWEST_FOR_A_BOX if condition else _FEWEST_SAMPLES):
        raise InputError(
            f"--samples is {samples}, which is too few{' for --when' * bool(condition)}. "
            f"Give at least {fewest}; findings need some hundreds."
        )
    asked = Exploration(base, vary, policy, samples)
    if out:
        check_folder(Path(out), "explore", ["futures.csv", "outcomes.csv", "regret.csv", "box.csv"])
    with execution.completed(asked.design(), Path(out) if out else None) as runs:
        asked.label(runs.table, runs.table.index)
        asked.label(runs.years, runs.years["run"])
        found = Discovery(condition, _boxes(asked, runs.table, condition)) if condition else None
        report = explore_report(asked, runs, found)
        if out:
            publish(report, Path(out), "explore", progress, runs.notes)
    table = with_remarks(runs.table, runs)
    table.attrs["finding"] = list(report.finding)
    for name in report.tables.keys() - {"futures"}:  # as rows, since pandas cannot carry a table
        table.attrs[name] = report.tables[name].to_dict("records")
    return table


def search(
    scenario: ScenarioLike = "base",
    levers: Vary | None = None,
    minimise: str | Sequence[str] = (),
    *,
    futures: int = 1,
    vary: Vary | None = None,
    runs: int = 400,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Folder = None,
    progress: Progress = True,
) -> pd.DataFrame:
    """Return the settings of `levers` that no other beats in all of the columns to `minimise`.

    `levers` gives each key a pair (low, high). A candidate is judged in the scenario as it is, or
    by its means over several `futures`, drawn as `explore` does. `runs` limits the runs in all.
    """
    from experiments.reports.search import search_report
    from experiments.sweeps.evolution import Search

    execution, base = Execution(jobs, scheduler, watcher(progress)), load_scenario(scenario)
    named = minimise if isinstance(minimise, str) else ",".join(minimise)
    columns = list(dict.fromkeys(named.replace(",", " ").split()))
    if not columns:
        raise InputError("Name what should be low, as in --minimise street_peak_final_kw.")
    for column in columns:
        _check_column(column)
    if futures < 1 or (vary and futures < 2):
        raise InputError(f"--futures is {futures}. Give 1 or more, and with --vary 2 or more.")
    drawn = Futures(base, vary, futures, levers or {}) if futures > 1 else None
    asked = Search(base, levers or {}, columns, drawn, runs)
    if out:
        check_folder(Path(out), "search", ["front.csv", "candidates.csv"])
    with execution.completed(asked.design(), Path(out) if out else None, asked) as done:
        done = done._replace(table=asked.label(done.table))
        report = search_report(asked, done)
        if out:
            publish(report, Path(out), "search", progress, done.notes)
    front = with_remarks(report.tables["front"], done)
    front.attrs["finding"] = list(report.finding)
    return front


def _boxes(asked: Exploration, table: pd.DataFrame, when: Condition) -> dict[str, Box]:
    """Give each policy a box of its own: a policy is chosen, and so is no part of a future."""
    by_policy = table[table["error"].isna()].groupby("policy", sort=False)
    return {
        policy: find_box(runs, asked.futures.factors, when.holds(runs))
        for policy, runs in by_policy
    }


def _check_column(column: str) -> None:
    if column not in INDICATORS:
        raise InputError(
            f"'{column}' is not an outcome of a run.{did_you_mean(column, INDICATORS)} "
            f"Choose from: {', '.join(INDICATORS)}."
        )
