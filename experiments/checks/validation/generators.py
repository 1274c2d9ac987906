"""The built-in generators of weather and homes beside the measurements that they stand in for."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from abm.scenario import load_scenario
from experiments.reports.tables import Table
from gridspiral.core.arrays import Floats
from households.inputs.assemble import Inputs, load_inputs, read_whole_homes
from households.inputs.builtin import climate
from households.inputs.provinces import PROVINCES
from households.inputs.records import HOURS, Meter, Weather, resample
from households.inputs.settings import InputFiles
from households.inputs.synthetic_homes import synthetic_loads_kw, synthetic_meters
from households.inputs.synthetic_weather import synthetic_weather
from households.offgrid.sizing import Optimiser

YEAR = 2030
ROOF_M2 = 30.0
QUANTITIES = (
    "Mean LCOE over single years (€/kWh)",
    "Median LCOE of single homes (€/kWh)",
    "Their median hourly peak over mean load",
)
# What `figures` gives on KNMI's years 2002–2016 and on the 48 whole Zonnedael homes, for those
# who do not have the files. A test holds these to the files.
RECORDED = (0.3921, 0.7610, 9.006)
_YEARS, _HOMES = 15, 48
# And what `peaks_kw_per_home` gives on those homes, by the size of the group.
RECORDED_PEAKS_KW = {
    1: 3.428,
    2: 2.555,
    3: 2.13,
    5: 1.746,
    10: 1.403,
    20: 1.206,
    30: 1.148,
    40: 1.105,
}
_LARGEST_GROUP, _DRAWS = 40, 100


def generator_table(weather: Path | None, homes: Path | None) -> Table:
    """Compare generated years and homes with those in both files, or else with `RECORDED`."""
    skies = {code: synthetic_weather(climate(code), _YEARS, 0) for code in PROVINCES}
    measured, origin = RECORDED, "as recorded from KNMI 2002–2016 and Zonnedael"
    if weather and homes:
        files = load_inputs(InputFiles(weather=weather, homes=homes))
        measured, origin = figures(files.weather or {}, files.homes or ()), "from your files"
    generated = figures(skies, synthetic_meters(_HOMES, 0))
    table = pd.DataFrame({"Quantity": QUANTITIES, "Measured": measured, "Generated": generated})
    table["Difference (%)"] = 100 * (table["Generated"] / table["Measured"] - 1)
    caption = (
        f"The base scenario in {YEAR}; measured figures {origin}. Years are over all types; homes "
        f"have {ROOF_M2:.0f} m² of roof in Utrecht. No generator is fitted to an LCOE."
    )
    return Table("Generated years and homes", table, caption)


def peak_table(homes: Path | None, unit: str | None = None) -> Table:
    """Compare the peaks of groups of generated homes with the file's, or else with the record."""
    measured, origin = pd.Series(RECORDED_PEAKS_KW), "as recorded from Zonnedael"
    if homes:
        loads_kw = np.array([resample(x.use, HOURS) for x in read_whole_homes(homes, unit)[0]])
        measured, origin = peaks_kw_per_home(loads_kw), "from your file"
    generated = peaks_kw_per_home(synthetic_loads_kw(_HOMES, 1, 0)[:, 0])
    table = pd.DataFrame({"Measured (kW)": measured, "Generated (kW)": generated}).dropna()
    table["Difference (%)"] = 100 * (table["Generated (kW)"] / table["Measured (kW)"] - 1)
    caption = (
        f"The highest hour of a group's joint load, for each home, as the mean of {_DRAWS} random "
        f"groups; measured figures {origin}. The generator is fitted to single homes alone."
    )
    return Table("The peak of homes together", table.rename_axis("Homes").reset_index(), caption)


def peaks_kw_per_home(loads_kw: Floats) -> pd.Series:
    """Return the mean peak for each home of random groups of these hourly loads, by their size."""
    rng, sizes = np.random.default_rng(0), np.arange(min(len(loads_kw), _LARGEST_GROUP)) + 1
    groups = (rng.permutation(len(loads_kw))[: len(sizes)] for _ in range(_DRAWS))
    peaks_kw = [loads_kw[members].cumsum(axis=0).max(axis=1) for members in groups]
    return pd.Series(np.mean(peaks_kw, axis=0) / sizes, sizes)


def figures(skies: Mapping[str, Weather], homes: Sequence[Meter]) -> tuple[float, float, float]:
    """Return the `QUANTITIES` for this weather by province, and for these homes."""
    built_in = load_inputs(InputFiles())
    years = [
        {
            code: Weather(sky.place, sky.irradiance_kw_per_m2[year : year + 1])
            for code, sky in skies.items()
        }
        for year in range(len(skies["UT"].irradiance_kw_per_m2))
    ]
    return (
        float(np.mean([_mean_lcoe(built_in.changed(weather=year)) for year in years])),
        float(np.median([_mean_lcoe(built_in.of_one_home(home, "UT", ROOF_M2)) for home in homes])),
        float(np.median([resample(home.use, HOURS).max() / home.use.mean() for home in homes])),
    )


def _mean_lcoe(inputs: Inputs) -> float:
    optimiser = Optimiser(load_scenario("base", {"start_year": YEAR, "end_year": YEAR}), inputs)
    return float(optimiser.lcoe_eur_per_kwh(optimiser.choice).mean())
