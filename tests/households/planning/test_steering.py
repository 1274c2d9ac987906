from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gridspiral.core.errors import InputError
from households.inputs.records import DAYS, HOURS
from households.offgrid.reference import hourly_flows
from households.planning.day_ahead import day_ahead, day_ahead_share
from households.planning.reference import least_bill_eur
from households.planning.sample import sample
from households.planning.steering import Home, Prices, steer, unsteered

O_CLOCK = np.arange(HOURS) % 24
NOTHING, ONE = np.zeros(HOURS), np.ones(HOURS)
NIGHT_RATE = Prices(np.where(O_CLOCK < 6, 0.25, 0.27), NOTHING)
EVENINGS = np.array([(24 * day + 18, 24 * day + 30, 12.0) for day in range(DAYS - 1)])
EVERYTHING = ["battery", "car", "pump"]


def check_limits(home, flows):
    def within(values, most):
        assert (values > -1e-6).all()
        assert (values < most + 1e-6).all()

    parts = flows.car_kw + flows.battery_kw + flows.pump_kw + flows.curtailed_kw
    assert_allclose(flows.grid_kw, home.net_kw + parts, atol=1e-9)
    within(flows.curtailed_kw, home.pv_kw)
    within(abs(flows.battery_kw), home.battery_kw)
    into, out = flows.battery_kw.clip(min=0), flows.battery_kw.clip(max=0)
    charge = np.cumsum(into * home.charge_efficiency + out / home.discharge_efficiency)
    within(charge, home.battery_kwh)
    within(flows.car_kw, home.charger_kw)
    charged = [flows.car_kw[int(first) : int(end)].sum() for first, end, _ in home.sessions]
    assert_allclose(charged, home.sessions[:, 2], atol=1e-6)
    assert flows.car_kw.sum() == pytest.approx(sum(charged))
    within(flows.pump_kw, home.pump_kw.max())
    within(flows.boiler_kw, home.has_boiler * home.pump_kw * home.cop)
    heat = [0.0]
    for extra in (flows.pump_kw - home.pump_kw) * home.cop + flows.boiler_kw:
        heat.append(0.98 * heat[-1] + extra)
    within(np.array(heat), home.heat_store_kwh)


def share_of_best(home, prices):
    before, flows = prices.bill_eur(unsteered(home)), steer(home, prices)
    check_limits(home, flows)
    return (before - prices.bill_eur(flows)) / (before - least_bill_eur(home, prices))


@pytest.mark.parametrize(
    ("equipment", "fee", "least"),
    [
        (["car"], 0, 0.9999),
        (["hybrid"], 0, 0.9999),
        (["battery"], 0, 0.9999),
        (["car"], 55, 0.99),
        (["pump"], 55, 0.99),
        (EVERYTHING, 55, 0.96),
    ],
)
def test_steering_comes_close_to_highs(built_in, equipment, fee, least):
    [home], prices = sample(built_in, equipment, 1)
    assert least < share_of_best(home, replace(prices, peak_eur_per_kw=fee)) < 1 + 1e-6


@pytest.mark.measured
@pytest.mark.parametrize("fee", [0, 55])
def test_steering_comes_close_to_highs_in_a_measured_home(zonnedael, fee):
    [home], prices = sample(zonnedael, EVERYTHING, 1)
    assert 0.95 < share_of_best(home, replace(prices, peak_eur_per_kw=fee)) < 1


@pytest.mark.parametrize("seed", range(12))
def test_limits_hold_under_wild_prices(built_in, seed):
    rng = np.random.default_rng(seed)
    [home], _ = sample(built_in, EVERYTHING, 1)
    sizes = {name: rng.choice([0, 3, 20]) for name in ("battery_kwh", "heat_store_kwh")}
    home = replace(home, has_boiler=seed % 2, battery_kw=rng.choice([1, 8]), **sizes)
    buy, sell = rng.normal(0.15, 0.2, (2, HOURS))
    prices = Prices(buy, sell, 0.1, peak_eur_per_kw=rng.choice([0, 50, 2000]))
    for flows in (steer(home, prices), unsteered(home)):
        check_limits(home, flows)
    assert prices.bill_eur(steer(home, prices)) < prices.bill_eur(unsteered(home))


def test_an_unsteered_battery_does_what_an_off_grid_one_does(built_in):
    [home], _ = sample(built_in, ["battery"], 1)
    _, backup_kw, spilled_kw = hourly_flows(home.net_kw, NOTHING, home.battery, 0.0)
    assert_allclose(unsteered(home).grid_kw, backup_kw - spilled_kw, atol=1e-9)


def test_at_a_fixed_price_a_steered_battery_serves_the_home_as_before(built_in):
    [home], _ = sample(built_in, ["battery"], 1)
    steered, before = steer(home, Prices(0.3 * ONE, 0.05 * ONE)), unsteered(home)
    assert_allclose(steered.grid_kw.clip(min=0), before.grid_kw.clip(min=0), atol=1e-9)


def test_a_night_rate_moves_the_car_and_a_fee_by_the_peak_spreads_it():
    home = Home(ONE, sessions=EVENINGS)
    assert_allclose(unsteered(home).car_kw[18:30], [11, 1] + 10 * [0])
    assert_allclose(steer(home, NIGHT_RATE).car_kw[18:30], 6 * [0] + [11, 1] + 4 * [0])
    # Charging by night alone takes 1 kW more, and saves 6 kWh × 2 cents × 364 = €44 a year.
    for fee, peak_kw in [(150, 2), (20, 3)]:
        flows = steer(home, replace(NIGHT_RATE, peak_eur_per_kw=fee))
        assert flows.monthly_peaks_kw.mean() == pytest.approx(peak_kw, rel=0.1)


def test_no_home_holds_a_ceiling_below_the_least_peak_that_is_charged():
    prices = replace(NIGHT_RATE, peak_eur_per_kw=500, least_peak_kw=2.5)
    assert_allclose(steer(Home(ONE, sessions=EVENINGS), prices).monthly_peaks_kw, 2.5)


def test_a_battery_shaves_a_daily_peak_by_all_that_it_holds():
    home = Home(ONE + 5 * (O_CLOCK == 18), battery_kwh=3, battery_kw=5)
    flows = steer(home, Prices(0.3 * ONE, NOTHING, peak_eur_per_kw=50))
    assert_allclose(flows.monthly_peaks_kw, 3, atol=0.03)


def test_a_hybrid_burns_gas_only_when_that_is_cheaper():
    home = Home(ONE, pump_kw=ONE, cop=3 * ONE, has_boiler=True)
    flows = steer(home, replace(NIGHT_RATE, boiler_eur_per_kwh=0.26 / 3))
    assert_allclose(flows.pump_kw, O_CLOCK < 6)
    assert flows.boiler_kwh == pytest.approx(3 * 18 * DAYS)


def test_a_pump_preheats_in_the_last_cheap_hour():
    home = Home(ONE, pump_kw=2.0 * (O_CLOCK == 6), cop=3 * ONE, heat_store_kwh=3)
    assert_allclose(steer(home, NIGHT_RATE).pump_kw[:8], [0, 0, 0, 0, 0, 1, 2 - 0.98, 0], atol=1e-9)


@pytest.mark.parametrize(
    ("home", "message"),
    [
        (Home(ONE[:24]), "net_kw is not a model year"),
        (Home(ONE, sessions=EVENINGS[::-1]), "overlap"),
        (Home(ONE, sessions=np.array([[8750, 8770, 1.0]])), "leave the year"),
        (Home(ONE, has_boiler=True), "boiler_eur_per_kwh"),
    ],
)
def test_a_home_that_cannot_be_planned_is_refused(home, message):
    with pytest.raises(InputError, match=message):
        steer(home, NIGHT_RATE)


def test_yesterday_is_as_good_as_foresight_when_all_days_are_alike(built_in):
    def one_day(hourly):
        return np.tile(hourly[2400:2424], DAYS)

    [home], prices = sample(built_in, ["battery"], 1)
    home = replace(home, net_kw=one_day(home.net_kw), pv_kw=one_day(home.pv_kw), sessions=EVENINGS)
    prices = Prices(one_day(prices.buy_eur_per_kwh), one_day(prices.sell_eur_per_kwh))
    assert day_ahead_share([home], prices) == pytest.approx(1, abs=0.01)


def test_a_day_ahead_plan_keeps_its_limits_and_cannot_see_a_surprise_coming(built_in):
    [home], prices = sample(built_in, ["battery"], 1)
    surprised = replace(home, net_kw=home.net_kw + 5 * (np.arange(HOURS) // 1000 == 1))
    flows, other = day_ahead(home, prices), day_ahead(surprised, prices)
    check_limits(surprised, other)
    assert_allclose(flows.grid_kw[:1000], other.grid_kw[:1000])


def test_a_day_ahead_share_needs_a_gain_and_no_fee_by_the_peak():
    with pytest.raises(InputError, match="nothing"):
        day_ahead_share([Home(ONE)], NIGHT_RATE)
    with pytest.raises(InputError, match="peak_eur_per_kw"):
        day_ahead_share([Home(ONE)], replace(NIGHT_RATE, peak_eur_per_kw=50))


@pytest.mark.measured
@pytest.mark.parametrize(("equipment", "share"), [(["battery"], 0.70), (["battery", "car"], 0.79)])
def test_the_documented_day_ahead_shares_are_those_of_the_measured_homes(
    zonnedael, equipment, share
):
    assert day_ahead_share(*sample(zonnedael, equipment, 48)) == pytest.approx(share, abs=0.005)
