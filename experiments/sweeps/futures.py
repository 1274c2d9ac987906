"""Futures drawn from ranges, and the design that runs every policy in each of them."""

from collections.abc import Collection, Mapping
from math import ceil, log2
from typing import Any

import pandas as pd

from abm.scenario import Scenario
from experiments.sweeps.design import Design
from experiments.sweeps.grid import make_grid
from experiments.sweeps.record import Record
from experiments.sweeps.sensitivity import make_factors
from experiments.sweeps.values import Vary, as_text, check_size
from gridspiral.core.errors import InputError

_MOST_TRACED = 500  # futures. More would not move a fan chart, and would fill the memory
_MOST_POLICIES = 40


class Futures:
    """Samples of `vary`, or else of the scenario's ranges, for keys that are not `chosen`."""

    def __init__(
        self, scenario: Scenario, vary: Vary | None, count: int, chosen: Collection[str]
    ) -> None:
        from scipy.stats import qmc

        if both := [key for key in vary or {} if key in chosen]:
            raise InputError(f"{both[0]} is both uncertain and chosen. Leave it out of --vary.")
        ranges = {key: one for key, one in scenario.uncertainty.items() if key not in chosen}
        if not (vary or ranges):
            raise InputError(
                f"The scenario '{scenario.name}' has no ranges to draw futures from. Give it an "
                "[uncertainty] table, or name some, as in --vary gas.price_growth=0:0.04."
            )
        check_size(count)
        self.count, self.record = count, Record(scenario)
        ends = {key: (one.low, one.high) for key, one in ranges.items()}
        self.factors = make_factors(scenario, vary or ends)
        self.years = {key: self.record.year_of(key) for key in self.factors}
        self.sources = {
            key: "Given to --vary" if vary else ranges[key].source for key in self.years
        }
        # Any stretch of a Sobol sequence is evenly spread, so the last futures make a fair test.
        sequence = qmc.Sobol(len(self.factors), seed=scenario.seed)
        self._quantiles = sequence.random_base2(ceil(log2(count)))[:count]

    def values(self, future: int) -> dict[str, Any]:
        """Return what was drawn for a future, by key."""
        drawn = zip(self.factors.items(), self._quantiles[future].tolist(), strict=True)
        return {key: factor.at(quantile) for (key, factor), quantile in drawn}

    @property
    def recipe(self) -> dict[str, Any]:
        """What was asked for, to tell these futures from others."""
        asked: dict[str, Any] = {"the number of futures": self.count}
        for key, factor in self.factors.items():
            asked[f"the {'range' if factor.is_range else 'choice'} of {key}"] = factor.values
            asked[f"the year of {key}"] = self.years[key]
        return asked


def settings_of(
    record: Record, values: Mapping[str, Any], chosen: Collection[str]
) -> dict[str, Any]:
    """Return the settings of a run, from the values of its future and its `chosen` keys."""
    future = record.in_future({key: x for key, x in values.items() if key not in chosen})
    policy = record.under_policy({key: values[key] for key in chosen})
    # Either may spell out a figure only to protect it from a growth rate. A value of its own wins.
    return policy | future | {key: policy[key] for key in chosen}


class Exploration:
    """Every policy in every future. The policies of one future are runs in a row."""

    def __init__(
        self, scenario: Scenario, vary: Vary | None, policy: Vary | None, samples: int
    ) -> None:
        self.scenario = scenario
        self.policies: dict[str, dict[str, Any]] = {scenario.name: {}}  # values, by label
        if policy:
            grid = make_grid(scenario, policy)
            if len(grid.runs) > _MOST_POLICIES:
                raise InputError(
                    f"That makes {len(grid.runs):,} policies, and the limit is {_MOST_POLICIES}. "
                    "To choose among more, use `gridspiral search`."
                )
            self.policies = {_label(values): values for values in map(grid.values, grid.runs)}
        check_size(samples * len(self.policies))
        self.policy_keys = tuple(policy or ())
        self.futures = Futures(scenario, vary, samples, self.policy_keys)

    def design(self) -> Design:
        """Return the runs."""
        futures, policies = self.futures, list(self.policies.values())

        def values(run: int) -> dict[str, Any]:
            future, policy = divmod(run, len(policies))
            return policies[policy] | futures.values(future)

        return Design(
            "explore",
            self.scenario,
            (*self.policy_keys, *futures.factors),
            futures.count * len(policies),
            values,
            futures.recipe | {"the policies": policies},
            traced=range(_MOST_TRACED * len(policies)),
            settings=lambda values: settings_of(futures.record, values, self.policy_keys),
        )

    def label(self, table: pd.DataFrame, runs: "pd.Index[int] | pd.Series") -> None:
        """Put the number of the future and the name of the policy in front of some runs' rows."""
        labels = list(self.policies)
        table.insert(0, "future", runs // len(labels))
        table.insert(1, "policy", [labels[run % len(labels)] for run in runs])


def _label(values: Mapping[str, Any]) -> str:
    """Name a policy briefly: a word speaks for itself, and a number needs its key."""
    words = (
        x if isinstance(x, str) and x != "none" else f"{key}={as_text(key, x)}"
        for key, x in values.items()
    )
    return ", ".join(words)
