"""The terms of two grid tariffs as their regulators wrote them."""

from typing import Literal, Self

import numpy as np
from pydantic import field_validator, model_validator

from gridspiral.core.settings import Settings, setting

# Each block's first hour on the clock, and its weight.
_SUMMER = {0: 0.5, 3: 0.3, 10: 0.0, 17: 0.3, 19: 0.7}
_WINTER = {
    "draft": {0: 0.7, 1: 0.5, 15: 0.7, 17: 1.0, 22: 0.7},
    "proposal": {0: 0.7, 1: 0.5, 7: 0.7, 10: 0.5, 16: 1.0, 23: 0.7},
}
_PROPOSAL = "Netbeheer Nederland, BR-2026-2242"


class Nl2029Terms(Settings):
    """The Dutch tariff of 2029. Neither version is final, and we know both at second hand."""

    version: Literal["draft", "proposal"] = setting(
        "draft",
        "choice",
        "The regulator's draft of October 2026, or the operators' proposal of May. The draft gives "
        "example prices, which are within a cent of the proposal's five weights times €0.165",
        f"ACM; {_PROPOSAL}",
    )
    fixed_share: float = setting(
        0.506,
        "fraction",
        "Revenue that stays by connection: a third of the capacity fee, and all other fees",
        "Both versions, with Stedin's fees of 2026",
        low=0,
        high=1,
    )
    summer_months: tuple[int, int] = setting(
        (4, 9), "months", "First and last month of summer", _PROPOSAL, low=1, high=12
    )
    winter_weights: tuple[float, ...] | None = setting(
        None, "24 weights", "Your own, from midnight on the clock", "The version", low=0
    )
    summer_weights: tuple[float, ...] | None = setting(
        None, "24 weights", "Your own, from midnight on the clock", "The version", low=0
    )

    @field_validator("summer_months")
    @classmethod
    def _in_order(cls, months: tuple[int, int]) -> tuple[int, int]:
        if months[0] > months[1]:
            raise ValueError("must give the earlier month first")
        return months

    @field_validator("winter_weights", "summer_weights")
    @classmethod
    def _one_an_hour(cls, weights: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if weights is not None and len(weights) != 24:
            raise ValueError(f"must list a weight for each of the 24 hours, not {len(weights)}")
        return weights

    @model_validator(mode="after")
    def _charges_some_hour(self) -> Self:
        if not np.any(self.weights()):
            raise ValueError("at least one hour's weight must be above 0, or no kWh is charged")
        return self

    def weights(self) -> tuple[tuple[float, ...], ...]:
        """Return the weight of a kWh, by month and hour of the local clock."""
        winter = self.winter_weights or _by_hour(_WINTER[self.version])
        summer, (first, last) = self.summer_weights or _by_hour(_SUMMER), self.summer_months
        return tuple(summer if first <= month <= last else winter for month in range(1, 13))


class FlemishTerms(Settings):
    """The Flemish capacity tariff of 2023."""

    floor_kw: float = setting(2.5, "kW", "The least that a home pays for", "VREG", low=0, high=100)
    quarter_hour_ratio: float = setting(
        1.6,
        "ratio",
        "A month's highest quarter-hour against its highest hour. It overstates the peak of a car "
        "or a battery, which is flat within the hour",
        "Measured on Liander's Zonnedael homes",
        low=1,
        high=4,
    )


def _by_hour(blocks: dict[int, float]) -> tuple[float, ...]:
    return tuple(np.repeat(list(blocks.values()), np.diff([*blocks, 24])).tolist())
