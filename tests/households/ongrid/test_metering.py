import numpy as np
import pytest

from abm.setup import Setup
from households.heat.demand import heat_kw
from households.heat.heat_pump import COP_CURVES, cop
from households.inputs.assemble import load_inputs
from households.inputs.builtin import prices_under
from households.inputs.records import MONTH_OF_HOUR
from households.offgrid.profiles import make_profiles
from households.offgrid.reference import Storage, hourly_flows
from households.offgrid.sizing import Optimiser
from households.ongrid.metering.every_home import anchor_years
from households.ongrid.settings import Spread
from households.ongrid.states import BARE, States

approx = pytest.approx


@pytest.fixture(scope="module")
def metered(six_types, released_today):
    """The meters, and a function that works out one home's hours with the reference dispatch."""
    scenario = six_types(released_today, variability__load="profile")
    inputs = load_inputs(scenario.inputs)
    setup = Setup(scenario, inputs, Optimiser(scenario, inputs).best())
    meters, profiles = setup.meters, make_profiles(scenario, inputs)

    def net_kw(elapsed, home, state):
        pv, battery, pump = (setup.states.sizes[x][state] for x in ("pv", "battery", "heat_pump"))
        kind = home // 3
        load, sun, _ = profiles.hours(kind)
        air_c = profiles.skies[profiles.sky_of[kind]].temperature_c[0]
        heat = heat_kw(air_c, setup.boiler_m3[elapsed, home] * 9.769 * 0.9)
        use = load * meters.use_kwh[elapsed, home]
        use += pump * heat / cop(COP_CURVES["air"], air_c, 50)
        storage = Storage(battery * 0.8 * 0.9, battery * 0.5, 0.85, 1.0)
        _, imports, exports = hourly_flows(use, pv * sun, storage, 0.0)
        return imports - exports

    return meters, net_kw, prices_under(profiles.suns[:, 0].mean(axis=0))


@pytest.mark.parametrize(("elapsed", "tolerance"), [(0, 1e-9), (3, 0.01), (8, 0.01), (31, 0.01)])
def test_usage_agrees_with_the_reference_dispatch(metered, elapsed, tolerance):
    meters, net_kw, prices = metered
    clock = np.arange(8760) % 24 + ((np.arange(8760) >= 84 * 24) & (np.arange(8760) < 301 * 24))
    for state in range(26):
        home = 3 * (state % 6) + state % 3
        net = net_kw(elapsed, home, state)
        taken, given = np.maximum(net, 0), np.maximum(-net, 0)
        expected = [
            taken.sum(),
            given.sum(),
            taken[(clock >= 16) & (clock < 21)].sum(),
            np.mean([taken[month == MONTH_OF_HOUR].max() for month in range(12)]),
            taken @ prices / prices.mean(),
            given @ prices / prices.mean(),
        ]
        ours = [field[home, state] for field in meters.read(elapsed).usage[:6]]
        assert ours[3] == approx(expected[3], rel=tolerance)
        assert ours == approx(expected, abs=tolerance * meters.use_kwh[elapsed, home])


@pytest.mark.parametrize("seed", range(3))
def test_the_watched_hours_hold_both_coincident_peaks(metered, seed):
    meters, net_kw, _ = metered
    rng = np.random.default_rng(seed)
    homes = np.zeros(meters.read(0).usage.import_kwh.shape)
    homes[..., :-1] = rng.exponential(size=homes[..., :-1].shape) ** 4
    homes[..., BARE] += 1000 * seed
    total = sum(homes[at] * net_kw(0, *at) for at in np.ndindex(homes[..., :-1].shape))
    watched = meters.load_kw(0, homes)
    assert watched.max() == approx(total.max(), rel=0.01)
    assert watched.min() == approx(total.min(), abs=0.02 * total.max())


def test_anchors_follow_bends_and_large_changes():
    assert anchor_years(np.ones((2, 10))).tolist() == [0]
    assert anchor_years(np.array([[1, 1.05, 1.1, 1.1, 1.1]])).tolist() == [0, 2, 4]
    assert anchor_years(np.linspace(1, 1.4, 9)[None]).tolist() == [0, 4, 8]


def test_levels_of_use_keep_the_mean():
    drawn = np.sort(np.random.default_rng(0).lognormal(-(0.35**2) / 2, 0.35, 300_000))
    assert Spread(use_levels=3).levels() == approx(drawn.reshape(3, -1).mean(axis=1), rel=0.005)
    assert Spread().levels().tolist() == [1]


def test_a_battery_needs_pv_and_goes_with_it(six_types):
    scenario = six_types(options__pv=True, options__battery=True, options__heat_pump=True)
    inputs = load_inputs(scenario.inputs)
    states = States(scenario, inputs.stock, make_profiles(scenario, inputs))
    (pv, battery, _), sizes = states.technologies, states.sizes
    assert states.after_buying(battery, 4.0)[BARE] == BARE
    assert states.equipment[states.after_buying(pv, 4.5)[BARE]] == {"pv": 4.5}
    without_pv = states.after_scrapping(pv)
    assert not (sizes["pv"] + sizes["battery"])[without_pv].any()
    assert (sizes["heat_pump"][without_pv] == sizes["heat_pump"]).all()
