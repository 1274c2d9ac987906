"""Download and cache KNMI's hourly files."""

import datetime
import io
import re
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pooch

from gridspiral.core.errors import InputError
from households.inputs import provinces
from households.inputs.tables.archives import read_unpacked
from households.inputs.text import check_size
from households.inputs.weather.knmi import is_knmi
from households.inputs.weather.years import year_range

KNMI_URL = "https://cdn.knmi.nl/knmi/map/page/klimatologie/gegevens/uurgegevens"
RETRY_WAITS_S = (0.5, 2.0, 5.0)
_FIRST_YEAR = 1951
_TIMEOUT_S = 30
_FRESH_S = 24 * 3600  # KNMI adds to the running decade's file once a day
_BUSY = (408, 429)


def download_knmi(
    folder: Path | None,
    years: tuple[int, int],
    stations: Sequence[int] | None = None,
    base_url: str = KNMI_URL,
    progress: Callable[[int, int], None] | None = None,
) -> Path:
    """Make sure that a folder holds the files for these years, and return that folder.

    No folder means the user's cache, and no stations means those of all provinces. `progress`
    gets the number of files done and the number in all.
    """
    folder = Path(pooch.os_cache("gridspiral")) / "knmi" if folder is None else folder
    numbers = [station.number for station in provinces.stations()] if stations is None else stations
    last_years = {
        f"uurgeg_{number}_{first}-{first + 9}.zip": min(first + 9, years[1])
        for number in numbers
        for first in _decades(years)
    }
    report = progress or (lambda done, total: None)
    report(0, len(last_years))
    for done, (name, last_year) in enumerate(last_years.items(), 1):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if not _is_cached(folder / name, last_year):
                _fetch(f"{base_url.rstrip('/')}/{name}", folder / name)
        except OSError as error:
            raise InputError(
                f"Cannot write to {folder}: {error.strerror}. Choose another folder."
            ) from None
        report(done, len(last_years))
    return folder


def ended_years(years: tuple[int, int]) -> tuple[int, int]:
    """Leave out the running year, since the model takes whole years only."""
    _decades(years)
    last_ended = datetime.date.today().year - 1
    if years[0] > last_ended:
        raise InputError(
            f"{years[0]} is not over, and the model takes whole years of weather. "
            f"Choose a --first-year of {last_ended} or earlier."
        )
    return years[0], min(years[1], last_ended)


def unserved_provinces(folder: Path) -> list[str]:
    """Return the provinces of whose stations the folder has no file."""
    served = {s.province for s in provinces.stations() if any(folder.glob(f"uurgeg_{s.number}_*"))}
    return [code for code in provinces.PROVINCES if code not in served]


def _decades(years: tuple[int, int]) -> list[int]:
    """Return the first year of each file. KNMI's decades run from 2001 to 2010, and so on."""
    wanted, this_year = year_range(years), datetime.date.today().year
    if wanted[0] < _FIRST_YEAR or wanted[-1] > this_year:
        raise InputError(
            f"KNMI has no hourly files for {years[0]} to {years[1]}. "
            f"Choose years from {_FIRST_YEAR} to {this_year - 1}."
        )
    return sorted({year - (year - 1) % 10 for year in wanted})


def _is_cached(path: Path, last_year: int) -> bool:
    """Whether the file is sound, and was not fetched before the last year had ended."""
    try:
        content = read_unpacked(path)
    except InputError:
        return False
    dates = re.findall(rb"^ *\d+, *(\d{8}),", content[-1000:], re.MULTILINE)
    is_whole = bool(dates) and int(dates[-1]) >= last_year * 10_000 + 1231
    return is_whole or (bool(content) and time.time() - path.stat().st_mtime < _FRESH_S)


def _fetch(url: str, target: Path) -> None:
    """Download beside the target, and move the file into place only once it is sound."""
    with TemporaryDirectory(prefix=".download-", dir=target.parent) as scratch:
        draft = Path(scratch, target.name)
        for wait_s in (*RETRY_WAITS_S, None):
            problem = _attempt(url, draft)
            if problem is None:
                draft.replace(target)
                return
            if wait_s is not None:
                time.sleep(wait_s)
    raise InputError(
        f"Could not download {url} in {len(RETRY_WAITS_S) + 1} attempts: {problem}. Check the "
        "connection and run the command again. The files fetched so far are kept."
    )


def _attempt(url: str, draft: Path) -> str | None:
    """Try once. Return what went wrong if another try may help, and None on success."""
    received = _LimitedBuffer(url)
    try:
        pooch.HTTPDownloader(timeout=_TIMEOUT_S, chunk_size=2**16)(url, received, None)
    except OSError as error:  # the errors of requests, which pooch uses
        if isinstance(error, ValueError):
            raise InputError(f"'{url}' is not a web address. Start it with https://.") from None
        status = getattr(getattr(error, "response", None), "status_code", None)
        if status is None:
            return f"the connection failed ({type(error).__name__})"
        if status < 500 and status not in _BUSY:
            raise InputError(
                f"The server has no file at {url} (HTTP {status}). Check the station's number, "
                "and that it was measuring in those years."
            ) from None
        return f"the server answered HTTP {status}"
    draft.write_bytes(received.getvalue())
    try:
        is_sound = received.getvalue().startswith(b"PK") and is_knmi(read_unpacked(draft))
    except InputError:
        is_sound = False
    return None if is_sound else "what came was not a sound zip of hourly weather"


class _LimitedBuffer(io.BytesIO):
    """Stops a download that grows beyond what any reader would accept."""

    def __init__(self, url: str) -> None:
        super().__init__()
        self.url = url

    def write(self, chunk: Any) -> int:
        check_size(self.tell() + len(chunk), self.url)
        return super().write(chunk)
