"""What each home pays in a year, and what it expects to pay. Arrays are by home and state."""

from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats
from households.finance import annuity_factor


class Bills(NamedTuple):
    """A year's bills with VAT."""

    electricity_eur: Floats
    gas_eur: Floats
    exit_fee_eur: float
    gas_fee_rise_eur: float  # against the fee had no one left gas


class Outlook(NamedTuple):
    """The bills that households expect: this year's, and any under rules that are announced."""

    bills: list[Bills]
    starts: list[int]  # in years from now; the first is 0
    discount_rate: float

    def over(self, years: int) -> Bills:
        """Return the level bills that are worth as much over so many years."""
        if len(self.bills) == 1:
            return self.bills[0]
        borders = [min(start, years) for start in (*self.starts, years)]
        worth = np.diff([annuity_factor(self.discount_rate, border) for border in borders])
        electricity_eur, gas_eur = np.zeros((2, *self.bills[0].gas_eur.shape))
        for weight, bills in zip(worth / worth.sum(), self.bills, strict=True):
            electricity_eur += weight * bills.electricity_eur
            gas_eur += weight * bills.gas_eur
        return self.bills[0]._replace(electricity_eur=electricity_eur, gas_eur=gas_eur)
