"""All that the model asks of a technology. States, offers, wear and results know none by name."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

from gridspiral.core.arrays import Flags, Floats
from gridspiral.core.trajectory import Trajectory
from households.inputs.records import HOURS, Stock
from households.offgrid.profiles import Profiles
from households.ongrid.settings import HomeSettings

TECHNOLOGIES: dict[str, type["Technology"]] = {}


class Load(NamedTuple):
    """The kW that one unit of size adds to a home's hours. Output is negative."""

    shape: Floats  # by sky and hour of the sizing years, or one row for all skies
    per_heat: bool = False  # it is for each kWh of heat that the home needs in a year
    cop: Floats | None = None  # of a heat pump, by sky and hour; it lets a steered home preheat

    @property
    def is_output(self) -> bool:
        """Whether it makes electricity."""
        return bool(self.shape.min() < 0)

    def under(self, sky: int) -> Floats:
        """Return its shape under one sky."""
        return self.shape if self.shape.ndim == 1 else self.shape[sky]

    def first_year(self, sky: int) -> "Load":
        """Return its first year under one sky."""
        cop = None if self.cop is None else self.cop[sky, :HOURS]
        return Load(self.under(sky)[:HOURS], self.per_heat, cop)


class Attitude(NamedTuple):
    """How households weigh an option. What is None is as in the `decision` settings."""

    payback_years: Trajectory | None = None
    imitation: float | None = None
    innovation: float | None = None
    price_spread: float = 0.0  # between homes, as a log standard deviation
    deciding_share: float = 1.0  # the homes that consider it in a year


class Storage(NamedTuple):
    """What one unit of size can store. Its losses are those of the settings' battery."""

    usable_kwh: float = 0.0
    power_kw: float = 0.0


@dataclass(eq=False)
class Technology(ABC):
    """Equipment that a home has in one size. Its homes are counted in the column `NAME_homes`."""

    settings: HomeSettings
    stock: Stock
    profiles: Profiles

    name: ClassVar[str]
    label: ClassVar[str]  # in reports
    size_column: ClassVar[str | None] = None  # a further column, with the total size
    off_grid_part: ClassVar[str | None] = None  # what it serves as in an off-grid system

    on_sale = True  # or homes come to have it without deciding
    goes_with = ""  # a technology whose owners are a market of their own for it
    needs = ""  # a technology without which it cannot be had, and with which it is scrapped
    place = ""  # a home has one technology at most in each place, such as "heating"
    replaces = ""  # the one in that place whose owners can still buy this
    needs_consent = True  # of the landlord, or of the block of flats
    needs_roof = False
    attitude = Attitude()

    gas_saved = 0.0  # the share of the boiler's gas that it replaces
    leaves_gas = False  # the connection goes too
    priced_as_gas = False  # its heat costs what a boiler's would
    charges_a_car = False
    follows_prices = False
    new_home_share = 0.0  # of the homes that are built

    lifetime_years = 15
    upkeep = 0.0  # of the price, a year
    always_renewed = False  # or it is scrapped when worn, where a new one does not pay

    def __init_subclass__(cls, name: str, label: str) -> None:
        cls.name, cls.label = name, label
        TECHNOLOGIES[name] = cls

    def __post_init__(self) -> None:  # noqa: B027
        """Take from the settings what they decide, such as the lifetime."""

    @cached_property
    def heat_kwh(self) -> Floats:
        """The heat that a home needs, by year and type."""
        return self.settings.heat_kwh(self.stock).T

    @abstractmethod
    def sizes(self) -> tuple[float, ...]:
        """Return the sizes that there are: none, if the scenario leaves the technology out."""

    def price_eur(self, size: float, year: int) -> Floats | float:
        """Return the installed price, by type or for all."""
        raise NotImplementedError(f"'{self.name}' is on sale, so it needs a price")

    def keen_share(self, year: int) -> float:
        """Return the share of the owners of what it goes with that want it, whatever it saves."""
        return 0.0

    def fits(self, size: float) -> Flags | bool:
        """Return whether there is room for this size, by year and type or for all."""
        return True

    def load(self) -> Load | None:
        """Return what it uses or makes in each hour."""
        return None

    def storage(self) -> Storage:
        """Return what it can store."""
        return Storage()

    def installed(self, able: Floats) -> dict[float, Floats]:
        """Return the share of homes that have each size at the start.

        Shares are by type and tenure, as is `able`: the share that no barrier stops.
        """
        return {}

    def given_share(self) -> Floats | None:
        """Return the share of homes that has it, by year and type, if an outlook decides that."""
        return None
