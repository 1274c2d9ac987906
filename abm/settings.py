"""The settings of the indicators."""

from pathlib import Path
from typing import Any

from pydantic import field_validator

from gridspiral.core.settings import Settings, setting
from gridspiral.core.trajectory import THESIS, Trajectory, growth_rate
from households.inputs.regions import find_region

_EMISSIONS = f"{THESIS}, section 5.3.4.3"


class Income(Settings):
    """Disposable income."""

    factor: Trajectory = setting(
        1.0, "ratio", "Income against the housing stock's table", f"{THESIS}, Eq. 17", above=0
    )
    growth: float = growth_rate(0.0, "incomes", f"{THESIS}, Eq. 17")
    poverty_line: float = setting(
        0.1,
        "fraction",
        "A home is energy-poor if electricity and gas take more of its income",
        "The ten per cent rule of Boardman (1991)",
        above=0,
        high=1,
    )


class Emissions(Settings):
    """CO₂ equivalents."""

    grid_kg_per_kwh: Trajectory = setting(0.42, "kg/kWh", "Grid electricity", _EMISSIONS, low=0)
    grid_growth: float = growth_rate(-0.0118, "the grid's emission factor", _EMISSIONS)
    gas_kg_per_m3: Trajectory = setting(1.887, "kg/m³", "Natural gas", _EMISSIONS, low=0)


class Places(Settings):
    """Municipalities, maps and the pages of single places. None of it changes the run."""

    municipalities: bool = setting(
        False, "switch", "Write by_municipality.csv, and map it", "Downscaled: see docs/places.md"
    )
    boundaries: Path | None = setting(
        None,
        "path",
        "CBS's GeoJSON of municipalities or provinces for the maps, or a folder with both",
        "Built in: a dot at each municipality's centre",
    )
    pages: tuple[str, ...] = setting(
        (), "names", "Provinces and municipalities that get a page, by name or code", "Yours"
    )

    @field_validator("pages", mode="before")
    @classmethod
    def _as_codes(cls, names: Any) -> tuple[str, ...]:
        names = names if isinstance(names, list | tuple) else [names]
        try:
            return tuple(dict.fromkeys(find_region(str(name)).code for name in names))
        except ValueError as error:  # the message gets its full stop later
            raise ValueError(str(error).removesuffix(".")) from None
