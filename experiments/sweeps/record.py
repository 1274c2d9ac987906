"""Change a figure by year for the future alone: its recorded years stay as they are."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from abm.configuration.reading import fields_of
from abm.idle import GROWS
from abm.scenario import Scenario
from experiments.sweeps.values import value_of
from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError
from gridspiral.core.settings import about
from gridspiral.core.trajectory import REFERENCE_YEAR, by_year, goes_by_year

_OF_PUMPS = ("heat_pump.fixed_eur", "heat_pump.price_eur_per_kw", "hybrid.price_eur")
_RATE_OF = {key: rate for rate, key in GROWS.items()}
_RATE_OF |= dict.fromkeys(_OF_PUMPS, "heat_pump.price_growth")


class Record:
    """The years of a scenario that no future and no policy may change."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.exists = scenario.dso.recorded_until is not None
        self.last_year = max(scenario.dso.last_recorded_year, scenario.start_year)

    def year_of(self, key: str) -> int | None:
        """Return the year in which a setting has its drawn value, or None if that is its value."""
        scenario, ranged = self._scenario, self._scenario.uncertainty.get(key)
        stated = ranged.year if ranged else None
        has_past = stated or self.exists or self._is_table(key)
        if not (has_past and self._has_path(key)):
            return None
        year = stated or scenario.end_year
        if year <= self.last_year:
            raise InputError(
                f"The range of {key} is for {year}, but the years until {self.last_year} are "
                f"never varied. Give a later {'year in [uncertainty]' if stated else 'end_year'}."
            )
        return year

    def acts_on_the_past(self, key: str) -> bool:
        """Whether a setting has one value for all years, of which some are recorded."""
        dated = self._has_path(key) or key in _RATE_OF.values()
        return self.exists and not dated

    def in_future(self, drawn: Mapping[str, Any]) -> dict[str, Any]:
        """Return the settings that give the drawn values, and leave the record alone."""
        changes = self._held_against_growth(drawn)
        for key, value in drawn.items():
            year = self.year_of(key) if isinstance(value, Real) else None
            changes[key] = self._bent(key, value, year) if year else value
        return changes

    def under_policy(self, chosen: Mapping[str, Any]) -> dict[str, Any]:
        """Return the same for a policy. A number replaces a table from the end of the record."""
        changes = self._held_against_growth(chosen)
        for key, value in chosen.items():
            follows = self.exists and isinstance(value, Real) and self._is_table(key)
            changes[key] = self._past(key) | {self.last_year + 1: value} if follows else value
        return changes

    def _has_path(self, key: str) -> bool:
        return goes_by_year(fields_of(Scenario)[key]) and value_of(self._scenario, key) is not None

    def _is_table(self, key: str) -> bool:
        return isinstance(value_of(self._scenario, key), dict)

    def _held_against_growth(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Spell out the recorded years of figures whose growth changes, so that it acts later."""
        grown = (key for key, rate in _RATE_OF.items() if self.exists and rate in values)
        return {key: _table(*self._path(key, self.last_year)) for key in grown}

    def _past(self, key: str) -> dict[int, float]:
        table = _table(*self._path(key, self.last_year))
        return {year: figure for year, figure in table.items() if year <= self.last_year}

    def _bent(self, key: str, value: float, year: int) -> dict[int, float]:
        """Scale the scenario's path: not at all in the record, and fully from `year` on."""
        years, path = self._path(key, year)
        own = path[year - years[0]]
        weight = np.interp(years, [self.last_year, year], [0, 1])
        # A path that ends at zero, as a subsidy may, cannot be scaled. It is shifted.
        bent = path + weight * (value - own) * (path / own if own else 1)
        declared = about(fields_of(Scenario)[key])
        assert declared
        lowest = -np.inf if declared.low is None else declared.low
        return _table(years, np.clip(bent, lowest, declared.high))

    def _path(self, key: str, until: int) -> tuple[Ints, Floats]:
        """Return the scenario's own figure in each year, with its growth, to `until` or beyond."""
        scenario = self._scenario
        figure = value_of(scenario, key)
        tabled = list(figure) if isinstance(figure, dict) else [REFERENCE_YEAR]
        years = np.arange(min(tabled[0], scenario.start_year), max(tabled[-1], until) + 1)
        growth = value_of(scenario, _RATE_OF[key]) if key in _RATE_OF else 0.0
        stops = max(scenario.demand.growth_until, tabled[-1]) if key == "demand.factor" else None
        return years, by_year(figure, years.clip(years[0], stops), growth)


def _table(years: Ints, figures: Floats) -> dict[int, float]:
    return dict(zip(years.tolist(), figures.tolist(), strict=True))
