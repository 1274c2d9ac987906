import numpy as np
import pandas as pd
import pytest

from abm.configuration.reading import configure
from experiments.studies.prosumer import StudySettings, findings, report
from experiments.studies.prosumer.fronts import SIZES, Front, all_fronts
from experiments.studies.prosumer.objectives import CO2, COST
from experiments.studies.prosumer.systems import SUPPLIES, Simulator

FRONT = ["country", "net_metering", "heat_system", "heat_export"]


@pytest.fixture(scope="module")
def study():
    """The study with its default search, on a coarser grid and with fewer further cases."""
    fewer = {"cases.price_growth": [0], "cases.heat_export_share": []}
    return report(configure(StudySettings, fewer | {"search.grid_points": [6, 6, 3, 3]}), print)


def test_twelve_fronts_are_written_and_no_design_beats_another(study, tmp_path):
    study.save(tmp_path, "study prosumer")
    fronts = pd.read_csv(tmp_path / "fronts.csv")
    assert list(fronts)[:11] == [*FRONT, *SIZES, CO2, COST, "investment_eur"]
    assert fronts.notna().all(axis=None)
    assert fronts[SIZES].stack().between(0, 10).all()
    assert fronts.groupby(FRONT).ngroups == 12
    for _, front in fronts.groupby(FRONT):
        assert (np.diff(front[CO2]) < 0).all()
        assert (np.diff(front[COST]) >= 0).all()
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<svg") == 6


def test_every_front_matches_the_exhaustive_grid(study):
    checks = study.tables["search_check"]
    assert len(checks) == 12 + 6 + 3 + 4
    assert (checks["hypervolume_ratio"] >= 0.99).all()
    assert (checks["cheapest"] <= checks["grid_cheapest"] + 1e-9).all()


def test_the_papers_main_findings_hold(study):
    verdicts = study.tables["findings"]
    assert list(verdicts[verdicts["finding"].isin(findings.MAIN)]["verdict"]) == ["confirmed"] * 8


def test_the_variants_move_the_cheapest_dutch_exporter_as_published(study):
    def lowest(name):
        dutch = study.tables[name].query("country == 'NL' and heat_export and net_metering")
        return dutch[COST].min()

    assert lowest("large_pv_fronts") < lowest("fronts") < lowest("uncertainty_fronts")
    assert study.tables["large_pv_fronts"]["pv_kwp"].max() == 20


def test_the_main_findings_fail_where_they_should():
    upside_down = {
        "nl.fuel_kg_per_kwh": 0.01,  # exported heat replaces next to nothing
        "nl.tariff.market_eur_per_kwh": 0.5,
        "nl.tariff.surcharge_eur_per_kwh": 0,
        "pv.eur_per_kwp": 50_000,
        "wind.small_eur_per_kw": 100,
        "wind.large_eur_per_kw": 100,
        "nl.boiler_eur": 20_000,
        "search.max_collector_m2": 0,
        "search.max_battery_kwh": 0,
        "search.generations": 2,
    }
    dutch = all_fronts(Simulator(configure(StudySettings, upside_down))).of("NL")
    assert [test(dutch).holds for test in findings.MAIN.values()] == [False] * 4


def test_the_dutch_reference_case_differs_from_itself_by_nothing():
    front = Front(Simulator(StudySettings()), SUPPLIES["NL"].boiler, net_metering=False)
    bare = front.describe(np.zeros((1, 5))).iloc[0]
    # 8,434 kWh of demand, and about 1.5 W/K × 40 K lost from the top of the tank
    assert bare[CO2] == pytest.approx((3505 * 0.54 + (8434 + 450) / 0.917 * 0.202) / 104, rel=0.01)
    assert bare[COST] == 0


def test_the_terms_add_up_and_a_field_cop_costs_more():
    lowest = {}
    for cop in ("rated", "lift"):
        settings = configure(StudySettings, {"heat_pump.cop": cop, "search.generations": 1})
        front = Front(Simulator(settings), SUPPLIES["FI"].exporter, net_metering=False)
        lowest[cop] = front.cheapest[COST]
        assert sum(front.cheapest_terms().values()) == pytest.approx(lowest[cop])
    assert lowest["rated"] < lowest["lift"]
