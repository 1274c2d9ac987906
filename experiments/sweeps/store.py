"""A sweep's folder: what it is (`sweep.json`), and a line for each finished run.

docs/experiments.md describes the format. Every later release must open version 1.
"""

import json
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import isnan, nan
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from experiments.storage.folders import check_folder, read_record, write_folder
from experiments.sweeps.design import Design
from experiments.sweeps.manifest import MANIFEST, check_same, describe, read_manifest
from experiments.sweeps.release import release
from experiments.sweeps.values import cell
from gridspiral.core.arrays import Flags, Floats
from gridspiral.core.errors import InputError
from households.inputs.sources import Source

_JOURNALS = "runs-*.jsonl"


class Outcome(NamedTuple):
    """All that is kept of a run."""

    headline: Mapping[str, float]
    years: Mapping[str, Sequence[float]]  # a few columns of years.csv, if the run is traced
    inputs: Sequence[str]  # the roles of the inputs that it used
    error: str = ""

    @classmethod
    def failure(cls, reason: str) -> "Outcome":
        """Return the outcome of a run that failed."""
        return cls({}, {}, [], " ".join(reason.split()) or "It failed without a message.")


class Runs(NamedTuple):
    """The stored runs of a design."""

    table: pd.DataFrame  # sweep.csv, indexed by the number of the run
    years: pd.DataFrame  # a row for each traced run and year
    sources: Sequence[Source]  # the inputs that some run used
    notes: Sequence[str] = ()  # on settings that no run could feel


class Store:
    """The journal of this release's runs, open for more."""

    def __init__(self, design: Design, journal: Path, file: BinaryIO) -> None:
        self._design, self._journal, self._file = design, journal, file

    def finished(self) -> Flags:
        """Mark the runs that need not be done again. A failed run gets another chance."""
        design = self._design
        done = np.zeros(design.size, dtype=bool)
        for line in _lines(self._journal, design.size):
            # The values count too: another SciPy may draw other samples.
            run = line["run"]
            done[run] = "error" not in line and line["values"] == design.values(run)
        return done

    def other_releases(self) -> list[str]:
        """Name the other releases that have stored runs here."""
        others = set(self._journal.parent.glob(_JOURNALS)) - {self._journal}
        return sorted(path.stem.removeprefix("runs-") for path in others if path.stat().st_size)

    def add(self, run: int, outcome: Outcome) -> None:
        """Append a run, and hand it to the operating system at once."""
        line: dict[str, Any] = {"run": run, "values": self._design.values(run)}
        if outcome.error:
            line["error"] = outcome.error
        else:
            line["headline"] = {name: _or_null(x) for name, x in outcome.headline.items()}
            line["inputs"] = outcome.inputs
        if outcome.years:
            line["years"] = {name: list(map(_or_null, x)) for name, x in outcome.years.items()}
        data = json.dumps(line, separators=(",", ":")).encode() + b"\n"
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self._journal)) from None

    def runs(self, sources: Sequence[Source]) -> Runs:
        """Read all that is stored, and pick from `sources` those that it used."""
        return _read_runs(self._journal, self._design.keys, self._design.size, sources)


@contextmanager
def open_store(folder: Path, design: Design, sources: Sequence[Source]) -> Iterator[Store]:
    """Claim a folder for a design, or refuse it with the reason and leave it as it was."""
    wanted = describe(design, sources)
    _stored_manifest(folder, wanted)
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / ".lock", timeout=0).acquire()
    except Timeout:
        raise InputError(
            f"Another command is working in {folder}. Wait for it, or choose another folder."
        ) from None
    with lock:
        # Asked again, since another command may have been here before we had the lock.
        _claim(folder, wanted, _stored_manifest(folder, wanted))
        journal = _journal_of_this_release(folder)
        with journal.open("a+b", buffering=0) as file:
            if file.seek(0, os.SEEK_END):
                file.seek(-1, os.SEEK_END)
                if file.read(1) != b"\n":  # a kill cut the last line short
                    file.write(b"\n")
            yield Store(design, journal, file)


def read_sweep(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """Return the runs that a folder holds so far, as in `sweep.csv`, without running any.

    Where several releases have worked in it, these are the runs of this one, or else of the last.
    """
    folder = Path(folder)
    manifest = read_manifest(folder)
    if manifest is None:
        raise InputError(f"{folder} has no {MANIFEST}. Name the --out folder of a sweep.")
    journals = [path for path in folder.glob(_JOURNALS) if path.stat().st_size]
    ours = _journal_of_this_release(folder)
    journal = max(journals, key=lambda path: (path == ours, path.stat().st_mtime), default=ours)
    return _read_runs(journal, manifest["keys"], manifest["runs"], []).table


def _journal_of_this_release(folder: Path) -> Path:
    return folder / _JOURNALS.replace("*", release())


def _stored_manifest(folder: Path, wanted: Mapping[str, Any]) -> dict[str, Any] | None:
    check_folder(folder, wanted["command"], ["sweep.csv", "scenario.toml"])
    stored = read_manifest(folder)
    if stored:
        check_same(folder, stored, wanted)
    elif any(folder.glob(_JOURNALS)):
        raise InputError(
            f"{folder} holds runs, but not the {MANIFEST} that says of which sweep. "
            "Put that file back, or choose another folder with --out."
        )
    return stored


def _claim(folder: Path, wanted: dict[str, Any], stored: dict[str, Any] | None) -> None:
    for left_by_a_kill in folder.glob(".writing-*"):
        shutil.rmtree(left_by_a_kill, ignore_errors=True)
    if read_record(folder) is None:
        write_folder(folder, wanted["command"], {}, {})  # other commands now stay out
    if stored:  # a later release adds its new settings, so that they too must stay the same
        wanted = stored | {"settings": wanted["settings"] | stored["settings"]}
    if wanted != stored:
        draft = folder / f".{MANIFEST}.draft"
        with draft.open("w", encoding="utf-8") as file:
            json.dump(wanted, file, indent=1)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(folder / MANIFEST)


def _lines(journal: Path, size: int) -> Iterator[dict[str, Any]]:
    """Yield the whole lines. A run whose line is damaged simply counts as not done."""
    if not journal.exists():
        return
    with journal.open("rb") as file:
        for text in file:
            try:
                line = json.loads(text)
                parts = (line["values"], {} if "error" in line else line["headline"])
                whole = all(isinstance(part, dict) for part in parts) and line["run"] in range(size)
            except (ValueError, KeyError, TypeError, RecursionError):
                continue
            if whole:
                yield line


def _read_runs(journal: Path, keys: Sequence[str], size: int, sources: Sequence[Source]) -> Runs:
    """Fill columns line by line, so that a run takes a few bytes. Its last line counts."""
    values = {key: np.empty(size, dtype=object) for key in keys}
    figures: dict[str, Floats] = {}
    errors, stored = np.full(size, None), np.zeros(size, dtype=bool)
    traces: dict[int, Floats] = {}
    traced_names: list[str] = []  # those of the first traced run, which later releases still keep
    roles: set[str] = set()
    for line in _lines(journal, size):
        run, headline = line["run"], line.get("headline", {})
        stored[run], errors[run] = True, line.get("error")
        roles.update(line.get("inputs", []))
        for key, column in values.items():
            column[run] = cell(line["values"].get(key))
        figures |= {name: np.full(size, nan) for name in headline if name not in figures}
        for name, numbers in figures.items():
            numbers[run] = headline.get(name)
        if years := line.get("years"):
            traced_names = traced_names or ["run", *years]
            years["run"] = [run] * len(years["year"])
            traces[run] = np.array([years[name] for name in traced_names], dtype=float).T
    table = pd.DataFrame(values | figures | {"error": errors})[stored].infer_objects()
    rows = np.concatenate([traces[run] for run in sorted(traces)]) if traces else None
    by_year = pd.DataFrame(rows, columns=traced_names or ["run", "year"])
    used = [source for source in sources if source.role in roles or not roles]
    return Runs(table, by_year.astype({"run": int, "year": int}), used)


def _or_null(number: float) -> float | None:
    return None if isnan(number) else float(number)
