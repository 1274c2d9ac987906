"""The household agent: all households of one dwelling type in one province."""

import mesa
import numpy as np

from abm.market import Market
from abm.world import World
from gridspiral.core.arrays import Floats
from households.ongrid.cohorts import TENURES, fewest_connected, move, move_all
from households.ongrid.offers import Purchase
from households.ongrid.states import CONNECTED, OFF_GRID

LAST_FRACTION = 0.5  # less than half a household does not stay behind
_OLDEST_AT_START = 7  # years; the equipment of the first year is spread evenly over these ages


class HouseholdType(mesa.Agent):
    """Counts its households in `homes`, with a row for each cohort and a column for each state."""

    model: World

    def __init__(self, model: World, number: int) -> None:
        super().__init__(model)
        self.number, self.rows = number, model.setup.cohorts.rows_of(number)
        self.homes = model.homes[self.rows]
        self.defections = model.defections[:, self.rows]  # by the year in which they decide
        self.wearing_out = {one: self._first_vintages(one) for one in model.setup.wearing}

    def respond(self, market: Market) -> None:
        """Buy, leave and renew at the end of the year."""
        if market.tempted[self.number]:
            self.act(self.weigh_options(market), market)
        for purchase, not_renewed in zip(self.wearing_out, market.not_renewed, strict=True):
            self._renew_or_scrap(purchase, not_renewed[self.rows])

    def weigh_options(self, market: Market) -> Floats:
        """Decide what share of its households takes each option this year."""
        uptake = market.willing[:, self.rows] * market.pace[:, self.rows]
        if len(uptake) > 1:  # a home does one thing a year
            uptake /= np.maximum(uptake.sum(axis=0), 1)
        return uptake

    def act(self, uptake: Floats, market: Market) -> None:
        """Move those shares to the states that their options lead to."""
        now = self.model.elapsed
        moved = move(self.homes, uptake, market.target[:, self.rows])
        for purchase, buyers in zip(self.model.setup.purchases, moved, strict=False):
            if purchase in self.wearing_out:
                self.wearing_out[purchase][now + purchase.technology.lifetime_years] += buyers.sum()
        self.defections[now] = moved[-1]
        if fewest_connected(self.homes) < LAST_FRACTION:
            self._last_ones_follow()

    def _last_ones_follow(self) -> None:
        defections = np.split(self.defections[self.model.elapsed], len(TENURES))
        for homes, left in zip(np.split(self.homes, len(TENURES)), defections, strict=True):
            last = homes[:, CONNECTED]
            if last.sum() < LAST_FRACTION and left.any():
                left[:, CONNECTED] += last
                homes[:, OFF_GRID] += last.sum(axis=1)
                last[:] = 0

    def _renew_or_scrap(self, purchase: Purchase, not_renewed: Floats) -> None:
        """Replace this year's worn-out vintage where that pays, and scrap it where it does not."""
        due = self.wearing_out[purchase][self.model.elapsed :]
        if due[0] == 0:
            return
        worn_share, owners = due[0] / due.sum(), self.homes[:, purchase.owners].sum()
        due *= owners / due.sum()  # those who left the grid took a share of every vintage
        scrapped = move_all(self.homes, worn_share * not_renewed, purchase.after_scrapping)
        due[purchase.technology.lifetime_years] += max(due[0] - scrapped, 0)

    def _first_vintages(self, purchase: Purchase) -> Floats:
        """Return how many of the first year's systems wear out at the end of each year."""
        lifetime = purchase.technology.lifetime_years
        due = np.zeros(len(self.defections) + lifetime)
        ages = min(_OLDEST_AT_START, lifetime)
        due[lifetime - ages : lifetime] = self.homes[:, purchase.owners].sum() / ages
        return due
