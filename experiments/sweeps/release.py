"""Which model made a run. Runs of different models never share a table."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

_MODEL_PACKAGES = ("abm", "gridspiral", "households", "tariffs")


@cache
def release() -> str:
    """Return the version with a digest of the model's code and data, which also shows an edit."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    files = (path for package in _MODEL_PACKAGES for path in (root / package).rglob("*.*"))
    for path in sorted(files, key=Path.as_posix):
        if path.suffix in (".py", ".csv", ".json"):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{version('gridspiral')}-{digest.hexdigest()[:8]}"
