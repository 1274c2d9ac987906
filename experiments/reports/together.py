"""What would happen if the law let neighbours leave the grid together."""

from collections.abc import Iterator

import pandas as pd

from abm.results import Result
from experiments.reports.charts import heat_map, lines
from experiments.reports.finding import IF_ALLOWED, spiral_finding
from experiments.reports.page import Part
from experiments.reports.tables import Table, amount, listed, percent
from households.inputs.builtin import kind_of

_KINDS = {"F": "flats", "R": "row houses", "S": "semi-detached houses", "D": "detached houses"}
_MEANS = ["lcoe_eur_per_kwh", "price_eur_per_kwh", "break_even_wire_eur_per_home"]
_MOST_KINDS = 4


def together_parts(result: Result) -> Iterator[Part]:
    """Answer when leaving together pays, for whom, up to what price of wire, and with what gain."""
    if not result.scenario.options.groups:
        return
    means, last = _means(result), result.scenario.end_year
    yield (
        f"{IF_ALLOWED} Costs are for a kind's mean home with a boiler and no other equipment, "
        "with the wire, management, disconnection and the full tax on fuel. The grid's price is "
        "less the tax credit that those who leave lose."
    )
    first = _paying_from(means)
    yield _when(first, last)
    written = first.map(lambda year: "–" if pd.isna(year) else f"{year:.0f}")
    yield Table(
        "The year from which leaving pays, by the homes in a group",
        written.rename(columns=str).reset_index(),
        f"From then until {last} it costs less than the grid. A dash: not in {last}.",
    )
    final = means.loc[last]
    dearer = (100 * (final["lcoe_eur_per_kwh"] / final["price_eur_per_kwh"])).unstack("Kind")
    yield lines(
        "group_cost",
        f"Off-grid cost against the size of the group, in {last}",
        "Below 100 %, leaving is cheaper than staying.",
        dearer[first.index],
        "Of the grid's price (%)",
        "Homes in the group",
    )
    yield from _who(result)
    yield from _wire(final["break_even_wire_eur_per_home"].dropna(), last)
    yield _gain(result)


def _kinds(table: pd.DataFrame) -> pd.Series:
    names = {x: _KINDS.get(kind_of(x) or "", x) for x in table["dwelling"].unique()}
    return table["dwelling"].map(names).rename("Kind")


def _means(result: Result) -> pd.DataFrame:
    """Return means over households, by year, size of group and the largest kinds of dwelling."""
    homes, groups = result.households, result.groups
    households = (homes["connected"] + homes["off_grid"]).to_numpy()
    weights = pd.Series(households.repeat(len(groups) // len(homes)))
    kinds = _kinds(groups)
    largest = weights.groupby(kinds).sum().nlargest(_MOST_KINDS).index
    keys = [groups["year"], groups["homes"], kinds.where(kinds.isin(largest))]
    totals = groups[_MEANS].mul(weights, axis=0).groupby(keys, sort=False).sum(min_count=1)
    return totals / groups[_MEANS].notna().mul(weights, axis=0).groupby(keys, sort=False).sum()


def _paying_from(means: pd.DataFrame) -> pd.DataFrame:
    """Return the year from which leaving stays cheaper, by kind and size."""
    pays = (means["lcoe_eur_per_kwh"] < means["price_eur_per_kwh"]).unstack("year")
    lasts = pays.iloc[:, ::-1].cummin(axis=1).iloc[:, ::-1].astype(bool)
    first = lasts.idxmax(axis=1).where(lasts.any(axis=1)).unstack("homes")
    return first.loc[means.index.unique("Kind")]


def _when(first: pd.DataFrame, last: int) -> str:
    answers = []
    for kind, by_size in first.iterrows():
        years = by_size.dropna()
        if years.empty:
            answers.append(f"For {kind} it does not pay at any size by {last}.")
            continue
        soonest, smallest = years.idxmin(), years.index[0]
        answer = f"For {kind} it first pays in {years[soonest]:.0f}, with {soonest} homes"
        if smallest != soonest:
            answer += f", and from {years[smallest]:.0f} with as few as {smallest}"
        answers.append(f"{answer}.")
    return " ".join(answers)


def _who(result: Result) -> Iterator[Part]:
    last, majority = result.scenario.end_year, percent(result.scenario.groups.majority)
    rule = f"A group forms only if {majority} of its members want to, by their own bills"
    if result.years["off_grid_in_groups"].iloc[-1] < 1:
        yield f"{rule} and the decision rule. None has by {last}."
        return
    table = result.by("dwelling", "tenure").query("year == @last")

    def shares(by: pd.Series) -> str:
        homes = table["off_grid_in_groups"].groupby(by).sum().nlargest(_MOST_KINDS)
        share = homes / table["off_grid_in_groups"].sum()
        return listed(f"{percent(x)} {name}" for name, x in share[share >= 0.005].items())

    yield (
        f"{rule} and the decision rule, so fewer leave than would gain. By {last}, "
        f"{amount(table['off_grid_in_groups'].sum())} homes have left in groups. By dwelling they "
        f"are {shares(_kinds(table))}; by tenure, {shares(table['tenure'])}."
    )
    by_size = result.groups.pivot_table("off_grid", "year", "homes", "sum")
    by_size = by_size.loc[:, by_size.iloc[-1] >= 1]
    yield lines(
        "off_grid_by_group_size",
        "Homes off the grid, by the size of their group",
        "At the start of each year.",
        by_size.rename(columns=lambda homes: "Alone" if homes == 1 else f"{homes} homes"),
        "Households",
    )


def _wire(break_even_eur: pd.Series, last: int) -> Iterator[Part]:
    if break_even_eur.empty:
        return
    grid = break_even_eur.unstack("homes")
    limits = (
        f"at €{amount(round(eur, -2))} a home for {kind}"
        if eur > 0
        else f"for {kind} even with a free wire"
        for kind, eur in grid.max(axis=1).items()
    )
    yield f"In {last}, leaving in a group of the best size stops paying {listed(limits)}."
    yield heat_map(
        "break_even_wire",
        f"The price of wire at which leaving stops paying, in {last}",
        "Grey: it does not pay even if the wire is free.",
        grid.where(grid > 0),
        "€ a home",
        ("Homes in the group", "Dwelling"),
    )


def _gain(result: Result) -> str:
    final, last = result.years.iloc[-1], result.scenario.end_year
    if not result.scenario.dso.feedback:
        return "This is the control run, in which the loop is cut."
    if final["off_grid"] < 1:
        return "No one leaves, so the loop has no gain."
    return (
        f"The loop's gain in {last} is {final['loop_gain']:.2f}: {amount(final['off_grid'])} homes "
        f"are off the grid, against {amount(final['off_grid_control'])} if fees ignored what homes "
        f"do. {spiral_finding(result)}"
    )
