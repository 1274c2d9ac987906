"""Workers on this machine.

Each is a fresh interpreter at the end of a pipe. A `multiprocessing` pool would run the caller's
script again, break as a whole when one worker dies, outlive a killed client, and give no say in
which worker gets which run.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from math import ceil
from pathlib import Path
from threading import Lock
from typing import Protocol

from experiments.sweeps.store import Outcome
from experiments.sweeps.worker import Task, perform
from gridspiral.core.errors import InputError
from households.inputs.assemble import Inputs

_ATTEMPTS = 3
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# Ctrl-C is for the client, which then stops its workers. Runs leave the collector little to find.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "import gc; gc.set_threshold(100_000); "
    "from experiments.sweeps.worker import serve; serve()"
)


class Worker(Protocol):
    """A place that does runs in turn, and remembers the physics of the last few."""

    depth: int  # runs to hand it at once, so that it never waits for the client

    def submit(self, task: Task, inputs: Inputs) -> Future[Outcome]:
        """Start a run."""


Pool = Callable[[], Sequence[Worker]]  # returns the workers that there are now


def usable_cores() -> int:
    """Count the cores that this process may use, also in a container or a batch job."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, ceil(quota / period))
    return cores


@contextmanager
def local_pool(jobs: int | None, runs: int) -> Iterator[Pool]:
    """Start a process for each core, or `jobs` of them. A single job runs in this process."""
    cores = usable_cores()
    count = min(jobs or cores, max(cores, 2), runs)
    threads = max(1, min(cores // count, int(os.environ.get("NUMBA_NUM_THREADS", cores))))
    with ExitStack() as stack:
        workers: list[Worker] = [ThisProcess()]
        if count > 1:
            workers = [stack.enter_context(closing(Subprocess(threads))) for _ in range(count)]
        yield lambda: workers


class ThisProcess:
    """The client as its own worker."""

    depth = 1

    def submit(self, task: Task, inputs: Inputs) -> Future[Outcome]:
        """Do a run now."""
        future: Future[Outcome] = Future()
        future.set_result(perform(task, inputs))
        return future


class Subprocess:
    """A worker process, which is replaced if it dies."""

    depth = 2

    def __init__(self, threads: int) -> None:
        limits = dict.fromkeys(_THREAD_LIMITS, "1") | {"NUMBA_NUM_THREADS": str(threads)}
        self._environment = os.environ | limits
        self._caller = ThreadPoolExecutor(1)
        self._process: subprocess.Popen[bytes] | None = None
        self._holds: Inputs | None = None
        self._closed, self._starting = False, Lock()

    def submit(self, task: Task, inputs: Inputs) -> Future[Outcome]:
        """Queue a run."""
        return self._caller.submit(self._run, task, inputs)

    def close(self) -> None:
        """Stop the process, even in the middle of a run."""
        with self._starting:
            self._closed = True
            if process := self._process:
                process.kill()
        self._caller.shutdown(cancel_futures=True)
        self._bury()

    def _run(self, task: Task, inputs: Inputs) -> Outcome:
        ever_started = False
        for _ in range(_ATTEMPTS):
            try:
                process = self._process or self._start()
                ever_started = True
                assert process.stdin
                assert process.stdout
                pickle.dump((task, None if inputs == self._holds else inputs), process.stdin)
                process.stdin.flush()
                self._holds = inputs
                return pickle.load(process.stdout)
            except (EOFError, OSError, pickle.UnpicklingError):
                status = self._bury()
        if not ever_started:
            raise InputError("A worker process does not start. Try fewer, or --jobs 1.")
        return Outcome.failure(
            f"Its worker died {_ATTEMPTS} times (status {status}). "
            "If memory ran out, try fewer --jobs."
        )

    def _start(self) -> subprocess.Popen[bytes]:
        with self._starting:
            if self._closed:
                raise EOFError
            command = [sys.executable, "-c", _START, *map(str, sys.path)]
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=self._environment
            )
        assert self._process.stdout
        pickle.load(self._process.stdout)
        return self._process

    def _bury(self) -> int | None:
        process, self._process, self._holds = self._process, None, None
        if process is None:
            return None
        with suppress(OSError), process:  # closes its pipes
            process.kill()
        return process.wait()
