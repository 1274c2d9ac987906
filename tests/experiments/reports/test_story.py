"""What the reports of a run and of a comparison say."""

import re
import weakref
from copy import copy
from pathlib import Path

import pandas as pd
import pytest

import gridspiral as gs
from experiments.many_runs import api
from experiments.reports.compare import compare_report
from experiments.reports.finding import opening
from experiments.reports.record import record_for
from experiments.reports.run import run_report

ROOT = Path(__file__).parents[3]
STORED = ROOT / "tests/gridspiral/stored-version-1/run"


@pytest.fixture(scope="module")
def today(small_today):
    return small_today(end_year=2032)


def with_years(result, years):
    changed = copy(result)
    changed.years = years
    return changed


def test_the_opening_ranks_what_changed(today):
    level = pd.DataFrame([today.years.iloc[0]] * len(today.years)).reset_index(drop=True)
    level["year"] = today.years["year"]
    [lead], _ = opening(with_years(today, level))
    assert "leave" in lead

    level.loc[len(level) - 1, ["peak_load_mw", "gas_m3", "grid_fee_eur"]] *= [3, 0.5, 1.25]
    leads, rest = opening(with_years(today, level))
    assert [lead.split(" from ")[0] for lead in leads] == [
        "The households' peak rises",
        "Gas use falls by 50 %.",
        "The mean grid fee rises",
    ]
    assert "petrol" in rest[-1]


def test_the_thesis_opens_with_defection(six_types):
    leads, rest = opening(gs.run(six_types()))
    assert len(leads) == 3
    assert any("start to leave the grid" in lead for lead in leads)
    assert "petrol" not in " ".join(rest)


def test_a_run_shows_the_whole_model_by_name(today):
    report = run_report(today)
    charts = {chart.name for chart in report.charts}
    assert {"heating", "imports_and_exports", "gas_fee", "peak_hour", "street_peak"} <= charts
    assert {"With a car charger", "Steered"} <= set(report.chart("equipment").data)
    costs = report.chart("costs").data
    assert costs["The poorest fifth"].tolist() == today.years["poorest_fifth_bill_eur"].tolist()
    heating = report.chart("heating").data.drop(columns=["year", "Of which hybrids"])
    homes = today.years["connected"] + today.years["off_grid"]
    assert heating.sum(axis=1).tolist() == pytest.approx((homes / 1e6).tolist())
    assert not re.search(r">(D1|GR|UT)<|\bnan\b", report.html())


def test_the_record_is_for_the_whole_country_from_a_recorded_start(today):
    assert record_for(today) == {}  # 100,000 homes
    whole = with_years(today, today.years.assign(connected=7.8e6))
    record = record_for(whole)
    # CBS, at the end of 2019 and of 2024.
    assert record["any_heat_pump_homes"][[2020, 2025]].round(-3).tolist() == [181_000, 699_000]
    assert "(recorded: 2550)" in run_report(whole).chart("imports_and_exports").svg()
    whole.scenario = gs.load_scenario(today.scenario, {"options.recorded_start": False})
    assert record_for(whole) == {}


def test_figures_keep_the_names_and_columns_of_the_first_release():
    for result in (gs.read_result(STORED), gs.run(STORED / "scenario.toml")):
        report = run_report(result)
        for path in (STORED / "figures").iterdir():
            then = pd.read_csv(path)
            now = report.chart(path.name).data[list(then)]
            pd.testing.assert_frame_equal(now, then, check_dtype=False, check_names=False)


def test_a_result_with_equipment_and_only_the_first_releases_columns_is_plotted(today):
    released = list(pd.read_csv(STORED / "years.csv"))
    old = with_years(today, today.years[released])
    old.by = lambda *groups: today.by(*groups).filter([*groups, *released])
    for name in ("equipment", "peaks", "gas_fee", "grid_fee_by_technology"):
        assert old.plot(name).axes
    assert "poorest" not in old._repr_html_()


def test_todays_incomes_get_more_bands_and_stored_scenarios_keep_theirs(small_today, tmp_path):
    stock = pd.read_csv(ROOT / "tests/six_types.csv").assign(owner_income_eur=73_000)
    stock.to_csv(tmp_path / "stock.csv", index=False)
    for kind, band in (("today", "€70–85k"), ("thesis", "€55k and over")):
        changes = {"inputs__stock": tmp_path / "stock.csv", "inputs__built_in_stock": kind}
        assert small_today(end_year=2019, **changes).by("income")["income"].iloc[-1] == band


def test_a_comparison_opens_with_one_figure_of_four_outcomes(today):
    dearer = with_years(today, today.years.assign(peak_load_mw=1.1 * today.years["peak_load_mw"]))
    report = compare_report([today, dearer])
    chart = report.sections[0].parts[0]
    columns = ["peak_load_mw", "grid_fee_eur", "poorest_fifth_bill_eur", "total_co2_t"]
    assert chart.data.loc[0, columns].tolist() == today.years[columns].iloc[-1].tolist()
    assert re.findall(r"\(([+-][\d.]+) %\) *</text>", chart.svg()) == ["+10.0", *["+0.0"] * 3]
    assert report.finding[0].startswith("The households' peak in 2032 ranges from")
    assert len(chart.figure().axes) == 4


def test_a_comparison_lets_each_result_go(small, monkeypatch):
    made, alive, run_on = [], [], api.run_on

    def watched(*arguments):
        alive.extend(one for one in made if one())
        result = run_on(*arguments)
        made.append(weakref.ref(result))
        return result

    monkeypatch.setattr(api, "run_on", watched)
    gs.compare([small], {"seed": [1, 2, 3]}, progress=False)
    assert (len(made), alive) == (3, [])


def test_the_manual_names_every_column(today):
    manual = (ROOT / "docs/outputs.md").read_text("utf-8")
    assert [x for x in {*today.years, *today.households} if f"`{x}`" not in manual] == []
