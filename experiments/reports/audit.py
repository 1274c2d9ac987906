"""The report of an audit: what each assumption does, alone and on top of those before it."""

from collections.abc import Sequence
from math import isnan

import pandas as pd

from abm.configuration.writing import to_toml
from experiments.reports.charts import bars
from experiments.reports.headline import indicator, scaled, with_whole_years
from experiments.reports.page import Part, Report, Sections, laid_out
from experiments.reports.stored_runs import failure_finding, failure_sections, moving_most
from experiments.reports.tables import Table, amount, percent
from experiments.sweeps.audit import Walk
from experiments.sweeps.values import as_text, value_of
from households.inputs.sources import Source

_LCOE, _FIRST = "lcoe_final_eur_per_kwh", "first_defection_year"
_COLUMNS = {
    "lcoe_first_eur_per_kwh": "LCOE, first year (€/kWh)",
    _LCOE: "LCOE, last year (€/kWh)",
    _FIRST: "First defection",
    "connected_final": "Connected, last year (millions)",
    "avoided_co2_total_t": "CO₂ avoided (Mt)",
}
_CHARTED = {_LCOE: 3, _FIRST: 0, "connected_final": 2, "avoided_co2_total_t": 2}  # with decimals


def audit_report(walk: Walk, table: pd.DataFrame, sources: Sequence[Source]) -> Report:
    """Return the page and the files of an audit."""
    start, end = walk.start.name, walk.end.name
    by_name = table.set_index("assumption")
    alone, in_turn = (by_name[by_name["way"] == way] for way in ("alone", "cumulative"))
    runs = pd.concat([alone, in_turn.iloc[2:]])  # the first two rows are the same runs
    caption = "LCOE is the mean over all households. A dash: no one leaves, or no system will do."
    columns = dict.fromkeys([*_CHARTED, *moving_most(in_turn.iloc[[0, -1]])[:2]])
    charts = [chart for column in columns for chart in _changes(column, alone, in_turn)]
    sections: Sections = {
        "What each assumption moves": charts,
        "The figures": [
            _figures("Each assumption alone", alone, f"Each row changes '{start}'. {caption}"),
            _figures("In turn", in_turn, f"Each row adds to the last, up to '{end}'."),
        ],
        "The assumptions": [_settings(walk)],
        **failure_sections(runs),
    }
    return Report(
        title=f"Audit of the assumptions from '{start}' to '{end}'",
        finding=[*_finding(walk, alone, in_turn), *failure_finding(runs)],
        sections=laid_out(sections),
        sources=sources,
        tables={"audit": with_whole_years(table)},
        texts={"start.toml": to_toml(walk.start), "end.toml": to_toml(walk.end)},
        facts={"from": start, "to": end, "seed": walk.start.seed},
    )


def _finding(walk: Walk, alone: pd.DataFrame, in_turn: pd.DataFrame) -> list[str]:
    start, end = in_turn.iloc[0], in_turn.iloc[-1]
    if pd.notna(start["error"]) or pd.notna(end["error"]):
        return ["The audit is incomplete: one of its two scenarios failed."]
    lead = f"In '{walk.start.name}' {_leaving(start)}; in '{walk.end.name}' {_leaving(end)}."
    sentences, lcoe = [lead], indicator(_LCOE)
    for column in moving_most(in_turn.iloc[[0, -1]])[:2]:
        shown = indicator(column)
        before, after = shown.worded(start[column]), shown.worded(end[column])
        sentences.append(f"'{shown.name}' goes from {before} to {after}.")
    if not isnan(start[_LCOE] + end[_LCOE]):
        sentences.append(
            f"The last year's mean LCOE goes from {lcoe.worded(start[_LCOE])} "
            f"to {lcoe.worded(end[_LCOE])}."
        )
    if start[_LCOE] > 0:
        change = (alone[_LCOE].iloc[1:] / start[_LCOE] - 1).dropna()
        for verb, moved in (("raises", change), ("lowers", -change)):
            if (moved > 0).any():
                most = f"'{moved.idxmax()}' {verb} it most, by {percent(moved.max(), 1)}"
                sentences.append(f"Alone, {most}.")
    return sentences


def _leaving(row: pd.Series) -> str:
    if isnan(row[_FIRST]):
        return "no household leaves the grid"
    if row["off_grid_final"] == 0:
        return f"the first households decide to leave in {row[_FIRST]:.0f}, the last year"
    return f"{amount(row['off_grid_final'])} households leave the grid, from {row[_FIRST]:.0f}"


def _figures(title: str, rows: pd.DataFrame, caption: str) -> Table:
    shown = pd.DataFrame(
        {label: scaled(rows, column).to_numpy() for column, label in _COLUMNS.items()}
    )
    shown.insert(0, "Assumption", rows.index)
    return Table(title, shown, caption)


def _changes(column: str, alone: pd.DataFrame, in_turn: pd.DataFrame) -> list[Part]:
    shown, single = indicator(column), scaled(alone, column)
    changes = {
        "Alone": (single - single.iloc[0]).iloc[1:],
        "Added to those above": scaled(in_turn, column).diff().iloc[1:],
    }
    digits = _CHARTED.get(column, 0 if shown.unit in ("€", "MW") else 2)
    wide = pd.DataFrame(changes).round(digits + 3)
    if not wide.any(axis=None):
        return []
    caption = f"The change from {shown.worded(alone[column].iloc[0])}, or from the step before."
    if wide.isna().any(axis=None):
        caption += " No bar: the figure does not exist before or after the step."
    unit = f"Change ({shown.unit or 'years'})"
    return [bars(f"change_{column}", shown.name, caption, wide, unit, digits)]


def _settings(walk: Walk) -> Table:
    rows = [
        (name, key, as_text(key, value_of(walk.start, key)), as_text(key, value))
        for name, changes in walk.steps.items()
        for key, value in changes.items()
    ]
    return Table(
        "What changes", pd.DataFrame(rows, columns=["Assumption", "Setting", "From", "To"])
    )
