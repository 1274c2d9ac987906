"""Run batches of systems through their hours. Nothing here knows a price."""

from dataclasses import dataclass

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from households.compiled import LANES, in_blocks, in_threads
from households.inputs.records import HOURS
from households.offgrid import kernels
from households.offgrid.kernels import CAPACITY, MIN_RATING, OUTPUT, RATING, TOTALS, UNSERVED
from households.offgrid.profiles import Hours, Profiles
from households.offgrid.settings import OffGridSettings

_JOB_SIZE = 32 * LANES


@dataclass(frozen=True)
class Rules:
    """How every system in a batch is operated."""

    charge_efficiency: float = 0.85
    discharge_efficiency: float = 1.0
    cyclic: bool = False
    has_chp: bool = True
    matches_heat: bool = False
    max_unserved_share: float = 0.0
    near_peak_share: float = 0.95

    @classmethod
    def of(cls, settings: OffGridSettings) -> "Rules":
        """Take the rules from a scenario."""
        return cls(
            settings.battery.charge_efficiency,
            settings.battery.discharge_efficiency,
            settings.battery.start == "cyclic",
            settings.chp.enabled,
            settings.chp.heat_credit == "matched",
            settings.reliability.max_unserved_share,
            settings.reliability.near_peak_share,
        )


def dispatch_types(
    profiles: Profiles, types: Ints, systems: Floats, rules: Rules, ratings: Floats | None = None
) -> Floats:
    """Dispatch each system on its own type's hours, in threads. See `dispatch`."""
    totals = np.empty((len(TOTALS), len(types)))
    groups = profiles.group_of[types]
    order = np.argsort(groups, kind="stable")
    jobs = [
        alike[first : first + _JOB_SIZE]
        for alike in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)
        for first in range(0, len(alike), _JOB_SIZE)
    ]

    def run(job: Ints) -> None:
        hours = profiles.hours(types[job[0]], operating=ratings is not None)
        given = None if ratings is None else ratings[job]
        wind = profiles.wind(types[job[0]], operating=ratings is not None)
        totals[:, job] = dispatch(hours, systems[:, job], rules, given, wind)

    in_threads(run, jobs)
    return totals


def dispatch(
    hours: Hours,
    systems: Floats,
    rules: Rules,
    ratings: Floats | None = None,
    wind: Floats | None = None,
) -> Floats:
    """Return the yearly totals of systems, with rows as in `kernels` and a column for each.

    Without `ratings`, each μCHP is sized to the reliability target, and the counts of hours are
    left out. With them, every total is filled. `wind` is a turbine's kW for each rated kW.
    """
    load, sun, heat = hours
    count, years = systems.shape[1], len(load) / HOURS
    blocks = in_blocks(systems)
    totals = np.zeros((len(blocks), len(TOTALS), LANES))
    efficiencies = rules.charge_efficiency, rules.discharge_efficiency

    stored = blocks[:, CAPACITY].copy()
    if rules.cyclic:
        stored[:] = 0
        last_year = load[-HOURS:], sun[-HOURS:], None if wind is None else wind[-HOURS:]
        kernels.run_through(*last_year, blocks, stored, *efficiencies, totals)

    needs_series = rules.has_chp and (rules.matches_heat or rules.max_unserved_share > 0)
    if ratings is None and not needs_series:
        kernels.run_through(load, sun, wind, blocks, stored, *efficiencies, totals)
        totals[:, RATING] = unit_bought(totals[:, RATING], blocks[:, MIN_RATING])
        if not rules.has_chp:
            totals[:, UNSERVED] = totals[:, OUTPUT]
            totals[:, [RATING, OUTPUT]] = 0
    else:
        totals[:, RATING] = 0 if ratings is None else in_blocks(ratings[None])[:, 0]
        allowed = rules.max_unserved_share * years
        for block, charges, sums in zip(blocks, stored, totals, strict=True):
            backup, peaks = kernels.record_backup(load, sun, wind, block, charges, *efficiencies)
            if ratings is None:
                needed = kernels.least_rating(backup, peaks, allowed)
                sums[RATING] = unit_bought(needed, block[MIN_RATING])
            else:
                kernels.count_hours(backup, rules.near_peak_share, sums)
            kernels.run_chp(backup, heat, block, sums)

    totals[:, OUTPUT:] /= years
    return totals.transpose(1, 0, 2).reshape(len(TOTALS), -1)[:, :count]


def unit_bought(needed: Floats, smallest: Floats) -> Floats:
    """Return the rating of the μCHP that is bought: none, or at least the smallest on sale."""
    return np.where(needed > 0, np.maximum(needed, smallest), 0)
