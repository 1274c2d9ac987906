"""Decision rules: who finds an offer good enough, and how soon they act on it."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from pydantic import field_validator
from scipy.special import ndtr

from gridspiral.core.arrays import Floats
from gridspiral.core.settings import Settings, one_of, setting
from gridspiral.core.trajectory import THESIS

if TYPE_CHECKING:  # numba and networkx are slow to import, and checking a scenario needs neither
    from abm.peers import Peers
    from households.ongrid.cohorts import Cohorts
    from households.ongrid.offers import Offer, Option

RULES: dict[str, type["Rule"]] = {}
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
    payback_years: float = setting(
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


class Offers:
    """Every option's best offer as a rule sees it: by type, option, tenure, level of use and state.

    Leaving is the last option. Owners and renters get the same offers, so that axis has one entry.
    """

    def __init__(self, options: list["Option"], offers: list["Offer"], cohorts: "Cohorts") -> None:
        self.options = options
        types, tenures, levels = cohorts.shape

        def for_rules(by_option: list[Floats]) -> Floats:
            return np.array(by_option).reshape(len(offers), types, 1, levels, -1).swapaxes(0, 1)

        self.investment_eur = for_rules([offer.investment_eur for offer in offers])
        self.benefit_eur = for_rules([offer.benefit_eur for offer in offers])
        self.saving = for_rules([offer.saving for offer in offers])
        self._shape = (len(offers), types, tenures, levels, self.saving.shape[-1])

    @property
    def payback_years(self) -> Floats:
        """The simple payback time; infinite where the option does not pay within its life."""
        never = np.full(self.saving.shape, np.inf)
        return np.divide(self.investment_eur, self.benefit_eur, never, where=self.saving > 0)

    def by_cohort(self, answer: ArrayLike) -> Floats:
        """Return a rule's answer by option, cohort and state."""
        layers = np.empty(self._shape)
        layers.swapaxes(0, 1)[:] = answer
        return layers.reshape(len(layers), -1, layers.shape[-1])


class Rule(ABC):
    """A subclass's `name` becomes a value of `decision.rule`.

    Both methods return what broadcasts to type, option, tenure, level of use and state.
    """

    def __init_subclass__(cls, name: str) -> None:
        RULES[name] = cls

    def __init__(self, decision: Decision) -> None:
        self.decision = decision

    @abstractmethod
    def willing(self, offers: Offers) -> Floats:
        """Return the share of households for whom each offer is good enough."""

    def pace(self, peers: "Peers") -> Floats:
        """Return the share of the willing who act in one year."""
        return by_tenure(self.decision.owner_rate, self.decision.renter_rate)


class Threshold(Rule, name="threshold"):
    """The saving must reach a threshold (Waleson 2017, section 5.3.3)."""

    def willing(self, offers: Offers) -> Floats:
        decision = self.decision
        margin = offers.saving - by_tenure(decision.owner_threshold, decision.renter_threshold)
        if decision.threshold_spread == 0:
            return np.where(margin >= 0, 1.0, 0.0)
        return np.clip(0.5 + margin / (2 * decision.threshold_spread), 0, 1)


class Payback(Rule, name="payback"):
    """Bass diffusion towards the share of households that accept the payback time."""

    def willing(self, offers: Offers) -> Floats:
        shares = np.zeros(offers.saving.shape)
        for number, option in enumerate(offers.options):
            attitude, benefit_eur = option.attitude, offers.benefit_eur[:, number]
            gains = (benefit_eur > 0) & ~np.isnan(offers.saving[:, number])
            years = np.maximum(offers.investment_eur[:, number][gains] / benefit_eur[gains], 1e-9)
            # Where prices vary between homes, so do their payback times.
            accepted_years = attitude.payback_years or self.decision.payback_years
            spread = np.hypot(self.decision.payback_spread, attitude.price_spread)
            accepts = np.log(accepted_years / years) / spread
            pays_in_time = np.log(option.annuity / years) / max(attitude.price_spread, 1e-15)
            shares[:, number][gains] = ndtr(np.minimum(accepts, pays_in_time))
        return shares

    def pace(self, peers: "Peers") -> Floats:
        def each(name: str) -> Floats:
            own = (getattr(attitude, name) for attitude in peers.attitudes)
            return by_option([getattr(self.decision, name) if x is None else x for x in own])

        return np.minimum(each("innovation") + each("imitation") * peers.uptake(), 1)


def by_option(figures: list[float]) -> Floats:
    """Put a figure for each option along that axis."""
    return np.reshape(figures, (-1, 1, 1, 1))


def by_tenure(owners: float, renters: float) -> Floats:
    """Put two figures along the axis of tenure."""
    return np.array([owners, renters])[:, None, None]
