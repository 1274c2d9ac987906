import numpy as np
import pytest

from abm.setup import Setup
from households.inputs.assemble import load_inputs
from households.offgrid.sizing import Optimiser


@pytest.fixture(scope="module")
def both(six_types):
    """Set-ups of the same homes: through archetypes, and with every one simulated."""
    plain = {"cars__fleet": 0, "flexibility__share": 0, "variability__load": "profile"}
    scenarios = [six_types("nl-today", **plain, spread__archetypes=x) for x in (True, False)]
    inputs = load_inputs(scenarios[0].inputs)
    return [Setup(one, inputs, Optimiser(one, inputs).best()) for one in scenarios]


@pytest.mark.parametrize("now", [0, 20])
def test_archetypes_meet_the_full_simulation(both, now):
    few, every = (setup.meters.read(now).usage for setup in both)
    traded_kwh = (every.import_kwh + every.export_kwh)[:, :-1]
    for name in ("import_kwh", "export_kwh", "peak_hours_kwh", "priced_import_kwh", "weighted_kwh"):
        error = np.abs(getattr(few, name) - getattr(every, name))[:, :-1] / traded_kwh
        assert error.mean() < 0.015, name
        assert error.max() < 0.1, name
    assert few.import_kwh[:, 0] == pytest.approx(every.import_kwh[:, 0])


def test_archetypes_find_the_same_coincident_peak(both):
    homes = np.random.default_rng(0).exponential(size=(18, len(both[0].states)))
    few, every = (setup.meters.load_kw(0, homes) for setup in both)
    assert few.max() == pytest.approx(every.max(), rel=0.05)
    assert few.min() == pytest.approx(every.min(), rel=0.05)
