"""The record of a run, from which all its tables are made."""

from dataclasses import dataclass

import numpy as np

from abm.indicators import ratio
from gridspiral.core.arrays import Floats
from households.ongrid.cohorts import Cohorts
from households.ongrid.states import CONNECTED, OFF_GRID


@dataclass(frozen=True, eq=False)
class History:
    """What happened in a run. The first axis is the year."""

    homes: Floats  # at the start of the year, by cohort and state
    defections: Floats  # decided in the year, by the state that they leave; gone from the next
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

    def mean_fee_eur(self, homes: Floats, cohorts: Cohorts) -> Floats:
        """Return the mean fee of those of these homes that are connected, in each year."""
        connected = np.broadcast_to(homes, self.homes.shape)[..., CONNECTED]
        paid_eur = connected * np.nan_to_num(self.grid_fees_eur[:, cohorts.home, CONNECTED])
        return ratio(paid_eur.sum(axis=(1, 2)), connected.sum(axis=(1, 2)))
