"""Sobol indices: which settings explain an indicator's variance (Saltelli et al. 2010)."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.scenario import Scenario
from experiments.sweeps.design import Design
from experiments.sweeps.values import (
    Vary,
    check_size,
    checked,
    is_range,
    listed,
    number_type,
    range_numbers,
)
from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError

CONFIDENCE = 0.95
_RESAMPLES = 200
_ROUNDING = 1e-12  # a spread below this share of the values is no variance


@dataclass(frozen=True)
class Factor:
    """An uncertain setting: uniform between two ends, or one of some equally likely values."""

    values: Sequence[Any]
    is_range: bool

    def at(self, quantile: float) -> Any:
        """Return the value at a quantile from 0 up to, but not including, 1."""
        if not self.is_range:
            return self.values[int(quantile * len(self.values))]
        low, high = self.values
        if isinstance(low, int):
            return low + int(quantile * (high - low + 1))
        return low + quantile * (high - low)


class Indices(NamedTuple):
    """Sobol indices, and what they rest on."""

    table: pd.DataFrame  # sensitivity.csv
    samples: int
    complete: int  # samples in all of whose runs the indicator exists
    censored: int  # runs in which a year never came, and counts as the year after the last
    constant: bool


def make_factors(scenario: Scenario, vary: Vary) -> dict[str, Factor]:
    """Read LOW:HIGH or a pair of numbers as a range, and anything else as a list."""
    if not vary:
        raise InputError("Name the uncertain settings, as in --vary finance.discount_rate=0:0.06.")
    given = {key: read_factor(key, values) for key, values in vary.items()}
    axes = checked(scenario, {key: factor.values for key, factor in given.items()})
    return {key: replace(factor, values=axes[key]) for key, factor in given.items()}


def read_factor(key: str, values: Any) -> Factor:
    """Read one setting's range or list, without trying it on a scenario."""
    kind = number_type(key)
    if is_range(key, values) and kind:
        factor = Factor([kind(end) for end in range_numbers(key, values, "LOW:HIGH")], True)
    else:
        items = list(listed(key, values))
        two_numbers = len(items) == 2 and all(isinstance(item, Real) for item in items)
        factor = Factor(items, bool(kind) and two_numbers and not isinstance(values, str))
    if len(factor.values) < 2 or (factor.is_range and factor.values[0] >= factor.values[1]):
        raise InputError(
            f"{key}={values}: give LOW:HIGH with LOW below HIGH, or two or more values as A,B."
        )
    return factor


def sobol_design(scenario: Scenario, factors: dict[str, Factor], samples: int) -> Design:
    """Draw Saltelli's design. A sample is a run A, A with each setting from B in turn, and B."""
    if samples < 2:
        raise InputError(f"--samples is {samples}. Give 2 or more; a power of two works best.")
    block = len(factors) + 2
    check_size(samples * block)
    from SALib.sample import sobol

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")  # of other than a power of two
        problem = _unit_cube(list(factors))
        quantiles = sobol.sample(problem, samples, calc_second_order=False, seed=scenario.seed)

    def values(run: int) -> dict[str, Any]:
        drawn = zip(factors.items(), quantiles[run].tolist(), strict=True)
        return {key: factor.at(quantile) for (key, factor), quantile in drawn}

    recipe = {
        key: dict(zip(("low", "high"), one.values, strict=True)) if one.is_range else one.values
        for key, one in factors.items()
    }
    size = samples * block
    independent = {*range(0, size, block), *range(block - 1, size, block)}
    asked = recipe | {"samples": samples, "sampling seed": scenario.seed}
    return Design("sensitivity", scenario, tuple(factors), size, values, asked, independent)


def analyse(design: Design, table: pd.DataFrame, indicator: str) -> Indices:
    """Return the indices of an indicator from all runs of a design."""
    outputs = table.get(indicator, pd.Series(np.nan, table.index))
    never = outputs.isna() & table["error"].isna() & indicator.endswith("_year")
    outputs = outputs.mask(never, table.get("end_year", design.scenario.end_year) + 1)
    indices = sobol_indices(design.keys, outputs.to_numpy(dtype=float))
    return indices._replace(censored=int(never.sum()))


def sobol_indices(keys: Sequence[str], outputs: Floats) -> Indices:
    """Estimate indices with bootstrap intervals, leaving out samples with an empty output.

    They are empty if that leaves under half of the samples, and zero if the output never changes.
    """
    blocks = outputs.reshape(-1, len(keys) + 2)
    complete = blocks[np.isfinite(blocks).all(axis=1)]
    enough = len(complete) >= max(2, len(blocks) / 2)
    constant = enough and bool(np.ptp(complete) <= _ROUNDING * np.abs(complete).max())
    found = dict.fromkeys(("S1", "S1_conf", "ST", "ST_conf"), 0.0 if constant else np.nan)
    if enough and not constant:
        if np.ptp(complete[:, [0, -1]]) == 0:  # so rare an event that no variance was seen
            found = dict.fromkeys(found, np.nan)
        else:
            found = _estimates(keys, complete.ravel())
    table = pd.DataFrame({"key": keys, "first_order": found["S1"], "total": found["ST"]})
    for name, margin in (("first_order", found["S1_conf"]), ("total", found["ST_conf"])):
        table[f"{name}_low"], table[f"{name}_high"] = table[name] - margin, table[name] + margin
    return Indices(table, len(blocks), len(complete), 0, constant)


def _estimates(keys: Sequence[str], outputs: Floats) -> dict[str, Any]:
    from SALib.analyze import sobol

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", sobol.CONST_RESULT_MSG[:27])  # in a resample
        return sobol.analyze(_unit_cube(keys), outputs, False, _RESAMPLES, CONFIDENCE, seed=1)


def _unit_cube(keys: Sequence[str]) -> dict[str, Any]:
    return {"num_vars": len(keys), "names": list(keys), "bounds": [[0.0, 1.0]] * len(keys)}
