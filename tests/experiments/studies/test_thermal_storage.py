import numpy as np
import pandas as pd
import pytest

from abm.configuration.reading import configure, flatten, read_toml
from abm.configuration.writing import to_toml
from experiments.studies.thermal_storage import StudySettings, report, validation
from experiments.studies.thermal_storage.cases import Building
from experiments.studies.thermal_storage.page import finding
from experiments.studies.thermal_storage.published import beside_the_paper
from experiments.studies.thermal_storage.sites import load_sites
from gridspiral.core.errors import InputError
from households.heat.optimal.control import least_cost_eur
from households.inputs.records import HOURS

QUICK = {"climates": "heating", "storage.step_hours": 0.1, "storage.sweep_hours": [1, 3, 24]}


def settings_with(changes):
    return configure(StudySettings, QUICK | changes)


def site_with(changes):
    return load_sites(settings_with(changes))[0]


def building_with(changes):
    return Building(settings_with(changes), site_with(changes))


@pytest.fixture(scope="module")
def result():
    return report(settings_with({}), lambda stage: None)


@pytest.fixture(scope="module")
def summary(result):
    return result.tables["summary"].set_index("case")


def test_report_is_written(result, summary, tmp_path):
    result.save(tmp_path, "study thermal-storage")
    written = pd.read_csv(tmp_path / "summary.csv")
    columns = "climate case running_cost_eur co2_kg nox_kg investment_eur payback_years"
    assert list(written.columns[:7]) == columns.split()
    assert list(written["case"]) == ["reference", "A", "B", "C", "D"]
    assert f"{100 * summary.at['C', 'cost_saving']:.0f} % in Milan" in result.finding[0]
    assert pd.read_csv(tmp_path / "figures" / "charge.csv").shape == (24, 366)


def test_c_beats_b_and_d_and_none_of_them_pollutes(summary):
    cost_eur = summary["running_cost_eur"]
    assert cost_eur["C"] < min(cost_eur["B"], cost_eur["D"])
    local = summary[["nox_kg", "co_kg", "voc_kg", "sox_kg", "pm_kg"]]
    assert (local.loc[["B", "C", "D"]] == 0).all(axis=None)
    assert (local.loc[["reference", "A"]] > 0).all(axis=None)


def test_indicators_follow_the_papers_equations(summary):
    reference, a, c = (summary.loc[case] for case in ("reference", "A", "C"))
    peak_kw = reference["heater_kw"]
    assert reference["investment_eur"] == pytest.approx(510 * peak_kw**0.61 + 30 * peak_kw)
    heat_pump_eur = 579 * c["heater_kw"] ** 0.79
    assert c["investment_eur"] == pytest.approx(heat_pump_eur + 30 * peak_kw + 134_400)
    saving_eur = reference["running_cost_eur"] - a["running_cost_eur"]
    assert a["payback_years"] == pytest.approx(134_400 / saving_eur)
    assert np.isnan(reference["payback_years"])
    net_kwh = a["bought_kwh"] - a["exported_kwh"]
    assert a["co2_kg"] == pytest.approx(0.1998 * a["gas_kwh"] + 0.433 * net_kwh)
    assert a["nox_kg"] == pytest.approx(3.974e-5 * 3.6 * a["gas_kwh"])


def test_running_cost_by_hand():
    free = {
        f"{machine}.{cost}": 0
        for machine in ("boiler", "heat_pump", "chiller")
        for cost in ("start_eur", "maintenance_eur_per_h")
    }
    flat = {"boiler.efficiency": 0.9, "heat_pump.efficiency": 4}
    flat |= {"boiler.part_load": 1, "heat_pump.part_load": 1}
    loads = {"electricity": 200_000, "space_heat": 130_000, "hot_water": 50_000}
    totals = {f"heating.{k}_kwh": v for k, v in (loads | {"cooling_electricity": 0}).items()}
    table = building_with(free | flat | totals).summary().set_index("case")
    assert table.at["reference", "running_cost_eur"] == pytest.approx(48_540 + 720 * 21.80)
    assert table.at["B", "running_cost_eur"] == pytest.approx(245_000 * 0.2427)
    assert table.at["B", "mean_cop"] == pytest.approx(4)


def test_demand_is_met_in_every_hour(result):
    hourly = result.tables["hourly"]
    supply_kw = hourly["heat_output_kw"] - hourly["store_intake_kw"]
    assert len(hourly) == 5 * HOURS
    assert (supply_kw >= hourly["heat_demand_kw"] - 1e-3).all()


def test_sweep_and_gain_agree_with_the_cases(result, summary):
    sweep = result.tables["storage_sweep"].set_index("storage_hours")["running_cost_eur"]
    assert sweep.is_monotonic_decreasing
    cost_eur = summary["running_cost_eur"]
    assert list(sweep[[0, 3]]) == pytest.approx(list(cost_eur[["D", "C"]]), abs=0.01)
    gain_eur = result.tables["control_gain"].set_index("case")["gain_eur"]
    assert gain_eur["C"] == pytest.approx(cost_eur["D"] - cost_eur["C"], abs=0.01)


def test_no_plant_is_solved_twice(monkeypatch):
    solved = []

    def counted(problem):
        solved.append(problem)
        return least_cost_eur(problem)

    monkeypatch.setattr("experiments.studies.thermal_storage.cases.least_cost_eur", counted)
    report(settings_with({"heat_pump.capacity": [[0, 1], [10, 1.2]]}), lambda _: None)
    # Three idle stores, stores of 1, 6 and 24 hours, three curves in C and D, and two other COPs.
    assert len(solved) == 3 + 3 + 3 * 2 + 2


def test_a_steeper_curve_widens_the_gap_between_c_and_d(result):
    gap = result.tables["part_load"].set_index("variant")["d_above_c"]
    assert gap["as set"] < gap["falls to half"] < gap["falls to a fifth"]


def test_halving_the_default_step_moves_the_cost_by_under_half_a_percent():
    step = StudySettings().storage.step_hours
    default, halved = (
        building_with({"storage.step_hours": hours}).summary()["running_cost_eur"]
        for hours in (step, step / 2)
    )
    assert 0 < (1 - halved / default).abs().max() < 0.005


def test_validation_meets_the_papers_savings_where_the_heat_pumps_are_alike():
    (table,) = validation(None)
    assert_like_for_like(table.data)


def assert_like_for_like(table):
    rows = table[table["Quantity"].str.match("Saving of (A|C at the paper's COP)")]
    assert list(rows["Published"]) == [35, 41, 40, 23, 31, 30]
    assert rows["Difference"].abs().max() < 4


def test_a_building_without_demand_has_empty_ratios():
    loads = ("electricity", "space_heat", "hot_water", "cooling_electricity")
    nothing = report(settings_with({f"heating.{load}_kwh": 0 for load in loads}), lambda _: None)
    table = nothing.tables["summary"]
    assert (table["running_cost_eur"] == 0).all()
    assert table[["payback_years", "mean_cop", "cost_saving"]].isna().all(axis=None)


def test_finding_says_so_when_c_loses():
    summary = pd.DataFrame(
        {"site": "X", "case": ["A", "C"], "running_cost_eur": [80, 110], "cost_saving": [0.2, -0.1]}
    ).assign(payback_years=np.nan, gain_eur=5)
    first, payback, rival, _ = finding(summary, summary)
    assert "raise the running cost by 10 % in X" in first
    assert "never" in payback
    assert "no cheaper" in rival


def test_a_small_heat_pump_names_the_hour_and_the_remedy():
    with pytest.raises(InputError, match=r"Milan, case B: .* hour \d+ .*heat_pump.size_kw"):
        building_with({"heat_pump.size_kw": 40})


def test_settings_survive_their_file(tmp_path):
    settings = settings_with({"heat_pump.part_load": [[0, 0], [1, 1]], "boiler.efficiency": 0.9})
    (file := tmp_path / "settings.toml").write_text(to_toml(settings), encoding="utf-8")
    assert configure(StudySettings, flatten(StudySettings, read_toml(file), tmp_path)) == settings


@pytest.fixture
def load_file(tmp_path):
    def write(name, scale):
        np.savetxt(tmp_path / name, scale * np.tile([1.0, 3.0], HOURS // 2))
        return tmp_path / name

    return write


def test_own_loads_in_kw_or_as_fractions(load_file):
    site = site_with(
        {
            "heating.electricity": load_file("all.csv", 10),
            "heating.cooling_electricity": load_file("cooling.csv", 2),
            "heating.space_heat": load_file("shape.dat", 0.5 / HOURS),
            "heating.space_heat_kwh": 10 * HOURS,
        }
    )
    assert site.loads.electricity_kw[:2] == pytest.approx([8, 24])
    assert site.loads.space_heat_kw[:2] == pytest.approx([5, 15])


def test_mistakes_in_files_name_their_remedy(load_file, tmp_path):
    with pytest.raises(InputError, match=r"fractions.*heating.hot_water_kwh"):
        site_with({"heating.hot_water": load_file("shape.dat", 0.5 / HOURS)})
    small, large = load_file("small.csv", 1), load_file("large.csv", 2)
    with pytest.raises(InputError, match="electricity_includes_cooling"):
        site_with({"heating.electricity": small, "heating.cooling_electricity": large})
    with pytest.raises(InputError, match=r"no file named Baltimore.*heating.site"):
        site_with({"inputs.folder": tmp_path})


@pytest.mark.measured
def test_the_doe_files_give_the_papers_savings(data):
    doe = {"inputs.folder": data / "apartment_block", "climates": "heating,moderate,cooling"}
    settings = settings_with(doe)
    sites = load_sites(settings)
    assert sites[0].heat_kw.sum() == pytest.approx((1133.0 + 270.1) * 0.8 * 293.071)
    buildings = [Building(settings, site) for site in sites]
    assert_like_for_like(beside_the_paper("", buildings).data)
