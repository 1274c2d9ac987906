"""Fit the spread of PV and of heat pumps, and household use, to the record up to a year."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from abm.model import run_all_years
from abm.results import Result
from abm.scenario import Scenario, load_scenario
from abm.setup import Setup
from experiments.checks import record
from experiments.checks.misfit import Misfit, Parameter
from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError
from households.inputs import dutch_record
from households.inputs.assemble import load_inputs
from households.offgrid.sizing import Optimiser

FIRST_RECORD, LAST_RECORD = 2019, dutch_record.last_start() - 1
_DEAR_ENERGY = 2022  # homes have used less since the prices of that year
# What a fit leaves out, since it takes most of a run's time and hardly counts before 2025.
_QUICK = {
    "options.battery": False,
    "flexibility.share": 0.0,
    "sizing.pv_steps": 2,
    "sizing.battery_steps": 2,
}


class Target(NamedTuple):
    """A part of the record, and the parameters that are fitted to it."""

    name: str
    free: list[Parameter]
    errors: Callable[[Result, int], Floats]  # up to and including that year
    linear: bool = False


class Calibration(NamedTuple):
    """A scenario with the fitted values, and each target's misfit by its name."""

    scenario: Scenario
    until: int
    misfits: dict[str, Misfit]


def calibrate(
    scenario: Scenario, until: int = LAST_RECORD, tell: Callable[[str], None] = lambda stage: None
) -> Calibration:
    """Fit the targets in turn. No search starts from the scenario's own values."""
    short = through_record(scenario, until)
    targets = list(_targets(scenario, until))
    values = _settings((one, one.start) for target in targets for one in target.free)
    quick = load_scenario(short, _QUICK | values)
    inputs = load_inputs(quick.inputs)
    systems = Optimiser(quick, inputs).best()

    def errors(target: Target, others: dict[str, Any], tried: Floats) -> Floats:
        trial = load_scenario(quick, others | _settings(zip(target.free, tried, strict=True)))
        setup = Setup(trial, inputs, systems)
        history = run_all_years(setup, feedback=trial.dso.feedback)
        return target.errors(Result(setup, inputs.sources, history, history), until)

    misfits = {}
    for target in targets:
        tell(f"Fitting {target.name} up to {until}")
        misfit = Misfit(target.free, partial(errors, target, values), target.linear)
        misfits[target.name] = misfit
        values = values | _settings(zip(target.free, map(rounded, misfit.best), strict=True))
    return Calibration(load_scenario(scenario, values), until, misfits)


def through_record(scenario: Scenario, until: int = LAST_RECORD) -> Scenario:
    """Return the scenario, ended in the year that starts with the counts of the end of `until`."""
    if not FIRST_RECORD < until <= LAST_RECORD:
        raise InputError(
            f"A fit cannot end in {until}: the record runs from {FIRST_RECORD} to {LAST_RECORD}, "
            f"and a fit needs two years of it. Give --until a year from {FIRST_RECORD + 1} to "
            f"{LAST_RECORD}."
        )
    adopts = scenario.options.pv and scenario.decision.rule == "payback"
    if not adopts or scenario.start_year > FIRST_RECORD:
        raise InputError(
            f"'{scenario.name}' cannot be held against the record. It needs options.pv = true, "
            f'decision.rule = "payback" and a start by {FIRST_RECORD}, as in nl-today.'
        )
    return load_scenario(scenario, {"end_year": until + 1})


def rounded(value: float) -> float:
    """Return a fitted value as a scenario file holds it."""
    return round(float(f"{value:.3g}"), 4)


def _targets(scenario: Scenario, until: int) -> Iterator[Target]:
    """Yield what can be fitted. Heat pumps and use can only if they start from the record."""
    options = scenario.options
    # Innovation is not free: PV is common when the record starts, so it looks like imitation.
    pv = [
        _payback("decision", scenario.pv.lifetime_years),
        Parameter("decision.imitation", 0.5, 0.0, 10.0),
    ]
    if not options.recorded_start:
        yield Target("PV", [*pv, Parameter("options.pv_installed", 0.75, 0.1, 1.0)], _pv_errors)
        return
    yield Target("PV", [*pv, Parameter("decision.payback_spread", 0.5, 0.1, 1.5)], _pv_errors)
    if options.heat_pump or options.hybrid:
        pumps = [
            _payback("heat_pump", scenario.heat_pump.lifetime_years),
            Parameter("heat_pump.imitation", 5.0, 0.0, 50.0),
        ]
        yield Target("heat pumps", pumps, _heat_pump_errors)
    levels = [_DEAR_ENERGY - 1, _DEAR_ENERGY] if until >= _DEAR_ENERGY else [until]
    use = [Parameter("demand.factor", 1.0, 0.5, 2.0, year) for year in levels]
    yield Target("household use", use, _import_errors, linear=True)


def _payback(section: str, lifetime_years: int) -> Parameter:
    """No one buys what does not pay within its life, so the record says nothing beyond that."""
    return Parameter(f"{section}.payback_years", 10.0, 1.0, max(lifetime_years, 2))


def _settings(values: Iterable[tuple[Parameter, float]]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for parameter, value in values:
        if parameter.year:
            settings.setdefault(parameter.key, {})[parameter.year] = float(value)
        else:
            settings[parameter.key] = float(value)
    return settings


def _pv_errors(result: Result, until: int) -> Floats:
    """Return each province's relative error, weighted so that every home counts alike."""
    counts = record.pv_by_province(result).query(f"year <= {until} and recorded > 0")
    shares = counts["recorded"] / counts.groupby("year")["recorded"].transform("sum")
    return (record.errors(counts) * np.sqrt(shares)).to_numpy()


def _heat_pump_errors(result: Result, until: int) -> Floats:
    """Return the errors in each year's growth, as parts of the last count.

    The counts themselves would carry one year's error into all later ones, and the fit would make
    up for it in the sales of those.
    """
    counts = record.heat_pumps(result).loc[:until]
    surplus = counts["ours"] - counts["recorded"]
    return np.diff(surplus, prepend=0) / counts["recorded"].iloc[-1]


def _import_errors(result: Result, until: int) -> Floats:
    return record.errors(record.imports(result).loc[FIRST_RECORD:until]).to_numpy()
