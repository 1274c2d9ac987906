"""Commands that check the model: against its sources, and for speed."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from experiments.cli.options import Assignments, Out, chosen_scenario, overrides
from experiments.reports.terminal import show_finding, show_tables, stages
from experiments.storage.folders import check_folder, default_folder
from experiments.studies import STUDIES
from gridspiral.core.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from experiments.reports.page import Report

PARTS = ("thesis", "generators", "adoption", "municipalities", "steering", "tariffs", *STUDIES)
Saved = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Also write a report.")]


def validate(
    parts: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PART]...", help=f"Any of {', '.join(PARTS)}. Default: all."),
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Measurements, laid out as docs/validation.md says."),
    ] = None,
    assignments: Assignments = None,
    out: Saved = None,
) -> None:
    """Print our results beside the published ones. `--set` applies to the thesis's scenarios."""
    for part in set(parts or ()) - set(PARTS):
        raise InputError(
            f"There is no part '{part}'.{did_you_mean(part, PARTS)} Choose from {', '.join(PARTS)}."
        )
    if out:
        check_folder(out, "validate")
    with stages() as tell:
        from experiments.checks.validation.suite import validation_report

        report = validation_report(parts or PARTS, overrides(assignments), data, tell)
    _show(report, out, "validate")


def calibrate(
    scenario: Annotated[str, typer.Argument(metavar="[SCENARIO]")] = "nl-today",
    assignments: Assignments = None,
    out: Out = None,
    until: Annotated[
        int, typer.Option(metavar="YEAR", help="The last year of the record that the fit may see.")
    ] = 2024,
) -> None:
    """Refit the spread of PV and heat pumps, and household use, to the record since 2019."""
    settings, folder = chosen_scenario(scenario, assignments), out or default_folder("calibration")
    check_folder(folder, "calibrate")
    with stages() as tell:
        from experiments.checks import calibration
        from experiments.checks.calibration_report import calibration_report

        report = calibration_report(settings, calibration.calibrate(settings, until, tell), tell)
    _show(report, folder, "calibrate")


def bench(
    everything: Annotated[
        bool, typer.Option("--all", help="Also time the other scenarios, a sweep and the studies.")
    ] = False,
    assignments: Assignments = None,
    out: Saved = None,
) -> None:
    """Time our sizing beside a plain loop and Microgrids.py, with no cached results."""
    if out:
        check_folder(out, "bench")
    with stages() as tell:
        from experiments.app.answers import threshold_change_seconds
        from experiments.checks.benchmark.suite import benchmark_report

        report = benchmark_report(assignments or [], everything, threshold_change_seconds, tell)
    _show(report, out, "bench")


def _show(report: "Report", folder: Path | None, command: str) -> None:
    show_tables(report.shown_tables)
    if folder:
        report.save(folder, command)
    show_finding(report.finding, report.sources, folder)
