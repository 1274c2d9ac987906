import json

import numpy as np
import pytest

from gridspiral import InputError
from households.inputs.boundaries import rd_km, read_boundaries
from households.inputs.municipalities import municipalities

DEGREES = [[5.0, 52.0], [5.2, 52.0], [5.2, 52.1], [5.0, 52.0]]
IN_KM = rd_km(*np.array(DEGREES).T)


def collection(ring=DEGREES, **properties):
    geometry = {"type": "Polygon", "coordinates": [ring]}
    feature = {"properties": properties or {"statcode": "GM0344"}, "geometry": geometry}
    return json.dumps({"type": "FeatureCollection", "features": [feature]})


def test_the_westertoren_lies_where_the_land_registry_has_it():
    assert rd_km(4.88352559, 52.37453253) == pytest.approx([120.700723, 487.525501], abs=0.01)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (collection(), "utf-8-sig"),
        (collection((IN_KM * 1000).tolist(), GM_CODE="gm0344 ", naam="Ütrecht"), "cp1252"),
        (collection([point[::-1] for point in DEGREES], gemeentecode="GM0344"), "utf-16"),
        (collection([[*point, 0] for point in DEGREES[::-1]]), "utf-8"),
    ],
)
def test_each_form_gives_the_same_outline(tmp_path, text, encoding):
    (tmp_path / "land.geojson").write_text(text, encoding=encoding)
    (tmp_path / "provinces.JSON").write_text(collection(statcode="PV26"))
    read = read_boundaries(tmp_path)
    assert list(read) == ["GM0344", "UT"]
    assert read["GM0344"][0] == pytest.approx(IN_KM)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (collection()[:-9], "is not GeoJSON"),
        ("[]", "no list of 'features'"),
        ('{"type": "Topology"}', "is TopoJSON"),
        (collection(statcode="WK034401"), "no polygon with a code"),
        (collection(statcode="GM0344", water="JA"), "no polygon with a code"),
        (collection([[556597, 6800125]] * 4), "feature 1: .* WGS84"),
        (collection([[5, 52], [5]]), "feature 1 is damaged"),
    ],
)
def test_a_wrong_file_is_named(tmp_path, text, said):
    (tmp_path / "land.geojson").write_text(text)
    with pytest.raises(InputError, match=f"land.geojson.*{said}"):
        read_boundaries(tmp_path / "land.geojson")


@pytest.mark.measured
def test_the_centres_are_those_of_the_outlines_of_cbs(data):
    read = read_boundaries(data / "geo")
    assert len(read) == 342 + 12
    for code, *centre in municipalities()[["x_km", "y_km"]].itertuples():
        points = np.vstack(read[code])
        assert ((points.min(axis=0) < centre) & (centre < points.max(axis=0))).all()
