"""The study's homes at five-minute steps: metered where the user has files, otherwise modelled."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from experiments.studies.heat_pump.metered import (
    STEPS,
    MeteredHome,
    metered_home,
    read_companions,
    read_homes,
)
from experiments.studies.heat_pump.settings import StudySettings
from gridspiral.core.arrays import Floats
from gridspiral.core.errors import InputError
from households.heat import demand
from households.heat.boiler import CondensingBoiler
from households.heat.cycling import Duty, Functions, run_heat_pump, split_by_power
from households.heat.heat_pump import COP_CURVES, cop, source_temperature_c
from households.inputs import builtin, sources
from households.inputs.records import HOURS, resample
from households.inputs.site import site_weather
from households.inputs.sources import Source
from households.inputs.synthetic_homes import synthetic_meters
from households.pv import output_kw_per_kwp

USES = ("household", *Functions._fields)

# The least, mean and most electricity of the 16 dwellings, in kWh a year: Table A.1.
_RANGES = {
    "household": (1557, 3139, 4727),
    "standby": (97, 150, 212),
    "cooling": (1, 97, 200),
    "hot_water": (434, 910, 1944),
    "space_heat": (1223, 1623, 2270),
}
_GROUND_COPS = {"hot_water": 1.9, "space_heat": 5.7}  # Table 1
_PAPER_YEARS = (2013, 2014)


@dataclass(frozen=True, eq=False)
class Home:
    """All that the systems need to know of a home. The first axis runs over the weather years."""

    name: str
    uses_kw: Floats  # years by `USES` by steps
    pv_kw_per_kwp: Floats  # when new
    gas_gj: Floats  # what a boiler burns for the same heat

    def at_step(self, step_min: int) -> "Home":
        """Return the home with its power averaged over longer steps."""
        steps = HOURS * 60 // step_min
        uses_kw, pv = (resample(series, steps) for series in (self.uses_kw, self.pv_kw_per_kwp))
        return replace(self, uses_kw=uses_kw, pv_kw_per_kwp=pv)

    def electricity_kw(self, heat_pump: bool) -> Floats:
        """Return the uses with a heat pump, or with a boiler, which has the same standby."""
        return self.uses_kw if heat_pump else self.uses_kw[:, : USES.index("standby") + 1]


class Neighbourhood:
    """Reads the inputs at once, and makes each home in its turn, since a home takes megabytes."""

    def __init__(self, settings: StudySettings) -> None:
        for key, path in settings.inputs.flat().items():
            if isinstance(path, Path) and not path.exists():
                raise InputError(f"inputs.{key}: {path} does not exist. Correct the path.")
        self._settings = settings
        measured = settings.inputs.weather, settings.inputs.weather_years
        self._weather, weather_source = site_weather(
            "weather", settings.inputs.province, settings.seed, *measured, _PAPER_YEARS
        )
        self._air_c = self._weather.temperature_for("heat demand")
        self._metered, home_sources = _meters(settings)
        self.sources = [weather_source, *home_sources]

    def __len__(self) -> int:
        return len(self._metered)

    def __iter__(self) -> Iterator[Home]:
        settings, count = self._settings, len(self)
        rng = np.random.default_rng([settings.seed, 5])
        yearly_kwh = {
            use: getattr(settings.homes, f"{use}_kwh") * rng.permutation(spread(use, count))
            for use in Functions._fields
        }
        first, last = settings.pv.azimuths_deg
        azimuths = first + (last - first) * rng.permutation(_evenly(count))
        for at, metered in enumerate(self._metered):
            own_kwh = {use: float(kwh[at]) for use, kwh in yearly_kwh.items()}
            functions, gas_gj = self._heat(metered, own_kwh)
            uses_kw = np.stack(np.broadcast_arrays(metered.household_kw, *functions), axis=1)
            yield Home(metered.name, uses_kw, self._pv(metered, azimuths[at]), gas_gj)

    def _heat(self, metered: MeteredHome, yearly_kwh: dict[str, float]) -> tuple[Functions, Floats]:
        """Return the heat pump's electricity, and the gas for the heat that it delivers."""
        settings = self._settings
        felt_c = demand.sunlit_temperature_c(self._weather, settings.homes.sun_k_m2_per_kw)
        pump, base_c = settings.heat_pump, settings.homes.base_temperature_c
        boiler = CondensingBoiler(
            settings.boiler.space_heat_efficiency, settings.boiler.hot_water_efficiency
        )
        space_kwh, water_kwh = yearly_kwh["space_heat"], yearly_kwh["hot_water"]
        if metered.gas_m3 is not None:
            water_share = builtin.coefficients("heat")["hot_water_share"]
            space_kwh, water_kwh = boiler.heat_kwh(metered.gas_m3, water_share)
        shape = demand.floor_heat_kw if settings.homes.heating == "floor" else demand.space_heat_kw
        space = self._duty("space_heat", shape(felt_c, space_kwh, base_c))
        water = self._duty("hot_water", np.tile(demand.hot_water_kw(water_kwh), (len(felt_c), 1)))
        if metered.heat_pump_kw is None:
            cooling_kw = resample(demand.cooling_kw(felt_c, yearly_kwh["cooling"], base_c), STEPS)
            functions = run_heat_pump(water, space, cooling_kw, yearly_kwh["standby"])
        else:
            each_year_kw = np.tile(metered.heat_pump_kw, (len(felt_c), 1))
            functions = split_by_power(each_year_kw, pump.thresholds_kw)
        return functions, boiler.gas_gj(
            HOURS * (functions.space_heat * space.cop).mean(axis=1),
            HOURS * (functions.hot_water * water.cop).mean(axis=1),
        )

    def _duty(self, use: str, heat_kw: Floats) -> Duty:
        pump = self._settings.heat_pump
        source_c = source_temperature_c(pump.source, self._air_c)
        hourly_cop = cop(COP_CURVES[pump.source], source_c, getattr(pump, f"{use}_c"))
        if pump.cop == "fixed":
            seasonal = 1 / np.average(1 / hourly_cop, weights=heat_kw if heat_kw.any() else None)
            usual = _GROUND_COPS[use] if pump.source == "ground" else seasonal
            hourly_cop = np.full_like(hourly_cop, getattr(pump, f"{use}_cop") or usual)
        return Duty(
            resample(heat_kw, STEPS),
            resample(hourly_cop, STEPS),
            getattr(pump, f"{use}_kw"),
            getattr(pump, f"{use}_batch_kwh"),
        )

    def _pv(self, metered: MeteredHome, azimuth_deg: float) -> Floats:
        pv, metered_kwp = self._settings.pv, self._settings.inputs.pv_kwp
        modelled = output_kw_per_kwp(
            self._weather, pv.tilt_deg, azimuth_deg, pv.losses, pv.temperature_coefficient
        )
        if metered.pv_kw is None:
            return resample(modelled, STEPS)
        if metered_kwp is None:
            return demand.scaled_to(metered.pv_kw, HOURS * modelled.mean())[None]
        return metered.pv_kw[None] / metered_kwp


def spread(use: str, count: int) -> Floats:
    """Return rising factors on the mean use, which average 1 and span the range of Table A.1.

    They are quantiles of the power law that has the table's least, mean and most.
    """
    least, mean, most = _RANGES[use]
    quantiles = least + (most - least) * _evenly(count) ** ((most - mean) / (mean - least))
    return quantiles / quantiles.mean()


def _evenly(count: int) -> Floats:
    return (np.arange(count) + 0.5) / count


def _meters(settings: StudySettings) -> tuple[list[MeteredHome], list[Source]]:
    inputs, count = settings.inputs, settings.homes.count
    if inputs.homes is not None:
        return read_homes(inputs, count)
    if inputs.homes_column or inputs.homes_include_heat_pump:
        raise InputError("The inputs.homes_… settings describe a meter file. Give inputs.homes.")
    yearly_kwh = settings.homes.household_kwh * spread("household", count)
    meters = [
        replace(meter, use=demand.scaled_to(meter.use, kwh))
        for meter, kwh in zip(synthetic_meters(count, settings.seed), yearly_kwh, strict=True)
    ]
    paired, found = read_companions(inputs, meters, {})
    homes = [metered_home(*pair, False) for pair in zip(meters, paired, strict=True)]
    described = "generated after Liander's Zonnedael meters, and scaled to the paper's Table A.1"
    fitted = (builtin.DATA / f"{of}_coefficients.json" for of in ("homes", "heat"))
    return homes, [sources.built_in("homes", described, *fitted), *found]
