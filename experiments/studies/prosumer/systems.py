"""The six heat supplies of Table 5, and the yearly energy of designs that use them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.studies.prosumer.countries import NAMES
from experiments.studies.prosumer.settings import StudySettings
from experiments.studies.prosumer.sites import STEP_H, Site, load_site
from gridspiral.core.arrays import Floats
from households.heat.heat_pump import COP_CURVES, cop
from households.prosumer import DESIGN, TOTALS, Conditions, Plant, simulate

_LABELS = {
    "ashp": "air-source heat pump",
    "gshp": "ground-source heat pump",
    "gas_boiler": "gas boiler",
    "pellet_boiler": "pellet boiler",
    "district_heat": "district heat",
}
KINDS = ("Heat pump", "Exporting heat pump", "Boiler")  # in the order of `Supplies`
_DISTRICT_HEAT_KW = 1000.0  # more than any home draws


class Supply(NamedTuple):
    """A home's main source of heat. Collectors may export beside any of them."""

    country: str
    heat_system: str
    heat_export: bool = False

    @property
    def is_heat_pump(self) -> bool:
        """Whether it runs on electricity."""
        return self.heat_system in ("ashp", "gshp")

    @property
    def is_boiler(self) -> bool:
        """Whether it burns fuel."""
        return self.heat_system.endswith("boiler")

    @property
    def label(self) -> str:
        """Its name in a sentence."""
        return _LABELS[self.heat_system] + " with heat export" * self.heat_export

    @property
    def kind(self) -> int:
        """Its place in `KINDS`."""
        return SUPPLIES[self.country].index(self)

    @property
    def short_label(self) -> str:
        """Its name in a table or over a panel."""
        return f"{self.country}, {KINDS[self.kind].lower()}"


class Supplies(NamedTuple):
    """A country's three choices."""

    heat_pump: Supply
    exporter: Supply
    boiler: Supply


SUPPLIES = {
    code: Supplies(Supply(code, pump), Supply(code, pump, True), Supply(code, boiler))
    for code, pump, boiler in (("NL", "ashp", "gas_boiler"), ("FI", "gshp", "pellet_boiler"))
}


def reference_supply(settings: StudySettings, code: str) -> Supply:
    """Return the heat supply of the country's reference case, which has no other equipment."""
    if settings.country(code).district_heat_eur_per_kwh is not None:
        return Supply(code, "district_heat")
    return SUPPLIES[code].boiler


def capacity_kw(settings: StudySettings, supply: Supply) -> float:
    """Return the most heat that the supply gives."""
    if supply.is_heat_pump:
        return settings.heat_pump.export_kw if supply.heat_export else settings.heat_pump.kw
    return settings.country(supply.country).boiler_kw if supply.is_boiler else _DISTRICT_HEAT_KW


def totals_of(
    settings: StudySettings, supply: Supply, conditions: Conditions, designs: Floats
) -> pd.DataFrame:
    """Simulate designs with this heat supply."""
    plant = Plant(
        tank=settings.tank.layers,
        collector_curve=settings.collector.curve,
        collector_export_c=settings.collector.export_c,
        battery_usable_share=1 - settings.battery.min_charge,
        battery_efficiency=settings.battery.efficiency,
        supply_kw=capacity_kw(settings, supply),
        supply_exports=supply.heat_export,
    )
    return simulate(designs, plant, conditions, _cop(settings, supply, conditions.air_c), STEP_H)


def _cop(settings: StudySettings, supply: Supply, air_c: Floats) -> Floats | None:
    if not supply.is_heat_pump:
        return None
    if settings.heat_pump.cop == "rated":
        return np.full(len(air_c), settings.country(supply.country).heat_pump_cop)
    if supply.heat_system == "ashp":
        return cop(COP_CURVES["air"], air_c, settings.tank.set_point_c)
    ground_c = np.full(len(air_c), air_c.mean())
    return cop(COP_CURVES["ground"], ground_c, settings.tank.set_point_c)


class Simulator:
    """Simulates each design once. Fronts that differ only in money share their years."""

    def __init__(self, settings: StudySettings) -> None:
        self.settings = settings
        self.sites: dict[str, Site] = {code: load_site(settings, code) for code in NAMES}
        self._known: dict[Supply, dict[bytes, Floats]] = {}
        self.years_simulated = 0

    def years(self, supply: Supply, designs: Floats) -> dict[str, Floats]:
        """Return the `DESIGN` and `TOTALS` of each design, by column."""
        known = self._known.setdefault(supply, {})
        keys = [design.tobytes() for design in designs]
        if new := {key: row for row, key in enumerate(keys) if key not in known}:
            conditions = self.sites[supply.country].conditions
            totals = totals_of(self.settings, supply, conditions, designs[list(new.values())])
            known.update(zip(new, totals.to_numpy(), strict=True))
            self.years_simulated += len(new)
        table = np.hstack([designs, [known[key] for key in keys]])
        return dict(zip(DESIGN + TOTALS, table.T, strict=True))
