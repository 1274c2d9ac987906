"""The maps in the report of a run."""

from collections.abc import Iterator

import pandas as pd

from abm.results import Result
from abm.scenario import Scenario
from experiments.reports.charts import Chart
from experiments.reports.drawing.geography import Area, areas
from experiments.reports.drawing.maps import YearMap
from experiments.reports.page import Part
from experiments.reports.tables import listed
from gridspiral.core.errors import InputError
from households.inputs.boundaries import Boundaries, read_boundaries

# Counts that are shown as a share of all homes, by their label.
EQUIPMENT = {
    "With PV": "pv_homes",
    "With a battery": "battery_homes",
    "With a heat pump": "heat_pump_homes",
    "With a hybrid heat pump": "hybrid_homes",
    "On district heat": "district_heat_homes",
    "Charging a car": "car_homes",
    "Off the grid": "off_grid",
}
SHARES = EQUIPMENT | {"On gas": "gas_connected", "Energy-poor": "energy_poor"}
MEANS = {"Energy bill (€ a year)": "energy_bill_eur", "Grid fee (€ a year)": "grid_fee_eur"}
DOWNSCALED = (
    "This is downscaling: nothing is simulated by municipality. Each province's results are shared "
    "out by its municipalities' dwellings, tenure and incomes"
)
_VISIBLE = 0.05  # the least difference between places, in per cent or in euros


def measures(rows: pd.DataFrame) -> pd.DataFrame:
    """Return what maps and a place's page show of these rows, by label."""
    homes = rows["connected"] + rows["off_grid"]
    shares = {
        f"{x} (% of homes)": 100 * rows[key] / homes for x, key in SHARES.items() if key in rows
    }
    return pd.DataFrame(shares | {label: rows[key] for label, key in MEANS.items()})


def downscaling_note(scenario: Scenario) -> str:
    """Say what the figures of municipalities are."""
    note = DOWNSCALED + ", from their recorded PV and heating" * scenario.options.recorded_start
    own = " The homes of your own stock are spread as each province's real homes are."
    return f"{note}.{own * bool(scenario.inputs.stock)}"


def boundaries_of(result: Result) -> tuple[Boundaries, str]:
    """Return the outlines, and what to say of them. A stored result outlives the user's file."""
    path = result.scenario.places.boundaries
    if path is None:
        words = "Dots are municipalities, sized by their homes; places.boundaries gives outlines."
        return {}, words
    try:
        return read_boundaries(path), f"Boundaries: {path.name}."
    except InputError:
        return {}, f"Dots are municipalities, as {path.name} can no longer be read."


def map_parts(result: Result) -> Iterator[Part]:
    """Yield the map of provinces, and that of municipalities if the scenario asks for it."""
    boundaries, source = boundaries_of(result)
    kinds = ["province", "municipality"] if result.scenario.places.municipalities else ["province"]
    for kind in kinds:
        rows, drawn = result.by(kind), areas(kind, boundaries)
        figures = measures(rows)
        by_year = figures.groupby(rows["year"])
        figures = figures.loc[:, (by_year.max() - by_year.min()).max() >= _VISIBLE]
        if figures.empty:
            yield f"No {kind} differs from another in any year, so there is no map of them."
            continue
        labels = rows[["year", kind]].assign(name=[drawn[code].name for code in rows[kind]])
        shape = YearMap(figures.set_axis(pd.MultiIndex.from_frame(rows[["year", kind]])), drawn)
        caption = [
            downscaling_note(result.scenario) * (kind == "municipality"),
            "The colours hold for all years. Grey has no figure.",
            source,
            _without_outline(drawn) * bool(boundaries),
        ]
        words, data = " ".join(filter(None, caption)), labels.join(figures.round(3))
        yield Chart(f"map_by_{kind}", f"By {kind}", words, data, shape, shape.height_in)


def _without_outline(drawn: dict[str, Area]) -> str:
    names = sorted(area.name for area in drawn.values() if area.dots)
    shown = names if len(names) < 6 else [*names[:3], f"{len(names) - 3} more"]
    return f"Dots stand in for what it lacks of {listed(shown)}." * bool(names)
