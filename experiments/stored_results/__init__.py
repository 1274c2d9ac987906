"""Open the folder of a run again. Its tables are those that were stored, by whichever release."""

import warnings
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import isnan, nan
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm.accounts.headline import headline_of
from abm.results import Result
from abm.runner import run
from abm.scenario import Scenario, load_scenario
from experiments.storage.csv_files import read_csv_text
from experiments.storage.folders import RECORD, read_record, unchanged_texts, write_folder
from gridspiral.core.errors import InputError
from households.inputs.sources import Source


def read_result(folder: str | PathLike[str]) -> Result:
    """Open a folder that `Result.save` or `gridspiral run` wrote. Its inputs are not needed."""
    folder = Path(folder).expanduser()
    record = read_record(folder)
    if record is None:
        lack = f"has no readable {RECORD} of gridspiral" if folder.is_dir() else "is not a folder"
        raise InputError(
            f"{folder} {lack}. Name a folder that `gridspiral run` or `Result.save` wrote."
        )
    if record["command"] != "run":
        is_sweep = record["command"] in ("sweep", "sensitivity", "explore", "search")
        raise InputError(
            f"{folder} holds the results of `gridspiral {record['command']}`, not of one run. "
            f"Open {'it with read_sweep' if is_sweep else 'its tables with pandas.read_csv'}."
        )
    return StoredResult(folder, record)


class StoredResult(Result):
    """A result as its folder had it when it was opened."""

    def __init__(self, folder: Path, record: dict[str, Any]) -> None:
        self._folder, self._record = folder, record
        self._texts = unchanged_texts(folder, record["files"])
        self.years = self._table("years.csv")
        # Tables open without it, as they must where it names a Design that is not defined now.
        with suppress(InputError):
            _ = self.scenario

    def __repr__(self) -> str:
        return f"<Result stored in {self._folder}>"

    @cached_property
    def scenario(self) -> Scenario:  # type: ignore[override]
        """The settings of the run."""
        path = self._folder / "scenario.toml"
        scenario = load_scenario(path.absolute())
        if path.name not in self._texts:
            warnings.warn(f"{path} was edited, so it may not fit the tables.", stacklevel=1)
        return scenario

    @property
    def sources(self) -> list[Source]:
        """The inputs that the run used."""
        return [Source(**one | {"notes": tuple(one["notes"])}) for one in self._record["inputs"]]

    @cached_property
    def households(self) -> pd.DataFrame:
        """A row for each year and household type, with that year's best system."""
        return self._table("households.csv")

    @cached_property
    def groups(self) -> pd.DataFrame:
        """A row for each year, type and size of group; none without `options.groups`."""
        return self._table("groups.csv") if self.scenario.options.groups else pd.DataFrame()

    def by(self, *groups: str) -> pd.DataFrame:
        """Return the indicators by year and these groups. If not stored, they take a new run."""
        name = f"by_{'_and_'.join(groups)}.csv"
        return self._table(name) if name in self._record["files"] else self._again.by(*groups)

    @cached_property
    def headline(self) -> dict[str, float]:
        """The run in a few numbers. NaN marks what does not exist, or cannot be recovered."""
        if stored := self._record.get("headline"):
            return {name: nan if x is None else x for name, x in stored.items()}
        # Release 0.1.0 stored none. All of it follows from the tables, but for the best savings
        # and the columns that came later.
        savings, columns = [nan, nan], dict(self.years)
        with suppress(InputError):
            savings = [self._again.headline[f"best_{who}_saving"] for who in ("owner", "renter")]
            columns = dict(self._again.years) | columns
        lcoe = self.households["lcoe_eur_per_kwh"]
        homes = (self.households["connected"] + self.households["off_grid"]).where(lcoe.notna())
        weighted = pd.DataFrame({"lcoe": lcoe * homes, "homes": homes})
        sums = weighted.groupby(self.households["year"]).sum()
        years = {name: column.to_numpy() for name, column in columns.items()}
        return headline_of(years, (sums["lcoe"] / sums["homes"]).to_numpy(), savings)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write a copy of the folder."""
        files = {name: self._text(name) for name in self._record["files"]}
        write_folder(Path(folder).expanduser(), self._command, files, self._record)

    def _report(self) -> Any:
        report = super()._report()
        if isnan(self.headline["best_owner_saving"]):  # which the later sentences may rest on
            return replace(report, finding=report.finding[: report.leads])
        return report

    @cached_property
    def _again(self) -> Result:
        """The scenario run anew, provided that it still gives the stored years."""
        lack = f"{self._folder} does not hold that table, and its scenario"
        try:
            again = run(load_scenario(self.scenario, {"places.boundaries": None}))
        except InputError as error:
            raise InputError(f"{lack} cannot be run: {error}") from None
        years = again.years.reindex(columns=self.years.columns)
        if len(years) != len(self.years) or not np.allclose(years, self.years, equal_nan=True):
            raise InputError(
                f"{lack} now gives other results. Use its by_*.csv, or run the scenario anew."
            )
        return again

    def _table(self, name: str) -> pd.DataFrame:
        return read_csv_text(self._text(name))

    def _text(self, name: str) -> str:
        if name not in self._texts:
            path, scenario = self._folder / name, self._folder / "scenario.toml"
            fault = "was changed after gridspiral wrote it" if path.exists() else "is missing"
            raise InputError(f"{path} {fault}. Restore it, or run {scenario} again.")
        return self._texts[name]
