"""Scenarios side by side (Waleson 2017, Figures 6.7–6.14)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from math import isnan

import pandas as pd

from abm.configuration.writing import to_toml
from experiments.reports import side_by_side
from experiments.reports.changes import NOTICEABLE, Change, size_in_homes
from experiments.reports.finding import LEADS, many_leave
from experiments.reports.headline import headline_table, with_whole_years
from experiments.reports.outcomes import outcome_ranges, outcomes_chart
from experiments.reports.page import Part, Report, Sections, laid_out
from experiments.reports.run_tables import Results, Run
from experiments.reports.tables import Table, amount
from experiments.reports.who_pays import by_group, last_shared_year, transfer_finding, who_pays
from experiments.storage.folders import default_folder


def compare_report(results: Sequence[Run]) -> Report:
    """Return the page and the files that compare these runs."""
    return labelled_report(_labelled(results))


def labelled_report(named: Results) -> Report:
    """Compare runs under labels of the caller's choice."""
    headlines = pd.DataFrame(
        [result.headline for result in named.values()], pd.Index(named, name="scenario")
    )
    years = pd.concat({name: result.years for name, result in named.items()}, names=["scenario"])
    differences = side_by_side.differences(named)
    settings: Part = "The scenarios have the same settings."
    if len(differences):
        settings = Table("Settings that differ", differences)
    groups, year = by_group(named), last_shared_year(named)
    leads, rest = _opening(named, headlines)
    sections: Sections = {
        "At a glance": [
            *([] if year is None else [outcomes_chart(year, named)]),
            replace(headline_table("All headline indicators", headlines), folded=True),
        ],
        "Connections and the fee": side_by_side.connections(named),
        "Equipment and peaks": side_by_side.equipment(named),
        "Who pays": [side_by_side.poorest_fifth(named), *who_pays(named, groups)],
        "Affordability": side_by_side.affordability(named),
        "Reliability": side_by_side.reliability(named),
        "Emissions": side_by_side.emissions(named),
        "How the scenarios differ": [settings],
    }
    return Report(
        title=f"Scenarios compared: {', '.join(named)}",
        finding=[*leads, *rest, *transfer_finding(named)],
        leads=len(leads),
        sections=laid_out(sections),
        sources=list({repr(one): one for run in named.values() for one in run.sources}.values()),
        tables={
            "compare": with_whole_years(headlines.reset_index()),
            "years": years.reset_index("scenario"),
            "differences": differences,
            **groups,
        },
        texts={
            f"scenarios/{number}-{default_folder(name).name}.toml": to_toml(result.scenario)
            for number, (name, result) in enumerate(named.items(), 1)
        },
        facts={"seeds": {name: result.scenario.seed for name, result in named.items()}},
    )


def _labelled(results: Sequence[Run]) -> Results:
    """Label each result with its scenario's name, and its place where names repeat."""
    headings = ("year", "key", "Indicator")  # of the columns that stand beside the labels
    names = Counter([*headings, *(result.scenario.name for result in results)])
    return {
        name if names[name := result.scenario.name] == 1 else f"{name} #{number}": result
        for number, result in enumerate(results, 1)
    }


def _opening(results: Results, headlines: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Return the largest differences between the runs, and then what else there is to say."""
    year, leaving = last_shared_year(results), _leaving(results, headlines)
    ranges = [] if year is None else list(outcome_ranges(year, results))
    ranked = [
        one.sentence for one in sorted([*ranges, leaving], key=lambda one: -one.size) if one.size
    ]
    ranked = ranked or [leaving.sentence]
    rest = ranked[LEADS:] + [leaving.sentence] * (leaving.sentence not in ranked)
    if (headlines["off_grid_final"] >= NOTICEABLE * headlines["connected_final"]).any():
        rest += [_summary(name, run) for name, run in results.items()]
    return ranked[:LEADS], rest


def _leaving(results: Results, headlines: pd.DataFrame) -> Change:
    gone = headlines["off_grid_final"]
    ends = {result.scenario.end_year for result in results.values()}
    when = f"by {min(ends)}" if len(ends) == 1 else "by the last year"
    if not gone.any():
        lead = f"In none of these scenarios has a household left the grid {when}."
    elif not any(many_leave(run.years) for run in results.values()):
        return Change(0.0, f"Hardly any household leaves the grid {when}, in any of them.")
    elif amount(gone.min()) == amount(gone.max()):
        lead = f"In each of these scenarios, {amount(gone.max())} households leave the grid {when}."
    else:
        lead = (
            f"The households that leave the grid {when} range from "
            f"{amount(gone.min()) if gone.min() else 'none'} in '{gone.idxmin()}' "
            f"to {amount(gone.max())} in '{gone.idxmax()}'."
        )
    return Change(size_in_homes(gone.min(), gone.max(), next(iter(results.values())).years), lead)


def _summary(name: str, result: Run) -> str:
    figures = result.headline
    first, collapse = figures["first_defection_year"], figures["collapse_year"]
    start = "no one leaves" if isnan(first) else f"defection starts in {first:.0f}"
    if not isnan(collapse):
        return f"In '{name}', {start} and the grid is empty from {collapse:.0f}."
    return f"In '{name}', {start} and the fee ends at €{amount(figures['grid_fee_final_eur'])}."
