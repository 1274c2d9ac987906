"""Fitting to the record, and the scoreboard."""

import numpy as np
import pandas as pd
import pytest

from abm import load_scenario, run
from experiments.checks import record
from experiments.checks.calibration import calibrate, through_record
from experiments.checks.calibration_report import warnings
from experiments.checks.misfit import Misfit, Parameter
from experiments.checks.scoreboard import HEAT_PUMPS, IMPORTS, PV_HOMES, fitted_scores, scores
from experiments.checks.validation import adoption, suite
from households.inputs import dutch_record

approx = pytest.approx
PLAIN = {"options.battery": False, "flexibility.share": 0, "sizing.pv_steps": 2}
FEW = {"options.pv_sizes_kwp": [3], "spread.use_levels": 1, "cars.fleet": 0}


def line(low=-10.0):
    """Fit a + b x to four points. By hand: a = 1, b = 2, and every error is ±1."""
    x, y = np.arange(4), np.array([2, 2, 4, 8])
    free = [Parameter("a", 3, low, 10), Parameter("b", 1, -10, 10)]
    return Misfit(free, lambda values: values[0] + values[1] * x - y)


def test_the_ranges_of_a_straight_line_by_hand():
    # The least misfit is 4, and the inverse of X'X is [[0.7, -0.3], [-0.3, 0.2]].
    misfit, reach = line(), np.sqrt(4 * np.array([0.7, 0.2]))
    assert misfit.best == approx([1, 2], abs=1e-3)
    ends = misfit.extremes()
    assert ends[0, :, 0] == approx([1 - reach[0], 1 + reach[0]], abs=0.03)
    assert ends[1, :, 1] == approx([2 - reach[1], 2 + reach[1]], abs=0.03)
    assert ends[1, 1, 0] == approx(1 - 1.5 * reach[1], abs=0.15)  # a makes up for b
    assert list(warnings([misfit])) == [
        "Strongly correlated, so not to be varied each alone: a with b (-0.80)."
    ]


def test_a_value_on_its_bound_is_named():
    misfit = line(low=2.0)
    assert misfit.best == approx([2, 22 / 14], abs=0.01)
    assert next(warnings([misfit])) == "On a bound, so not settled by the record: a."


def test_errors_and_the_trend_by_hand():
    both = pd.DataFrame({"ours": [10, 22, 30, 45], "recorded": [10, 20, 25, 50]}, range(2021, 2025))
    rows = scores("Things", both, 2022)
    assert rows["Kind"].tolist() == ["fitted", "fitted", "predicted", "predicted"]
    assert rows["Error (%)"].tolist() == approx([0, 10, 20, -10])
    assert rows["Trend's error (%)"].tolist() == approx([np.nan, np.nan, 20, -20], nan_ok=True)


def test_counts_meet_the_next_row_and_means_their_own(six_types):
    result = run(through_record(six_types("nl-today", **PLAIN | FEW), 2020))
    years = result.years.set_index("year")
    pumps = years["heat_pump_homes"] + years["hybrid_homes"]
    assert record.heat_pumps(result)["ours"].to_dict() == {2019: pumps[2020], 2020: pumps[2021]}
    assert record.imports(result).loc[2020].tolist() == [years["mean_import_kwh"][2020], 2760]
    pv = record.pv_by_province(result).query("year == 2020")
    assert pv["ours"].sum() == approx(years["pv_homes"][2021])
    assert pv["recorded"].sum() < 100_000  # the small stock's share of the record


def test_neither_later_years_nor_earlier_values_enter_a_fit(six_types, monkeypatch):
    scenario = six_types("nl-today", **PLAIN | FEW)
    first = calibrate(scenario, 2020)
    for name in ("pv", "heat_pumps", "energy_use"):
        table = getattr(dutch_record, name)()
        later = table.index.get_level_values("year") > 2020
        changed = table.mul(np.where(later, 2, 1), axis=0)
        monkeypatch.setattr(dutch_record, name, lambda changed=changed: changed)
    others = {one.key: 3 for misfit in first.misfits.values() for one in misfit.free}
    others["gas.price_eur_per_m3"] = scenario.gas.price_eur_per_m3 | {2021: 9}
    second = calibrate(load_scenario(scenario, others), 2020)
    assert list(second.misfits) == ["PV", "heat pumps", "household use"]
    for name, misfit in first.misfits.items():
        assert second.misfits[name].best == approx(misfit.best, rel=1e-6)


def test_a_refit_gives_the_shipped_values():
    shipped = load_scenario("nl-today")
    fit = calibrate(shipped)
    for key in {one.key for misfit in fit.misfits.values() for one in misfit.free}:
        assert fit.scenario.flat()[key] == approx(shipped.flat()[key], rel=0.03), key


def test_fitted_up_to_2022_nl_today_predicts_the_next_two_years():
    fitted = calibrate(load_scenario("nl-today"), 2022).scenario
    rows = fitted_scores(run(through_record(load_scenario(fitted, PLAIN))), 2022)
    errors = rows.query("Kind == 'predicted'").set_index("Quantity")["Error (%)"].abs()
    for quantity, tolerance in {PV_HOMES: 10, HEAT_PUMPS: 25, IMPORTS: 5}.items():
        assert (errors[quantity] < tolerance).tolist() == [True, True], quantity


@pytest.mark.parametrize("year", [2019, 2025])
def test_a_year_beyond_the_record_is_refused(command, year):
    status, printed = command("calibrate", "--until", year)
    assert status == 2
    assert "a year from 2020 to 2024" in " ".join(printed.split())


def test_a_released_scenario_is_fitted_as_it_was(command, six_types, released_today, tmp_path):
    small = {"inputs.stock": six_types().inputs.stock, "variability.sizing_years": 1}
    small |= {"variability.operating_years": 1, "sizing.pv_steps": 2} | FEW
    changes = [word for key, value in small.items() for word in ("--set", f"{key}={value}")]
    status, printed = command("calibrate", released_today, "--until", 2020, "--out", "x", *changes)
    assert status == 0
    table = pd.read_csv(tmp_path / "x/parameters.csv", index_col="Setting")
    assert set(table.index) == {
        "options.pv_installed",
        "decision.imitation",
        "decision.payback_years",
    }
    assert table["Fitted"].between(table["Lowest"], table["Highest"]).all()
    stored = load_scenario(tmp_path / "x/scenario.toml").flat()
    assert {key: stored[key] for key in table.index} == table["Fitted"].to_dict()
    assert set(pd.read_csv(tmp_path / "x/fit.csv")["year"]) == {2019, 2020}
    assert "On a bound" in printed  # 100,000 homes cannot hold the country's PV


def test_validate_marks_every_row(command, six_types, monkeypatch, tmp_path):
    small = six_types("nl-today", **FEW | {"flexibility.share": 0, "sizing.pv_steps": 2})
    monkeypatch.setattr(suite, "adoption_tables", lambda shipped: adoption.adoption_tables(small))
    assert command("validate", "adoption", "--out", "x")[0] == 0
    rows = pd.read_csv(tmp_path / "x/adoption-3.csv", index_col=["Quantity", "Year"])
    assert rows["Kind"][PV_HOMES].tolist() == ["fitted"] * 4 + ["predicted"] * 2
    assert set(rows["Kind"]["Mean gas (m³)"]) == {"recorded input"}
    assert rows["Trend's error (%)"].notna().equals(rows["Kind"] == "predicted")
    # CBS has 2,810, 2,580 and 2,500 kWh for 2021 to 2023, so the trend gives 2,350.
    assert rows["Trend's error (%)"][IMPORTS, 2023] == approx(-6)
    capped, uncapped = pd.read_csv(tmp_path / "x/adoption-6.csv")["Ours"][2:]
    assert capped < uncapped
