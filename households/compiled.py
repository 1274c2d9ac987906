"""How hourly kernels are compiled, and run side by side."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba
import numpy as np

from gridspiral.core.arrays import Floats
from households.caches import note_no_cache


def cached_njit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """As numba's `njit` with `cache=True`, but without the cache where none can be written."""

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # "no locator available"
            note_no_cache()
            return numba.njit(**options)(function)

    return decorate


# These flags let min and max vectorise. Reordering and fusing stay off, so that a system's
# totals are the same to the last bit in whichever lane or batch it runs.
_FLAGS = {"nogil": True, "fastmath": {"nnan", "ninf", "nsz"}, "error_model": "numpy"}
kernel = cached_njit(**_FLAGS)
# For a step in a kernel's inner loop. It may make no array, and so need not count references to
# those that it is given, which can take as long as the step itself.
inner_kernel = cached_njit(**_FLAGS, forceinline=True, _nrt=False)

# A kernel runs hours in its outer loop and a block of systems in its inner one, which has no
# branches and so compiles to vector instructions.
LANES = 32
STRIDE = 4  # hours that a system advances at once, so that its state stays in registers

Job = TypeVar("Job")
Answer = TypeVar("Answer")
_threads: int = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]


def in_blocks(table: Floats, lanes: int = LANES) -> Floats:
    """Cut a table into blocks of `lanes` columns, filling the last with copies."""
    count = table.shape[1]
    padded = table.take(np.arange(count + -count % lanes), axis=1, mode="clip")
    return np.ascontiguousarray(padded.reshape(len(table), -1, lanes).transpose(1, 0, 2))


def limit_threads(threads: int) -> None:
    """Use this many threads from now on: one, in a worker that shares the machine."""
    global _threads
    _threads = threads


def in_threads(work: Callable[[Job], Answer], jobs: Iterable[Job]) -> list[Answer]:
    """Do all the jobs. Numba's own pool survives neither a fork nor two callers at once."""
    with ThreadPoolExecutor(_threads) as pool:
        return list(pool.map(work, jobs))
