"""The search for policies that no other beats on all outcomes, by NSGA-II (Deb et al. 2002).

Each generation is a round of runs. The search is seeded, so a stopped one proposes the same
candidates again, and finds their runs stored.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.sampling.lhs import LHS
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from abm.scenario import Scenario
from experiments.sweeps.design import Design
from experiments.sweeps.futures import Futures, settings_of
from experiments.sweeps.record import Record
from experiments.sweeps.sensitivity import Factor, read_factor
from experiments.sweeps.values import (
    Vary,
    changed,
    check_size,
    checked,
    number_type,
    plain,
    value_of,
)
from gridspiral.core.errors import InputError

_FEWEST_CANDIDATES = 16
_POPULATION, _GENERATIONS = (8, 200), 10  # its limits, and how many it should have runs for
# NSGA-II nears an end of a range but never lands on it, and many good tariffs lack a charge
# altogether. So it searches this much beyond each end, and the candidate is then cut back.
_OVERSHOOT = 0.1
_PATIENCE = 20  # generations without a new candidate, as when all whole numbers have been tried
_DIGITS = 9  # beyond these, one worker's sums may differ from another's
_MARKS = {"Today's tariff": "fixed", "Tariff of 2029": "nl_2029"}


class Search:
    """Candidates in the order in which they are tried, each in every future. Marks come first."""

    def __init__(
        self,
        scenario: Scenario,
        levers: Vary,
        minimise: Sequence[str],
        futures: Futures | None,
        runs: int,
    ) -> None:
        self.scenario, self.minimise, self.futures = scenario, list(minimise), futures
        self.levers, self.marks = _levers(scenario, levers), _marks(scenario, levers)
        self._record, self._each = Record(scenario), futures.count if futures else 1
        check_size(runs)
        self._most = runs // self._each
        if self._most < _FEWEST_CANDIDATES:
            raise InputError(
                f"--runs is {runs}, which is too few: each candidate takes {self._each}. "
                f"Give at least {_FEWEST_CANDIDATES * self._each}; a front needs ten times that."
            )
        keys = [*next(iter(self.marks.values())), *levers]
        self._usual = {key: plain(key, value_of(scenario, key)) for key in keys}
        self._candidates = [self._usual | changes for changes in self.marks.values()]
        self._numbers: dict[tuple[float, ...], int | None] = {}  # None if no scenario allows it
        size = int(np.clip(self._most // _GENERATIONS, *_POPULATION))
        problem = Problem(len(levers), len(minimise), 1, xl=-_OVERSHOOT, xu=1 + _OVERSHOOT)
        self._algorithm = NSGA2(pop_size=size, sampling=LHS())
        self._algorithm.setup(problem, seed=scenario.seed, termination=("n_gen", np.inf))
        self._propose()

    @property
    def planned(self) -> range:
        """The runs of all candidates so far."""
        return range(len(self._candidates) * self._each)

    def design(self) -> Design:
        """Return the runs. Those of a generation still to come have no values yet."""

        def values(run: int) -> dict[str, Any]:
            candidate, future = divmod(run, self._each)
            drawn = self.futures.values(future) if self.futures else {}
            return self._candidates[candidate] | drawn if run in self.planned else {}

        recipe: dict[str, Any] = {f"the lever {key}": x.values for key, x in self.levers.items()}
        recipe |= {"what to minimise": self.minimise, "the number of candidates": self._most}
        return Design(
            "search",
            self.scenario,
            (*self._usual, *(self.futures.factors if self.futures else ())),
            self._most * self._each,
            values,
            recipe | (self.futures.recipe if self.futures else {}),
            settings=lambda values: settings_of(self._record, values, self._usual),
        )

    def plan_more(self, runs: pd.DataFrame) -> None:
        """Breed from the runs so far, until there are new candidates or the search is over."""
        scores, before = self._scores(runs).to_numpy(), len(self._candidates)
        for _ in range(_PATIENCE):
            if len(self._candidates) > before or before == self._most or self._brood is None:
                return
            lacking = np.full(len(self.minimise), np.nan)
            figures = np.array([lacking if x is None else scores[x] for x in self._brood_numbers])
            unfit = np.isnan(figures).any(axis=1, keepdims=True)
            self._brood.set(F=np.nan_to_num(figures), G=unfit.astype(float))
            self._algorithm.tell(infills=self._brood)
            self._propose()

    def label(self, runs: pd.DataFrame) -> pd.DataFrame:
        """Return the search's runs, each with the number of its candidate and of its future."""
        runs = runs[runs.index < len(self.planned)].copy()
        runs.insert(0, "candidate", runs.index // self._each)
        runs.insert(1, "future", runs.index % self._each)
        return runs

    def candidates(self, runs: pd.DataFrame) -> pd.DataFrame:
        """Return `candidates.csv`: the levers, the mean outcomes, and who is on the front."""
        scores = self._scores(runs)
        # Of candidates with the same outcomes, such as weights in the same ratio, one will do.
        rivals = scores.iloc[len(self.marks) :].dropna().drop_duplicates()
        sorting = NonDominatedSorting()
        best = sorting.do(rivals.to_numpy(), only_non_dominated_front=True) if len(rivals) else []
        levers = pd.DataFrame(self._candidates[len(self.marks) :], columns=list(self.levers))
        table = scores.join(levers.set_axis(levers.index + len(self.marks)))
        table = table[[*self.levers, *self.minimise]].assign(
            on_front=scores.index.isin(rivals.index[best]), mark=pd.Series(list(self.marks))
        )
        return table.reset_index(names="candidate")

    def _scores(self, runs: pd.DataFrame) -> pd.DataFrame:
        """Return each candidate's mean outcomes. One that is empty in some future is empty."""
        runs = runs.reindex(self.planned)
        figures = runs.reindex(columns=self.minimise).astype(float)
        for column in figures.filter(regex="_year$"):  # one that never comes is after the last
            never = figures[column].isna() & runs["error"].isna()
            figures[column] = figures[column].mask(never, self.scenario.end_year + 1)
        means = figures.to_numpy().reshape(-1, self._each, len(self.minimise)).mean(axis=1)
        return pd.DataFrame(means, columns=self.minimise).map(lambda x: float(f"{x:.{_DIGITS}g}"))

    def _propose(self) -> None:
        self._brood = self._algorithm.ask()
        points = [] if self._brood is None else self._brood.get("X").clip(0, 1).round(4).tolist()
        self._brood_numbers = [self._number(point) for point in points]

    def _number(self, point: Sequence[float]) -> int | None:
        """Return the candidate at a point, and plan its runs if it is new and there is room."""
        values = tuple(map(_at, self.levers.values(), point))
        if values not in self._numbers:
            candidate = self._usual | dict(zip(self.levers, values, strict=True))
            runnable = len(self._candidates) < self._most and self._allows(candidate)
            self._numbers[values] = len(self._candidates) if runnable else None
            self._candidates += [candidate] * runnable
        return self._numbers[values]

    def _allows(self, candidate: dict[str, Any]) -> bool:
        """Whether these values go together, as weights that are all zero do not."""
        try:
            changed(self.scenario, self._record.under_policy(candidate))
        except InputError:
            return False
        return True


def _at(lever: Factor, share: float) -> float:
    value = lever.at(share)
    return min(value if isinstance(value, int) else float(f"{value:.12g}"), lever.values[1])


def _levers(scenario: Scenario, given: Vary) -> dict[str, Factor]:
    if not given:
        raise InputError("Name what the search may set, as in --lever dso.exit_fee_eur=0:5000.")
    levers = {key: read_factor(key, ends) for key, ends in given.items()}
    if choices := [key for key, lever in levers.items() if not lever.is_range]:
        raise InputError(
            f"The lever {choices[0]} needs a range of numbers, as LOW:HIGH. "
            "To compare a few choices, use `gridspiral explore --policy`."
        )
    # From the top, since weights may each be zero, but not all at once.
    highest = {key: lever.values[1] for key, lever in levers.items()}
    checked(scenario, {key: [high] for key, high in highest.items()})
    for key, lever in levers.items():
        if lever.values[0] != 0 or not key.startswith("dso.mix."):
            changed(scenario, highest | {key: lever.values[0]})
    ends = {key: map(number_type(key) or float, lever.values) for key, lever in levers.items()}
    return {key: Factor(list(both), True) for key, both in ends.items()}


def _marks(scenario: Scenario, levers: Vary) -> dict[str, dict[str, Any]]:
    """Return what the front is held against, as changes to the scenario."""
    if any(key.startswith("dso.") for key in levers):
        return {name: {"dso.design": design} for name, design in _MARKS.items()}
    return {f"The scenario '{scenario.name}'": {}}
