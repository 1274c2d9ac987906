"""Progress, tables and findings in a terminal."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import typer
from rich import box, progress, table
from rich.console import Console

if TYPE_CHECKING:
    from experiments.reports.tables import Table
    from households.inputs.sources import Source


def console(stderr: bool = False) -> Console:
    """Return a console that prints text as it is: a user's label is no markup."""
    made = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not made.is_terminal:
        made.width = 130
    return made


@contextmanager
def stages() -> Iterator[Callable[[str], None]]:
    """Show the current stage on standard error: as a spinner, or as lines in a log."""
    errors = console(stderr=True)
    if not errors.is_terminal:
        yield lambda stage: typer.echo(f"{stage}...", err=True)
        return
    with errors.status("Starting") as status:
        yield status.update


@contextmanager
def progress_bar(what: str) -> Iterator[Callable[[int, int], None]]:
    """Show how many of how many are done, and the time left."""
    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn())
    with progress.Progress(what, *columns, "left", console=console(stderr=True)) as bar:
        task = bar.add_task(what, total=None)
        tenths_logged = 0

        def update(done: int, total: int) -> None:
            nonlocal tenths_logged
            bar.update(task, completed=done, total=total)
            left = bar.tasks[0].time_remaining
            if not bar.console.is_terminal and left and 10 * done // total > tenths_logged:
                tenths_logged = 10 * done // total
                typer.echo(f"{what} {done}/{total}, {left:.0f} s left", err=True)

        yield update


def show_tables(tables: Iterable["Table"]) -> None:
    """Print tables."""
    out = console()
    for shown in tables:
        grid = table.Table(box=box.SIMPLE_HEAD, show_edge=False)
        for name, numeric in zip(shown.data.columns, shown.numeric, strict=True):
            grid.add_column(str(name), justify="right" if numeric else "left", overflow="fold")
        for row in shown.rows:
            grid.add_row(*row)
        out.print(shown.title, style="bold")
        out.print(grid)
        out.print(f"{shown.caption}\n" if shown.caption else "")


def show_notes(sources: Iterable["Source"], notes: Iterable[str] = ()) -> None:
    """Print what was repaired or assumed in the inputs, and notes on settings, as errors are."""
    lines = [f"Note on the {source.role}: {note}" for source in sources for note in source.notes]
    for line in [*lines, *(f"Note: {note}" for note in notes)]:
        typer.echo(line, err=True)


def show_finding(
    finding: Iterable[str],
    sources: Sequence["Source"],
    folder: Path | None,
    notes: Iterable[str] = (),
) -> None:
    """Print the notes, the finding, and where the report is."""
    show_notes(sources, notes)
    for sentence in finding:
        typer.echo(sentence)
    kinds = dict.fromkeys(f"{source.role} {source.kind}" for source in sources)
    typer.echo(f"Inputs: {', '.join(kinds)}.")
    if folder:
        typer.echo(f"Report: {folder / 'report.html'}")
