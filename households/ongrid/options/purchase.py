"""What a purchase would cost and save each home, under the bills that it expects.

What a home already owns is sunk: only the new purchase counts. Arrays are by home and state.
"""

import numpy as np

from gridspiral.core.arrays import Flags, Floats, Ints
from households.compiled import kernel
from households.finance import annuity_factor
from households.ongrid.bills import Outlook
from households.ongrid.cohorts import Cohorts
from households.ongrid.options.option import Offer, Option
from households.ongrid.states import States
from households.ongrid.technologies import Technology

_LEAST_BILL_EUR = 1e-6  # against a bill of nothing or less, any gain is a large saving


class Purchase(Option):
    """The option of buying one technology."""

    def __init__(self, technology: Technology, states: States, cohorts: Cohorts) -> None:
        settings, self.technology = technology.settings, technology
        self.attitude, self.owners = technology.attitude, states.has[technology.name]
        self.annuity = annuity_factor(settings.finance.discount_rate, technology.lifetime_years)
        self.able = cohorts.able(settings, technology.needs_consent, technology.needs_roof)
        self.after_scrapping = states.after_scrapping(technology)
        self._see_others(states)

        sizes = sorted(set(technology.sizes()))
        self.size_owned = np.searchsorted(sizes, states.sizes[technology.name])
        targets = np.column_stack([states.after_buying(technology, size) for size in sizes])
        self.origins = np.flatnonzero(targets[:, 0] != np.arange(len(states)))
        self._targets, self.place = targets[self.origins], technology.place
        shape = (len(settings.years), len(cohorts.stock), len(sizes))
        price_eur, fits = np.empty(shape), np.empty(shape, dtype=bool)
        for number, size in enumerate(sizes):
            fits[..., number] = technology.fits(size)
            for now, year in enumerate(settings.years):
                price_eur[now, :, number] = technology.price_eur(size, year)
        self._price_eur = price_eur.take(cohorts.type_of_home, axis=1)  # by year, home and size
        self._fits = fits.take(cohorts.type_of_home, axis=1)
        goes_with = states.has.get(technology.goes_with, states.connected)[self.origins]
        self._keen = np.outer(list(map(technology.keen_share, settings.years)), goes_with)

    def offer(self, now: int, outlook: Outlook) -> Offer:
        """Return the size with the highest net gain."""
        bills = outlook.over(self.technology.lifetime_years)
        bill_eur = bills.electricity_eur
        if self.technology.gas_saved:
            bill_eur = bill_eur + bills.gas_eur
        on_sale = self.origins, self._targets, self._price_eur[now], self._fits[now]
        return Offer(*_best_sizes(bill_eur, *on_sale, self.technology.upkeep, self.annuity))

    def keen(self, now: int) -> Floats:
        return self._keen[now]

    def yearly_eur(self, now: int) -> Floats:
        """Return the repayment and upkeep of what is bought now, by home and size."""
        return self._price_eur[now] * (self.technology.upkeep + 1 / self.annuity)

    def not_worth_renewing(self, now: int, outlook: Outlook) -> Flags:
        """Mark the owners who would not buy it again."""
        bills = outlook.over(self.technology.lifetime_years)
        owned = self.owners, self.size_owned, self.after_scrapping
        return _not_paying(bills.electricity_eur, bills.gas_eur, self.yearly_eur(now), *owned)

    def _see_others(self, states: States) -> None:
        """Work out how the other technologies bear on this one's spread."""
        own, others = self.technology, states.technologies
        rivals = [x for x in others if own.place and x.place == own.place]
        self.taken = self.owners | states.having(x for x in others if x.replaces == own.name)
        self.visible = self.owners | states.having(x for x in rivals if x.on_sale)
        # Homes with a car, or with what it goes with, get other offers, so each is a market.
        apart = [x for x in others if x.name == own.goes_with or not (x.on_sale or x.place)]
        group = sum(2**n * states.has[x.name] for n, x in enumerate(apart))
        meant_for = states.connected & ~states.having(x for x in rivals if not x.on_sale)
        self.markets = np.column_stack([meant_for & (group == n) for n in np.unique(group)]) * 1.0


@kernel
def _best_sizes(
    bill_eur: Floats,
    origins: Ints,
    targets: Ints,
    price_eur: Floats,
    fits: Flags,
    upkeep: float,
    annuity: float,
) -> tuple[Ints, Floats, Floats, Floats]:
    """Return the fields of an `Offer`. `targets` is by origin and size; prices by home and size."""
    shape = len(bill_eur), len(origins)
    target, saving = np.empty(shape, dtype=np.int64), np.full(shape, np.nan)
    investment_eur, benefit_eur = np.zeros(shape), np.zeros(shape)
    for home in range(len(bill_eur)):
        bills = bill_eur[home]
        for origin, state in enumerate(origins):
            best, best_gain = state, 0.0
            for size in range(targets.shape[1]):
                price = price_eur[home, size]
                benefit = bills[state] - bills[targets[origin, size]] - upkeep * price
                gain = benefit - price / annuity
                if fits[home, size] and (best == state or gain > best_gain):
                    best, best_gain = targets[origin, size], gain
                    investment_eur[home, origin], benefit_eur[home, origin] = price, benefit
                    saving[home, origin] = gain / max(bills[state], _LEAST_BILL_EUR)
            target[home, origin] = best
    return target, investment_eur, benefit_eur, saving


@kernel
def _not_paying(
    electricity_eur: Floats,
    gas_eur: Floats,
    yearly_eur: Floats,
    owners: Flags,
    size: Ints,
    scrapped: Ints,
) -> Flags:
    """Mark the owners to whom it saves no more than a new one costs."""
    marked = np.zeros(gas_eur.shape, dtype=np.bool_)
    for home in range(len(gas_eur)):
        bills = electricity_eur[home] + gas_eur[home]
        for state in range(len(owners)):
            with_new_eur = bills[state] + yearly_eur[home, size[state]]
            marked[home, state] = owners[state] & (bills[scrapped[state]] <= with_new_eur)
    return marked
