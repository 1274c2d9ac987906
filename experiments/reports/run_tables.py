"""What a comparison keeps of each run."""

from collections.abc import Mapping

import pandas as pd

from abm.results import Result

GROUPS = ("tenure", "technology", "income", "dwelling", "province")


class RunTables:
    """A result's tables, without the gigabyte of states behind them."""

    def __init__(self, result: Result) -> None:
        self.scenario, self.sources = result.scenario, result.sources
        self.years, self.headline = result.years, result.headline
        self._by_group = {group: result.by(group) for group in GROUPS}

    def by(self, group: str) -> pd.DataFrame:
        """Return the indicators by year and one of `GROUPS`."""
        return self._by_group[group]


Run = Result | RunTables
Results = Mapping[str, Run]  # by the label that the report shows
