"""Where on a map each region is drawn: as its outline, or else as dots."""

from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats
from households.inputs.boundaries import Boundaries
from households.inputs.municipalities import municipalities
from households.inputs.provinces import PROVINCES

# A map has whole units, from its top left. On a page, one is about a pixel.
WIDTH, HEIGHT = 560, 650
_TOP_LEFT_KM, _UNITS_PER_KM = np.array([5, 626]), np.array([2, -2])
_DOT = np.exp(2j * np.pi * np.arange(12) / 12)


class Area(NamedTuple):
    """A region in a map's units. Dots are an x, a y and a radius."""

    name: str
    centre: Floats
    rings: list[Floats]
    dots: list[tuple[float, float, float]]

    @property
    def path(self) -> str:
        """The area as the `d` of an SVG path."""
        parts = [f"M{x - r:.1f} {y:.0f}a{r} {r} 0 1 0 0-.01z" for x, y, r in self.dots]
        for ring in self.rings:
            steps = " ".join(f"{x:.0f} {y:.0f}" for x, y in np.diff(ring, axis=0).tolist())
            parts.append(f"M{ring[0, 0]:.0f} {ring[0, 1]:.0f}l{steps.replace(' -', '-')}z")
        return "".join(parts)

    @property
    def polygons(self) -> list[Floats]:
        """The rings, and the dots as rings."""
        circles = (complex(x, y) + radius * _DOT for x, y, radius in self.dots)
        return [*self.rings, *(np.column_stack([one.real, one.imag]) for one in circles)]


def areas(kind: str, boundaries: Boundaries) -> dict[str, Area]:
    """Return every province or municipality by code. Large dots come first, under small ones."""
    table = municipalities().sort_values("dwellings", ascending=False)
    centres = _in_units(table[["x_km", "y_km"]].to_numpy())
    radii = (6.5 + np.sqrt(table["dwellings"]) / 100).round(1)
    parts = {}
    for code, name, centre, radius in zip(table.index, table["name"], centres, radii, strict=True):
        rings = _simplified(boundaries.get(code, []))
        parts[code] = Area(name, centre, rings, [] if rings else [(*centre, radius)])
    if kind == "municipality":
        return dict(sorted(parts.items(), key=lambda pair: bool(pair[1].dots)))

    provinces = {}
    for code, name in PROVINCES.items():
        own = [parts[part] for part in table.index[table["province"] == code]]
        rings, dots = _simplified(boundaries.get(code, [])), []
        if not rings:
            rings = [ring for part in own for ring in part.rings]
            dots = [dot for part in own for dot in part.dots]
        provinces[code] = Area(name, np.mean([part.centre for part in own], axis=0), rings, dots)
    return provinces


def _in_units(points_km: Floats) -> Floats:
    return ((points_km - _TOP_LEFT_KM) * _UNITS_PER_KM).round()


def _simplified(rings_km: list[Floats]) -> list[Floats]:
    """Drop points that round to their neighbour, so that the finest file gives a small page."""
    rings = (
        ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)] for ring in map(_in_units, rings_km)
    )
    return [ring for ring in rings if len(ring) > 2]
