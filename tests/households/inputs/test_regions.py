import pytest

from gridspiral import InputError
from households.inputs.municipalities import municipalities
from households.inputs.regions import AmbiguousName, find_region

SPELLINGS = {
    "GM0518": ["Den Haag", "den haag ", "The Hague", "’s-Gravenhage", "s Gravenhage", "518"],
    "GM0796": ["Den Bosch", "gm0796", "GM 0796"],
    "GM0344": ["gemeente Utrecht", "Utrecht (gemeente)", "Utrecht city", "0344"],
    "GM1900": ["Sudwest Fryslan"],
    "GM0893": ["Bergen (L.)", "Bergen, Limburg"],
    "GM0373": ["Bergen NH", "Bergen (Noord-Holland)"],
    "GM0164": ["Hengelo (O.)"],
    "UT": ["provincie Utrecht", "Utrecht (PV)", "the province of Utrecht", "PV26", "ut"],
    "FR": ["Fryslan", "Fryslân", "Friesland"],
    "NH": ["noord holland", "North Holland", "NL-NH"],
}


@pytest.mark.parametrize("code", SPELLINGS)
def test_everyday_forms(code):
    assert {find_region(text).code for text in SPELLINGS[code]} == {code}


def test_every_municipality_is_found_by_its_name_unless_a_province_shares_it():
    shared = []
    for code, name in municipalities()["name"].items():
        try:
            assert find_region(name).code == code
        except AmbiguousName:
            shared.append(name)
    assert shared == ["Groningen", "Utrecht"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Utrecht", "UT for the province of Utrecht, or GM0344 for the municipality"),
        ("bergen", "GM0373 .* or GM0893"),
        ("Amsterdm", "Did you mean 'Amsterdam'"),
        ("Gelderlnad", "Did you mean 'Gelderland'"),
        ("Capelle", "Did you mean 'Capelle aan den IJssel'"),
        ("provincie Delft", "is no province"),
        ("GM9999", "is no province or municipality"),
        ("", "is no province or municipality"),
    ],
)
def test_unclear_names_get_a_question(text, said):
    with pytest.raises(InputError, match=said):
        find_region(text)
