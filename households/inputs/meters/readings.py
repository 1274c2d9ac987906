"""Turn a meter's columns into an amount for each step, be they amounts or running totals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError
from households.inputs.series.gaps import MAX_MISSING_SHARE, find_runs
from households.inputs.series.model_year import Series, bin_means
from households.inputs.series.timeline import Timeline, not_a_year

ODD_PEAK = 5  # times the usual peak
_OCCASIONS = 50
_LATE = 1.5  # times the step: a row that comes later than this follows a gap
_LEAST_RISES = 50
_RISES_A_FALL = 10  # an hourly counter that starts again each day has 23


@dataclass(frozen=True, eq=False)
class Amounts:
    """What a meter counted in each step, in the unit of the file."""

    series: Series
    is_cumulative: bool
    notes: tuple[str, ...] = ()
    is_power: bool | None = None  # as it was taken where the step changes


def read_amounts(
    timeline: Timeline,
    columns: Sequence[int],
    is_power: bool | None = None,
    beside: Amounts | None = None,
) -> Amounts:
    """Add up the columns, one for each tariff. Their values tell if they are running totals.

    `is_power` matters where the step changes. Feed-in is read `beside` the use of its meter.
    """
    registers = np.array([timeline.values(column) for column in columns])
    registers = np.abs(registers) if beside else registers  # feed-in comes with either sign
    # A counter of feed-in may hardly ever move.
    is_cumulative = any(map(keeps_rising, registers)) or bool(
        beside and beside.is_cumulative and all(map(_hardly_falls, registers))
    )
    if is_cumulative:
        return _from_running_totals(timeline, registers)
    blank = np.isnan(registers)
    total = registers.sum(axis=0)
    if blank.any(axis=0).mean() > 0.5:  # each register is left empty while the other tariff runs
        total = np.where(blank.all(axis=0), np.nan, np.nansum(registers, axis=0))
    if timeline.has_extra_row:  # which is fine if it is the sum of the others
        if not np.isclose(total[-1], np.nansum(total[:-1]), rtol=1e-3):
            raise not_a_year(timeline.table)
        total[-1] = np.nan
    if (timeline.own_steps_min != timeline.step_min).any():
        return _from_uneven_steps(timeline, total, beside.is_power if beside else is_power)
    return Amounts(bin_means(timeline.starts, total, timeline.step_min), False, timeline.end_notes)


def usual_peak(amounts: Floats) -> float:
    """Return the amount that a home reaches on many occasions."""
    return float(np.sort(amounts)[-_OCCASIONS:].min(initial=np.inf))


def keeps_rising(values: Floats) -> bool:
    """Whether values are running totals."""
    changes = np.diff(values[~np.isnan(values)])
    rises, falls = np.count_nonzero(changes > 0), np.count_nonzero(changes < 0)
    return bool(rises >= _LEAST_RISES and falls <= rises / _RISES_A_FALL)


def _hardly_falls(values: Floats) -> bool:
    changes = np.diff(values[~np.isnan(values)])
    return bool(np.sum(changes < 0) <= max(2, np.sum(changes > 0) / 2))


def _from_uneven_steps(timeline: Timeline, values: Floats, is_power: bool | None) -> Amounts:
    """Bring rows of different lengths to the file's usual step."""
    step_min, known = timeline.step_min, np.flatnonzero(~np.isnan(values))
    if not len(known):
        return Amounts(bin_means(timeline.starts, values, step_min), False)
    times, values, own_min = timeline.minutes[known], values[known], timeline.own_steps_min[known]
    if timeline.marks_end:
        apart_min, own_min = np.diff(times, prepend=-np.inf), np.r_[own_min[0], own_min[:-1]]
    else:
        apart_min = np.diff(times, append=np.inf)
    lengths_min = np.where(apart_min < _LATE * own_min, apart_min, own_min)
    starts = times - lengths_min * timeline.marks_end
    notes = timeline.end_notes
    if is_power is None:
        is_power = _looks_like_power(values, own_min)
    if len(changes := np.flatnonzero(np.diff(own_min))):
        before, after = own_min[changes[0] : changes[0] + 2]
        notes += (
            f"{timeline.where(times[changes[0] + 1])}: the step changes from {before:.4g} to "
            f"{after:.4g} minutes. Took each value as the "
            f"{'mean power' if is_power else 'energy'} of its own step.",
        )
    rates = values if is_power else values * step_min / lengths_min
    first = int(starts[0] // step_min)
    edges = step_min * np.arange(first, np.ceil((starts[-1] + lengths_min[-1]) / step_min) + 1)
    knots = np.maximum.accumulate(np.column_stack([starts, starts + lengths_min]).ravel())

    def in_each_step(by_row: Floats) -> Floats:
        so_far = np.r_[0, np.repeat(np.cumsum(by_row * lengths_min), 2)[:-1]]
        return np.diff(np.interp(edges, knots, so_far)).round(9)

    covered_min = in_each_step(np.ones(len(values)))
    is_gap = covered_min < 0.01 * step_min
    means = in_each_step(rates) / np.where(is_gap, np.nan, covered_min)
    only_a_sum = in_each_step((own_min > 60).astype(float)) > 0
    return Amounts(Series(step_min, first, means, is_gap | only_a_sum), False, notes, is_power)


def _looks_like_power(values: Floats, own_min: Floats) -> bool:
    """Whether values stay as high where the step is longer. Energy would grow with it."""
    is_long = own_min > own_min.min()
    if not is_long.any():
        # Under a minute, meters give power. In kWh a step, a home would stay below 0.02.
        return bool(own_min[0] < 1 and np.abs(values).mean() > 0.02)
    longer = own_min[is_long].mean() / own_min.min()
    return bool(np.abs(values[is_long]).mean() < np.sqrt(longer) * np.abs(values[~is_long]).mean())


def _from_running_totals(timeline: Timeline, registers: Floats) -> Amounts:
    step_min, minutes = timeline.step_min, timeline.minutes
    first, last = round(minutes[0] / step_min), round(minutes[-1] / step_min)
    edges = step_min * np.arange(first, last + 1.0)
    amounts, estimated = np.zeros(last - first), np.zeros(last - first, bool)
    notes = []
    for readings in _without_stale_rows(registers):
        sound = _sound_readings(readings)
        if len(sound) < 2:
            continue
        times, rises = minutes[sound], np.diff(readings[sound])
        expected_min = timeline.own_steps_min[sound[:-1]].clip(step_min, 60)
        times, rises, expected_min = _with_standstills(times, rises, expected_min)
        notes += _report_falls(timeline, times[1:][rises < 0])
        # What was used during a gap is known, so it is spread over the gap.
        counted = np.concatenate(([0], rises.clip(min=0).cumsum()))
        middles = edges[:-1] + step_min / 2
        between = np.searchsorted(times[1:-1], middles)
        unknown = (middles < times[0]) | (middles > times[-1]) | (rises[between] < 0)
        amounts += np.where(unknown, np.nan, np.diff(np.interp(edges, times, counted)))
        estimated |= unknown | (np.diff(times) > _LATE * expected_min)[between]
    return Amounts(Series(step_min, first, amounts, estimated), True, tuple(notes))


def _with_standstills(
    times: Floats, rises: Floats, expected_min: Floats
) -> tuple[Floats, Floats, Floats]:
    """Add the readings that a logger leaves out if it writes only when the counter moves.

    Its many gaps each end in a rise that fits one step, where lost rows would leave more.
    """
    apart_min = np.diff(times)
    is_late = apart_min > _LATE * expected_min
    if is_late.sum() < _OCCASIONS or np.mean(rises == 0) > 0.01 or is_late.mean() > 0.5:
        return times, rises, expected_min
    of_one_step = rises[~is_late & (apart_min > expected_min / _LATE)]
    if not len(of_one_step) or np.median(rises[is_late]) > 1.5 * np.median(of_one_step):
        return times, rises, expected_min
    still = np.flatnonzero(is_late & (rises <= usual_peak(of_one_step)))
    return (
        np.insert(times, still + 1, times[still + 1] - expected_min[still]),
        np.insert(rises, still, 0),
        np.insert(expected_min, still, apart_min[still]),
    )


def _report_falls(timeline: Timeline, minutes: Floats) -> list[str]:
    if not len(minutes):
        return []
    falls = f"{timeline.where(minutes[0])}: the reading falls"
    if len(minutes) > 1:
        falls += f" here and {len(minutes) - 1:,} more time(s)"
    if len(minutes) > MAX_MISSING_SHARE * len(timeline.minutes):
        raise InputError(
            f"{falls}, as if feed-in were subtracted. Give import and export a column each."
        )
    return [f"{falls}, as when a meter is reset or replaced. Such a step counts as a gap."]


def _sound_readings(readings: Floats) -> Ints:
    """Return where there is a reading, but for a logger's zeros and single stray values."""
    dropped_out = (readings == 0) & (np.fmax.accumulate(readings) > 0)
    known = np.flatnonzero(~np.isnan(readings) & ~dropped_out)
    before, here, after = (readings[known[part]] for part in np.s_[:-2, 1:-1, 2:])
    stray = (before <= after) & ((here < before) | (here > after))
    return np.delete(known, np.flatnonzero(stray) + 1)


def _without_stale_rows(registers: Floats) -> Floats:
    """Blank the rows in which a logger repeats its last readings, to catch up in one step later."""
    total = registers.sum(axis=0)  # since one register alone stands still while the other runs
    known = np.flatnonzero(~np.isnan(total))
    rises = np.diff(total[known])
    starts, lengths = find_runs(rises[:-1] == 0)
    catches_up = rises[starts + lengths] > (ODD_PEAK * usual_peak(rises) or np.inf)
    fresh = registers.copy()
    for start, length in zip(starts[catches_up], lengths[catches_up], strict=True):
        fresh[:, known[start + 1 : start + 1 + length]] = np.nan
    return fresh
