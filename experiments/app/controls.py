"""Which settings the app offers, and how each is worded."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import ceil, floor

from abm.configuration.reading import fields_of, parse_assignments
from abm.rules import RULES
from abm.scenario import Scenario, load_scenario
from experiments.one_home.bill_words import design_label
from gridspiral.core.errors import InputError
from gridspiral.core.settings import about, holds_path
from gridspiral.core.trajectory import REFERENCE_YEAR
from tariffs.grid_fee import DESIGNS, MIX


@dataclass(frozen=True)
class Control:
    """A setting to choose from `options`, or else to switch on and off."""

    key: str
    label: str = ""  # where the declared meaning will not do
    options: Mapping[str, str] = field(default_factory=dict)  # what the page calls each value

    @property
    def name(self) -> str:
        """What the page calls the setting."""
        return self.label or str(fields_of(Scenario)[self.key].description)


@dataclass(frozen=True, kw_only=True)
class Scale(Control):
    """A number to slide. The ends are the part of its declared range that is worth exploring."""

    low: float
    high: float
    step: float

    def ends(self, value: float) -> tuple[float, float]:
        """Return the ends of the slider, moved out by whole steps if the value lies beyond."""
        steps = round(value / self.step, 6)
        low, high = (round(whole(steps) * self.step, 9) for whole in (floor, ceil))
        return min(self.low, low), max(self.high, high)

    @property
    def shown_in(self) -> tuple[str, int]:
        """The unit in which the page shows the value, and the factor that takes it there."""
        declared = about(fields_of(Scenario)[self.key])
        unit = declared.unit if declared and declared.unit != "year" else ""
        return (unit.replace("fraction", "%"), 100) if unit.startswith("fraction") else (unit, 1)


Group = list[Control | str]  # a text explains, or stands in for a control that would do nothing

_THRESHOLD: Group = [
    Scale("decision.owner_threshold", low=-0.5, high=1, step=0.01),
    Scale("decision.owner_rate", low=0, high=0.5, step=0.005),
    Scale("decision.renter_threshold", low=-0.5, high=1, step=0.01),
    Scale("decision.renter_rate", low=0, high=0.5, step=0.005),
]
_PAYBACK: Group = [
    Scale("decision.payback_years", low=1, high=30, step=0.5),
    Scale("decision.innovation", low=0, high=0.2, step=0.005),
    Scale("decision.imitation", "Pull of peers who have acted", low=0, high=2, step=0.01),
]


def tariff() -> Control:
    """Return the choice of a design for the grid fee."""
    return Control("dso.design", "Grid tariff", {x: design_label(x) for x in [*DESIGNS, MIX]})


def groups(scenario: Scenario) -> dict[str, Group]:
    """Return the controls that have an effect on this scenario, under their headings."""
    of_rule = {"threshold": _THRESHOLD, "payback": _PAYBACK}
    return {
        "Solar panels": [
            Control("options.pv", "Homes may add PV and stay connected"),
            Scale("export.net_metering_ends", "End of net metering", low=2017, high=2051, step=1)
            if scenario.options.pv
            else "Tick this to move the end of net metering. It matters only to homes with PV.",
        ],
        "Decisions": [
            Control("decision.rule", "Rule", {name: name for name in RULES}),
            *of_rule.get(scenario.decision.rule, _THRESHOLD + _PAYBACK),
        ],
        "Costs": [
            Scale("pv.hardware_growth", "PV hardware price", low=-0.2, high=0.05, step=0.005),
            Scale("battery.hardware_growth", "Battery price", low=-0.2, high=0.05, step=0.005),
            _gas_price(scenario),
            Scale("gas.price_growth", low=-0.05, high=0.1, step=0.005),
        ],
        "Map": [Control("places.municipalities", "Municipalities as well as provinces")],
    }


def _gas_price(scenario: Scenario) -> Control | str:
    price = scenario.gas.price_eur_per_m3
    if isinstance(price, dict):
        return f"This scenario has a table of gas prices. Growth counts from {max(price)}."
    label = f"Gas price in {REFERENCE_YEAR}"
    return Scale("gas.price_eur_per_m3", label, low=0, high=3, step=0.05)


def with_changes(scenario: Scenario, assignments: Sequence[str]) -> Scenario:
    """Apply each KEY=VALUE from the page, which may not make the server open a file."""
    changed = load_scenario(scenario, parse_assignments(assignments))
    before = scenario.flat()
    for key, value, declared in changed.walk():
        if holds_path(declared) and value not in (None, before[key]):
            raise InputError(f"{key} names a file. Give it with --set when you start the app.")
    return changed
