"""A user's meter files: each home's electricity, with its heat pump, PV and gas where metered."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from experiments.studies.heat_pump.settings import StudyInputs
from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError
from households.inputs import sources
from households.inputs.meters import read_meter, read_meters
from households.inputs.records import HOURS, Meter, resample
from households.inputs.sources import Source
from households.inputs.tables import read_table
from households.inputs.weekdays import load_on_weekdays

STEPS = 12 * HOURS  # of five minutes

_COLUMN_WORDS = {
    "heat_pump": re.compile(r"heat ?pump|warmte ?pomp|\b(gshp|ashp|hp|wp)\d*\b"),
    "pv": re.compile(r"\b(pv\d*|solar|zonnepanelen|opwek\w*|production|productie|generation)\b"),
}
_ROLES = {"heat_pump": "heat pumps", "pv": "solar power", "gas": "gas meters"}
_MOST_OVERDRAWN = 0.05  # of a heat pump's energy; two meters never keep quite the same time


@dataclass(frozen=True, eq=False)
class MeteredHome:
    """One home's year. What was not metered is None."""

    name: str
    household_kw: Floats
    heat_pump_kw: Floats | None = None
    pv_kw: Floats | None = None
    gas_m3: float | None = None


def read_homes(inputs: StudyInputs, count: int) -> tuple[list[MeteredHome], list[Source]]:
    """Read the first `count` usable homes of `inputs.homes`, with the meters that go with them."""
    assert inputs.homes is not None
    beside = {key: _columns_beside(inputs, key) for key in _COLUMN_WORDS}
    meters, notes = _read("homes", inputs.homes, inputs.homes_column, inputs.homes_unit)
    taken = {name for names in beside.values() for name in names}
    meters = [meter for meter in meters if meter.name not in taken]
    if not meters:
        raise InputError(
            f"inputs.homes: found no household electricity in {inputs.homes}. "
            "Name its column with inputs.homes_column."
        )
    paired, found = read_companions(inputs, meters, beside)
    if inputs.homes_include_heat_pump and not any("heat_pump" in own for own in paired):
        raise InputError(
            "inputs.homes_include_heat_pump needs the heat pump's own meter, to tell it from the "
            "household. Give inputs.heat_pump or inputs.heat_pump_column."
        )

    homes: list[MeteredHome] = []
    hidden = []
    for meter, own in zip(meters, paired, strict=True):
        if meter.feeds_in and "pv" not in own:
            hidden.append(meter.name)
        elif len(homes) < count:
            homes.append(metered_home(meter, own, inputs.homes_include_heat_pump))
            notes += _own_notes(meter, notes)
        else:
            notes.append(f"Took the first {count} usable homes. Raise homes.count for more.")
    if not homes:
        raise InputError(
            f"Every home in {inputs.homes} feeds in, so its meter hides part of its use. "
            "Give the PV production too, in inputs.pv or inputs.pv_column."
        )
    if hidden:
        notes.append(f"Left out, as they feed in and have no PV meter: {', '.join(hidden)}.")
    return homes, [sources.measured("homes", inputs.homes, list(dict.fromkeys(notes))), *found]


def read_companions(
    inputs: StudyInputs, homes: Sequence[Meter], beside: dict[str, list[str]]
) -> tuple[list[dict[str, Meter]], list[Source]]:
    """Find each home's heat pump, PV and gas meter. `beside` names columns of `inputs.homes`."""
    paired: list[dict[str, Meter]] = [{} for _ in homes]
    found = []
    for key, role in _ROLES.items():
        path, column = getattr(inputs, key), getattr(inputs, f"{key}_column", None)
        unit = getattr(inputs, f"{key}_unit", "m3")
        if path is not None:
            meters, notes = _read(key, path, column, unit)
        elif inputs.homes is not None and beside.get(key):
            path, unit = inputs.homes, unit or inputs.homes_unit
            meters = [_read(key, path, name, unit)[0][0] for name in beside[key]]
            notes = [f"Read {', '.join(map(repr, beside[key]))}."]
        elif column is not None:
            raise InputError(f"inputs.{key}_column needs a file: inputs.{key} or inputs.homes.")
        else:
            continue
        pairs = _pair(key, homes, meters)
        if lacking := sum(meter is None for meter in pairs):
            notes.append(f"{lacking} of {len(homes)} homes have no such meter, and are modelled.")
        for own, meter in zip(paired, pairs, strict=True):
            if meter is not None:
                own[key] = meter
                notes += _own_notes(meter, notes)
        found.append(sources.measured(role, path, list(dict.fromkeys(notes))))
    return paired, found


def metered_home(meter: Meter, own: dict[str, Meter], includes_heat_pump: bool) -> MeteredHome:
    """Work out what the household itself uses, behind PV and beside the heat pump."""
    heat_pump_kw, pv_kw = (
        resample(own[key].use, STEPS) if key in own else None for key in ("heat_pump", "pv")
    )
    household_kw = resample(meter.use, STEPS)
    if meter.feeds_in and meter.export is not None and pv_kw is not None:
        household_kw = household_kw - resample(meter.export, STEPS) + pv_kw
    if includes_heat_pump and heat_pump_kw is not None:
        household_kw = household_kw - heat_pump_kw
    metered_kw = sum(series.mean() for series in (heat_pump_kw, pv_kw) if series is not None)
    if np.maximum(-household_kw, 0).mean() > _MOST_OVERDRAWN * metered_kw:
        raise InputError(
            f"The meters of '{meter.name}' do not add up: its own use often comes out below zero. "
            "Check their units, that they cover the same year, and inputs.homes_include_heat_pump."
        )
    gas_m3 = own["gas"].annual_use if "gas" in own else None
    household_kw = np.maximum(household_kw, 0)
    if "heat_pump" in own:  # which follows the weather, and so keeps its dates
        household_kw = load_on_weekdays(household_kw, meter.weekdays, own["heat_pump"].weekdays)
    return MeteredHome(meter.name, household_kw, heat_pump_kw, pv_kw, gas_m3)


def _columns_beside(inputs: StudyInputs, key: str) -> list[str]:
    """Return the columns of `inputs.homes` that hold heat pumps or PV, unless a file does."""
    if getattr(inputs, key) is not None or inputs.homes is None:
        return []
    table = read_table(inputs.homes)
    if (column := getattr(inputs, f"{key}_column")) is not None:
        return [table.label(table.require(column))]
    named = (at for at in range(len(table.names)) if _COLUMN_WORDS[key].search(table.words(at)))
    return [table.label(at) for at in named if table.label(at) != inputs.homes_column]


def _read(
    key: str, path: Path, column: str | None, unit: str | None
) -> tuple[list[Meter], list[str]]:
    any_kind = key != "homes"
    try:
        if column:
            return [read_meter(path, column, unit, any_kind=any_kind)], []
        meters, notes = read_meters(path, unit, any_kind=any_kind)
    except InputError as error:
        # The readers name the options of `gridspiral size`; here they are settings.
        message = re.sub(r"--(unit|column)( \(.*?\))?", rf"inputs.{key}_\1", str(error))
        raise InputError(f"inputs.{key}: {message}") from None
    return meters, list(notes)


def _pair(key: str, homes: Sequence[Meter], meters: list[Meter]) -> Sequence[Meter | None]:
    """Pair by name, by the number in the name, or by order. A single meter serves every home."""
    if len(meters) == 1 and meters[0].name not in {home.name for home in homes}:
        return meters * len(homes)
    for label in (str, lambda name: " ".join(re.findall(r"\d+", name))):
        by_label = {label(meter.name): meter for meter in meters}
        pairs = [by_label.get(label(home.name)) for home in homes]
        if len(by_label) == len(meters) and any(pairs):
            return pairs
    if len(meters) == len(homes):
        return meters
    raise InputError(
        f"inputs.{key} has {len(meters)} complete meters for {len(homes)} homes, and their names "
        "differ. Give the columns the names of the homes."
    )


def _own_notes(meter: Meter, known: Sequence[str]) -> list[str]:
    """Leave out what holds for the whole file, and the warning that metered PV has answered."""
    return [
        note
        for note in meter.notes
        if note.replace(f", '{meter.name}':", ":") not in known and "does not see" not in note
    ]
