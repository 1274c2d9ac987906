"""Gather a climate's weather and loads, built in or from the user's files."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from experiments.studies.thermal_storage.settings import (
    Climate,
    ClimateSettings,
    Inputs,
    StudySettings,
)
from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError
from households.heat.block_demand import BlockLoads, midrise
from households.heat.demand import scaled_to
from households.heat.optimal.control import hour_name
from households.inputs.meters import read_meter, read_profile
from households.inputs.records import HOURS, resample
from households.inputs.site import site_year
from households.inputs.sources import Source, built_in, measured
from households.inputs.weekdays import load_on_weekdays
from households.pv import output_kw_per_kwp

_CITIES = {"heating": "Milan", "moderate": "Malaga", "cooling": "Athens"}
# The paper takes its loads from US cities that it does not name.
_DOE_SITES = {"heating": "Baltimore", "moderate": "Los Angeles", "cooling": "Atlanta"}

# Each load's setting, in the order of `BlockLoads`, and how the name of its file ends.
_ENDINGS = {
    "electricity": "electric",
    "space_heat": "space_heating",
    "hot_water": "domestic_hot_water",
    "cooling_electricity": "cooling",
}
_LEAST_KWH = 10
# NREL's REopt gives the DOE loads as fractions of these totals, with heat as the fuel of a boiler.
_HEAT_KWH_PER_MMBTU = 0.8 * 293.071
_DOE_TOTALS = {
    "Baltimore": (273_225, 1133.0 * _HEAT_KWH_PER_MMBTU, 270.1 * _HEAT_KWH_PER_MMBTU, 36_890),
    "LosAngeles": (248_028, 265.3 * _HEAT_KWH_PER_MMBTU, 231.2 * _HEAT_KWH_PER_MMBTU, 22_912),
    "Atlanta": (285_349, 718.9 * _HEAT_KWH_PER_MMBTU, 238.9 * _HEAT_KWH_PER_MMBTU, 50_907),
}
_DOE_KWH_BY_FILE = {
    f"{site}_{ending}.dat": kwh
    for site, totals in _DOE_TOTALS.items()
    for ending, kwh in zip(_ENDINGS.values(), totals, strict=True)
}


@dataclass(frozen=True, eq=False)
class Site:
    """The building's year in one climate."""

    climate: Climate
    name: str
    outdoor_c: Floats
    loads: BlockLoads
    pv_kw: Floats
    sources: tuple[Source, ...]

    @property
    def heat_kw(self) -> Floats:
        """Space heat and hot water together."""
        return self.loads.space_heat_kw + self.loads.hot_water_kw


def load_sites(settings: StudySettings) -> list[Site]:
    """Return the year of each chosen climate, under names that tell them apart."""
    sites = [_load_site(settings, climate) for climate in settings.climates]
    if len({site.name for site in sites}) < len(sites):
        return [replace(site, name=f"{site.name} ({site.climate})") for site in sites]
    return sites


def _load_site(settings: StudySettings, climate: Climate) -> Site:
    """Return a climate's year. What has no file is built in, and follows the weather in use."""
    inputs, pv = settings.inputs, settings.pv
    own: ClimateSettings = getattr(settings, climate)
    name = own.site or (_DOE_SITES if inputs.folder else _CITIES)[climate]
    weather_file = own.weather or inputs.weather or _find(inputs, name, f"{climate}.weather")
    role = f"{climate} weather"
    weather, source = site_year(role, name, settings.seed, weather_file, inputs.weather_year)
    sources = [source]
    if weather_file and not (own.site or inputs.folder):
        name = weather_file.stem
    outdoor_c = weather.temperature_for("the demand for heat")[0]

    loads, files = {}, {}
    weekdays = None  # of the first load that has dates
    for (load, ending), modelled_kw in zip(
        _ENDINGS.items(), midrise().loads(outdoor_c), strict=True
    ):
        key, total_kwh = f"{climate}.{load}", getattr(own, f"{load}_kwh")
        if path := getattr(own, load) or _find(inputs, f"{name}_{ending}", key):
            load_kw, own_weekdays, notes = _read_load(path, total_kwh, inputs.unit, key)
            weekdays = own_weekdays if weekdays is None else weekdays
            loads[load] = load_on_weekdays(load_kw, own_weekdays, weekdays)
            if not weather_file:
                notes += (f"{path.name} is run with the built-in weather. Set {climate}.weather.",)
            files[load] = path
            sources.append(measured(f"{climate} loads", path, notes))
        else:
            loads[load] = _scaled(modelled_kw, total_kwh, key)
            sources.append(built_in("loads", "a fit to the DOE mid-rise apartment"))
    has_both = "electricity" in files and "cooling_electricity" in files
    if has_both and inputs.electricity_includes_cooling:
        loads["electricity"] = _without_cooling(loads, files["electricity"])

    pv_kw = pv.kwp * output_kw_per_kwp(weather, pv.tilt_deg, pv.azimuth_deg, pv.losses)[0]
    return Site(climate, name, outdoor_c, BlockLoads(*loads.values()), pv_kw, tuple(sources))


def _find(inputs: Inputs, stem: str, key: str) -> Path | None:
    """Return the file of this name, whatever its extension, if a folder is given."""
    if inputs.folder is None:
        return None
    if not inputs.folder.is_dir():
        raise InputError(f"inputs.folder: {inputs.folder} is not a folder. Check the name.")
    wanted = {stem.lower(), stem.lower().replace(" ", "")}
    found = [path for path in inputs.folder.iterdir() if path.stem.lower() in wanted]
    if len(found) != 1:
        problem = f"several files named {stem}" if found else f"no file named {stem}"
        raise InputError(
            f"{inputs.folder} has {problem}. Set {key.partition('.')[0]}.site to how the names of "
            f"your files begin, name the file with {key}, or leave this climate out of `climates`."
        )
    return found[0]


def _read_load(
    path: Path, total_kwh: float | None, unit: str | None, key: str
) -> tuple[Floats, Ints | None, tuple[str, ...]]:
    """Read a file as a shape if its yearly total is known, and otherwise as it stands."""
    if total_kwh == 0:
        return np.zeros(HOURS), None, ()
    shape = read_profile(path, any_kind=True)
    if total_kwh is None and unit is None:
        total_kwh = _DOE_KWH_BY_FILE.get(path.name)
    if total_kwh is not None:
        return total_kwh * resample(shape.use, HOURS), shape.weekdays, shape.notes
    remedy = f"Give its yearly total with {key}_kwh, or its unit with inputs.unit."
    try:
        meter = read_meter(path, unit=unit, any_kind=True)
    except InputError as error:
        if unit or len(shape.use) != HOURS:
            cause = str(error).partition(". ")[0]  # the reader's remedy is for another command
            raise InputError(f"{cause}. {remedy}") from None
        # At an hourly step, kW and kWh are the same number, so the file need not say which.
        return _read_load(path, None, "kW", key)
    if meter.annual_use < _LEAST_KWH:
        raise InputError(f"{path} adds up to so little that it seems to hold fractions. {remedy}")
    return resample(meter.use, HOURS), meter.weekdays, meter.notes


def _scaled(modelled_kw: Floats, total_kwh: float | None, key: str) -> Floats:
    if total_kwh and not modelled_kw.any():
        raise InputError(
            f"{key}_kwh cannot be spread over the year: this weather gives no such demand. "
            f"Set it to 0, or give the hours with {key}."
        )
    return modelled_kw if total_kwh is None else scaled_to(modelled_kw, total_kwh)


def _without_cooling(loads: dict[str, Floats], path: Path) -> Floats:
    rest_kw = loads["electricity"] - loads["cooling_electricity"]
    if rest_kw.min() < -1e-6:
        raise InputError(
            f"In {hour_name(int(rest_kw.argmin()))}, cooling takes more than all the electricity "
            f"in {path}. Check the yearly totals, or set inputs.electricity_includes_cooling=false."
        )
    return rest_kw.clip(min=0)
