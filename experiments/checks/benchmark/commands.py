"""Time a whole command in a process of its own, and see how much memory it took."""

import subprocess
import sys
from math import nan
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

from gridspiral.core.errors import InputError

# A child inherits its parent's record of peak memory, so a small process stands between us.
_LAUNCHER = """
import subprocess, sys
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
if sys.platform != "win32":
    import resource
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024))
sys.exit(status)
"""


class Cost(NamedTuple):
    """Wall time, and the peak memory of the largest process. Windows does not tell the memory."""

    seconds: float
    megabytes: float


def cost_of(*arguments: str, repeats: int = 2) -> Cost:
    """Return the best of a few runs of `gridspiral`, each into an empty folder.

    The first may have to compile the kernels, which a user waits for once.
    """
    costs = []
    for _ in range(repeats):
        with TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "gridspiral", *arguments, "--out", folder]
            start = perf_counter()
            done = subprocess.run(
                [sys.executable, "-c", _LAUNCHER, *command], capture_output=True, errors="replace"
            )
            costs.append(Cost(perf_counter() - start, float(done.stdout or nan)))
        if done.returncode:
            raise InputError(f"`gridspiral {' '.join(arguments)}` failed:\n{done.stderr}")
    return min(costs)
