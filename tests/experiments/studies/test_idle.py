"""Notes on a study's settings that were changed, but have no effect."""

import pandas as pd
import pytest

from abm.configuration.reading import configure
from experiments.cli import main
from experiments.studies import STUDIES, load_study, study

QUICK = {"climates": "heating", "storage.step_hours": 0.5, "storage.sweep_hours": [1]}


def noted(name, changes):
    chosen = load_study(name)
    settings = configure(chosen.StudySettings, changes)
    return [note.split()[0] for note in settings.notes(chosen.needs(settings))]


@pytest.mark.parametrize("name", STUDIES)
def test_the_defaults_get_no_note(name):
    assert noted(name, {}) == []


@pytest.mark.parametrize(
    ("name", "key", "value", "switch", "idle", "active"),
    [
        ("heat-pump", "heat_pump.space_heat_c", 40, "heat_pump.source", "ground", "air"),
        ("heat-pump", "heat_pump.ground_loop_eur", 1, "heat_pump.source", "air", "ground"),
        ("heat-pump", "heat_pump.hot_water_cop", 3, "heat_pump.cop", "temperature", "fixed"),
        ("heat-pump", "boiler.replacement_eur", 1, "boiler.lifetime_years", 50, 49),
        ("heat-pump", "pv.inverter_kg_per_kwp", 1, "pv.inverter_lifetime_years", 30, 29),
        ("heat-pump", "sizes.step_min", 60, "sizes.pv_kwp_per_mwh", [], [1]),
        ("prosumer", "nl.heat_pump_cop", 3, "heat_pump.cop", "lift", "rated"),
        ("prosumer", "wind.hub_height_m", 30, "search.max_wind_kw", 0, 1),
        ("thermal-storage", "pv.azimuth_deg", 90, "pv.tilt_deg", 0, 30),
        ("thermal-storage", "heat_pump.supply_c", 35, "heat_pump.efficiency", 3, "none"),
        ("thermal-storage", "cooling.gas_eur_per_gj", 9, "climates", "heating", "cooling"),
    ],
)
def test_a_setting_is_noted_only_while_it_is_idle(name, key, value, switch, idle, active):
    assert noted(name, {key: value, switch: idle}) == [key]
    assert noted(name, {key: value, switch: active}) == []


def test_what_is_noted_changes_no_table():
    idle = {"pv.azimuth_deg": 90, "cooling.gas_eur_per_gj": 9, "inputs.weather_year": 2015}
    plain, changed = (study("thermal-storage", QUICK | more) for more in ({}, idle))
    assert {note.split()[0] for note in changed.notes} == set(idle)
    for name, table in plain.tables.items():
        pd.testing.assert_frame_equal(changed.tables[name], table)


def test_the_command_and_the_page_show_the_note(tmp_path, capsys):
    changes = [f"--set={key}={value}" for key, value in (QUICK | {"pv.azimuth_deg": 90}).items()]
    with pytest.raises(SystemExit, match="0"):
        main(["study", "thermal-storage", *changes, "--out", str(tmp_path)])
    note = "pv.azimuth_deg has no effect: it needs a pv.tilt_deg above 0."
    assert note in capsys.readouterr().err
    assert note in (tmp_path / "report.html").read_text(encoding="utf-8")
