"""The page of one province or municipality, beside the nation."""

from collections.abc import Iterator

import pandas as pd

from abm.place import PlaceResult
from experiments.reports.charts import lines
from experiments.reports.page import Part, Report, laid_out
from experiments.reports.tables import Table, amount, listed
from experiments.reports.where import EQUIPMENT, MEANS, downscaling_note, measures

_GROWTH = "Homes (first year = 100)"
_BILL = "Energy bill (€ a year)"
_POOR = "Energy-poor (% of homes)"
_PEAKS = {"Peak load (kW a home)": "peak_load_mw", "Peak feed-in (kW a home)": "peak_feed_in_mw"}
_OF_HOMES = " (% of homes)"
_VISIBLE = 0.05
_SECTIONS = {
    "Homes": [_GROWTH, f"On gas{_OF_HOMES}"],
    "Equipment": [label + _OF_HOMES for label in EQUIPMENT],
    "Peak": list(_PEAKS),
    "Bills": list(MEANS),
    "Energy poverty": [_POOR],
}
_CAPTIONS = {
    _GROWTH: "Homes are built where the newest ones stand. Local plans play no part.",
    "Peak load (kW a home)": "An estimate: the nation's highest hour, shared out by yearly "
    "imports. It is not the load of any cable or substation, and leaves out businesses.",
    "Peak feed-in (kW a home)": "An estimate: the nation's highest hour, shared out by kWp.",
    _BILL: "Electricity and gas, with VAT, for this mix of dwellings and tenure.",
    "Grid fee (€ a year)": "The mean for a connection, without VAT.",
    _POOR: "Homes whose bills take more of their income than income.poverty_line.",
}


def place_report(place: PlaceResult) -> Report:
    """Return the page and the table of a place."""
    result, region = place.result, place.region
    nation = "All homes of the run" if result.scenario.inputs.stock else "The Netherlands"
    both = {region.name: _figures(place.years), nation: _figures(result.years)}
    glance = _at_a_glance(both, result.scenario.end_year)
    sections = {title: _charts(region.code, labels, both) for title, labels in _SECTIONS.items()}
    finding = _finding(region.name, *both.values())
    if region.kind == "municipality":
        finding += [f"Its main operator is {place.years['operator'].iloc[0]}."]
        finding += [downscaling_note(result.scenario)]
    return Report(
        title=f"The {region.kind} of {region.name} in the scenario '{result.scenario.name}'",
        finding=finding,
        sections=laid_out({"At a glance": [glance], **sections}),
        sources=result.sources,
        tables={f"place_{region.code}": place.years},
        facts={"scenario": result.scenario.name, "place": region.code},
        key_figures=Table(glance.title, glance.data.iloc[:, :2]),
    )


def _figures(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.set_index("year")
    homes, connected = rows["connected"] + rows["off_grid"], rows["connected"]
    peaks = {x: 1000 * rows[key] / connected.where(connected > 0) for x, key in _PEAKS.items()}
    counts = pd.DataFrame({"Homes": homes.round(), _GROWTH: 100 * homes / homes.iloc[0]})
    return counts.join(measures(rows)).assign(**peaks)


def _finding(name: str, here: pd.DataFrame, nation: pd.DataFrame) -> list[str]:
    def beside(label: str, form: str) -> str:
        own, national = (form.format(x[label].iloc[-1]) for x in (here, nation))
        return f"{own} (nationally {national})"

    final = here.iloc[-1]
    shares = final.reindex(_SECTIONS["Equipment"]).loc[lambda share: share >= _VISIBLE].nlargest(2)
    most = listed(
        f"{beside(label, '{:.1f} %')} are {label[0].lower()}{label[1:].removesuffix(_OF_HOMES)}"
        for label in shares.index
    ).replace("are with", "have")
    homes = f"In {final.name}, {name} has {amount(final['Homes'])} homes"
    bill, poor = beside(_BILL, "€{:,.0f}"), beside(_POOR, "{:.1f} %")
    return [
        f"{homes}, of which {most}." if most else f"{homes}.",
        f"The mean energy bill is {bill}, and {poor} of homes are energy-poor.",
    ]


def _at_a_glance(both: dict[str, pd.DataFrame], year: int) -> Table:
    table = pd.DataFrame({name: rows.loc[year].drop(_GROWTH) for name, rows in both.items()})
    return Table(f"In {year}", table[table.round(2).any(axis=1)].reset_index(names="Indicator"))


def _charts(code: str, labels: list[str], both: dict[str, pd.DataFrame]) -> Iterator[Part]:
    """Yield a chart of each figure, and one line for those with nothing to show."""
    absent = []
    for label in labels:
        wide = pd.DataFrame({name: rows[label] for name, rows in both.items() if label in rows})
        title, _, unit = label.removesuffix(")").partition(" (")
        if (wide >= _VISIBLE).any(axis=None):
            name = f"place_{code}_{title.lower().replace(' ', '_').replace('-', '_')}"
            caption, nation = _CAPTIONS.get(label, ""), list(both)[1:]
            yield lines(name, title, caption, wide, unit, dashed=nation, from_zero=label != _GROWTH)
        elif not wide.empty:  # or the release that stored the run had no such column
            absent.append(title[0].lower() + title[1:])
    if absent:
        yield f"Next to nothing in any year, here or nationally: {listed(absent)}."
