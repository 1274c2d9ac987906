"""One year's offers, and who would take them. They are worked out for all types at once."""

from typing import NamedTuple

import numpy as np

from abm.peers import Peers
from abm.rules import Offers, Rule, by_option
from abm.setup import Setup
from gridspiral.core.arrays import Flags, Floats, Ints
from households.ongrid.offers import Option, Outlook

_TINY = 1e-300


class Market(NamedTuple):
    """Arrays are by cohort and state, in a layer for each option."""

    willing: Floats  # the share of a cohort that would take its best offer, and can
    pace: Floats  # the share of those that does so in a year
    target: Ints  # the state to which the offer leads
    tempted: Flags  # whether anyone of a type is willing to do anything
    leaving_saves: Floats  # the most that it saves anyone, by tenure
    not_renewed: list[Floats]  # for each purchase that wears out: who would then scrap it


def open_market(
    setup: Setup, now: int, homes: Floats, built_with: Floats, outlook: Outlook, rule: Rule
) -> Market:
    """Ask each option for every home's best offer, and the rule for who would take it."""
    cohorts, each = setup.cohorts, [option.offer(now, outlook) for option in setup.options]
    offers = Offers(setup.options, each, cohorts)
    keen = np.array(np.broadcast_arrays(*(option.keen(now) for option in setup.options)))
    keen = keen.reshape(len(each), 1, 1, -1)
    wanting = keen + (1 - keen) * rule.willing(offers)
    willing = offers.by_cohort(np.where(np.isnan(offers.saving), 0.0, wanting))
    for option, share in zip(setup.options, willing, strict=True):
        # The keenest went first, so only those between the taken share and the ceiling are to come.
        ceiling, taken = share * cohorts.of(option.able)[:, None], _taken(option, homes, built_with)
        share[:] = np.maximum(ceiling - taken, 0) / np.maximum(1 - taken, _TINY)
    for rivals in setup.rivals:
        # Those who would take either of two for one place split between them.
        willing[rivals] *= willing[rivals].max(axis=0) / np.maximum(
            willing[rivals].sum(axis=0), _TINY
        )

    visible = [option.visible for option in setup.options]
    attitudes = [option.attitude for option in setup.options]
    deciding = by_option([attitude.deciding_share for attitude in attitudes])
    peers = Peers(setup.stock, setup.scenario.decision.neighbour_weight, homes, visible, attitudes)
    leaving_saves = np.where(homes > 0, each[-1].saving[cohorts.home], np.nan)
    return Market(
        willing,
        offers.by_cohort(rule.pace(peers) * deciding),
        np.array([offer.target for offer in each]).take(cohorts.home, axis=1),
        willing.reshape(len(each), len(setup.stock), -1).sum(axis=(0, 2)) > 0,
        np.fmax.reduce(leaving_saves.reshape(*cohorts.shape[:2], -1), axis=(0, 2)),
        [one.not_worth_renewing(now, outlook)[cohorts.home] for one in setup.wearing],
    )


def _taken(option: Option, homes: Floats, built_with: Floats) -> Floats:
    """Return the share that has chosen an option, in the market of each cohort and state."""
    in_market, having = homes @ option.markets, homes @ (option.markets * option.taken[:, None])
    unchosen = built_with @ option.taken / np.maximum(in_market.sum(axis=1), _TINY)
    share = having / np.maximum(in_market, _TINY) - unchosen[:, None]
    return np.maximum(share, 0) / np.maximum(1 - unchosen, _TINY)[:, None] @ option.markets.T
