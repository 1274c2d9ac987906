"""The report of a sensitivity analysis: Sobol indices, and fan charts from the same runs."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from abm.scenario import Scenario
from experiments.reports.charts import Chart, bars
from experiments.reports.fans import fans
from experiments.reports.headline import indicator
from experiments.reports.page import Part, Report, Section
from experiments.reports.stored_runs import key_label, runs_report, value_labels
from experiments.reports.tables import Table, percent
from experiments.sweeps.sensitivity import CONFIDENCE, Factor, Indices
from experiments.sweeps.store import Runs

_FANNED = ("year", "connected", "grid_fee_eur", "income_share_on_grid", "avoided_co2_t")
_NEGLIGIBLE = 0.01
_WIDE = 0.2  # of an interval


def sensitivity_report(
    scenario: Scenario, factors: Mapping[str, Factor], runs: Runs, column: str, indices: Indices
) -> Report:
    """Return the page and the files of an analysis of one indicator."""
    ranges = [
        (key_label(key), (" to " if one.is_range else ", ").join(value_labels(key, one.values)))
        for key, one in factors.items()
    ]
    caption = "Uniform over a range, or with equal chances in a list, and each drawn independently."
    drawn = Table(
        "Uncertain settings", pd.DataFrame(ranges, columns=["Setting", "Values"]), caption
    )
    parts: list[Part] = [drawn]
    if indices.table["total"].notna().any() and not indices.constant:
        parts.insert(0, _indices_chart(column, indices))
    sections = [Section("What matters", parts)]
    if not runs.years.empty:
        over = f"the {runs.years['run'].nunique():,} runs that were drawn independently"
        sections.append(Section("The range of futures", fans(runs.years.filter(_FANNED), over)))
    title = f"Sensitivity of the scenario '{scenario.name}'"
    finding = _finding(runs, column, indices)
    report = runs_report(title, scenario, runs, finding, sections, {"sensitivity": indices.table})
    return replace(report, facts={**report.facts, "indicator": column, "samples": indices.samples})


def _finding(runs: Runs, column: str, indices: Indices) -> list[str]:
    shown, table = indicator(column), indices.table
    name = f"'{shown.name}'"
    if indices.constant:
        return [f"None of these settings moves {name}, so every index is zero.", *_caveats(indices)]
    if table["total"].isna().all():
        if indices.complete == indices.samples:
            return [f"{name} hardly ever varies, so it has no indices. Take more --samples."]
        return [
            f"{name} exists in all runs of only {indices.complete} of {indices.samples} samples, "
            "so it has no indices. Choose another --indicator, or other ranges."
        ]
    top = table.loc[table["total"].idxmax()]
    low, high = runs.table[column].quantile([0.05, 0.95])
    sentences = [
        f"{top['key']} matters most for {name}: its total Sobol index is {top['total']:.2f} "
        f"({top['total_low']:.2f} to {top['total_high']:.2f}).",
        f"Nine in ten runs give between {shown.worded(low)} and {shown.worded(high)}.",
    ]
    if idle := table.loc[table["total_high"] < _NEGLIGIBLE, "key"].tolist():
        sentences.append(f"Under {percent(_NEGLIGIBLE)} of the variance: {', '.join(idle)}.")
    if (table["total_high"] - table["total_low"]).max() > _WIDE:
        sentences.append("The intervals are wide; four times the samples would halve them.")
    return [*sentences, *_caveats(indices)]


def _caveats(indices: Indices) -> list[str]:
    caveats = []
    if indices.censored:
        caveats.append(
            f"In {indices.censored:,} runs that year never comes; for the indices it counts as "
            "the year after the last."
        )
    if indices.complete < indices.samples:
        caveats.append(
            f"The indices rest on the {indices.complete} of {indices.samples} samples in all of "
            "whose runs the indicator exists, so they are only a guide."
        )
    return caveats


def _indices_chart(column: str, indices: Indices) -> Chart:
    table = indices.table.sort_values("total", ascending=False, kind="stable")
    by_key = table.set_index("key")
    names = {"first_order": "Alone (first order)", "total": "With interactions (total)"}
    wide = by_key[list(names)].rename(columns=names)
    whiskers = pd.DataFrame({name: by_key[f"{name}_high"] - by_key[name] for name in names})
    caption = (
        f"From {indices.complete:,} samples. Whiskers are {percent(CONFIDENCE)} bootstrap "
        "intervals. An estimate can stray below 0 or above 1."
    )
    title = f"Sobol indices of '{indicator(column).name}'"
    chart = bars("sobol_indices", title, caption, wide, "Share of the variance", 2, whiskers)
    return replace(chart, data=table)
