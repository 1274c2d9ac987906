"""Commands that fetch measurements and fit the built-in statistics to them."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.options import Out
from experiments.reports.terminal import progress_bar, stages
from experiments.storage.folders import check_folder, default_folder
from gridspiral.core.errors import InputError

FirstYear = Annotated[int, typer.Option(help="First year of weather.")]
LastYear = Annotated[int, typer.Option(help="Last year of weather.")]


def weather(
    first_year: FirstYear = 2002,
    last_year: LastYear = 2016,
    station: Annotated[
        list[int] | None, typer.Option(help="Only this KNMI station. May be repeated.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: your cache folder.")
    ] = None,
    url: Annotated[str | None, typer.Option(help="A mirror of KNMI's folder of files.")] = None,
) -> None:
    """Download KNMI's hourly weather files. Files that are already there are kept."""
    from households.inputs.download import KNMI_URL, download_knmi, ended_years, unserved_provinces

    years = ended_years((first_year, last_year))
    if years[1] < last_year:
        typer.echo(f"{last_year} is not over, so the last year is {years[1]}.")
    with progress_bar("Files") as progress:
        folder = download_knmi(out, years, station, url or KNMI_URL, progress)
    options = f'--set "inputs.weather={folder}" --set "inputs.weather_years={list(years)}"'
    if lacking := unserved_provinces(folder):
        typer.echo(
            f"The files are in {folder}. It has no station in {', '.join(lacking)}, so for a run "
            "of the whole country, name one file. For homes in the other provinces, add:"
        )
        typer.echo(options)
    else:
        typer.echo(f"The files are in {folder}. To use them:")
        typer.echo(f"gridspiral run {options}")


def fit(
    weather: Annotated[Path | None, typer.Option(help="A folder of KNMI files.")] = None,
    first_year: FirstYear = 2002,
    last_year: LastYear = 2016,
    load_profile: Annotated[Path | None, typer.Option(help="A standard profile.")] = None,
    profile_year: Annotated[
        int, typer.Option(help="The profile's year, if it has no timestamps.", min=1900, max=2200)
    ] = 2017,
    homes: Annotated[Path | None, typer.Option(help="Electricity meters of many homes.")] = None,
    gas: Annotated[Path | None, typer.Option(help="Gas meters; needs --weather.")] = None,
    gas_year: Annotated[int, typer.Option(help="The year of the gas meters.")] = 2013,
    prices: Annotated[Path | None, typer.Option(help="A year of hourly prices.")] = None,
    block: Annotated[Path | None, typer.Option(help="A folder of DOE apartment loads.")] = None,
    cars: Annotated[Path | None, typer.Option(help="Charging sessions of cars.")] = None,
    out: Out = None,
) -> None:
    """Refit the built-in statistics to measurements."""
    if not (weather or load_profile or homes or prices or block or cars) or (gas and not weather):
        raise InputError("Name what to fit, such as --weather or --homes. --gas needs --weather.")
    folder = out or default_folder("fit")
    check_folder(folder, "fit")
    with stages() as tell:
        from experiments.checks.refit import Refit

        refit = Refit()
        if weather:
            tell("Fitting the weather")
            refit.weather(weather, (first_year, last_year))
        if load_profile:
            tell("Fitting the load profile")
            refit.profile(load_profile, profile_year)
        if homes:
            tell("Fitting the homes")
            refit.homes(homes)
        if prices:
            tell("Fitting the prices")
            refit.prices(prices)
        if block:
            tell("Fitting the apartment block")
            refit.block(block)
        if cars:
            tell("Fitting the charging sessions")
            refit.cars(cars)
        if gas and weather:
            tell("Fitting heat demand")
            refit.heat(gas, weather, gas_year)
        refit.report().save(folder, "fit")
    typer.echo(f"Wrote {', '.join(refit.files)} to {folder}.")
    typer.echo("To build them in, copy them to households/inputs/data/.")
