"""Figures that show every home: violins and correlations."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from abm.indicators import ratio
from experiments.reports.charts import PALETTE, Chart, legend_below
from experiments.studies.heat_pump.sensitivities import EU_PANELS
from experiments.studies.heat_pump.systems import LABELS
from households.inputs.records import Floats

NAMES = LABELS | {EU_PANELS: "PV made in the EU"}
COLOURS = dict(zip(NAMES, (PALETTE[at] for at in (1, 3, 0, 2, 4, 7)), strict=True))

# What an axis calls each indicator. One in per cent is a fraction in the tables.
AXES = {
    "self_sufficiency": "Self-sufficiency (%)",
    "self_sufficiency_heat_pump": "Whole heat pump (%)",
    "self_sufficiency_space_heat": "Space heating (%)",
    "self_sufficiency_hot_water": "Hot water (%)",
    "self_sufficiency_cooling": "Cooling (%)",
    "self_sufficiency_standby": "Standby (%)",
    "import_peak_kw": "Import peak (kW)",
    "import_peak_to_mean": "Import peak ÷ mean",
    "export_peak_kw": "Export peak (kW)",
    "export_peak_to_mean": "Export peak ÷ mean",
    "npv_eur": "Net present value (€)",
    "cost_reduction": "Cost reduction (%)",
    "irr": "Internal rate of return (%)",
    "payback_years": "Discounted payback (years)",
    "avoided_co2_t": "Avoided, system view (t)",
    "avoided_co2_dwelling_t": "Avoided, dwelling view (t)",
    "co2_reduction": "Reduction, system view (%)",
    "co2_reduction_dwelling": "Reduction, dwelling view (%)",
    "co2_payback_years": "Payback, system view (years)",
    "co2_payback_dwelling_years": "Payback, dwelling view (years)",
    "pv_avoided_kg_per_kwp": "Avoided by PV, dwelling (kg/kWp)",
}


def shown(table: pd.DataFrame, column: str) -> pd.Series:
    """Return a column in the unit that its axis names."""
    return table[column] * (100 if AXES[column].endswith("(%)") else 1)


def panels(figure: Figure, count: int, columns: int = 2, **shared: Any) -> list[Axes]:
    """Divide a figure into this many panels."""
    grid = figure.subplots(ceil(count / columns), columns, squeeze=False, **shared)
    for spare in grid.ravel()[count:]:
        spare.remove()
    return list(grid.ravel()[:count])


def violins(
    name: str, title: str, caption: str, homes: pd.DataFrame, columns: Sequence[str]
) -> Chart:
    """Chart how indicators spread over the homes: a panel for each, and a violin per system."""
    systems = list(homes["system"].unique())

    def draw(figure: Figure) -> None:
        for ax, column in zip(panels(figure, len(columns), sharey=True), columns, strict=True):
            for place, system in enumerate(systems):
                values = shown(homes[homes["system"] == system], column).dropna().to_numpy()
                _violin(ax, place, values, system)
            ax.set_yticks(range(len(systems)), [NAMES[system] for system in systems])
            ax.set(xlabel=AXES[column], ylim=(len(systems) - 0.4, -0.6))
            ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
            ax.grid(False, axis="y")

    height_in = ceil(len(columns) / 2) * (0.65 + 0.3 * len(systems))
    return Chart(name, title, caption, homes[["system", "home", *columns]], draw, height_in)


def correlations(homes: pd.DataFrame) -> Chart:
    """Chart the three relations of the paper's Figure 5, with a straight line for each system."""
    by_system = homes.set_index(["system", "home"])["avoided_co2_dwelling_t"]
    # What PV avoids is what the system does beyond the heat pump alone.
    without_t = by_system["heat_pump"].to_numpy()
    with_pump = np.repeat([name.startswith("heat_pump") for name in LABELS], len(without_t))
    by_pv_t = by_system.to_numpy() - with_pump * np.tile(without_t, len(LABELS))
    table = homes.assign(pv_avoided_kg_per_kwp=ratio(1000 * by_pv_t, homes["pv_kwp"].to_numpy()))
    pairs = {
        "npv_eur": "avoided_co2_t",
        "payback_years": "avoided_co2_t",
        "pv_avoided_kg_per_kwp": "self_sufficiency",
    }

    def draw(figure: Figure) -> None:
        axes = panels(figure, len(pairs))
        for ax, (y, x) in zip(axes, pairs.items(), strict=True):
            for system in LABELS:
                own = table[table["system"] == system].dropna(subset=[x, y])
                xs, ys = shown(own, x), shown(own, y)
                looks = {"color": COLOURS[system], "line_kws": {"lw": 1}, "scatter_kws": {"s": 12}}
                varies = not np.isnan(slope(xs, ys))
                sns.regplot(
                    x=xs, y=ys, fit_reg=varies, ci=None, label=NAMES[system], ax=ax, **looks
                )
            ax.set(xlabel=AXES[x], ylabel=AXES[y])
        legend_below(figure, axes[0], columns=5)

    caption = "A dot is a home, and a line the least-squares fit. As Figure 5 of the paper."
    data = table[["system", "home", "avoided_co2_t", "self_sufficiency", *pairs]]
    return Chart("correlations", "Money and emissions together", caption, data, draw, 6.2)


def slope(x: pd.Series, y: pd.Series) -> float:
    """Return the least-squares slope, or NaN if x does not vary."""
    return float(x.cov(y) / x.var()) if len(x) > 1 and x.std() > 1e-9 else np.nan


def _violin(ax: Axes, place: int, values: Floats, system: str) -> None:
    if not values.size:
        across = ax.get_yaxis_transform()
        ax.text(0.5, place, "none", transform=across, c="0.5", ha="center", va="center", size=9)
        return
    if values.size > 2 and np.ptp(values) > 1e-6 * np.abs(values).max():
        shape = {"cut": 0, "inner": "quart", "linewidth": 0.8, "alpha": 0.6, "native_scale": True}
        level = np.full(values.size, place)
        sns.violinplot(x=values, y=level, orient="y", color=COLOURS[system], ax=ax, **shape)
    ax.plot(values, np.full(values.size, place), ".", ms=2.5, color="0.25")
    ax.vlines(values.mean(), place - 0.42, place + 0.42, "0.1", lw=1.5)
