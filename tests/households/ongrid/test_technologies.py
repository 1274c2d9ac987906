import re
from pathlib import Path

import pytest

from abm import run
from households.ongrid.technologies import TECHNOLOGIES

GUIDE = Path(__file__).parents[3] / "docs" / "development.md"


def test_the_water_heater_of_the_guide_is_bought_wears_out_and_gets_its_column(six_types, request):
    [example] = re.findall(r"```python\n(.*?)```", GUIDE.read_text("utf-8"), re.DOTALL)
    request.addfinalizer(lambda: TECHNOLOGIES.pop("water_heater"))
    exec(example, {})
    at_once = {"decision__owner_threshold": 0, "decision__owner_rate": 1}
    result = run(six_types(**at_once, decision__renter_rate=0, end_year=2024))

    # All 56,000 owners buy in 2017. Five years on it costs twenty times as much, and none renews.
    assert result.years["water_heater_homes"].tolist() == pytest.approx([0, *[56_000] * 5, 0, 0])
    assert result.households["water_heater_homes"].sum() == pytest.approx(5 * 56_000)
    assert "water heater" in set(result.by("technology")["technology"])
    owners = result.by("tenure").query("tenure == 'owners'")
    gas_t, grid_t = owners["gas_co2_t"].tolist(), owners["grid_co2_t"].tolist()
    assert gas_t[1] == pytest.approx(0.8 * gas_t[0])
    assert grid_t[1] > 1.1 * grid_t[0]
