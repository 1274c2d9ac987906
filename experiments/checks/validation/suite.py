"""All of validation, as one report."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from abm.runner import run
from abm.scenario import Scenario, load_scenario
from experiments.checks.validation.adoption import adoption_tables
from experiments.checks.validation.generators import generator_table, peak_table
from experiments.checks.validation.grid_tariffs import tariff_tables
from experiments.checks.validation.municipal_pv import PREDICTED, municipal_pv_table
from experiments.checks.validation.steering import day_ahead_table, gain_tables
from experiments.checks.validation.thesis import table_errors, thesis_tables
from experiments.checks.validation.thresholds import threshold_table
from experiments.reports.page import Report, Section
from experiments.reports.tables import Table, percent
from experiments.studies import STUDIES, load_study
from gridspiral.core.errors import InputError
from households.inputs.assemble import Inputs, load_inputs
from households.inputs.settings import InputFiles

# Where `--data` expects its files. docs/validation.md says where to get them.
WEATHER, PROFILE = "knmi", "profiles/e1a_2017_hourly.csv"
HOMES = "meters/zonnedael_2013_import.zip"
PRICES = "prices/nl_day_ahead_2024.csv"


def validation_report(
    parts: Sequence[str],
    overrides: Mapping[str, Any],
    data: Path | None,
    tell: Callable[[str], None],
) -> Report:
    """Run the parts. With `data`, the thesis is run on measured weather and load."""
    if data:
        needed = [WEATHER, PROFILE, HOMES, *[PRICES] * bool({"steering", "tariffs"} & set(parts))]
        if absent := [name for name in needed if not (data / name).exists()]:
            raise InputError(
                f"{data} lacks {', '.join(absent)}. Lay it out as docs/validation.md says, or name "
                "single files with --set inputs.weather=... and --set inputs.load_profile=..."
            )
        overrides = {
            "inputs.weather": data / WEATHER,
            "inputs.load_profile": data / PROFILE,
            **overrides,
        }
    base = run(load_scenario("base", overrides))
    errors = table_errors(base).abs().mean()

    def tables(part: str) -> list[Table]:
        tell(f"Validating {part}")
        if part in STUDIES:
            return load_study(part).validation(data)
        if part == "thesis":
            return [*thesis_tables(overrides), threshold_table(overrides)]
        if part == "adoption":
            return adoption_tables(load_scenario("nl-today"))
        if part == "municipalities":
            until = {"end_year": PREDICTED + 1}
            return [municipal_pv_table(run(load_scenario("nl-today", until)))]
        if part == "steering":
            today, homes_year = _today(data), _year_of_the_homes(data)
            return [*gain_tables(today), day_ahead_table(today, homes_year)]
        if part == "tariffs":
            return tariff_tables(_today(data), _year_of_the_homes(data).homes)
        files = base.scenario.inputs
        homes = files.homes or (data / HOMES if data else None)
        return [generator_table(files.weather, homes), peak_table(homes, files.homes_unit)]

    found = {part: tables(part) for part in parts}
    return Report(
        title="gridspiral beside its sources",
        finding=[
            "The thesis's LCOE tables are met with a mean error of "
            f"{percent(errors['lcoe_2017'], 1)} in 2017 and "
            f"{percent(errors['lcoe_2050'], 1)} in 2050."
        ],
        sections=[Section(part.capitalize().replace("-", " "), own) for part, own in found.items()],
        sources=base.sources,
        tables={
            f"{part}-{number}": table.data
            for part, own in found.items()
            for number, table in enumerate(own, 1)
        },
    )


def _today(data: Path | None) -> Scenario:
    """Return nl-today, on the measurements if there are any."""
    files = {"weather": WEATHER, "load_profile": PROFILE, "homes": HOMES, "prices": PRICES}
    changes = {f"inputs.{key}": data / name for key, name in files.items()} if data else {}
    return load_scenario("nl-today", changes)


def _year_of_the_homes(data: Path | None) -> Inputs:
    """Return the measured homes under the weather of their own year, or else built-in inputs."""
    if data is None:
        return load_inputs(InputFiles())
    files = InputFiles(
        weather=data / WEATHER, weather_years=(2013, 2013), homes=data / HOMES, prices=data / PRICES
    )
    return load_inputs(files, ("UT",))
