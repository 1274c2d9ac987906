"""Scenario discovery: the few conditions on a future under which something holds.

PRIM (Friedman and Fisher 1999) peels a box off two thirds of the futures. The rest score it.
"""

import operator
import re
from collections.abc import Mapping, Sequence
from math import ceil, floor, inf, isfinite, nan
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from experiments.sweeps.sensitivity import Factor
from experiments.sweeps.values import cell
from gridspiral.core.arrays import Flags
from gridspiral.core.errors import InputError

_SIGNS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_TESTS = _SIGNS | {"!=": operator.ne}
_COARSE, _FINE = 0.05, 0.015  # the part of the box that one step peels off
_SMALLEST_BOX = 0.01
# A limit stays if chance is unlikely to explain it, and it adds this much to the box's F1 score.
_SIGNIFICANCE, _LEAST_GAIN = 0.05, 0.025


class Condition(NamedTuple):
    """A test of a column of `futures.csv`."""

    column: str
    sign: str
    value: float

    @classmethod
    def read(cls, text: str) -> Self:
        """Read text such as off_grid_final>1000."""
        if found := re.fullmatch(r"\s*([\w.]+)\s*([<>]=?)(.+)", text):
            try:
                if isfinite(value := float(found[3])):
                    return cls(found[1], found[2], value)
            except ValueError:
                pass
        raise InputError(
            f"--when '{text}': write a column, one of {' '.join(_SIGNS)} and a plain number, "
            'between quotes, as in --when "off_grid_final>100000".'
        )

    def __str__(self) -> str:
        return f"{self.column} {self.sign} {self.value:,.10g}"

    def holds(self, table: pd.DataFrame) -> Flags:
        """Test each row. A year that never comes is later than any; other gaps fail the test."""
        figures = table[self.column].astype(float)
        if self.column.endswith("_year"):
            figures = figures.fillna(inf)
        return _TESTS[self.sign](figures.to_numpy(), self.value)


class Box(NamedTuple):
    """Where a condition holds. Without limits, it does so always, never, or without a pattern."""

    limits: dict[str, Sequence[Any]]  # by key: the low and high end, or the choices that are left
    cases: int  # futures in which the condition holds
    futures: int
    held_out: int = 0
    coverage: float = nan  # of the held-out cases, the share in the box
    density: float = nan  # of the held-out futures in the box, the share that are cases


def find_box(table: pd.DataFrame, factors: Mapping[str, Factor], holds: Flags) -> Box:
    """Return the box for the runs of one policy, in the order in which they were drawn."""
    nothing = Box({}, int(holds.sum()), len(holds))
    fitted = len(holds) - len(holds) // 3
    if len(set(holds[:fitted])) < 2:
        return nothing
    drawn = pd.DataFrame({key: _coded(table[key], factor) for key, factor in factors.items()})
    seen, cases = drawn.iloc[:fitted], holds[:fitted]
    limits = _peeled(seen, cases, _COARSE)
    if not limits:
        return nothing
    # Without the settings that do nothing, smaller steps are safe, and end nearer the true limits.
    finer = _peeled(seen[list(dict.fromkeys(x.column for x in limits))], cases, _FINE)
    limits = max(limits, finer, key=lambda some: _score(_inside(seen, some), cases))
    inside, cases = _inside(drawn.iloc[fitted:], limits), holds[fitted:]
    found = (inside & cases).sum()
    return nothing._replace(
        limits={x.column: _left(x.column, factors[x.column], limits) for x in limits},
        held_out=len(cases),
        coverage=float(found / cases.sum()) if cases.any() else nan,
        density=float(found / inside.sum()) if inside.any() else nan,
    )


def box_table(boxes: Mapping[str, Box], factors: Mapping[str, Factor]) -> pd.DataFrame:
    """Lay out each policy's box as `box.csv`. Choices are listed at both ends."""
    rows = []
    for policy, box in boxes.items():
        for key, left in box.limits.items():
            choices = ",".join(str(cell(value)) for value in left)
            ends = left if factors[key].is_range else (choices, choices)
            rows.append((key, *ends, box.coverage, box.density, policy))
    table = pd.DataFrame(rows, columns=["key", "low", "high", "coverage", "density", "policy"])
    return table if len(boxes) > 1 else table.drop(columns="policy")


def _coded(column: pd.Series, factor: Factor) -> pd.Series:
    """Return numbers as floats, and choices by their place as objects, which PRIM keeps apart."""
    if factor.is_range:
        return column.astype(float)
    return column.map([cell(value) for value in factor.values].index).astype(object)


def _peeled(drawn: pd.DataFrame, cases: Flags, step: float) -> list[Condition]:
    """Return the limits of the best box that PRIM passes, but for those that do not matter."""
    from prim import Prim

    peeling = Prim(drawn, cases, peel_alpha=step, paste_alpha=step, mass_min=_SMALLEST_BOX)
    # The library gives limits in public only with statistics that take most of its time.
    whole, *boxes = peeling.find_box()._box_lims
    passed = [_limits(box, whole) for box in boxes]
    best = max(passed, key=lambda limits: _score(_inside(drawn, limits), cases), default=[])
    return _pruned(best, drawn, cases)


def _limits(box: np.ndarray, whole: np.ndarray) -> list[Condition]:
    limits = []
    for key in box.dtype.names or ():
        (low, high), (lowest, highest) = box[key], whole[key]
        if isinstance(low, set):
            limits += [Condition(key, "!=", choice) for choice in sorted(lowest - low)]
        else:
            limits += [Condition(key, ">=", float(low))] * bool(low > lowest)
            limits += [Condition(key, "<=", float(high))] * bool(high < highest)
    return limits


def _pruned(limits: list[Condition], drawn: pd.DataFrame, cases: Flags) -> list[Condition]:
    """Drop limits that do not matter, the least useful first."""
    from scipy.stats import fisher_exact

    inside, gains = _inside(drawn, limits), {}
    for limit in limits:
        wider = _inside(drawn, [other for other in limits if other != limit])
        counts = [[(x & cases).sum(), (x & ~cases).sum()] for x in (inside, wider & ~inside)]
        gain = _score(inside, cases) - _score(wider, cases)
        # PRIM had every column to choose from, so chance had as many tries.
        by_chance = fisher_exact(counts, alternative="greater").pvalue * drawn.shape[1]
        if gain < _LEAST_GAIN or by_chance > _SIGNIFICANCE:
            gains[limit] = gain
    if not gains:
        return limits
    weakest = min(gains, key=gains.__getitem__)
    return _pruned([limit for limit in limits if limit != weakest], drawn, cases)


def _inside(drawn: pd.DataFrame, limits: Sequence[Condition]) -> Flags:
    return np.all([np.ones(len(drawn), bool), *(limit.holds(drawn) for limit in limits)], axis=0)


def _score(inside: Flags, cases: Flags) -> float:
    """Return the harmonic mean of coverage and density (F1), for the rarer of the two outcomes.

    Where nearly all futures are cases, a box is only worth the exceptions that it keeps out.
    """
    if cases.mean() > 0.5:
        inside, cases = ~inside, ~cases
    return float(2 * (inside & cases).sum() / (inside.sum() + cases.sum()))


def _left(key: str, factor: Factor, limits: Sequence[Condition]) -> Sequence[Any]:
    """Return what the limits leave of a setting's range or choices."""
    own = [limit for limit in limits if limit.column == key]
    if not factor.is_range:
        ruled_out = {limit.value for limit in own}
        return [value for place, value in enumerate(factor.values) if place not in ruled_out]
    ends = {limit.sign: limit.value for limit in own}
    low, high = ends.get(">=", factor.values[0]), ends.get("<=", factor.values[1])
    return (ceil(low), floor(high)) if isinstance(factor.values[0], int) else (low, high)
