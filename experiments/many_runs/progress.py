"""What an experiment tells its user while it runs."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from experiments.reports.terminal import progress_bar
from experiments.sweeps.execution import Count, Watcher

Progress = bool | Count  # True shows a bar and messages; False shows nothing


def watcher(progress: Progress) -> Watcher:
    """Return who is told how the runs go: the terminal, the user's function, or no one."""
    if progress is True:
        return Watcher(lambda message: print(message, file=sys.stderr, flush=True), _bar)
    count = progress or (lambda done, total: None)
    return Watcher(lambda message: None, lambda: nullcontext(count))


@contextmanager
def _bar() -> Iterator[Count]:
    with warnings.catch_warnings():
        # Without it a notebook gets a line for each tenth of the runs, which will do.
        warnings.filterwarnings("ignore", 'install "ipywidgets"')
        with progress_bar("Runs") as count:
            yield count
