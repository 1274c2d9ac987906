from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from abm import load_scenario, run
from experiments import compare, sweep
from experiments.checks.validation.thresholds import threshold_table
from experiments.reports.drawing.cells import border
from experiments.reports.tipping import tipped
from experiments.sweeps import worker
from experiments.sweeps.audit import make_walk


def test_compare(small_file, command):
    other = Path("b", "small.toml")
    other.parent.mkdir()
    other.write_text("extends = '../small.toml'\nend_year = 2045\ndecision.owner_rate = 0")
    status, printed = command("compare", small_file, other, "--set", "seed=4", "--out", "out")
    assert status == 0
    assert "from none in 'small #2'" in printed
    assert pd.read_csv("out/differences.csv").to_numpy().tolist() == [
        ["end_year", 2050, 2045],
        ["decision.owner_rate", 0.025, 0],
    ]
    fees = pd.read_csv("out/figures/grid_fee.csv")
    assert fees["small #1"].tolist() == pytest.approx(
        run(small_file).years["grid_fee_eur"].tolist()
    )
    assert fees["small #2"].count() == 6
    assert load_scenario("out/scenarios/2-small-2.toml") == load_scenario(other, {"seed": 4})


def test_compare_from_python_writes_nothing(small, command, tmp_path):
    before = set(tmp_path.iterdir())
    table = compare(
        [small, load_scenario(small, {"decision.owner_rate": 0, "name": "year"})], progress=False
    )
    assert table["connected_final"].tolist() == [run(small).headline["connected_final"], 191_000]
    assert set(tmp_path.iterdir()) == before
    assert command("compare", "base")[0] == 2


def test_a_sweep_in_which_no_one_leaves_opens_with_what_does_move(small, tmp_path):
    staying = load_scenario(small, {"decision.owner_rate": 0, "decision.renter_rate": 0})
    sweep(staying, {"dso.revenue_growth": [0, 0.05]}, jobs=1, out=tmp_path / "out", progress=False)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "Depending on dso.revenue_growth, &#39;Grid fee in the last year&#39; ranges" in page


def test_tipping_is_a_doubling():
    off_grid, control = np.array([0, 199, 200, 1]), np.array([0, 100, 100, 0])
    assert tipped(off_grid, control).tolist() == [False, False, True, True]


def test_the_tipping_line_follows_the_edges_of_cells():
    inside = np.array([[False, False, True], [False, False, False]])
    assert border(inside) == [[(2, 1), (3, 1)], [(2, 0), (2, 1)]]


def test_two_keys_give_a_map_with_the_tipping_line(small, tmp_path):
    scenario = load_scenario(small, {"decision.renter_threshold": 0, "decision.owner_rate": 1})
    vary = {"decision.renter_rate": [1, 0, 0.01], "decision.owner_threshold": [0.1, 0.35]}
    table = sweep(scenario, vary, jobs=1, out=tmp_path / "out", progress=False)
    doubled = (table["off_grid_final"] >= 2 * table["off_grid_control_final"]) & (
        table["off_grid_final"] > 0
    )
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert f"In {doubled.sum()} of 6 runs, feedback at least doubles" in page
    assert "tipping line borders" in page
    cells = pd.read_csv(tmp_path / "out" / "figures" / "map_connected_final.csv", index_col=0)
    expected = table.pivot(index="decision.owner_threshold", columns="decision.renter_rate")
    np.testing.assert_allclose(1e6 * cells, expected["connected_final"])


def test_a_plan_with_curves_choices_and_three_keys(small_file, command):
    Path("plan.toml").write_text(
        "[[sweep]]\ntitle = '<b>'\nvary.chp.priced_per = 'fuel_kw,electric_kw'\n[[sweep]]\n"
        "vary = {seed = [0, 1], decision.owner_rate = [0, 0.1], end_year = [2045, 2050]}"
    )
    assert command("sweep", small_file, "--plan", "plan.toml", "--jobs", 1, "--out", "out")[0] == 0
    table, page = pd.read_csv("out/sweep.csv"), Path("out/report.html").read_text(encoding="utf-8")
    assert table["sweep"].tolist() == ["<b>"] * 2 + ["Sweep 2"] * 8
    assert "<b>" not in page
    curve = pd.read_csv("out/figures/2_along_end_year.csv").iloc[:, 1]
    means = table[2:].groupby("end_year")["connected_final"].mean()
    assert (1e6 * curve).tolist() == pytest.approx(means.tolist())
    cells = pd.read_csv("out/figures/2_map_connected_final.csv")
    assert cells.columns[0] == "end_year \\ decision.owner_rate"


@pytest.mark.parametrize(
    "arguments",
    ["sweep --vary seed=1,2", "sensitivity --vary seed=1:9 --samples 2", "audit"],
)
def test_a_report_is_written_even_if_every_run_fails(command, monkeypatch, arguments):
    monkeypatch.setattr(worker, "run_on", lambda scenario, inputs: 1 / 0)
    assert command(*arguments.split(), "--jobs", 1, "--out", "out")[0] == 1
    assert "ZeroDivisionError" in Path("out/report.html").read_text(encoding="utf-8")


def test_the_walk_changes_each_setting_once_and_ends_at_realistic():
    start, end = load_scenario("base"), load_scenario("realistic")
    design = make_walk(start, end).design()
    assert len(set(design.keys)) == len(design.keys)
    assert design.scenario_of(0) == start
    labels = {"name": end.name, "description": end.description}
    assert load_scenario(design.scenario_of(design.size - 1), labels) == end


def test_audit_rows_equal_single_runs(small_file, command):
    steps = [
        {"chp.priced_per": "electric_kw"},
        {"battery.start": "cyclic"},
        {"gas.price_growth": 0.02},
    ]
    lines = (f"{key} = {value!r}" for step in steps for key, value in step.items())
    Path("end.toml").write_text("\n".join(["extends = 'small.toml'", *lines]))
    options = ("--from", small_file, "--to", "end.toml", "--set", "end_year=2048", "--jobs", 1)
    assert command("audit", *options, "--out", "out")[0] == 0
    table = pd.read_csv("out/audit.csv")
    in_turn = [{}, steps[0], steps[0] | steps[1], steps[0] | steps[1] | steps[2]]
    assert table["way"].tolist() == ["alone"] * 4 + ["cumulative"] * 4
    for row, changes in zip(table.to_dict("records"), [{}, *steps, *in_turn], strict=True):
        headline = run(load_scenario(small_file, changes | {"end_year": 2048})).headline
        assert {name: row[name] for name in headline} == pytest.approx(headline, 1e-12, nan_ok=True)
    assert command("audit", "--to", "base")[0] == 2


def test_the_largest_thresholds_are_the_best_savings_on_offer(small):
    def best_savings_percent(overrides):
        homes = run(load_scenario(small, overrides)).households
        saving = 100 * (1 - homes["lcoe_eur_per_kwh"] / homes["price_eur_per_kwh"])
        return [np.floor(10 * saving[homes["year"] < 2050].max()) / 10, saving.max()]

    table = threshold_table(small.flat()).data
    assert table["Published"].tolist() == [39, 39, 43, 43]
    savings = best_savings_percent({"decision.owner_rate": 0}) + best_savings_percent({})
    assert table["Ours"].tolist() == pytest.approx(savings)
    assert threshold_table(small.flat() | {"chp.unit_price_eur": 1e6}).data["Ours"].isna().all()
