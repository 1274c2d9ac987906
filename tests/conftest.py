import os
from pathlib import Path

import pytest
from hypothesis import settings

from abm import load_scenario, run
from experiments.cli import main

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("GRIDSPIRAL_DATA", ROOT.parent / "shared" / "data")).resolve()
SIX_TYPES = ROOT / "tests" / "six_types.csv"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    if item.get_closest_marker("measured") and not DATA.is_dir():
        pytest.skip("needs the measurement files: set GRIDSPIRAL_DATA to their folder")


@pytest.fixture(scope="session")
def data():
    """The folder of third-party measurement files. Mark tests that use it as `measured`."""
    return DATA


@pytest.fixture(scope="session")
def six_types():
    """Load a scenario for a small stock of 100,000 homes. Write `a__b` for the key `a.b`."""

    def load(name="base", **changes):
        small = {"inputs.stock": SIX_TYPES, "variability.sizing_years": 1}
        small["variability.operating_years"] = 1
        return load_scenario(name, small | {k.replace("__", "."): x for k, x in changes.items()})

    return load


@pytest.fixture(scope="session")
def small_today(six_types):
    """Run nl-today for the small stock, with one size of everything, and with changes."""
    few = {"options__pv_sizes_kwp": [3], "options__battery_sizes_kwh": [5], "spread__use_levels": 1}
    few |= {"sizing__pv_steps": 3, "sizing__battery_steps": 3}
    return lambda **changes: run(six_types("nl-today", **few | changes))


@pytest.fixture(scope="session")
def released_today():
    """The scenario nl-today of release 0.1.0: no building, cars, hybrids or steering."""
    return ROOT / "tests" / "nl-today-0.1.0.toml"


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Run the command in this process, and return its status and all that it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gc.set_threshold", lambda *thresholds: None)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return stop.value.code, "".join(capsys.readouterr())

    return run


@pytest.fixture
def undrawn(monkeypatch):
    """Leave the drawing out of reports. It takes most of a small command's time."""
    monkeypatch.setattr("experiments.reports.charts.Chart.svg", lambda chart: "")
