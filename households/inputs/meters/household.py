"""Check that a series is a home's use of electricity: by its label, and by its shape."""

from pathlib import Path

import numpy as np

from gridspiral.core.errors import InputError
from households.inputs.meters.columns import kind_in
from households.inputs.meters.labels import Kind, kind_of
from households.inputs.meters.year import MeterYear
from households.inputs.records import DAYS, HOURS, MONTH_OF_DAY, resample
from households.inputs.series.timeline import Timeline

_SUMMER, _WINTER = np.isin(MONTH_OF_DAY, (5, 6, 7)), np.isin(MONTH_OF_DAY, (11, 0, 1))
_NIGHT = slice(0, 4)  # hours in UTC+1 that are dark all year
_SUPPLY = "Supply what the home takes from the grid, as its electricity meter counts it"


def check_labels(timeline: Timeline, columns: tuple[int, ...]) -> None:
    """Refuse columns that the file itself calls something else."""
    table = timeline.table
    for column in columns:
        if (kind := kind_in(timeline, column)) != Kind.USE:
            raise InputError(
                f"{table.source}, '{table.label(column)}' is {kind}, not electricity use. "
                f"{_SUPPLY}. If this is that, name the column 'use'."
            )


def check_shape(year: MeterYear, lacks_unit: bool) -> list[str]:
    """Point out a year that is unlike electricity use. Refuse it if the file gives more cause."""
    days = resample(year.meter.use, HOURS).reshape(DAYS, 24)
    if year.meter.feeds_in:  # with panels and a battery, a home may take nothing all summer
        doubt = f"{year.subject}: this shows next to no use at night in winter. Check its sign."
        return [doubt] if days[_WINTER, _NIGHT].mean() < 0.1 * days.mean() else []
    summer_share = days[_SUMMER].mean() / (days[_WINTER].mean() or np.inf)
    # A fridge alone keeps an electricity meter going through the night.
    rests_on_summer_nights = np.mean(days[_SUMMER, _NIGHT] < 0.02 * days.mean()) > 0.7
    if days[_WINTER].any() and summer_share < (0.35 if rests_on_summer_nights else 0.12):
        seen = f"next to nothing in summer ({summer_share:.0%} of winter), as a gas meter does"
        suspects, is_sure = {Kind.GAS, Kind.HEAT}, rests_on_summer_nights
    elif days[:, _NIGHT].mean() < 0.1 * days.mean():
        seen = "next to nothing at night, as solar production or a water meter does"
        suspects, is_sure = {Kind.PRODUCTION, Kind.WATER}, False
    else:
        return []
    table = year.timeline.table
    around = (*table.titles, table.sheet, Path(table.source).stem)
    is_named = bool(suspects & set(map(kind_of, around)))
    doubt = f"{year.subject}: this shows {seen}."
    if lacks_unit and (is_sure or is_named):
        raise InputError(f"{doubt} {_SUPPLY}. If this is that, give its unit with --unit.")
    return [f"{doubt} Check that it is the home's electricity use."]
