"""What the model asks of anything that a home can do, and the offer that it gets back."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Flags, Floats, Ints
from households.ongrid.bills import Outlook
from households.ongrid.technologies import Attitude


class Offer(NamedTuple):
    """An option's best size, by home and origin. Where it has none, the saving is NaN."""

    target: Ints  # the state to which it leads
    investment_eur: Floats
    benefit_eur: Floats  # a year: the lower bills, less running costs
    saving: Floats  # after paying off the investment, as a share of the bill that it lowers


class Option(ABC):
    """Something that a connected home can do. Flags are by state."""

    attitude = Attitude()
    place = ""  # options for one place are rivals
    leaves = False  # it takes the home off the grid
    origins: Ints  # the states that it is open to
    annuity: float  # the longest payback time at which it pays
    able: Floats  # the share that no barrier stops, by year, type and tenure
    taken: Flags
    visible: Flags  # whom those who weigh it take as an example
    markets: Floats  # a column for each group of states that it is meant for

    @abstractmethod
    def offer(self, now: int, outlook: Outlook) -> Offer:
        """Return each home's best offer."""

    def keen(self, now: int) -> Floats:
        """Return the share of each origin that takes any offer."""
        return np.zeros(len(self.origins))
