"""The model against Waleson (2017)."""

import pytest

from abm import load_scenario, run
from experiments.checks.benchmark import suite
from experiments.checks.benchmark.commands import cost_of
from experiments.checks.validation import generators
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


@pytest.mark.usefixtures("undrawn")
def test_the_benchmark_prints_its_tables(command, six_types, monkeypatch):
    monkeypatch.setattr(suite, "cost_of", lambda *words, repeats: cost_of(*words, repeats=1))
    small = ("--set", f"inputs.stock={six_types().inputs.stock}", "--set", "end_year=2018")
    status, printed = command("bench", *small)
    assert status == 0
    assert "12 of 12 systems the same" in " ".join(printed.split())
