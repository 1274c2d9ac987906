"""The hourly shapes on which each household type is dispatched: load, PV output and heat."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from gridspiral.core.errors import InputError
from households import pv, wind
from households.heat.demand import heat_kw
from households.inputs.assemble import Inputs
from households.inputs.builtin import WEEKDAYS, climate
from households.inputs.records import HOURS, Weather, resample
from households.inputs.settings import Variability
from households.inputs.synthetic_homes import synthetic_loads_kw
from households.inputs.synthetic_weather import mean_weather, synthetic_weather, typical_weather
from households.inputs.weekdays import load_on_weekdays
from households.offgrid.settings import OffGridSettings, Wind

SYNTHETIC_HOMES = 48
SIMILAR_HOMES = 8  # a type draws its home from this many, the nearest in yearly use


class Hours(NamedTuple):
    """Consecutive years of hours. Load and heat sum to one a year; sun is in kW per kWp."""

    load: Floats
    sun: Floats
    heat: Floats


@dataclass(frozen=True, eq=False)
class Profiles:
    """The distinct shapes, each as years by hours, and which of them each type has."""

    loads: Floats
    suns: Floats
    heats: Floats
    load_of: Ints
    sky_of: Ints
    sizing_years: int
    skies: tuple[Weather, ...]
    weekdays: Ints | None = None  # of the loads
    load_kwh: Floats | None = None  # what the home behind each load uses in a year
    winds: Floats | None = None  # by sky: a turbine's kW for each rated kW, if there may be one

    @property
    def group_of(self) -> Ints:
        """A number that is the same for types with the same shapes."""
        return self.load_of * len(self.suns) + self.sky_of

    @property
    def operating_years(self) -> int:
        """The years that sizing has not seen. With none, reliability uses the sizing years."""
        return self.suns.shape[1] - self.sizing_years

    def hours(self, household_type: int, operating: bool = False) -> Hours:
        """Return the hours on which a type is sized, or those in which it is then operated."""
        years, sky = self._years(operating), self.sky_of[household_type]
        # A profile or a metered home has one year, which recurs under each year's weather.
        load = self.loads[self.load_of[household_type]]
        if len(load) < self.suns.shape[1]:
            load = np.tile(load, (self.suns.shape[1], 1))
        return Hours(*(one[years].ravel() for one in (load, self.suns[sky], self.heats[sky])))

    def wind(self, household_type: int, operating: bool = False) -> Floats | None:
        """Return a turbine's output in the same hours."""
        if self.winds is None:
            return None
        return self.winds[self.sky_of[household_type], self._years(operating)].ravel()

    def _years(self, operating: bool) -> slice:
        unseen = operating and self.operating_years
        return slice(self.sizing_years, None) if unseen else slice(self.sizing_years)


def make_profiles(settings: OffGridSettings, inputs: Inputs) -> Profiles:
    """Return the shapes for these settings. Equal requests get the very same object."""
    varied, array = settings.variability, settings.pv
    seeded = varied.load == "homes" or (varied.weather == "years" and inputs.weather is None)
    profiles = _profiles(
        inputs,
        varied,
        settings.seed if seeded else 0,
        (array.tilt_deg, array.azimuth_deg, array.losses, array.temperature_coefficient),
        settings.chp.heat_credit == "matched",
    )
    if not settings.wind.enabled:
        return profiles
    site = settings.wind.model_dump_json(include={"shelter", *wind.Turbine.model_fields})
    return _with_wind(profiles, inputs, varied, settings.seed, site)


@lru_cache(maxsize=2)
def _with_wind(
    profiles: Profiles, inputs: Inputs, varied: Variability, seed: int, site: str
) -> Profiles:
    turbine, winds = Wind.model_validate_json(site), []
    for province, sky in zip(sorted(set(inputs.stock.province)), profiles.skies, strict=True):
        speed = sky.wind_m_per_s
        if speed is None:
            raise InputError(
                "The weather has no wind speed, which wind.enabled needs. "
                "Use files that include it (KNMI's column FH), or the built-in weather."
            )
        if varied.weather == "mean":  # a mean of years has neither lulls nor gales, so take one
            given = inputs.weather and inputs.weather[province]
            speed = (given or typical_weather(climate(province), seed)).wind_m_per_s
        assert speed is not None
        winds.append(wind.output_kw_per_kw(speed * turbine.shelter, turbine))
    return replace(profiles, winds=np.stack(winds)[:, : profiles.suns.shape[1]])


@lru_cache(maxsize=2)
def _profiles(
    inputs: Inputs,
    varied: Variability,
    seed: int,
    array: tuple[float, float, float, float],
    with_heat: bool,
) -> Profiles:
    provinces, sky_of = np.unique(inputs.stock.province, return_inverse=True)
    skies = tuple(_weather(inputs, varied, province, seed) for province in provinces.tolist())
    suns = np.stack([pv.output_kw_per_kwp(sky, *array) for sky in skies])
    heats = np.zeros_like(suns)
    if with_heat:
        heats = np.stack([heat_kw(sky.temperature_for("the μCHP's heat"), 1.0) for sky in skies])
    years = suns.shape[1]
    load_kwh = None
    if varied.load == "homes":
        loads, load_of, load_kwh = _homes(inputs, years, seed)
        weekdays = WEEKDAYS if inputs.homes is None else inputs.homes[0].weekdays
    else:
        loads, load_of = inputs.profile[None, None], np.zeros(len(inputs.stock), dtype=np.int64)
        weekdays = inputs.profile_weekdays
    sizing_years = min(varied.sizing_years, years)
    return Profiles(loads, suns, heats, load_of, sky_of, sizing_years, skies, weekdays, load_kwh)


def _weather(inputs: Inputs, varied: Variability, province: str, seed: int) -> Weather:
    single, years = varied.weather == "years", varied.sizing_years + varied.operating_years
    if inputs.weather is None:
        usual = climate(province)
        return synthetic_weather(usual, years, seed) if single else mean_weather(usual)

    def reduced(series: Floats) -> Floats:
        return series[:years] if single else series.mean(axis=0, keepdims=True)

    measured = inputs.weather[province]
    others = (measured.temperature_c, measured.wind_m_per_s)
    air, wind = (None if series is None else reduced(series) for series in others)
    return Weather(measured.place, reduced(measured.irradiance_kw_per_m2), air, wind)


def _homes(inputs: Inputs, years: int, seed: int) -> tuple[Floats, Ints, Floats]:
    """Give each type a home of similar use: small users have the sharpest peaks for their size."""
    if inputs.homes is None:
        loads_kw = synthetic_loads_kw(SYNTHETIC_HOMES, years, seed)
    else:
        first = inputs.homes[0].weekdays
        uses = (load_on_weekdays(home.use, home.weekdays, first) for home in inputs.homes)
        loads_kw = np.stack([resample(use, HOURS) for use in uses])[:, None]
    annual_kwh = loads_kw.sum(axis=2, keepdims=True)
    distance = np.abs(np.log(annual_kwh[:, 0, 0] / inputs.stock.consumption_kwh[:, None]))
    nearest = distance.argsort(axis=1, kind="stable")[:, :SIMILAR_HOMES]
    drawn = np.random.default_rng([seed, 5]).integers(nearest.shape[1], size=len(nearest))
    return loads_kw / annual_kwh, nearest[np.arange(len(nearest)), drawn], annual_kwh[:, 0, 0]
