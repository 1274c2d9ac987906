"""Commands that list and start scenarios."""

from pathlib import Path
from typing import Annotated

import typer

_BY_YEAR = """\
A table by year is written as `{2020 = 0.8, 2030 = 1.4}`. It is interpolated in straight lines,
and its growth rate applies after its last year."""

_PREFACE = f"""# Settings

Change a setting in a TOML file, or with `--set KEY=VALUE`. A scenario file may start from another
with `extends = "base"`, and its paths are relative to itself. Shares and rates are fractions.

{_BY_YEAR} A single number is the value in 2017.

`gridspiral settings --markdown` writes this page. `gridspiral settings STUDY` lists a study's.
"""


def _study_preface(study: str, tables: str) -> str:
    by_year = f"{_BY_YEAR} A single number is the value in the first year."
    paragraphs = [
        f"# Settings of the {study} study",
        f"Change a setting with `gridspiral study {study} --set KEY=VALUE`, or in a TOML file for\n"
        "`--settings FILE`, whose paths are relative to itself. Shares and rates are fractions.",
        *([by_year] if "table by year" in tables else []),
        f"`gridspiral settings {study} --markdown` writes this page.",
    ]
    return "\n\n".join(paragraphs) + "\n"


def scenarios() -> None:
    """List the built-in scenarios."""
    from abm.scenario import BUILT_IN_SCENARIOS, load_scenario

    for name in BUILT_IN_SCENARIOS:
        typer.echo(f"{name:<13}{load_scenario(name).description}")


def new(
    file: Annotated[Path, typer.Argument(help="The TOML file to write.")],
    start: Annotated[
        str, typer.Option("--from", metavar="SCENARIO", help="The scenario to start from.")
    ] = "base",
) -> None:
    """Write a scenario file with every setting explained, to start your own from."""
    from abm.configuration.writing import to_toml
    from abm.scenario import load_scenario
    from experiments.storage.folders import write_new_file

    scenario = load_scenario(start, {"name": file.stem, "description": ""})
    write_new_file(file, to_toml(scenario, commented=True))
    typer.echo(f"Wrote {file}. Edit it, then: gridspiral run {file}")


def settings(
    study: Annotated[
        str | None, typer.Argument(metavar="[STUDY]", help="A study, instead of the main model.")
    ] = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print reference tables.")] = False,
) -> None:
    """Print every setting with its default, unit, range and source."""
    from abm.configuration.writing import to_markdown, to_toml
    from abm.scenario import Scenario
    from experiments.studies import load_study

    defaults = load_study(study).StudySettings() if study else Scenario()
    if markdown:
        tables = to_markdown(defaults).rstrip()
        typer.echo(f"{_study_preface(study, tables) if study else _PREFACE}\n{tables}")
    else:
        typer.echo(to_toml(defaults, commented=True).rstrip())
