"""The report of `gridspiral size`."""

import pandas as pd

from abm.configuration.writing import to_toml
from experiments.one_home.sizing import HomeSizing
from experiments.reports.charts import Chart, heat_map, lines
from experiments.reports.drawing.lines import Line, Lines
from experiments.reports.drawing.look import COLOURS
from experiments.reports.drawing.panels import Panels
from experiments.reports.page import Report, Section

_WEEKS = {"winter": (14, "15 January"), "summer": (195, "15 July")}  # by their first day


def home_report(sizing: HomeSizing) -> Report:
    """Return the page and the files for one home."""
    names = {"lcoe_eur_per_kwh": "Off-grid LCOE", "price_eur_per_kwh": "Grid price"}
    over_time = lines(
        "lcoe_and_price",
        "Off-grid cost against the grid price",
        "The grid price includes the fixed parts of the bill, with the fee as if no one else left.",
        sizing.years[list(names)].rename(columns=names),
        "€/kWh",
    )
    plant = str(sizing.answer.get("plant", "μCHP"))
    cost_map = heat_map(
        "cost_map",
        f"LCOE of each size in {sizing.year}",
        f"Each has the smallest {plant} that meets the reliability target. Grey: none does.",
        sizing.cost_map(),
        "€/kWh",
        ("PV (kWp)", "Battery (kWh)"),
        digits=2,
    )
    hours = sizing.hours()
    return Report(
        title=f"Off the grid with {sizing.sources[0].description} ({sizing.meter.name})",
        finding=sizing.sentences,
        sections=[
            Section(
                "Costs", [over_time, cost_map, *([_by_size(sizing)] if sizing.members else [])]
            ),
            Section("Two weeks with the best system", [_week(hours, x, plant) for x in _WEEKS]),
        ],
        sources=sizing.sources,
        notes=sizing.notes,
        tables={"years": sizing.years.reset_index(), "hours": hours.reset_index()},
        texts={"scenario.toml": to_toml(sizing.scenario)},
        facts={"seed": sizing.scenario.seed, "answer": sizing.answer},
    )


def _by_size(sizing: HomeSizing) -> Chart:
    lcoe = sizing.group.by_size(sizing.members, sizing.year).to_frame("Off-grid LCOE")
    lcoe[f"Grid price of the first {sizing.homes}"] = sizing.answer["price_eur_per_kwh"]
    caption = (
        "The file's homes are split in turn into groups of each size, all with the same roof for "
        "each home. The cost is the mean over up to eight groups, with wires and management."
    )
    title = f"Cost against the size of the group, in {sizing.year}"
    return lines(
        "cost_by_group_size", title, caption, lcoe, "€/kWh", "Homes", lcoe.columns[1:].tolist()
    )


def _week(hours: pd.DataFrame, season: str, plant: str) -> Chart:
    first_day, date = _WEEKS[season]
    week = hours.iloc[24 * first_day : 24 * (first_day + 7)]
    days, x = week.index.to_numpy() / 24 - first_day, f"Days from {date}"
    names = {"load_kw": "Load", "pv_kw": "PV", "chp_kw": plant, "wind_kw": "Wind"}
    flows = [
        Line(label, week[column].to_numpy(), colour)
        for (column, label), colour in zip(names.items(), COLOURS, strict=False)
        if column in week and week[column].any()
    ]
    panels = {"Power": Lines(days, flows, "kW", x, height_px=180)}
    if week["charge_kwh"].any():
        stored = Line("Stored", week["charge_kwh"].to_numpy(), COLOURS[7])
        panels["The battery"] = Lines(days, [stored], "kWh", x, height_px=90)
    draw = Panels(panels, stacked=True)
    caption = "Hourly means. Stored energy is the usable part."
    return Chart(f"{season}_week", f"A {season} week", caption, week.reset_index(), draw, 4.4)
