"""The figures of the report that the shared charts cannot draw."""

from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.reports.charts import PALETTE, Chart, heat_map, label_axes
from experiments.studies.page import panel_for_each
from experiments.studies.thermal_storage.cases import Building, curves_of
from experiments.studies.thermal_storage.settings import StudySettings
from gridspiral.core.arrays import Floats
from households.heat.converters import value_at
from households.heat.optimal.control import hour_name
from households.heat.optimal.graph import END, control_graph, shortest_path
from households.heat.optimal.store import Store
from households.inputs.records import DAYS

_MACHINES = {"boiler": "Boiler", "heat_pump": "Heat pump", "chiller": "Chiller"}
_BUBBLE_PT2_PER_YEAR, _LARGEST_BUBBLE_YEARS = 45, 30
_FIRST_HOUR = 11


def day_by_hour(
    name: str, title: str, caption: str, hourly: Floats, unit: str, days: range
) -> Chart:
    """Map a year's series on some of its days, which are counted from 1."""
    by_day = pd.DataFrame(hourly.reshape(DAYS, 24).T, columns=range(1, DAYS + 1))
    grid = by_day[list(days)].round(3).rename_axis("hour")
    chart = heat_map(name, title, caption, grid, unit, ("Day of the year", "Hour"), digits=1)

    def draw(figure: Figure) -> None:
        chart.draw(figure)
        figure.axes[0].set_yticks(range(0, 25, 6), map(str, range(0, 25, 6)))

    return replace(chart, draw=draw, height_in=2.8)


def converter_curves(settings: StudySettings) -> Chart:
    """Chart the three curves of each converter."""
    outdoor_c, set_points = np.arange(-15.0, 41), np.linspace(0, 1, 51)
    panels = {
        "efficiency": (outdoor_c, "Outdoors (°C)", "Efficiency or COP at full load"),
        "capacity": (outdoor_c, "Outdoors (°C)", "Capacity (of rated power)"),
        "part_load": (set_points, "Set-point", "Efficiency (of that at full load)"),
    }
    curves = {label: curves_of(settings, key)._asdict() for key, label in _MACHINES.items()}
    data = pd.concat(
        pd.DataFrame(
            {"curve": curve, "x": x} | {k: value_at(c[curve], x) for k, c in curves.items()}
        )
        for curve, (x, *_) in panels.items()
    )

    @panel_for_each(panels, columns=3)
    def draw(ax: Axes, curve: str) -> None:
        x, *labels = panels[curve]
        ax.plot(x, data.loc[data["curve"] == curve, list(curves)], label=list(curves))
        label_axes(ax, *labels)
        ax.set_ylim(bottom=0)

    caption = "The paper's Figures 3 and 4. Each curve is a setting."
    return Chart("curves", "The converters' curves", caption, data, draw, height_in=3.2)


def savings_and_payback(summary: pd.DataFrame) -> Chart:
    """Chart each case's savings of cost and CO₂, as a circle with the area of its payback."""
    columns = ["climate", "site", "case", "cost_saving", "co2_saving", "payback_years"]
    data = summary.loc[summary["case"] != "reference", columns]
    sites = list(data["site"].unique())

    @panel_for_each(sites, columns=len(sites), sharex=True, sharey=True)
    def draw(ax: Axes, site: str) -> None:
        rows = data[data["site"] == site].itertuples()
        for colour, marker, row in zip(PALETTE, "os^x", rows, strict=False):
            at = (100 * row.cost_saving, 100 * row.co2_saving)
            area = _BUBBLE_PT2_PER_YEAR * min(row.payback_years, _LARGEST_BUBBLE_YEARS)
            if area > 0:
                ax.scatter(*at, s=area, color=colour, alpha=0.4, linewidths=0)
            ax.plot(*at, marker, color=colour, ms=5, label=f"Case {row.case}")
        ax.set(title=site, xlabel="Lower running cost (%)", ylabel="Less CO₂ (%)")
        ax.margins(0.18)

    caption = (
        "Against the reference, as in the paper's Figure 8. A circle's area is the payback time, "
        f"up to {_LARGEST_BUBBLE_YEARS} years. A case that never pays back has only a mark."
    )
    return Chart("savings", "Savings and payback", caption, data, draw)


def graph_of_an_afternoon(building: Building) -> Chart:
    """Draw case C's graph on a few levels, on a day with both spare PV and demand for heat."""
    site, whole_year = building.site, building.schedules["C"].problem
    heat_kwh, spare_kwh = (
        kw.clip(min=0).reshape(DAYS, 24).sum(axis=1)
        for kw in (site.heat_kw, -whole_year.other_load_kw)
    )
    first = 24 * int((heat_kwh * spare_kwh).argmax()) + _FIRST_HOUR
    step_kwh = site.heat_kw.max() / 4 or 1.0
    converter = whole_year.converter
    # Enough to run without the store, whatever size the user chose.
    rated_kw = 4 * step_kwh / value_at(converter.curves.capacity, site.outdoor_c).min()
    problem = replace(
        whole_year.during(slice(first, first + 10)),
        converter=replace(converter, rated_kw=rated_kw),
        store=Store(4 * step_kwh, 4 * step_kwh, step_kwh, whole_year.store.round_trip),
    )
    graph = control_graph(problem)
    chosen = set(pairwise(shortest_path(problem, graph)[1]))
    graph = graph.subgraph(nx.ancestors(graph, END))
    places = {state: (_FIRST_HOUR + state.hour, state.level * step_kwh) for state in graph}
    data = pd.DataFrame(
        [
            (*places[a], places[b][1], edge["set_point"], edge["weight"], (a, b) in chosen)
            for a, b, edge in graph.edges(data=True)
        ],
        columns=["hour", "from_kwh", "to_kwh", "set_point", "cost_eur", "on_shortest_path"],
    ).sort_values(["hour", "from_kwh", "to_kwh", "cost_eur"])

    def draw(figure: Figure) -> None:
        ax = figure.subplots()
        for edges, colour, width in ((graph.edges, "0.8", 0.6), (sorted(chosen), "C1", 2.5)):
            nx.draw_networkx_edges(graph, places, list(edges), width, colour, arrows=False, ax=ax)
        nx.draw_networkx_nodes(graph, places, node_size=18, node_color="C0", ax=ax)
        for edge in data[data["on_shortest_path"]].itertuples():
            at = (edge.hour + 0.5, (edge.from_kwh + edge.to_kwh) / 2)
            box = {"fc": "white", "ec": "none", "pad": 1}
            ax.text(*at, f"{edge.set_point:.2f}", ha="center", va="center", size=9, bbox=box)
        ax.tick_params(labelleft=True, labelbottom=True)
        label_axes(ax, "Hour of the day", "Heat in the store (kWh)")
        ax.grid(False)

    caption = (
        f"Ten hours of case C in {site.name} from {hour_name(first)}, with a one-hour store of "
        "five levels. Each line is a choice with a cost. The shortest path is in orange, with the "
        f"heat pump's set-points. The year is solved on {whole_year.store.top_level + 1} levels."
    )
    return Chart("graph", "The graph, in small", caption, data, draw)
