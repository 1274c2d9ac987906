"""Read the outlines of municipalities and provinces from CBS's GeoJSON."""

import json
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError, refusing
from households.inputs.nesting import parse_shallow
from households.inputs.provinces import is_province, province_code
from households.inputs.text import read_text

# Rings of x and y, in km on the Dutch grid (RD), by a municipality's or a province's code.
# Outer rings run anticlockwise, and holes the other way.
Boundaries = dict[str, list[Floats]]

_REMEDY = "Give CBS's boundaries of municipalities or provinces as GeoJSON (see docs/places.md)."
_CODE_FIELDS = ("statcode", "gemeentecode", "gm_code", "identificatie", "code", "id")
# The lowest and highest corner of a box around the country.
_BOX_DEGREES = np.array([[2.5, 50.0], [8.0, 54.5]])
_BOX_RD_M = np.array([[-50e3, 280e3], [330e3, 700e3]])


def read_boundaries(path: Path) -> Boundaries:
    """Read a GeoJSON file in WGS84 or RD, or all in a folder. Of two outlines, the last counts."""
    files = [path]
    if path.is_dir():
        is_json = re.compile(r"[^.].*\.(geo)?json", re.IGNORECASE).fullmatch
        files = sorted(file for file in path.iterdir() if is_json(file.name))
    if not (files and path.exists()):
        lack = "holds no .geojson file" if path.exists() else "does not exist"
        raise InputError(
            f"places.boundaries: {path} {lack}. Correct the path, or set it to 'built-in' for dots."
        )
    read = (_read(file, file.stat().st_mtime_ns, file.stat().st_size) for file in files)
    return {code: rings for boundaries in read for code, rings in boundaries.items()}


def rd_km(longitude: Floats, latitude: Floats) -> Floats:
    """Return x and y on the Dutch grid, to 10 m (Schreutelkamp and Strang van Hees, 2001)."""
    east, north = 0.36 * (longitude - 5.38720621), 0.36 * (latitude - 52.15517440)  # of Amersfoort
    x = 155 + east * (190.0949 - 11.8322 * north - 0.1142 * north**2 - 0.0324 * east**2)
    y = 463 + north * (309.0565 + 0.0731 * north + 0.0598 * north**2)
    return np.stack([x, y + east**2 * (3.6389 - 0.1580 * north)], axis=-1)


@lru_cache(maxsize=4)
def _read(path: Path, *_stamps: int) -> Boundaries:
    with refusing(lambda error: f"{path} is not GeoJSON: {error}. {_REMEDY}", ValueError):
        content = parse_shallow(json.loads, read_text(path), path)
    kind = content.get("type") if isinstance(content, dict) else None
    if kind == "Topology":
        raise InputError(f"{path} is TopoJSON. {_REMEDY}")
    features = [content] if kind == "Feature" else kind and content.get("features")
    if not isinstance(features, list):
        raise InputError(f"{path} has no list of 'features'. {_REMEDY}")

    boundaries: Boundaries = {}
    for number, feature in enumerate(features, 1):
        code, rings = _outline(feature, f"{path}, feature {number}")
        if rings:
            boundaries.setdefault(code, []).extend(rings)
    if not boundaries:
        raise InputError(
            f"{path} has no polygon with a code such as GM0344 or PV26 in 'statcode'. {_REMEDY}"
        )
    return boundaries


def _outline(feature: Any, where: str) -> tuple[str, list[Floats]]:
    faults = (AttributeError, LookupError, OverflowError, TypeError, ValueError)
    with refusing(lambda _: f"{where} is damaged. Download the file again.", *faults):
        code = _code(feature)
        return code, list(_rings(feature["geometry"], where)) if code else []


def _code(feature: dict[str, Any]) -> str:
    """Return the code of the land that a feature outlines. Some files list water apart."""
    given = {"id": feature.get("id")} | (feature.get("properties") or {})
    fields = {name.strip().lower(): str(value).strip().upper() for name, value in given.items()}
    if "JA" in (fields.get("water"), fields.get("h2o")):
        return ""
    for code in (fields.get(name, "") for name in _CODE_FIELDS):
        if re.fullmatch(r"GM\d{4}", code):
            return code
        if re.fullmatch(r"PV\d\d", code) and is_province(code):
            return province_code(code)
    return ""


def _rings(geometry: dict[str, Any] | None, where: str) -> Iterator[Floats]:
    if not geometry:
        return
    for part in geometry.get("geometries", ()):
        yield from _rings(part, where)
    coordinates = geometry.get("coordinates", ())
    polygons = {"Polygon": [coordinates], "MultiPolygon": coordinates}.get(geometry["type"], ())
    for polygon in polygons:
        for number, points in enumerate(polygon):
            ring = _in_km(np.array(points, dtype=float)[:, [0, 1]], where)
            x, y = ring.T
            is_anticlockwise = x @ np.roll(y, -1) > y @ np.roll(x, -1)
            yield ring if is_anticlockwise == (number == 0) else ring[::-1]


def _in_km(points: Floats, where: str) -> Floats:
    """Tell the system from the numbers: files often name none, or the wrong one."""

    def lies_in(box: Floats) -> bool:
        return bool(((box[0] <= points) & (points <= box[1])).all())

    if lies_in(_BOX_RD_M):
        return points / 1000
    if lies_in(_BOX_DEGREES):
        return rd_km(points[:, 0], points[:, 1])
    if lies_in(_BOX_DEGREES[:, ::-1]):  # some map servers put the latitude first
        return rd_km(points[:, 1], points[:, 0])
    raise InputError(
        f"{where}: the outline from ({points[0, 0]:g}, {points[0, 1]:g}) does not lie in the "
        "Netherlands. Save the file in WGS84 (EPSG:4326) or RD (EPSG:28992)."
    )
