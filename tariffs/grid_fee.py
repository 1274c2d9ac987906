"""What the distribution system operator (DSO) must earn, and how it may charge for it.

A design says what is charged for; the operator works out the rate.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import field_validator, model_validator

from gridspiral.core.arrays import Floats
from gridspiral.core.settings import Settings, one_of, setting
from gridspiral.core.trajectory import THESIS, Trajectory, by_year, growth_rate
from tariffs.published_terms import FlemishTerms, Nl2029Terms
from tariffs.usage import Usage

DESIGNS: dict[str, type["Design"]] = {}
MIX = "mix"
# The real service areas do not quite follow the provinces.
REGIONS = {
    "Liander": ("GD", "NH", "FR", "FL"),
    "Enexis": ("GR", "DR", "OV", "NB", "LB"),
    "Stedin": ("ZH", "UT", "ZL"),
}
_NONE = f"{THESIS} has none"


class Mix(Settings):
    """Each design's weight in the revenue, if `dso.design` is "mix"."""

    fixed: float = setting(0.5, "weight", "By connection", "Assumed", low=0)
    volumetric: float = setting(0.0, "weight", "By the kWh", "Assumed", low=0)
    time_of_use: float = setting(0.25, "weight", "By the kWh and the hour", "Assumed", low=0)
    peak: float = setting(0.25, "weight", "By the kW", "Assumed", low=0)
    nl_2029: float = setting(0.0, "weight", "By the weighted kWh of 2029 alone", "Assumed", low=0)
    flanders: float = setting(0.0, "weight", "By the kW, as in Flanders", "Assumed", low=0)

    @model_validator(mode="after")
    def _has_weight(self) -> Self:
        if not any(self.flat().values()):
            raise ValueError("at least one weight must be above 0")
        return self


class Dso(Settings):
    """The operator of the electricity grid. Amounts are without VAT."""

    grid_fee_eur: Trajectory = setting(
        188.08,
        "€ a year",
        "Fee for a connection if no one leaves. Times all households, it is the required revenue",
        f"{THESIS}, Table 5.7",
        low=0,
    )
    revenue_growth: float = growth_rate(0.02, "the required revenue", f"{THESIS}, section 5.3.2.5")
    feedback: bool = setting(
        True,
        "switch",
        "Spread the required revenue over those who remain, for gas too. If false, fees are what "
        "they would be had no one left or bought equipment",
        f"{THESIS}, Eq. 12",
    )
    design: str = setting(
        "fixed",
        "choice",
        'What is charged for: "fixed", "volumetric", "time_of_use", "peak", "nl_2029", '
        '"flanders" or "mix"',
        f"{THESIS}, Eq. 12",
    )
    reform_year: int = setting(
        2000,
        "year",
        "First year of the design, the export charge, the exit fee, the cap and the lag",
        _NONE,
        low=2000,
        high=2200,
    )
    notice_years: int = setting(
        2,
        "years",
        "How long before reform_year buyers with decision.foresight know of the design",
        "ACM means to decide early in 2027 on a start in 2029",
        low=0,
        high=50,
    )
    recorded_until: int | None = setting(
        None,
        "year",
        "Last year in which the mean fees for electricity and gas are as tabled. Later revenue is "
        "measured against it. If not set, the year before reform_year",
        _NONE,
        low=1999,
        high=2200,
    )
    operators: Literal["national", "regional"] = setting(
        "national", "choice", "One operator, or one for each of dso.areas", THESIS
    )
    areas: Literal["province", "municipality"] = setting(
        "province",
        "choice",
        "Liander, Enexis and Stedin by province, or each municipality's main operator",
        f"{THESIS}; ACM, Gebiedsindelingscode elektriciteit",
    )
    peak_hours: tuple[int, int] = setting(
        (16, 21), "o'clock", "Start and end of the daily peak window", "Assumed", low=0, high=24
    )
    peak_hours_ratio: float = setting(
        3.0, "ratio", "Time of use: the rate in that window against outside it", "Assumed", low=0
    )
    export_charge_eur_per_kwh: Trajectory = setting(
        0.0, "€/kWh", "Charge on exports. It lowers the other rates", _NONE, low=0
    )
    exit_fee_eur: Trajectory = setting(
        0.0, "€", "Paid once on leaving. It lowers the next year's rates", _NONE, low=0
    )
    max_rise: float | None = setting(
        None, "fraction a year", "Cap on the rise of the mean fee", _NONE, low=0, high=10
    )
    lag_years: int = setting(
        0, "years", "Age of the customer figures from which rates are set", _NONE, low=0, high=50
    )
    peak_revenue_share: float = setting(
        0.0,
        "fraction",
        "Part of the required revenue that follows the households' coincident peak",
        _NONE,
        low=0,
        high=1,
    )
    reinforcement_eur_per_kw: float = setting(
        0.0,
        "€/kW",
        "Investment for each kW that the households' coincident peak grows, repaid in 40 years",
        _NONE,
        low=0,
    )
    forecast_until: int | None = setting(
        None,
        "year",
        "Last year for which grid_fee_eur already holds the peak's growth. Only later growth adds "
        "to the revenue. If not set, the last recorded year",
        _NONE,
        low=2000,
        high=2200,
    )
    mix: Mix = Mix()
    nl_2029: Nl2029Terms = Nl2029Terms()
    flanders: FlemishTerms = FlemishTerms()

    @field_validator("design")
    @classmethod
    def _is_known(cls, name: str) -> str:
        return one_of(name, [*DESIGNS, MIX])

    @property
    def last_recorded_year(self) -> int:
        """The last year before the operators set their own fees."""
        return self.reform_year - 1 if self.recorded_until is None else self.recorded_until

    @property
    def has_reform(self) -> bool:
        """Whether anything changes in `reform_year`."""
        extras = self.export_charge_eur_per_kwh or self.exit_fee_eur or self.lag_years
        return bool(self.design != "fixed" or extras or self.max_rise is not None)

    def fee_if_all_stay_eur(self, years: ArrayLike) -> Floats:
        """Return each year's fee with every household connected."""
        return by_year(self.grid_fee_eur, years, self.revenue_growth)

    def designs(self) -> list[tuple["Design", float]]:
        """Return the designs in use, each with its share of the revenue."""
        weights = self.mix.flat() if self.design == MIX else {self.design: 1.0}
        if self.design == "nl_2029":
            weights = {"fixed": self.nl_2029.fixed_share, "nl_2029": 1 - self.nl_2029.fixed_share}
        total = sum(weights.values())
        return [(DESIGNS[name](self), x / total) for name, x in weights.items() if x > 0]

    @property
    def time_blocks(self) -> "TimeBlocks":
        """The hours that a meter must count apart."""
        return TimeBlocks(self.peak_hours, self.nl_2029.weights())

    def rates(
        self, revenue_eur: float, units: Sequence[float], export_kwh: float, export_rate: float
    ) -> "Rates":
        """Return the rates that recover a revenue from these exports and each design's units."""
        to_share_eur = max(revenue_eur - export_rate * export_kwh, 0)
        pairs = zip(self.designs(), units, strict=True)
        by_design = [(x, share * to_share_eur / n if n > 0 else 0) for (x, share), n in pairs]
        return Rates(by_design, export_rate)

    @property
    def by_municipality(self) -> bool:
        """Whether a type's homes may have several operators."""
        return self.operators == "regional" and self.areas == "municipality"

    def operator_of(self, province: str) -> str:
        """Return the name of the operator that serves a province."""
        if self.operators == "national":
            return "National"
        return next(name for name, provinces in REGIONS.items() if province in provinces)


class TimeBlocks(NamedTuple):
    """Hours on the local clock."""

    window: tuple[int, int]  # the start and end of the daily peak
    weights: tuple[tuple[float, ...], ...]  # by month and hour


class Rates(NamedTuple):
    """What an operator charges in a year, without VAT."""

    per_unit: list[tuple["Design", float]]
    export_eur_per_kwh: float = 0.0

    def fee_eur(self, usage: Usage, net_metering: bool) -> Floats:
        """Return each home's fee."""
        fees_eur = (design.units(usage, net_metering) * rate for design, rate in self.per_unit)
        return sum(fees_eur, self.export_eur_per_kwh * usage.export_kwh)


class Design(ABC):
    """A way to share out the grid's costs. A subclass's `name` becomes a value of `dso.design`."""

    def __init_subclass__(cls, name: str) -> None:
        DESIGNS[name] = cls

    def __init__(self, dso: Dso) -> None:
        self.dso = dso

    @abstractmethod
    def units(self, usage: Usage, net_metering: bool) -> Floats:
        """Return how much each home has of what is charged for."""


class Fixed(Design, name="fixed"):
    """The same for every connection, as in the Netherlands since 2009."""

    def units(self, usage: Usage, net_metering: bool) -> Floats:
        return np.ones_like(usage.import_kwh)


class Volumetric(Design, name="volumetric"):
    """By the kWh. Net metering nets this too."""

    def units(self, usage: Usage, net_metering: bool) -> Floats:
        return usage.billed_kwh(net_metering)


class TimeOfUse(Design, name="time_of_use"):
    """By the kWh taken, dearer in the peak hours. The hour matters, so nothing is netted."""

    def units(self, usage: Usage, net_metering: bool) -> Floats:
        return usage.import_kwh + (self.dso.peak_hours_ratio - 1) * usage.peak_hours_kwh


class Peak(Design, name="peak"):
    """By the kW: the mean of the twelve monthly peaks."""

    def units(self, usage: Usage, net_metering: bool) -> Floats:
        return usage.peak_kw


class Nl2029(Design, name="nl_2029"):
    """The timed part of the Dutch tariff of 2029: each kWh taken, weighted by season and hour."""

    def units(self, usage: Usage, net_metering: bool) -> Floats:
        return usage.weighted_kwh


class Flanders(Design, name="flanders"):
    """By the kW: the mean of each month's highest quarter-hour, and no less than a floor."""

    def units(self, usage: Usage, net_metering: bool) -> Floats:
        terms = self.dso.flanders
        return np.maximum(usage.peak_kw * terms.quarter_hour_ratio, terms.floor_kw)
