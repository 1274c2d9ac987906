import pytest

from abm import InputError, load_scenario
from abm.configuration.writing import to_toml

RANGE = {"low": 0.1, "high": 0.3, "source": "A guess"}


def test_ranges_are_inherited_changed_dropped_and_read_back(tmp_path):
    file = tmp_path / "mine.toml"
    file.write_text(
        """extends = "nl-today"
        [uncertainty]
        "cars.fleet" = "none"
        flexibility.share.high = 0.9
        "gas.price_eur_per_m3" = {low = 1, high = 3, source = "Mine"}
        finance.discount_rate = {low = 0, high = 0.06, source = "Ours"}"""
    )
    theirs, mine = load_scenario("nl-today").uncertainty, load_scenario(file)
    assert set(mine.uncertainty) == set(theirs) - {"cars.fleet"} | {"finance.discount_rate"}
    share, gas = (mine.uncertainty[key] for key in ("flexibility.share", "gas.price_eur_per_m3"))
    assert share == theirs["flexibility.share"].model_copy(update={"high": 0.9})
    assert gas.model_dump() == {"low": 1, "high": 3, "year": None, "source": "Mine"}
    file.write_text(to_toml(mine), "utf-8")
    assert load_scenario(file) == mine == load_scenario(mine)
    assert load_scenario(mine, {"uncertainty": "none"}).uncertainty == {}


def test_a_file_of_the_first_release_has_none(released_today):
    assert load_scenario(released_today).uncertainty == {}


@pytest.mark.parametrize(
    ("key", "given", "message"),
    [
        ("cars.flet", RANGE, "Did you mean 'cars.fleet'"),
        ("cars.flet", "none", "Did you mean 'cars.fleet'"),
        ("cars.fleet", RANGE | {"high": 0.1}, "is empty"),
        ("cars.fleet", {"low": 1, "high": 2}, "'source' is missing"),
        ("cars.fleet", RANGE | {"low": "few"}, "'low' cannot be 'few'"),
        ("cars.fleet", RANGE | {"yaer": 2040}, "yaer = 2040 is no range"),
        ("cars.fleet", [1, 2], "is no range"),
        ("barriers.flats", RANGE | {"high": 1.2}, "between 0 and 1"),
        ("barriers.unsuitable_roofs", RANGE | {"year": 2040}, "leave out 'year'"),
        ("dso.lag_years", RANGE, "whole number"),
        ("dso.design", RANGE, "not a number"),
    ],
)
def test_a_bad_range_is_refused(key, given, message):
    with pytest.raises(InputError, match=message):
        load_scenario("base", {"uncertainty": {key: given}})
