"""The option `--place`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from abm.scenario import Scenario

Places = Annotated[
    list[str] | None,
    typer.Option(
        "--place",
        metavar="NAME",
        help="Add the page of a province or municipality, by name or code. May be repeated.",
    ),
]


def with_places(scenario: "Scenario", names: Places) -> "Scenario":
    """Add these places to those that get a page."""
    from abm.scenario import load_scenario

    pages = [*scenario.places.pages, *map(_code, names or [])]
    return load_scenario(scenario, {"places.pages": pages}) if names else scenario


def show_places(scenario: "Scenario", folder: Path) -> None:
    """Say where the pages are."""
    from households.inputs.regions import find_region

    for code in scenario.places.pages:
        typer.echo(f"Page of {find_region(code).described}: {folder / f'place_{code}.html'}")


def _code(name: str) -> str:
    """Ask which place is meant, if it is unclear and someone is there to answer."""
    from households.inputs.regions import AmbiguousName, find_region

    try:
        return find_region(name).code
    except AmbiguousName as question:
        if not (sys.stdin and sys.stdin.isatty()):
            raise
        return _code(typer.prompt(str(question).removesuffix("."), err=True))
