"""A *move* is an option, taken from one state to which it is open. Most pairs are closed."""

from itertools import pairwise

import numpy as np

from gridspiral.core.arrays import Floats
from households.ongrid.bills import Outlook
from households.ongrid.cohorts import Cohorts
from households.ongrid.options.option import Offer, Option

_TINY = 1e-300


class Moves:
    """All moves, option by option. Arrays have a value for each move, along their last axis."""

    def __init__(self, options: list[Option], cohorts: Cohorts) -> None:
        self.options = options
        self.shape = len(options), len(options[0].taken) - 1  # options and connected states
        counts = [len(option.origins) for option in options]
        self.option = np.repeat(np.arange(len(options)), counts)
        self.origin = np.concatenate([option.origins for option in options])
        self.of_option = [slice(*ends) for ends in pairwise(np.cumsum([0, *counts]))]
        self._able = np.stack([option.able for option in options], axis=-1)
        self.deciding_share = self.each([option.attitude.deciding_share for option in options])

        # A column for each market of each option, and the one that each move is in.
        self._markets = np.hstack([option.markets for option in options])
        self._option_of_market = np.repeat(
            np.arange(len(options)), [option.markets.shape[1] for option in options]
        )
        is_own = self.option[:, None] == self._option_of_market
        self.market = (self._markets[self.origin] * is_own).argmax(axis=1)
        self.has_taken = np.column_stack([option.taken for option in options]) * 1.0
        self._takers = self._markets * self.has_taken[:, self._option_of_market]
        self._whole_market = np.eye(len(options))[self._option_of_market]

        # For each place, a column of moves for each state that has several options for it.
        self.rivals = []
        for place in sorted({option.place for option in options} - {""}):
            rivals = np.flatnonzero(self.each([option.place == place for option in options]))
            by_state = [rivals[self.origin[rivals] == state] for state in range(self.shape[1])]
            for number in {len(moves) for moves in by_state} - {0, 1}:
                self.rivals.append(np.column_stack([x for x in by_state if len(x) == number]))

    def each(self, by_option: list[float] | list[bool]) -> Floats:
        """Return each move's figure from one for each option."""
        return np.array(by_option)[self.option]

    def offer(self, now: int, outlook: Outlook) -> Offer:
        """Return every home's best offer for each move."""
        offers = [option.offer(now, outlook) for option in self.options]
        return offers[0] if len(offers) == 1 else Offer(*map(np.hstack, zip(*offers, strict=True)))

    def able(self, now: int) -> Floats:
        """Return the share that no barrier stops, by type, tenure, any level of use, and move."""
        return self._able[now][:, :, None].take(self.option, axis=-1)

    def keen(self, now: int) -> Floats:
        """Return the share that takes any offer."""
        return np.concatenate([option.keen(now) for option in self.options])

    def taken(self, homes: Floats, built_with: Floats) -> Floats:
        """Return the share that has chosen its option, by cohort and market.

        Homes that were `built_with` it, by cohort and option, did not choose and are left out.
        """
        in_market = homes @ self._markets
        share = homes @ self._takers / np.maximum(in_market, _TINY)
        if not built_with.any():
            return share
        unchosen = built_with / np.maximum(in_market @ self._whole_market, _TINY)
        unchosen = unchosen[:, self._option_of_market]
        return np.maximum(share - unchosen, 0) / np.maximum(1 - unchosen, _TINY)
