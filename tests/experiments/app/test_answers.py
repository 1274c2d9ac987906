"""The app's parts that need no browser, and no extra."""

import socket

import pytest
from hypothesis import given
from hypothesis import strategies as st

from abm import InputError, load_scenario
from abm.scenario import BUILT_IN_SCENARIOS
from experiments.app import server
from experiments.app.answers import (
    MEASURES,
    answer,
    province_map,
    result_of,
    threshold_change_seconds,
)
from experiments.app.controls import Scale, groups, with_typed

THRESHOLD = Scale("decision.owner_threshold", low=-0.5, high=1, step=0.01)


def controls(scenario):
    items = [item for group in groups(scenario).values() for item in group]
    return {item.key: item for item in items if not isinstance(item, str)}


@pytest.mark.parametrize("name", BUILT_IN_SCENARIOS)
def test_every_control_offers_only_values_that_a_scenario_takes(name):
    scenario = load_scenario(name)
    for key, control in controls(scenario).items():
        values = [control.low, control.high] if isinstance(control, Scale) else control.options
        for value in values or [True, False]:
            assert load_scenario(scenario, {key: value}).flat()[key] == value


def test_controls_without_an_effect_are_left_out():
    base, today = (controls(load_scenario(name)).keys() for name in ("base", "nl-today"))
    assert {"decision.owner_threshold", "gas.price_eur_per_m3"} <= base - today
    assert {"decision.payback_years", "export.net_metering_ends"} <= today - base


def test_a_slider_is_worded_from_the_declaration():
    assert THRESHOLD.worded(-0.07) == "Saving at which owners start to act: −7\xa0%"
    ends = controls(load_scenario("nl-today"))["export.net_metering_ends"]
    assert ends.worded(2027) == "End of net metering: 2027"


@given(st.floats(-10, 1))
def test_a_slider_holds_any_value_without_changing_it(value):
    low, high = THRESHOLD.ends(value)
    assert low - 1e-7 <= value <= high + 1e-7
    assert not THRESHOLD.moved(value, round(value, 2))
    assert THRESHOLD.moved(value, round(value, 2) + 0.02)


def test_the_page_cannot_name_a_file():
    assert with_typed(load_scenario(), "finance.discount_rate = 0.01").finance.discount_rate == 0.01
    with pytest.raises(InputError, match=r"inputs\.stock names a file"):
        with_typed(load_scenario(), "inputs = {stock = 'homes.csv'}")


def test_a_changed_scenario_does_not_hide_the_built_in_one():
    assert list(server.offered(load_scenario("realistic")))[:2] == ["realistic", "base"]
    mine = load_scenario("base", {"seed": 7})
    offered = server.offered(mine)
    assert (offered["base (yours)"], offered["base"]) == (mine, load_scenario("base"))


def test_maps_hold_for_other_years_than_the_pinned_and_for_an_empty_grid(six_types):
    everyone = {f"decision__{who}_rate": 1 for who in ("owner", "renter")}
    at_once = {f"decision__{who}_threshold": -10 for who in ("owner", "renter")}
    now = six_types(**everyone, **at_once)
    shown = answer(now, six_types(end_year=2020))
    assert result_of(now).scenario == now
    drawn = [province_map(shown, measure, 2050).svg for measure in MEASURES]
    assert drawn[0].count('&#10;100"') == shown.now.households["province"].nunique()
    assert drawn[2].count("no figure") == 24  # no fee without a connection, or after the last year


def test_an_overtaken_answer_draws_nothing(six_types, monkeypatch):
    def overtaken():
        raise TimeoutError

    monkeypatch.setattr("experiments.reports.charts.Chart.svg", pytest.fail)
    with pytest.raises(TimeoutError):
        answer(six_types(), six_types(), overtaken)


def test_the_benchmark_draws_every_figure_each_time(six_types, monkeypatch):
    drawn = []
    monkeypatch.setattr("experiments.reports.charts.Chart.svg", lambda x: drawn.append(x.name))
    threshold_change_seconds(six_types())
    names = ["connections", "grid_fee", "affordability_on_grid", "emissions", "provinces"]
    assert drawn == 3 * names


def test_without_the_extra_the_command_says_how_to_install_it(command, monkeypatch):
    monkeypatch.setattr(server, "find_spec", lambda name: None)
    status, said = command("app")
    assert status == 2
    assert 'pip install ".[app]"' in said


def test_a_port_in_use_is_named(command, monkeypatch):
    monkeypatch.setattr(server, "check_extra", lambda: None)
    with server.listen(0) as taken:
        host, port = taken.getsockname()
        status, said = command("app", "--port", port)
    assert (host, taken.family, status) == ("127.0.0.1", socket.AF_INET, 2)
    assert f"Port {port} is in use" in said
