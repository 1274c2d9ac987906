"""The report of an exploration: where a condition holds, and how policies do across futures."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import isnan
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from experiments.reports.charts import PALETTE, Chart, label_axes, legend_below
from experiments.reports.fans import fans
from experiments.reports.headline import indicator, scaled
from experiments.reports.page import Part, Report, laid_out
from experiments.reports.stored_runs import key_label, runs_report, value_labels
from experiments.reports.tables import Table, amount, listed, percent, readable
from experiments.sweeps.discovery import Box, Condition, box_table
from experiments.sweeps.futures import Exploration, Futures
from experiments.sweeps.regret import OUTCOMES, outcome_table, regret_table
from experiments.sweeps.store import Runs

_TOLD = ("off_grid_final", "poorest_fifth_bill_final_eur", "street_peak_final_kw", "co2_final_t")
_WEAK = 0.6  # a coverage or density below this describes the cases poorly
_MOST_DOTS, _MOST_BOXES_DRAWN = 1000, 6


class Discovery(NamedTuple):
    """A condition, and its box under each policy."""

    when: Condition
    boxes: Mapping[str, Box]


def explore_report(asked: Exploration, runs: Runs, found: Discovery | None) -> Report:
    """Return the page and the files. The runs carry their `future` and `policy`."""
    futures, policies = asked.futures, list(asked.policies)
    outcomes, regret = outcome_table(runs.table, policies), regret_table(runs.table, policies)
    tables = {"outcomes": outcomes, "regret": regret}
    finding = list(_outcome_finding(outcomes, regret, policies))
    sections: dict[str, Sequence[Part]] = {}
    if found:
        tables["box"] = box_table(found.boxes, futures.factors)
        finding[:0] = [x for policy in found.boxes for x in _box_finding(futures, found, policy)]
        sections[f"When {found.when}"] = list(_box_parts(futures, found, runs.table))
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
    report = runs_report(
        title, asked.scenario, runs, finding, laid_out(sections), tables, "futures"
    )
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


def _box_finding(futures: Futures, found: Discovery, policy: str) -> list[str]:
    box = found.boxes[policy]
    start = f"Under {policy}, {found.when}" if len(found.boxes) > 1 else str(found.when)
    if box.cases == 0:
        return [f"{start} never holds: in none of the {box.futures:,} futures."]
    if box.cases == box.futures:
        return [f"{start} always holds: in all {box.futures:,} futures."]
    start += f" holds in {box.cases:,} of {box.futures:,} futures"
    if not box.limits:
        return [f"{start}, but no setting clearly sets them apart.", "More --samples may show one."]
    rule = f"{start}, mainly when {listed(_limit(futures, *one) for one in box.limits.items())}."
    if isnan(box.coverage) or isnan(box.density):
        return [rule, "Too few of the held-out futures bear on that to test it."]
    weak = " So it is only a rough guide." * (min(box.coverage, box.density) < _WEAK)
    return [
        rule,
        f"In {box.held_out:,} futures that it was not fitted to, that rule finds "
        f"{percent(box.coverage)} of the cases, and {percent(box.density)} of what it finds are "
        f"cases.{weak}",
    ]


def _limit(futures: Futures, key: str, left: Sequence[Any]) -> str:
    factor, year = futures.factors[key], futures.years[key]
    name = f"{key} in {year}" if year else key
    if not factor.is_range:
        return f"{name} is {' or '.join(value_labels(key, left))}"
    low, high = (amount(end) if abs(end) >= 1e4 else f"{end:.4g}" for end in left)
    if left[0] == factor.values[0]:
        return f"{name} is at most {high}"
    return f"{name} is {f'at least {low}' if left[1] == factor.values[1] else f'{low} to {high}'}"


def _box_parts(futures: Futures, found: Discovery, table: pd.DataFrame) -> Iterator[Part]:
    rows = [
        (policy, 100 * box.cases / box.futures, 100 * box.coverage, 100 * box.density)
        for policy, box in found.boxes.items()
    ]
    yield Table(
        "How often it holds",
        pd.DataFrame(rows, columns=["Policy", "Futures (%)", "Coverage (%)", "Density (%)"]),
        "PRIM finds each box in two thirds of the futures. In the other third, coverage is the "
        "share of the cases that lie in the box, and density the share of the box that are cases.",
    )
    for number, (policy, box) in enumerate(list(found.boxes.items())[:_MOST_BOXES_DRAWN], 1):
        if any(futures.factors[key].is_range for key in box.limits):
            own = table[(table["policy"] == policy) & table["error"].isna()].head(_MOST_DOTS)
            chart = _box_chart(futures, found.when, box, own)
            several = {"name": f"box_{number}", "title": f"The box under {policy}"}
            yield replace(chart, **several) if len(found.boxes) > 1 else chart  # type: ignore[arg-type]


def _box_chart(futures: Futures, when: Condition, box: Box, runs: pd.DataFrame) -> Chart:
    """Plot the futures along two of the box's settings, or its only one against the outcome."""
    keys = [key for key in box.limits if futures.factors[key].is_range][:2]
    labels = [key_label(k) + (f" in {futures.years[k]}" if futures.years[k] else "") for k in keys]
    x = runs[keys[0]]
    y = runs[keys[1]] if len(keys) > 1 else scaled(runs, when.column)
    holds = when.holds(runs)

    def draw(figure: Figure) -> None:
        ax = figure.subplots()
        ax.scatter(x[holds], y[holds], 14, color=PALETTE[3], label="It holds")
        ax.scatter(x[~holds], y[~holds], 14, color="0.6", marker="x", lw=1, label="It does not")
        left, right = box.limits[keys[0]]
        bottom, top = box.limits[keys[1]] if len(keys) > 1 else ax.get_ylim()
        corner, size = (left, bottom), (right - left, top - bottom)
        ax.add_patch(Rectangle(corner, *size, fc=(*PALETTE[0], 0.1), ec=PALETTE[0], label="Box"))
        label_axes(ax, labels[0], labels[1].replace(" (", "\n(") if len(keys) > 1 else str(y.name))
        legend_below(figure, ax)

    caption = f"A mark for each of {len(runs):,} futures."
    if others := [key for key in box.limits if key not in keys]:
        caption += f" The box also limits {listed(others)}."
    return Chart("box", "The box", caption, pd.concat([x, y], axis=1).assign(holds=holds), draw)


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
