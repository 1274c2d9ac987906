"""One province or municipality of a run."""

from functools import cached_property
from itertools import compress
from typing import Any, Protocol

import pandas as pd

from abm.reported import Reported
from abm.scenario import Scenario
from gridspiral._loading import load
from gridspiral.core.errors import InputError
from households.inputs.boundaries import read_boundaries
from households.inputs.provinces import PROVINCES
from households.inputs.records import Stock
from households.inputs.regions import Region, find_region
from households.inputs.sources import Source


class Tables(Protocol):
    """What a place needs of a `Result`, which cannot be imported here because it makes places."""

    scenario: Scenario

    @property
    def years(self) -> pd.DataFrame: ...
    @property
    def sources(self) -> list[Source]: ...
    def by(self, *groups: str) -> pd.DataFrame: ...


class PlaceResult(Reported):
    """What `Result.place` returns. Its report sets the place beside the nation."""

    _command = "place"

    def __init__(self, result: Tables, name: str) -> None:
        self.result, self.region = result, find_region(name)
        provinces = result.by("province").query("connected + off_grid > 0")["province"]
        _check_has_homes(self.region, set(provinces))

    def __repr__(self) -> str:
        return f"<Result of '{self.result.scenario.name}' for {self.region.described}>"

    @cached_property
    def years(self) -> pd.DataFrame:
        """The place's rows of `Result.by`, with its estimated part of the nation's peaks."""
        kind = self.region.kind
        rows = self.result.by(kind).loc[lambda table: table[kind] == self.region.code]
        rows, nation = rows.reset_index(drop=True), self.result.years

        def part(peak: str, by: str) -> pd.Series:
            by = by if by in nation else "connected"  # release 0.1.0 stored no imports
            return (nation[peak] * rows[by] / nation[by]).fillna(0)

        return rows.assign(
            peak_load_mw=part("peak_load_mw", "import_kwh"),
            peak_feed_in_mw=part("peak_feed_in_mw", "pv_kwp"),
        )

    def _report(self) -> Any:
        return load("experiments.reports.place", "place_report")(self)


def check_places(scenario: Scenario, stock: Stock) -> None:
    """Refuse before a run what its maps and the pages of its places would refuse after it."""
    if scenario.places.boundaries:
        read_boundaries(scenario.places.boundaries)
    inhabited = set(compress(stock.province, stock.households.sum(axis=1) > 0))
    for code in scenario.places.pages:
        _check_has_homes(find_region(code), inhabited)


def _check_has_homes(region: Region, provinces: set[str]) -> None:
    if region.province not in provinces:
        raise InputError(
            f"The housing stock has no homes in {region.described}. Choose a place in: "
            f"{', '.join(name for code, name in PROVINCES.items() if code in provinces)}."
        )
