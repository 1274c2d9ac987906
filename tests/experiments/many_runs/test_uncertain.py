from pathlib import Path

import pandas as pd
import pytest

import gridspiral as gs
from experiments.reports.headline import INDICATORS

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
