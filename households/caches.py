"""Carry on where no cache can be written, as in a container or on a cluster's node."""

import logging
import os
import re

_SAID = "GRIDSPIRAL_SAID_NO_CACHE"  # in the environment, so that a sweep's workers inherit it
_MATPLOTLIB_COMPLAINT = re.compile(r"mkdir -p failed|not a writable dir|temporary (cache|config)")


def note_no_cache() -> None:
    """Say on standard error that there is no cache, unless this process or its parent has."""
    if _SAID not in os.environ:
        os.environ[_SAID] = "1"
        logging.getLogger("gridspiral").warning(
            "Note: running without a cache, as its folder is not writable, so each start is "
            "slower. To keep one, set NUMBA_CACHE_DIR and MPLCONFIGDIR to a writable folder."
        )


def merge_matplotlib_complaints() -> None:
    """Let our one note stand for the several warnings with which matplotlib does without."""
    logging.getLogger("matplotlib").addFilter(_is_other_news)


def _is_other_news(record: logging.LogRecord) -> bool:
    if _MATPLOTLIB_COMPLAINT.search(str(record.msg)):
        note_no_cache()
        return False
    return True
