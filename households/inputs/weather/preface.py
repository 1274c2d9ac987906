"""What a weather table says of itself above its header: its place and its clock."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError
from households.inputs.records import Place
from households.inputs.tables import Table
from households.inputs.tables.cells import split_cells
from households.inputs.tables.numerals import is_missing
from households.inputs.weather.years import site_place

_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"
_UNIT = r"(?: ?[(\[][^)\]]*[)\]])?"  # as in "Latitude (positive North, ISO 19115)"
_LATITUDE, _LONGITUDE = "lat(?:itude)?|breedtegraad", "lon(?:g|gitude)?|lng|lengtegraad"
_DEGREES = rf"({_NUMBER}) ?(?:°|deg\w*)? ?([NSEW]\b)?"
_ZONE_LABELS = ("utc.offset(?:.(?:hours|h))?", "time.?(?:zone|reference|standard)|tz|tijdzone")
_ZONE = r"[a-z]+/[\w/+-]+|(?:utc?|gmt|universal|cet|cest)\b ?(?:[-+][\d:.,]+)?|[-+]?\d[\d:.,]*"


@dataclass(frozen=True, eq=False)
class Preface:
    """Rows of cells in which a value follows its label, or stands under it."""

    table: Table
    rows: Sequence[Sequence[str]]

    def stated(self, label: str, value: str = _NUMBER) -> re.Match[str] | None:
        """Find a value of this form under or after the label, or atop a column of that name."""
        top = (self.table.names, [cell.strip() for cell in self.table.cells[0]])
        for names, values in (*zip(self.rows, self.rows[1:], strict=False), top):
            for name, cell in zip(names, values, strict=False):
                is_named = re.fullmatch(rf"(?:{label}){_UNIT}", name, re.IGNORECASE)
                # In a list of labels with a value each, another label stands below.
                if is_named and (found := re.fullmatch(value, cell, re.IGNORECASE)):
                    return found
        text = "\n".join(" ".join(row) for row in self.rows)
        pattern = rf"(?<![a-z])(?:{label}){_UNIT}[ \"':=]*({value})"
        found = re.search(pattern, text, re.IGNORECASE)
        return found and re.fullmatch(value, found[1], re.IGNORECASE)

    def number(self, label: str) -> float | None:
        """Return the number that goes with a label."""
        found = self.stated(label)
        return _to_float(found[0]) if found else None

    def place(self) -> Place | None:
        """Return the place, if both of its coordinates are stated."""
        if pair := self.stated(
            rf"(?:{_LATITUDE})\W+(?:{_LONGITUDE})", rf"{_DEGREES}[,;/ ]+{_DEGREES}"
        ):
            return site_place(_degrees(pair[1], pair[2]), _degrees(pair[3], pair[4]))
        north, east = (
            self.stated(rf"(?:{name})(?:[ _](?:in )?(?:decimal )?deg\w*)?", _DEGREES)
            for name in (_LATITUDE, _LONGITUDE)
        )
        if north and east:
            return site_place(_degrees(*north.groups()), _degrees(*east.groups()))
        return None

    def utc_offsets_h(self, minutes: Floats, place: Place) -> Floats | float | None:
        """Return how far these times, as written, are ahead of UTC. None if that is not stated."""
        for unit, per_hour in {"seconds": 3600, "minutes": 60}.items():
            if (offset := self.number(f"utc.offset.{unit}")) is not None:
                return self._checked(offset / per_hour)
        for label in _ZONE_LABELS:
            if found := self.stated(label, _ZONE):
                return self._zone_offsets_h(found[0], minutes)
        if self.stated(r"\d+ in", "LST"):  # the end of a period "in local solar time"
            return float(round(place.longitude / 15))
        found = self.stated(r"(?:\d+|times?|timestamps?)(?: are)? in", r"(?:utc|gmt)[-+\d:]*")
        return self._zone_offsets_h(found[0], minutes) if found else None

    def _zone_offsets_h(self, zone: str, minutes: Floats) -> Floats | float | None:
        zone = "Europe/Amsterdam" if zone.strip().upper() in ("CET", "CET/CEST") else zone
        if is_missing(zone):
            return None
        if "/" in zone:
            known = {name.lower(): name for name in available_timezones()}
            if zone.lower() not in known:
                raise self._unknown_zone(zone)
            return _local_offsets_h(ZoneInfo(known[zone.lower()]), minutes)
        found = re.search(r"([-+]?)(\d\d?(?:[.,]\d+)?):?(\d\d)?", zone)
        if found is None:
            return 2 if zone.strip().upper() == "CEST" else 0
        hours = _to_float(found[2]) + int(found[3] or 0) / 60
        return self._checked(-hours if found[1] == "-" else hours)

    def _checked(self, offset_h: float) -> float:
        if abs(offset_h) > 14:
            raise self._unknown_zone(f"UTC{offset_h:+g}")
        return offset_h

    def _unknown_zone(self, zone: str) -> InputError:
        return InputError(
            f"{self.table.source} states the time zone {zone}, which does not exist. "
            "Write it as in 'Time zone: UTC+1' or 'Time zone: Europe/Amsterdam'."
        )


def read_preface(table: Table, content: bytes) -> Preface:
    """Take the table's titles from the file again, cell by cell, so that columns still line up."""
    cells = (
        split_cells(content, table.source)[0].cells[: table.lines[0] - 1] if table.titles else ()
    )
    rows = [[" ".join(cell.split()) for cell in row] for row in cells if any(row)]
    return Preface(table, rows[: len(table.titles)])


def _local_offsets_h(zone: ZoneInfo, minutes: Floats) -> Floats | float:
    """Follow the zone's summer time if the times do, and take its standard time otherwise."""
    written = pd.DatetimeIndex(minutes.astype(np.int64).astype("datetime64[m]"))
    local = written.tz_localize(zone, ambiguous=~written.duplicated(), nonexistent="NaT")
    offsets_h = ((written - local.tz_convert(None)) / pd.Timedelta(hours=1)).to_numpy()
    return float(np.nanmin(offsets_h)) if local.hasnans else offsets_h


def _degrees(number: str, hemisphere: str | None) -> float:
    degrees = _to_float(number)
    return -abs(degrees) if (hemisphere or "").upper() in ("S", "W") else degrees


def _to_float(text: str) -> float:
    return float(text.replace(",", "."))
