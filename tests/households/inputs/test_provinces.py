import pytest

from gridspiral.core.errors import InputError
from households.inputs.provinces import PROVINCES, province_code, province_place, stations


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("ut", "UT"),
        (" NOORD HOLLAND ", "NH"),
        ("Fryslân", "FR"),
        ("PV20", "GR"),
        ("pv31", "LB"),
        ("NL-GE", "GD"),
        ("Zeeland (PV)", "ZL"),
        ("Provincie Drenthe", "DR"),
    ],
)
def test_names_and_codes(text, code):
    assert province_code(text) == code


def test_a_misspelt_province_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'Utrecht'"):
        province_code("Utrect")


def test_every_province_has_a_station_and_a_place_in_the_country():
    assert {station.province for station in stations()} == set(PROVINCES)
    for place in map(province_place, PROVINCES):
        assert 50.7 < place.latitude < 53.6
        assert 3.3 < place.longitude < 7.3
