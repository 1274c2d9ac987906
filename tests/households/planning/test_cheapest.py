from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from gridspiral.core.errors import InputError
from households.planning import arguments
from households.planning.bound import relaxed_plan
from households.planning.cheapest import cheapest_plan
from households.planning.reference import least_cost_eur
from households.planning.sample import sample


def random_case(seed, cars, lowest_price):
    """Prices and loads without a pattern. Every third case is rounded, so that much ties."""
    rng = np.random.default_rng(seed)
    hours = rng.choice([1, 2, 3, 5, 8, 12, 24, 200 if lowest_price >= 0 else 36])
    net, buy = rng.normal(0, 3, hours), rng.uniform(lowest_price, 0.5, hours)
    sell = buy - rng.uniform(0, 0.4, hours) * (rng.random(hours) < 0.8)
    if seed % 3 == 0:
        net, buy, sell = net.round(), buy.round(1), sell.round(1)
    charger_kw, sessions = rng.choice([2, 3.7, 11]), []
    for _ in range(rng.integers(1, 4 + hours // 20) if cars else 0):
        first = rng.integers(hours)
        end = rng.integers(first, min(hours, first + 30)) + 1
        sessions.append((first, end, rng.uniform(0, 0.7) * charger_kw * (end - first)))
    battery = (rng.choice(x) for x in ([0, 1, 5, 10, 40], [0.5, 2, 5, 20], [0.5, 0.8, 0.9, 1]))
    return net, buy, sell, *battery, np.reshape(sessions, (-1, 3)), charger_kw


def check_limits(plan, net, buy, sell, kwh, kw, round_trip, sessions, charger_kw):
    def within(values, most):
        assert (values > -1e-7).all()
        assert (values < most + 1e-7).all()

    assert_allclose(
        plan.grid_kw, net + plan.battery_kw + plan.car_kw + plan.curtailed_kw, atol=1e-9
    )
    cost = plan.grid_kw.clip(min=0) @ buy + plan.grid_kw.clip(max=0) @ sell
    assert plan.cost_eur == pytest.approx(cost)
    each_way = round_trip**0.5
    within(np.cumsum(plan.battery_kw * np.where(plan.battery_kw > 0, each_way, 1 / each_way)), kwh)
    within(abs(plan.battery_kw), kw)
    within(plan.curtailed_kw, np.maximum(-net, 0))
    within(plan.car_kw, charger_kw)
    # Giving each hour's energy to the car that leaves first serves all, if anything does.
    left_kw = plan.car_kw.copy()
    for first, end, needed in sorted(sessions.tolist(), key=lambda session: session[1]):
        for hour in range(int(first), int(end)):
            taken = min(needed, left_kw[hour])
            left_kw[hour] -= taken
            needed -= taken
        assert needed < 1e-6
    assert left_kw.sum() < 1e-6


@pytest.mark.parametrize("lowest_price", [0, -0.2])
@pytest.mark.parametrize("cars", [False, True])
def test_random_plans_keep_their_limits_and_cost_what_highs_finds(cars, lowest_price):
    for seed in range(100):
        case = random_case(seed, cars, lowest_price)
        best = least_cost_eur(*case, one_way=lowest_price < 0)
        if best == np.inf:
            with pytest.raises(InputError, match="overlap"):
                cheapest_plan(*case)
            continue
        plan = cheapest_plan(*case)
        check_limits(plan, *case)
        battery_gain = least_cost_eur(*case[:3], 0, 0, 1, *case[6:]) - best
        allowed = (0.01 if cars and lowest_price < 0 else 0.001) * battery_gain
        assert plan.cost_eur == pytest.approx(best, abs=allowed + 1e-5), seed


@pytest.mark.measured
@pytest.mark.parametrize("equipment", [["battery"], ["battery", "car"]])
def test_measured_years_cost_what_highs_finds(zonnedael, equipment):
    homes, prices = sample(zonnedael, equipment, 2)
    buy = prices.buy_eur_per_kwh.clip(min=0)
    for home in homes:
        case = home.net_kw, buy, prices.sell_eur_per_kwh, 10, 5, 0.9, home.sessions, 11
        plan = cheapest_plan(*case)
        check_limits(plan, *case)
        best = least_cost_eur(*case)
        allowed = 0.002 * (cost_without_planning(*case) - best) if "car" in equipment else 0.01
        assert plan.cost_eur == pytest.approx(best, abs=allowed)


@pytest.mark.measured
@pytest.mark.parametrize("equipment", [["battery"], ["battery", "car"]])
def test_a_month_of_bare_market_prices_costs_what_highs_finds(zonnedael, equipment):
    [home], _ = sample(zonnedael, equipment, 1)
    first, end = 24 * 120, 24 * 151
    sessions = home.sessions[(home.sessions[:, 0] >= first) & (home.sessions[:, 1] <= end)]
    market = zonnedael.prices[first:end]
    case = home.net_kw[first:end], market, market, 10, 5, 0.9, sessions - [first, first, 0], 11
    plan = cheapest_plan(*case)
    check_limits(plan, *case)
    assert (market < 0).sum() > 50
    assert plan.cost_eur == pytest.approx(least_cost_eur(*case, one_way=True), abs=0.01)


def cost_without_planning(net, buy, sell, kwh, kw, round_trip, sessions, charger_kw):
    """No battery, and cars that charge on arrival. The surplus may still be curtailed."""
    car_kw = np.zeros(len(net))
    for first, end, needed in sorted(sessions.tolist(), key=lambda session: session[0]):
        for hour in range(int(first), int(end)):
            taken = min(needed, charger_kw - car_kw[hour])
            car_kw[hour] += taken
            needed -= taken
    grid_kw = net + car_kw + np.outer([0, 1], np.maximum(-net, 0))
    grid_kw = np.vstack([grid_kw, np.clip(0, *grid_kw)])
    return (grid_kw * np.where(grid_kw > 0, buy, sell)).min(axis=0).sum()


@pytest.mark.parametrize("lowest_price", [0, -0.2])
def test_no_plan_beats_the_bound_whatever_the_sessions_pay(lowest_price):
    for seed in range(60):
        net, buy, sell, *battery, sessions, charger_kw = case = random_case(
            seed, True, lowest_price
        )
        terms = arguments.meter(net, buy, sell), net, arguments.battery(*battery)
        prices = np.random.default_rng(seed).uniform(lowest_price, 0.3, len(sessions))
        _, bound = relaxed_plan(*terms, sessions, charger_kw, prices)
        assert bound < least_cost_eur(*case, one_way=lowest_price < 0) + 1e-4, seed


@pytest.mark.parametrize("lowest_price", [0, -0.2])
def test_the_shortcut_for_long_plans_leaves_no_more_than_it_promises(monkeypatch, lowest_price):
    cases, inexact = [random_case(seed, True, lowest_price) for seed in range(400)], 0
    for case in cases:
        monkeypatch.setattr("households.planning.cheapest._SHORT_H", 1000)
        try:
            best = cheapest_plan(*case).cost_eur
        except InputError:
            continue
        monkeypatch.setattr("households.planning.cheapest._SHORT_H", 0)
        plan = cheapest_plan(*case)
        check_limits(plan, *case)
        left = plan.cost_eur - best
        assert left < 0.0075 * max(cost_without_planning(*case) - best, 0) + 1e-4
        inexact += left > 1e-4
    assert inexact


def test_a_year_with_a_car_needs_no_joint_plan(built_in, monkeypatch):
    [home], prices = sample(built_in, ["battery", "car"], 1)
    case = (
        home.net_kw,
        prices.buy_eur_per_kwh,
        prices.sell_eur_per_kwh,
        10,
        5,
        0.9,
        home.sessions,
        11,
    )
    monkeypatch.delattr("households.planning.cheapest.route_cars")
    plan, best = cheapest_plan(*case), least_cost_eur(*case)
    check_limits(plan, *case)
    assert 0 <= plan.cost_eur - best < 0.001 * (cost_without_planning(*case) - best)


def test_a_battery_buys_cheaply_what_it_will_need_after_losses():
    plan = cheapest_plan([0, 0.81], [0.1, 0.4], 0, battery_kwh=10, round_trip=0.81)
    assert_allclose(plan.battery_kw, [1, -0.81])
    assert plan.cost_eur == pytest.approx(0.1)


def test_a_car_leaves_the_sun_to_a_battery_that_has_a_better_use_for_it():
    plan = cheapest_plan([-2, 2, 0], [0.5, 0.5, 0.2], 0, 2, 2, 1, [(0, 3, 2)])
    assert_allclose(plan.car_kw, [0, 0, 2])
    assert plan.cost_eur == pytest.approx(0.4)


def test_only_the_surplus_is_curtailed_and_only_when_exports_cost_money():
    plan = cheapest_plan([-3, -3, -3, 1], [0.2, 0.2, -0.1, -0.1], [0, -0.1, -0.2, -0.2])
    assert_allclose(plan.curtailed_kw, [0, 3, 3, 0])
    assert plan.cost_eur == pytest.approx(-0.1)


def test_paid_imports_are_burnt_over_hours_and_never_within_one():
    plan = cheapest_plan([0, 0, 0], -1, -1, battery_kwh=1, battery_kw=9, round_trip=0.25)
    assert_allclose(plan.battery_kw, [2, -0.5, 2])


@pytest.mark.parametrize("round_trip", [0.9, 1])
@pytest.mark.parametrize("price", [0, 0.3])
def test_at_one_price_a_car_charges_at_once_and_a_battery_rests(round_trip, price):
    plan = cheapest_plan([1, -2, 1, 3, -1, 1], price, price, 10, 5, round_trip, [(1, 6, 15)])
    assert_allclose(plan.car_kw, [0, 11, 4, 0, 0, 0])
    assert not plan.battery_kw.any()


def test_a_session_makes_way_for_one_that_has_no_choice():
    plan = cheapest_plan([0, 0, 0], [0.3, 0.1, 0.2], 0, car_sessions=[(1, 2, 11), (0, 3, 11)])
    assert_allclose(plan.car_kw, [0, 11, 11])


def test_a_long_chain_of_sessions_all_make_way():
    sessions = [(hour, hour + 2, 1) for hour in range(150)] + [(150, 151, 1)]
    plan = cheapest_plan(np.zeros(151), np.linspace(0.5, 0.1, 151), 0, 5, 1, 0.9, sessions, 1)
    assert_allclose(plan.car_kw, 1)


def test_a_session_makes_way_for_a_battery_that_serves_a_later_one():
    case = random_case(2206, cars=True, lowest_price=0)
    assert cheapest_plan(*case).cost_eur == pytest.approx(least_cost_eur(*case))


def test_prices_in_other_units_give_the_same_plan():
    net, buy, sell, *rest = random_case(7, cars=True, lowest_price=0)
    cost = cheapest_plan(net, buy, sell, *rest).cost_eur
    assert cheapest_plan(net, 1e6 * buy, 1e6 * sell, *rest).cost_eur == pytest.approx(1e6 * cost)


def timed(values, start="2024-01-01", step="h", **zone):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=step, **zone))


@pytest.mark.parametrize(
    "form",
    [
        tuple,
        timed,
        lambda values: timed(values, "2024-03-31", tz="Europe/Amsterdam").to_frame(),
        lambda values: pd.Series(values, [5, 3, 9], dtype="Int64"),
        lambda values: np.float32(values[::-1])[::-1],
    ],
)
def test_hours_come_in_any_usual_form(form):
    sessions = pd.DataFrame({"first": [0], "end": [2], "kwh": [3.0]})
    plan = cheapest_plan(form([1, 0, 2]), form([2, 1, 5]), 0, 4, None, 1, sessions)
    assert_allclose(plan.grid_kw, [1, 5, 0])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"net_kw": []}, "net_kw has the shape"),
        ({"net_kw": 3}, "net_kw has the shape"),
        ({"net_kw": np.ones((3, 3))}, "net_kw has the shape"),
        ({"net_kw": [1, None, 1]}, "net_kw is missing .* position 1"),
        ({"net_kw": pd.Series([1, 2, None], dtype="Float64")}, "position 2"),
        ({"net_kw": "load.csv"}, "net_kw is not made of numbers"),
        ({"net_kw": timed([1, 2, 3], step="15min")}, "hour by hour"),
        (
            {"net_kw": timed([1, 2, 3]), "buy_eur_per_kwh": timed([1, 2, 3], "2023-01-01")},
            "different times",
        ),
        ({"buy_eur_per_kwh": [1, 2]}, "has 2 values, and net_kw has 3"),
        ({"buy_eur_per_kwh": np.inf}, "buy_eur_per_kwh is missing or far too large"),
        ({"sell_eur_per_kwh": [0, 0.4, 0]}, "above buy_eur_per_kwh .* hour 1"),
        ({"battery_kwh": -1}, "battery_kwh is -1"),
        ({"battery_kw": [1, 2]}, "battery_kw is"),
        ({"round_trip": 90}, "round_trip is 90"),
        ({"round_trip": 0}, "round_trip is 0"),
        ({"charger_kw": np.nan}, "charger_kw is missing"),
        ({"car_sessions": (0, 2, 5)}, "list of"),
        ({"car_sessions": [(0, 2, 5), (0, 2)]}, "list of"),
        ({"car_sessions": [(0.5, 2, 5)]}, "whole hours"),
        ({"car_sessions": [(0, 4, 5)]}, "outside the 3 hours"),
        ({"car_sessions": [(2, 1, 5)]}, "does not end after"),
        ({"car_sessions": [(0, 2, -5)]}, "less than 0"),
        ({"car_sessions": [(0, 2, 23)]}, r"\(0, 2, 23\) needs more than a charger of 11"),
        ({"car_sessions": [(0, 2, 20), (1, 3, 14)]}, r"\(1, 3, 14\) and the sessions that overlap"),
    ],
)
def test_bad_input_is_refused_by_name(changes, message):
    good = {"net_kw": [1, 2, 3], "buy_eur_per_kwh": 0.3, "sell_eur_per_kwh": 0.1}
    with pytest.raises(InputError, match=message):
        cheapest_plan(**good | changes)


def test_the_example_in_the_docs_runs():
    page = (Path(__file__).parents[3] / "docs/planner.md").read_text("utf-8")
    names = {}
    exec(page.split("```python")[1].split("```")[0], names)
    # The battery returns 4.5 of the 5 kWh needed before the last hour, and 0.5 kWh of sun is sold.
    assert names["plan"].cost_eur == pytest.approx(0.5 * 0.25 + 12 * 0.20 - 0.5 * 0.02)
