"""One home's year from the columns of a meter file, still in the unit of that file."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gridspiral.core.arrays import Flags, Floats
from gridspiral.core.errors import InputError
from households.inputs.meters.columns import Home, is_zonnedael
from households.inputs.meters.readings import ODD_PEAK, Amounts, read_amounts, usual_peak
from households.inputs.records import HOURS, Meter
from households.inputs.series.gaps import (
    MAX_GAP_H,
    fill_gaps,
    find_runs,
    format_duration,
    report_gaps,
)
from households.inputs.series.model_year import Year, choose_year
from households.inputs.series.timeline import Timeline, read_timeline
from households.inputs.tables import read_table

_MOSTLY = 0.6
_IMPOSSIBLE_PEAK = 50  # times the usual peak
_EXPORT_NAMES = {"import": "export", "levering": "teruglevering"}
_EXPORT_FILE = re.compile("|".join(_EXPORT_NAMES.values()), re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class MeterYear:
    """A meter whose values have no unit yet, and how they came about."""

    meter: Meter
    timeline: Timeline
    home: Home
    subject: str  # the file and column, for messages
    is_cumulative: bool
    missing: Flags  # where the file has no value


def read_export_file(path: Path, timeline: Timeline) -> Timeline | None:
    """Read the file that holds the feed-in of the Zonnedael homes, if it lies beside this one."""
    if not is_zonnedael(timeline.table):
        return None
    pattern = re.compile(rf"(?<![a-z])({'|'.join(_EXPORT_NAMES)})", re.IGNORECASE)
    name = pattern.sub(lambda word: _EXPORT_NAMES[word[0].lower()], path.name).lower()
    siblings = (file for file in path.parent.glob("*") if file.name.lower() == name)
    sibling = next(siblings, path)
    return None if sibling.name == path.name else read_timeline(read_table(sibling))


def read_year(
    timeline: Timeline, home: Home, export_file: Timeline | None, is_power: bool | None
) -> MeterYear:
    """Take a home's use and feed-in over one full year, on the model clock, with gaps filled."""
    timeline, table = timeline.at_step_of(home.use + home.export), timeline.table
    is_named = bool(table.names[home.use[0]]) or len(table.names) > len(timeline.columns) + 1
    subject = f"{table.source}, '{home.name}'" if is_named else table.source
    amounts = read_amounts(timeline, home.use, is_power)
    year = choose_year(amounts.series, subject)
    use, missing = amounts.series.at(year.steps)
    export = _read_export(timeline, home, export_file, amounts, year)
    notes = [*timeline.notes, *home.notes, *amounts.notes, *year.notes(table.source)]
    # Some meters leave the use empty while the home feeds in.
    feeding_in = np.isnan(use) & (export is not None and export > 0)
    use = np.where(feeding_in, 0, use)
    notes += report_gaps(missing & ~feeding_in, amounts.series.steps_an_hour, subject, year.when)
    if not (use > 0).any():
        raise InputError(
            f"{subject} shows no use: no value is above 0. Check the column, and its sign."
        )
    notes += _report_peak(use, year, timeline, amounts.is_cumulative)
    use = fill_gaps(use, amounts.series.steps_an_hour)
    if (use < 0).any():
        notes.append(f"{subject}: took {np.sum(use < 0):,} negative value(s) as feed-in.")
        # A column of feed-in beside a net use repeats what the negative values say.
        use, export = use.clip(min=0), np.maximum(-use, 0 if export is None else export)
    if is_zonnedael(table) and _EXPORT_FILE.search(Path(table.source).name):
        notes.append(f"{table.source}: by its name, this file holds feed-in and not use.")
    if timeline.is_unzoned:
        notes.append(timeline.local_time_note)
    meter = Meter(
        name=home.name if is_named else Path(table.source).stem,
        use=_on_model_clock(use, year, timeline),
        export=None if export is None else _on_model_clock(export, year, timeline),
        weekdays=year.weekdays if timeline.columns else None,
        notes=tuple(notes),
    )
    return MeterYear(meter, timeline, home, subject, amounts.is_cumulative, missing)


def idle_notes(year: MeterYear) -> list[str]:
    """Point out zeros that look like a meter that was out, or that counts too coarsely."""
    idle, steps_an_hour = year.meter.use == 0, len(year.meter.use) // HOURS
    longest_h = find_runs(idle)[1].max(initial=0) / steps_an_hour
    if longest_h > MAX_GAP_H:
        return [
            f"{year.subject}: the use is zero for {format_duration(longest_h)} on end. "
            "If the meter was out, the year's total is too low."
        ]
    if idle.mean() > _MOSTLY and not year.meter.feeds_in:
        return [
            f"{year.subject}: the use is zero in {idle.mean():.0%} of the steps. "
            "If the file rounds to whole kWh, its peaks are too high."
        ]
    return []


def _read_export(
    timeline: Timeline, home: Home, export_file: Timeline | None, use: Amounts, year: Year
) -> Floats | None:
    columns = home.export
    if export_file is not None and export_file.step_min == timeline.step_min:
        column = export_file.table.find(home.name)
        timeline, columns = export_file, () if column is None else (column,)
    if not columns:
        return None
    export = read_amounts(timeline, columns, beside=use).series.at(year.steps)[0]
    return np.nan_to_num(export)


def _report_peak(use: Floats, year: Year, timeline: Timeline, is_cumulative: bool) -> list[str]:
    """Point out a peak that is far above the others, or refuse it: it would set a system's size."""
    sizes = np.abs(np.nan_to_num(use))
    at, usual = int(sizes.argmax()), usual_peak(sizes)
    ratio = sizes[at] / (usual or np.inf)
    if ratio <= ODD_PEAK:
        return []
    where = timeline.where((year.steps[at] + (is_cumulative or timeline.marks_end)) * year.step_min)
    peak = f"{where}: {use[at]:g} in one step is {ratio:,.0f} times the usual peak of {usual:g}."
    if ratio <= _IMPOSSIBLE_PEAK:
        return [f"{peak} Check that it is real."]
    remedy = "the readings around it" if is_cumulative else "that value, or leave it empty"
    raise InputError(f"{peak} Correct {remedy}.")


def _on_model_clock(values: Floats, year: Year, timeline: Timeline) -> Floats:
    values = year.from_january(values)
    if timeline.is_unzoned:
        # Summer moves an hour back. The spring hour that never was becomes the autumn hour that
        # the file lacks, which keeps the year's total.
        summer = year.summer()
        values[summer] = np.roll(values[summer], -60 // year.step_min)
    return values
