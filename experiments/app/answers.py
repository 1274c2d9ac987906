"""What the app shows for a scenario beside a pinned one, made by the code of the reports."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from threading import Lock
from time import perf_counter
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

import pandas as pd

from abm.configuration.writing import to_toml
from abm.results import Result
from abm.runner import run
from abm.scenario import Scenario, load_scenario
from experiments.reports.charts import Chart, shortened
from experiments.reports.compare import compare_report
from experiments.reports.drawing.geography import areas
from experiments.reports.drawing.maps import Map, scale_of
from experiments.reports.drawing.panels import Panels
from experiments.reports.finding import finding
from experiments.reports.headline import scaled
from experiments.reports.run import run_report
from experiments.reports.side_by_side import affordability, connections, differences, emissions
from experiments.reports.tables import Table
from experiments.reports.where import boundaries_of
from experiments.storage.csv_files import csv_text

# Every browser tab has its own threads, but the model's caches and Matplotlib's style are shared.
_RUNNING, _DRAWING = Lock(), Lock()
_HEADLINES = (
    "first_defection_year",
    "connected_final",
    "grid_fee_final_eur",
    "income_share_on_grid_final",
    "co2_total_t",
)
MEASURES: dict[str, Callable[[pd.DataFrame], pd.Series]] = {
    "Households off the grid (%)": lambda rows: _percent_of_homes(rows, "off_grid"),
    "Connected homes with PV (% of all)": lambda rows: _percent_of_homes(rows, "pv_homes"),
    "Grid fee (€ a year)": lambda rows: rows["grid_fee_eur"],
    "Electricity bill (€ a year)": lambda rows: rows["electricity_bill_eur"],
    "Energy-poor homes (%)": lambda rows: _percent_of_homes(rows, "energy_poor"),
}


class Drawn(NamedTuple):
    """A chart, ready for the page."""

    name: str
    title: str
    caption: str
    svg: str


@dataclass(frozen=True, eq=False)
class Answer:
    """The outcome of the current settings, beside that of the pinned ones."""

    now: Result
    pinned: Result
    finding: list[str]
    charts: list[Drawn]
    headlines: Table
    differences: Table


def result_of(scenario: Scenario) -> Result:
    """Run a scenario, unless it is one of the last few."""
    with _RUNNING:
        return _remembered(scenario.model_dump_json())


@lru_cache(maxsize=4)
def _remembered(scenario_json: str) -> Result:
    return run(Scenario.model_validate_json(scenario_json))


def answer(now: Scenario, pinned: Scenario, pause: Callable[[], None] = lambda: None) -> Answer:
    """Run and draw. `pause` is called between the steps, and may raise to give the work up."""
    before = result_of(pinned)
    pause()
    after = result_of(now)
    results = _labelled(after, before)
    charts = []
    for part in (*connections(results), affordability(results)[0], emissions(results)[0]):
        pause()
        if isinstance(part, Chart):
            charts.append(_drawn(part))
    short = {"Pinned": before, "Now": after}
    figures = pd.DataFrame([result.headline for result in short.values()], list(short))
    headlines = pd.DataFrame([scaled(figures, column) for column in _HEADLINES])
    return Answer(
        after,
        before,
        finding(after),
        charts,
        Table("At a glance", headlines.reset_index(names="Indicator")),
        Table("Settings that differ", differences(short).rename(columns={"key": "Setting"})),
    )


def province_map(shown: Answer, measure: str, year: int) -> Drawn:
    """Draw one of `MEASURES` in one year, in colours that hold for all years of both runs."""
    figures = pd.DataFrame(
        {
            label: MEASURES[measure](result.by("province").set_index(["year", "province"]))
            for label, result in _labelled(shown.now, shown.pinned).items()
        }
    )
    provinces, scale = areas("province", boundaries_of(shown.now)[0]), scale_of(figures.stack())
    maps = Panels({label: Map(one, provinces, scale) for label, one in figures.loc[year].items()})
    caption = "Lighter is higher, on one scale for all years. Grey has no figure."
    return _drawn(Chart("provinces", f"{measure} in {year}", caption, figures.loc[year], maps))


def tables_zip(shown: Answer) -> bytes:
    """Return the tables that `gridspiral run` and `gridspiral compare` would write."""
    compared = compare_report([shown.pinned, shown.now]).tables
    tables = dict(run_report(shown.now).tables)
    tables |= {f"against_pinned/{stem}": table for stem, table in compared.items()}
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        archive.writestr("scenario.toml", to_toml(shown.now.scenario))
        archive.writestr("against_pinned/pinned.toml", to_toml(shown.pinned.scenario))
        for stem, table in tables.items():
            archive.writestr(f"{stem}.csv", csv_text(table))
    return content.getvalue()


def threshold_change_seconds(scenario: Scenario) -> float:
    """Time the server's work for a new threshold: the run, the charts and the map. Best of 3."""
    _remembered.cache_clear()
    result_of(scenario)
    times = []
    for lowered in (0.01, 0.02, 0.03):
        start = perf_counter()
        threshold = scenario.decision.owner_threshold - lowered
        shown = answer(load_scenario(scenario, {"decision.owner_threshold": threshold}), scenario)
        province_map(shown, next(iter(MEASURES)), scenario.end_year)
        times.append(perf_counter() - start)
    return min(times)


def _labelled(now: Result, pinned: Result) -> dict[str, Result]:
    roles = {"Pinned": pinned, "Now": now}  # the later line is drawn on top
    return {f"{role}: {shortened(x.scenario.name, 20)}": x for role, x in roles.items()}


def _drawn(chart: Chart) -> Drawn:
    with _DRAWING:
        return Drawn(chart.name, chart.title, chart.caption, chart.svg())


def _percent_of_homes(rows: pd.DataFrame, column: str) -> pd.Series:
    return 100 * rows[column] / (rows["connected"] + rows["off_grid"])
