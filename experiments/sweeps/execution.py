"""Do the runs of a design that its folder does not hold yet, and store each as it ends."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from time import sleep
from typing import NamedTuple, Protocol

import pandas as pd

from experiments.sweeps.design import Design
from experiments.sweeps.local import Pool, Worker, local_pool
from experiments.sweeps.release import release
from experiments.sweeps.schedule import Queue, Survey
from experiments.sweeps.store import Outcome, Runs, Store, open_store
from experiments.sweeps.worker import Task
from gridspiral.core.arrays import Flags
from gridspiral.core.errors import InputError

_POLL_S = 0.5
Count = Callable[[int, int], None]  # is told how many of how many runs are done


class Watcher(NamedTuple):
    """Whoever follows the runs: gets messages, and counts for as long as runs are under way."""

    tell: Callable[[str], None]
    counting: Callable[[], AbstractContextManager[Count]]

    def note(self, notes: list[str]) -> None:
        """Pass on notes about settings that have no effect."""
        for note in notes:
            self.tell(f"Note: {note}")


class Rounds(Protocol):
    """Chooses the later runs of a design from the results of the earlier ones."""

    @property
    def planned(self) -> range:
        """The runs that have been chosen so far."""

    def plan_more(self, runs: pd.DataFrame) -> None:
        """Choose more, now that all planned runs are done. If it chooses none, that is the end."""


@dataclass(frozen=True)
class Execution:
    """Where runs are done: in `jobs` local processes, or on the cluster of a Dask `scheduler`."""

    jobs: int | None
    scheduler: str | None
    watcher: Watcher

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"--jobs is {self.jobs}. Give 1 or more, or leave it out.")
        if self.jobs and self.scheduler:
            raise InputError("A cluster brings its own workers. Give --jobs or --scheduler.")

    @contextmanager
    def completed(
        self, design: Design, folder: Path | None, rounds: Rounds | None = None
    ) -> Iterator[Runs]:
        """Yield all runs of a design. The folder stays locked meanwhile, for the report."""
        self.watcher.tell(f"Checking {design.size:,} runs and their inputs...")
        survey = Survey(design, rounds.planned if rounds else None)
        self.watcher.note(survey.notes)
        with ExitStack() as stack:
            place = folder or Path(stack.enter_context(TemporaryDirectory()))
            store = stack.enter_context(open_store(place, design, survey.sources))
            try:
                self._fill(store, design, survey, rounds)
            except (KeyboardInterrupt, InputError):
                if folder:
                    stored = f"{store.finished().sum():,} of {design.size:,} runs are in {folder}"
                    self.watcher.tell(f"Stopped. {stored}. The same command goes on from there.")
                raise
            yield store.runs(survey.sources)._replace(notes=survey.notes)

    def _fill(self, store: Store, design: Design, survey: Survey, rounds: Rounds | None) -> None:
        batches = _batches(store, survey, rounds)
        first = next(batches, None)
        done = int(store.finished().sum())
        if done:
            self.watcher.tell(f"{done:,} of {design.size:,} runs are stored already.")
        elif others := store.other_releases():
            self.watcher.tell(
                f"The stored runs are those of gridspiral {' and '.join(others)}. They are kept, "
                f"but this is {release()}, whose results may differ, so it does them anew."
            )
        if first is None:
            return
        with self._pool(design.size - done) as pool, self.watcher.counting() as count:
            for wanted, done in chain([first], batches):
                count(done, design.size)
                for run, outcome in self._outcomes(design, survey, survey.queue(wanted), pool):
                    store.add(run, outcome)
                    done += 1
                    count(done, design.size)

    def _pool(self, runs: int) -> AbstractContextManager[Pool]:
        if self.scheduler is None:
            return local_pool(self.jobs, runs)
        from experiments.sweeps.cluster import dask_pool

        return dask_pool(self.scheduler)

    def _outcomes(
        self, design: Design, survey: Survey, queue: Queue, pool: Pool
    ) -> Iterator[tuple[int, Outcome]]:
        """Keep each worker busy, with no more runs under way than that takes."""
        under_way: dict[Future[Outcome], tuple[Worker, int]] = {}
        load: dict[Worker, int] = {}
        while queue.waiting or under_way:
            workers = self._some_workers(pool)
            # All get a first run before any gets a second.
            for depth in range(max(worker.depth for worker in workers)):
                for worker in workers:
                    if load.setdefault(worker, 0) <= depth and queue.waiting:
                        run = queue.take(worker, workers)
                        task = Task(design.scenario_of(run), run in design.traced)
                        future = worker.submit(task, survey.inputs(task.scenario.inputs))
                        under_way[future] = worker, run
                        load[worker] += 1
            for future in wait(under_way, _POLL_S, FIRST_COMPLETED).done:
                worker, run = under_way.pop(future)
                load[worker] -= 1
                yield run, future.result()

    def _some_workers(self, pool: Pool) -> list[Worker]:
        if not pool():
            self.watcher.tell("The cluster has no workers. Waiting for one...")
        while not (workers := pool()):
            sleep(_POLL_S)
        return list(workers)


def _batches(store: Store, survey: Survey, rounds: Rounds | None) -> Iterator[tuple[Flags, int]]:
    """Yield the runs that each round still needs, and how many are behind us before those."""
    start = 0
    while True:
        wanted = ~store.finished()
        stop = len(rounds.planned) if rounds else len(wanted)
        wanted[:start] = wanted[stop:] = False
        if wanted.any():
            yield wanted, stop - int(wanted.sum())
        if rounds:
            rounds.plan_more(store.runs([]).table)
        if rounds is None or len(rounds.planned) == stop:
            return
        start = stop
        survey.check(rounds.planned[start:])
