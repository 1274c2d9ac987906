"""Do the runs of a design that its folder does not hold yet, and store each as it ends."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from time import sleep
from typing import NamedTuple

from experiments.sweeps.design import Design
from experiments.sweeps.local import Pool, Worker, local_pool
from experiments.sweeps.release import release
from experiments.sweeps.schedule import Queue, Survey
from experiments.sweeps.store import Outcome, Runs, Store, open_store
from experiments.sweeps.worker import Task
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
    def completed(self, design: Design, folder: Path | None) -> Iterator[Runs]:
        """Yield all runs of a design. The folder stays locked meanwhile, for the report."""
        self.watcher.tell(f"Checking {design.size:,} runs and their inputs...")
        survey = Survey(design)
        self.watcher.note(survey.notes)
        with ExitStack() as stack:
            place = folder or Path(stack.enter_context(TemporaryDirectory()))
            store = stack.enter_context(open_store(place, design, survey.sources))
            try:
                self._fill(store, design, survey)
            except (KeyboardInterrupt, InputError):
                if folder:
                    stored = f"{store.finished().sum():,} of {design.size:,} runs are in {folder}"
                    self.watcher.tell(f"Stopped. {stored}. The same command goes on from there.")
                raise
            yield store.runs(survey.sources)._replace(notes=survey.notes)

    def _fill(self, store: Store, design: Design, survey: Survey) -> None:
        finished = store.finished()
        done = int(finished.sum())
        if done:
            self.watcher.tell(f"{done:,} of {design.size:,} runs are stored already.")
        elif others := store.other_releases():
            self.watcher.tell(
                f"The stored runs are those of gridspiral {' and '.join(others)}. They are kept, "
                f"but this is {release()}, whose results may differ, so it does them anew."
            )
        if done == design.size:
            return
        with self._pool(design.size - done) as pool, self.watcher.counting() as count:
            count(done, design.size)
            for run, outcome in self._outcomes(design, survey, survey.queue(~finished), pool):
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
