"""The model against Waleson (2017) and CBS."""

import pytest

from abm import load_scenario, run
from experiments.checks.benchmark import suite
from experiments.checks.benchmark.commands import cost_of
from experiments.checks.calibration import FREE, calibrate
from experiments.checks.validation import generators
from experiments.checks.validation.adoption import through_record
from experiments.checks.validation.thesis import table_errors, thesis_tables
from households.inputs.assemble import load_inputs
from households.inputs.settings import InputFiles

approx = pytest.approx


def check_thesis(overrides, mean_error, largest_error):
    base = run(load_scenario("base", overrides))
    errors = table_errors(base)[["lcoe_2017", "lcoe_2050"]].abs()
    assert len(errors) == 192
    assert errors.mean().max() < mean_error
    assert errors.max(axis=None) < largest_error
    ours = thesis_tables(overrides)[1].data.set_index("Quantity")["Ours"]
    assert ours["First defections, base"] == approx(2037, abs=1)
    assert ours.filter(like="Connected").tolist() == approx([6.4, 5.8, 7.07], abs=0.25)


def test_the_thesis_on_built_in_inputs():
    check_thesis({}, 0.02, 0.05)


@pytest.mark.measured
def test_the_thesis_on_measured_inputs(data):
    profile = data / "profiles/e1a_2017_hourly.csv"
    check_thesis({"inputs.weather": data / "knmi", "inputs.load_profile": profile}, 0.01, 0.05)


def test_generated_years_and_homes_cost_what_measured_ones_do():
    years, homes, _ = generators.generator_table(None, None).data["Difference (%)"].abs()
    assert years < 3
    assert homes < 10


@pytest.mark.measured
def test_the_recorded_figures_are_those_of_the_files(data):
    homes = data / "meters/zonnedael_2013_import.zip"
    files = load_inputs(InputFiles(weather=data / "knmi", homes=homes))
    assert generators.figures(files.weather, files.homes) == approx(generators.RECORDED, rel=1e-3)


def test_nl_today_meets_the_recorded_pv_homes():
    years = run(through_record(load_scenario("nl-today"))).years.set_index("year")
    recorded = [1_267_228, 1_611_341, 2_130_593]  # CBS, at the ends of 2020 to 2022
    assert years.loc[2021:2023, "pv_homes"].tolist() == approx(recorded, rel=0.07)


def test_a_refit_gives_the_shipped_parameters():
    shipped = load_scenario("nl-today")
    fitted = calibrate(load_scenario(shipped, dict.fromkeys(FREE, 0.5))).flat()
    assert {key: fitted[key] for key in FREE} == approx(
        {key: shipped.flat()[key] for key in FREE}, rel=0.02
    )


@pytest.mark.usefixtures("undrawn")
def test_the_commands_print_their_tables(command, six_types, monkeypatch):
    monkeypatch.setattr(suite, "cost_of", lambda *words, repeats: cost_of(*words, repeats=1))
    status, printed = command("validate", "adoption", "--out", "checked")
    assert status == 0
    assert "2,130,593" in printed
    small = ("--set", f"inputs.stock={six_types().inputs.stock}", "--set", "end_year=2018")
    status, printed = command("bench", *small)
    assert status == 0
    assert "12 of 12 systems the same" in " ".join(printed.split())
