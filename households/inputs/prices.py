"""Read a year of wholesale electricity prices."""

import re
from pathlib import Path

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError
from households.inputs.series.gaps import fill_gaps, report_gaps
from households.inputs.series.model_year import bin_means, choose_year
from households.inputs.series.timeline import Timeline, not_a_year, read_timeline
from households.inputs.tables import Table, read_table
from households.inputs.text import without_folder

_PREFERRED_NAMES = (r"price|prijs|tarie?f|eur|€|[km]wh", r"day ?ahead", r"\bnl\b|ne[dt]h?erland")
_CURRENCIES = re.compile(r"\b(gbp|usd|chf|dkk|nok|sek|pln|czk|huf|ron|bgn)\b")
_MEAN_EUR_PER_KWH = (0.003, 1.5)  # wider than any year on any European market
_SURELY_PER_MWH = 25  # a lower yearly mean could be cents per kWh


def read_dated_prices(path: Path) -> tuple[Floats, Ints | None, tuple[str, ...]]:
    """Return hourly prices in €/kWh on the model year, their weekdays, and what was assumed."""
    table = read_table(path)
    timeline = read_timeline(table)
    if timeline.has_extra_row:
        raise not_a_year(table)
    column = _price_column(timeline)
    series = bin_means(timeline.starts, timeline.values(column), step_min=60)
    year = choose_year(series, str(path))
    prices, missing = series.at(year.steps)
    notes = [*timeline.notes, *timeline.end_notes, *year.notes(str(path))]
    notes += report_gaps(missing, 1, str(path), year.when)
    prices = year.from_january(fill_gaps(prices, 1))
    if timeline.is_unzoned:
        # The spring hour never was, and the autumn hour's price serves both its passes.
        summer = prices[year.summer()]
        summer[:-1] = summer[1:].copy()
        notes.append(timeline.local_time_note)
    factor, unit_notes = _to_eur_per_kwh(table, column, float(np.abs(prices).mean()))
    weekdays = year.weekdays if timeline.columns else None
    if weekdays is None:
        notes.append(f"{path} has no dates, so its weekends may not be those of the load.")
    return factor * prices, weekdays, without_folder((*notes, *unit_notes), path)


def _price_column(timeline: Timeline) -> int:
    table, columns = timeline.table, timeline.value_columns()
    for pattern in _PREFERRED_NAMES:
        columns = [c for c in columns if re.search(pattern, table.words(c))] or columns
    if len(columns) != 1:
        found = (
            f"several columns of prices ({table.list_names(columns)})" if columns else "no prices"
        )
        raise InputError(
            f"{table.source} has {found}. Keep the times and one column such as 'Price (EUR/MWh)'."
        )
    return columns[0]


def _to_eur_per_kwh(table: Table, column: int, mean: float) -> tuple[float, tuple[str, ...]]:
    words = table.words(column)
    if (other := table.find("currency", "valuta", "unit", "eenheid")) is not None:
        words += " " + " ".join(table.sample(other)).lower()
    subject, remedy = table.source, "Name the unit in the header: EUR/MWh, EUR/kWh or ct/kWh."
    if currency := _CURRENCIES.search(words):
        raise InputError(f"{subject} has prices in {currency[0].upper()}. Convert them to euros.")
    notes: tuple[str, ...] = ()
    if re.search(r"m ?wh", words):
        factor = 0.001
    elif "kwh" in words:
        factor = 0.01 if re.search(r"\b(c|ct|cts|(euro?)?cents?)\b", words) else 1
    elif _MEAN_EUR_PER_KWH[1] < mean < _SURELY_PER_MWH:
        raise InputError(f"{subject}: prices around {mean:.3g} could be in several units. {remedy}")
    else:
        factor, unit = (0.001, "MWh") if mean >= _SURELY_PER_MWH else (1, "kWh")
        notes = (f"{subject}: took the prices to be in EUR/{unit}, from their size.",)
    if not _MEAN_EUR_PER_KWH[0] <= factor * mean <= _MEAN_EUR_PER_KWH[1]:
        raise InputError(
            f"{subject}: the prices average {factor * mean:.3g} EUR/kWh, which no market does. "
            f"Check the decimal mark. {remedy}"
        )
    return factor, notes
