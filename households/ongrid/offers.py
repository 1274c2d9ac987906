"""What a purchase would cost and save each home, under this year's tariff.

A household expects today's tariff to last. What it already owns is sunk: only the new purchase
counts, against the bill that it has now. Arrays are by home and state.
"""

from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Flags, Floats, Ints
from households.compiled import kernel
from households.finance import annuity_factor
from households.ongrid.cohorts import Cohorts
from households.ongrid.states import States
from households.ongrid.technologies import Technology

_LEAST_BILL_EUR = 1e-6  # against a bill of nothing or less, any gain is a large saving


class Bills(NamedTuple):
    """A year's bills with VAT."""

    electricity_eur: Floats
    gas_eur: Floats
    exit_fee_eur: float
    gas_fee_rise_eur: float  # against the fee had no one left gas


class Offer(NamedTuple):
    """The best size of one option. Where the option is not open, its saving is NaN."""

    target: Ints  # the state to which it leads
    investment_eur: Floats
    benefit_eur: Floats  # a year: the lower bills, less running costs
    saving: Floats  # after paying off the investment, as a share of the bill that it lowers


class Purchase:
    """The option of buying one technology."""

    def __init__(self, technology: Technology, states: States, cohorts: Cohorts) -> None:
        settings, self.technology = technology.settings, technology
        self.taken = states.has[technology.name]
        self.market = states.has[technology.needs] if technology.needs else states.connected
        self.able = cohorts.able(settings.barriers, technology.needs_consent, technology.needs_roof)
        self.after_scrapping = states.after_scrapping(technology)

        sizes = sorted(set(technology.sizes()))
        self._size_owned = np.searchsorted(sizes, states.sizes[technology.name])
        self._targets = np.column_stack([states.after_buying(technology, size) for size in sizes])
        shape = (len(settings.years), len(cohorts.stock), len(sizes))
        price_eur, fits = np.empty(shape), np.empty(shape, dtype=bool)
        for number, size in enumerate(sizes):
            fits[..., number] = technology.fits(size)
            for now, year in enumerate(settings.years):
                price_eur[now, :, number] = technology.price_eur(size, year)
        self._price_eur = price_eur.take(cohorts.type_of_home, axis=1)  # by year, home and size
        self._fits = fits.take(cohorts.type_of_home, axis=1)
        self._annuity = annuity_factor(settings.finance.discount_rate, technology.lifetime_years)

    def offer(self, now: int, bills: Bills) -> Offer:
        """Return the size with the highest net gain."""
        bill_eur = bills.electricity_eur
        if self.technology.gas_saved:
            bill_eur = bill_eur + bills.gas_eur
        on_sale = self._targets, self._price_eur[now], self._fits[now]
        return Offer(*_best_sizes(bill_eur, *on_sale, self.technology.upkeep, self._annuity))

    def not_worth_renewing(self, now: int, bills: Bills) -> Flags:
        """Mark the owners who would not buy it again."""
        bill_eur = bills.electricity_eur + bills.gas_eur
        yearly_eur = self._price_eur[now] * (self.technology.upkeep + 1 / self._annuity)
        pays = bill_eur[:, self.after_scrapping] > bill_eur + yearly_eur[:, self._size_owned]
        return self.taken & ~pays


@kernel
def _best_sizes(
    bill_eur: Floats, targets: Ints, price_eur: Floats, fits: Flags, upkeep: float, annuity: float
) -> tuple[Ints, Floats, Floats, Floats]:
    """Return the fields of an `Offer`. `targets` is by state and size; prices by home and size."""
    target = np.zeros(bill_eur.shape, dtype=np.int64)
    investment_eur, benefit_eur = np.zeros(bill_eur.shape), np.zeros(bill_eur.shape)
    saving = np.full(bill_eur.shape, np.nan)
    for home, state in np.ndindex(bill_eur.shape):
        target[home, state], best_gain = state, 0.0
        for size, after in enumerate(targets[state]):
            if after == state or not fits[home, size]:
                continue
            price = price_eur[home, size]
            benefit = bill_eur[home, state] - bill_eur[home, after] - upkeep * price
            gain = benefit - price / annuity
            if target[home, state] == state or gain > best_gain:
                target[home, state], best_gain = after, gain
                investment_eur[home, state], benefit_eur[home, state] = price, benefit
                saving[home, state] = gain / max(bill_eur[home, state], _LEAST_BILL_EUR)
    return target, investment_eur, benefit_eur, saving
