"""Commands that answer one question: a scenario, a home or a study."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Annotated

import typer

from experiments import studies
from experiments.cli.options import Assignments, Out, ScenarioName, chosen_scenario, overrides
from experiments.cli.places import Places, show_places, with_places
from experiments.reports.terminal import show_finding, show_notes, show_tables, stages
from experiments.storage.folders import check_folder, default_folder
from experiments.studies import STUDIES

Load = Annotated[Path, typer.Option(metavar="FILE", help="A year of the home's meter.")]
Column = Annotated[
    str | None, typer.Option(metavar="NAME", help="The home, if the file has several.")
]
Unit = Annotated[
    str | None, typer.Option(metavar="U", help="Wh, kWh, W or kW, if the file leaves doubt.")
]
ScenarioOption = Annotated[str, typer.Option(help="A built-in name, or a TOML file.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the answer as JSON.")]


def run(
    scenario: ScenarioName = "base",
    assignments: Assignments = None,
    out: Out = None,
    places: Places = None,
) -> None:
    """Run one scenario, and write its report and tables."""
    settings = with_places(chosen_scenario(scenario, assignments), places)
    folder = out or default_folder(settings.name)
    check_folder(folder, "run", ["years.csv", "households.csv", "scenario.toml"])
    with stages() as tell, ThreadPoolExecutor(1) as background:
        tell("Reading the inputs")
        from households.inputs.assemble import load_inputs

        reading = background.submit(load_inputs, settings.inputs)  # while the imports below run
        from abm.place import check_places
        from abm.runner import run_on
        from experiments.reports.finding import finding

        check_places(settings, reading.result().stock)
        result = run_on(settings, reading.result(), tell)
        tell("Writing the report")
        result.save(folder)
    show_finding(finding(result), result.sources, folder, result.notes)
    show_places(settings, folder)


def size(
    load: Load,
    column: Column = None,
    unit: Unit = None,
    province: Annotated[str, typer.Option(help="Its name or code, for the weather.")] = "UT",
    year: Annotated[int, typer.Option(help="The year of purchase.", min=2000, max=2100)] = 2030,
    roof_m2: Annotated[
        float | None,
        typer.Option(help="Roof that can take PV. Default: 30 a home.", min=0, max=1e6),
    ] = None,
    gas_m3: Annotated[
        float | None,
        typer.Option(help="Yearly gas use, if μCHP heat is matched. Default: typical.", min=0),
    ] = None,
    homes: Annotated[
        int | None,
        typer.Option(metavar="N", help="The load, roof and gas are those of N homes together."),
    ] = None,
    dwelling: Annotated[
        str, typer.Option(help="flat, row, semi-detached or detached, for a group's wire.")
    ] = "row",
    scenario: ScenarioOption = "base",
    assignments: Assignments = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write a cost map and two weeks.")
    ] = None,
) -> None:
    """Size an off-grid system for one home or a group, from a meter file."""
    from experiments.one_home import api

    if out:
        check_folder(out, "size")
    home = api.size(
        load,
        column=column,
        unit=unit,
        province=province,
        year=year,
        roof_m2=roof_m2,
        gas_m3=gas_m3,
        homes=homes,
        dwelling=dwelling,
        scenario=scenario,
        changes=overrides(assignments),
    )
    if out:
        home.save(out)
    if as_json:
        show_notes(home.sources, home.notes)
        typer.echo(json.dumps(home.answer, indent=2))
    else:
        show_finding(home.sentences, home.sources, out, home.notes)


def bill(
    load: Load,
    column: Column = None,
    unit: Unit = None,
    year: Annotated[int, typer.Option(help="The year whose prices and rules apply.")] = 2027,
    scenario: ScenarioOption = "nl-today",
    assignments: Assignments = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write a one-page report.")
    ] = None,
) -> None:
    """Work out one home's bill from its meter file, and what a battery would save.

    Give your own prices without VAT, as in --set retail.supply_eur_per_kwh=0.15.
    """
    from experiments.one_home import api, bill_words

    if out:
        check_folder(out, "bill")
    changes = overrides(assignments)
    home = api.bill(load, column=column, unit=unit, year=year, scenario=scenario, changes=changes)
    if out:
        home.save(out)
    if as_json:
        show_notes(home.sources, home.notes)
        typer.echo(json.dumps(home.answer, indent=2, allow_nan=False))
    else:
        show_tables(bill_words.tables(home))
        show_finding(home.sentences, home.sources, out, home.notes)


def study(
    name: Annotated[
        str,
        typer.Argument(
            metavar="|".join(STUDIES), help=" ".join(f"{k}: {v}." for k, v in STUDIES.items())
        ),
    ],
    assignments: Assignments = None,
    file: Annotated[
        Path | None,
        typer.Option(
            "--settings", metavar="FILE", help="Settings, as an earlier study wrote them."
        ),
    ] = None,
    out: Out = None,
) -> None:
    """Run a published study of one building. `gridspiral settings STUDY` lists its settings."""
    folder = out or default_folder(name)
    check_folder(folder, f"study {name}")
    with stages() as tell:
        result = studies.study(name, overrides(assignments), settings_file=file, progress=tell)
        tell("Writing the report")
        result.save(folder)
    show_finding(result.report.finding, result.report.sources, folder, result.notes)
