"""The settings of the indicators."""

from gridspiral.core.settings import Settings, setting
from gridspiral.core.trajectory import THESIS, Trajectory, growth_rate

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
