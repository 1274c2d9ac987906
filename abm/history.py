"""The record of a run, from which all its tables are made."""

from dataclasses import dataclass

import numpy as np

from gridspiral.core.arrays import Floats
from households.ongrid.cohorts import Cohorts
from households.ongrid.states import CONNECTED, OFF_GRID
from tariffs.signal import Signal


@dataclass(frozen=True, eq=False)
class History:
    """What happened in a run. The first axis is the year."""

    homes: Floats  # at the start of the year, by cohort and state
    defections: Floats  # decided in the year, by the state that they leave; gone from the next
    rebuilt: Floats  # the homes built in the year, and those demolished
    signals: list[Signal | None]
    grid_fees_eur: Floats  # by home and state
    electricity_eur: Floats
    gas_eur: Floats
    gas_fee_eur: Floats
    gas_fee_rise_eur: Floats
    required_eur: Floats
    leaving_saves: Floats  # the most that it saves anyone, by tenure

    @property
    def off_grid(self) -> Floats:
        """The homes that are off the grid in each year."""
        return self.homes[..., OFF_GRID].sum(axis=1)

    def mean_fee_eur(self, cohorts: Cohorts, as_bare: bool = False) -> Floats:
        """Return the mean fee of the connected homes in each year, or of all if none had moved."""
        means = []
        for homes, fees_eur in zip(self.homes, self.grid_fees_eur, strict=True):
            by_home = cohorts.by_home(homes)
            paying = by_home.sum(axis=1, keepdims=True) if as_bare else by_home[:, CONNECTED]
            paid_eur = np.nansum(paying * fees_eur[:, : paying.shape[1]])
            means.append(paid_eur / paying.sum() if paying.any() else np.nan)
        return np.array(means)
