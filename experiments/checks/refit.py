"""Refit the built-in statistics, and say how the new files differ from those shipped."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm.configuration.reading import configure
from experiments.reports.page import Report, Section
from experiments.reports.tables import Table
from experiments.storage.csv_files import csv_text
from experiments.studies.thermal_storage.settings import StudySettings
from experiments.studies.thermal_storage.sites import load_sites
from households import fit
from households.heat.block_demand import fit_block
from households.inputs import builtin, sources
from households.inputs.assemble import read_whole_homes
from households.inputs.meters import read_meters, read_profile
from households.inputs.prices import read_dated_prices
from households.inputs.provinces import PROVINCES
from households.inputs.tables import read_table
from households.inputs.weather import read_province_weather, weather_files
from households.inputs.weekdays import weekdays_in


class Refit:
    """Collects fitted files, named as in `households/inputs/data/`."""

    def __init__(self) -> None:
        self.files: dict[str, str] = {}
        self.sources: list[sources.Source] = []

    def weather(self, path: Path, years: tuple[int, int]) -> None:
        """Fit the provinces' climates, and how weather varies around them."""
        weather = read_province_weather(path, years, list(PROVINCES))
        self.files["province_climates.csv"] = csv_text(fit.fit_climates(weather))
        self._add_coefficients("weather", fit.fit_weather(weather))
        self.sources.append(sources.measured("weather", path, files=weather_files(path)))

    def profile(self, path: Path, year: int) -> None:
        """Fit the average days of a standard profile."""
        profile = read_profile(path)
        weekdays = weekdays_in(year) if profile.weekdays is None else profile.weekdays
        days = fit.fit_average_days(profile, weekdays)
        self.files["average_days.csv"] = csv_text(days)
        self.sources.append(sources.measured("load profile", path, profile.notes))

    def prices(self, path: Path) -> None:
        """Fit the average days of hourly prices."""
        prices, _, notes = read_dated_prices(path)
        self.files["price_days.csv"] = csv_text(fit.fit_price_days(prices))
        self.sources.append(sources.measured("prices", path, notes))

    def homes(self, path: Path) -> None:
        """Fit the generator of single homes."""
        homes, notes = read_whole_homes(path, None)
        self._add_coefficients("homes", fit.fit_homes(homes))
        self.sources.append(sources.measured("homes", path, notes))

    def heat(self, path: Path, weather_path: Path, year: int) -> None:
        """Fit the shape of heat demand to gas meters and the country's mean temperature."""
        meters, notes = read_meters(path, "m3")
        weather = read_province_weather(weather_path, (year, year), list(PROVINCES))
        air_c = np.mean([place.temperature_for("a fit")[0] for place in weather.values()], axis=0)
        self._add_coefficients("heat", fit.fit_heat(meters, air_c))
        self.sources.append(sources.measured("gas meters", path, notes))

    def block(self, folder: Path) -> None:
        """Fit the apartment block of the thermal-storage study to its loads in three cities."""
        sites = load_sites(configure(StudySettings, {"inputs.folder": folder}))
        block = fit_block([site.loads for site in sites], [site.outdoor_c for site in sites])
        self._add_coefficients("block", asdict(block))
        self.sources += [source for site in sites for source in site.sources]

    def cars(self, path: Path) -> None:
        """Fit how the arrival, stay and energy of a charging session go together."""
        table = read_table(path)
        self._add_coefficients("cars", fit.fit_cars(table))
        self.sources.append(sources.measured("charging sessions", path, table.notes))

    def report(self) -> Report:
        """Return the files, with a page that says which of them changed."""
        same = {
            name: (builtin.DATA / name).read_text(encoding="utf-8") == text
            for name, text in self.files.items()
        }
        changed = len(same) - sum(same.values())
        table = pd.DataFrame(same.items(), columns=["File", "Same as built in"])
        return Report(
            title="Refitted statistics",
            finding=[f"{changed} of the {len(same)} refitted files differ from the built-in ones."],
            sections=[Section("Files", [Table("Against the package", table)])],
            sources=self.sources,
            tables={},
            texts=self.files,
        )

    def _add_coefficients(self, of: str, figures: dict[str, Any]) -> None:
        lines = (f'  "{name}": {json.dumps(value)}' for name, value in figures.items())
        self.files[f"{of}_coefficients.json"] = "{\n" + ",\n".join(lines) + "\n}\n"
