"""A design says which runs an experiment needs, without holding them."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from typing import Any

from abm.scenario import Scenario
from experiments.sweeps.values import changed


@dataclass(frozen=True)
class Design:
    """Runs numbered from zero. Each is `scenario` with other values for `keys`."""

    command: str
    scenario: Scenario
    keys: tuple[str, ...]
    size: int
    values: Callable[[int], dict[str, Any]]  # of a run, by key
    recipe: Mapping[str, Any]  # what was asked for, as JSON; it tells one design from another
    traced: Container[int] = ()  # the runs whose yearly figures are kept too
    settings: Callable[[dict[str, Any]], dict[str, Any]] = dict  # those that a run's values mean

    def scenario_of(self, run: int) -> Scenario:
        """Return every setting of a run."""
        return changed(self.scenario, self.settings(self.values(run)))
