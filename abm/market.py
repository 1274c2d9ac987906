"""One year's offers, and who would take them. They are worked out for all types at once."""

from typing import NamedTuple

import numpy as np

from abm.peers import Peers
from abm.rules import Offers, Rule
from abm.setup import Setup
from gridspiral.core.arrays import Flags, Floats, Ints
from households.ongrid.offers import Bills

_TINY = 1e-300


class Market(NamedTuple):
    """Arrays are by cohort and state, in a layer for each option."""

    willing: Floats  # the share of a cohort that would take its best offer, and can
    pace: Floats  # the share of those that does so in a year
    target: Ints  # the state to which the offer leads
    tempted: Flags  # whether anyone of a type is willing to do anything
    leaving_saves: Floats  # the most that it saves anyone, by tenure
    not_renewed: list[Floats]  # for each purchase that wears out: who would then scrap it


def open_market(setup: Setup, now: int, homes: Floats, bills: Bills, rule: Rule) -> Market:
    """Ask each option for every home's best offer, and the rule for who would take it."""
    cohorts, each = setup.cohorts, [option.offer(now, bills) for option in setup.options]
    offers = Offers(each, cohorts)
    willing = offers.by_cohort(np.where(np.isnan(offers.saving), 0.0, rule.willing(offers)))
    for option, share in zip(setup.options, willing, strict=True):
        # The keenest went first, so only those between the taken share and the ceiling are to come.
        ceiling = share * cohorts.of(option.able)[:, None]
        taken = (homes @ option.taken / np.maximum(homes @ option.market, _TINY))[:, None]
        share[:] = np.maximum(ceiling - taken, 0) / np.maximum(1 - taken, _TINY)

    visible = [option.taken for option in setup.options]
    peers = Peers(setup.stock, setup.scenario.decision.neighbour_weight, homes, visible)
    leaving_saves = np.where(homes > 0, each[-1].saving[cohorts.home], np.nan)
    return Market(
        willing,
        offers.by_cohort(rule.pace(peers)),
        np.array([offer.target for offer in each]).take(cohorts.home, axis=1),
        willing.reshape(len(each), len(setup.stock), -1).sum(axis=(0, 2)) > 0,
        np.fmax.reduce(leaving_saves.reshape(*cohorts.shape[:2], -1), axis=(0, 2)),
        [one.not_worth_renewing(now, bills)[cohorts.home] for one in setup.wearing],
    )
