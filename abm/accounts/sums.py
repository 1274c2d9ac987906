"""Adding up households into a ledger, whose axes are year, type, tenure and technology."""

import numpy as np

from abm.accounts.indicators import Ledger
from abm.setup import Setup
from gridspiral.core.arrays import Floats, Ints
from households.compiled import kernel


class Sums:
    """Totals figures over households. `homes` are by year, cohort and state."""

    def __init__(self, setup: Setup) -> None:
        self._cohorts, labels = setup.cohorts, setup.states.labels()
        self.technologies = list(dict.fromkeys(labels))
        self._first_states = np.array([*map(labels.index, self.technologies), len(labels)])
        self._is_of = np.equal.outer(labels, self.technologies) * 1.0  # by state and technology

    def by_state(self, homes: Floats, figures: dict[str, np.ndarray]) -> Ledger:
        """Total figures that depend on the state alone."""
        weights = np.hstack([self._is_of * figure[:, None] for figure in figures.values()])
        by_tenure = self._by_tenure(homes)
        totals = by_tenure.reshape(-1, len(weights)) @ weights
        totals = totals.reshape(*by_tenure.shape[:3], len(figures), -1)
        return {name: totals[:, :, :, number] for number, name in enumerate(figures)}

    def by_home(self, homes: Floats, figure: Floats) -> Floats:
        """Total a figure by year, home and state."""
        total = _by_technology(homes, figure, self._cohorts.home, self._first_states)
        return self._by_tenure(total)

    def by_cohort(self, homes: Floats, figure: Floats) -> Floats:
        """Total a figure by year, cohort and state."""
        return self._by_tenure(
            _by_technology(homes, figure, np.arange(homes.shape[1]), self._first_states)
        )

    def of_states(self, amounts: Floats, states: Ints) -> Floats:
        """Total amounts by year and cohort, with a column for each of these states."""
        by_tenure = self._by_tenure(amounts)
        totals = by_tenure.reshape(-1, len(states)) @ self._is_of[states]
        return totals.reshape(*by_tenure.shape[:3], -1)

    def _by_tenure(self, by_cohort: Floats) -> Floats:
        by_level = by_cohort.reshape(len(by_cohort), *self._cohorts.shape, -1)
        return np.einsum("ytkls->ytks", by_level) if by_level.shape[3] > 1 else by_level[:, :, :, 0]


def yearly(figure: Floats) -> Floats:
    """Let a figure for each year multiply a ledger's total."""
    return figure.reshape(-1, 1, 1, 1)


@kernel
def _by_technology(homes: Floats, figure: Floats, row: Ints, first_states: Ints) -> Floats:
    """Sum over each technology's states. NumPy is slow on such short axes."""
    total = np.empty((*homes.shape[:2], len(first_states) - 1))
    for year, cohort in np.ndindex(homes.shape[:2]):
        counts, each = homes[year, cohort], figure[year, row[cohort]]
        for technology in range(total.shape[2]):
            amount = 0.0
            for state in range(first_states[technology], first_states[technology + 1]):
                amount += counts[np.uint64(state)] * each[np.uint64(state)]
            total[year, cohort, technology] = amount
    return total
