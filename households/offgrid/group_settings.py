"""The settings of homes that leave the grid together."""

from typing import Annotated, Any

from pydantic import BeforeValidator, field_validator

from gridspiral.core.kinds import duration, fraction, switch
from gridspiral.core.settings import Settings, setting
from households.inputs.builtin import kind_or_row

KINDS = {"F": "flat", "R": "row", "S": "semi-detached", "D": "detached"}
MOST_HOMES = 500
_MOST_SIZES = 8
_BY_KIND = "one number, or one each for flats, row, semi-detached and detached houses"


def _one_or_four(value: Any) -> Any:
    numbers = value if isinstance(value, list | tuple) else [value] * len(KINDS)
    if len(numbers) != len(KINDS) or any(isinstance(x, bool | str | dict | list) for x in numbers):
        raise ValueError(f"must be {_BY_KIND}, such as 1000 or [300, 1500, 2000, 3000]")
    return value


ByKind = Annotated[float | tuple[float, float, float, float], BeforeValidator(_one_or_four)]


def of_dwelling(figure: ByKind, dwelling: str) -> float:
    """Return a dwelling's figure."""
    if isinstance(figure, tuple):
        return figure[list(KINDS).index(kind_or_row(dwelling))]
    return figure


class Generator(Settings):
    """The plain gas generator that a group may run in place of a CHP, or keep as a spare."""

    unit_price_eur: float = setting(5000.0, "€", "Price of a unit of any size", "Assumed", low=0)
    price_eur_per_kw: float = setting(600.0, "€/kW", "Price by electric size", "Assumed", low=0)
    efficiency: float = fraction(0.27, "Electricity from fuel", low=0.01)
    upkeep: float = fraction(0.05, "Upkeep", unit="of the investment a year")
    lifetime_years: int = duration(10, "Time to replacement")


class Groups(Settings):
    """Neighbours who share one off-grid system. A home on its own has none of these costs."""

    sizes: tuple[int, ...] = setting(
        (5, 10, 20, 40), "homes", "Sizes of group that can form", "Assumed", low=1, high=MOST_HOMES
    )
    majority: float = fraction(
        0.7, "Members who must want to leave. The others then go along", low=0.01
    )
    wire_eur_per_home: ByKind = setting(
        (300.0, 1500.0, 2000.0, 3000.0),
        "€",
        f"The private wire: {_BY_KIND}",
        "Assumed, from Liander's price of a connection (2017) and Enexis's of a metre (2016)",
        low=0,
    )
    pipes_eur_per_home: ByKind = setting(
        (0.0, 8000.0, 10000.0, 14000.0),
        "€",
        f"Pipes, if a CHP is to sell its heat: {_BY_KIND}",
        "Assumed",
        low=0,
    )
    disconnection_eur_per_home: float = setting(
        600.0, "€", "Removing the public connection", "Assumed", low=0
    )
    metering_eur_per_home: float = setting(
        40.0, "€ a year", "A member's meter and bill", "Assumed", low=0
    )
    management_eur: float = setting(
        1000.0, "€ a year", "A group's accounts, insurance and inspection", "Assumed", low=0
    )
    interpolate: bool = switch(
        True, "Size a few types in a few years and interpolate, rather than every one"
    )
    generator: Generator = Generator()

    @field_validator("sizes")
    @classmethod
    def _are_few(cls, sizes: tuple[int, ...]) -> tuple[int, ...]:
        if not 1 <= len(sizes) <= _MOST_SIZES:
            raise ValueError(f"must list 1 to {_MOST_SIZES} sizes")
        return sizes

    def network_eur(self, homes: int, dwelling: str, sells_heat: bool) -> tuple[float, float]:
        """Return what a member pays besides the system: once, and each year."""
        if homes == 1:
            return 0.0, 0.0
        once_eur = of_dwelling(self.wire_eur_per_home, dwelling) + self.disconnection_eur_per_home
        once_eur += of_dwelling(self.pipes_eur_per_home, dwelling) * sells_heat
        return once_eur, self.metering_eur_per_home + self.management_eur / homes
