"""Sweeps: every combination of some settings' values. A plan is a file with several."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from abm.configuration.reading import fields_of, flatten, read_toml
from abm.scenario import Scenario
from experiments.sweeps.design import Design
from experiments.sweeps.values import (
    Vary,
    check_size,
    checked,
    is_range,
    listed,
    plain,
    spaced,
    value_of,
)
from gridspiral.core.errors import InputError, did_you_mean
from gridspiral.core.settings import holds_path

BUILT_IN_PLANS = {
    path.stem: path for path in sorted((Path(__file__).parent / "plans").glob("*.toml"))
}
_MOST_TRACED = 6


@dataclass(frozen=True)
class Grid:
    """The values of each key. The last key changes fastest from run to run."""

    axes: Mapping[str, Sequence[Any]]
    title: str = ""
    first_run: int = 0

    @property
    def runs(self) -> range:
        """The numbers of its runs in the design."""
        return range(self.first_run, self.first_run + prod(map(len, self.axes.values())))

    @property
    def traced(self) -> list[int]:
        """A few runs spread along a single key, to be charted by year."""
        if sum(len(values) > 1 for values in self.axes.values()) > 1:
            return []
        spread = np.linspace(self.runs[0], self.runs[-1], _MOST_TRACED)
        return sorted({round(run) for run in spread.tolist()})

    def values(self, run: int) -> dict[str, Any]:
        """Return a run's value of each key."""
        places = np.unravel_index(run - self.first_run, [len(x) for x in self.axes.values()])
        return {
            key: x[int(place)] for (key, x), place in zip(self.axes.items(), places, strict=True)
        }


def make_grid(scenario: Scenario, vary: Vary, title: str = "", first_run: int = 0) -> Grid:
    """Check the values, and the size of their product."""
    if not vary:
        raise InputError(
            "Name a setting to vary, as in --vary decision.owner_threshold=0:0.5:11, "
            "or run a plan, as in --plan thesis."
        )
    axes = {
        key: spaced(key, values) if is_range(key, values) else listed(key, values)
        for key, values in vary.items()
    }
    check_size(first_run + prod(map(len, axes.values())))
    return Grid(checked(scenario, axes), title, first_run)


def grid_design(scenario: Scenario, grids: Sequence[Grid]) -> Design:
    """Join grids. Where one does not vary a key, that key has the scenario's value."""
    keys = tuple(dict.fromkeys(key for grid in grids for key in grid.axes))
    unvaried = {key: plain(key, value_of(scenario, key)) for key in keys}

    def values(run: int) -> dict[str, Any]:
        return unvaried | next(grid for grid in grids if run in grid.runs).values(run)

    recipe = {
        key if len(grids) == 1 else f"{key} in sweep {number}": axis
        for number, grid in enumerate(grids, 1)
        for key, axis in grid.axes.items()
    }
    traced = {run for grid in grids for run in grid.traced}
    return Design("sweep", scenario, keys, grids[-1].runs.stop, values, recipe, traced)


def read_plan(scenario: Scenario, plan: str | PathLike[str]) -> list[Grid]:
    """Read a built-in plan or a TOML file of `[[sweep]]` tables, each with `title` and `vary`."""
    path = BUILT_IN_PLANS.get(str(plan), Path(plan).expanduser())
    if not path.is_file():
        raise InputError(
            f"'{plan}' is neither a built-in plan nor a file."
            f"{did_you_mean(str(plan), BUILT_IN_PLANS)} "
            f"Give the path of a TOML file, or one of: {', '.join(BUILT_IN_PLANS)}."
        )
    content = read_toml(path)
    entries = content.pop("sweep", None)
    if content or not isinstance(entries, list) or not entries or not all(map(_is_sweep, entries)):
        raise InputError(
            f"{path} is no plan. Give it one or more [[sweep]] tables, each with nothing but a "
            'title and lines such as vary.decision.owner_rate = "0:0.1:11".'
        )
    grids: list[Grid] = []
    for number, entry in enumerate(entries, 1):
        vary = flatten(Scenario, entry["vary"], path.parent)
        title = str(entry.get("title", f"Sweep {number}"))
        try:
            vary = {key: _beside(path, key, values) for key, values in vary.items()}
            grids.append(make_grid(scenario, vary, title, grids[-1].runs.stop if grids else 0))
        except InputError as error:
            raise InputError(f"{path}, sweep {number}: {error}") from None
    return grids


def _is_sweep(entry: Any) -> bool:
    if not isinstance(entry, dict) or not set(entry) <= {"title", "vary"}:
        return False
    return isinstance(entry.get("vary"), dict) and bool(entry["vary"])


def _beside(plan: Path, key: str, values: Any) -> Any:
    """Take the paths in a list as relative to the plan's file."""
    if key not in fields_of(Scenario) or not holds_path(fields_of(Scenario)[key]):
        return values
    return [flatten(Scenario, {key: value}, plan.parent)[key] for value in listed(key, values)]
