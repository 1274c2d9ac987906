"""The two things that the optimiser is measured against. Both try one system at a time."""

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError
from households.compiled import cached_njit
from households.offgrid.dispatch import Rules, unit_bought
from households.offgrid.kernels import CAPACITY, MIN_RATING, OUTPUT, POWER, PV, RATING, WASTED
from households.offgrid.reference import Storage
from households.offgrid.simulator import Index
from households.offgrid.sizing import Optimiser


@cached_njit(error_model="numpy")
def plain_loop(
    load: Floats, sun: Floats, pvs: Floats, capacities: Floats, charging: float, near: float
) -> Floats:
    """Return each system's μCHP rating, its output, and its hours above `near` times that rating.

    This is the thesis's dispatch and no more, so that the baseline is no slower than it need be.
    """
    totals, backup = np.empty((3, len(pvs))), np.empty(len(load))
    for system in range(len(pvs)):
        pv, capacity = pvs[system], capacities[system]
        stored, rating, output = capacity, 0.0, 0.0
        backup[:] = 0
        for hour in range(len(load)):
            net = pv * sun[hour] - load[hour]
            if net >= 0:
                stored = min(stored + net * charging, capacity)
            elif stored >= -net:
                stored += net
            else:
                backup[hour], stored = -net - stored, 0.0
                rating = max(rating, backup[hour])
                output += backup[hour]
        near_peak, limit = 0, near * rating
        for hour in range(len(load)):
            near_peak += backup[hour] > limit
        totals[:, system] = rating, output, float(near_peak)
    return totals


def plain_choice(optimiser: Optimiser) -> Ints:
    """Dispatch every candidate in the plain loop, and return the winners' sizes.

    They are flat indices into the grid of sizes, by type and year.
    """
    rules, candidates = optimiser.simulator.rules, optimiser.candidates
    published = Rules(rules.charge_efficiency, near_peak_share=rules.near_peak_share)
    if rules != published or optimiser.settings.battery.power_kw_per_kwh:
        raise InputError("The plain loop knows only the published dispatch. Leave it as in base.")
    types, years, *sizes = candidates.shape
    winners = np.empty((types, years), dtype=np.int64)
    at = np.indices((1, years, *sizes)).reshape(4, -1)
    for kind in range(types):
        at[0] = kind
        load, sun, _ = optimiser.profiles.hours(kind)
        systems = optimiser.simulator.systems(tuple(at))
        totals = np.zeros((WASTED + 1, at.shape[1]))
        totals[RATING], totals[OUTPUT], _ = plain_loop(
            load,
            sun,
            systems[PV],
            systems[CAPACITY],
            rules.charge_efficiency,
            rules.near_peak_share,
        )
        totals[OUTPUT] /= optimiser.profiles.sizing_years
        totals[RATING] = unit_bought(totals[RATING], systems[MIN_RATING])
        winners[kind] = optimiser.lifetime_eur(tuple(at), totals).reshape(years, -1).argmin(axis=1)
    return winners


def microgrids_output(load_kw: Floats, pv_kw: Floats, battery: Storage) -> float:
    """Return the backup energy that Microgrids.py finds for a battery that starts full.

    Its battery loses one fraction on the way in and on the way out. Ours is the same battery, with
    its content counted in other units.
    """
    import microgrids

    round_trip = battery.charge_efficiency * battery.discharge_efficiency
    loss = (1 - round_trip) / (1 + round_trip)
    capacity_kwh = max(battery.capacity_kwh * battery.discharge_efficiency * (1 + loss), 1e-15)
    rate = battery.power_kw / capacity_kwh
    grid = microgrids.Microgrid(
        microgrids.Project(),
        load_kw,
        microgrids.DispatchableGenerator(load_kw.max(), 0, 0, 0, 0, 0, 1),
        microgrids.Battery(capacity_kwh, 0, 0, 1, 1, rate, rate, loss, SoC_ini=1),
        {"pv": microgrids.Photovoltaic(1, pv_kw, 0, 0, 1, derating_factor=1)},
    )
    return float(microgrids.sim_operation(grid).gen_energy)


def microgrids_error(optimiser: Optimiser, sample: Index) -> float:
    """Run Microgrids.py on some candidates. Return its largest difference from us, for each kWh."""
    simulator, rules = optimiser.simulator, optimiser.simulator.rules
    theirs = []
    for kind, system in zip(sample[0], simulator.systems(sample).T, strict=True):
        load, sun, _ = optimiser.profiles.hours(kind)
        efficiencies = rules.charge_efficiency, rules.discharge_efficiency
        battery = Storage(system[CAPACITY], system[POWER], *efficiencies)
        theirs.append(microgrids_output(load, system[PV] * sun, battery))
    ours = simulator.sized(sample)[OUTPUT] * optimiser.profiles.sizing_years
    return float(np.abs(ours - theirs).max())
