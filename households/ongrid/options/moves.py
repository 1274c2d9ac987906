"""A *move* is an option, taken from one state to which it is open. Most pairs are closed."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from gridspiral.core.arrays import Floats, Ints, share_of
from households.ongrid.bills import Outlook
from households.ongrid.options.option import Offer, Option


class Moves:
    """All moves, option by option. Arrays have a value for each move, along their last axis.

    The ways to leave the grid come last, and leaving alone is the very last.
    """

    def __init__(self, options: list[Option]) -> None:
        self.options = options
        self.connected_states = len(options[0].taken) - 1
        counts = [len(option.origins) for option in options]
        self.option = np.repeat(np.arange(len(options)), counts)
        self.origin = np.concatenate([option.origins for option in options])
        columns = [slice(*ends) for ends in pairwise(np.cumsum([0, *counts]))]
        self.of_option = dict(zip(options, columns, strict=True))
        self.leaving_alone = columns[-1]
        self.leaving = slice(next(self.of_option[x].start for x in options if x.leaves), None)
        self.deciding_share = self.each([option.attitude.deciding_share for option in options])
        self.has_taken = np.column_stack([option.taken for option in options]) * 1.0  # by state
        self.rivals = list(self._rivals())
        self._able = np.stack([option.able for option in options], axis=-1)

        # A column for each market of each option, and the one that each move is in.
        self._markets = np.hstack([option.markets for option in options])
        markets_of_each = [option.markets.shape[1] for option in options]
        self._option_of_market = np.repeat(np.arange(len(options)), markets_of_each)
        is_own = self.option[:, None] == self._option_of_market
        self.market = (self._markets[self.origin] * is_own).argmax(axis=1)
        self._takers = self._markets * self.has_taken[:, self._option_of_market]
        self._whole_market = np.eye(len(options))[self._option_of_market]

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
        share = share_of(homes @ self._takers, in_market)
        if not built_with.any():
            return share
        unchosen = share_of(built_with, in_market @ self._whole_market)
        unchosen = unchosen[:, self._option_of_market]
        return share_of(np.maximum(share - unchosen, 0), 1 - unchosen)

    def _rivals(self) -> Iterator[Ints]:
        """Yield tables of moves, with a column for each state that has several for one place."""
        for place in sorted({option.place for option in self.options} - {""}):
            rivals = np.flatnonzero(self.each([option.place == place for option in self.options]))
            by_state = [rivals[self.origin[rivals] == x] for x in range(self.connected_states)]
            for number in {len(moves) for moves in by_state} - {0, 1}:
                yield np.column_stack([moves for moves in by_state if len(moves) == number])
