"""What `gridspiral bench` measures, and the target that each figure is held to."""

import os
import platform
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from importlib.util import find_spec
from math import nan
from time import perf_counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.configuration.reading import parse_assignments
from abm.runner import forget_results, run_on
from abm.scenario import Scenario, load_scenario
from experiments.checks.benchmark.baselines import microgrids_error, plain_choice
from experiments.checks.benchmark.commands import cost_of
from experiments.checks.benchmark.planner import race
from experiments.reports.page import Report, Section
from experiments.reports.tables import Table, percent
from experiments.studies import prosumer, thermal_storage
from experiments.studies.prosumer.fronts import all_fronts
from experiments.studies.prosumer.systems import Simulator
from experiments.studies.thermal_storage.cases import Building
from experiments.studies.thermal_storage.sites import load_sites
from households.inputs.assemble import Inputs, load_inputs
from households.offgrid.sizing import Optimiser

_SAMPLE = 20  # systems for Microgrids.py
_SWEEP = [
    *("--vary", "decision.owner_threshold=0:0.45:10"),
    *("--vary", "decision.renter_threshold=0:0.45:10"),
    *("--vary", "decision.owner_rate=0.01:0.1:10"),
]
_FURTHER = (
    {"decision.payback_years": 15},
    {"barriers.renters": 0.4},
    {"gas.price_growth": 0.01},
    {"retail.supply_growth": 0.01},
    {"dso.design": "volumetric"},
)
Tell = Callable[[str], None]


class Row(NamedTuple):
    """A measurement, and its limits."""

    what: str
    seconds: float
    most_seconds: float = nan
    megabytes: float = nan
    most_megabytes: float = nan
    note: str = ""


def benchmark_report(
    assignments: Sequence[str],
    everything: bool,
    app_seconds: Callable[[Scenario], float],
    tell: Tell,
) -> Report:
    """Measure the base scenario with these settings; with `everything`, the rest and the app."""
    scenario = load_scenario("base", parse_assignments(assignments))
    inputs = load_inputs(scenario.inputs)
    rows = list(_sizing(scenario, inputs, tell))
    plain, ours = rows[0].seconds, rows[1].seconds
    settings = [word for assignment in assignments for word in ("--set", assignment)]
    commands = _commands(settings, plain, everything, tell)
    rows += [*commands, *_planner(inputs, tell)]
    if everything:
        tell("Timing further runs of nl-today")
        rows.append(Row("A further run of nl-today", _further_run(), plain / 25))
        tell("Timing the studies' main cases")
        rows.append(Row("Prosumer: 12 cost fronts", _seconds(_cost_fronts), 3 * plain))
        rows.append(Row("Thermal storage: 15 case-years", _seconds(_case_years), plain))
        tell("Timing the app")
        redraw = app_seconds(scenario)
        rows.append(Row("The app: a new threshold", redraw, commands[0].seconds / 5, note="Server"))

    columns = ["Measured", "Time (s)", "At most (s)", "Memory (MB)", "At most (MB)", "Note"]
    table = pd.DataFrame(rows, columns=columns)
    missed = (table["Time (s)"] > table["At most (s)"]) | (
        table["Memory (MB)"] > table["At most (MB)"]
    )
    table.insert(5, "Met", np.where(missed, "NO", np.where(table["At most (s)"].isna(), "", "yes")))
    machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
    caption = f"{machine}. Compiled kernels are reused; results are not."
    return Report(
        title="Speed",
        finding=[
            f"A whole run is {plain / ours:.0f} times as fast as the plain sizing loop.",
            f"{missed.sum()} of {table['At most (s)'].count()} targets are missed.",
        ],
        sections=[Section("Measurements", [Table("Side by side", table, caption)])],
        sources=run_on(scenario, inputs).sources,
        tables={"bench": table},
    )


def _sizing(scenario: Scenario, inputs: Inputs, tell: Tell) -> Iterator[Row]:
    tell("Timing the plain loop")
    first_type = inputs.changed(stock=inputs.stock.take([0]))
    plain_choice(Optimiser(load_scenario(scenario, {"end_year": scenario.start_year}), first_type))
    optimiser, start = Optimiser(scenario, inputs), perf_counter()
    winners = plain_choice(optimiser)
    plain = perf_counter() - start
    count = int(np.prod(optimiser.candidates.shape))
    yield Row("Plain loop", plain, note=f"{count:,} systems, one at a time")

    tell("Timing our run")
    ours = _warm_run(scenario, inputs, repeats=5)
    optimiser = Optimiser(scenario, inputs)
    chosen = np.ravel_multi_index(optimiser.choice[2:], optimiser.candidates.shape[2:])
    same = f"{np.count_nonzero(chosen == winners.ravel()):,} of {winners.size:,} systems the same"
    note = f"{same}; {optimiser.simulator.simulated:,} simulated"
    yield Row("Our whole run", ours, plain / 60, note=note)
    yield Row("Ten times the types", _warm_run(scenario, _tenfold(inputs), repeats=2), 12 * ours)

    if find_spec("microgrids") is None:
        yield Row("Microgrids.py", nan, note="Not installed")
        return
    tell("Timing Microgrids.py")
    drawn = np.random.default_rng(0).choice(count, min(_SAMPLE, count), replace=False)
    sample = np.unravel_index(drawn, optimiser.candidates.shape)
    error = microgrids_error(optimiser, sample)  # the import and our own dispatch are not timed
    seconds = _seconds(lambda: microgrids_error(optimiser, sample))
    note = f"Scaled from {len(drawn)} systems; largest difference in backup: {error:.1g}"
    yield Row("Microgrids.py", seconds * count / len(drawn), note=note)


def _planner(inputs: Inputs, tell: Tell) -> Iterator[Row]:
    tell("Timing the planner and HiGHS")
    for equipment in (["battery"], ["battery", "car"]):
        ours, highs, share = race(inputs, equipment)
        note = f"{highs / ours:.0f} times as fast as HiGHS; {percent(share, 2)} of its gain"
        yield Row(f"A year's plan: {' and '.join(equipment)}", ours, highs / 300, note=note)


def _commands(settings: Sequence[str], plain: float, everything: bool, tell: Tell) -> list[Row]:
    def row(name: str, most_s: float, most_mb: float = nan, more: Sequence[str] = settings) -> Row:
        tell(f"Timing gridspiral {name}")
        cost = cost_of(*name.split(), *more, repeats=1 if name == "sweep" else 2)
        return Row(f"gridspiral {name}", cost.seconds, most_s, cost.megabytes, most_mb)

    base = row("run base", 0.3 * plain, 600)
    if not everything:
        return [base]
    return [
        base,
        row("run realistic", 5 * base.seconds),
        row("run nl-today", 1.5 * plain, 1500),
        row("run nl-together", 3 * plain, 2000),
        row("sweep", 1.5 * plain, more=[*settings, *_SWEEP])._replace(note="1,000 runs"),
        row("study heat-pump", 3 * plain, 1000, more=()),
        row("study prosumer", nan, more=()),
        row("study thermal-storage", nan, more=()),
    ]


def _warm_run(scenario: Scenario, inputs: Inputs, repeats: int) -> float:
    """Return the best time of a whole run and its two tables, with nothing remembered."""
    times = []
    for _ in range(repeats):
        forget_results()
        start = perf_counter()
        result = run_on(scenario, inputs)
        _ = result.years, result.households
        times.append(perf_counter() - start)
    return min(times)


def _further_run() -> float:
    """Return the median time of a run with other prices or behaviour, once a first one is done."""
    today = load_scenario("nl-today")
    inputs = load_inputs(today.inputs)
    times = []
    for changes in ({}, *_FURTHER):
        start = perf_counter()
        _ = run_on(load_scenario(today, changes), inputs).headline
        times.append(perf_counter() - start)
    forget_results()
    return float(np.median(times[1:]))


def _seconds(work: Callable[[], object]) -> float:
    start = perf_counter()
    work()
    return perf_counter() - start


def _cost_fronts() -> object:
    return [front.designs for front in all_fronts(Simulator(prosumer.StudySettings())).cost]


def _case_years() -> object:
    settings = thermal_storage.StudySettings()
    return [Building(settings, site).summary() for site in load_sites(settings)]


def _tenfold(inputs: Inputs) -> Inputs:
    """Return ten times the types, each with a use of its own, so that none repeats another."""
    stock = inputs.stock.take(np.tile(np.arange(len(inputs.stock)), 10))
    spread = np.random.default_rng(0).uniform(0.9, 1.1, len(stock))
    return inputs.changed(stock=replace(stock, consumption_kwh=stock.consumption_kwh * spread))
