"""Read meter files and load profiles.

A series must be a home's use of electricity, unless its unit is given as m3 or the caller passes
`any_kind`, as for heat or for what panels produce.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from gridspiral.core.errors import InputError
from households.inputs.meters.columns import Home, find_homes, is_zonnedael, pick_home
from households.inputs.meters.household import check_labels, check_shape
from households.inputs.meters.patterns import routine_moves_in_summer
from households.inputs.meters.tidy import read_tidy
from households.inputs.meters.units import GAS_UNIT, POWER_UNITS, Units, known_unit
from households.inputs.meters.year import MeterYear, idle_notes, read_export_file, read_year
from households.inputs.records import Meter
from households.inputs.series.time_columns import LOCAL_WORDS
from households.inputs.series.timeline import Timeline
from households.inputs.tables import list_some
from households.inputs.text import without_folder

__all__ = ["read_meter", "read_meters", "read_profile"]


def read_profile(path: Path, column: str | None = None, *, any_kind: bool = False) -> Meter:
    """Read the shape of a year's use, scaled to 1 kWh a year, so that no unit is needed."""
    how_to_choose = "Keep one, or in a scenario set inputs.load_profile_column."
    year = _read_one(path, column, None, any_kind, how_to_choose, needs_unit=False)
    return _scaled(path, year, 1 / year.meter.annual_use)


def read_meter(
    path: Path, column: str | None = None, unit: str | None = None, *, any_kind: bool = False
) -> Meter:
    """Read one home's year. The file may leave no doubt about the column and the unit."""
    how_to_choose = "Choose one with --column, or add some up as in 'A + B'."
    year = _read_one(path, column, unit, any_kind, how_to_choose)
    factor, notes = Units([year], unit, "--unit").factor(year)
    return _scaled(path, year, factor, [*notes, *idle_notes(year)])


def read_meters(
    path: Path, unit: str | None = None, *, any_kind: bool = False
) -> tuple[list[Meter], tuple[str, ...]]:
    """Read every complete home of a file. Also return the notes on the file as a whole.

    A home is complete if it has no gaps but short ones that the whole file shares.
    """
    timeline = read_tidy(path)
    export_file = read_export_file(path, timeline)
    homes = find_homes(timeline)
    timeline = _with_clock(timeline, homes)
    years, meters = [], []
    refusal = f"Each home in {path} lacks values that others have. Supply the missing values."
    for home in homes:
        try:
            years.append(_checked_year(timeline, home, export_file, unit, any_kind))
        except InputError as error:
            refusal = str(error)
    if years:
        units = Units(years, unit, "--unit (in a scenario: inputs.homes_unit)")
        shared_gaps = np.all([year.missing for year in years], axis=0)
        for year in (year for year in years if (year.missing == shared_gaps).all()):
            try:
                meters.append(_scaled(path, year, *units.factor(year)))
            except InputError as error:
                refusal = str(error)
    if not meters:
        raise InputError(f"No home is complete and readable. {refusal}")

    notes = _shared_notes(meters)
    read = {meter.name for meter in meters}
    if len(meters) < len(homes):
        notes += (
            f"{path.name}: left out {len(homes) - len(meters)} of {len(homes)} homes, for gaps or "
            f"unusable values: {list_some([h.name for h in homes if h.name not in read])}.",
        )
    return meters, notes


def _read_one(
    path: Path,
    column: str | None,
    unit: str | None,
    any_kind: bool,
    how_to_choose: str,
    needs_unit: bool = True,
) -> MeterYear:
    timeline = read_tidy(path)
    home = pick_home(timeline, column, how_to_choose)
    export_file = read_export_file(path, timeline)
    timeline = _with_clock(timeline, [home])
    return _checked_year(timeline, home, export_file, unit, any_kind, needs_unit)


def _with_clock(timeline: Timeline, homes: Sequence[Home]) -> Timeline:
    """Let the homes' routine tell whether times that show no clock change are local."""
    says_local = any(LOCAL_WORDS.search(timeline.table.words(c)) for c in timeline.columns)
    if not timeline.is_unzoned or says_local or is_zonnedael(timeline.table):
        return timeline
    if not routine_moves_in_summer(timeline, [column for home in homes for column in home.use]):
        return timeline
    note = (
        f"{timeline.table.source}: took the times as UTC+1 all year, since they show no clock "
        "change and the daily routine comes an hour earlier in summer. If they are not, name "
        "their zone in the header, as in 'time (UTC)' or 'time (local)'."
    )
    return replace(timeline, is_unzoned=False, notes=(*timeline.notes, note))


def _checked_year(
    timeline: Timeline,
    home: Home,
    export_file: Timeline | None,
    given_unit: str | None,
    any_kind: bool,
    needs_unit: bool = True,
) -> MeterYear:
    unit = known_unit(timeline, home, given_unit)
    is_power = None if unit is None else unit in POWER_UNITS
    if any_kind or (given_unit and unit == GAS_UNIT):
        return read_year(timeline, home, export_file, is_power)
    check_labels(timeline, home.use)
    year = read_year(timeline, home, export_file, is_power)
    doubts = check_shape(year, lacks_unit=needs_unit and not (unit or given_unit))
    return replace(year, meter=replace(year.meter, notes=(*year.meter.notes, *doubts)))


def _scaled(path: Path, year: MeterYear, factor: float, more_notes: Sequence[str] = ()) -> Meter:
    meter, notes = year.meter, [*year.meter.notes, *more_notes]
    if meter.export is not None and meter.feeds_in:
        notes.append(
            f"{year.subject}: this home exports {meter.export.sum() / meter.use.sum():.0%} as much "
            "as it imports. Its meter does not see the solar power that it uses itself, so its "
            "true use is higher than the file shows."
        )
    export = None if meter.export is None else factor * meter.export
    return replace(meter, use=factor * meter.use, export=export, notes=without_folder(notes, path))


def _shared_notes(meters: Sequence[Meter]) -> tuple[str, ...]:
    """Return the notes that every home has, without the homes' names."""
    first, *others = (
        [note.replace(f", '{meter.name}':", ":") for note in meter.notes] for meter in meters
    )
    return tuple(note for note in first if all(note in notes for notes in others))
