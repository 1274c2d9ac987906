"""One year's offers, and who would take them. They are worked out for all types at once."""

from typing import NamedTuple

import numpy as np

from abm.offers import Offers
from abm.peers import Peers
from abm.rules import Rule
from abm.world import World
from gridspiral.core.arrays import TINY, Flags, Floats, Ints, share_of
from households.compiled import kernel
from households.ongrid.bills import Outlook
from households.ongrid.options.option import Offer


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
    setup, now = world.setup, world.elapsed
    cohorts, moves = setup.cohorts, setup.moves
    offer = moves.offer(now, outlook)
    offers = Offers(offer, setup.scenario.start_year + now, moves, cohorts, rule.sees_moves)

    wanting = _wanting(world, offers, rule)
    ceiling = offers.by_cohort(wanting * moves.able(now))
    willing = _still_to_come(ceiling, moves.taken(world.homes, world.built_with), moves.market)
    _split_between_rivals(willing, moves.rivals)

    peers = Peers(setup.stock, setup.scenario.decision.neighbour_weight, world.homes, setup.options)
    willing_by_type = np.einsum("tm->t", willing.reshape(len(setup.stock), -1))
    not_renewed = [purchase.not_worth_renewing(now, outlook) for purchase in setup.wearing]
    return Market(
        willing=willing,
        pace=offers.by_cohort(offers.by_move(rule.pace(peers)) * moves.deciding_share),
        target=offer.target.take(cohorts.home, axis=0),
        tempted=(willing_by_type > 0).tolist(),
        leaving_saves=_most_that_leaving_saves(world, offer),
        not_renewed=[by_home.take(cohorts.home, axis=0) for by_home in not_renewed],
    )


def _wanting(world: World, offers: Offers, rule: Rule) -> Floats:
    """Return the share that wants to make each move, by type, tenure and level of use."""
    setup, now = world.setup, world.elapsed
    keen = setup.moves.keen(now)
    wanting = keen + (1 - keen) * offers.by_move(rule.willing(offers))
    wanting = np.where(np.isnan(offers.moves_saving), 0, wanting)
    if setup.joining:  # a group decides for all its members
        wanting = offers.by_cohort(wanting).reshape(*setup.cohorts.shape, -1)
        for group in setup.joining:
            own = setup.moves.of_option[group]
            wanting[..., own] = group.agreed(now, wanting[..., own], world.homes)
    return wanting


def _split_between_rivals(willing: Floats, all_rivals: list[Ints]) -> None:
    """Those who would take any of several options for one place can take only one."""
    for rivals in all_rivals:
        either = willing[:, rivals]
        willing[:, rivals] = either * share_of(either.max(axis=1), either.sum(axis=1))[:, None]


def _most_that_leaving_saves(world: World, offer: Offer) -> Floats:
    """Return the highest saving of any owner, and of any renter. Empty states do not count."""
    cohorts, moves = world.setup.cohorts, world.setup.moves
    inhabited = world.homes[:, moves.origin[moves.leaving]] > 0
    saving = np.where(inhabited, offer.saving[cohorts.home, moves.leaving], np.nan)
    types, tenures, _ = cohorts.shape
    best_of_types = np.fmax.reduce(saving.reshape(types, tenures, -1))
    return np.fmax.reduce(best_of_types, axis=1)


@kernel
def _still_to_come(ceiling: Floats, taken: Floats, market: Ints) -> Floats:
    """The keenest went first, so only those between the taken share and the ceiling are left."""
    willing = np.empty(ceiling.shape)
    for cohort in range(len(ceiling)):
        for move in range(len(market)):
            gone = taken[cohort, market[move]]
            willing[cohort, move] = max(ceiling[cohort, move] - gone, 0) / max(1 - gone, TINY)
    return willing
