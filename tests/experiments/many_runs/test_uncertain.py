from pathlib import Path

import pandas as pd
import pytest

import gridspiral as gs
from experiments.reports.headline import INDICATORS
from experiments.sweeps.store import Outcome

pytestmark = pytest.mark.usefixtures("undrawn")
QUIET = {"jobs": 1, "progress": False}
RATE = {"decision.owner_rate": (0, 0.2)}


def stop_at(count):
    def progress(done, total):
        if done >= count:
            raise KeyboardInterrupt

    return progress


def tables(folder):
    return {path.name: path.read_text("utf-8") for path in folder.rglob("*.csv")}


def test_every_outcome_can_be_asked_for(small):
    assert set(gs.run(small).headline) == set(INDICATORS)


def test_each_policy_gets_its_box_and_its_sentence(command, small_file, runs_done):
    arguments = ["explore", small_file, "--samples", 40, "--jobs", 1, "--out", "out"]
    arguments += ["--set", "start_year=2049", "--set", "decision.renter_rate=0"]
    arguments += ["--vary", "dso.grid_fee_eur=100:300", "--vary", "income.growth=0:0.02"]
    arguments += ["--policy", "dso.revenue_growth=0,0.1"]
    status, printed = command(*arguments, "--when", "grid_fee_final_eur>200")
    assert status == 0, printed
    assert "Under dso.revenue_growth=0.1, grid_fee_final_eur > 200 always holds" in printed
    assert "mainly when dso.grid_fee_eur is at least" in printed
    [box] = pd.read_csv("out/box.csv").itertuples()
    assert (box.key, box.high, box.policy) == ("dso.grid_fee_eur", 300, "dso.revenue_growth=0.0")
    assert box.low == pytest.approx(200, abs=12)  # so few leave that the fee is as drawn
    futures = pd.read_csv("out/futures.csv")
    assert futures.groupby("future")["income.growth"].nunique().tolist() == [1] * 40
    regret = pd.read_csv("out/regret.csv").set_index("outcome").loc["grid_fee_final_eur"]
    assert regret["share_best"].tolist() == [1, 0]

    assert "never holds" in command(*arguments, "--when", "connected_final<0")[1]
    assert len(runs_done) == 80


def test_a_stopped_exploration_goes_on_to_the_same_tables(small, tmp_path, runs_done):
    asked = {"policy": {"dso.design": "fixed,peak"}, "samples": 4, "jobs": 1}
    whole = gs.explore(small, RATE, **asked, out=tmp_path / "whole", progress=False)
    with pytest.raises(KeyboardInterrupt):
        gs.explore(small, RATE, **asked, out=tmp_path / "cut", progress=stop_at(3))
    gs.explore(small, RATE, **asked, out=tmp_path / "cut", progress=False)
    assert len(runs_done) == 16
    assert tables(tmp_path / "cut") == tables(tmp_path / "whole")
    last = whole.iloc[-1]
    alone = gs.run(gs.load_scenario(small, dict(last[["dso.design", *RATE]]))).headline
    assert dict(last[list(alone)]) == pytest.approx(alone, nan_ok=True)
    with pytest.raises(gs.InputError, match=r"range of decision\.owner_rate was"):
        gs.explore(small, {"decision.owner_rate": "0:0.3"}, **asked, out=tmp_path / "cut")


def test_futures_come_from_the_ranges_that_are_not_settled(command, small_file):
    keys = ("decision.owner_rate", "decision.renter_rate", "barriers.flats")
    lines = (f'\nuncertainty.{key} = {{low = 0.1, high = 0.2, source = "Mine"}}' for key in keys)
    small_file.write_text(small_file.read_text() + "".join(lines))
    arguments = ["--set", f"{keys[1]}=0", "--policy", f"{keys[2]}=0", "--samples", 4, "--jobs", 1]
    assert command("explore", small_file, *arguments, "--out", "out")[0] == 0
    futures = pd.read_csv("out/futures.csv")
    assert list(futures)[:5] == ["future", "policy", keys[2], keys[0], "connected_final"]
    assert futures[keys[0]].between(0.1, 0.2).all()
    assert "Mine" in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"when": "of_grid_final>1"}, "Did you mean 'off_grid_final'"),
        ({"when": "off_grid_final=1"}, "write a column"),
        ({"when": "off_grid_final>1,000"}, "plain number"),
        ({"when": "off_grid_final>1", "samples": 19}, "at least 20"),
        ({"samples": 0}, "too few"),
        ({"samples": 10**9}, "the limit"),
        ({"vary": {"decision.owner_rate": "0.1:0.1"}}, "LOW below HIGH"),
        ({"vary": {"decision.owner_rate": "0:2"}}, "between 0 and 1"),
        ({"vary": None}, "has no ranges"),
        ({"policy": {"dso.design": "fixed,peek"}}, "Did you mean 'peak'"),
        ({"policy": {"decision.owner_rate": "0,1"}}, "both uncertain and chosen"),
    ],
)
def test_explore_refuses_before_any_run(small, tmp_path, runs_done, asked, message):
    with pytest.raises(gs.InputError, match=message):
        gs.explore(small, **{"vary": RATE} | asked, **QUIET, out=tmp_path / "out")
    assert not runs_done
    assert not (tmp_path / "out").exists()


@pytest.fixture
def planted(monkeypatch):
    """Put Zitzler's first problem in the model's place. Its front is y = 1 - √x, where g = 1."""

    def perform(task, inputs):
        rule = task.scenario.decision
        x, g = rule.owner_rate, 1 + 9 * rule.renter_rate
        y = g * (1 - (x / g) ** 0.5) + task.scenario.barriers.flats
        return Outcome({"loop_gain_final": x, "best_owner_saving": y}, {}, [])

    monkeypatch.setattr("experiments.sweeps.local.perform", perform)
    levers = {"decision.owner_rate": (0, 1), "decision.renter_rate": (0, 1)}
    return {"levers": levers, "minimise": ["loop_gain_final", "best_owner_saving"]}


def test_search_finds_a_known_front(small, planted):
    front = gs.search(small, **planted, runs=300, **QUIET)
    x, y = front["loop_gain_final"], front["best_owner_saving"]
    assert (y - (1 - x**0.5)).quantile(0.9) < 0.01
    assert (x.min(), x.max()) == (0, 1)
    assert x.diff().max() < 0.12


def test_candidates_are_judged_by_their_mean_over_the_same_futures(small, planted, tmp_path):
    vary = {"barriers.flats": (0, 1)}
    front = gs.search(small, **planted, futures=4, vary=vary, runs=66, **QUIET, out=tmp_path / "o")
    runs = gs.read_sweep(tmp_path / "o")
    assert (len(runs), runs["barriers.flats"].nunique()) == (64, 4)
    x, g = front["decision.owner_rate"], 1 + 9 * front["decision.renter_rate"]
    expected = g * (1 - (x / g) ** 0.5) + runs["barriers.flats"].mean()
    assert front["best_owner_saving"].tolist() == pytest.approx(expected.tolist())


def test_a_stopped_search_goes_on_to_the_same_tables(small, tmp_path, runs_done):
    changes = {"dso.design": "mix", "dso.mix.time_of_use": 0, "start_year": 2048}
    levers = {"dso.mix.fixed": "0:1", "dso.mix.peak": "0:1"}
    asked = gs.load_scenario(small, changes), levers, "poorest_fifth_bill_final_eur,co2_total_t"
    gs.search(*asked, runs=24, **QUIET, out=tmp_path / "whole")
    with pytest.raises(KeyboardInterrupt):
        gs.search(*asked, runs=24, jobs=1, progress=stop_at(13), out=tmp_path / "cut")
    gs.search(*asked, runs=24, **QUIET, out=tmp_path / "cut")
    assert len(runs_done) == 48
    assert tables(tmp_path / "cut") == tables(tmp_path / "whole")
    marks = pd.read_csv(tmp_path / "cut/figures/front.csv").dropna(subset="mark")
    assert marks["mark"].tolist() == ["Today's tariff", "Tariff of 2029"]
    reformed = gs.run(gs.load_scenario(asked[0], {"dso.design": "nl_2029"})).headline
    bill = "poorest_fifth_bill_final_eur"
    assert marks[bill].iloc[1] == pytest.approx(reformed[bill])


@pytest.mark.usefixtures("planted")
def test_weights_that_are_all_zero_take_no_run_and_few_values_end_it(command, small_file):
    arguments = ["search", small_file, "--minimise", "loop_gain_final", "--jobs", 1, "--runs", 40]
    mix = ["--set", "dso.design=mix", "--set", "dso.mix={time_of_use = 0, peak = 0}"]
    assert command(*arguments, *mix, "--lever", "dso.mix.fixed=0:1", "--out", "mix")[0] == 0
    assert pd.read_csv("mix/sweep.csv")["dso.mix.fixed"].gt(0).sum() == 40
    assert command(*arguments, "--lever", "dso.lag_years=0:2", "--out", "few")[0] == 0
    assert sorted(pd.read_csv("few/candidates.csv")["dso.lag_years"].dropna()) == [0, 1, 2]


@pytest.mark.usefixtures("planted")
def test_one_flag_takes_several_levers_or_columns(command, small_file):
    levers, columns = ["dso.lag_years", "dso.exit_fee_eur"], ["loop_gain_final", "co2_total_t"]
    asked = ["--lever", *(f"{key}=0:2" for key in levers), "--minimise", *columns, small_file]
    assert command("search", *asked, "--jobs", 1, "--runs", 16, "--out", "both")[0] == 0
    assert list(pd.read_csv("both/front.csv"))[:4] == levers + columns


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"minimise": "co2_totl_t"}, "Did you mean 'co2_total_t'"),
        ({"minimise": []}, "Name what should be low"),
        ({"levers": {}}, "Name what the search may set"),
        ({"levers": {"dso.mix.peak": "1:1"}}, "LOW below HIGH"),
        ({"levers": {"dso.mix.peak": "-1:1"}}, "at least 0"),
        ({"levers": {"dso.design": "fixed,peak"}}, "needs a range"),
        ({"runs": 15}, "at least 16"),
        ({"futures": 0}, "1 or more"),
        ({"futures": 3}, "has no ranges"),
    ],
)
def test_search_refuses_before_any_run(small, runs_done, asked, message):
    with pytest.raises(gs.InputError, match=message):
        gs.search(small, **{"levers": RATE, "minimise": "co2_total_t"} | asked, **QUIET)
    assert not runs_done
