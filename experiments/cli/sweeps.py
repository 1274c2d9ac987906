"""Commands that run the model many times."""

import hashlib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import experiments
import gridspiral
from experiments.cli.options import Assignments, Out, ScenarioName, chosen_scenario, overrides
from experiments.storage.folders import default_folder

if TYPE_CHECKING:
    import pandas as pd

    from abm.scenario import Scenario

Jobs = Annotated[
    int | None,
    typer.Option(metavar="N", help="Local processes. Default and limit: one for each core."),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's cluster.")
]
Uncertain = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=LOW:HIGH|A,B,C",
        help="An uncertain setting. May be repeated. Default: the scenario's ranges.",
    ),
]


def compare(
    scenarios: Annotated[
        list[str], typer.Argument(metavar="SCENARIO...", help="Built-in names, or TOML files.")
    ],
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B,C", help="Compare these values of a setting."),
    ] = None,
    assignments: Assignments = None,
    out: Out = None,
) -> None:
    """Put scenarios side by side in one report. --set changes them all."""
    loaded = [chosen_scenario(name, assignments) for name in scenarios]
    experiments.compare(loaded, _varied(vary, assignments), out=out or default_folder("compare"))


def sweep(
    scenario: ScenarioName = "base",
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=START:STOP:COUNT|A,B,C",
            help="A setting and its values. May be repeated, up to 1,000,000 runs in all.",
        ),
    ] = None,
    plan: Annotated[
        str | None,
        typer.Option(metavar="thesis|FILE", help="Run the sweeps in a file, instead of --vary."),
    ] = None,
    assignments: Assignments = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
) -> None:
    """Run every combination of some settings. If stopped, the same command goes on."""
    base, varied = chosen_scenario(scenario, assignments), _varied(vary, assignments)
    folder = out or _own_folder("sweep", base, varied, plan)
    table = experiments.sweep(base, varied, plan=plan, jobs=jobs, scheduler=scheduler, out=folder)
    _exit_if_failed(table)


def sensitivity(
    scenario: ScenarioName = "base",
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=LOW:HIGH|A,B,C", help="An uncertain setting. May be repeated."),
    ] = None,
    samples: Annotated[
        int, typer.Option(metavar="N", help="Best a power of two. Takes N × (settings + 2) runs.")
    ] = 128,
    indicator: Annotated[
        str, typer.Option(metavar="COLUMN", help="The column of sweep.csv to explain.")
    ] = "connected_final",
    assignments: Assignments = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
) -> None:
    """Find which settings matter, by Sobol indices. If stopped, the same command goes on."""
    base, varied = chosen_scenario(scenario, assignments), _varied(vary, assignments)
    folder = out or _own_folder("sensitivity", base, varied, samples)
    _exit_if_failed(
        experiments.sensitivity(
            base,
            varied,
            samples=samples,
            indicator=indicator,
            jobs=jobs,
            scheduler=scheduler,
            out=folder,
        )
    )


def audit(
    start: Annotated[
        str, typer.Option("--from", metavar="SCENARIO", help="Where the walk starts.")
    ] = "base",
    end: Annotated[
        str, typer.Option("--to", metavar="SCENARIO", help="Where it ends.")
    ] = "realistic",
    assignments: Assignments = None,
    jobs: Jobs = None,
    out: Out = None,
) -> None:
    """Walk from base to realistic, one assumption at a time. --set holds in every step."""
    ends = (chosen_scenario(name, assignments) for name in (start, end))
    _exit_if_failed(experiments.audit(*ends, jobs=jobs, out=out or default_folder("audit")))


def explore(
    scenario: ScenarioName = "base",
    vary: Uncertain = None,
    policy: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=A,B,C", help="Policies to compare. Repeat it for every combination."
        ),
    ] = None,
    samples: Annotated[
        int, typer.Option(metavar="N", help="Futures. Each takes a run for every policy.")
    ] = 200,
    when: Annotated[
        str | None,
        typer.Option(metavar='"COLUMN<VALUE"', help="Describe the futures in which this holds."),
    ] = None,
    assignments: Assignments = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
) -> None:
    """Run every policy in many futures. If stopped, the same command goes on."""
    base, varied = _with_certain(scenario, assignments), _varied(vary, assignments)
    policies = _varied(policy, assignments, "--policy")
    _exit_if_failed(
        gridspiral.explore(
            base,
            varied,
            policy=policies,
            samples=samples,
            when=when,
            jobs=jobs,
            scheduler=scheduler,
            out=out or _own_folder("explore", base, varied, policies, samples),
        )
    )


def search(
    scenario: ScenarioName = "base",
    lever: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=LOW:HIGH", help="What the search may set. May be repeated."),
    ] = None,
    minimise: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="A column of sweep.csv to keep low. May be repeated."),
    ] = None,
    futures: Annotated[
        int, typer.Option(metavar="N", help="Judge by the mean over N futures. 1 is the scenario.")
    ] = 1,
    vary: Uncertain = None,
    runs: Annotated[int, typer.Option(metavar="N", help="The most runs to do in all.")] = 400,
    assignments: Assignments = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
) -> None:
    """Find the tariffs that no other beats all round. If stopped, the same command goes on."""
    base, varied = _with_certain(scenario, assignments), _varied(vary, assignments)
    levers = _varied(lever, assignments, "--lever")
    _exit_if_failed(
        gridspiral.search(
            base,
            levers,
            minimise or [],
            futures=futures,
            vary=varied,
            runs=runs,
            jobs=jobs,
            scheduler=scheduler,
            out=out or _own_folder("search", base, levers, minimise, futures, varied, runs),
        )
    )


def _with_certain(name: str, assignments: Assignments) -> "Scenario":
    """Load a scenario without the ranges of settings that `--set` has settled."""
    from abm.scenario import load_scenario

    scenario = chosen_scenario(name, assignments)
    settled = scenario.uncertainty.keys() & overrides(assignments).keys()
    return load_scenario(scenario, {f"uncertainty.{key}": "none" for key in settled})


def _varied(
    vary: list[str] | None, assignments: Assignments, flag: str = "--vary"
) -> dict[str, str]:
    from experiments.sweeps.values import parse_vary

    return parse_vary(vary or [], overrides(assignments), flag)


def _own_folder(command: str, scenario: "Scenario", *asked: object) -> Path:
    """Give each different command its own folder, so that it finds its runs and no other's."""
    digest = hashlib.sha256(repr((scenario.model_dump_json(), asked)).encode()).hexdigest()
    return default_folder(f"{command}-{scenario.name}-{digest[:6]}")


def _exit_if_failed(table: "pd.DataFrame") -> None:
    if table.attrs["failed_runs"]:
        raise typer.Exit(1)
