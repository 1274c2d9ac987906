"""The `gridspiral` command. Commands import the model when they run, so `--help` is quick."""

import atexit
import gc
import io
import re
import sys
from collections.abc import Callable
from importlib.metadata import version
from typing import Annotated

import typer

from experiments.cli import browser, checks, inputs, scenarios, single, sweeps
from gridspiral.core.errors import InputError
from households.caches import merge_matplotlib_complaints

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_PANELS: dict[str, tuple[Callable[..., None], ...]] = {
    "Run": (single.run, single.size, single.bill, single.study, browser.app),
    "Experiment": (
        sweeps.compare,
        sweeps.sweep,
        sweeps.sensitivity,
        sweeps.audit,
        sweeps.explore,
        sweeps.search,
    ),
    "Prepare": (scenarios.scenarios, scenarios.new, scenarios.settings, inputs.weather, inputs.fit),
    "Check": (checks.validate, checks.calibrate, checks.bench),
}
# What tells a flag's further value from a scenario's name.
_FURTHER_VALUE = {"--lever": r"\w[\w.]*=.*", "--minimise": r"\w+_\w+"}
for _panel, _commands in _PANELS.items():
    for _command in _commands:
        app.command(rich_help_panel=_panel)(_command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"gridspiral {version('gridspiral')}")
        raise typer.Exit


@app.callback()
def _options(
    _version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Will Dutch households leave the grid, who pays, and which tariff prevents it?"""


def _with_repeated_flags(arguments: list[str]) -> list[str]:
    """Read `--minimise A B` as `--minimise A --minimise B`, which is all that Typer takes."""
    words: list[str] = []
    for word in arguments:
        flag = words[-2] if len(words) > 1 else ""
        if flag in _FURTHER_VALUE and re.fullmatch(_FURTHER_VALUE[flag], word):
            words.append(flag)
        words.append(word)
    return words


def main(arguments: list[str] | None = None) -> None:
    """Run the command. A user's mistake ends in a short message and status 2."""
    gc.set_threshold(100_000)  # the default spends a fifth of a short run scanning new modules
    atexit.register(gc.freeze)  # and so does the last scan on the way out
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page has no ₂
    merge_matplotlib_complaints()
    try:
        words = sys.argv[1:] if arguments is None else arguments
        app(_with_repeated_flags(words), prog_name="gridspiral")
    except InputError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)
    except OSError as error:
        if error.filename is None:
            raise
        remedy = "Check the path, your rights to it and the free space."
        typer.echo(f"Error: {error.filename}: {error.strerror}. {remedy}", err=True)
        sys.exit(2)
