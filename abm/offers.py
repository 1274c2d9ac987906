"""The offers as a decision rule sees them: by type, option, tenure, level of use and state."""

import numpy as np
from numpy.typing import ArrayLike

from gridspiral.core.arrays import Floats
from households.ongrid.cohorts import Cohorts
from households.ongrid.options.moves import Moves
from households.ongrid.options.option import Offer

_OPTION, _BEFORE_STATE, _STATE = 1, -2, -1  # axes


class Offers:
    """Every option's best offer. Where an option is not open, its saving is NaN.

    Leaving alone is the last option. Owners and renters get the same offers, so that axis has one
    entry. For a rule that `sees_moves`, so has that of the option, and the last axis is the move.
    """

    def __init__(
        self, offer: Offer, year: int, moves: Moves, cohorts: Cohorts, as_moves: bool
    ) -> None:
        self.year = year
        self.moves, self._cohorts, self._as_moves = moves, cohorts, as_moves
        self.moves_saving = self._by_type(offer.saving)
        self.investment_eur = self._laid_out(offer.investment_eur, 0.0)
        self.benefit_eur = self._laid_out(offer.benefit_eur, 0.0)
        self.saving = self._laid_out(offer.saving, np.nan)

    @property
    def payback_years(self) -> Floats:
        """The simple payback time; infinite where the option does not pay within its life."""
        never = np.full(self.saving.shape, np.inf)
        return np.divide(self.investment_eur, self.benefit_eur, never, where=self.saving > 0)

    def by_move(self, answer: ArrayLike) -> Floats:
        """Return a rule's answer by type, tenure, level of use and move."""
        answer, moves = np.array(answer, ndmin=5, copy=None), self.moves
        # Along an axis with one entry, that entry serves every move.
        option = moves.option * (answer.shape[_OPTION] > 1)
        if self._as_moves and not option.any():
            return answer[:, 0]
        state = moves.origin * (answer.shape[_STATE] > 1)
        return np.moveaxis(answer, _OPTION, _BEFORE_STATE)[..., option, state]

    def by_cohort(self, by_move: Floats) -> Floats:
        """Spread that over every cohort and move."""
        every = np.empty((*self._cohorts.shape, len(self.moves.origin)))
        every[:] = by_move
        return every.reshape(-1, every.shape[-1])

    def _by_type(self, figure: Floats) -> Floats:
        types, _, levels = self._cohorts.shape
        return figure.reshape(types, 1, levels, -1)

    def _laid_out(self, figure: Floats, where_closed: float) -> Floats:
        by_type, moves = self._by_type(figure), self.moves
        if self._as_moves:
            return by_type[:, None]
        options_and_states = len(moves.options), moves.connected_states
        spread = np.full((*by_type.shape[:-1], *options_and_states), where_closed)
        spread[..., moves.option, moves.origin] = by_type
        return np.moveaxis(spread, _BEFORE_STATE, _OPTION)
