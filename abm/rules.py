"""Decision rules: who finds an offer good enough, and how soon they act on it."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np
from pydantic import field_validator
from scipy.special import ndtr

from gridspiral.core.arrays import Floats
from gridspiral.core.settings import Settings, one_of, setting
from gridspiral.core.trajectory import THESIS, Trajectory, by_year

if TYPE_CHECKING:  # numba and networkx are slow to import, and checking a scenario needs neither
    from abm.offers import Offers
    from abm.peers import Peers

RULES: dict[str, type["Rule"]] = {}
_NO_ONE = -8.5  # standard deviations; less than one household in 10¹⁶ lies beyond
_DECISION = f"{THESIS}, section 5.3.3"


class Decision(Settings):
    """When households act. For leaving, the saving is 1 − LCOE ÷ grid price."""

    rule: str = setting(
        "threshold",
        "choice",
        '"threshold" uses the thresholds and rates; "payback" the payback time and the peers',
        _DECISION,
    )
    owner_threshold: float = setting(
        0.1, "fraction", "Saving at which owners start to act", _DECISION, low=-10, high=1
    )
    owner_rate: float = setting(
        0.025, "fraction a year", "Connected owners who then act", _DECISION, low=0, high=1
    )
    renter_threshold: float = setting(
        0.5, "fraction", "Saving at which renters start to act", _DECISION, low=-10, high=1
    )
    renter_rate: float = setting(
        0.025, "fraction a year", "Connected renters who then act", _DECISION, low=0, high=1
    )
    threshold_spread: float = setting(
        0.0,
        "fraction",
        "Thresholds lie evenly within this distance of their mean",
        f"{THESIS} has none",
        low=0,
        high=1,
    )
    payback_years: Trajectory = setting(
        10.0, "years", "Payback time that half of the households accept", "Assumed", above=0
    )
    payback_spread: float = setting(
        0.5, "log standard deviation", "Spread of that time", "Assumed", above=0, high=5
    )
    innovation: float = setting(
        0.02, "fraction a year", "Willing households that act unprompted", "Assumed", low=0, high=1
    )
    imitation: float = setting(
        0.4,
        "fraction a year",
        "And this times the share of peers who have",
        "Assumed",
        low=0,
        high=10,
    )
    neighbour_weight: float = setting(
        0.25,
        "ratio",
        "Weight of a peer in the next province, against one in the same",
        "Assumed",
        low=0,
        high=1,
    )
    foresight: bool = setting(
        False,
        "switch",
        "Value a purchase under the rules announced for its life. If false, today's are to last",
        f"{THESIS} has none",
    )
    keep_system: bool = setting(
        False,
        "switch",
        "Defectors keep the system that they bought. If false, all have this year's best",
        f"{THESIS}, Eq. 14",
    )

    @field_validator("rule")
    @classmethod
    def _is_known(cls, name: str) -> str:
        return one_of(name, RULES)


class Rule(ABC):
    """A subclass's `name` becomes a value of `decision.rule`.

    Both methods return what broadcasts to type, option, tenure, level of use and state.
    """

    sees_moves = False  # it takes the offers without their closed states, which is quicker

    def __init_subclass__(cls, name: str) -> None:
        RULES[name] = cls

    def __init__(self, decision: Decision) -> None:
        self.decision = decision

    @abstractmethod
    def willing(self, offers: "Offers") -> Floats:
        """Return the share of households for whom each offer is good enough."""

    def pace(self, peers: "Peers") -> Floats:
        """Return the share of the willing who act in one year."""
        return by_tenure(self.decision.owner_rate, self.decision.renter_rate)


class Threshold(Rule, name="threshold"):
    """The saving must reach a threshold (Waleson 2017, section 5.3.3)."""

    sees_moves = True

    def willing(self, offers: "Offers") -> Floats:
        decision = self.decision
        margin = offers.saving - by_tenure(decision.owner_threshold, decision.renter_threshold)
        if decision.threshold_spread == 0:
            return np.where(margin >= 0, 1.0, 0.0)
        return np.clip(0.5 + margin / (2 * decision.threshold_spread), 0, 1)


class Payback(Rule, name="payback"):
    """Bass diffusion towards the share of households that accept the payback time."""

    sees_moves = True

    def willing(self, offers: "Offers") -> Floats:
        decision, options, each = self.decision, offers.moves.options, offers.moves.each
        accepted = (option.attitude.payback_years or decision.payback_years for option in options)
        accepted_years = each([float(by_year(years, offers.year)) for years in accepted])
        # Where prices vary between homes, so do their payback times.
        price_spread = each([option.attitude.price_spread for option in options])
        spread = np.hypot(decision.payback_spread, price_spread)
        years = offers.investment_eur / np.maximum(offers.benefit_eur, 1e-9)
        log_years = np.log(np.maximum(years, 1e-9))
        accepts = (np.log(accepted_years) - log_years) / spread
        longest_years = each([option.annuity for option in options])
        pays_in_time = (np.log(longest_years) - log_years) / np.maximum(price_spread, 1e-15)
        score = np.minimum(accepts, pays_in_time)
        matters = (offers.benefit_eur > 0) & (score > _NO_ONE)
        shares = np.zeros(score.shape)
        shares[matters] = ndtr(score[matters])  # not ndtr(where=), which can corrupt memory
        return shares

    def pace(self, peers: "Peers") -> Floats:
        def each(name: str) -> Floats:
            own = (getattr(option.attitude, name) for option in peers.options)
            return by_option([getattr(self.decision, name) if x is None else x for x in own])

        return np.minimum(each("innovation") + each("imitation") * peers.uptake(), 1)


def by_option(figures: list[float]) -> Floats:
    """Put a figure for each option along that axis."""
    return np.reshape(figures, (-1, 1, 1, 1))


def by_tenure(owners: float, renters: float) -> Floats:
    """Put two figures along the axis of tenure."""
    return np.array([owners, renters])[:, None, None]
