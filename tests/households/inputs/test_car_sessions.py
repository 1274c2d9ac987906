import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from gridspiral.core.errors import InputError
from households.inputs.car_sessions import sessions, typical_sessions
from households.inputs.records import HOURS
from households.planning.car import charge_on_arrival

approx = pytest.approx


@pytest.fixture(scope="module")
def fleet():
    rng = np.random.default_rng(0)
    return [sessions(2900, 11, rng) for _ in range(400)]


def clock(hours):
    start = pd.Timestamp("2017-01-01 00:00+01:00")
    return (start + pd.to_timedelta(hours, unit="h")).tz_convert("Europe/Amsterdam")


@given(st.floats(0, 15_000), st.floats(1.4, 22), st.integers(0, 1000))
@example(0, 11, 0)
@example(0.001, 22, 0)
@example(12_000, 1.4, 0)
@example(2 * HOURS, 2, 0)
def test_sessions_are_apart_feasible_and_add_up(annual_kwh, charger_kw, seed):
    annual_kwh = min(annual_kwh, int(charger_kw * HOURS))
    year = sessions(annual_kwh, charger_kw, np.random.default_rng(seed))
    first, end, kwh = year.T
    assert (year[:, :2] % 1 == 0).all()
    assert (np.diff([0, *year[:, :2].ravel(), HOURS]) >= 0).all()
    assert (end > first).all()
    assert ((kwh >= 0) & (kwh <= charger_kw * (end - first))).all()
    assert kwh.sum() == approx(annual_kwh, rel=1e-9)
    assert charge_on_arrival(HOURS, year, charger_kw).sum() == approx(annual_kwh, rel=1e-9)


def test_sessions_follow_their_seed():
    one, same, other = (sessions(2900, 11, np.random.default_rng(seed)) for seed in (1, 1, 2))
    assert np.array_equal(one, same)
    assert not np.array_equal(one, other)


def test_energy_and_stays_are_those_that_elaadnl_publishes(fleet):
    first, end, kwh = np.concatenate(fleet).T
    assert (kwh.mean(), np.median(kwh)) == approx((23.9, 19.4), rel=0.04)
    assert np.quantile(end - first, [0.25, 0.5, 0.75]) == approx([4.2, 11, 14.6], abs=0.7)


@pytest.mark.parametrize("months", [(1, 2, 11, 12), (5, 6, 7, 8)])
def test_cars_arrive_by_the_local_clock_and_the_day_of_the_week(fleet, months):
    arrivals = clock(np.concatenate(fleet)[:, 0])
    arrivals = arrivals[arrivals.month.isin(months)]
    weekend, early_evening = arrivals.day_of_week >= 5, arrivals.hour.isin([17, 18, 19])
    assert early_evening[~weekend].mean() == approx(0.41, abs=0.015)
    assert early_evening[weekend].mean() == approx(0.25, abs=0.015)


def test_evening_arrivals_stay_the_night_and_short_stays_take_little(fleet):
    first, end, kwh = np.concatenate(fleet).T
    hour, stay_h = clock(first).hour, end - first
    # The Norwegian medians are 12.6 hours from 18-21 h, and 3.7 from 9-12 h.
    assert np.median(stay_h[hour.isin([18, 19, 20])]) == approx(12.6, abs=1)
    assert np.median(stay_h[hour.isin([9, 10, 11])]) == approx(3.7, abs=1)
    assert kwh[stay_h <= 2].mean() < 0.5 * kwh[stay_h >= 8].mean()


def test_charging_on_arrival_runs_at_full_power_until_the_car_is_full():
    stays = np.array([[1, 5, 25.0], [5, 6, 4], [HOURS - 2, HOURS, 22]])
    load_kw = charge_on_arrival(HOURS, stays, 11.0)
    assert load_kw[:7].tolist() == [0, 11, 11, 3, 0, 4, 0]
    assert load_kw[-3:].tolist() == [0, 11, 11]


@pytest.mark.parametrize(
    ("annual_kwh", "charger_kw", "cause"),
    [(15_000, 1.4, "at most 12,264 kWh"), (-1, 11, "0 or more"), (2900, 0, "above 0")],
)
def test_what_cannot_be_charged_is_refused(annual_kwh, charger_kw, cause):
    with pytest.raises(InputError, match=cause):
        sessions(annual_kwh, charger_kw, np.random.default_rng(0))


def test_a_fit_to_too_few_sessions_is_refused(command, tmp_path):
    rows = "".join(f"2020-01-{day} 18:00,12,20\n" for day in range(10, 30))
    (tmp_path / "few.csv").write_text("plugin_time,connection_time,energy_session\n" + rows)
    status, printed = command("fit", "--cars", "few.csv")
    assert status == 2
    assert "too few sessions" in printed


@pytest.mark.measured
def test_the_fleets_mean_day_is_like_that_of_the_energy_transition_model(fleet, data):
    theirs = np.loadtxt(data / "cars/etm_home_charging_hourly.csv").reshape(-1, 24).sum(axis=0)
    ours = sum(charge_on_arrival(HOURS, car, 11.0) for car in fleet).reshape(-1, 24).sum(axis=0)
    assert np.corrcoef(ours, theirs)[0, 1] > 0.95


def test_typical_years_differ_less_in_their_hurried_sessions_than_single_ones():
    def spread(make):
        years = (make(2500, 11, np.random.default_rng(seed)) for seed in range(12))
        rates = ((year[:, 0] // 730, year[:, 2] / (year[:, 1] - year[:, 0])) for year in years)
        return np.std([np.mean([kw[at == month].max() for month in set(at)]) for at, kw in rates])

    assert spread(typical_sessions) < 0.6 * spread(sessions)
