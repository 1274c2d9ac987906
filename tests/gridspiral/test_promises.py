"""What was written for release 0.1.0, or by it, keeps working.

That release wrote the two stored folders, which are never rewritten, with
    gridspiral run base --set start_year=2049 --set end_year=2050
    gridspiral sweep base --set start_year=2049 --set end_year=2050 \
        --vary decision.owner_rate=0.1,0.2
"""

import inspect
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from typer.main import get_command

import abm
import experiments
import gridspiral as gs
from abm.rules import RULES
from experiments.cli import app
from tariffs.grid_fee import DESIGNS

STORED = Path(__file__).with_name("stored-version-1")
RUN, SWEEP = STORED / "run", STORED / "sweep"
SIGNATURES = """
abm.load_scenario(scenario='base', overrides=None)
abm.run(scenario='base', *, progress=None)
experiments.compare(scenarios, vary=None, *, out=None, progress=True)
experiments.sweep(scenario='base', vary=None, *, plan=None, jobs=None, scheduler=None, out=None,
    progress=True)
experiments.sensitivity(scenario='base', vary=None, *, samples=128, indicator='connected_final',
    jobs=None, scheduler=None, out=None, progress=True)
experiments.audit(start='base', end='realistic', *, jobs=None, out=None, progress=True)
experiments.read_sweep(folder)
"""
FLAGS = {
    "run": "scenario --set --out",
    "size": "--load --column --unit --province --year --roof-m2 --gas-m3 --scenario --set --json "
    "--out",
    "study": "name --set --settings --out",
    "app": "scenario --set --port --no-open",
    "compare": "scenarios --vary --set --out",
    "sweep": "scenario --vary --plan --set --jobs --scheduler --out",
    "sensitivity": "scenario --vary --samples --indicator --set --jobs --scheduler --out",
    "audit": "--from --to --set --jobs --out",
    "scenarios": "",
    "new": "file --from",
    "settings": "study --markdown",
    "weather": "--first-year --last-year --station --out --url",
    "fit": "--weather --first-year --last-year --load-profile --profile-year --homes --gas "
    "--gas-year --prices --block --out",
    "validate": "parts --data --set --out",
    "calibrate": "scenario --set --out",
    "bench": "--all --set --out",
}


@pytest.mark.parametrize("released", SIGNATURES.replace("\n   ", "").strip().splitlines())
def test_functions_take_the_released_arguments(released):
    path, _, arguments = released.partition("(")
    package, name = path.split(".")
    function = getattr({"abm": abm, "experiments": experiments}[package], name)
    then = inspect.signature(eval(f"lambda {arguments[:-1]}: None")).parameters
    now = inspect.signature(function).parameters
    assert function is getattr(gs, name)
    assert [(x.name, x.kind, x.default) for x in now.values()][: len(then)] == [
        (x.name, x.kind, x.default) for x in then.values()
    ]


@pytest.mark.parametrize("name", FLAGS)
def test_commands_take_the_released_flags(name):
    parameters = get_command(app).commands[name].params
    assert set(FLAGS[name].split()) <= {flag for one in parameters for flag in one.opts}


def test_a_program_with_its_own_design_and_rule(six_types, monkeypatch):
    from abm import Design, InputError, Result, Rule, Scenario, load_scenario, run
    from experiments import compare, sweep

    monkeypatch.setitem(DESIGNS, "doubled", None)  # so that they are removed afterwards
    monkeypatch.setitem(RULES, "everyone", None)

    class Doubled(Design, name="doubled"):
        def units(self, usage, net_metering):
            figures = (usage.import_kwh, usage.export_kwh, usage.peak_hours_kwh, usage.peak_kw)
            return np.full_like(sum(figures), self.dso.peak_hours_ratio)

    class Everyone(Rule, name="everyone"):
        def willing(self, offers):
            figures = (offers.investment_eur, offers.benefit_eur, offers.payback_years)
            return np.ones(np.broadcast(offers.saving, *figures).shape)

        def pace(self, peers):
            return 4 * self.decision.owner_rate

    base = six_types(end_year=2019)
    own = load_scenario(base, overrides={"dso.design": "doubled", "decision.rule": "everyone"})
    result = run(scenario=own, progress=lambda stage: None)
    assert isinstance(result, Result)
    assert isinstance(result.scenario, Scenario)
    assert result.years["connected"].tolist() == pytest.approx([100_000, 90_000, 81_000])
    assert result.years["grid_fee_eur"][1] == pytest.approx(188.08 * 1.02 / 0.9)
    assert compare([base, own], progress=False)["connected_final"].tolist() == pytest.approx(
        [100_000, 81_000]
    )
    swept = sweep(own, {"decision.owner_rate": [0.05]}, jobs=1, progress=False)
    assert swept["connected_final"][0] == pytest.approx(64_000)
    with pytest.raises(InputError):
        load_scenario("base", {"dso.design": "unknown"})


def tables_of(result):
    stems = (path.stem.removeprefix("by_") for path in RUN.glob("by_*.csv"))
    grouped = {f"by_{stem}": result.by(*stem.split("_and_")) for stem in stems}
    return {"years": result.years, "households": result.households} | grouped


def test_a_stored_run_opens_whole(tmp_path):
    result = gs.read_result(RUN)
    assert isinstance(result, abm.Result)
    tables = tables_of(result)
    assert len(tables) == len(list(RUN.glob("*.csv"))) == 10
    for stem, table in tables.items():
        assert table.to_csv(index=False) == (RUN / f"{stem}.csv").read_text("utf-8")
    assert (result.scenario.start_year, result.scenario.name) == (2049, "base")
    assert [source.role for source in result.sources] == [
        "housing stock",
        "weather",
        "load profile",
    ]
    assert all(result.plot(path.stem).axes for path in (RUN / "figures").iterdir())
    assert "105,000 (1.5 %) have left" in result._repr_html_()

    result.save(tmp_path)
    for path in RUN.rglob("*.*"):
        assert (tmp_path / path.relative_to(RUN)).read_bytes() == path.read_bytes()


def test_a_stored_scenario_gives_the_stored_tables_and_headline():
    stored, again = gs.read_result(RUN), gs.run(RUN / "scenario.toml")
    for then, now in zip(tables_of(stored).values(), tables_of(again).values(), strict=True):
        assert_frame_equal(now[list(then)], then, rtol=1e-9, atol=1e-6)
    assert stored.headline == pytest.approx(again.headline, nan_ok=True)


@pytest.mark.usefixtures("undrawn")
def test_a_stored_sweep_opens_and_its_command_still_runs(command):
    stored = pd.read_csv(SWEEP / "sweep.csv").drop(columns="error")
    assert_frame_equal(gs.read_sweep(SWEEP)[list(stored)], stored, check_dtype=False)
    shutil.copytree(SWEEP, "old")
    vary = ("--vary", "decision.owner_rate=0.1,0.2")
    assert command("sweep", "old/scenario.toml", *vary, "--jobs", 1, "--out", "old")[0] == 0
    assert_frame_equal(pd.read_csv("old/sweep.csv")[list(stored)], stored, rtol=1e-9, atol=1e-6)
