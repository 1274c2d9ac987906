"""The report of an exploration: where a condition holds, and how policies do across futures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from experiments.reports.boxes import LEADING_BOXES, Discovery, box_finding, box_parts
from experiments.reports.fans import fans
from experiments.reports.headline import indicator
from experiments.reports.page import Part, Report, laid_out
from experiments.reports.stored_runs import key_label, runs_report, value_labels
from experiments.reports.tables import Table, amount, listed, percent, readable
from experiments.sweeps.discovery import box_table
from experiments.sweeps.futures import Exploration, Futures
from experiments.sweeps.regret import OUTCOMES, outcome_table, regret_table
from experiments.sweeps.store import Runs

_TOLD = ("off_grid_final", "poorest_fifth_bill_final_eur", "street_peak_final_kw", "co2_final_t")


def explore_report(asked: Exploration, runs: Runs, found: Discovery | None) -> Report:
    """Return the page and the files. The runs carry their `future` and `policy`."""
    futures, policies = asked.futures, list(asked.policies)
    outcomes, regret = outcome_table(runs.table, policies), regret_table(runs.table, policies)
    tables = {"outcomes": outcomes, "regret": regret}
    finding = list(_outcome_finding(outcomes, regret, policies))
    sections: dict[str, Sequence[Part]] = {}
    if found:
        tables["box"] = box_table(found.boxes, futures.factors)
        leading = list(found.boxes)[:LEADING_BOXES]
        finding[:0] = [x for policy in leading for x in box_finding(futures, found, policy)]
        sections[f"When {found.when}"] = list(box_parts(futures, found, runs.table))
    if len(outcomes):
        sections["Outcomes"] = [_outcomes(outcomes, policies)]
    if len(policies) > 1 and len(regret):
        sections["Regret"] = [_regret(regret)]
    years = runs.years if len(policies) > 1 else runs.years.drop(columns="policy")
    traced = runs.years["future"].nunique()
    over = f"{'the first' if traced < futures.count else 'all'} {traced:,} futures"
    sections["The range of futures"] = fans(years, over)
    sections["What is uncertain"] = list(uncertainty_parts(futures))
    title = f"{futures.count:,} futures of the scenario '{asked.scenario.name}'"
    page = laid_out(sections)
    report = runs_report(title, asked.scenario, runs, finding, page, tables, "futures")
    facts = {"samples": futures.count, "policies": policies, "when": found and str(found.when)}
    return replace(report, facts={**report.facts, **facts})


def uncertainty_parts(futures: Futures) -> Iterator[Part]:
    """List the ranges, and say what they do to the recorded years."""
    rows = [
        (
            key_label(key),
            (" to " if factor.is_range else ", ").join(_figures(key, factor.values)),
            str(futures.years[key] or "–"),
            futures.sources[key],
        )
        for key, factor in futures.factors.items()
    ]
    caption = (
        "Each is drawn evenly and independently, so a share of futures is no probability. "
        "A figure with a year leaves the scenario's path gradually, and has its value then."
    )
    yield Table(
        "Ranges", pd.DataFrame(rows, columns=["Setting", "Values", "In", "Source"]), caption
    )
    record = futures.record
    if record.exists:
        yield f"Figures by year are the same in every future until {record.last_year}."
    if timeless := list(filter(record.acts_on_the_past, futures.factors)):
        yield (
            f"One value holds in all years for {listed(timeless)}. So the modelled years until "
            f"{record.last_year} differ between futures too, and some fit the record less well."
        )


def _figures(key: str, values: Sequence[Any]) -> list[str]:
    large = all(isinstance(x, float) and (x == 0 or abs(x) >= 1e4) for x in values)
    return [amount(x) for x in values] if large else value_labels(key, values)


def _outcome_finding(
    outcomes: pd.DataFrame, regret: pd.DataFrame, policies: Sequence[str]
) -> Iterator[str]:
    for outcome in _TOLD:
        rows, shown = outcomes[outcomes["outcome"] == outcome], indicator(outcome)
        if rows.empty:
            continue
        first = rows.iloc[0]
        median, low, high = (shown.worded(first[name]) for name in ("median", "p5", "p95"))
        under = f" under {policies[0]}" * (len(policies) > 1)
        sentence = f"{shown.name}{under}: {median} ({low} to {high} in nine futures of ten)."
        scores = regret[regret["outcome"] == outcome]
        if scores["worst_regret"].any():
            best = scores.loc[scores["share_best"].idxmax()]
            safest = scores.loc[scores["worst_regret"].idxmin()]
            ties = " (ties included)" * bool(scores["share_best"].sum() > 1 + 1e-9)
            sentence += (
                f" It is lowest under {best['policy']} in {percent(best['share_best'])} of the "
                f"futures{ties}, and the worst regret is least under {safest['policy']}."
            )
        elif under:
            sentence += " The policy makes no difference to it."
        yield sentence


def _outcomes(outcomes: pd.DataFrame, policies: Sequence[str]) -> Table:
    rows = []
    for outcome, group in outcomes.groupby("outcome", sort=False):
        shown = indicator(outcome)
        if not group[["p5", "p95"]].any(axis=None) and not OUTCOMES[outcome]:
            continue  # equipment that this scenario does not have
        for place, row in enumerate(group.itertuples()):
            median, low, high = (x * shown.scale for x in (row.median, row.p5, row.p95))
            name, spread = shown.label * (place == 0), f"{readable(low)}\xa0to\xa0{readable(high)}"
            rows.append((name, row.policy, median, spread, 100 * row.beats_first))
    beats = f"Beats {policies[0]} (% of futures)"
    table = pd.DataFrame(rows, columns=["Outcome", "Policy", "Median", "5–95 %", beats])
    if len(policies) == 1:
        return Table("Across the futures", table.drop(columns=["Policy", beats]))
    caption = (
        "To beat is to be lower in the same future, or for connections higher. A tie does not "
        "count, and equipment has no better side. outcomes.csv also has the differences."
    )
    return Table("Across the futures", table, caption)


def _regret(regret: pd.DataFrame) -> Table:
    rows = []
    for outcome, group in regret.groupby("outcome", sort=False):
        shown = indicator(outcome)
        for place, row in enumerate(group.itertuples() if group["worst_regret"].any() else ()):
            names = shown.label * (place == 0), row.better * (place == 0), row.policy
            rows.append((*names, 100 * row.share_best, row.worst_regret * shown.scale))
    columns = ["Outcome", "Better", "Policy", "Best in (% of futures)", "Worst regret"]
    caption = (
        "Regret is how much worse a policy does than the best of these policies in the same "
        "future, in the outcome's unit. Policies that tie are all best. Outcomes in which they "
        "always tie are left out."
    )
    return Table("Each policy against the best", pd.DataFrame(rows, columns=columns), caption)
