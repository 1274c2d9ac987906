"""What changed over a run, topic by topic, and how much."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from abm.results import Result
from experiments.reports.adoption import EQUIPMENT, has_equipment
from experiments.reports.drawing.look import fitting_unit
from experiments.reports.tables import amount, listed, percent, readable

NOTICEABLE = 0.01  # of a figure, or of all households
_MANY = 0.1  # of all households


class Change(NamedTuple):
    """`size` runs from 0 to 1, so that topics can be ranked."""

    size: float
    sentence: str


def size_of(before: float, after: float, floor: float = 0.0) -> float:
    """Return a change as a share of its larger end, or of `floor` if that is larger still."""
    return abs(after - before) / (max(abs(before), abs(after), floor) or 1.0)


def size_in_homes(before: float, after: float, years: pd.DataFrame) -> float:
    """Measure a change in a count of homes, so that one from none to a handful stays small."""
    return size_of(before, after, _MANY * years["connected"].iloc[0])


def paying_years(result: Result) -> pd.DataFrame:
    """Return the years in which more than the last few homes of a collapse pay a fee."""
    connected = result.years["connected"]
    return result.years[connected >= NOTICEABLE * connected[0]]


def changes(result: Result) -> Iterator[Change]:
    """Yield the changes on the grid, from the first year to the last in which it has customers."""
    years = paying_years(result)
    first, last = years.iloc[0], years.iloc[-1]
    yield _who_pays(first, last, result)
    yield _peak(first, last)
    yield _gas_and_co2(first, last)
    if has_equipment(years):
        yield _equipment(first, last, years)


def _moves(before: float, after: float) -> str:
    return "rises" if after > before else "falls"


def _span(before: float, after: float, unit: str) -> str:
    unit, factor = fitting_unit(unit, max(abs(before), abs(after)))
    ends = f"from {readable(before * factor)} to {readable(after * factor)} {unit}"
    return f"{_moves(before, after)} {ends}"


def _equipment(first: pd.Series, last: pd.Series, years: pd.DataFrame) -> Change:
    kinds = last.filter(list(EQUIPMENT)).sort_values(ascending=False, kind="stable")
    owned = [f"{amount(count)} have {EQUIPMENT[key]}" for key, count in kinds.items() if count >= 1]
    start = first[kinds.index]
    had = "none had any"
    if start.max() >= 1:
        had = f"{amount(start.max())} had {EQUIPMENT[start.idxmax()]}"
    has = listed(owned) or "none has any equipment"
    homes = "all homes" if last.get("off_grid_in_groups") else "the connected homes"
    sentence = f"Of {homes} in {last['year']:.0f}, {has}; in {first['year']:.0f}, {had}."
    return Change(size_in_homes(start.sum(), kinds.sum(), years), sentence)


def _who_pays(first: pd.Series, last: pd.Series, result: Result) -> Change:
    before, after = first["grid_fee_eur"], last["grid_fee_eur"]
    size, equipped = size_of(before, after), has_equipment(result.years)
    sentence = f"The mean grid fee is €{amount(after)} in {last['year']:.0f}"
    if size >= NOTICEABLE:
        sentence = (
            f"The mean grid fee {_moves(before, after)} from €{amount(before)} "
            f"to €{amount(after)} in {last['year']:.0f}"
        )
    if result.scenario.dso.feedback and amount(last["grid_fee_control_eur"]) != amount(after):
        moved = "left or bought equipment" if equipped else "left"
        sentence += f", against €{amount(last['grid_fee_control_eur'])} had no one {moved}"
    if "poorest_fifth_bill_eur" in last:
        before, after = first["poorest_fifth_bill_eur"], last["poorest_fifth_bill_eur"]
        size = max(size, size_of(before, after))
        sentence += (
            f"; a home in the poorest fifth then pays €{amount(after)} for energy"
            f"{' and equipment' * equipped}"
        )
        if size_of(before, after) >= NOTICEABLE:
            sentence += f", {'up' if after > before else 'down'} from €{amount(before)}"
    return Change(size, f"{sentence}.")


def _peak(first: pd.Series, last: pd.Series) -> Change:
    before, after = first["peak_load_mw"] / 1e3, last["peak_load_mw"] / 1e3
    sentence = f"The households' peak {_span(before, after, 'GW')} by {last['year']:.0f}"
    if first.get("peak_hour") != last.get("peak_hour"):
        sentence += f", and moves from {first['peak_hour']:.0f}:00 to {last['peak_hour']:.0f}:00"
    return Change(size_of(before, after), f"{sentence}.")


def _gas_and_co2(first: pd.Series, last: pd.Series) -> Change:
    before, after = first["total_co2_t"] / 1e6, last["total_co2_t"] / 1e6
    size, co2 = size_of(before, after), f"{_span(before, after, 'Mt')} a year"
    gas = first.get("gas_m3", 0.0), last.get("gas_m3", 0.0)
    if not gas[0] or size_of(*gas) < NOTICEABLE:
        return Change(size, f"By {last['year']:.0f}, the homes' CO₂ {co2}.")
    sentence = f"Gas use {_moves(*gas)} by {percent(abs(gas[1] / gas[0] - 1))}"
    if size_of(first["gas_connected"], last["gas_connected"]) >= NOTICEABLE:
        sentence += (
            f", as the homes on gas go from {amount(first['gas_connected'])} "
            f"to {amount(last['gas_connected'])}"
        )
    sentence += f"; the homes' CO₂ {co2}." if size >= NOTICEABLE else "."
    return Change(max(size, size_of(*gas)), sentence)
