from pathlib import Path

import pytest

from abm import InputError, load_scenario, run
from abm.idle import idle_settings, setting_notes
from gridspiral.core.settings import about

# Everyone is tempted by everything, so that a setting that can matter does.
KEEN = {"decision__owner_threshold": -10, "start_year": 2028, "end_year": 2031}
KEEN |= {"sizing__pv_steps": 3, "sizing__battery_steps": 3}
CHOICES = {
    "pv.replaced": "inverter",
    "chp.priced_per": "electric_kw",
    "chp.heat_credit": "all",
    "battery.start": "cyclic",
    "dso.design": "peak",
    "dso.max_rise": 0.001,
    "dso.peak_hours": (1, 5),
    "battery.power_kw_per_kwh": 0.1,
}


def another(key, value, field):
    """Return a different value that the setting allows, or None for files and names."""
    if isinstance(value, bool):
        return not value
    if isinstance(value, dict):
        return {year: 0.8 * x + 0.001 for year, x in value.items()}
    if isinstance(value, int | float):
        steps = (1, -1) if isinstance(value, int) else (0.2 * value + 0.01, -0.2 * value - 0.001)
        return next(value + step for step in steps if about(field).allows(value + step))
    return CHOICES.get(key)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("base", {}),
        ("base", {"chp__enabled": False, "reliability__max_unserved_share": 0.5}),
        ("base", {"options__pv": True, "retail__hourly_prices": True, "dso__reform_year": 2040}),
        ("nl-today", {"flexibility__share": 0, "options__hybrid": False, "cars__fleet": 0}),
    ],
)
def test_settings_that_are_called_idle_change_nothing(six_types, name, changes):
    scenario = six_types(name, **KEEN, **changes)
    idle = idle_settings(scenario)
    others = {key: another(key, x, field) for key, x, field in scenario.walk() if key in idle}
    others = {key: value for key, value in others.items() if value is not None}
    assert len(others) > 5
    years = run(scenario).years
    for key, value in others.items():
        assert run(load_scenario(scenario, {key: value})).years.equals(years), key


@pytest.mark.parametrize(
    ("name", "changes", "need"),
    [
        ("base", {"inputs.prices": Path(__file__)}, "retail.hourly_prices = true"),
        ("base", {"options.battery": True}, "options.pv = true"),
        ("base", {"seed": 4}, "generated homes"),
        ("base", {"chp.unit_price_growth": 0.1}, "chp.unit_price_eur above 0"),
        ("nl-today", {"decision.owner_threshold": 0.3}, 'decision.rule = "threshold"'),
        ("nl-today", {"dso.reform_year": 2035}, "something to reform"),
        ("nl-today", {"dso.mix.peak": 1}, 'dso.design = "mix"'),
    ],
)
def test_a_change_that_cannot_matter_gets_a_note(name, changes, need):
    [note] = setting_notes([load_scenario(name, changes)])
    assert note.startswith(f"{next(iter(changes))} has no effect")
    assert need in note


@pytest.mark.parametrize("changes", [{}, {"options.pv": False}, {"dso.design": "peak"}])
def test_what_the_user_did_not_change_gets_no_note(changes):
    assert setting_notes([load_scenario("nl-today", changes)]) == []


def test_a_setting_that_matters_in_one_of_several_runs_gets_no_note():
    fixed = load_scenario("base", {"dso.peak_hours_ratio": 5})
    assert setting_notes([fixed, fixed])
    assert not setting_notes([fixed, load_scenario(fixed, {"dso.design": "time_of_use"})])


@pytest.mark.parametrize("ends", [2025, 2027, 2035, 2051])
def test_export_terms_move_with_the_end_of_net_metering(ends):
    export = load_scenario("nl-today", {"export.net_metering_ends": ends}).export
    last, first, third, fourth = export.terms([ends - 1, ends, ends + 2, ends + 3])
    assert (last.payment_share, first.payment_share, fourth.payment_share) == (1, 0.5, 0.25)
    assert last.charge_eur_per_kwh == (0.05 if ends == 2025 else 0.09)
    assert first.charge_eur_per_kwh == 0.02
    assert (third.minimum_share, fourth.minimum_share) == (0.5, None)


def test_export_terms_that_the_user_gives_stay_as_written(tmp_path):
    own = {"export.net_metering_ends": 2031, "export.payment_share": {2030: 1.0, 2031: 0.3}}
    assert load_scenario("nl-today", own).export.payment_share == {2030: 1.0, 2031: 0.3}
    spelt_out = load_scenario("nl-today").flat() | {"export.net_metering_ends": 2051}
    [note] = setting_notes([load_scenario("nl-today", spelt_out)])
    assert "still falls in 2027" in note
    with pytest.raises(InputError, match="net_metering_ends"):
        load_scenario("base", {"export.net_metering_ends": "soon"})


@pytest.mark.usefixtures("undrawn")
@pytest.mark.parametrize(
    "arguments",
    [
        ("run", "--set", "dso.mix.peak=1"),
        ("sweep", "--vary", "dso.mix.peak=0,1", "--jobs", "1"),
        ("compare", "base", "--vary", "dso.mix.peak=0,1"),
    ],
)
def test_commands_print_the_note_and_keep_it_in_the_report(command, arguments):
    status, printed = command(*arguments, "--set", "end_year=2018", "--out", "a")
    assert status == 0
    assert printed.count("dso.mix.peak has no effect") == 1
    assert "dso.mix.peak has no effect" in Path("a/report.html").read_text("utf-8")
