"""One year's offers, and who would take them. They are worked out for all types at once."""

from typing import NamedTuple

import numpy as np

from abm.offers import Offers
from abm.peers import Peers
from abm.rules import Rule
from abm.world import World
from gridspiral.core.arrays import Flags, Floats, Ints
from households.compiled import kernel
from households.ongrid.bills import Outlook

_TINY = 1e-300


class Market(NamedTuple):
    """Arrays are by cohort and move: an option, taken from one state."""

    willing: Floats  # the share of the state's households that would take the offer, and can
    pace: Floats  # the share of those that does so in a year
    target: Ints  # the state to which the offer leads
    tempted: list[bool]  # whether anyone of a type is willing to do anything
    leaving_saves: Floats  # the most that it saves anyone, by tenure
    not_renewed: list[Flags]  # for each purchase that wears out: who would then scrap it, by state


def open_market(world: World, outlook: Outlook, rule: Rule) -> Market:
    """Ask each option for every home's best offer, and the rule for who would take it."""
    setup, now, homes = world.setup, world.elapsed, world.homes
    cohorts, moves = setup.cohorts, setup.moves
    offer = moves.offer(now, outlook)
    offers = Offers(offer, setup.scenario.start_year + now, moves, cohorts, rule.sees_moves)
    keen = moves.keen(now)
    wanting = keen + (1 - keen) * offers.by_move(rule.willing(offers))
    wanting = np.where(np.isnan(offers.moves_saving), 0, wanting)
    if setup.joining:  # a group decides for all its members
        wanting = offers.by_cohort(wanting).reshape(*cohorts.shape, -1)
        for group, own in setup.joining:
            wanting[..., own] = group.agreed(now, wanting[..., own], homes)
    ceiling = offers.by_cohort(wanting * moves.able(now))
    willing = _still_to_come(ceiling, moves.taken(homes, world.built_with), moves.market)
    for rivals in moves.rivals:  # those who would take any of several for one place split
        either = willing[:, rivals]
        split = either.max(axis=1) / np.maximum(either.sum(axis=1), _TINY)
        willing[:, rivals] = either * split[:, None]

    peers = Peers(setup.stock, setup.scenario.decision.neighbour_weight, homes, setup.options)
    leaves = slice(moves.of_option[len(setup.purchases)].start, None)
    saves = np.where(homes[:, moves.origin[leaves]] > 0, offer.saving[cohorts.home, leaves], np.nan)
    return Market(
        willing,
        offers.by_cohort(offers.by_move(rule.pace(peers)) * moves.deciding_share),
        offer.target.take(cohorts.home, axis=0),
        (np.einsum("tm->t", willing.reshape(len(setup.stock), -1)) > 0).tolist(),
        np.fmax.reduce(np.fmax.reduce(saves.reshape(*cohorts.shape[:2], -1)), axis=1),
        [one.not_worth_renewing(now, outlook).take(cohorts.home, axis=0) for one in setup.wearing],
    )


@kernel
def _still_to_come(ceiling: Floats, taken: Floats, market: Ints) -> Floats:
    """The keenest went first, so only those between the taken share and the ceiling are left."""
    willing = np.empty(ceiling.shape)
    for cohort in range(len(ceiling)):
        for move in range(len(market)):
            gone = taken[cohort, market[move]]
            willing[cohort, move] = max(ceiling[cohort, move] - gone, 0) / max(1 - gone, _TINY)
    return willing
