"""Figures of how the homes spread, and of the sensitivities."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from math import ceil

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from abm.accounts.indicators import ratio
from experiments.reports.charts import PALETTE, SEQUENTIAL, Chart, bars
from experiments.studies.heat_pump.appraisal import VIEWS, View
from experiments.studies.heat_pump.sensitivities import EU_PANELS, LEVERS
from experiments.studies.heat_pump.settings import StudySettings
from experiments.studies.heat_pump.systems import LABELS
from experiments.studies.page import panel_for_each, pivoted
from gridspiral.core.arrays import Floats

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
_CO2 = "Avoided (t CO₂-eq)"
_BY_SIZE = (
    "self_sufficiency",
    "import_peak_kw",
    "export_peak_kw",
    "npv_eur",
    "payback_years",
    "avoided_co2_t",
    "avoided_co2_dwelling_t",
    "self_sufficiency_heat_pump",
)


def shown(table: pd.DataFrame, column: str) -> pd.Series:
    """Return a column in the unit that its axis names."""
    return table[column] * (100 if AXES[column].endswith("(%)") else 1)


def violins(
    name: str, title: str, caption: str, homes: pd.DataFrame, columns: Sequence[str]
) -> Chart:
    """Chart how indicators spread over the homes: a panel for each, and a violin per system."""
    systems = list(homes["system"].unique())

    @panel_for_each(columns, sharey=True)
    def draw(ax: Axes, column: str) -> None:
        for place, (system, own) in enumerate(homes.groupby("system", sort=False)):
            _violin(ax, place, shown(own, column).dropna().to_numpy(), system)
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

    @panel_for_each(pairs)
    def draw(ax: Axes, y: str) -> None:
        x = pairs[y]
        for system in LABELS:
            own = table[table["system"] == system].dropna(subset=[x, y])
            xs, ys = shown(own, x), shown(own, y)
            looks = {"color": COLOURS[system], "line_kws": {"lw": 1}, "scatter_kws": {"s": 12}}
            varies = not np.isnan(slope(xs, ys))
            sns.regplot(x=xs, y=ys, fit_reg=varies, ci=None, label=NAMES[system], ax=ax, **looks)
        ax.set(xlabel=AXES[x], ylabel=AXES[y])

    caption = "A dot is a home, and a line the least-squares fit. As Figure 5 of the paper."
    data = table[["system", "home", "avoided_co2_t", "self_sufficiency", *pairs]]
    return Chart("correlations", "Money and emissions together", caption, data, draw, 6.2)


def slope(x: pd.Series, y: pd.Series) -> float:
    """Return the least-squares slope, or NaN if x does not vary."""
    return float(x.cov(y) / x.var()) if len(x) > 1 and x.std() > 1e-9 else np.nan


def levers_chart(table: pd.DataFrame, settings: StudySettings) -> Chart:
    """Chart the payback of the systems with a heat pump against each lever."""
    table = table[table["system"].str.startswith("heat_pump")]
    longest = settings.finance.longest_payback_years

    @panel_for_each(LEVERS, columns=3, sharey=True)
    def draw(ax: Axes, key: str) -> None:
        lever = LEVERS[key]
        for system, own in table[table["setting"] == key].groupby("system", sort=False):
            x, colour = own["value"] * lever.shown_times, COLOURS[system]
            ax.plot(x, own["median_years"], color=colour, label=NAMES[system])
            band = own["lower_quartile_years"], own["upper_quartile_years"].fillna(longest)
            ax.fill_between(x, *band, color=colour, alpha=0.15, lw=0)
        ax.axvline(settings.flat()[key] * lever.shown_times, color="0.3", ls=":", lw=1)
        ax.set(xlabel=lever.label, ylabel=AXES["payback_years"], ylim=(0, longest))

    caption = (
        "The median home, in a band between the quartiles. A line ends where that home does not "
        f"pay back in {longest} years. The dotted line is this run's value. As Figure 6."
    )
    return Chart("payback_levers", "What shortens the payback", caption, table, draw, 5.0)


def pairs_chart(name: str, title: str, figure_number: str, maps: list[pd.DataFrame]) -> Chart:
    """Chart the median payback over pairs of levers, with a panel for each map."""
    table = pd.concat(maps)
    longest = max(table["median_years"].fillna(0).max(), 1)

    @panel_for_each(maps, columns=3 if len(maps) > 4 else 2)
    def draw_maps(ax: Axes, own: pd.DataFrame) -> None:
        x, y = (LEVERS[own[f"{axis}_setting"].iloc[0]] for axis in "xy")
        years = own.pivot(index="y", columns="x", values="median_years")
        at = years.columns * x.shown_times, years.index * y.shown_times
        ax.pcolormesh(*at, years, cmap=SEQUENTIAL, vmin=0, vmax=longest, rasterized=True)
        ax.set(title=NAMES[own["system"].iloc[0]], facecolor="0.85")
        ax.set_xlabel(x.label, size=8.5)
        ax.set_ylabel(y.label, size=8.5)
        ax.grid(False)

    def draw(figure: Figure) -> None:
        draw_maps(figure)
        mesh = figure.axes[0].collections[0]
        figure.colorbar(mesh, ax=figure.axes, label=AXES["payback_years"], aspect=40)

    caption = f"The median home. In grey cells it does not pay back. As Figure {figure_number}."
    return Chart(name, title, caption, table, draw, 5.0)


def zero_year_chart(table: pd.DataFrame, zero_year: int) -> Chart:
    """Chart avoided emissions against the year in which the grid is clean."""

    @panel_for_each(VIEWS, sharey=True)
    def draw(ax: Axes, view: View) -> None:
        for system, own in table.groupby("system", sort=False):
            avoided_t = own[f"avoided_co2{VIEWS[view]}_t"]
            ax.plot(own["zero_year"], avoided_t, color=COLOURS[system], label=NAMES[system])
        ax.axvline(zero_year, color="0.3", ls=":", lw=1)
        ax.set(title=f"{view.capitalize()} view", xlabel="Year of a zero-carbon grid", ylabel=_CO2)

    caption = "The mean of the homes. The dotted line is this run's year. As Figure 7."
    return Chart("zero_year", "When the grid becomes clean", caption, table, draw, 4.0)


def country_charts(table: pd.DataFrame) -> Iterator[Chart]:
    """Chart avoided emissions on each country's grid, in both views."""
    caption = "Only the grid's emissions change, and PV yields 10 % more in France. As Figure 8."
    for view, suffix in VIEWS.items():
        wide = pivoted(table, "system", "country", f"avoided_co2{suffix}_t").rename(index=NAMES)
        title = f"On other countries' grids, in the {view} view"
        yield bars(f"countries_{view}", title, caption, wide, _CO2, 1)


def sizes_chart(table: pd.DataFrame, step_min: int) -> Chart:
    """Chart the main indicators against battery size, for each size of PV."""
    colour_of = dict(zip(table["pv_kwp_per_mwh"].unique(), cycle(PALETTE)))

    @panel_for_each(_BY_SIZE, sharex=True)
    def draw(ax: Axes, column: str) -> None:
        for (pv, heat_pump), own in table.groupby(["pv_kwp_per_mwh", "heat_pump"]):
            label = f"{pv:g} kWp/MWh, {'heat pump' if heat_pump else 'boiler'}"
            x, style = own["battery_kwh_per_mwh"], "o-" if heat_pump else "o--"
            ax.plot(x, shown(own, column), style, lw=1.5, ms=3, c=colour_of[pv], label=label)
        title = AXES[column].replace("Whole", "Self-sufficiency of the")
        ax.set(title=title, xlabel="Battery (kWh per MWh used)")
        ax.yaxis.set_major_locator(MaxNLocator(5))

    caption = (
        f"Means of the homes, at steps of {step_min} minutes. A payback is missing where some home "
        "has none. As Figures D.1 to D.4."
    )
    return Chart("sizes", "Other sizes of PV and battery", caption, table, draw, 8.0)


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
