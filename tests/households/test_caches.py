import os
import subprocess
import sys
from pathlib import Path

PROGRAM = """
import subprocess, sys
from households.caches import merge_matplotlib_complaints
from households.compiled import cached_njit

merge_matplotlib_complaints()
import matplotlib

@cached_njit()
def double(x):
    return 2 * x

if len(sys.argv) == 1:
    subprocess.run([sys.executable, __file__, "worker"], check=True)
    print(double(21))
"""


def test_without_a_writable_folder_a_kernel_runs_and_that_is_said_once(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    blocked = tmp_path / "__pycache__"
    blocked.touch()  # a file in a folder's place stops even root
    own = ("NUMBA_CACHE", "MPL", "XDG", "GRIDSPIRAL")
    environment = {key: value for key, value in os.environ.items() if not key.startswith(own)}
    environment |= {"HOME": str(blocked), "PYTHONPATH": str(Path(__file__).parents[2])}
    command = [sys.executable, tmp_path / "program.py"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert done.stdout == "42\n"
    (note,) = done.stderr.splitlines()
    assert "without a cache" in note
