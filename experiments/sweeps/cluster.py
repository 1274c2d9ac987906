"""Workers of a Dask cluster. They get scenarios and inputs over the wire, and read no file."""

import logging
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import lru_cache
from threading import Lock
from time import monotonic
from typing import Any

from experiments.sweeps.local import Pool, Worker
from experiments.sweeps.release import release
from experiments.sweeps.store import Outcome
from experiments.sweeps.worker import Task, perform
from gridspiral.core.errors import InputError, refusing
from households.compiled import limit_threads
from households.inputs.assemble import Inputs

try:
    import dask.config
    import distributed
except ImportError:
    raise InputError('--scheduler needs Dask. In a clone, run: pip install ".[cluster]"') from None

_CONNECT_S = 10
_ROLL_CALL_S = 1.0
_one_run_at_a_time = Lock()


@contextmanager
def dask_pool(address: str) -> Iterator[Pool]:
    """Connect to a scheduler. Workers may join and leave while the runs go on."""
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at '{address}' ({error}). "
            "Give the address that `dask scheduler` prints, as tcp://HOST:PORT."
        ) from None
    # When its scheduler goes, the client logs tracebacks. Our own message says enough.
    log = logging.getLogger("distributed.client")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        with client:
            yield _Cluster(client).workers
    finally:
        log.setLevel(level)


class _Cluster:
    def __init__(self, client: distributed.Client) -> None:
        self._client, self._called_at = client, -_ROLL_CALL_S
        self._workers: dict[str, Worker] = {}
        self._sent = lru_cache(maxsize=8)(self._send)

    def workers(self) -> list[Worker]:
        if monotonic() >= self._called_at + _ROLL_CALL_S:
            with refusing(_broken, Exception):
                threads = self._client.nthreads()
                if new := [address for address in threads if address not in self._workers]:
                    self._check(new)
            self._workers = {
                address: self._workers.get(address)
                or _Remote(self._client, address, count, self._sent)
                for address, count in threads.items()
            }
            self._called_at = monotonic()
        return list(self._workers.values())

    def _check(self, addresses: list[str]) -> None:
        answers = self._client.run(release, workers=addresses, on_error="return")
        for address, answer in answers.items():
            if answer != release() and isinstance(answer, str | ImportError):
                has = f"gridspiral {answer}" if isinstance(answer, str) else "no gridspiral"
                raise InputError(
                    f"The worker at {address} has {has}, and this is {release()}. "
                    "Install the same gridspiral on the scheduler and every worker."
                )

    def _send(self, inputs: Inputs) -> distributed.Future:
        # As a task, inputs stay with the scheduler. Scattered ones would die with their worker.
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "4GB"}):
            return self._client.submit(pickle.loads, pickle.dumps(inputs), pure=False)


class _Remote:
    depth = 2

    def __init__(
        self, client: distributed.Client, address: str, threads: int, sent: Callable[[Inputs], Any]
    ) -> None:
        self._client, self._address, self._threads, self._sent = client, address, threads, sent

    def submit(self, task: Task, inputs: Inputs) -> Future[Outcome]:
        outcome: Future[Outcome] = Future()
        with refusing(_broken, Exception):
            # If this worker dies, the scheduler gives the run to another.
            remote = self._client.submit(
                _perform,
                pickle.dumps(task),
                self._sent(inputs),
                self._threads,
                workers=[self._address],
                allow_other_workers=True,
                pure=False,
            )

        def fetch(done: distributed.Future) -> None:
            try:
                outcome.set_result(done.result())
            except distributed.KilledWorker:
                outcome.set_result(Outcome.failure("Each worker that took it died."))
            except BaseException as error:  # a cancellation is no Exception
                outcome.set_exception(InputError(_broken(error)))

        remote.add_done_callback(fetch)
        return outcome


def _perform(task: bytes, inputs: Inputs, threads: int) -> Outcome:
    """Give all of a worker's threads to one run, so that the next can use its simulation."""
    with _one_run_at_a_time:
        limit_threads(threads)
        return perform(pickle.loads(task), inputs)


def _broken(error: BaseException) -> str:
    reason = f"{type(error).__name__}: {error}".partition("\n")[0]
    return f"The Dask cluster stopped working ({reason}). Check its scheduler."
