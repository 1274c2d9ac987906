"""The experiments as functions. The commands of the same names call these.

Each returns its main table. With `out`, it also writes its report and tables to that folder.
`progress` is True for a bar and messages, False for silence, or a function of (done, total).
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from abm.idle import changed_settings, setting_notes
from abm.runner import run, run_on
from abm.scenario import Scenario, ScenarioLike, load_scenario
from experiments.many_runs.progress import Progress, watcher
from experiments.reports.headline import INDICATORS
from experiments.reports.terminal import show_finding
from experiments.storage.folders import check_folder
from experiments.sweeps.audit import make_walk
from experiments.sweeps.execution import Execution
from experiments.sweeps.grid import grid_design, make_grid, read_plan
from experiments.sweeps.sensitivity import analyse, make_factors, sobol_design
from experiments.sweeps.values import Vary, cell
from gridspiral.core.errors import InputError, did_you_mean
from households.inputs.assemble import load_inputs

if TYPE_CHECKING:
    from experiments.reports.page import Report
    from experiments.sweeps.store import Runs

Folder = str | PathLike[str] | None
_MOST_COMPARED = 40


def compare(
    scenarios: Sequence[ScenarioLike],
    vary: Vary | None = None,
    *,
    out: Folder = None,
    progress: Progress = True,
) -> pd.DataFrame:
    """Run scenarios, each with every value of `vary`, and return a row of indicators for each."""
    from experiments.reports.compare import compare_report
    from experiments.reports.run_tables import RunTables

    named = [scenarios] if isinstance(scenarios, str) else scenarios
    loaded = [load_scenario(scenario) for scenario in named]
    if vary:
        loaded = [one for scenario in loaded for one in _variants(scenario, vary, len(loaded) > 1)]
    if not 2 <= len(loaded) <= _MOST_COMPARED:
        raise InputError(
            f"Compare 2 to {_MOST_COMPARED} scenarios, as in: gridspiral compare base green-tech. "
            "For more, use `gridspiral sweep`."
        )
    if out:
        check_folder(Path(out), "compare", ["compare.csv", "years.csv", "differences.csv"])
    inputs = [load_inputs(scenario.inputs) for scenario in loaded]
    notes = setting_notes(loaded, [key for one in loaded for key in changed_settings(one)])
    watcher(progress).note(notes)
    results = []
    with watcher(progress).counting() as count:
        count(0, len(loaded))
        for scenario, read in zip(loaded, inputs, strict=True):
            results.append(RunTables(run_on(scenario, read)))
            count(len(results), len(loaded))
    report = compare_report(results)
    if out:
        publish(report, Path(out), "compare", progress, notes)
    report.tables["compare"].attrs["notes"] = notes
    return report.tables["compare"]


def _variants(scenario: Scenario, vary: Vary, with_name: bool) -> Iterator[Scenario]:
    """Yield the scenario with each combination of values, named after them."""
    design = grid_design(scenario, [make_grid(scenario, vary)])
    for number in range(min(design.size, _MOST_COMPARED + 1)):
        values = design.values(number)
        words = [scenario.name] * with_name + [str(cell(value)) for value in values.values()]
        yield load_scenario(scenario, values | {"name": ", ".join(words)})


def sweep(
    scenario: ScenarioLike = "base",
    vary: Vary | None = None,
    *,
    plan: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Folder = None,
    progress: Progress = True,
) -> pd.DataFrame:
    """Run every combination of the values in `vary`, or the sweeps of a `plan`: a row for each.

    `vary` gives each key its values, or text such as "0:0.5:11". A run that fails has its reason
    in the column `error`. With `out`, a call that was cut short goes on where it stopped.
    """
    if vary and plan:
        raise InputError("A plan says what to vary. Give --plan or --vary, not both.")
    execution, base = Execution(jobs, scheduler, watcher(progress)), load_scenario(scenario)
    grids = read_plan(base, plan) if plan else [make_grid(base, vary or {})]
    with execution.completed(grid_design(base, grids), Path(out) if out else None) as runs:
        if plan:
            runs.table.insert(0, "sweep", [grid.title for grid in grids for _ in grid.runs])
        if out:
            from experiments.reports.sweep import sweep_report

            publish(sweep_report(base, grids, runs), Path(out), "sweep", progress, runs.notes)
    return with_remarks(runs.table, runs)


def sensitivity(
    scenario: ScenarioLike = "base",
    vary: Vary | None = None,
    *,
    samples: int = 128,
    indicator: str = "connected_final",
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Folder = None,
    progress: Progress = True,
) -> pd.DataFrame:
    """Return each setting's Sobol indices, from `samples` × (settings + 2) runs.

    `vary` gives each key a pair (low, high), a list of choices, or text such as "0:0.5". With
    `out`, the runs are kept, and another `indicator` needs no new ones.
    """
    execution, base = Execution(jobs, scheduler, watcher(progress)), load_scenario(scenario)
    factors = make_factors(base, vary or {})
    design = sobol_design(base, factors, samples)
    if indicator not in INDICATORS and indicator not in (
        known := run(design.scenario_of(0)).headline
    ):
        raise InputError(
            f"'{indicator}' is not an indicator.{did_you_mean(indicator, known)} "
            f"Choose from: {', '.join(known)}."
        )
    if out:
        check_folder(Path(out), "sensitivity", ["sensitivity.csv"])
    with execution.completed(design, Path(out) if out else None) as runs:
        indices = analyse(design, runs.table, indicator)
        if out:
            from experiments.reports.sensitivity import sensitivity_report

            report = sensitivity_report(base, factors, runs, indicator, indices)
            publish(report, Path(out), "sensitivity", progress, runs.notes)
    return with_remarks(indices.table, runs)


def audit(
    start: ScenarioLike = "base",
    end: ScenarioLike = "realistic",
    *,
    jobs: int | None = None,
    out: Folder = None,
    progress: Progress = True,
) -> pd.DataFrame:
    """Walk from one scenario to another, and return two rows a step: alone and cumulative."""
    walk = make_walk(load_scenario(start), load_scenario(end))
    if out:
        check_folder(Path(out), "audit", ["audit.csv", "start.toml", "end.toml"])
    with Execution(jobs, None, watcher(progress)).completed(walk.design(), None) as runs:
        table = walk.table(runs.table)
    if out:
        from experiments.reports.audit import audit_report

        publish(audit_report(walk, table, runs.sources), Path(out), "audit", progress, runs.notes)
    return with_remarks(table, runs)


def publish(
    report: "Report", folder: Path, command: str, progress: Progress, notes: Sequence[str]
) -> None:
    """Write a report, and print its finding."""
    watcher(progress).tell("Writing the report...")
    replace(report, notes=notes).save(folder, command)
    if progress is True:
        show_finding(report.finding, report.sources, folder)


def with_remarks(table: pd.DataFrame, runs: "Runs") -> pd.DataFrame:
    """Put the notes and the number of failed runs in a table's `attrs`."""
    table.attrs |= {"failed_runs": int(runs.table["error"].count()), "notes": list(runs.notes)}
    return table
