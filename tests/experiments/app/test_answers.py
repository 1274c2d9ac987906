"""The app's parts that need no browser, and no extra."""

import socket
import weakref

import pytest
from hypothesis import given
from hypothesis import strategies as st

from abm import InputError, load_scenario, run
from abm.scenario import BUILT_IN_SCENARIOS
from experiments.app import answers, server
from experiments.app.choices import PINNED, at_first, on_offer
from experiments.app.controls import Scale, groups, tariff, with_changes
from experiments.app.latest import OvertakenError, Turns

THRESHOLD = Scale("decision.owner_threshold", low=-0.5, high=1, step=0.01)


def controls(scenario):
    items = [tariff()] + [item for group in groups(scenario).values() for item in group]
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


def test_a_slider_takes_its_words_from_the_declaration():
    assert THRESHOLD.name == "Saving at which owners start to act"
    assert THRESHOLD.shown_in == ("%", 100)
    assert controls(load_scenario("nl-today"))["export.net_metering_ends"].shown_in == ("", 1)


@given(st.floats(-10, 1))
def test_a_slider_holds_any_value_without_changing_it(value):
    low, high = THRESHOLD.ends(value)
    assert low - 1e-7 <= value <= high + 1e-7


def test_the_page_cannot_name_a_file():
    changed = with_changes(load_scenario(), ["finance.discount_rate = 0.01"])
    assert changed.finance.discount_rate == 0.01
    with pytest.raises(InputError, match=r"inputs\.stock names a file"):
        with_changes(load_scenario(), ["inputs = {stock = 'homes.csv'}"])


def test_a_changed_scenario_does_not_hide_the_built_in_one():
    assert list(on_offer(load_scenario("realistic")))[:2] == ["realistic", "base"]
    mine = load_scenario("base", {"seed": 7})
    offered = on_offer(mine)
    assert (offered["base (yours)"], offered["base"]) == (mine, load_scenario("base"))


def test_the_command_opens_on_two_tariffs_of_nl_today(command, monkeypatch):
    opened = []
    monkeypatch.setattr(server, "check_extra", lambda: None)
    monkeypatch.setattr(server, "prepare", lambda first, tell: opened.append(first) or id)
    assert command("app", "--port", 0, "--no-open")[0] == 0
    assert opened == [load_scenario("nl-today")]

    offered = on_offer(*opened)
    choices = at_first(offered)
    choices.now.changes.append("seed=7")  # which both sides get
    sides = choices.sides(offered).values()
    assert [(side.dso.design, side.seed) for side in sides] == [("fixed", 7), ("nl_2029", 7)]
    choices.beside = "fixed"
    assert len(choices.sides(offered)) == 2
    assert at_first(on_offer(load_scenario("base"))).beside == PINNED


def test_only_a_newer_question_of_the_same_tab_overtakes():
    turns = Turns()
    for tab, number in (("one", 2), ("another", 1)):
        with turns.turn(tab, number) as tell:
            tell("Drawing")
            assert turns.stage == "Drawing"
    with pytest.raises(OvertakenError), turns.turn("one", 1):
        pytest.fail("an old question got its turn")
    assert turns.stage == ""


def test_one_whole_result_is_held_and_tables_are_remembered(six_types, monkeypatch):
    results = []

    def watched(scenario, progress):
        assert not any(held() for held in results)
        results.append(weakref.ref(result := run(scenario)))
        return result

    monkeypatch.setattr(answers, "run", watched)
    monkeypatch.setattr(answers, "_KEPT", 2)
    kept, runs = answers.Answers(), []
    for end_year in (2020, 2021, 2020, 2022, 2020, 2021):
        tables = kept.tables(six_types(end_year=end_year), print)
        assert tables.years["year"].max() == end_year
        runs.append(len(results))
    assert runs == [1, 2, 2, 3, 3, 4]


def test_the_benchmark_draws_the_figures_each_time(six_types, monkeypatch):
    drawn = []
    monkeypatch.setattr("experiments.reports.charts.Chart.svg", lambda x: drawn.append(x.name))
    answers.threshold_change_seconds(six_types())
    assert drawn.count("connections") == 3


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
