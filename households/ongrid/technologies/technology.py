"""All that the model asks of a technology. States, offers, wear and results know none by name."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from gridspiral.core.arrays import Flags, Floats
from households.inputs.records import Stock
from households.offgrid.profiles import Profiles
from households.ongrid.settings import HomeSettings

TECHNOLOGIES: dict[str, type["Technology"]] = {}


class Load(NamedTuple):
    """The kW that one unit of size adds to a home's hours. Output is negative."""

    shape: Floats  # by sky and hour of the sizing years, or one row for all skies
    per_heat: bool = False  # it is for each kWh of heat that the home needs in a year


class Storage(NamedTuple):
    """What one unit of size can store. Its losses are those of the settings' battery."""

    usable_kwh: float = 0.0
    power_kw: float = 0.0


@dataclass(eq=False)
class Technology(ABC):
    """Equipment that a home buys in one size. Its homes are counted in the column `NAME_homes`."""

    settings: HomeSettings
    stock: Stock
    profiles: Profiles

    name: ClassVar[str]
    label: ClassVar[str]  # in reports
    size_column: ClassVar[str | None] = None  # a further column, with the total size
    off_grid_part: ClassVar[str | None] = None  # what it serves as in an off-grid system

    needs = ""  # another technology, with which it is also scrapped
    needs_consent = True  # of the landlord, or of the block of flats
    needs_roof = False
    gas_saved = 0.0  # the share of the boiler's gas that it replaces
    leaves_gas = False  # the connection goes too, so it is always bought again when worn

    lifetime_years = 15
    upkeep = 0.0  # of the price, a year

    def __init_subclass__(cls, name: str, label: str) -> None:
        cls.name, cls.label = name, label
        TECHNOLOGIES[name] = cls

    def __post_init__(self) -> None:  # noqa: B027
        """Take from the settings what they decide, such as the lifetime."""

    @abstractmethod
    def sizes(self) -> tuple[float, ...]:
        """Return the sizes on sale: none, if the scenario leaves the technology out."""

    @abstractmethod
    def price_eur(self, size: float, year: int) -> Floats | float:
        """Return the installed price, by type or for all."""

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
