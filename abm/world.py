"""What every agent can see of the model."""

import mesa
import numpy as np

from abm.setup import Setup
from tariffs.signal import Signal


class World(mesa.Model):
    """The year, and the households by cohort and state."""

    def __init__(self, setup: Setup, feedback: bool) -> None:
        super().__init__(rng=int(setup.scenario.seed))
        self.setup, self.feedback, self.elapsed = setup, feedback, 0
        # Each agent works on its own rows of these, so the operators can count all at once.
        self.homes = setup.starting_homes.copy()
        self.moved = np.zeros((len(self.homes), len(setup.moves.origin)))  # this year, by move
        # Those who have an option's equipment without having chosen it, by cohort and option.
        self.built_with = setup.demography.built_with(self.homes) @ setup.moves.has_taken
        self.off_both_grids = 0.0  # homes that are off the grid, and have no gas either
        self.signal: Signal | None = None  # the prices that steered homes follow this year
