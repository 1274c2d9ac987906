import shutil
from pathlib import Path

import pytest

from abm import load_scenario
from experiments.sweeps import worker


@pytest.fixture
def small_file(tmp_path):
    """A scenario file whose runs take a few milliseconds, with its own copy of the stock."""
    shutil.copy(Path(__file__).parent / "sweeps" / "stock.csv", tmp_path)
    path = tmp_path / "small.toml"
    path.write_text(
        'start_year = 2040\ninputs.stock = "stock.csv"\nsizing = {pv_steps = 4, battery_steps = 4}'
    )
    return path


@pytest.fixture
def small(small_file):
    return load_scenario(small_file)


@pytest.fixture
def runs_done(monkeypatch):
    """The scenarios that this process runs from now on."""
    done, run_on = [], worker.run_on

    def recording(scenario, inputs):
        done.append(scenario)
        return run_on(scenario, inputs)

    monkeypatch.setattr(worker, "run_on", recording)
    return done
