"""The walk from one scenario to another: each assumption alone, and on top of those before it."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from abm.scenario import Scenario
from experiments.sweeps.design import Design
from experiments.sweeps.values import as_text, differing, plain, value_of
from gridspiral.core.errors import InputError

# The order of the walk. Money comes first, which needs no new simulation. The two steps that
# raise costs most come last, since the others would show nothing once no one leaves.
_ASSUMPTIONS = {
    "μCHP price per electric kW": ("chp.priced_per",),
    "Inverter replacement": ("pv.replaced", "pv.inverter_share"),
    "Gas connection fee": ("gas.chp_pays_connection", "gas.grid_fee_eur", "gas.fixed_supply_eur"),
    "Loss of the tax credit": ("retail.tax_credit_share_lost",),
    "Keeping the system bought": ("decision.keep_system",),
    "μCHP outages": ("reliability.chp_outage_hours",),
    "PV tilt and losses": (
        "pv.tilt_deg",
        "pv.azimuth_deg",
        "pv.losses",
        "pv.temperature_coefficient",
    ),
    "Battery's starting charge": ("battery.start",),
    "Battery ageing": ("battery.end_of_life_capacity",),
    "Battery power limit": ("battery.power_kw_per_kwh",),
    "Credit for μCHP heat": ("chp.heat_credit", "chp.heat_store_kwh"),
    "Reliability target": ("reliability.max_unserved_share",),
    "Single weather years": ("variability.weather",),
    "Single homes' load": ("variability.load",),
    "μCHP bought as a unit": ("chp.unit_price_eur", "chp.unit_price_growth", "chp.minimum_kw"),
}
_YEARS = ("start_year", "end_year")  # together, since each limits the other


@dataclass(frozen=True)
class Walk:
    """The changes that turn `start` into `end`, by the name of each assumption."""

    start: Scenario
    end: Scenario
    steps: dict[str, dict[str, Any]]

    def design(self) -> Design:
        """Return the start, each step alone, and the steps in turn from the second on."""
        keys = tuple(key for changes in self.steps.values() for key in changes)
        start = {key: plain(key, value_of(self.start, key)) for key in keys}
        alone = [start | changes for changes in self.steps.values()]
        in_turn = alone[:1]
        for changes in list(self.steps.values())[1:]:
            in_turn.append(in_turn[-1] | changes)
        runs = [start, *alone, *in_turn[1:]]
        return Design("audit", self.start, keys, len(runs), runs.__getitem__, self.steps)

    def table(self, runs: pd.DataFrame) -> pd.DataFrame:
        """Lay out the design's runs as `audit.csv`. The start is step 0 of both ways."""
        count = len(self.steps)
        texts = (
            ", ".join(f"{key}={as_text(key, value)}" for key, value in changes.items())
            for changes in self.steps.values()
        )
        names = [self.start.name, *self.steps]
        labels = pd.DataFrame({"assumption": names, "settings": ["", *texts]})
        labels.insert(0, "step", range(count + 1))
        figures = runs.drop(columns=[key for changes in self.steps.values() for key in changes])
        ways = {"alone": range(count + 1), "cumulative": [0, 1, *range(count + 1, 2 * count)]}
        parts = [
            labels.assign(way=way).join(figures.loc[list(rows)].reset_index(drop=True))
            for way, rows in ways.items()
        ]
        return pd.concat(parts, ignore_index=True)


def make_walk(start: Scenario, end: Scenario) -> Walk:
    """Group the settings that differ. One that belongs to no assumption is a step of its own."""
    keys = differing([start, end])
    if not keys:
        raise InputError(
            f"'{start.name}' and '{end.name}' have the same settings, so there is nothing to "
            "audit. Choose other scenarios with --from and --to, or leave out a --set."
        )
    groups = _ASSUMPTIONS | {"Years of the run": _YEARS}
    grouped = {key for group in groups.values() for key in group}
    groups |= {key: (key,) for key in keys if key not in grouped}
    steps = {
        name: {key: plain(key, value_of(end, key)) for key in group if key in keys}
        for name, group in groups.items()
    }
    return Walk(start, end, {name: changes for name, changes in steps.items() if changes})
