"""The page: the settings on one side, and what the model answers on the other."""

from functools import partial
from html import escape
from importlib.resources import files

import solara

from abm.configuration.writing import to_toml
from abm.scenario import Scenario
from experiments.app.answers import MEASURES, Answer, Drawn, answer, province_map, tables_zip
from experiments.app.latest import use_latest
from experiments.app.panel import Panel
from experiments.reports.tables import Table
from experiments.storage.folders import default_folder

# Solara finds `Page` and `Layout` by name and gives them nothing, so the server fills this in.
OFFERED: dict[str, Scenario] = {}  # the page opens on the first
_SHEETS = (
    files("experiments.app") / "style.css",
    files("experiments.reports.drawing") / "chart.css",
)
_STYLE = "".join(sheet.read_text(encoding="utf-8") for sheet in _SHEETS)


@solara.component
def Layout(children: list[solara.Element]) -> None:
    """Stand in for Solara's frame, which has a bar and a drawer that we do not need."""
    solara.Div(children=children)


@solara.component
def Page() -> None:
    """Each browser tab has settings of its own."""
    first = next(iter(OFFERED.values()))
    now, pinned = solara.use_reactive(first), solara.use_reactive(first)
    with solara.Div(classes=["explorer"]):
        with solara.v.Html(tag="aside"):
            solara.Title("gridspiral")
            solara.Style(_STYLE)
            solara.HTML("h1", "gridspiral")
            Panel(OFFERED, now, pinned)
        Outcome(now.value, pinned.value)


@solara.component
def Outcome(now: Scenario, pinned: Scenario) -> None:
    """The figures stay in view, faded, until there are new ones."""
    latest = use_latest(partial(answer, now, pinned), [now, pinned])
    with solara.v.Html(tag="main", attributes={"aria-busy": str(latest.busy).lower()}):
        with solara.v.Html(tag="div", class_="status", attributes={"role": "status"}):
            if latest.busy:
                solara.Text("Running the model…", classes=["running"])
            elif latest.problem:
                kept = "The figures are those of the last settings that worked."
                solara.Text(f"{latest.problem}\n{kept}", classes=["problem"])
        with solara.Div(classes=["old"] if latest.busy or latest.problem else []):
            if latest.value:
                Figures(latest.value)


@solara.component
def Figures(shown: Answer) -> None:
    """The finding, the charts, the map and the tables."""
    lead, *rest = shown.finding
    solara.HTML("p", escape(lead), classes=["lead"])
    solara.HTML("p", escape(" ".join(rest)))
    with solara.Div(classes=["figures"]):
        for chart in shown.charts:
            _figure(chart)
        Provinces(shown)
        with solara.Div():
            _table(shown.headlines)
            Downloads(shown)
    if len(shown.differences.data):
        _table(shown.differences)
    else:
        solara.HTML("p", "These are the pinned settings. Change one to compare.")
    inputs = dict.fromkeys(f"{source.role} {source.kind}" for source in shown.now.sources)
    solara.HTML("p", escape(f"Inputs: {', '.join(inputs)}."), classes=["small"])


@solara.component
def Provinces(shown: Answer) -> None:
    """The map, for a measure and a year of the user's choice."""
    first, last = shown.now.scenario.start_year, shown.now.scenario.end_year
    measure, chosen = solara.use_reactive(next(iter(MEASURES))), solara.use_reactive(last)
    what, year = measure.value, min(max(chosen.value, first), last)
    latest = use_latest(lambda pause: province_map(shown, what, year), [shown, what, year])

    def step(years: int, name: str, icon: str) -> None:
        beyond = not first <= year + years <= last
        label = {"aria-label": name}
        go = partial(chosen.set, year + years)
        solara.Button(None, go, icon, disabled=beyond, icon=True, attributes=label)

    with solara.v.Html(tag="div", attributes={"aria-busy": str(latest.busy).lower()}):
        with solara.Div():
            if latest.value:
                _figure(latest.value)
        with solara.Div(classes=["years"]):
            step(-1, "Previous year", "mdi-chevron-left")
            solara.SliderInt("Year", year, first, last, on_value=chosen.set)
            step(1, "Next year", "mdi-chevron-right")
        solara.Select("On the map", list(MEASURES), measure, classes=["measure"])


@solara.component
def Downloads(shown: Answer) -> None:
    """The files of the figures in view. They are made when asked for."""
    scenario = shown.now.scenario
    stem = default_folder(scenario.name).name
    with solara.Div(classes=["buttons"]):
        solara.FileDownload(partial(to_toml, scenario), f"{stem}.toml", "Scenario file")
        solara.FileDownload(partial(tables_zip, shown), f"{stem}-tables.zip", "Tables")


def _figure(chart: Drawn) -> None:
    title = escape(chart.title)
    content = (
        f'<h2>{title}</h2><div role="img" aria-label="{title}">{chart.svg}</div>'
        f"<figcaption>{escape(chart.caption)}</figcaption>"
    )
    solara.HTML("figure", content, attributes={"id": chart.name})


def _table(table: Table) -> None:
    def row(tag: str, cells: list[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    rows = row("th", list(table.data)) + "".join(row("td", cells) for cells in table.rows)
    solara.HTML("section", f"<h2>{escape(table.title)}</h2><table>{rows}</table>")
