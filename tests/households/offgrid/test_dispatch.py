import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments.checks.benchmark.baselines import microgrids_output
from households.inputs.records import HOURS
from households.offgrid import kernels as k
from households.offgrid.dispatch import Rules, dispatch
from households.offgrid.profiles import Hours
from households.offgrid.reference import Storage, hourly_flows

approx = pytest.approx
seeds = st.integers(0, 2**32 - 1)
efficiencies = st.floats(0.5, 1)


def random_hours(rng):
    daylight = np.maximum(np.sin((np.arange(HOURS) % 24 - 6) * np.pi / 12), 0)
    load, heat = rng.lognormal(0, 0.8, (2, HOURS))
    sun = daylight * np.repeat(rng.uniform(0, 0.8, HOURS // 24), 24)
    return Hours(load / load.sum(), sun, heat / heat.sum())


def random_systems(rng, count):
    """Systems for a home of 3,000 kWh, for each kWh of its use."""
    systems = rng.uniform(0, [[8], [15], [3], [0], [1], [3000], [2]], (7, count)) / 3000
    systems[k.DRAIN] = systems[k.POWER]
    return systems


def reference_backup(hours, system, rules):
    efficiency = rules.charge_efficiency, rules.discharge_efficiency
    battery = Storage(system[k.CAPACITY], system[k.POWER], *efficiency)
    pv, start = system[k.PV] * hours.sun, battery.capacity_kwh
    if rules.cyclic:
        start = hourly_flows(hours.load, pv, battery, 0.0)[0][-1]
    return hourly_flows(hours.load, pv, battery, start)[1]


def test_the_reference_on_hours_worked_by_hand():
    load, pv = np.array([1.0, 1, 1, 3, 3]), np.array([0.0, 4, 9, 0, 0])
    charge, backup, spilled = hourly_flows(load, pv, Storage(3.0, 2.5, 0.8, 1.0), 0.5)
    assert charge == approx([0, 2, 3, 0.5, 0])
    assert backup == approx([0.5, 0, 0, 0.5, 2.5])
    assert spilled == approx([0, 0.5, 6.75, 0, 0])


@given(seeds, efficiencies, efficiencies)
def test_energy_balances_in_every_hour(seed, charging, discharging):
    rng = np.random.default_rng(seed)
    hours, system = random_hours(rng), random_systems(rng, 1)[:, 0]
    battery = Storage(system[k.CAPACITY], system[k.POWER], charging, discharging)
    pv = system[k.PV] * hours.sun
    charge, backup, spilled = hourly_flows(hours.load, pv, battery, 0.0)
    change = np.diff(charge, prepend=0)
    taken = np.where(change > 0, change / charging, change * discharging)
    np.testing.assert_allclose(pv + backup, hours.load + taken + spilled, atol=1e-15)
    assert -1e-15 <= charge.min() <= charge.max() <= battery.capacity_kwh + 1e-15
    assert np.abs(taken).max() <= battery.power_kw + 1e-15


@given(seeds, efficiencies, efficiencies, st.booleans(), st.sampled_from([0, 0.001, 0.05]))
def test_the_kernel_agrees_with_the_reference(seed, charging, discharging, cyclic, target):
    rng = np.random.default_rng(seed)
    hours, systems = random_hours(rng), random_systems(rng, 35)  # more than one block
    rules = Rules(charging, discharging, cyclic, max_unserved_share=target)
    sized = dispatch(hours, systems, rules)
    operated = dispatch(hours, systems, rules, sized[k.RATING])
    for number in (0, 17, 34):
        backup, rating = reference_backup(hours, systems[:, number], rules), sized[k.RATING, number]
        output = np.minimum(backup, rating)
        assert sized[k.OUTPUT, number] == approx(output.sum())
        assert operated[k.UNSERVED, number] == approx((backup - output).sum(), abs=1e-12)
        assert operated[k.NEAR_PEAK_HOURS, number] == (output > 0.95 * rating).sum()
        assert (backup - output).sum() <= target + 1e-9
        if rating > systems[k.MIN_RATING, number]:  # then no smaller one meets the target
            assert np.maximum(backup - 0.999 * rating, 0).sum() > target


@given(seeds)
def test_heat_is_wasted_where_neither_demand_nor_store_takes_it(seed):
    rng = np.random.default_rng(seed)
    hours, systems, rules = random_hours(rng), random_systems(rng, 1), Rules(matches_heat=True)
    held = used = 0.0
    backup = reference_backup(hours, systems[:, 0], rules)
    for made, wanted in zip(backup, systems[k.HEAT, 0] * hours.heat, strict=True):
        served = min(held + made, wanted)
        held, used = min(held + made - served, systems[k.HEAT_STORE, 0]), used + served
    assert dispatch(hours, systems, rules)[k.WASTED, 0] == approx(backup.sum() - used, abs=1e-9)


@pytest.mark.parametrize(("charging", "discharging"), [(0.85, 1.0), (0.95, 0.9)])
def test_the_kernel_agrees_with_microgrids(charging, discharging):
    rng = np.random.default_rng(1)
    hours, systems = random_hours(rng), random_systems(rng, 4)
    ours = dispatch(hours, systems, Rules(charging, discharging))[k.OUTPUT]
    theirs = [
        microgrids_output(hours.load, pv * hours.sun, Storage(size, power, charging, discharging))
        for pv, size, power in systems[[k.PV, k.CAPACITY, k.POWER]].T
    ]
    assert ours == approx(theirs, rel=1e-9)


@given(seeds, efficiencies, st.booleans(), st.sampled_from([k.CAPACITY, k.PV]))
def test_more_battery_or_pv_never_burns_more_gas(seed, charging, cyclic, grown):
    rng = np.random.default_rng(seed)
    systems = np.repeat(random_systems(rng, 1), 12, axis=1)
    systems[grown] *= np.linspace(0, 3, 12)
    totals = dispatch(random_hours(rng), systems, Rules(charging, cyclic=cyclic))
    assert (np.diff(totals[k.OUTPUT]) <= 1e-12).all()
