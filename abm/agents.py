"""The household agent: all households of one dwelling type in one province."""

import mesa
import numpy as np

from abm.market import Market
from abm.world import World
from gridspiral.core.arrays import Floats
from households.ongrid.flows import (
    LAST_FRACTION,
    last_ones_follow,
    move,
    one_thing_a_year,
    renew_or_scrap,
)
from households.ongrid.options.purchase import Purchase

_OLDEST_AT_START = 7  # years; the equipment of the first year is spread evenly over these ages


class HouseholdType(mesa.Agent):
    """Counts its households in `homes`, with a row for each cohort and a column for each state."""

    model: World

    def __init__(self, model: World, number: int) -> None:
        super().__init__(model)
        self.number, self.rows = number, model.setup.cohorts.rows_of(number)
        self.moves, self.homes = model.setup.moves, model.homes[self.rows]
        self.moved = model.moved[self.rows]  # this year, by cohort and move
        # How many of each purchase wear out at the end of each year.
        self.wearing_out = {one: self._first_vintages(one) for one in model.setup.wearing}

    def respond(self, market: Market) -> None:
        """Buy, leave and renew at the end of the year."""
        if market.tempted[self.number]:
            self.act(self.weigh_options(market), market)
        if self.wearing_out:
            self.renew(market)

    def weigh_options(self, market: Market) -> Floats:
        """Decide what share of a state's households makes each move this year."""
        uptake = market.willing[self.rows] * market.pace[self.rows]
        if len(self.moves.options) == 1:
            return uptake
        return one_thing_a_year(uptake, self.moves.origin)

    def act(self, uptake: Floats, market: Market) -> None:
        """Move those shares to the states that their offers lead to."""
        moves = self.moves
        fewest = move(self.homes, uptake, moves.origin, market.target[self.rows], self.moved)
        if fewest < LAST_FRACTION:
            last_ones_follow(self.homes, self.moved, moves.origin, moves.leaving_alone.start)

    def renew(self, market: Market) -> None:
        """Note what was bought, and replace what is worn where that pays or else scrap it."""
        now = self.model.elapsed
        pairs = zip(self.wearing_out.items(), market.not_renewed, strict=True)
        for (purchase, due), not_renewed in pairs:
            bought = self.moved[:, self.moves.of_option[purchase]]
            in_use = due[now : now + purchase.technology.lifetime_years + 1]
            owners, scrapped = purchase.owners, purchase.after_scrapping
            renew_or_scrap(self.homes, in_use, bought, not_renewed[self.rows], owners, scrapped)

    def _first_vintages(self, purchase: Purchase) -> Floats:
        lifetime = purchase.technology.lifetime_years
        due = np.zeros(len(self.model.setup.tariffs) + lifetime)
        ages = min(_OLDEST_AT_START, lifetime)
        due[lifetime - ages : lifetime] = (self.homes @ purchase.owners).sum() / ages
        return due
